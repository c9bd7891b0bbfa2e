"""The most reliable route, by best-first search over labels: a node and the SRLGs met so far.

A label is dropped when another at its node is at least as good however the route goes on. Two
lower bounds on the cost still to come steer the search: the links' own costs, and the SRLGs that
must be met on the last few hops.
"""

from collections.abc import Collection
from heapq import heappop, heappush
from math import inf
from typing import TypeAlias

from gmplsd.topology.halting import halting_point
from gmplsd.topology.network import Route
from gmplsd.topology.routing.costs import Prices, RiskCosts
from gmplsd.topology.routing.graph import Graph
from gmplsd.topology.routing.results import Found
from gmplsd.topology.routing.yuan import ha1

WORK_LIMIT = 50_000_000
"""Steps for one route. A comparison of two labels is one step."""
_STEPS_A_LABEL = 50

# Most searches are over before a deep look at the last hops would pay. So start with a shallow
# one, and start again with a deeper one whenever the work runs out: (branches, steps).
_STAGES = ((1, 3_000), (8, 40_000), (40, 1_000_000), (200, inf))

_Trail: TypeAlias = "tuple[str, _Trail] | tuple[()]"
"""A route as its last link and the trail before it, so that labels share their beginnings."""

_Label = tuple[str, int, float, float, str, _Trail]
"""A node, the SRLGs met, the own and shared costs so far, the node before, and the way there."""

_Arcs = dict[str, list[tuple[str, str, float, int, float]]]
"""By node, each link's far end, id, own cost, SRLGs and km."""


class _Approaches(dict[int, float]):
    """The last few hops of every route to a target from beyond the nodes `inside`.

    Indexed by those of its `srlgs` that a route has met, it gives the least still to pay for SRLGs.
    """

    def __init__(
        self, arcs: _Arcs, prices: Prices, target: str, avoid: Collection[str], branches: int
    ) -> None:
        self.inside = set()
        ways: list[tuple[float, int, tuple[str, ...]]] = [(0.0, 0, (target,))]
        while ways and branches:
            branches -= 1
            price, met, nodes = heappop(ways)
            self.inside.add(nodes[-1])
            for neighbour, link, _, mask, _ in arcs[nodes[-1]]:
                if neighbour not in nodes and link not in avoid:
                    heappush(ways, (price + prices[mask & ~met], met | mask, (*nodes, neighbour)))
        self._prices = prices
        self._ways = sorted(ways)
        self.srlgs = 0
        for _, met, _ in ways:
            self.srlgs |= met

    def __missing__(self, met: int) -> float:
        least, most_saved = inf, self._prices.of(met)
        for price, mask, _ in self._ways:
            if price - most_saved >= least:
                break
            least = min(least, self._prices.of(mask & ~met) if mask & met else price)
        self[met] = least
        return least


class ExactSearch:
    """A search for the most reliable route, on one network under one set of costs."""

    def __init__(self, graph: Graph, costs: RiskCosts) -> None:
        self.graph = graph
        self.costs = costs
        links = costs.network.links
        self._arcs: _Arcs = {
            node: [
                (neighbour, link, costs.own[link], costs.masks[link], links[link].km)
                for neighbour, link in neighbours
            ]
            for node, neighbours in graph.neighbours.items()
        }
        # Where most links cost nothing of their own, reasoning from those costs is not worth it.
        self._own_matters = 2 * sum(map(bool, costs.own.values())) > len(links)
        self._nothing_ahead = dict.fromkeys(graph.neighbours, 0.0)

    def find(
        self, source: str, target: str, avoid: Collection[str], work_limit: int, paid: int = 0
    ) -> Found | None:
        """The best route, given that the SRLGs in `paid` cost nothing more."""
        own_ahead = self._nothing_ahead
        if self._own_matters:
            own_ahead = self.graph.distances(target, self.costs.own.__getitem__, avoid)
        if source not in own_ahead:
            return None
        routes: list[Route] = []
        for branches, steps in _STAGES:
            approaches = _Approaches(self._arcs, self.costs.prices, target, avoid, branches)
            work = int(min(steps, work_limit))
            route, finished = self._search(source, target, avoid, paid, own_ahead, approaches, work)
            if finished:
                return Found((route,), proven=True) if route else None
            if not routes:
                if not (guess := ha1(self.graph, self.costs, source, target, avoid, paid)):
                    return None
                routes.append(guess)
            routes += [route] if route else []
            work_limit -= work
            if work_limit <= 0:
                break
        return Found((min(routes, key=lambda r: self.costs.of_route(r, paid)),), proven=False)

    def _search(
        self,
        source: str,
        target: str,
        avoid: Collection[str],
        paid: int,
        own_ahead: dict[str, float],
        approaches: _Approaches,
        work: int,
    ) -> tuple[Route, bool]:
        """The best route found, empty if none was, and whether the work sufficed to finish."""
        arcs, prices, inside, near = (
            self._arcs,
            self.costs.prices,
            approaches.inside,
            approaches.srlgs,
        )
        kept: dict[str, list[tuple[int, float]]] = {}
        best: _Trail = ()
        least = inf
        # A lower bound on the whole route's cost; km, to break ties; then the label.
        heap: list[tuple[float, float, _Label]] = [(0.0, 0.0, (source, paid, 0.0, 0.0, source, ()))]
        while heap:
            _, km, (node, met, own, shared, previous, trail) = heappop(heap)
            if node == target:
                return _unwind(trail), True
            rivals = kept.setdefault(node, [])
            work -= _STEPS_A_LABEL + len(rivals)
            if work < 0:
                return _unwind(best), False
            if rivals and self._beaten(met, own, rivals):
                continue
            halting_point()
            rivals.append((met, own))
            for neighbour, link, link_own, mask, link_km in arcs[node]:
                if neighbour == previous or link in avoid:
                    continue
                now_met, now_own, now_shared = (
                    met | mask,
                    own + link_own,
                    shared + prices[mask & ~met],
                )
                bound = now_own + now_shared + own_ahead[neighbour]
                if neighbour not in inside:
                    bound += approaches[now_met & near]
                if bound <= least:
                    if neighbour == target:
                        best, least = (link, trail), bound
                    label = neighbour, now_met, now_own, now_shared, node, (link, trail)
                    heappush(heap, (bound, km + link_km, label))
        return (), True

    def _beaten(self, met: int, own: float, rivals: list[tuple[int, float]]) -> bool:
        """Whether some rival is no dearer, even if the SRLGs that it alone has met never recur."""
        unmet = ~met
        for rival_met, rival_own in rivals:
            if not rival_met & unmet and rival_own <= own:
                return True
        return self._own_matters and any(
            rival_own < own and self.costs.prices.within(rival_met & unmet, own - rival_own)
            for rival_met, rival_own in rivals
        )


def _unwind(trail: _Trail) -> Route:
    links = []
    while trail:
        link, trail = trail
        links.append(link)
    return tuple(reversed(links))
