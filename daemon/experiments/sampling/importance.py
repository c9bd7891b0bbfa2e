"""The biased law of the risks that are down, and the weight that undoes its bias.

A sample takes a pattern, brings down risks that fit it, and leaves all others to their true law.
A state is then as much likelier than in truth as the patterns in it add up to, so its weight is
known exactly (Karp and Luby, "Monte-Carlo Algorithms for Enumeration and Reliability Problems").
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from random import Random

import numpy as np
from scipy.special import comb

from gmplsd.daemon.experiments.sampling.chain import FaultChain, RiskSet, draw_index
from gmplsd.daemon.experiments.sampling.cuts import CutSet, Pattern, likely_cuts
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.measurements import Floats, OutageSize
from gmplsd.topology.layout import Layout

SAMPLES = 16
"""The samples in one batch."""

# How many of a batch's samples, on average, are...
IN_TURN = 3  # single faults, of each risk on a working route in turn
BY_HITS = 2.1  # single faults, by how many hits they make
BLIND = 1.3  # any faults at all, which find the harm that the guess has missed
BY_DOWN_TIME = 7.8  # the guess's cuts, by how much of the time they last
BY_DISRUPTIONS = 1.8  # the same, by how often they come


class ImportanceSampler:
    """A sampler of batches of states. Every class gets as many samples as any other."""

    def __init__(self, scenario: Scenario, layout: Layout, chain: FaultChain) -> None:
        self._chain = chain
        self._tables: dict[tuple[RiskSet, int], Floats] = {}
        self._working = _working_shares(layout, chain)
        by_class: defaultdict[str, dict[CutSet, int]] = defaultdict(dict)
        for cut, connections in likely_cuts(scenario, layout, chain).items():
            by_class[cut.service][cut] = connections
        self.outage_sizes: dict[str, OutageSize] = {}
        """By class, the most that one sample in the guess adds to a batch of one nanosecond."""
        self.down_time_shares: dict[str, Floats] = {}
        """By class, the share of the guessed down time that each risk takes part in."""
        self.refusal_shares: dict[str, float] = {}
        """And the share that refused checks do."""
        draws = [
            draw
            for name, cuts in by_class.items()
            for draw in self._guided(name, cuts, len(by_class))
        ]
        draws += self._unguided(max((_size(pattern) for pattern, _ in draws), default=0))
        self._patterns = [pattern for pattern, _ in draws]
        expected = np.array([samples for _, samples in draws])
        expected *= (SAMPLES - IN_TURN) / expected.sum()
        self._ends = np.cumsum(expected)

        self._turns = np.flatnonzero(sum(self._working.values())).tolist() or [0]
        Random(f"{scenario.seed}/turns").shuffle(self._turns)
        turns = [(_single(risk), IN_TURN / len(self._turns)) for risk in self._turns]
        self._index([*zip(self._patterns, expected, strict=True), *turns])

    def batch(self, number: int, stream: Random) -> Iterator[RiskSet]:
        """The states of one batch. The patterns are stratified, so each batch has a fair mix."""
        for turn in range(number * IN_TURN, (number + 1) * IN_TURN):
            yield self._draw(_single(self._turns[turn % len(self._turns)]), stream)
        points = [stratum + stream.random() for stratum in range(SAMPLES - IN_TURN)]
        for place in np.searchsorted(self._ends[:-1], points, side="right"):
            yield self._draw(self._patterns[place], stream)

    def weight(self, down: RiskSet) -> float:
        """The share of all time that a sample of this state stands for in its batch."""
        counts = self._members[:, list(down)].sum(axis=1)
        ways = comb(counts[self._sets], self._counts).prod(axis=1)
        return 1 / float(ways @ self._densities)

    def exposure(self, service: str) -> Floats:
        """By risk, the unavailability that it would give a class if no recovery from it worked."""
        exposure: Floats = self._working[service] * self._chain.unavailability
        return exposure

    # The patterns, and how many samples of a batch each gets

    def _guided(
        self, service: str, cuts: Mapping[CutSet, int], classes: int
    ) -> Iterator[tuple[Pattern, float]]:
        connections = np.array(list(cuts.values()))
        chances = np.array([cut.chance for cut in cuts])
        lasting = connections * np.array([self._mass(cut.pattern) for cut in cuts])
        ending = np.array([self._repair_rate(cut.pattern) for cut in cuts])
        # A sample that shows its harm only by chance is best drawn by that chance's square root.
        wanted = lasting * np.sqrt(chances)
        density = (
            BY_DOWN_TIME / wanted.sum() + BY_DISRUPTIONS * ending / (wanted @ ending)
        ) / classes
        self.outage_sizes[service] = OutageSize(
            float((1 / density).max()), float((ending / density).max())
        )

        shares = lasting * chances / (lasting @ chances)
        self.refusal_shares[service] = float(shares[chances < 1].sum())
        by_risk = self.down_time_shares[service] = np.zeros(len(self._chain.risks))
        for cut, share in zip(cuts, shares, strict=True):
            for risks, count in cut.pattern:
                down = self._chain.unavailability[sorted(risks)]
                by_risk[sorted(risks)] += share * count * down / down.sum()
        return zip((cut.pattern for cut in cuts), wanted * density, strict=True)

    def _unguided(self, deepest: int) -> Iterator[tuple[Pattern, float]]:
        hits = [each * self._chain.failure_rates for each in self._working.values() if each.any()]
        for risk, share in enumerate(
            np.mean([each / each.sum() for each in hits], axis=0) if hits else ()
        ):
            yield _single(risk), BY_HITS * share
        everything = frozenset(range(len(self._chain.risks)))
        depth = min(max(deepest, 2), len(everything))
        for count in range(1, depth + 1):
            yield frozenset([(everything, count)]), BLIND * count / math.comb(depth + 1, 2)

    def _index(self, draws: list[tuple[Pattern, float]]) -> None:
        """Lay the patterns out as arrays, so that `weight` can count all of them at once."""
        densities: defaultdict[Pattern, float] = defaultdict(float)
        for pattern, samples in draws:
            densities[pattern] += samples / self._mass(pattern)
        self._densities = np.array(list(densities.values()))
        places: dict[RiskSet, int] = {}
        self._sets = np.zeros((len(densities), max(map(len, densities))), dtype=np.intp)
        self._counts = np.zeros_like(self._sets)
        for row, pattern in enumerate(densities):
            for column, (risks, count) in enumerate(pattern):
                self._sets[row, column] = places.setdefault(risks, len(places))
                self._counts[row, column] = count
        self._members = np.zeros((len(places), len(self._chain.risks)), dtype=bool)
        for risks, place in places.items():
            self._members[place, list(risks)] = True

    # One pattern

    def _table(self, risks: RiskSet, count: int) -> Floats:
        """Entry i sums Π unavailability over the subsets of this size that start at risk i."""
        if (risks, count) not in self._tables:
            table = self._chain.unavailability[sorted(risks)]
            if count > 1:
                later = np.cumsum(self._table(risks, count - 1)[:0:-1])[::-1]
                table = table * np.append(later, 0)
            self._tables[risks, count] = table
        return self._tables[risks, count]

    def _mass(self, pattern: Pattern) -> float:
        """The mean number of ways in which the risks that are down fit a pattern."""
        return math.prod(float(self._table(risks, count).sum()) for risks, count in pattern)

    def _repair_rate(self, pattern: Pattern) -> float:
        repairs = self._chain.repair_rates
        return sum(
            count * float(np.average(repairs[sorted(risks)], weights=self._table(risks, 1)))
            for risks, count in pattern
        )

    def _draw(self, pattern: Pattern, stream: Random) -> RiskSet:
        down = set(self._chain.snapshot(stream))
        for risks, count in sorted(pattern, key=lambda part: min(part[0])):
            ordered, start = sorted(risks), 0
            for left in range(count, 0, -1):
                start += draw_index(self._table(risks, left)[start:], stream) + 1
                down.add(ordered[start - 1])
        return frozenset(down)


def _working_shares(layout: Layout, chain: FaultChain) -> dict[str, Floats]:
    """By class and risk, the share of the class whose working routes the risk breaks."""
    sizes = Counter(each.connection.service.name for each in layout.placements.values())
    shares = {name: np.zeros(len(chain.risks)) for name in sizes}
    for placement in layout.placements.values():
        name = placement.connection.service.name
        shares[name][list(chain.on(placement.working.route))] += 1 / sizes[name]
    return shares


def _single(risk: int) -> Pattern:
    return frozenset([(frozenset([risk]), 1)])


def _size(pattern: Pattern) -> int:
    return sum(count for _, count in pattern)
