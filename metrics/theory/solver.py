"""The solver that predicts every connection of a layout, and every class."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from gmplsd.metrics.prediction import Cause, Forecast, Prediction
from gmplsd.metrics.theory import summary
from gmplsd.metrics.theory.equipment_effects import EquipmentEffects
from gmplsd.metrics.theory.exposure import sharing_groups
from gmplsd.metrics.theory.figures import Figures
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs, Waits
from gmplsd.metrics.theory.lateness import is_sure_to_be_late
from gmplsd.metrics.theory.masks import union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.metrics.theory.schemes.base import Host, NoModelError
from gmplsd.metrics.theory.sharing_group import SharingGroup
from gmplsd.metrics.theory.single_cuts.cut import Conditions
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.failures import Attempts, Risk
from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.network import Network
from gmplsd.topology.progress import counting
from gmplsd.topology.routing.plugins import routed_by_plugin
from gmplsd.topology.schemes import TRAITS
from gmplsd.topology.services import Services
from gmplsd.topology.timing import Timing

STEPS = 40_000
"""The transitions explored beyond those to pairs of failures, over all of a network."""

_MOST_PAIRS = 40_000  # in one sharing group; past this, the likeliest


def predict(
    network: Network,
    services: Services,
    layout: Layout,
    timing: Timing,
    attempts: Attempts,
    *,
    disturbed: Collection[str] = (),
    steps: int = STEPS,
    retransmit: int | None = None,
) -> Forecast:
    """The long-run figures under random failures.

    Nothing is predicted of the `disturbed` connections, nor of those that contend with them.
    More `steps` take longer, and narrow the ranges of the figures that come from enumeration.
    Give `retransmit` if every message is acknowledged, since Acks take turns in queues.
    """
    forecast, equipment, risks = Forecast(), Equipment(network, timing), Risks(network)
    waits: dict[str, Waits] = {}
    if not equipment.is_plain:
        conditions = Conditions(equipment, services, attempts, retransmit)
        effects = EquipmentEffects(network, layout, conditions, disturbed)
        effects.predict(forecast, risks)
        waits = effects.waits
    quickest = equipment.fastest()
    inputs = ModelInputs(network, layout, quickest, attempts, services.preemption, risks, waits)
    solver = _Solver(inputs, services, set(disturbed), steps)
    solver.solve()
    rerouting = any(one.connection.reroutes for one in layout.placements.values())
    if equipment.has_queues and (rerouting or services.traffic):
        solver.withdraw_switching(equipment, "rerouting or dynamic traffic")
    if services.routing.by_ospf and equipment.messages_queue:
        solver.withdraw_switching(equipment, "OSPF")
    # Rivals' figures stand: their bounds hold whether or not such a connection is rerouted.
    if routed_by_plugin(services.routing):
        reason = "a plug-in picks their new routes, and may miss one"
        solver.withdraw(lambda one: one.connection.reroutes, reason)
    if externals := network.externals:
        reason = "an external node ends them, or may take the wavelengths that they need"
        solver.withdraw(lambda e: e.connection.reroutes or e.connection.target in externals, reason)
    forecast.notes = solver.notes()
    by_class: defaultdict[str, list[Figures | None]] = defaultdict(list)
    for name, placement in layout.placements.items():
        solved = solver.solved.get(name)
        by_class[placement.connection.service.name].append(solved.share if solved else None)
        limit = placement.connection.service.recovery_limit
        if limit and name not in disturbed and is_sure_to_be_late(inputs, placement, limit):
            forecast.late.append(name)
        if solved:
            forecast.connections[name] = solved.predictions
            forecast.causes[name], forecast.culprits[name] = solved.causes, solved.culprits
    transient = {service.name for flow in services.traffic for service in flow.classes}
    for name, members in by_class.items():
        known = [each for each in members if each is not None]
        if len(known) == len(members) and name not in transient:
            forecast.classes[name] = summary.of_class(inputs, known)
    if services.traffic:
        from gmplsd.metrics.theory.traffic import predict_traffic  # scipy is slow to load

        predict_traffic(forecast, inputs, services, equipment)
    return forecast


class _Solved(NamedTuple):
    """What is kept of a connection's figures. In full, they have hundreds of causes."""

    predictions: dict[str, Prediction]
    causes: list[Cause]
    culprits: dict[Risk, float]
    share: Figures
    """The figures that count towards its class."""


class _Solver:
    """The figures of each connection by its model, or the reason why it has none."""

    def __init__(
        self, inputs: ModelInputs, services: Services, disturbed: set[str], steps: int
    ) -> None:
        self.inputs, self.disturbed, self.steps = inputs, disturbed, steps
        self.dynamic = {flow.protection for flow in services.traffic}
        self.solved: dict[str, _Solved] = {}
        self.reasons: dict[str, str] = {}
        self.hosts: dict[str, Host | None] = {}
        self.cleared: dict[str, int] = {}

    def solve(self) -> None:
        parts = sharing_groups(self.inputs)
        # Clearing repairs risks early, for everyone that they bear on.
        self.cleared = {
            member.id: member.working
            for part in parts
            for member in part
            if member.policy.blocked == "clear"
        }
        work = list(zip(parts, _steps_by_group(parts, self.steps), strict=True))
        extras = []
        with counting("Solving models", work) as each_part:
            for part, steps in each_part:
                if reason := self._obstacle(part):
                    self._refuse(part, reason)
                elif part[0].placement.connection.traits.extra:
                    extras.append(part[0])  # It needs its host solved first.
                elif part[0].backups:
                    self._solve_group(part, steps)
                else:
                    self._solve_without_backup(part[0])
        for extra in extras:
            self._solve_without_backup(extra)

    def withdraw(self, unsound: Callable[[Placement], bool], reason: str) -> None:
        """Drop the figures of some connections."""
        for name, placement in self.inputs.layout.placements.items():
            if name in self.solved and unsound(placement):
                del self.solved[name]
                self.reasons[name] = reason

    def withdraw_switching(self, equipment: Equipment, sharer: str) -> None:
        """Drop the figures that count on knowing how long a recovery can wait in queues."""

        def waits(placement: Placement) -> bool:
            nodes = self.inputs.network.ends_of(placement.links)
            return placement.connection.traits.planned and equipment.queues_at(nodes)

        self.withdraw(waits, f"{sharer} shares the queues in their nodes")

    def _obstacle(self, part: Sequence[Exposure]) -> str | None:
        """Why no model holds for a sharing group, whatever its own failures are."""
        connection = part[0].placement.connection
        if any(member.id in self.disturbed for member in part):
            return "scripted events bear on them"
        if any(
            self.inputs.may_hear_too_late(member.placement) for member in part if member.backups
        ):
            return "a slow or busy node can make them give up at their recovery limit"
        if self._cleared_by_others(part):
            return "`blocked: clear` shortens the repairs of their risks"
        if connection.traits.pooled and any(
            asked is connection.protection or TRAITS[asked].chooses for asked in self.dynamic
        ):
            return "dynamic traffic shares their spare capacity"
        return scheme_of(part[0].placement).obstacle(self.inputs, part)

    def _cleared_by_others(self, part: Sequence[Exposure]) -> bool:
        own = {member.id for member in part}
        others = union(working for name, working in self.cleared.items() if name not in own)
        return bool(others and others & union(member.relevant_risks for member in part))

    def _solve_group(self, part: Sequence[Exposure], steps: int) -> None:
        group, first = SharingGroup(self.inputs, part, steps), part[0].placement.connection
        for name, (own, share) in group.figures().items():
            self._keep(name, own, share)
        self.reasons |= {part[place].id: reason for place, reason in group.reasons.items()}
        self.hosts[first.group or first.id] = group.as_host()

    def _solve_without_backup(self, exposure: Exposure) -> None:
        host = self.hosts.get(exposure.placement.connection.group or "")
        try:
            figures = scheme_of(exposure.placement).without_backup(self.inputs, exposure, host)
        except NoModelError as error:
            self._refuse([exposure], str(error))
        else:
            self._keep(exposure.id, figures, figures)

    def _keep(self, name: str, own: Figures, share: Figures) -> None:
        risks = self.inputs.risks
        self.solved[name] = _Solved(
            summary.of_connection(own),
            summary.causes(risks, own),
            summary.culprits(risks, own),
            replace(share, causes={}),
        )

    def _refuse(self, part: Sequence[Exposure], reason: str) -> None:
        self.reasons |= {member.id: reason for member in part}

    def notes(self) -> list[str]:
        counts = Counter(self.reasons.values())
        examples = {reason: name for name, reason in reversed(self.reasons.items())}
        notes = []
        for reason, count in counts.items():
            others = f" and {count - 1} more" if count > 1 else ""
            notes.append(f"No model for {examples[reason]}{others}: {reason}.")
        return notes


def _steps_by_group(parts: Sequence[Sequence[Exposure]], steps: int) -> list[int]:
    """Each group's transitions: enough for its pairs of failures, and its share of `steps`."""
    pairs = [_pairs(part) for part in parts]
    everywhere = max(sum(pairs), 1)
    return [own + steps * own // everywhere for own in pairs]


def _pairs(part: Sequence[Exposure]) -> int:
    """About how many transitions it takes to explore every pair of failures in a sharing group."""
    if len(part) == 1 and not scheme_of(part[0].placement).contends_with_itself:
        return 0
    return min(union(member.relevant_risks for member in part).bit_count() ** 2, _MOST_PAIRS)
