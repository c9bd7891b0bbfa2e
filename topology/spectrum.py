"""Spectrum: channels, blocks and sets of wavelengths.

On a flexible grid, each 12.5 GHz slot counts as a wavelength, and a lightpath takes a block of
adjacent ones. A fixed grid is the case in which every block is one wide.

A set of wavelengths is an int with bit w for wavelength w, since searches combine millions of
them. Only this module knows that. To mypy the set is a type of its own, which cannot be shifted.
"""

import re
from collections.abc import Iterable, Mapping, MutableMapping
from functools import lru_cache
from itertools import compress, repeat
from typing import TYPE_CHECKING, Self, cast

if TYPE_CHECKING:

    class Wavelengths:
        """A set of wavelengths: `|` is union, `&` intersection, `& ~` difference.

        `^` takes away a subset, and is quicker.
        """

        def __or__(self, other: Self) -> Self: ...
        def __and__(self, other: Self) -> Self: ...
        def __xor__(self, other: Self) -> Self: ...
        def __invert__(self) -> Self: ...
        def __bool__(self) -> bool: ...

else:
    Wavelengths = int

Channel = tuple[str, int]
"""A link, and a wavelength on it, counted from 0."""

Block = Channel | tuple[str, int, int]
"""Adjacent channels: a link, the first wavelength and, if there are several, how many."""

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


def block(link: str, first: int, width: int) -> Block:
    """The block of `width` channels from `first` up."""
    return (link, first) if width == 1 else (link, first, width)


def width_of(channels: Block) -> int:
    """How many channels a block has."""
    return channels[2] if len(channels) == 3 else 1


def wavelengths_of(channels: Block) -> Wavelengths:
    """The set of a block's wavelengths."""
    return _adjacent(channels[1]) if len(channels) == 2 else _adjacent(channels[1], channels[2])


@lru_cache(maxsize=16384)  # Every node holds such sets, and those of a wide grid are large.
def _adjacent(first: int, width: int = 1) -> Wavelengths:
    return (1 << width) - 1 << first  # type: ignore[return-value]


def channels_in(blocks: Iterable[Block]) -> list[Channel]:
    """Every channel of these blocks."""
    channels: list[Channel] = []
    for each in blocks:
        if len(each) == 2:
            channels.append(each)
        else:
            channels += zip(repeat(each[0]), range(each[1], each[1] + each[2]))
    return channels


def first_slots(wavelengths: Wavelengths, width: int) -> Wavelengths:
    """Where the blocks of this width start that lie wholly within a set."""
    bits: int = wavelengths  # type: ignore[assignment]
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        bits, covered = bits & bits >> step, covered + step
    return bits  # type: ignore[return-value]


def by_place(wavelengths: Wavelengths, width: int) -> list[Wavelengths]:
    """For each place in a block of this width, the starts that put it within a set."""
    bits: int = wavelengths  # type: ignore[assignment]
    return [bits >> place for place in range(width)]  # type: ignore[misc]


def window(wavelengths: range) -> Wavelengths:
    """The set of a range of adjacent wavelengths."""
    return (1 << len(wavelengths)) - 1 << wavelengths.start  # type: ignore[return-value]


def packed(sets: Iterable[Wavelengths], wavelengths: range) -> bytes:
    """A bitmap of these adjacent wavelengths, with a row of whole bytes for each set."""
    first, size, kept = wavelengths.start, (len(wavelengths) + 7) // 8, (1 << len(wavelengths)) - 1
    rows = cast(Iterable[int], sets)
    return b"".join([(each >> first & kept).to_bytes(size, "little") for each in rows])


def unpacked(row: bytes, first: int) -> Wavelengths:
    """The set in a row of a bitmap. The lowest bit of its first byte is wavelength `first`."""
    return int.from_bytes(row, "little") << first  # type: ignore[return-value]


def runs(wavelengths: Wavelengths) -> list[tuple[int, int]]:
    """The longest blocks that make up a set, each as its first wavelength and its width."""
    digits = f"{wavelengths:b}"[::-1]
    return [(run.start(), len(run[0])) for run in re.finditer("1+", digits)]


def fragmentation(free: Wavelengths) -> float:
    """The share of the free wavelengths that lie outside their widest block; 0 if none is free."""
    return 1 - max(map(len, f"{free:b}".split("0"))) / count(free) if free else 0.0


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
