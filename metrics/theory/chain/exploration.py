"""The choice of the transitions that a chain is to have: those that carry the most flow.

A state's weight is a guess at its probability, from the greatest flow into it. A transition's flow
is its source's weight times its rate, and is less than the flow into its source. A best-first
search would so take the transitions in order of flow, one at a time. This finds the same ones in
a few rounds: each takes the best out of all states that the last one reached, until none changes.
"""

from typing import NamedTuple

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Flags, Masks, Numbers, Vector
from gmplsd.metrics.theory.chain.failed import NO_RISK, FailedSets
from gmplsd.metrics.theory.chain.numbering import first_of_each
from gmplsd.metrics.theory.chain.risk_tables import RiskTables
from gmplsd.metrics.theory.chain.rules import Rules
from gmplsd.metrics.theory.chain.state_space import States, StateSpace

DEPTH_PENALTY = 0.1  # rare pairs of failures are all that can harm some members: see them first
NEGLIGIBLE = 1e-15  # of the flow into the rarest single failure
_ROUNDING = 1e-9


class Transitions(NamedTuple):
    """Failures and repairs, and the members that each may disrupt for an instant."""

    source: Numbers
    target: Numbers
    rate: Vector
    is_failure: Flags
    interrupted: Masks

    def at(self, which: Numbers) -> "Transitions":
        """Some of them."""
        return Transitions._make(column[which] for column in self)


class Explored(NamedTuple):
    """Transitions in order of flow, and states in the order that those first reach them."""

    states: States
    transitions: Transitions
    exact: Flags
    """Whether a state follows from its failed risks, whatever the history."""


class _Moves(NamedTuple):
    """Transitions that could be taken."""

    flow: Vector
    source: Numbers
    move: Numbers
    """The failure of the risk in this place by rate, or if negative the repair of risk ~move."""


def explore(rules: Rules, tables: RiskTables, steps: int) -> Explored:
    """Every single failure, and then the likeliest transitions, up to `steps` in all."""
    return _Exploration(rules, tables, max(steps, len(tables.by_rate))).run()


class _Exploration:
    """The rounds of one search. A repair into an exact state tells nothing, and is left out."""

    def __init__(self, rules: Rules, tables: RiskTables, steps: int) -> None:
        self.tables, self.steps = tables, steps
        self.space = StateSpace(rules, tables)
        self.rates = tables.failure_rate[tables.by_rate]
        self.floor = NEGLIGIBLE * self.rates[-1] if len(self.rates) else 0.0
        """The least flow that is worth a transition."""
        singles, _ = self.space.follow(np.zeros_like(tables.by_rate), tables.by_rate)
        down, holdings = self.space.states.at(singles)
        self.exact_alone = np.ones(len(tables.failure_rate), bool)
        """By risk, whether the state in which it alone is down is exact."""
        self.exact_alone[tables.by_rate] = rules.are_history_free(holdings, down)

    def run(self) -> Explored:
        # The states reached, by their numbers in the space
        reached, weights, cutoff = np.zeros(1, np.intp), np.ones(1), self.floor
        while True:
            moves = self._likeliest(self.space.states.down[reached], weights, cutoff)
            if 0 < len(moves.flow) == self.steps:  # Later rounds can only find better ones.
                cutoff = moves.flow[-1]
            taken = self._follow(reached, moves)
            first = first_of_each(taken.target)
            penalty = np.where(taken.is_failure[first], DEPTH_PENALTY, 1)
            inflow = weights[taken.source[first]] * taken.rate[first] * penalty
            now_reached = np.append(0, taken.target[first])
            now_weights = np.append(1, inflow / self.space.leaving[taken.target[first]])
            if np.array_equal(reached, now_reached) and np.array_equal(weights, now_weights):
                return self._renumbered(reached, taken)
            reached, weights = now_reached, now_weights

    def _likeliest(self, down: FailedSets, weights: Vector, cutoff: float) -> _Moves:
        """The moves with the most flow out of these states. Ties go to the earlier state."""
        failures, repairs = self._failures(down, weights, cutoff), self._repairs(down, weights)
        flow = np.append(failures.flow, repairs.flow)
        source = np.append(failures.source, repairs.source)
        move = np.append(failures.move, repairs.move)
        least = max(self.floor, cutoff * (1 - _ROUNDING))
        if len(flow) > self.steps:
            least = max(least, np.partition(flow, -self.steps)[-self.steps])
        best = np.flatnonzero(flow >= least)
        ties = source[best] * 2 * len(self.exact_alone) + move[best]
        best = best[np.lexsort((ties, -flow[best]))[: self.steps]]
        return _Moves(flow[best], source[best], move[best])

    def _failures(self, down: FailedSets, weights: Vector, cutoff: float) -> _Moves:
        """Of each state's failures, the most frequent: as many as could be among the best."""
        slowest = cutoff * (1 - _ROUNDING) / DEPTH_PENALTY / weights
        counts = np.searchsorted(-self.rates, -slowest, side="right")
        # The j-th failure of the i-th heaviest state has i·j before it, less those already down.
        heaviest = np.argsort(-weights, kind="stable")
        room = self.steps // np.arange(1, len(weights) + 1) + len(down.risks) + 1
        counts[heaviest] = np.minimum(counts[heaviest], room)
        counts[0] = len(self.rates)
        source = np.repeat(np.arange(len(counts)), counts)
        move = np.arange(len(source)) - np.repeat(np.cumsum(counts) - counts, counts)
        whole = ~down[source].hold(self.tables.by_rate[move])
        source, move = source[whole], move[whole]
        flow = np.where(source, weights[source] * self.rates[move] * DEPTH_PENALTY, np.inf)
        return _Moves(flow, source, move)

    def _repairs(self, down: FailedSets, weights: Vector) -> _Moves:
        """Each state's repairs, but for those that lead to an exact state."""
        any_inexact = (down.sizes() > 2) | down.fold(np.logical_or, ~self.exact_alone)
        depth, source = np.nonzero(any_inexact & (down.risks != NO_RISK))
        risk = down.risks[depth, source]
        inexact = ~self._are_exact(down[source].toggled(risk))
        source, risk = source[inexact], risk[inexact]
        return _Moves(weights[source] / self.tables.mttr[risk], source, ~risk)

    def _are_exact(self, down: FailedSets) -> Flags:
        exact: Flags = (down.sizes() < 2) & self.exact_alone[down.risks[-1]]
        return exact

    def _follow(self, reached: Numbers, moves: _Moves) -> Transitions:
        """Sources are places in `reached`, and targets are numbers in the space."""
        tables, is_failure = self.tables, moves.move >= 0
        risk = np.where(is_failure, tables.by_rate[moves.move * is_failure], ~moves.move)
        rate = np.where(is_failure, tables.failure_rate[risk], tables.repair_rate[risk])
        target, interrupted = self.space.follow(reached[moves.source], risk)
        return Transitions(moves.source, target, rate, is_failure, interrupted)

    def _renumbered(self, reached: Numbers, taken: Transitions) -> Explored:
        place = np.zeros(len(self.space.leaving), np.intp)
        place[reached] = np.arange(len(reached))
        states = self.space.states.at(reached)
        exact = self._are_exact(states.down)
        return Explored(states, taken._replace(target=place[taken.target]), exact)
