"""Loopless routes in order of weight, by the hundred thousand.

An A* search over partial routes needs one run of Dijkstra's algorithm for all of them, where Yen's
needs several for each. It may wander into dead ends, so it gives up after `STEPS` with no route.
"""

from collections.abc import Container, Iterator, Mapping
from heapq import heappop, heappush

from gmplsd.topology.network import Network, Route
from gmplsd.topology.routing.graph import Graph

STEPS = 400


class Routes:
    """The routes over one network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.graph = Graph(network)
        self.work = 0
        """The links that its searches have looked at, which is a measure of their time."""

    def in_order(
        self, source: str, target: str, weights: Mapping[str, float], avoid: Container[str] = ()
    ) -> Iterator[Route]:
        """Routes that keep off some links, the lightest first."""
        self.work += 2 * len(self.network.links)
        left = self.graph.distances(target, weights.__getitem__, avoid)
        if source not in left:
            return
        # Each partial route: the least that it can weigh in all, what it has to go, and its way
        heap: list[tuple[float, float, Route, tuple[str, ...]]]
        heap, patience = [(left[source], left[source], (), (source,))], STEPS + len(left)
        while heap and patience:
            total, rest, route, nodes = heappop(heap)
            if nodes[-1] == target:
                yield route
                patience = STEPS
                continue
            patience -= 1
            for node, link in self.graph.neighbours[nodes[-1]]:
                self.work += 1
                if node not in nodes and link not in avoid:
                    least = total - rest + weights[link] + left[node]
                    heappush(heap, (least, left[node], (*route, link), (*nodes, node)))
