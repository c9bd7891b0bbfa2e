"""Two-terminal unreliability: how often no route joins two nodes. No scheme can do better.

The states of the network are split on the risks of one route at a time, the likeliest states first
(Dotson and Gobien's method). What is left unexplored lies between the bounds.
"""

from collections import defaultdict
from heapq import heappop, heappush
from typing import NamedTuple

from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks
from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Network
from gmplsd.topology.routing.graph import Graph

STATES = 5_000
_PRECISION = 0.002


class Disconnection(NamedTuple):
    """The share of time that two nodes are cut apart, and the cut that does most of it."""

    low: float
    high: float
    cut: tuple[Risk, ...] | None
    """It is empty if no route ever joins them, and None if no cut was found."""
    cut_alone: float
    """The share of time that all of that cut is down."""


class Connectivity:
    """The analysis of one network."""

    def __init__(self, network: Network) -> None:
        self._risks = risks = Risks(network)
        self._graph = Graph(network)
        self._on = {link: risks.on([link]) for link in network.links}
        self._weights = {link: risks.broken(mask) for link, mask in self._on.items()}

    def disconnection(self, source: str, target: str, states: int = STATES) -> Disconnection:
        """Bounds for two nodes, from at most so many `states`."""
        risks, cuts = self._risks, defaultdict[int, float](float)
        low, heap = 0.0, [(-1.0, 0, 0)]  # each state's chance, its risks down and its risks whole
        for _ in range(states):
            # No state left is likelier than the first.
            if not heap or -heap[0][0] * len(heap) <= _PRECISION * low:
                break
            negated, down, whole = heappop(heap)
            chance, route = -negated, self._route(source, target, down, whole)
            if route is None:
                low += chance
                cuts[down] += chance
                continue
            for risk in bits(route & ~whole):
                share = risks.unavailability[risk]
                heappush(heap, (-chance * share, down | 1 << risk, whole))
                chance, whole = chance * (1 - share), whole | 1 << risk
        high = low - sum(negated for negated, _, _ in heap)
        if not cuts:
            return Disconnection(low, high, None, 0.0)
        cut = self._minimal(source, target, max(cuts, key=cuts.__getitem__))
        return Disconnection(low, high, risks.named(cut), risks.together(cut))

    def _route(self, source: str, target: str, down: int, whole: int) -> int | None:
        """The risks of a reliable route that is left."""
        on, weights = self._on, self._weights

        def weight(link: str) -> float:
            return float("inf") if on[link] & down else weights[link] * bool(on[link] & ~whole)

        route = self._graph.shortest(source, target, weight)
        return None if route is None else self._risks.on(route)

    def _minimal(self, source: str, target: str, cut: int) -> int:
        for risk in bits(cut):
            if self._route(source, target, cut & ~(1 << risk), 0) is None:
                cut &= ~(1 << risk)
        return cut
