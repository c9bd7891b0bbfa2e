"""The counters of a class or a connection. Times are integer nanoseconds."""

from bisect import bisect_left
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from gmplsd.metrics.measurement.percentiles import Durations, Percentiles
from gmplsd.topology.timing import MILLISECOND, SECOND

OUTCOMES = ("recovered", "on_backup", "no_backup", "exhausted")

RECOVERY_BUCKETS = tuple(
    milliseconds * MILLISECOND
    for milliseconds in (
        1, 2, 5, 7, 10, 15, 20, 30, 40, 50, 75, 100, 150, 200, 500, 1_000, 2_000, 5_000, 30_000,
    )
)  # fmt: skip
"""Inclusive upper bounds of the recovery-time histogram. One more bucket holds the rest."""


class Totals(NamedTuple):
    """The sums whose ratios are the report's figures. A connection needs only the first three."""

    service: float
    down: float
    disruptions: float
    hits: float
    recovering: float
    requests: float
    unserved: float
    on_backup: float
    checking: float
    offered: float
    refused: float


CLASS_COLUMNS = len(Totals._fields)
CONNECTION_COLUMNS = 3


@dataclass
class Counters:
    """Exact counts since the start. None of them ever falls."""

    service: int = 0
    down: int = 0
    disruptions: int = 0
    hits: int = 0
    recovering: int = 0  # the dark time of all hits
    late: int = 0  # stretches of darkness with no excuse that passed the recovery limit
    worst_recovery: int = 0  # the longest stretch with no excuse
    preempted: int = 0
    reversions: int = 0
    checking: int = 0
    offered: int = 0
    refused: int = 0
    outcomes: dict[str, int] = field(default_factory=lambda: dict.fromkeys(OUTCOMES, 0))
    histogram: list[int] = field(default_factory=lambda: [0] * (len(RECOVERY_BUCKETS) + 1))
    """Hits by RECOVERY_BUCKETS; not cumulative."""
    durations: Durations | None = None
    """The dark times of a class's hits, for its percentiles."""
    crankbacks: int = 0

    @property
    def requests(self) -> int:
        """Recovery requests, whatever their outcome."""
        return sum(self.outcomes.values())

    def hit(self, duration: int) -> None:
        """Count an interruption that its own recovery ended."""
        self.hits += 1
        self.recovering += duration
        self.histogram[bisect_left(RECOVERY_BUCKETS, duration)] += 1

    def percentiles(self) -> Percentiles | None:
        """Those of its hits; None if it has had some that an earlier release did not time."""
        timed = self.durations
        return timed.percentiles(SECOND) if timed and timed.count == self.hits else None

    def totals(self) -> Totals:
        """The sums that figures are made of."""
        outcomes = self.outcomes
        return Totals(
            self.service,
            self.down,
            self.disruptions,
            self.hits,
            self.recovering,
            self.requests,
            outcomes["no_backup"] + outcomes["exhausted"],
            outcomes["on_backup"],
            self.checking,
            self.offered,
            self.refused,
        )

    def copy(self) -> "Counters":
        """Counters that share nothing with these."""
        copy = Counters(**vars(self))
        copy.outcomes, copy.histogram = dict(self.outcomes), self.histogram[:]
        copy.durations = self.durations and self.durations.copy()
        return copy

    def __add__(self, other: "Counters") -> "Counters":
        """The counters of two runs together."""
        total = Counters(**{name: getattr(self, name) + getattr(other, name) for name in _SUMS})
        total.worst_recovery = max(self.worst_recovery, other.worst_recovery)
        total.outcomes = {key: self.outcomes[key] + other.outcomes[key] for key in OUTCOMES}
        total.histogram = [a + b for a, b in zip(self.histogram, other.histogram, strict=True)]
        if self.durations or other.durations:
            total.durations = (self.durations or Durations()) + (other.durations or Durations())
        return total


_SUMS = tuple(counter.name for counter in fields(Counters) if counter.type is int)
