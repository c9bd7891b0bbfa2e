"""The states of a sharing group that have been met so far, and the transitions between them."""

from typing import NamedTuple

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Masks, Numbers, Vector, masks_of
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.numbering import distinct_rows
from gmplsd.metrics.theory.chain.risk_tables import RiskTables
from gmplsd.metrics.theory.chain.rules import Holdings, Rules


class States(NamedTuple):
    """States: the risks that are down in each, and who holds what."""

    down: FailedSets
    holdings: Holdings

    def at(self, which: Numbers) -> "States":
        """Some of them."""
        return States(self.down[which], tuple(each[which] for each in self.holdings))

    def joined(self, more: "States") -> "States":
        """These, and then more."""
        holdings = map(np.concatenate, zip(self.holdings, more.holdings, strict=True))
        return States(self.down + more.down, tuple(holdings))


class StateSpace:
    """States, numbered as they are met. State 0 is that of a network that is whole."""

    def __init__(self, rules: Rules, tables: RiskTables) -> None:
        self._rules, self._tables = rules, tables
        self.states = States(FailedSets.empty(), rules.at_rest())
        self.leaving: Vector = tables.leaving(self.states.down)
        """Each state's total rate of failures and repairs."""
        # The transitions that have been followed, in order of their keys
        self._keys = np.zeros(0, np.intp)
        self._targets = np.zeros(0, np.intp)
        self._interrupted = masks_of([], len(rules.members))

    def follow(self, sources: Numbers, risks: Numbers) -> tuple[Numbers, Masks]:
        """Where the failure or repair of each risk leads, and whom it may disrupt on the way."""
        keys = sources * len(self._rules.risks) + risks
        order = np.argsort(keys)  # Keys that are in order are found much faster.
        keys, sources, risks = keys[order], sources[order], risks[order]
        new = np.flatnonzero(np.append(self._keys, -1)[np.searchsorted(self._keys, keys)] != keys)
        if len(new):
            self._remember(keys[new], *self._step(sources[new], risks[new]))
        places = np.empty_like(order)
        places[order] = np.searchsorted(self._keys, keys)
        return self._targets[places], self._interrupted[places]

    def _remember(self, keys: Numbers, targets: Numbers, interrupted: Masks) -> None:
        keys = np.concatenate([self._keys, keys])
        order = np.argsort(keys, kind="stable")
        self._keys = keys[order]
        self._targets = np.concatenate([self._targets, targets])[order]
        self._interrupted = np.concatenate([self._interrupted, interrupted])[order]

    def _step(self, sources: Numbers, risks: Numbers) -> tuple[Numbers, Masks]:
        before = self.states.at(sources)
        down = before.down.toggled(risks)
        holdings, interrupted = self._rules.step(before.holdings, before.down, down)
        known, met = len(self.leaving), self.states.joined(States(down, holdings))
        firsts, numbers = distinct_rows([*met.down.risks, *met.holdings])
        self.states = met.at(firsts)
        self.leaving = np.append(self.leaving, self._tables.leaving(met.down[firsts[known:]]))
        return numbers[known:], interrupted
