"""The Markov chain of a sharing group's failure states, explored from the likeliest outwards.

A state is the set of risks that are down, with who holds what. Probability flows out of the
states whose own is known exactly, along the explored transitions only. What arrives is so a lower
bound on each state's probability, and what is missing is known in total.
"""

import heapq
import math
from collections import Counter
from collections.abc import Hashable
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.rules import Rules

Vector = NDArray[np.float64]

_DEPTH_PENALTY = 0.1  # rare pairs of failures are all that can harm some members: see them first
_NEGLIGIBLE = 1e-15  # of the flow into the rarest single failure
_SWEEPS = 2000


class Transition(NamedTuple):
    """A failure or a repair, and the members that it may disrupt for an instant."""

    source: int
    target: int
    rate: float
    is_failure: bool
    interrupted: int


class StateChain:
    """The states that `steps` transitions reach. `likely` and `proven` are their probabilities."""

    def __init__(self, risks: Risks, rules: Rules[Any], scope: int, steps: int) -> None:
        self.risks, self.rules, self.scope = risks, rules, scope
        self.by_rate = sorted(bits(scope), key=lambda risk: -risks.failure_rate[risk])
        self.total_rate = risks.rate(scope)
        self._all_whole = risks.whole(scope)
        self.states: list[tuple[int, Hashable]] = []
        self.transitions: list[Transition] = []
        self.exact_states = {0: 0}
        """By set of failed risks, the state that it implies whatever the history."""
        self._index: dict[tuple[int, Hashable], int] = {}
        self._leaving: list[float] = []
        self.unexplored: list[float] = []
        """Each state's rate of the failures that were not followed."""
        self._explore(steps)
        self.leaving: Vector = np.array(self._leaving)
        """Each state's total rate of failures and repairs."""
        self.likely = self._solve()
        exponential = risks.repair.kind == "exponential"
        self.proven = self.likely if exponential else self._without_repairs()

    def chance(self, down: int) -> float:
        """The chance that exactly these risks are down."""
        return self.risks.together(down) * self.rest_whole(down)

    def rest_whole(self, down: int) -> float:
        """The chance that all the other risks are whole."""
        return self._all_whole / self.risks.whole(down)

    def _explore(self, steps: int) -> None:
        risks, rules = self.risks, self.rules
        self._add((0, rules.at_rest))
        weights = [1.0]
        # Entries are (−flow, state, move): failure number `move` by rate, or the repair of ~move.
        queue: list[tuple[float, int, int]] = []

        def offer_failure(state: int, start: int) -> None:
            down = self.states[state][0]
            for move in range(start, len(self.by_rate)):
                if not down >> self.by_rate[move] & 1:
                    flow = weights[state] * risks.failure_rate[self.by_rate[move]] * _DEPTH_PENALTY
                    heapq.heappush(queue, (-flow if state else -math.inf, state, move))
                    return

        offer_failure(0, 0)
        floor = _NEGLIGIBLE * min((risks.failure_rate[risk] for risk in self.by_rate), default=0)
        for taken in count():
            if not queue or -queue[0][0] < floor or taken >= max(steps, len(self.by_rate)):
                return
            _, source, move = heapq.heappop(queue)
            if move >= 0:
                offer_failure(source, move + 1)
            transition = self._take(source, self.by_rate[move] if move >= 0 else ~move)
            target = transition.target
            if target < len(weights):
                continue
            down, holding = self.states[target]
            if not source and rules.is_history_free(holding, down):
                self.exact_states[down] = target
            flow = weights[source] * transition.rate * (_DEPTH_PENALTY if move >= 0 else 1)
            weights.append(flow / self._leaving[target])
            offer_failure(target, 0)
            for risk in bits(down):
                if down ^ 1 << risk not in self.exact_states:
                    heapq.heappush(queue, (-weights[target] / risks.mttr[risk], target, ~risk))

    def _take(self, source: int, risk: int) -> Transition:
        """Fail or repair a risk."""
        before, holding = self.states[source]
        down = before ^ 1 << risk
        holding, interrupted = self.rules.step(holding, before, down)
        target = self._index.get((down, holding))
        if target is None:
            target = self._add((down, holding))
        is_failure = down > before
        rate = self.risks.failure_rate[risk] if is_failure else 1 / self.risks.mttr[risk]
        if is_failure:
            self.unexplored[source] -= rate
        self.transitions.append(Transition(source, target, rate, is_failure, interrupted))
        return self.transitions[-1]

    def _add(self, state: tuple[int, Hashable]) -> int:
        self._index[state] = len(self.states)
        self.states.append(state)
        failures, repairs = self.total_rate, 0.0
        for risk in bits(state[0]):
            failures -= self.risks.failure_rate[risk]
            repairs += 1 / self.risks.mttr[risk]
        self.unexplored.append(failures)
        self._leaving.append(failures + repairs)
        return len(self.states) - 1

    def _solve(self) -> Vector:
        """Balance the flows. Every sweep is a lower bound, so stopping early is safe."""
        exact = list(self.exact_states.values())
        known = [self.chance(down) for down in self.exact_states]
        source, target = (np.array([each[end] for each in self.transitions], int) for end in (0, 1))
        share = np.array([each.rate for each in self.transitions]) / self.leaving[target]
        chances = np.zeros(len(self.states))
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
        risks, orders = self.risks, Counter({0: 1})
        failures = (each for each in self.transitions if each.is_failure)
        for each in sorted(failures, key=lambda each: self.states[each.source][0].bit_count()):
            orders[each.target] += orders[each.source]
        chances = np.zeros(len(self.states))
        for state, (down, _) in enumerate(self.states):
            depth = down.bit_count()
            if down in self.exact_states:
                chances[state] = self.chance(down)
            elif len({risks.mttr[risk] for risk in bits(down)}) == 1:
                undisturbed = math.exp(-self.total_rate * depth * risks.mean_age(down))
                chances[state] = (
                    self.chance(down) * undisturbed * orders[state] / math.factorial(depth)
                )
        return chances
