"""The batches of a run under failure biasing, in which each stretch of time has its own weight."""

from collections.abc import Mapping

import numpy as np

from gmplsd.metrics.measurement.account import Account
from gmplsd.metrics.measurement.measurements import Floats, Measurements, OutageSize, Series
from gmplsd.metrics.measurement.meter import Meter


class WeightedBatches:
    """Batches of weighted stretches of a meter's counts. Each stands for `span` of service.

    Making one sets the meter's counts back to zero.
    """

    def __init__(self, meter: Meter, now: int, span: int) -> None:
        meter.start_over(now)
        self._meter = meter
        self._span = span
        self._accounts = list(meter.accounts())
        self._last = self._totals(now)
        self._sum = np.zeros(len(self._last))
        meter.weight = 0.0
        self._rows: list[Floats] = []

    def reweigh(self, now: int, weight: float) -> None:
        """Give `weight` to all that happens from `now` on."""
        if weight == self._meter.weight:
            return
        totals = self._totals(now)
        if self._meter.weight:
            # Subtract as integers: a float would lose a hit's milliseconds after centuries.
            steps = [new - old for new, old in zip(totals, self._last, strict=True)]
            self._sum += self._meter.weight * np.array(steps, dtype=np.float64)
        self._last, self._meter.weight = totals, weight

    def end_batch(self, now: int) -> None:
        """Keep what has been weighted so far as one batch."""
        self.reweigh(now, 0.0)
        self._rows.append(self._sum)
        self._sum = np.zeros(len(self._last))

    def close(self, now: int, outage_sizes: Mapping[str, OutageSize]) -> Measurements:
        """The batches that have ended."""
        self._meter.catch_up(now)
        table = np.reshape(self._rows, (len(self._rows), len(self._last)))
        ends = np.cumsum([account.columns for account in self._accounts])
        parts = iter(np.split(table, ends, axis=1))

        def series(account: Account) -> Series:
            batches = next(parts)
            batches[:, 0] = account.serving * self._span  # Service is known, and needs no sampling.
            return Series(account.read(now), batches)

        classes, connections = (
            {name: series(account) for name, account in accounts.items()}
            for accounts in (self._meter.classes, self._meter.connections)
        )
        return Measurements(
            classes, connections, batches=len(self._rows), outage_sizes=outage_sizes
        )

    def _totals(self, now: int) -> list[float]:
        return [total for account in self._accounts for total in account.totals(now)]
