"""A run's counters and batches at one moment, in a form that can be merged with another's."""

import math
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from gmplsd.metrics.measurement.account import Account
from gmplsd.metrics.measurement.counters import CLASS_COLUMNS, Counters
from gmplsd.metrics.measurement.meter import MAX_BATCHES, Meter

Floats = NDArray[np.float64]
_Key = TypeVar("_Key")


class Series(NamedTuple):
    """The series of one class or connection: its counters, and each batch's Totals as a row.

    Under failure biasing the batches are weighted by likelihood ratios. The counters never are.
    """

    counters: Counters
    batches: Floats

    @classmethod
    def empty(cls) -> "Series":
        """The series of something that never served."""
        return cls(Counters(), np.zeros((0, CLASS_COLUMNS)))


class OutageSize(NamedTuple):
    """The most that one more outage could add to a connection's batches."""

    down: float
    disruptions: float
    weighted: bool = True


@dataclass(slots=True)
class Measurements:
    """The Series of a run. `batch_width` is infinite where batches are independent samples."""

    classes: dict[str, Series] = field(default_factory=dict)
    connections: dict[str, Series] = field(default_factory=dict)
    batch_width: float = math.inf
    batches: int = 0
    outage_sizes: Mapping[str, OutageSize] | None = None
    """By class, in a run whose outages are weighted."""
    rates: dict[tuple[str, str], Series] = field(default_factory=dict)
    """By class and rate, the dynamic requests of a class that has several rates."""

    def outage_size(self, service: str, outage: float) -> OutageSize:
        """The OutageSize of a connection in this class that a repair keeps dark for `outage`."""
        if self.outage_sizes is None:
            return OutageSize(outage, 1.0, weighted=False)
        outage_size = self.outage_sizes.get(service, OutageSize(0.0, 0.0))
        return outage_size if outage else outage_size._replace(down=0.0)

    @classmethod
    def of(cls, meter: Meter, now: int, only: Iterable[str] | None = None) -> "Measurements":
        """Read a meter's classes and its connections, or `only` some. The last batch is open."""
        meter.catch_up(now)

        def series(account: Account) -> Series:
            ends = np.array(account.marks + array("d", account.totals(now)))
            batches = ends.reshape(-1, account.columns)
            batches[1:] = batches[1:] - batches[:-1]
            return Series(account.read(now), batches)

        classes = {name: series(account) for name, account in meter.classes.items()}
        wanted = meter.connections if only is None else only
        return cls(
            classes,
            {name: series(meter.connections[name]) for name in wanted},
            meter.batch_width,
            meter.batches + 1,
            rates={
                (name, rate): series(account)
                for name, by_rate in meter.rates.items()
                for rate, account in by_rate.items()
            },
        )

    def merge(self, other: "Measurements") -> None:
        """Add an independent run of the same scenario.

        Its batches are dealt in turn onto MAX_BATCHES rows. Sums of independent batches are still
        independent, and neighbours stay neighbours.
        """
        rows = (self.batches + np.arange(other.batches)) % MAX_BATCHES
        self.batches += other.batches
        self.outage_sizes = other.outage_sizes
        self.batch_width = min(self.batch_width, other.batch_width)
        self._deal(self.classes, other.classes, rows)
        self._deal(self.connections, other.connections, rows)
        self._deal(self.rates, other.rates, rows)

    def requests(self, service: str, rate: str | None = None) -> Series:
        """A class's dynamic requests of one rate, or else all, each weighted by its rate."""
        by_rate = {
            float(its_rate): series
            for (name, its_rate), series in self.rates.items()
            if name == service and rate in (None, its_rate)
        }
        if not by_rate:
            return Series.empty()
        batches = self.classes[service].batches.copy()
        batches[:, 1:] = 0  # Its service stays, to show which batches were in a warm-up.
        for gigabits, series in by_rate.items():
            batches[: len(series.batches)] += series.batches * (gigabits / max(by_rate))
        return Series(sum((each.counters for each in by_rate.values()), Counters()), batches)

    def _deal(
        self, ours: dict[_Key, Series], theirs: dict[_Key, Series], rows: NDArray[np.int64]
    ) -> None:
        for name, (counters, batches) in theirs.items():
            merged = np.zeros((min(self.batches, MAX_BATCHES), batches.shape[1]))
            np.add.at(merged, rows[: len(batches)], batches)
            if name in ours:
                merged[: len(ours[name].batches)] += ours[name].batches
                counters = counters + ours[name].counters
            ours[name] = Series(counters, merged)
