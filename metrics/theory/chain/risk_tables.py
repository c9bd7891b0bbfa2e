"""The rates and chances of many sets of failed risks at once. Rates are per ns."""

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Vector
from gmplsd.metrics.theory.chain.failed import FailedSets, by_risk
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks


class RiskTables:
    """The figures of each risk, for a chain in which only those in `scope` fail."""

    def __init__(self, risks: Risks, scope: int) -> None:
        self.failure_rate = by_risk(risks.failure_rate)
        self.mttr = by_risk(risks.mttr, np.inf)
        self.repair_rate = 1 / self.mttr
        in_scope = sorted(bits(scope), key=lambda risk: -risks.failure_rate[risk])
        self.by_rate = np.array(in_scope, np.intp)
        """The risks in scope, the most frequent first."""
        self.total_rate = risks.rate(scope)
        self._unavailability = by_risk(risks.unavailability, 1.0)
        self._log_whole = by_risk(risks.log_whole)
        self._all_whole = risks.whole(scope)

    def failing(self, down: FailedSets) -> Vector:
        """The rate of further failures."""
        rates: Vector = np.subtract.reduce(self.failure_rate[down.risks], initial=self.total_rate)
        return rates

    def leaving(self, down: FailedSets) -> Vector:
        """The rate of further failures and of repairs."""
        rates: Vector = self.failing(down) + down.fold(np.add, self.repair_rate)
        return rates

    def chance(self, down: FailedSets) -> Vector:
        """The chance that exactly these risks are down."""
        chances: Vector = down.fold(np.multiply, self._unavailability) * self.rest_whole(down)
        return chances

    def rest_whole(self, down: FailedSets) -> Vector:
        """The chance that all the other risks are whole."""
        chances: Vector = self._all_whole / np.exp(down.fold(np.add, self._log_whole))
        return chances
