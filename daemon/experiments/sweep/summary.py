"""A sweep's summary: each figure's mean over the seeds, with its interval."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import mean, stdev

from gmplsd.daemon.experiments.sweep.entries import FigureRow, SummaryRow
from gmplsd.daemon.experiments.sweep.grid import label

_Interval = tuple[float | None, float | None]


def summarise(figures: Iterable[FigureRow]) -> tuple[SummaryRow, ...]:
    """A row for each point, class and figure."""
    groups = defaultdict(list)
    for row in figures:
        groups[*map(label, row.settings.values()), row.service_class, row.figure].append(row)
    return tuple(map(_over_seeds, groups.values()))


def _over_seeds(rows: list[FigureRow]) -> SummaryRow:
    first = rows[0]
    values = [row.measured for row in rows if row.measured is not None]
    intervals = [(row.low, row.high) for row in rows if row.measured is not None]
    if first.figure == "satisfaction":  # Its range is no interval round the measurement.
        intervals = [(None, None)] * len(values)
    low, high = _interval(values, intervals)
    if high is not None and not first.figure.endswith(("_seconds", "_per_year", "_per_request")):
        high = min(high, 1.0)
    verdicts = Counter(row.verdict for row in rows)
    return SummaryRow(
        settings=first.settings,
        service_class=first.service_class,
        figure=first.figure,
        seeds=len(values),
        measured=mean(values) if values else None,
        low=low,
        high=high,
        predicted=_mean_if_known([row.predicted for row in rows]),
        predicted_low=_mean_if_known([row.predicted_low for row in rows]),
        predicted_high=_mean_if_known([row.predicted_high for row in rows]),
        agree=verdicts["agrees"],
        disagree=verdicts["disagrees"],
        too_few_events=verdicts["too-few-events"],
    )


def _mean_if_known(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return mean(known) if len(known) == len(values) else None


def _interval(values: Sequence[float], intervals: Sequence[_Interval]) -> _Interval:
    """The 95% interval of the mean of independent runs.

    The scatter of the runs will not do alone: runs that all missed a rare outage agree closely on
    a value that is far too low. Each run's own interval allows for that, so their arms are added
    in quadrature, and the scatter can only widen the result.
    """
    from scipy.special import stdtrit

    count = len(values)
    if count < 2:
        return intervals[0] if intervals else (None, None)
    error = stdev(values) / math.sqrt(count)
    arms = [
        (low - value, high - value)
        for value, (low, high) in zip(values, intervals, strict=True)
        if low is not None and high is not None
    ]
    if len(arms) == count:
        below, above = (
            max(math.hypot(*side) / count, 1.96 * error) for side in zip(*arms, strict=True)
        )
    elif error:
        below = above = float(stdtrit(count - 1, 0.975)) * error
    else:
        return None, None
    return max(0.0, mean(values) - below), mean(values) + above
