"""The running counters of one class or connection, and their history in batches."""

import sys
from array import array
from collections.abc import Iterable

from gmplsd.metrics.measurement.counters import CONNECTION_COLUMNS, Counters


class Account:
    """Counters that accrue time for `serving` connections, of which `dark` have no light."""

    __slots__ = ("columns", "counters", "dark", "marks", "serving", "since")

    def __init__(self, columns: int, batches: int = 0) -> None:
        self.counters = Counters()
        self.serving = 0
        self.dark = 0
        self.since = 0
        self.columns = columns
        self.marks = array("d", [0.0]) * (columns * batches)
        """The totals at the end of each batch, row after row."""

    def accrue(self, now: int) -> None:
        """Bring the time counters up to `now`. Call it before `serving` or `dark` changes."""
        elapsed = now - self.since
        self.since = now
        self.counters.service += self.serving * elapsed
        self.counters.down += self.dark * elapsed

    def totals(self, now: int) -> tuple[float, ...]:
        """The first `columns` of the Totals at `now`."""
        self.accrue(now)
        counters = self.counters
        if self.columns == CONNECTION_COLUMNS:
            return counters.service, counters.down, counters.disruptions
        return counters.totals()

    def read(self, now: int) -> Counters:
        """A copy of the counters at `now`."""
        self.accrue(now)
        return self.counters.copy()

    def mark(self, now: int) -> None:
        """End a batch."""
        self.marks.extend(self.totals(now))

    def widen(self, factor: int) -> None:
        """Join every `factor` batches into one."""
        marks, columns = self.marks, self.columns
        self.marks = array("d")
        for end in range(factor * columns, len(marks) + 1, factor * columns):
            self.marks += marks[end - columns : end]

    def restore(self, now: int, counters: Counters, marks: bytes) -> None:
        """Count on from these counters and this history."""
        self.counters, self.marks, self.since = (
            counters.copy(),
            _little_endian(array("d", marks)),
            now,
        )


def pack_marks(marks: Iterable[float]) -> bytes:
    """Marks as they are saved."""
    return _little_endian(array("d", marks)).tobytes()


def _little_endian(marks: "array[float]") -> "array[float]":
    if sys.byteorder == "big":
        marks.byteswap()
    return marks
