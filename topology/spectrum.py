"""Spectrum: channels, sets of wavelengths, and their overlap.

A set of wavelengths is an int with bit w for wavelength w, since searches combine millions of
them. Only this module knows that. To mypy the set is a type of its own, which cannot be shifted.
"""

from collections.abc import Iterable, Mapping, MutableMapping
from itertools import compress
from typing import TYPE_CHECKING, Self, cast

if TYPE_CHECKING:

    class Wavelengths:
        """A set of wavelengths: `|` is union, `&` intersection, `& ~` difference."""

        def __or__(self, other: Self) -> Self: ...
        def __and__(self, other: Self) -> Self: ...
        def __invert__(self) -> Self: ...
        def __bool__(self) -> bool: ...

else:
    Wavelengths = int

Channel = tuple[str, int]
"""A link, and a wavelength on it, counted from 0."""

Occupancy = Mapping[str, Wavelengths]
"""A set of wavelengths for each link. A link that is left out has none."""

EMPTY = cast(Wavelengths, 0)

_DIGITS = bytes.maketrans(b"01", b"\0\1")


def only(wavelength: int) -> Wavelengths:
    """The set of one wavelength."""
    return 1 << wavelength  # type: ignore[return-value]


def grid(size: int) -> Wavelengths:
    """All the wavelengths of a fibre that has so many."""
    return (1 << size) - 1  # type: ignore[return-value]


def set_of(wavelengths: Iterable[int]) -> Wavelengths:
    """The set of these wavelengths."""
    return union(map(only, wavelengths))


def union(sets: Iterable[Wavelengths]) -> Wavelengths:
    """The wavelengths that are in any of these sets."""
    found = EMPTY
    for each in sets:
        found |= each
    return found


def lowest(wavelengths: Wavelengths) -> int:
    """The lowest of a set that is not empty."""
    bits: int = wavelengths  # type: ignore[assignment]
    return (bits & -bits).bit_length() - 1


def highest(wavelengths: Wavelengths) -> int:
    """The highest of a set that is not empty."""
    bits: int = wavelengths  # type: ignore[assignment]
    return bits.bit_length() - 1


def count(wavelengths: Wavelengths) -> int:
    """How many a set holds."""
    bits: int = wavelengths  # type: ignore[assignment]
    return bits.bit_count()


def ascending(wavelengths: Wavelengths) -> list[int]:
    """The members of a set, the lowest first."""
    digits = f"{wavelengths:b}".encode().translate(_DIGITS)
    return list(compress(range(len(digits)), digits[::-1]))


def commonest(among: Wavelengths, sets: Iterable[Wavelengths]) -> Wavelengths:
    """Those of `among` that are in the most of `sets`.

    All wavelengths are counted at once: `digits[k]` holds those whose count has the binary digit k.
    """
    digits: list[int] = []
    for each in sets:
        carry: int = each & among  # type: ignore[assignment]
        for place, digit in enumerate(digits):
            if not carry:
                break
            digits[place], carry = digit ^ carry, digit & carry
        if carry:
            digits.append(carry)
    for holders in reversed(cast(list[Wavelengths], digits)):
        among = among & holders or among
    return among


def occupy(occupancy: MutableMapping[str, Wavelengths], channels: Iterable[Channel]) -> None:
    """Add channels to an occupancy."""
    for link, wavelength in channels:
        occupancy[link] = occupancy.get(link, EMPTY) | only(wavelength)


def with_channels(occupancy: Occupancy, channels: Iterable[Channel]) -> dict[str, Wavelengths]:
    """A copy of an occupancy, with these channels added."""
    occupy(copy := dict(occupancy), channels)
    return copy


def vacate(occupancy: MutableMapping[str, Wavelengths], channels: Iterable[Channel]) -> None:
    """Take channels out of an occupancy that has their links."""
    for link, wavelength in channels:
        occupancy[link] &= ~only(wavelength)


def overlap(first: Iterable[Channel], second: Iterable[Channel]) -> bool:
    """Whether light on the first channels would collide with light on the second."""
    return not set(first).isdisjoint(second)
