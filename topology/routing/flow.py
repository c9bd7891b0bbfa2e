"""Link- and node-disjoint routes as a flow of least cost (Suurballe's method, for any number)."""

from collections.abc import Collection, Mapping
from heapq import heappop, heappush
from math import inf

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Network, Route

_Arcs = list[list[tuple[int, int, float]]]
"""By vertex, the number, head and cost of each arc that leaves it."""


class FlowNetwork:
    """A network of arcs that each carry one route. A node in `single` is such an arc too.

    Arcs come in pairs: an even one, and after it the odd one that undoes it.
    """

    def __init__(
        self, network: Network, weights: Mapping[str, float], single: Collection[str]
    ) -> None:
        self._entry = {node: index for index, node in enumerate(network.nodes)}
        self._exit = dict(self._entry)
        split = [node for node in network.nodes if node in single]
        self._exit |= {node: len(self._entry) + index for index, node in enumerate(split)}
        self._arcs: _Arcs = [[] for _ in range(len(self._entry) + len(split))]
        self._heads: list[int] = []
        self._risks: list[Risk] = []
        self._arcs_of: dict[str, list[int]] = {}
        for node in split:
            self._add(self._entry[node], self._exit[node], 0.0, Risk("node", node))
        for link in network.links.values():
            self._arcs_of[link.id] = [
                self._add(self._exit[a], self._entry[b], weights[link.id], Risk("link", link.id))
                for a, b in ((link.a, link.b), (link.b, link.a))
            ]
        # Until a route is found there is nothing to undo, and half of the arcs can be passed over.
        self._forward = [[each for each in arcs if each[0] % 2 == 0] for arcs in self._arcs]

    def _add(self, tail: int, head: int, cost: float, risk: Risk) -> int:
        arc = len(self._heads)
        self._arcs[tail].append((arc, head, cost))
        self._arcs[head].append((arc + 1, tail, -cost))
        self._heads += head, tail
        self._risks += risk, risk
        return arc

    def route(
        self, source: str, target: str, count: int, avoid: Collection[str]
    ) -> tuple[list[Route], list[Risk]]:
        """Up to `count` routes of least total weight and, if they are fewer, a smallest cut."""
        start, end = self._exit[source], self._entry[target]
        usable = bytearray(b"\1\0" * (len(self._heads) // 2))
        for link in avoid:
            for arc in self._arcs_of.get(link, ()):
                usable[arc] = False
        potentials, carrying = [0.0] * len(self._arcs), set[int]()
        for _ in range(count):
            arcs = self._arcs if carrying else self._forward
            reached = self._search(arcs, start, end, usable, potentials)
            if end not in reached:
                return self._routes(start, end, carrying), self._cut(reached, usable)
            vertex = end
            while vertex != start:
                arc = reached[vertex]
                usable[arc], usable[arc ^ 1] = False, True
                carrying ^= {arc & ~1}
                vertex = self._heads[arc ^ 1]
        return self._routes(start, end, carrying), []

    def _search(
        self, arcs: _Arcs, start: int, end: int, usable: bytearray, potentials: list[float]
    ) -> dict[int, int]:
        """Dijkstra's algorithm on reduced costs. Gives the arc into each vertex that it settled."""
        reached: dict[int, int] = {}
        distances = [inf] * len(arcs)
        distances[start] = distance = 0.0
        heap = [(0.0, start, -1)]
        while heap:
            distance, vertex, arc = heappop(heap)
            if vertex in reached:
                continue
            reached[vertex] = arc
            if vertex == end:
                break
            base = distance + potentials[vertex]
            for arc, head, cost in arcs[vertex]:
                if usable[arc] and head not in reached:
                    further = base + cost - potentials[head]
                    if further < distances[head]:
                        distances[head] = further
                        heappush(heap, (further, head, arc))
        for vertex in reached:
            potentials[vertex] += distances[vertex] - distance
        return reached

    def _routes(self, start: int, end: int, carrying: set[int]) -> list[Route]:
        """Split the flow, which is on the `carrying` arcs, into routes."""
        # Rounding can leave a link of next to no weight in use both ways, which carries nothing.
        for risk in [self._risks[arc] for arc in carrying]:
            if risk.kind == "link" and carrying.issuperset(self._arcs_of[risk.id]):
                carrying.difference_update(self._arcs_of[risk.id])
        leaving: dict[int, list[int]] = {}
        for arc in sorted(carrying):
            leaving.setdefault(self._heads[arc ^ 1], []).append(arc)
        routes = []
        while leaving.get(start):
            vertices, risks = [start], list[Risk]()
            while vertices[-1] != end:
                arc = leaving[vertices[-1]].pop()
                if (head := self._heads[arc]) in vertices:  # and likewise a loop
                    loop = vertices.index(head)
                    del vertices[loop + 1 :], risks[loop:]
                else:
                    vertices.append(head)
                    risks.append(self._risks[arc])
            routes.append(tuple(risk.id for risk in risks if risk.kind == "link"))
        return routes

    def _cut(self, reached: Collection[int], usable: bytearray) -> list[Risk]:
        """The full arcs that lead out of the vertices that can still be reached."""
        return [
            self._risks[arc]
            for arc in range(0, len(usable), 2)
            if usable[arc + 1]
            and self._heads[arc + 1] in reached
            and self._heads[arc] not in reached
        ]
