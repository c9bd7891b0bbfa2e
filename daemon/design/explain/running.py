"""A whole explanation, from a scenario to its result."""

from collections.abc import Iterator
from dataclasses import replace

from gmplsd.daemon.analysis.cuts import single_cuts
from gmplsd.daemon.design.assessment import Assessment, allowed_of, long_run, long_run_notes
from gmplsd.daemon.design.cut_names import name_cut
from gmplsd.daemon.design.entries import Served
from gmplsd.daemon.design.explain.alternatives import alternatives
from gmplsd.daemon.design.explain.entries import BestPossible, Recovery, Rival, RouteEntry
from gmplsd.daemon.design.explain.result import Explanation
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.report.entries import Culprit
from gmplsd.metrics.theory.breakdown import breakdowns
from gmplsd.metrics.theory.connectivity import Connectivity
from gmplsd.metrics.theory.exposure import resources
from gmplsd.metrics.theory.inputs import ModelInputs
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.failures import Attempts
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.progress import phase
from gmplsd.topology.services import Connection
from gmplsd.topology.timing import SECOND


def explain_connection(scenario: Scenario, name: str | None) -> Explanation:
    """The explanation of one connection, or else of the worst."""
    asked = _find(scenario, name)
    design = Assessment(long_run(scenario))
    asked = asked or max(scenario.services.connections, key=lambda one: _badness(design, one))
    name, service, forecast = asked.id, asked.service, design.forecast
    network, placement = scenario.network, design.layout.placements.get(name)
    risks, served = Risks(network), Served.of(design, asked)
    has_no_model = placement is not None and served.unavailability is None
    with phase("Explaining"):
        return Explanation(
            connection=name,
            service_class=service.name,
            source=asked.source,
            target=asked.target,
            asked=asked.protection.value,
            promised_availability=service.availability,
            recovery_limit_seconds=service.recovery_limit and service.recovery_limit / SECOND,
            served=served,
            routes=tuple(_routes(network, risks, placement)) if placement else (),
            rivals=_rivals(design, risks, placement) if placement else (),
            causes=tuple(forecast.causes.get(name, ())),
            culprits=tuple(
                Culprit(*risk, share) for risk, share in forecast.culprits.get(name, {}).items()
            ),
            recovery=_slowest_recovery(design, risks, placement) if placement else None,
            mean_recovery_seconds=forecast.connections.get(name, {}).get("recovery_seconds"),
            alternatives=alternatives(design.scenario, asked),
            best_possible=_best_possible(network, asked),
            notes=(*long_run_notes(scenario), *(forecast.notes if has_no_model else ())),
            network=network,
        )


def _find(scenario: Scenario, name: str | None) -> Connection | None:
    services, file = scenario.services, scenario.origin and scenario.origin.document.file
    connections = {one.id: one for one in services.connections}
    if not connections:
        raise InputError("there is nothing to explain: add `connections` or `demands`", file)
    if name is None or name in connections:
        return connections.get(name or "")
    if member := next((one for one in services.connections if one.group == name), None):
        raise InputError(
            f"{name!r} is a group; name a connection in it, such as {member.id!r}", file
        )
    raise InputError(unknown("connection", name, connections), file)


def _badness(design: Assessment, connection: Connection) -> tuple[bool, bool, bool, float]:
    """Refused, then missing a promise, then not shown to keep one, then by its down time."""
    name, standing = connection.id, design.standing(connection)
    found = design.unavailability(name)
    down = 0 if found is None else found.bounds[0] if found.value is None else found.value
    misses = standing == "missed" or name in design.late
    over = down / (allowed_of(connection) or 1e-300) if standing == "missed" else down
    return name in design.layout.refused, misses, standing == "undecided", over


def _routes(network: Network, risks: Risks, placement: Placement) -> Iterator[RouteEntry]:
    def facts(start: str, route: Route) -> tuple[Route, tuple[str, ...], float, float]:
        nodes = tuple(network.nodes_on(start, route))
        return route, nodes, network.km(route), risks.broken(risks.on(route))

    source, working = placement.connection.source, placement.working.route
    yield RouteEntry("working", *facts(source, working))
    yield from (RouteEntry("backup", *facts(source, path.route)) for path in placement.backups)
    for start, link in zip(network.nodes_on(source, working), working, strict=False):
        if detour := placement.detours.get(link):
            yield RouteEntry("detour", *facts(start, detour))


def _rivals(design: Assessment, risks: Risks, placement: Placement) -> tuple[Rival, ...]:
    """Those that can keep it from its backup come first, the likeliest to do so ahead."""
    asked, rivals = placement.connection, []
    ranked = design.scenario.services.preemption and scheme_of(placement).preempts
    wanted = dict.fromkeys(
        placement.working.channels if asked.traits.extra else resources(placement)
    )
    for other in design.layout.placements.values():
        common = [link for link, *_ in filter(wanted.__contains__, resources(other))]
        if other is placement or not common:
            continue
        lead = asked.service.priority - other.connection.service.priority if ranked else 0
        rivals.append(
            Rival(
                other.connection.id,
                other.connection.service.name,
                "better" if lead > 0 or asked.traits.extra else "worse" if lead else "equal",
                tuple(dict.fromkeys(common)),
                risks.broken(risks.on(other.working.route)),
            )
        )
    return tuple(
        sorted(rivals, key=lambda one: (one.precedence == "worse", -one.working_unavailability))
    )


def _slowest_recovery(design: Assessment, risks: Risks, placement: Placement) -> Recovery | None:
    scenario, name = design.scenario, placement.connection.id
    equipment, preemption = scenario.equipment, scenario.services.preemption
    given = scenario.network, design.layout, equipment.fastest(), scenario.attempts
    times = breakdowns(ModelInputs(*given, preemption, risks), placement)
    phases = {risk: each._asdict() for risk, each in times.items()}
    if not equipment.is_plain:
        unchecked = replace(scenario, attempts=Attempts())
        for risk, cut in single_cuts(unchecked, design.layout, placement.working.route):
            if risk in times and name in cut.likely:
                plain = sum(times[risk]) - times[risk].checks
                phases[risk]["waiting"] = cut.likely[name] - plain
            else:  # It gives up, so there is no recovery to show.
                phases.pop(risk, None)
    if not phases:
        return None
    risk = max(phases, key=lambda each: sum(phases[each].values()))
    seconds = {part: time / SECOND for part, time in phases[risk].items()}
    return Recovery(risk, sum(phases[risk].values()) / SECOND, seconds)


def _best_possible(network: Network, connection: Connection) -> BestPossible:
    network, ends = network.open_to(connection.target), (connection.source, connection.target)
    low, high, cut, alone = Connectivity(network).disconnection(*ends)
    cause = None if cut is None else name_cut(network, *ends, cut)
    return BestPossible(low, high, cut, alone, cause, low > allowed_of(connection) or cut == ())
