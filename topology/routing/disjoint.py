"""Disjoint routes of least total cost, found whenever they exist.

Three methods are tried in turn. A flow settles links and nodes at once, but cannot see SRLGs.
Branching on the risks that routes share settles those, and is quick on real networks. An integer
program takes what is left.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache
from heapq import heappop, heappush
from itertools import combinations

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Route
from gmplsd.topology.routing.flow import FlowNetwork
from gmplsd.topology.routing.metric import Additive, Metric
from gmplsd.topology.routing.results import Found, NoRoute, name_risks
from gmplsd.topology.routing.separation import Separation

BRANCH_LIMIT = 1_000


class _OutOfWorkError(Exception):
    """The end of branching that has neither found the routes nor shown that there are none."""


class DisjointSearch:
    """A search for the disjoint routes of least `metric` or, past a limit, of least `additive`."""

    def __init__(self, separation: Separation, additive: Additive, metric: Metric) -> None:
        self.separation = separation
        self.additive = additive
        self.metric = metric
        self._flows = FlowNetwork(separation.network, additive.weights, separation.nodes)

    def find(self, source: str, target: str, count: int, avoid: Collection[str]) -> Found:
        """`count` routes, the best first."""
        flow = self._flows.route(source, target, count, avoid)
        return self._from_flow(source, target, count, avoid, *flow)

    def _from_flow(
        self,
        source: str,
        target: str,
        count: int,
        avoid: Collection[str],
        routes: list[Route],
        cut: list[Risk],
    ) -> Found:
        if not routes:
            raise unreachable(source, target, avoid)
        wanted = f"no {count} {self.separation.name} routes join {source} and {target}"
        if avoid:
            wanted += " over the links that are left"
        apart = not cut and not (
            count > 1 and self.separation.srlgs and self.separation.clash(routes)
        )
        if not apart and (weak := self.cut_risks(source, target, routes[0], avoid)):
            raise NoRoute(f"{wanted}: every route crosses {name_risks(weak)}", weak)
        if cut:
            raise NoRoute(f"{wanted}: every route crosses {name_risks(cut, 'or')}", cut)
        if apart and self.metric is self.additive:
            return self._sorted(routes, proven=True)
        found = self._harder(source, target, count, avoid, routes if apart else None)
        if found is None:
            pairs = combinations(routes, 2)
            srlgs = [risk for pair in pairs for risk in self.separation.shared(*pair)]
            raise NoRoute(
                f"{wanted}: no one risk cuts them apart, but some two routes always share an SRLG; "
                f"the best would share {name_risks(list(dict.fromkeys(srlgs)))}"
            )
        return self._sorted(*found)

    def most(self, source: str, target: str, limit: int, avoid: Collection[str]) -> list[Route]:
        """As many routes as there are, up to `limit`, the best first."""
        flow, _ = self._flows.route(source, target, limit, avoid)
        for count in range(len(flow), 0, -1):
            if count < len(flow):
                flow, _ = self._flows.route(source, target, count, avoid)
            with suppress(NoRoute):
                return list(self._from_flow(source, target, count, avoid, flow, []).routes)
        return []

    def cut_risks(
        self, source: str, target: str, route: Route, avoid: Collection[str]
    ) -> list[Risk]:
        """The risks that each cut the ends apart alone. Any one `route` meets them all."""
        suspects, cuts = self.separation.risks(route), []
        while suspects:
            risk = suspects.pop(0)
            without = self.separation.links_of([risk]).union(avoid)
            if detour := self.additive.find(source, target, without):
                on_detour = set(self.separation.risks(detour.routes[0]))
                suspects = [risk for risk in suspects if risk in on_detour]
            else:
                cuts.append(risk)
        return cuts

    def _harder(
        self, source: str, target: str, count: int, avoid: Collection[str], flow: list[Route] | None
    ) -> Found | None:
        """Go on where the `flow` is not disjoint (None), or may not be the best."""
        try:
            return self._branch(source, target, count, frozenset(avoid))
        except _OutOfWorkError:
            if flow:
                return Found(tuple(flow), proven=False)
        from gmplsd.topology.routing.program import solve  # HiGHS is slow to load

        found = solve(self.additive, self.separation, source, target, count, avoid)
        return found and Found(found.routes, found.proven and self.metric is self.additive)

    def _branch(self, source: str, target: str, count: int, avoid: frozenset[str]) -> Found | None:
        """Route each alone. Where two share a risk, one or the other must keep off it: try both."""
        proven = True

        @cache
        def best(barred: frozenset[str]) -> Route | None:
            nonlocal proven
            found = self.metric.find(source, target, barred)
            proven &= found is None or found.proven
            return found.routes[0] if found else None

        heap: list[tuple[float, int, tuple[Route, ...], tuple[frozenset[str], ...]]] = []
        seen: set[frozenset[tuple[frozenset[str], int]]] = set()

        def offer(bars: tuple[frozenset[str], ...]) -> None:
            unordered = frozenset((barred, bars.count(barred)) for barred in bars)
            routes = tuple(filter(None, map(best, bars)))
            if len(routes) == count and unordered not in seen:
                seen.add(unordered)
                heappush(heap, (sum(map(self.metric.cost, routes)), -len(seen), routes, bars))

        offer((avoid,) * count)
        for _ in range(BRANCH_LIMIT):
            if not heap:
                return None
            _, _, routes, bars = heappop(heap)
            clash = self.separation.clash(routes)
            if clash is None:
                return Found(routes, proven)
            risk, *sharers = clash
            links = self.separation.links_of([risk])
            for index in sharers:
                offer((*bars[:index], bars[index] | links, *bars[index + 1 :]))
        raise _OutOfWorkError

    def _sorted(self, routes: Iterable[Route], proven: bool) -> Found:
        return Found(tuple(sorted(routes, key=lambda r: (self.metric.cost(r), r))), proven)


def unreachable(source: str, target: str, avoid: Collection[str]) -> NoRoute:
    """The answer where not even one route exists."""
    cause = " over the links that are left" if avoid else ": the network is not connected"
    return NoRoute(f"no route joins {source} and {target}{cause}")
