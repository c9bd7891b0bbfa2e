"""The cheapest route that is within reach, and has spectrum open on it from end to end.

This is A* over the graph with one layer for each wavelength, or first slot. A label stands for all
the layers that came the same way at the same cost, so they are searched together.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from gmplsd.topology.fibres import FibreOccupancy
from gmplsd.topology.network import Network, Route
from gmplsd.topology.reach import Mode, modes
from gmplsd.topology.routing.graph import Graph
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths, first_slots, grid

_MOST_LOOPS = 12
"""That are ruled out one by one, on the way to regenerators. Each may double the work."""
_EVERY_NODE = -1


class _Query(NamedTuple):
    """The arguments of one search, in one mode."""

    source: str
    target: str
    busy: Occupancy
    avoid: Container[str]
    shareable: Occupancy
    price: float
    longest: float
    mode: Mode


class OpenRouteSearch:
    """A search in which a route costs its links' `lengths`, and a price for each new channel."""

    def __init__(self, network: Network, lengths: Mapping[str, float]) -> None:
        self.lengths = lengths
        self._network = network
        self._graph = Graph(network)
        self._all = grid(network.wavelengths)
        # A set of nodes is an int, with one bit for each.
        self._bit = {node: 1 << index for index, node in enumerate(network.nodes)}
        self._converters = {node.id for node in network.nodes.values() if node.converter}
        self._distances: dict[str, dict[str, float]] = {}

    def length(self, route: Route) -> float:
        """The sum of a route's `lengths`."""
        return sum(map(self.lengths.__getitem__, route))

    def find(
        self,
        connection: Connection,
        busy: Occupancy,
        avoid: Container[str],
        shareable: Occupancy | None = None,
        price: float = 0.0,
        longest: float = inf,
    ) -> Route | None:
        """A loopless route over spectrum that is `shareable`, or else not `busy`.

        The `price` is that of the narrowest lightpath, on each link that it does not wholly share.
        """
        ends, ways = (connection.source, connection.target), modes(self._network, connection.rate)
        found = []
        for mode in {way.width: way for way in sorted(ways, key=lambda way: way.reach)}.values():
            scaled = price * mode.width / ways[0].width
            query = _Query(*ends, busy, avoid, shareable or {}, scaled, longest, mode)
            found.append(self._search(query) or self._search_thoroughly(query))
        return min(filter(None, found), default=(inf, None))[1]

    def _search_thoroughly(self, query: _Query) -> tuple[float, Route] | None:
        """Allow loops, and rule out those that are taken.

        With regenerators, the better of two ways to a node may have used up the way on. This is
        the decremental state-space relaxation of Righini and Salani.
        """
        if not self._network.regenerators or query.mode.reach == inf:
            return None
        once = self._bit[query.source]
        for _ in range(_MOST_LOOPS):
            if (found := self._search(query, once, compared=once)) is None:
                return None
            nodes = self._network.nodes_on(query.source, found[1])
            [(node, visits)] = Counter(nodes).most_common(1)
            if visits == 1:
                return found
            once |= self._bit[node]
        return None

    def _search(
        self, query: _Query, once: int = _EVERY_NODE, compared: int = 0
    ) -> tuple[float, Route] | None:
        """The cost and links of the best way that visits no node of `once` twice.

        A label beats a later one that has come as far unregenerated, and through all the same
        nodes of those `compared`.
        """
        source, target, busy, avoid, shareable, price, longest, (width, reach, _) = query
        to_go, links = self._distances_to(target), self._network.links
        by_fibre = busy if isinstance(busy, FibreOccupancy) else None
        unsettled = dict.fromkeys(to_go, self._all)
        settled: defaultdict[str, list[tuple[float, int, Wavelengths]]] = defaultdict(list)
        # A label: estimate, cost, length, route, node, layers, nodes visited, km unregenerated.
        heap: list[tuple[float, float, float, Route, str, Wavelengths, int, float]] = []
        if source in to_go:
            heap.append((0.0, 0.0, 0.0, (), source, self._all, self._bit[source], 0.0))
        while heap:
            _, cost, length, route, node, fitting, visited, stretch = heappop(heap)
            if node == target:
                return cost, route
            fitting = (self._all if node in self._converters else fitting) & unsettled[node]
            if reach == inf:
                unsettled[node] &= ~fitting
            else:
                stretch = 0.0 if node in self._network.regenerators else stretch
                for its_stretch, its_visits, its_layers in settled[node]:
                    if its_stretch <= stretch and not its_visits & ~visited:
                        fitting &= ~its_layers
                if fitting:
                    settled[node].append((stretch, visited & compared, fitting))
            for ahead, link in self._graph.neighbours[node] if fitting else ():
                step, bit = self.lengths[link], self._bit[ahead]
                if visited & once & bit or link in avoid or length + step + to_go[ahead] > longest:
                    continue
                if (km := stretch + links[link].km) > reach:
                    continue
                shared = shareable.get(link, EMPTY)
                free = ~(by_fibre.taken(link, node) if by_fibre else busy.get(link, EMPTY))
                if width > 1:
                    free = first_slots(self._all & (free | shared), width)
                    shared = first_slots(shared, width)
                wanted = fitting & unsettled[ahead]
                for onward, further in (
                    (wanted & shared, cost + step),
                    (wanted & free, cost + step + price),
                ):
                    if onward:
                        label = (further, length + step, (*route, link), ahead, onward)
                        heappush(heap, (further + to_go[ahead], *label, visited | bit, km))
        return None

    def _distances_to(self, target: str) -> dict[str, float]:
        if target not in self._distances:
            self._distances[target] = self._graph.distances(target, self.lengths.__getitem__, ())
        return self._distances[target]
