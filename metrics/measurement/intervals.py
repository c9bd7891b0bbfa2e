"""Figures and their intervals, from batch means. docs/sampling.md gives the reasoning."""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gmplsd.metrics.measurement.counters import Totals
from gmplsd.metrics.measurement.measurements import Floats, OutageSize, Series
from gmplsd.topology.timing import SECOND, YEAR

ENOUGH_EVENTS = 10
FEWEST_BATCHES = 8
# In units of the network's memory: the width that batches are joined to, and the least that will do
WANTED_WIDTH = 20
LEAST_WIDTH = 5
MOST_SURPLUS = 1 / 40  # with fewer samples than 40 in a figure, their scatter shows

_COLUMN = {name: index for index, name in enumerate(Totals._fields)}


@dataclass(frozen=True, slots=True)
class Estimate:
    """A measured figure, with what is needed for its interval at any confidence."""

    value: float | None = None
    error: float = 0.0  # the standard error
    freedom: int = 0  # degrees of freedom; with none there is no interval
    unseen: float = 0.0  # how much one more event, of a kind not yet seen, could add
    unseen_below: float = 0.0  # and how much it could take away
    ceiling: float = math.inf
    few_events: bool = True
    few_trials: bool = True  # even the chances for an event were few
    mirrored: bool = False  # the rare event is the one that this share leaves out
    exact: bool = False  # nothing was random, so another run would give the same
    event: float = 0.0  # how much one event of one connection adds
    # What each batch adds to the error
    residuals: Floats = field(default_factory=lambda: np.zeros(0), compare=False)

    def interval(self, alpha: float = 0.05) -> tuple[float, float] | None:
        """The range that misses the true value with probability `alpha`."""
        if self.value is None or self.freedom < 1:
            return None
        value = 1 - self.value if self.mirrored else self.value
        spread = student(self.freedom, alpha) * self.error / value if value > 0 else 0.0
        missed = -math.log(alpha / 2)  # so many expected events can all fail to come
        # Sums of rare events are skewed: a gamma law below (Wilson and Hilferty), and above, the
        # likelihood bound of a Poisson sum of exponentials, which is symmetric in the logarithm.
        low = min(value * max(0.0, 1 - spread / 3) ** 3, value - missed * self.unseen_below)
        high = max(value * math.exp(min(spread, 100)), value + missed * self.unseen)
        low, high = max(low, 0.0), min(high, self.ceiling)
        if self.mirrored:
            low, high = 1 - high, 1 - low
        return min(low, self.value), max(high, self.value)

    @property
    def precision(self) -> float | None:
        """The longer arm of the 95% interval, relative to the value."""
        interval = self.interval()
        if interval is None or not self.value:
            return None
        return max(interval[1] - self.value, self.value - interval[0]) / self.value


@lru_cache(maxsize=1024)
def student(freedom: int, alpha: float) -> float:
    """The value that Student's t exceeds, on either side, with probability `alpha`."""
    from scipy.special import stdtrit  # scipy is slow to load

    return -float(stdtrit(freedom, alpha / 2))


class _Ratio(NamedTuple):
    """A ratio of sums, its standard error, and the degrees of freedom."""

    value: float
    error: float
    freedom: int
    residuals: Floats


def _ratio(top: Floats, bottom: Floats) -> _Ratio:
    """The ratio of two sums, with its standard error by the delta method."""
    total = float(bottom.sum())
    value = float(top.sum()) / total
    freedom = int(np.count_nonzero(bottom)) - 1
    residuals = top - value * bottom
    variance = float(residuals @ residuals) * (freedom + 1) / max(freedom, 1)
    return _Ratio(value, math.sqrt(variance) / total, freedom, residuals / total)


class Estimator:
    """An estimator of the figures of one class or connection.

    `memory` comes from Scales. `simultaneous` is how many of its connections may go down together.
    """

    def __init__(
        self,
        series: Series,
        batch_width: float,
        memory: float,
        outage_size: OutageSize,
        simultaneous: int = 1,
    ) -> None:
        self._counts = series.counters.totals()
        self._outage_size = outage_size
        self._simultaneous = simultaneous
        self._random = memory > 0
        batches = series.batches
        most = max(1, len(batches) // FEWEST_BATCHES)
        join = min(most, max(1, math.ceil(WANTED_WIDTH * memory / batch_width)))
        if join > 1:
            starts = np.arange(len(batches) // join) * join
            batches = np.add.reduceat(batches, starts)
        self._batches = batches
        self._too_short = join * batch_width < LEAST_WIDTH * memory or len(batches) < FEWEST_BATCHES

    def unavailability(self) -> Estimate:
        """The share of service time that was dark."""
        down, service = self._column("down"), self._column("service")
        if not (served := float(service.sum())):
            return Estimate()
        ratio = _ratio(down, service)
        if not self._outage_size.down:
            few = self._are_few(down, self._counts.hits + self._counts.disruptions)
            return self._estimate(ratio, 0.0, few, ceiling=1.0)
        # Hits say nothing of outages, which may be a million times longer.
        few = self._are_few(self._column("disruptions"), self._counts.disruptions)
        unseen = self._outage_size.down * (self._simultaneous if few else 1) / served
        estimate = self._outages(ratio, unseen, few or ratio.value < 4 * unseen, ceiling=1.0)
        return replace(estimate, event=self._outage_size.down / served)

    def disruptions_per_year(self) -> Estimate:
        """Disruptions in a year of one connection's service."""
        disruptions, years = self._column("disruptions"), self._column("service") / YEAR
        if not years.any():
            return Estimate()
        few = self._are_few(disruptions, self._counts.disruptions)
        unseen = (
            self._outage_size.disruptions * (self._simultaneous if few else 1) / float(years.sum())
        )
        estimate = self._outages(_ratio(disruptions, years), unseen, few)
        return replace(estimate, event=self._outage_size.disruptions / float(years.sum()))

    def share(self, part: str, whole: str) -> Estimate:
        """The share of the events in one column of Totals that are also in another."""
        top, bottom = self._column(part), self._column(whole)
        if not bottom.any():
            return Estimate()
        count, tried = getattr(self._counts, part), getattr(self._counts, whole)
        value = float(top.sum() / bottom.sum())
        mirrored = value > 0.5
        if mirrored:
            top, count = bottom - top, tried - count
        trials = self._events(bottom, tried)
        few = self._are_few(top, count)
        # What one more event would weigh, beside a trial. Both weigh 1 in a plain run.
        weight = max(self._outage_size.disruptions, float(top.sum()) / max(count, 1))
        unseen = weight / float(bottom.sum()) * (tried / trials if few else 1)
        estimate = self._estimate(_ratio(top, bottom), unseen, few, ceiling=1.0)
        few_trials = self._too_short or trials < ENOUGH_EVENTS
        return replace(
            estimate,
            value=value,
            mirrored=mirrored,
            few_trials=few_trials,
            event=weight / float(bottom.sum()),
            residuals=-estimate.residuals if mirrored else estimate.residuals,
        )

    def mean_seconds(self, time: str, events: str) -> Estimate:
        """The mean time in one column of Totals for each event in another."""
        seconds, counts = self._column(time) / SECOND, self._column(events)
        if not counts.any():
            return Estimate()
        ratio = _ratio(seconds, counts)
        trials = self._events(counts, getattr(self._counts, events))
        # Times that were all alike do not prove that a rarer recovery would be alike too.
        unseen = ratio.value / trials
        estimate = self._estimate(ratio, unseen, trials < ENOUGH_EVENTS, below=unseen)
        return replace(estimate, few_trials=estimate.few_events)

    def effective_batches(self) -> float:
        """How many batches of equal weight the dark time is worth (Kish's effective size)."""
        down = self._column("down")
        return float(down.sum() ** 2 / (down @ down)) if down.any() else 0.0

    def _column(self, name: str) -> Floats:
        return self._batches[:, _COLUMN[name]]

    def _are_few(self, column: Floats, count: float) -> bool:
        return count < ENOUGH_EVENTS or self._events(column, count) < ENOUGH_EVENTS

    def _events(self, column: Floats, count: float) -> float:
        """How many independent events a column is worth: one cut may make a hundred counts."""
        service = self._column("service")
        value, error, *_ = _ratio(column, service if service.any() else np.ones(len(service)))
        return max(1.0, min(count, (value / error) ** 2 if error else count))

    def _outages(
        self, ratio: _Ratio, unseen: float, few: bool, ceiling: float = math.inf
    ) -> Estimate:
        """Stratified batches can all be alike by chance, so a few outages may be surplus too."""
        surplus = min(unseen, ratio.value * MOST_SURPLUS) if self._outage_size.weighted else 0.0
        return self._estimate(ratio, unseen, few, ceiling, below=surplus)

    def _estimate(
        self, ratio: _Ratio, unseen: float, few: bool, ceiling: float = math.inf, below: float = 0.0
    ) -> Estimate:
        return Estimate(
            ratio.value,
            ratio.error,
            ratio.freedom if self._random else 0,
            unseen,
            unseen_below=below,
            ceiling=ceiling,
            few_events=few or self._too_short,
            few_trials=self._too_short,
            exact=not self._random,
            residuals=ratio.residuals,
        )
