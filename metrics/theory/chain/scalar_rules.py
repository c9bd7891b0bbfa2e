"""Rules that are written for one state at a time, and applied once to each distinct case."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, starmap
from typing import Any, Generic, TypeVar

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Flags, Masks, Numbers, masks_of
from gmplsd.metrics.theory.chain.down_sets import DownSet, DownSets
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.numbering import Numbering, distinct_rows
from gmplsd.metrics.theory.chain.rules import Holdings, Rules
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.risks import Risks

Holding = TypeVar("Holding", bound=Hashable)

Damage = tuple[int, ...]
"""All that the rules need to know of one set of failed risks. Many sets do the same damage."""


class ScalarRules(Rules, Generic[Holding]):
    """Rules with holdings of any type, which the chain knows by number. `idle` is that at rest."""

    def __init__(
        self, risks: Risks, members: Sequence[Exposure], irregular: int, idle: Holding
    ) -> None:
        super().__init__(risks, members, irregular)
        self.idle = idle
        self._numbers = Numbering[Holding]()

    @abstractmethod
    def damage(self, down: FailedSets) -> Sequence[Masks]:
        """Each part of `Damage`, for all of these sets."""

    @abstractmethod
    def next(self, holding: Holding, before: Damage, now: Damage) -> tuple[Holding, int]:
        """`step`, for one state."""

    @abstractmethod
    def down_set(self, holding: Holding, damage: Damage) -> DownSet:
        """`down_sets`, for one state."""

    @abstractmethod
    def is_history_free(self, holding: Holding) -> bool:
        """`are_history_free`, for one state."""

    def at_rest(self) -> Holdings:
        return (self._numbers.of([self.idle]),)

    def step(
        self, holdings: Holdings, before: FailedSets, down: FailedSets
    ) -> tuple[Holdings, Masks]:
        cases, case = self._cases(holdings, self.damage(before), self.damage(down))
        outcomes = list(starmap(self.next, cases))
        after = self._numbers.of(holding for holding, _ in outcomes)
        interrupted = masks_of((members for _, members in outcomes), len(self.members))
        return (after[case],), interrupted[case]

    def down_sets(self, holdings: Holdings, down: FailedSets) -> DownSets:
        cases, case = self._cases(holdings, self.damage(down))
        return DownSets.of(list(starmap(self.down_set, cases)), len(self.members)).at(case)

    def are_history_free(self, holdings: Holdings, down: FailedSets) -> Flags:
        known = list(self._numbers)
        return np.array([self.is_history_free(known[number]) for number in holdings[0]], bool)

    def _cases(
        self, holdings: Holdings, *damages: Sequence[Masks]
    ) -> tuple[Iterator[tuple[Any, ...]], Numbers]:
        """Each distinct holding and its `Damage`s, and for every state the number of its case."""
        firsts, case = distinct_rows([*holdings, *chain(*damages)])
        held = map(list(self._numbers).__getitem__, holdings[0][firsts].tolist())
        done = (zip(*(part[firsts].tolist() for part in each), strict=True) for each in damages)
        return zip(held, *done, strict=True), case
