"""The channels that backups share, and those that the failure of each risk would call on."""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Network
from gmplsd.topology.spectrum import EMPTY, Channel, Wavelengths, unpacked

_Bitmap = NDArray[np.uint8]
_GROWTH = 4  # bytes, beyond those needed


class SharedChannels:
    """A bitmap of channels for each risk, with a row for each link and 8 wavelengths to a byte.

    Every request reads those of all its risks, so they span only the spectrum that is shared.
    """

    def __init__(self, network: Network) -> None:
        self._rows = {link: row for row, link in enumerate(network.links)}
        self._columns = range(0)
        self._shared: _Bitmap = np.zeros((len(self._rows), 0), np.uint8)
        self._called: dict[Risk, _Bitmap] = {}

    def not_called_by(self, risks: Iterable[Risk]) -> dict[str, Wavelengths]:
        """By link, the shared wavelengths that none of these risks would call on."""
        if not self._columns:
            return dict.fromkeys(self._rows, EMPTY)
        called = np.zeros_like(self._shared)
        for risk in self._called.keys() & risks:
            called |= self._called[risk]
        rows = (self._shared & ~called).view(f"V{len(self._columns)}").ravel().tolist()
        return dict(
            zip(self._rows, map(unpacked, rows, repeat(8 * self._columns.start)), strict=True)
        )

    def add(self, channels: Sequence[Channel], risks: Iterable[Risk]) -> None:
        """Enter the channels of a backup, which a failure of any of these risks calls on."""
        self._span([wavelength // 8 for _, wavelength in channels])
        places, bits = self._locate(channels)
        np.bitwise_or.at(self._shared, places, bits)
        for risk in risks:
            if risk not in self._called:
                self._called[risk] = np.zeros(self._shared.shape, np.uint8)
            np.bitwise_or.at(self._called[risk], places, bits)

    def remove(
        self, channels: Sequence[Channel], risks: Iterable[Risk], unused: Sequence[Channel]
    ) -> None:
        """Undo `add`. The `unused` channels have no other sharer."""
        places, bits = self._locate(channels)
        for risk in risks:  # Sharers have no risk in common, so only this one called on them.
            np.bitwise_and.at(self._called[risk], places, ~bits)
        places, bits = self._locate(unused)
        np.bitwise_and.at(self._shared, places, ~bits)

    def _locate(
        self, channels: Sequence[Channel]
    ) -> tuple[tuple[NDArray[np.intp], NDArray[np.intp]], _Bitmap]:
        rows = np.array([self._rows[link] for link, _ in channels], np.intp)
        columns, bits = np.divmod(np.array([wavelength for _, wavelength in channels], np.intp), 8)
        return (rows, columns - self._columns.start), (1 << bits).astype(np.uint8)

    def _span(self, columns: Sequence[int]) -> None:
        """Widen the bitmaps, if they lack any of these bytes."""
        low, high = min(columns), max(columns) + 1
        old = self._columns or range(low, low)
        before = min(old.start - low + _GROWTH, old.start) if low < old.start else 0
        after = high - old.stop + _GROWTH if high > old.stop else 0
        if before or after:
            self._columns = range(old.start - before, old.stop + after)
            self._shared = np.pad(self._shared, ((0, 0), (before, after)))
            for risk, called in self._called.items():
                self._called[risk] = np.pad(called, ((0, 0), (before, after)))
