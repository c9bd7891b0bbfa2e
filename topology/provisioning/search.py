"""The cheapest route that some wavelength is open on from end to end.

This is A* over the graph with one layer for each wavelength. A label stands for all the
wavelengths that came the same way at the same cost, so the layers are searched together.
"""

from collections.abc import Container, Mapping
from heapq import heappop, heappush
from math import inf

from gmplsd.topology.fibres import FibreOccupancy
from gmplsd.topology.network import Network, Route
from gmplsd.topology.routing.graph import Graph
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths, grid


class OpenRouteSearch:
    """A search in which a route costs its links' `lengths`, and a price for each new channel."""

    def __init__(self, network: Network, lengths: Mapping[str, float]) -> None:
        self.lengths = lengths
        self._graph = Graph(network)
        self._all = grid(network.wavelengths)
        # The nodes that a label has visited are an int, with one bit for each.
        self._bit = {node: 1 << index for index, node in enumerate(network.nodes)}
        self._converters = {node.id for node in network.nodes.values() if node.converter}
        self._distances: dict[str, dict[str, float]] = {}

    def length(self, route: Route) -> float:
        """The sum of a route's `lengths`."""
        return sum(map(self.lengths.__getitem__, route))

    def find(
        self,
        source: str,
        target: str,
        busy: Occupancy,
        avoid: Container[str],
        shareable: Occupancy,
        price: float = 0.0,
        longest: float = inf,
    ) -> Route | None:
        """A loopless route over wavelengths that are `shareable`, or else not `busy`."""
        to_go = self._distances_to(target)
        by_fibre = busy if isinstance(busy, FibreOccupancy) else None
        unsettled = dict.fromkeys(to_go, self._all)
        # A label: estimate, cost, length, route, node, wavelengths, nodes visited.
        heap: list[tuple[float, float, float, Route, str, Wavelengths, int]] = []
        if source in to_go:
            heap.append((0.0, 0.0, 0.0, (), source, self._all, self._bit[source]))
        while heap:
            _, cost, length, route, node, fitting, visited = heappop(heap)
            if node == target:
                return route
            fitting = (self._all if node in self._converters else fitting) & unsettled[node]
            if not fitting:
                continue
            unsettled[node] &= ~fitting
            for ahead, link in self._graph.neighbours[node]:
                step, bit = self.lengths[link], self._bit[ahead]
                if visited & bit or link in avoid or length + step + to_go[ahead] > longest:
                    continue
                wanted = fitting & unsettled[ahead]
                for onward, further in (
                    (wanted & shareable.get(link, EMPTY), cost + step),
                    (
                        wanted & ~(by_fibre.taken(link, node) if by_fibre else busy[link]),
                        cost + step + price,
                    ),
                ):
                    if onward:
                        label = (further, length + step, (*route, link), ahead, onward)
                        heappush(heap, (further + to_go[ahead], *label, visited | bit))
        return None

    def _distances_to(self, target: str) -> dict[str, float]:
        if target not in self._distances:
            self._distances[target] = self._graph.distances(target, self.lengths.__getitem__, ())
        return self._distances[target]
