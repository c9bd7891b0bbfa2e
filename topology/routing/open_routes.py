"""The cheapest route that is within reach, and has spectrum open on it from end to end.

This is A* over the graph with one layer for each wavelength, or first slot. A label stands for all
the layers that came the same way at the same cost, so they are searched together.

Where new channels have a price, hundreds of layers part ways, and few are worth following. The
search is then tried under a rising ceiling on cost, and drops each layer whose lower bound passes
it. That could only have displaced a dearer label, so the route is the one found with no ceiling.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from functools import cached_property, lru_cache
from heapq import heappop, heappush
from math import inf
from typing import TYPE_CHECKING

from gmplsd.topology.fibres import FibreOccupancy
from gmplsd.topology.network import Network, Route
from gmplsd.topology.reach import modes
from gmplsd.topology.routing.graph import REMEMBERED, Graph
from gmplsd.topology.routing.query import ROUNDING, Query
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import (
    EMPTY,
    Occupancy,
    Wavelengths,
    count,
    grid,
    highest,
    lowest,
    union,
)

if TYPE_CHECKING:
    from gmplsd.topology.routing.layer_bounds import LayerBounds
    from gmplsd.topology.routing.tables import Tables

_MOST_LOOPS = 12
"""That are ruled out one by one, on the way to regenerators. Each may double the work."""
_EVERY_NODE = -1
MANY_STATES = 4_000
"""Nodes times shared layers. With fewer, a search with no ceiling is the quicker."""
_SPARSEST = 10  # layers that are bounded, for each that is shared
_MARGINS = 0.25, 0.5, 1, 1.5, 2, 3, 4  # of each ceiling over the lower bound, in new channels


class OpenRouteSearch:
    """A search in which a route costs its links' `lengths`, and a price for each new channel."""

    def __init__(self, network: Network, lengths: Mapping[str, float]) -> None:
        self.lengths = lengths
        self._network = network
        self._graph = graph = Graph(network)
        self._exits = {
            node: [(ahead, link, lengths[link], network.links[link].km) for ahead, link in exits]
            for node, exits in graph.neighbours.items()
        }
        self._all = grid(network.wavelengths)
        # A set of nodes is an int, with one bit for each.
        self._bit = {node: 1 << index for index, node in enumerate(network.nodes)}
        self._converters = {node.id for node in network.nodes.values() if node.converter}
        self._distances = lru_cache(REMEMBERED)(
            lambda node: graph.distances(node, lengths.__getitem__, ())
        )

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
        source, target, shareable = connection.source, connection.target, shareable or {}
        ways, found = modes(self._network, connection.rate), []
        for mode in {way.width: way for way in sorted(ways, key=lambda way: way.reach)}.values():
            scaled = price * mode.width / ways[0].width
            query = Query(source, target, busy, avoid, shareable, scaled, longest, mode, self._all)
            found.append(self._search_under_ceilings(query) or self._search_thoroughly(query))
        return min(filter(None, found), default=(inf, None))[1]

    def _search_under_ceilings(self, query: Query) -> tuple[float, Route] | None:
        """As `_search`, with a ceiling that rises until it is enough."""
        if bounds := self._layer_bounds(query):
            for margin in _MARGINS:
                ceiling = bounds.ceiling(margin * query.price)
                found = self._search(query, ceiling=ceiling, bounds=bounds)
                if found and found[0] < ceiling - ROUNDING:
                    return found
        return self._search(query)

    def _layer_bounds(self, query: Query) -> "LayerBounds | None":
        """Bounds for a search, where they can be had and would save more than they cost."""
        if not query.price or isinstance(query.busy, FibreOccupancy):
            return None
        shared = union(query.shareable.values())
        if count(shared) * (len(self._bit) - len(self._converters)) < MANY_STATES:
            return None
        layers = range(lowest(shared), highest(shared) + 1)
        scattered = len(layers) > _SPARSEST * count(shared)
        if scattered or self._distances(query.target).get(query.source, inf) >= query.longest:
            return None
        from gmplsd.topology.routing.layer_bounds import LayerBounds  # numpy is slow to load

        return LayerBounds(self._tables, query, layers)

    @cached_property
    def _tables(self) -> "Tables":
        from gmplsd.topology.routing.tables import Tables

        return Tables(self._graph, self.lengths, self._converters)

    def _search_thoroughly(self, query: Query) -> tuple[float, Route] | None:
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
        self,
        query: Query,
        once: int = _EVERY_NODE,
        compared: int = 0,
        *,
        ceiling: float = inf,
        bounds: "LayerBounds | None" = None,
    ) -> tuple[float, Route] | None:
        """The cost and links of the best way that visits no node of `once` twice.

        A label beats a later one that has come as far unregenerated, and through all the same
        nodes of those `compared`. The `bounds` drop the layers that must pass the `ceiling`.
        """
        source, target, busy, avoid = query.source, query.target, query.busy, query.avoid
        price, longest, reach = query.price, query.longest, query.mode.reach
        to_go = self._distances(target)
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
                unsettled[node] ^= fitting
            else:
                stretch = 0.0 if node in self._network.regenerators else stretch
                for its_stretch, its_visits, its_layers in settled[node]:
                    if its_stretch <= stretch and not its_visits & ~visited:
                        fitting &= ~its_layers
                if fitting:
                    settled[node].append((stretch, visited & compared, fitting))
            for ahead, link, step, link_km in self._exits[node] if fitting else ():
                bit, rest = self._bit[ahead], to_go[ahead]
                if visited & once & bit or link in avoid or length + step + rest > longest:
                    continue
                if (km := stretch + link_km) > reach or not (wanted := fitting & unsettled[ahead]):
                    continue
                taken = by_fibre.taken(link, node) if by_fibre else busy.get(link, EMPTY)
                shared, free = query.layers(link, taken)
                for offered, further in (shared, cost + step), (free, cost + step + price):
                    if (estimate := further + rest) > ceiling:
                        break
                    onward = wanted & offered
                    if onward and bounds:
                        onward &= bounds.within(ahead, ceiling - further)
                    if onward:
                        label = (further, length + step, (*route, link), ahead, onward)
                        heappush(heap, (estimate, *label, visited | bit, km))
        return None
