"""Disjoint routes as an integer program: the last resort, since with SRLGs they are NP-hard."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from gmplsd.topology.failures import Risk
from gmplsd.topology.integer_program import Program
from gmplsd.topology.routing.metric import Additive
from gmplsd.topology.routing.results import Found, NoRoute
from gmplsd.topology.routing.separation import Separation

TIME_LIMIT = 60.0  # seconds

_Flow = Mapping[tuple[str, str, str], int]
"""One route's variables, by the tail, head and link of each arc."""


def solve(
    additive: Additive,
    separation: Separation,
    source: str,
    target: str,
    count: int,
    avoid: Collection[str],
) -> Found | None:
    """The disjoint routes of least total weight, or None if there are none."""
    weights = additive.weights
    arcs = [
        (tail, head, link)
        for tail, neighbours in additive.graph.neighbours.items()
        for head, link in neighbours
        if link not in avoid and tail != target and head != source
    ]
    scale = 1e3 / max(weights[link] for _, _, link in arcs)  # well clear of HiGHS's tolerances
    costs = {arc: weights[arc[2]] * scale for arc in arcs}
    program = Program()
    # Routing nothing is always allowed, and dearer than any routes.
    give_up = program.variable(2 * sum(costs.values()), limit=1)
    flows = [{arc: program.variable(costs[arc], limit=1) for arc in arcs} for _ in range(count)]
    for flow in flows:
        _conserve(program, flow, give_up, source, target)
    _separate(program, flows, separation, target)
    _order(program, flows, source)

    values, gap = program.solve(TIME_LIMIT, fallback={give_up: 1})
    if values[give_up] and gap:
        raise NoRoute(
            f"the search for {count} {separation.name} routes between {source} and {target} "
            f"stopped after {TIME_LIMIT:g} s without an answer; give the routes yourself"
        )
    used = ({link for (_, _, link), arc in flow.items() if values[arc]} for flow in flows)
    found = [additive.find(source, target, weights.keys() - links) for links in used]
    return None if values[give_up] else Found(tuple(f.routes[0] for f in found if f), not gap)


def _conserve(program: Program, flow: _Flow, give_up: int, source: str, target: str) -> None:
    """One unit leaves the source and reaches the target."""
    balances: dict[str, dict[int, float]] = defaultdict(dict)
    for (tail, head, _), variable in flow.items():
        balances[tail][variable] = 1
        balances[head][variable] = -1
    balances[source][give_up], balances[target][give_up] = 1, -1
    for node, balance in balances.items():
        supply = (node == source) - (node == target)
        program.require(balance, supply, supply)


def _separate(
    program: Program, flows: Sequence[_Flow], separation: Separation, target: str
) -> None:
    """At most one route meets each risk."""
    users: dict[Risk, list[int]] = defaultdict(list)
    for flow in flows:
        by_link = defaultdict(list)
        for (_, head, link), variable in flow.items():
            by_link[link].append(variable)
            if head != target and head in separation.nodes:
                users[Risk("node", head)].append(variable)
        meets: dict[str, int] = defaultdict(lambda: program.variable(limit=1))
        for link, variables in by_link.items():
            users[Risk("link", link)] += variables
            for srlg in separation.network.links[link].srlgs if separation.srlgs else ():
                program.require(dict.fromkeys(variables, 1) | {meets[srlg]: -1}, high=0)
        for srlg, variable in meets.items():
            users[Risk("srlg", srlg)].append(variable)
    for variables in users.values():
        program.require(dict.fromkeys(variables, 1), high=1)


def _order(program: Program, flows: Sequence[_Flow], source: str) -> None:
    """Order the routes by their first link, so that the solver need not try each permutation."""
    ranks = list(enumerate(arc for arc in flows[0] if arc[0] == source))
    for earlier, later in pairwise(flows):
        terms = {earlier[arc]: rank for rank, arc in ranks}
        program.require(terms | {later[arc]: -rank for rank, arc in ranks}, high=0)
