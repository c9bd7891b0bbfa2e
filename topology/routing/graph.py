"""Shortest paths over a multigraph whose edges are link ids."""

from collections.abc import Callable, Collection, Container, Mapping
from heapq import heappop, heappush
from math import inf

from gmplsd.topology.halting import halting_point
from gmplsd.topology.network import Network, Route

Weights = Callable[[str], float]
"""The cost of a link, at least zero. Infinity bars the link."""

Steps = Mapping[str, tuple[str, str]]
"""By node, the node and the link that it was reached from."""

REMEMBERED = 1024
"""The most nodes for which a search keeps the distance to every other."""


class Graph:
    """A network's links, laid out for searching."""

    def __init__(self, network: Network) -> None:
        self.neighbours = {
            node: [(link.other(node), link.id) for link in links]
            for node, links in network.links_at.items()
        }

    def shortest(
        self, source: str, target: str, weights: Weights, avoid: Container[str] = ()
    ) -> Route | None:
        """The route of least total weight."""
        distances, steps = self._dijkstra(source, target, weights, avoid)
        return trace(steps, target) if target in distances else None

    def distances(self, source: str, weights: Weights, avoid: Container[str]) -> dict[str, float]:
        """The least total weight to each node that can be reached."""
        return self._dijkstra(source, None, weights, avoid)[0]

    def tree(self, source: str, weights: Weights) -> Steps:
        """The steps of `shortest`'s route to every other node that can be reached."""
        return self._dijkstra(source, None, weights, ())[1]

    def reachable(self, source: str, avoid: Collection[str] = ()) -> set[str]:
        """The nodes that some route leads to."""
        reached, stack = {source}, [source]
        while stack:
            for neighbour, link in self.neighbours[stack.pop()]:
                if neighbour not in reached and link not in avoid:
                    reached.add(neighbour)
                    stack.append(neighbour)
        return reached

    def _dijkstra(
        self, source: str, target: str | None, weights: Weights, avoid: Container[str]
    ) -> tuple[dict[str, float], Steps]:
        halting_point()
        settled: dict[str, float] = {}
        seen = {source: 0.0}
        steps: dict[str, tuple[str, str]] = {}
        heap = [(0.0, source)]
        while heap:
            distance, node = heappop(heap)
            if node in settled:
                continue
            settled[node] = distance
            if node == target:
                break
            for neighbour, link in self.neighbours[node]:
                if neighbour in settled or link in avoid:
                    continue
                further = distance + weights(link)
                if further < seen.get(neighbour, inf):
                    seen[neighbour] = further
                    steps[neighbour] = node, link
                    heappush(heap, (further, neighbour))
        return settled, steps


def trace(steps: Steps, node: str) -> Route:
    """The route by which a search reached `node`."""
    links = []
    while node in steps:
        node, link = steps[node]
        links.append(link)
    return tuple(reversed(links))
