"""The solver that predicts every connection of a layout, and every class."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from gmplsd.metrics.prediction import Forecast
from gmplsd.metrics.theory import summary
from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.dedicated import dedicated
from gmplsd.metrics.theory.exposure import sharing_groups
from gmplsd.metrics.theory.extra import extra_traffic
from gmplsd.metrics.theory.figures import Figures, without_switching
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.lateness import is_sure_to_be_late
from gmplsd.metrics.theory.masks import union
from gmplsd.metrics.theory.network_cuts import NetworkCuts
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.sharing_group import SharingGroup
from gmplsd.metrics.theory.traffic import setup_blocking
from gmplsd.topology.failures import Attempts
from gmplsd.topology.layout import Layout
from gmplsd.topology.network import Network
from gmplsd.topology.progress import counting
from gmplsd.topology.schemes import Protection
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
) -> Forecast:
    """The long-run figures under random failures.

    Nothing is predicted of the `disturbed` connections, nor of those that contend with them.
    More `steps` take longer, and narrow the ranges of the figures that come from enumeration.
    """
    inputs = ModelInputs(network, layout, timing, attempts, services.preemption, Risks(network))
    solver = _Solver(inputs, set(disturbed), steps)
    solver.solve(services)
    forecast = Forecast(notes=solver.notes())
    by_class: defaultdict[str, list[Figures | None]] = defaultdict(list)
    for name, placement in layout.placements.items():
        own, share = solver.figures.get(name, (None, None))
        by_class[placement.connection.service.name].append(share)
        limit = placement.connection.service.recovery_limit
        if limit and name not in disturbed and is_sure_to_be_late(inputs, placement, limit):
            forecast.late.append(name)
        if own is not None:
            forecast.connections[name] = summary.of_connection(own)
            forecast.causes[name] = summary.causes(inputs.risks, own)
            forecast.culprits[name] = summary.culprits(inputs.risks, own)
    transient = {service.name for flow in services.traffic for service in flow.classes}
    for name, members in by_class.items():
        known = [each for each in members if each is not None]
        if len(known) == len(members) and name not in transient:
            forecast.classes[name] = summary.of_class(inputs, known)
    for name, blocking in setup_blocking(inputs, services).items():
        forecast.classes[name] = {"setup_blocking": summary.prediction(blocking, "erlang-b")}
    return forecast


class _Solver:
    """The figures of each connection by its model, or the reason why it has none."""

    def __init__(self, inputs: ModelInputs, disturbed: set[str], steps: int) -> None:
        self.inputs, self.disturbed, self.steps = inputs, disturbed, steps
        self.cuts = NetworkCuts(inputs)
        self.figures: dict[str, tuple[Figures, Figures]] = {}
        self.reasons: dict[str, str] = {}
        self.hosts: dict[str, SharingGroup] = {}
        self.cleared: dict[str, int] = {}

    def solve(self, services: Services) -> None:
        parts = sharing_groups(self.inputs)
        # Clearing repairs risks early, for everyone that they bear on.
        self.cleared = {
            member.id: member.working
            for part in parts
            for member in part
            if member.policy.blocked == "clear"
        }
        newcomers = {flow.protection for flow in services.traffic}
        work = list(zip(parts, _steps_by_group(parts, self.steps), strict=True))
        with counting("Solving models", work) as each_part:
            for part, steps in each_part:
                scheme = part[0].protection
                pooled = scheme in (Protection.SHARED, Protection.SPAN)
                if any(member.id in self.disturbed for member in part):
                    self._refuse(part, "scripted events bear on them")
                elif self._cleared_by_others(part):
                    self._refuse(part, "`blocked: clear` shortens the repairs of their risks")
                elif pooled and newcomers & {scheme, Protection.AUTO}:
                    self._refuse(part, "dynamic traffic shares their spare capacity")
                elif scheme is not Protection.EXTRA:
                    self._solve(part, steps)
        for part in parts:
            if part[0].protection is Protection.EXTRA and part[0].id not in self.reasons:
                self._solve_extra(part[0])

    def _cleared_by_others(self, part: Sequence[Exposure]) -> bool:
        own = {member.id for member in part}
        others = union(working for name, working in self.cleared.items() if name not in own)
        return bool(others and others & union(member.relevant_risks for member in part))

    def _solve(self, part: Sequence[Exposure], steps: int) -> None:
        first, risks = part[0], self.inputs.risks
        if first.protection is Protection.REROUTE and first.policy.blocked == "clear":
            self._refuse(part, "`blocked: clear` ends the outages that rerouting cannot")
        elif first.protection is Protection.REROUTE:
            low = sum(self.cuts.separating(first).values())
            high = risks.broken(first.working) if first.policy.revertive else 1.0
            down = Bounded.between(low, low, high)
            bounds = Figures(
                "reroute-bounds", down, None, {}, bound_only=True, hits=None, requests=None
            )
            self.figures[first.id] = bounds, bounds
        elif not first.backups:
            if first.policy.blocked != "wait":
                self._refuse(
                    part, "an unprotected connection is modelled only with `blocked: wait`"
                )
                return
            figures = without_switching(dedicated(risks, first))
            self.figures[first.id] = figures, figures
        else:
            group = SharingGroup(self.inputs, part, self.cuts, steps)
            self.figures |= group.figures()
            self.reasons |= {part[place].id: reason for place, reason in group.reasons.items()}
            self.hosts[first.placement.connection.group or first.id] = group

    def _solve_extra(self, extra: Exposure) -> None:
        group = self.hosts.get(extra.placement.connection.group or "")
        if (
            group is None
            or group.reasons
            or len(group.members[0].backups) > 1
            or any(
                member.policy.blocked != "wait" or not member.policy.revertive
                for member in group.members
            )
            or group.can_fail
        ):
            self._refuse(
                [extra],
                "extra traffic is modelled only on the one backup of connections that always "
                "take it, wait and revert",
            )
            return
        switch = 3 * max(each.worst for each in group.switching.values())
        figures = without_switching(extra_traffic(self.inputs, extra, group.members, switch))
        self.figures[extra.id] = figures, figures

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
    if len(part) == 1 and part[0].protection is not Protection.SPAN:
        return 0
    return min(union(member.relevant_risks for member in part).bit_count() ** 2, _MOST_PAIRS)
