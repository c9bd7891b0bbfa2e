"""A sweep's summary: each figure's mean over the seeds, and its difference from the first point."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import mean, stdev
from typing import Literal

from gmplsd.daemon.experiments.sweep.draws import Likeness, Overlap
from gmplsd.daemon.experiments.sweep.entries import FigureRow, SummaryRow
from gmplsd.daemon.experiments.sweep.pairing import Pair
from gmplsd.metrics.judgements import Standing
from gmplsd.metrics.measurement import differences
from gmplsd.metrics.measurement.intervals import student
from gmplsd.metrics.report.entries import Capacity, Promises, ReportData

_Interval = tuple[float | None, float | None]

_WORST_FIRST: tuple[Standing, ...] = ("missed", "undecided", "kept")
_FEWEST_FIRST: tuple[Overlap, ...] = ("none", "some", "all")
_LIMITED = ("recovery_seconds", "recovery_p99_seconds", "single_cut_seconds")


class PointSummary:
    """The runs of one point, gathered over its seeds."""

    def __init__(self) -> None:
        self._figures: defaultdict[tuple[str, str], list[FigureRow]] = defaultdict(list)
        self._pairs: defaultdict[tuple[str, str], list[Pair]] = defaultdict(list)
        self._promises: defaultdict[str, list[Promises]] = defaultdict(list)
        self._refused: Counter[str] = Counter()
        self._capacities: list[Capacity] = []
        self._grid: Literal["fixed", "flexible"] | None = None
        self._overlaps: set[Overlap] = set()

    def add(self, report: ReportData, rows: Iterable[FigureRow]) -> None:
        """Add a run."""
        for row in rows:
            self._figures[row.service_class, row.figure].append(row)
        for name, entry in report.classes.items():
            self._promises[name].append(entry.promises)
            self._refused[name] = max(self._refused[name], entry.refused)
        self._capacities += [report.capacity] if report.capacity else []
        self._grid = report.spectrum.grid if report.spectrum else None

    def compare(self, pairs: Iterable[Pair], likeness: Likeness | None) -> None:
        """Add a run's figures beside those of the first point. A prediction has no likeness."""
        for pair in pairs:
            self._pairs[pair.ours.service_class, pair.ours.figure].append(pair)
        self._overlaps |= {likeness.overlap} if likeness else set()

    def rows(self) -> Iterator[SummaryRow]:
        """A row for each class and figure."""
        for (name, figure), rows in self._figures.items():
            row = replace(
                _over_seeds(rows),
                refused=self._refused[name],
                wavelength_links=_mean_if_known([c.wavelength_links for c in self._capacities]),
                spare=_mean_if_known([each.spare for each in self._capacities]),
                grid=self._grid,
            )
            row = _with_promise(row, self._promises[name])
            if pairs := self._pairs.get((name, figure)):
                overlap = min(self._overlaps, key=_FEWEST_FIRST.index, default=None)
                row = replace(_with_difference(row, pairs), same_failures=overlap)
            yield row


def _with_promise(row: SummaryRow, seeds: list[Promises]) -> SummaryRow:
    kind = "availability" if row.figure == "unavailability" else "recovery_limit"
    promises = [promise for each in seeds if (promise := each.made().get(kind))]
    if not promises or row.figure not in ("unavailability", *_LIMITED):
        return row
    # Fifteen places hide the error of 1 − A.
    allowed = (
        promises[0].promised if row.figure in _LIMITED else round(1 - promises[0].promised, 15)
    )
    standing = min((promise.standing for promise in promises), key=_WORST_FIRST.index)
    return replace(row, promised=allowed, standing=standing)


def _with_difference(row: SummaryRow, pairs: list[Pair]) -> SummaryRow:
    def apart(ours: str, first: str) -> float | None:
        sides = ((getattr(pair.ours, ours), getattr(pair.first, first)) for pair in pairs)
        return _mean_if_known([None if a is None or b is None else a - b for a, b in sides])

    row = replace(
        row,
        predicted_difference=apart("predicted", "predicted"),
        predicted_difference_low=apart("predicted_low", "predicted_high"),
        predicted_difference_high=apart("predicted_high", "predicted_low"),
    )
    if not (seeds := [pair.difference for pair in pairs if pair.difference]):
        return row
    low, high = differences.interval(seeds) or (None, None)
    if low is not None and high is not None and _is_share(row.figure):
        low, high = max(low, -1.0), min(high, 1.0)
    return replace(
        row,
        difference=mean(seed.value for seed in seeds),
        difference_low=low,
        difference_high=high,
        paired=all(seed.paired for seed in seeds),
    )


def _is_share(figure: str) -> bool:
    return not figure.endswith(("_seconds", "_per_year", "_per_request"))


def _over_seeds(rows: list[FigureRow]) -> SummaryRow:
    first = rows[0]
    values = [row.measured for row in rows if row.measured is not None]
    intervals = [(row.low, row.high) for row in rows if row.measured is not None]
    if first.figure == "satisfaction":  # Its range is no interval round the measurement.
        intervals = [(None, None)] * len(values)
    low, high = _interval(values, intervals)
    if high is not None and _is_share(first.figure):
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
    return mean(known) if known and len(known) == len(values) else None


def _interval(values: Sequence[float], intervals: Sequence[_Interval]) -> _Interval:
    """The 95% interval of the mean of independent runs.

    The scatter of the runs will not do alone: runs that all missed a rare outage agree closely on
    a value that is far too low. Each run's own interval allows for that, so their arms are added
    in quadrature, and the scatter can only widen the result.
    """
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
        below = above = student(count - 1, 0.05) * error
    else:
        return None, None
    return max(0.0, mean(values) - below), mean(values) + above
