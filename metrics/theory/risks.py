"""Exact probabilities over independent risks. A set of risks is a bit mask; rates are per ns.

All that is here depends on repair times only through their means, unless it says otherwise.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache, partial

from gmplsd.metrics.theory.masks import bits, first_places, union
from gmplsd.topology.failures import NEVER, Distribution, Risk
from gmplsd.topology.network import Network

_REMEMBERED = 1024  # sums; the models ask about the same few paths of a connection many times


class Risks:
    """The risks of a network that fail at random."""

    def __init__(self, network: Network) -> None:
        rates = {risk: network.rates(risk) for risk in network.links_of}
        failing = {risk: rate for risk, rate in rates.items() if rate.mttf != NEVER}
        self.names = list(failing)
        self.failure_rate = [1 / rate.mttf for rate in failing.values()]
        self.mttr = [rate.mttr for rate in failing.values()]
        self.unavailability = [rate.unavailability for rate in failing.values()]
        self.repair = network.failures.repair
        self.log_whole = [-math.log1p(rate.mttr / rate.mttf) for rate in failing.values()]
        self._rate = lru_cache(_REMEMBERED)(partial(_total, self.failure_rate))
        self._log_whole = lru_cache(_REMEMBERED)(partial(_total, self.log_whole))
        self._on_link = dict.fromkeys(network.links, 0)
        for index, risk in enumerate(self.names):
            for link in network.links_of[risk]:
                self._on_link[link] |= 1 << index

    def __len__(self) -> int:
        return len(self.names)

    def on(self, route: Iterable[str]) -> int:
        """The risks that break a route."""
        return union(map(self._on_link.__getitem__, route))

    def named(self, mask: int) -> tuple[Risk, ...]:
        """The risks in a mask."""
        return tuple(self.names[risk] for risk in bits(mask))

    def rate(self, mask: int) -> float:
        """How often one of the risks fails while all are whole."""
        return self._rate(mask)

    def whole(self, mask: int, since: float = 0) -> float:
        """The chance that all the risks are whole, and have been for the last `since` ns."""
        exponent = self._log_whole(mask)
        return math.exp(exponent - since * self.rate(mask) if since else exponent)

    def broken(self, mask: int) -> float:
        """The chance that any of the risks is down."""
        return abs(math.expm1(self._log_whole(mask)))

    @cached_property
    def any_broken(self) -> float:
        """The chance that any risk of the network is down."""
        return self.broken(first_places(len(self)))

    def together(self, mask: int) -> float:
        """The chance that all the risks are down."""
        return math.prod(self.unavailability[risk] for risk in bits(mask))

    def all_broken(self, paths: Iterable[int]) -> float:
        """The chance that every path is broken, whatever risks they share."""
        return self.sensitivity(paths, None)[0]

    def breaking_rate(self, paths: Sequence[int]) -> float:
        """How often a failure breaks the last whole path."""
        weights = {risk: self.failure_rate[risk] for risk in bits(union(paths))}
        return self.sensitivity(paths, weights)[1]

    def unrecoverable_rate(self, working: int, others: Sequence[int]) -> float:
        """How often a whole `working` path fails and leaves none of the `others` whole."""
        shared = working & union(others)
        rate = self.rate(working & ~shared) * self.all_broken(path & ~working for path in others)
        for risk in bits(shared):
            spared = (path & ~working for path in others if not path >> risk & 1)
            rate += self.failure_rate[risk] * self.all_broken(spared)
        return self.whole(working) * rate

    def sensitivity(
        self, paths: Iterable[int], weights: dict[int, float] | None
    ) -> tuple[float, float]:
        """P(all broken), and Σ weight · P(this risk is whole and would break the last path)."""
        known: dict[tuple[int, ...], tuple[float, float]] = {}

        def weight(mask: int) -> float:
            return sum(weights.get(risk, 0.0) for risk in bits(mask)) if weights else 0.0

        def solve(left: tuple[int, ...]) -> tuple[float, float]:
            if not left or not left[0]:
                return float(not left), 0.0
            if left not in known:
                # Condition on the risks that lie on the same paths as a most widely shared one.
                pivot = _widest_shared(left)
                up, down = self.whole(pivot), self.broken(pivot)
                failed = solve(tuple(path for path in left if not path & pivot))
                spared = solve(tuple(sorted({path & ~pivot for path in left})))
                critical = up * weight(pivot) * (failed[0] - spared[0])
                known[left] = (
                    down * failed[0] + up * spared[0],
                    down * failed[1] + up * spared[1] + critical,
                )
            return known[left]

        return solve(tuple(sorted(set(paths))))

    def mean_age(self, mask: int) -> float:
        """The greatest mean time since a risk failed, seen while it is down. Depends on the law."""
        longest = max(map(self.mttr.__getitem__, bits(mask)), default=0.0)
        return longest * self.relative_age

    @cached_property
    def relative_age(self) -> float:
        """That mean time, as a share of the risk's mean time to repair."""
        return _second_moment(self.repair) / 2

    def repaired_within(self, mask: int, time: float) -> float:
        """The greatest chance that a repair takes no more than `time`. Depends on the law."""
        return _cdf(self.repair, time / min(map(self.mttr.__getitem__, bits(mask)), default=NEVER))


def _total(values: Sequence[float], mask: int) -> float:
    return sum(map(values.__getitem__, bits(mask)))


def _widest_shared(paths: Sequence[int]) -> int:
    """Risks of the first path that every other path has all of, or none of."""
    pivot = paths[0]
    for path in paths[1:]:
        pivot = pivot & path or pivot
    return pivot


def _second_moment(law: Distribution) -> float:
    """E[T²] for a mean of 1."""
    match law.kind:
        case "exponential":
            return 2.0
        case "fixed":
            return 1.0
        case "weibull":
            exponent = math.lgamma(1 + 2 / law.shape) - 2 * math.lgamma(1 + 1 / law.shape)
        case "lognormal":
            exponent = law.shape**2
    return math.exp(min(exponent, 100))


def _cdf(law: Distribution, time: float) -> float:
    """P(T ≤ time) for a mean of 1."""
    if time <= 0:
        return 0.0
    match law.kind:
        case "exponential":
            return -math.expm1(-time)
        case "fixed":
            return float(time >= 1)
        case "weibull":
            exponent = law.shape * (math.log(time) + math.lgamma(1 + 1 / law.shape))
            return -math.expm1(-math.exp(min(exponent, 100)))
        case "lognormal":
            return math.erfc(-(math.log(time) / law.shape + law.shape / 2) / math.sqrt(2)) / 2
