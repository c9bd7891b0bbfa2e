"""The Markov chain of a sharing group's failure states, explored from the likeliest outwards.

A state is the set of risks that are down, with who holds what. Probability flows out of the
states whose own is known exactly, along the explored transitions only. What arrives is so a lower
bound on each state's probability, and what is missing is known in total.
"""

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Vector
from gmplsd.metrics.theory.chain.exploration import explore
from gmplsd.metrics.theory.chain.failed import by_risk
from gmplsd.metrics.theory.chain.risk_tables import RiskTables
from gmplsd.metrics.theory.chain.rules import Rules
from gmplsd.metrics.theory.risks import Risks

_SWEEPS = 2000


class StateChain:
    """The states that `steps` transitions reach. `likely` and `proven` are their probabilities."""

    def __init__(self, risks: Risks, rules: Rules, scope: int, steps: int) -> None:
        self.risks, self.rules, self.scope = risks, rules, scope
        self.tables = RiskTables(risks, scope)
        (self.down, self.holdings), self.transitions, self.exact = explore(
            rules, self.tables, steps
        )
        self.leaving = self.tables.leaving(self.down)
        """Each state's total rate of failures and repairs."""
        self.is_memoryless = risks.repair.kind == "exponential"
        self.likely = self._solve()
        self.proven = self.likely if self.is_memoryless else self._without_repairs()

    def unexplored(self) -> Vector:
        """Each state's rate of the failures that were not followed."""
        source, _, rate, is_failure, _ = self.transitions
        followed = np.bincount(source, rate * is_failure, len(self.exact))
        return self.tables.failing(self.down) - followed

    def _solve(self) -> Vector:
        """Balance the flows. Every sweep is a lower bound, so stopping early is safe."""
        source, target, rate, *_ = self.transitions
        exact = np.flatnonzero(self.exact)
        known, share = self.tables.chance(self.down[exact]), rate / self.leaving[target]
        chances = np.zeros(len(self.exact))
        for _ in range(_SWEEPS):
            last = chances
            chances = np.bincount(target, last[source] * share, len(last)).astype(float)
            chances[exact] = known
            if np.all(chances - last <= 1e-12 * chances):
                break
        return chances

    def _without_repairs(self) -> Vector:
        """Lower bounds for any law of repair, from the histories in which nothing was repaired.

        The ages of failed risks are independent; with one mean repair time they are also alike,
        so every order of failure is as likely. Jensen's inequality bounds the chance that no
        other failure fell among them.
        """
        risks, down, depths = self.risks, self.down, self.down.sizes()
        source, target, _, is_failure, _ = self.transitions
        # Of all the orders in which a state's risks can fail, the share that leads to it
        share = (depths == 0).astype(float)
        for depth in range(1, depths.max() + 1):
            into = is_failure & (depths[target] == depth)
            share += np.bincount(target[into], share[source[into]], len(share)) / depth
        longest = down.fold(np.maximum, by_risk(risks.mttr))
        alike = longest == down.fold(np.minimum, self.tables.mttr)
        undisturbed = np.exp(-self.tables.total_rate * depths * longest * risks.relative_age)
        return self.tables.chance(down) * np.where(self.exact, 1, alike * undisturbed * share)
