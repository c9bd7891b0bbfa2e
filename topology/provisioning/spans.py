"""Span restoration: one plan for all span connections, and the detours of each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from gmplsd.topology.fibres import fibres_on
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.planning.eligible import span_problem
from gmplsd.topology.planning.plan import Progress, SpanPlan, SpanProblem, spare_needed
from gmplsd.topology.planning.solve import most_that_fit, plan_spans, shortest_detours
from gmplsd.topology.reach import longest_reach
from gmplsd.topology.services import WORST_PRIORITY, Services
from gmplsd.topology.spectrum import Occupancy, Wavelengths, ascending, count, grid
from gmplsd.topology.timing import SECOND


class Restoration(NamedTuple):
    """A plan, and the placements that it restores, each with its detours."""

    plan: SpanPlan
    placements: list[Placement]


def restore(
    network: Network,
    services: Services,
    placements: Sequence[Placement],
    reserved: Occupancy,
    progress: Progress | None,
) -> Restoration:
    """Plan spare in the wavelengths that are left, leaving out the fewest placements."""
    settings = services.spans
    routes = [placement.working.route for placement in placements]
    room = {link: network.wavelengths - count(taken) for link, taken in reserved.items()}
    problem = span_problem(network, routes, settings.routes, "srlg" in services.routing.disjoint)
    problem = replace(problem, room=room, eligible=_within_reach(problem, placements))
    start = shortest_detours(problem)
    if spare_needed(problem, start) - Counter(room):
        worth = [WORST_PRIORITY + 1 - one.connection.service.priority for one in placements]
        keep, start = most_that_fit(problem, routes, worth, settings.time_limit / SECOND)
        problem = _without(problem, [r for r, kept in zip(routes, keep, strict=True) if not kept])
        placements = [one for one, kept in zip(placements, keep, strict=True) if kept]
    plan = plan_spans(problem, settings, start, progress)
    return Restoration(plan, list(_allot(plan, placements)))


def reach_holds(network: Network, placement: Placement) -> bool:
    """Whether a lightpath stays within reach, whichever of its detours are in use together."""
    route, stretch = placement.working.route, 0.0
    nodes = network.nodes_on(placement.connection.source, route)
    for span, start in zip(route if network.limits_reach else (), nodes, strict=False):
        ends = []
        for way in (span,), placement.detours.get(span, (span,)):
            km = stretch
            for link, node in zip(way, network.nodes_on(start, way), strict=False):
                km = network.links[link].km + (0 if node in network.regenerators else km)
                if km > longest_reach(network):
                    return False
            ends.append(km)
        stretch = max(ends)
    return True


def spare_pool(units: int, reserved: Wavelengths, wavelengths: int) -> tuple[int, ...]:
    """The highest free wavelengths of a link, clear of where new lightpaths look first."""
    free = ascending(grid(wavelengths) & ~reserved)
    return tuple(free[len(free) - units :])


def plan_warnings(plan: SpanPlan) -> Iterator[str]:
    """What a user must know before trusting a plan."""
    network = plan.problem.network
    if plan.bridges:
        yield f"span restoration has no detour around these bridges: {', '.join(plan.bridges)}"
    if not all(node.converter for node in network.nodes.values()):
        yield "span restoration assumes that every node on a detour converts wavelengths"
    if plan.gap:
        yield (
            f"the span plan reached its time limit within {plan.gap:.2%} of the optimum, "
            "so another run may give another plan"
        )


def _within_reach(problem: SpanProblem, placements: Sequence[Placement]) -> dict[str, list[Route]]:
    """Each span's detours that keep all its lightpaths within reach, or else its shortest."""
    network = problem.network
    eligible = {span: list(detours) for span, detours in problem.eligible.items()}
    for placement in placements if network.limits_reach else ():
        for span in placement.working.route:
            trials = (_with_detours(network, placement, {span: way}) for way in eligible[span])
            fitting = [reach_holds(network, trial) for trial in trials]
            eligible[span] = list(compress(eligible[span], fitting)) or eligible[span][:1]
    return eligible


def _without(problem: SpanProblem, routes: Sequence[Route]) -> SpanProblem:
    freed = Counter(span for route in routes for span in route)
    working = Counter(problem.working) - freed
    return replace(
        problem,
        working=dict(working),
        eligible={span: problem.eligible[span] for span in working},
        room={span: room + freed[span] for span, room in problem.room.items()},
    )


def _allot(plan: SpanPlan, placements: Sequence[Placement]) -> Iterator[Placement]:
    """Give each working unit one of its span's detours: the shortest to the best priority."""
    network = plan.problem.network
    left = {span: Counter(flow).elements() for span, flow in plan.flows.items()}
    for placement in sorted(placements, key=lambda one: one.connection.service.priority):
        detours = {span: next(left[span]) for span in placement.working.route if span in left}
        yield _with_detours(network, placement, detours)


def _with_detours(network: Network, placement: Placement, detours: dict[str, Route]) -> Placement:
    """A placement with these detours, each turned to run the way that its lightpath does."""
    upstream = dict(fibres_on(network, placement.connection.source, placement.working.route))
    turned = {
        span: detour if upstream[span] == network.links[span].a else detour[::-1]
        for span, detour in detours.items()
    }
    return replace(placement, detours=turned)
