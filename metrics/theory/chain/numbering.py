"""Numbers for the distinct things among many, in the order that they first come."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gmplsd.metrics.theory.chain.arrays import Numbers

Key = TypeVar("Key", bound=Hashable)


class Numbering(dict[Key, int]):
    """Things numbered from 0, in the order that they were first looked up."""

    def __missing__(self, key: Key) -> int:
        number = self[key] = len(self)
        return number

    def of(self, keys: Iterable[Key]) -> Numbers:
        """The number of each."""
        return np.fromiter(map(self.__getitem__, keys), np.intp)


def distinct_rows(columns: Sequence[NDArray[Any]]) -> tuple[Numbers, Numbers]:
    """For a table of integers: where each distinct row first comes, and the number of every row."""
    # The columns are the digits of one key. Where it would overflow, ranks stand in for values.
    keys, span = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        digits = Numbering[int]().of(column) if column.dtype == object else column
        digits = digits - digits.min(initial=0)
        if span * (base := int(digits.max(initial=0)) + 1) >= 2**63:
            keys, digits, span, base = _ranks(keys), _ranks(digits), len(keys), len(keys)
        keys, span = keys * base + digits, span * base
    ranks = _ranks(keys)
    firsts = first_of_each(ranks)
    numbers = np.empty_like(firsts)
    numbers[ranks[firsts]] = np.arange(len(firsts))
    return firsts, numbers[ranks]


def first_of_each(numbers: Numbers) -> Numbers:
    """The positions at which a number comes for the first time. None is large, or negative."""
    positions = np.arange(len(numbers))
    firsts = np.full(numbers.max(initial=0) + 1, len(numbers))
    np.minimum.at(firsts, numbers, positions)
    return np.flatnonzero(firsts[numbers] == positions)


def _ranks(values: NDArray[Any]) -> Numbers:
    return np.unique(values, return_inverse=True)[1]
