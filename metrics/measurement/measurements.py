"""A run's counters and batches at one moment, in a form that can be weighted and merged."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmplsd.metrics.measurement.account import Account
from gmplsd.metrics.measurement.counters import CLASS_COLUMNS, Counters
from gmplsd.metrics.measurement.meter import MAX_BATCHES, Meter

Floats = NDArray[np.float64]


class Series(NamedTuple):
    """One class or connection: what happened, and each batch's Totals as a row.

    Under failure biasing the batches are weighted by likelihood ratios. The counters never are.
    """

    counters: Counters
    batches: Floats

    @classmethod
    def empty(cls) -> "Series":
        """The series of something that never served."""
        return cls(Counters(), np.zeros((0, CLASS_COLUMNS)))


@dataclass(slots=True)
class Measurements:
    """Every Series of a run. `batch_width` is infinite where batches are whole cycles."""

    classes: dict[str, Series] = field(default_factory=dict)
    connections: dict[str, Series] = field(default_factory=dict)
    batch_width: float = math.inf
    batches: int = 0

    @classmethod
    def of(cls, meter: Meter, now: int, connections: bool = True) -> "Measurements":
        """Read a meter. The last batch is the one still open."""
        meter.catch_up(now)

        def series(account: Account) -> Series:
            marks = np.concatenate([np.zeros(account.columns), account.marks, account.totals(now)])
            return Series(account.read(now), np.diff(marks.reshape(-1, account.columns), axis=0))

        classes = {name: series(account) for name, account in meter.classes.items()}
        wanted = meter.connections if connections else {}
        return cls(
            classes,
            {name: series(account) for name, account in wanted.items()},
            meter.batch_width,
            meter.batches + 1,
        )

    def merge(self, other: "Measurements") -> None:
        """Add an independent run of the same scenario.

        Its batches are dealt in turn onto MAX_BATCHES rows. Sums of independent batches are still
        independent, and neighbours stay neighbours.
        """
        rows = (self.batches + np.arange(other.batches)) % MAX_BATCHES
        self.batches += other.batches
        self.batch_width = min(self.batch_width, other.batch_width)
        for ours, theirs in ((self.classes, other.classes), (self.connections, other.connections)):
            for name, (counters, batches) in theirs.items():
                merged = np.zeros((min(self.batches, MAX_BATCHES), batches.shape[1]))
                np.add.at(merged, rows[: len(batches)], batches)
                if name in ours:
                    merged[: len(ours[name].batches)] += ours[name].batches
                    counters = counters + ours[name].counters
                ours[name] = Series(counters, merged)


class WeightedBatch:
    """One batch of biased cycles: each stretch of a meter's counts, times its likelihood ratio."""

    def __init__(self, meter: Meter, now: int) -> None:
        self._meter = meter
        self._accounts = list(meter.accounts())
        self._last = self._totals(now)
        self._sum = np.zeros(len(self._last))
        self.weight = 1.0

    def reweigh(self, now: int, weight: float) -> None:
        """Give `weight` to all that happens from `now` on."""
        totals = self._totals(now)
        # Subtract as integers: a float would lose a hit's milliseconds after centuries.
        steps = [new - old for new, old in zip(totals, self._last, strict=True)]
        self._sum += self.weight * np.array(steps, dtype=np.float64)
        self._last = totals
        self.weight = weight

    def close(self, now: int) -> Measurements:
        """End the batch."""
        self.reweigh(now, 1.0)
        ends = np.cumsum([account.columns for account in self._accounts])
        rows = iter(np.split(self._sum[np.newaxis], ends, axis=1))
        classes, connections = (
            {name: Series(account.read(now), next(rows)) for name, account in accounts.items()}
            for accounts in (self._meter.classes, self._meter.connections)
        )
        return Measurements(classes, connections, batches=1)

    def _totals(self, now: int) -> list[float]:
        self._meter.advance(now)
        return [total for account in self._accounts for total in account.totals(now)]
