"""What makes one route better than another: a sum over its links, or its reliability."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Protocol

from gmplsd.topology.halting import halting_point
from gmplsd.topology.network import Route
from gmplsd.topology.routing.exact import ExactSearch
from gmplsd.topology.routing.graph import Graph, Steps, trace
from gmplsd.topology.routing.results import Found


class Metric(Protocol):
    """A cost of routes, and the search that minimises it."""

    def cost(self, route: Route) -> float:
        """Lower is better."""

    def find(
        self, source: str, target: str, avoid: Collection[str], root: Route = ()
    ) -> Found | None:
        """The best way on from `source`, for a route that came there along `root`."""


class Additive:
    """A route costs the sum of its links' weights."""

    def __init__(self, graph: Graph, weights: Mapping[str, float]) -> None:
        self.graph, self.weights = graph, weights
        self._last: tuple[str | None, Steps | None] = None, None
        """The last source with every link open and, if it came twice running, its tree."""

    def cost(self, route: Route) -> float:
        return sum(map(self.weights.__getitem__, route))

    def find(
        self, source: str, target: str, avoid: Collection[str], root: Route = ()
    ) -> Found | None:
        if not avoid and (tree := self._tree(source)) and target in tree:
            halting_point()
            return Found((trace(tree, target),), proven=True)
        route = self.graph.shortest(source, target, self.weights.__getitem__, avoid)
        return None if route is None else Found((route,), proven=True)

    def _tree(self, source: str) -> Steps | None:
        """Requests for all pairs come source by source, and one search then serves many."""
        last, tree = self._last
        if source != last:
            tree = None
        elif tree is None:
            tree = self.graph.tree(source, self.weights.__getitem__)
        self._last = source, tree
        return tree


@dataclass(frozen=True, slots=True)
class Reliability:
    """A route pays for each SRLG once, however many of its links are in it."""

    search: ExactSearch
    work_limit: int

    def cost(self, route: Route) -> float:
        return self.search.costs.of_route(route)

    def find(
        self, source: str, target: str, avoid: Collection[str], root: Route = ()
    ) -> Found | None:
        paid = self.search.costs.mask(root)
        return self.search.find(source, target, avoid, self.work_limit, paid)
