"""Bit masks: sets of risks or of members, with bit n for the one in place n."""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import or_
from typing import TypeVar

Item = TypeVar("Item")


def bits(mask: int) -> list[int]:
    """The positions of a mask's ones, lowest first."""
    places = []
    while mask:
        places.append(highest := mask.bit_length() - 1)
        mask ^= 1 << highest
    return places[::-1]


def union(masks: Iterable[int]) -> int:
    """The mask of everything in any of `masks`."""
    return reduce(or_, masks, 0)


def first_places(count: int) -> int:
    """The mask of places 0 to `count` − 1."""
    return (1 << count) - 1


def lowest_bit(mask: int) -> int:
    """The mask of the first place in `mask` alone."""
    return mask & -mask


def those(items: Iterable[Item], test: Callable[[Item], object]) -> int:
    """The mask of the items that pass a test."""
    return union(1 << place for place, item in enumerate(items) if test(item))


def transpose(masks: Iterable[int], width: int) -> list[int]:
    """For each of `width` bits, the mask of the places in `masks` that have it."""
    columns = [0] * width
    for place, mask in enumerate(masks):
        for bit in bits(mask):
            columns[bit] |= 1 << place
    return columns
