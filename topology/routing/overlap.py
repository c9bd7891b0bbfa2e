"""The two routes least likely to be down together, for ends that no disjoint pair joins.

Branch and bound. A branch names the risks that both routes may share, and the links barred to
each. Were all other risks independent between the two, each route could be chosen alone; that
gives a lower bound, since a common risk only makes a joint failure likelier.
"""

from collections.abc import Collection
from functools import cache
from heapq import heappop, heappush
from math import expm1, inf

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Route
from gmplsd.topology.routing.costs import RiskCosts
from gmplsd.topology.routing.disjoint import DisjointSearch, unreachable
from gmplsd.topology.routing.exact import ExactSearch
from gmplsd.topology.routing.groups import least_overlap
from gmplsd.topology.routing.results import Found

BRANCH_LIMIT = 2_000
UNRATED_COST = 1e-4  # of sharing a risk that has no rate, and yet should be kept apart

_Bars = tuple[frozenset[str], frozenset[str]]


def both_down(shared: float, first: float, second: float) -> float:
    """The probability that two routes are down, from the costs of their common and other risks."""
    common = -expm1(-shared)
    return common + (1 - common) * expm1(-first) * expm1(-second)


class OverlapSearch:
    """One request's search."""

    def __init__(
        self, search: DisjointSearch, costs: RiskCosts, source: str, target: str, work_limit: int
    ) -> None:
        self._search = search
        self._costs = costs
        self._source, self._target = source, target
        self._work_limit = work_limit
        self._exact = cache(self._exact_without)
        self._best = cache(self._best_without)
        self._proven = True

    def find(self, avoid: Collection[str]) -> Found:
        """The pair, the more reliable route first."""
        source, target = self._source, self._target
        first = self._best(frozenset(), frozenset(avoid))
        if first is None:
            raise unreachable(source, target, avoid)
        best = first, next(least_overlap(self._search, source, target, [first], [], avoid))
        least = self._risk_of(*best)
        ends = Risk("node", source), Risk("node", target)
        unavoidable = frozenset((*ends, *self._search.cut_risks(source, target, first, avoid)))
        heap: list[tuple[float, int, tuple[Route, Route], frozenset[Risk], _Bars]] = []
        branches = [(unavoidable, (frozenset(avoid),) * 2)]
        seen = set()
        for _ in range(BRANCH_LIMIT):
            for shared, bars in branches:
                one, other = (self._best(shared, barred) for barred in bars)
                if one and other and (shared, frozenset(bars)) not in seen:
                    seen.add((shared, frozenset(bars)))
                    bound = self._risk_of(one, other, shared)
                    heappush(heap, (bound, len(seen), (one, other), shared, bars))
                    if (risk := self._risk_of(one, other)) < least:
                        best, least = (one, other), risk
            bound, _, pair, shared, bars = heappop(heap) if heap else (inf, 0, best, shared, bars)
            if bound >= least:
                break
            branches = self._branches(pair, shared, bars)
        else:
            self._proven = False
        return Found(tuple(sorted(best, key=self._costs.of_route)), self._proven)

    def _branches(
        self, pair: tuple[Route, Route], shared: frozenset[Risk], bars: _Bars
    ) -> list[tuple[frozenset[Risk], _Bars]]:
        """Take the worst risk that the pair has in common: both may keep it, or one must not."""
        common = sorted(self._common(*pair) - shared)
        if not common:
            return []
        risk = max(common, key=self._sharing_cost)
        links = self._search.separation.links_of([risk])
        return [
            (shared, (bars[0] | links, bars[1])),
            (shared, (bars[0], bars[1] | links)),
            (shared | {risk}, bars),
        ]

    def _common(self, one: Route, other: Route) -> frozenset[Risk]:
        """The risks on both routes that can fail, or that the rule of disjointness counts."""
        on = self._costs.network.risks_on
        rated = frozenset(filter(self._costs.of_risk.__getitem__, on(one) & on(other)))
        return rated.union(self._search.separation.shared(one, other))

    def _sharing_cost(self, risk: Risk) -> float:
        is_end = risk.kind == "node" and risk.id in (self._source, self._target)
        return self._costs.of_risk[risk] or (0.0 if is_end else UNRATED_COST)

    def _risk_of(self, one: Route, other: Route, shared: frozenset[Risk] | None = None) -> float:
        """The probability that both are down, if they had only `shared` in common."""
        shared = self._common(one, other) if shared is None else shared
        on = self._costs.network.risks_on
        first, second = (self._costs.of_risks(on(route) - shared) for route in (one, other))
        return both_down(sum(map(self._sharing_cost, sorted(shared))), first, second)

    def _exact_without(self, shared: frozenset[Risk]) -> ExactSearch:
        return ExactSearch(self._search.additive.graph, RiskCosts(self._costs.network, shared))

    def _best_without(self, shared: frozenset[Risk], barred: frozenset[str]) -> Route | None:
        found = self._exact(shared).find(self._source, self._target, barred, self._work_limit)
        self._proven &= found is None or found.proven
        return found.routes[0] if found else None
