"""Arrays of bit masks. They hold machine integers where those are wide enough, else Python's."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Masks = NDArray[Any]
Vector = NDArray[np.float64]
Numbers = NDArray[np.intp]
Flags = NDArray[np.bool_]

_MACHINE_BITS = 63
_BITS_OF_BYTE = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
_ONES_IN_BYTE = _BITS_OF_BYTE.sum(axis=1, dtype=np.uint8)


def mask_type(width: int) -> type:
    """The type of an array whose masks have so many places."""
    return np.int64 if width <= _MACHINE_BITS else object


def masks_of(masks: Iterable[int], width: int) -> Masks:
    """An array of masks that have so many places."""
    return np.array(list(masks), mask_type(width))


def lowest_places(masks: Masks) -> Numbers:
    """The first place of each mask. None may be empty."""
    lowest = masks & -masks
    if masks.dtype == object:
        return np.fromiter(map(int.bit_length, lowest), np.intp) - 1
    exponents: Numbers = np.frexp(lowest)[1].astype(np.intp)
    return exponents - 1


def sizes(masks: Masks) -> Numbers:
    """How many places each mask holds."""
    if masks.dtype == object:
        return np.fromiter(map(int.bit_count, masks), np.intp)
    ones: Numbers = _ONES_IN_BYTE[_as_bytes(masks, _MACHINE_BITS)].sum(axis=1, dtype=np.intp)
    return ones


def places_in(masks: Masks, width: int) -> tuple[Numbers, Numbers]:
    """Every place of every mask, mask by mask: the masks' positions, and the places."""
    octets = _as_bytes(masks, width)
    rows, columns = np.nonzero(octets)
    octet, bit = np.nonzero(_BITS_OF_BYTE[octets[rows, columns]])
    return rows[octet], 8 * columns[octet] + bit


def sums_by_place(masks: Masks, weights: Vector, width: int) -> Vector:
    """For each place, the total weight of the masks that hold it."""
    rows = np.flatnonzero(masks)
    weights = weights[rows]
    by_byte = [np.bincount(column, weights, 256) for column in _as_bytes(masks[rows], width).T]
    sums: Vector = np.einsum("ij,jk->ik", np.array(by_byte, float), _BITS_OF_BYTE)
    return sums.ravel()[:width]


def _as_bytes(masks: Masks, width: int) -> NDArray[np.uint8]:
    """A row for each mask, its lowest byte first."""
    length = (width + 7) // 8
    if masks.dtype == object:
        packed = b"".join([mask.to_bytes(length, "little") for mask in masks.tolist()])
        return np.frombuffer(packed, np.uint8).reshape(-1, length)
    return masks.astype("<i8").view(np.uint8).reshape(-1, 8)[:, :length]
