"""Sets of failed risks, many at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmplsd.metrics.theory.chain.arrays import Flags, Masks, Numbers, Vector, masks_of

NO_RISK = -1
"""Pads a short set. As an index it finds the entry that `by_risk` adds at the end of a table."""


def by_risk(values: Iterable[float], neutral: float = 0.0) -> Vector:
    """A table of one number for each risk."""
    return np.array([*values, neutral])


def masks_by_risk(masks: Iterable[int], width: int) -> Masks:
    """A table of one mask for each risk."""
    return masks_of([*masks, 0], width)


@dataclass(frozen=True, slots=True)
class FailedSets:
    """Sets of risks. Each is a column of `risks`, in ascending order after its padding."""

    risks: Numbers

    @classmethod
    def empty(cls) -> "FailedSets":
        """One set, with nothing in it."""
        return cls(np.array([[NO_RISK]]))

    def __getitem__(self, which: Numbers) -> "FailedSets":
        return FailedSets(self.risks.take(which, axis=1))

    def __add__(self, more: "FailedSets") -> "FailedSets":
        (depth, count), (its_depth, its_count) = self.risks.shape, more.risks.shape
        risks = np.full((max(depth, its_depth), count + its_count), NO_RISK)
        risks[-depth:, :count], risks[-its_depth:, count:] = self.risks, more.risks
        return FailedSets(risks)

    def sizes(self) -> Numbers:
        """How many risks each set has."""
        sizes: Numbers = np.count_nonzero(self.risks != NO_RISK, axis=0)
        return sizes

    def hold(self, risks: Numbers) -> Flags:
        """Whether each set holds its own one of these risks."""
        held: Flags = np.logical_or.reduce(self.risks == risks)
        return held

    def toggled(self, risks: Numbers) -> "FailedSets":
        """Each set once its own one of these risks has failed, or has been repaired."""
        others = np.where(self.risks == risks, NO_RISK, self.risks)
        after = np.sort(np.vstack([others, np.where(self.hold(risks), NO_RISK, risks)]), axis=0)
        padding = np.count_nonzero((after[:-1] == NO_RISK).all(axis=1))
        return FailedSets(after[padding:])

    def fold(self, operation: np.ufunc, table: NDArray[Any]) -> NDArray[Any]:
        """For each set, its risks' entries in a table, combined."""
        combined: NDArray[Any] = operation.reduce(table[self.risks])
        return combined

    def masks(self) -> list[int]:
        """Each set as a mask."""
        width = int(self.risks.max(initial=0)) + 1
        alone = masks_by_risk((1 << risk for risk in range(width)), width)
        masks: list[int] = self.strike(alone).tolist()
        return masks

    def strike(self, table: Masks) -> Masks:
        """For each set, the union of its risks' masks."""
        return self.fold(np.bitwise_or, table)
