"""Sets of wavelengths or slots as the bitmaps of TE LSAs, and back."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from gmplsd.protocol.codec.ospf.bodies import MAX_BITMAP, FrequencyBitmap, LabelBitmap
from gmplsd.protocol.interface.grid import LOW_EDGE, label_of, wavelength_of
from gmplsd.topology.spectrum import Wavelengths, ascending

Bitmap = LabelBitmap | FrequencyBitmap


def label_bitmaps(wavelengths: Wavelengths, size: int) -> tuple[LabelBitmap, ...]:
    """Some wavelengths of a fixed grid (RFC 7579 §2.6.3)."""
    parts = _parts(wavelengths, size)
    return tuple(LabelBitmap(label_of(first), count, places) for first, count, places in parts)


def frequency_bitmaps(slots: Wavelengths, size: int) -> tuple[FrequencyBitmap, ...]:
    """Some slots of a flexible grid. The frequency between two of them is free too."""
    bitmaps = []
    for first, count, places in _parts(slots, size):
        between = (2 * one + 1 for one, other in pairwise(places) if other == one + 1)
        members = tuple(sorted([*(2 * place for place in places), *between]))
        bitmaps.append(FrequencyBitmap(size, LOW_EDGE + 2 * first + 1, 2 * count - 1, members))
    return tuple(bitmaps)


def wavelengths_in(bitmaps: Iterable[Bitmap]) -> list[int]:
    """The wavelengths or slots of our grids that bitmaps name."""
    found: list[int] = []
    for bitmap in bitmaps:
        if isinstance(bitmap, FrequencyBitmap):
            edges = (bitmap.start + place - 1 - LOW_EDGE for place in bitmap.members)
            found += (edge // 2 for edge in edges if edge >= 0 and edge % 2 == 0)
        elif (first := wavelength_of(bitmap.base)) is not None:
            found += (first + place for place in bitmap.members)
    return found


def _parts(wavelengths: Wavelengths, size: int) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """For each bitmap: its first wavelength, how many it covers, and its members' places."""
    members = ascending(wavelengths)
    for first in range(0, size, MAX_BITMAP):
        places = tuple(each - first for each in members if first <= each < first + MAX_BITMAP)
        yield first, min(MAX_BITMAP, size - first), places
