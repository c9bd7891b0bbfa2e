"""The true law of a network's faults: risks that fail and are repaired independently."""

from collections.abc import Collection, Iterable
from random import Random

import numpy as np

from gmplsd.metrics.measurement.measurements import Floats
from gmplsd.topology.failures import NEVER, Risk
from gmplsd.topology.network import Network

RiskSet = frozenset[int]
"""Risks, by their places in `FaultChain.risks`."""


def failing_risks(network: Network) -> list[Risk]:
    """The risks that fail at random."""
    risks = network.links_of if network.failures.random else ()
    return [risk for risk in risks if network.rates(risk).mttf != NEVER]


class FaultChain:
    """A Markov chain whose state is the set of risks that are down. Rates are per nanosecond."""

    def __init__(self, network: Network) -> None:
        self.risks = failing_risks(network)
        rates = [network.rates(risk) for risk in self.risks]
        self.failure_rates = np.array([1 / each.mttf for each in rates])
        self.repair_rates = np.array([1 / each.mttr for each in rates])
        self.unavailability = np.array([each.unavailability for each in rates])
        self._on_link: dict[str, list[int]] = {link: [] for link in network.links}
        for place, risk in enumerate(self.risks):
            for link in network.links_of[risk]:
                self._on_link[link].append(place)

    def on(self, route: Iterable[str]) -> RiskSet:
        """The risks that break a route."""
        return frozenset(risk for link in route for risk in self._on_link[link])

    def rate(self, down: Collection[int]) -> float:
        """The rate at which a state is left, by any failure or repair."""
        return float(self._rates(down).sum())

    def next_change(self, down: Collection[int], stream: Random) -> int:
        """Draw the risk that is the next to fail or be repaired."""
        return draw_index(self._rates(down), stream)

    def snapshot(self, stream: Random) -> RiskSet:
        """Draw the risks that are down at a random moment."""
        chances = enumerate(self.unavailability.tolist())
        return frozenset(risk for risk, chance in chances if stream.random() < chance)

    def history(self, down: RiskSet, rest: int, stream: Random) -> list[tuple[int, int]]:
        """Draw how a state came about, since the network had last been whole for `rest`.

        Each entry is a wait and the risk that then changed. The chain is reversible, so its past
        has the law of its future (Kelly, "Reversibility and Stochastic Networks").
        """
        changes: list[tuple[int, int]] = []
        while True:
            risk = self.next_change(down, stream)
            down ^= {risk}
            wait = round(stream.expovariate(self.rate(down)))
            if not down and wait >= rest:
                return [(rest, risk), *reversed(changes)]
            changes.append((wait, risk))

    def _rates(self, down: Collection[int]) -> Floats:
        rates, places = self.failure_rates.copy(), list(down)
        rates[places] = self.repair_rates[places]
        return rates


def draw_index(weights: Floats, stream: Random) -> int:
    """Draw an index in proportion to its weight."""
    sums = np.cumsum(weights)
    return int(np.searchsorted(sums, (1 - stream.random()) * sums[-1]))
