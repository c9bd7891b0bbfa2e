"""The plain records that a sweep's result is made of. None holds a wall time, so they repeat."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from gmplsd.daemon.experiments.sweep.draws import Overlap
from gmplsd.daemon.experiments.sweep.grid import Axis
from gmplsd.metrics.judgements import Standing, Verdict
from gmplsd.metrics.report.entries import LABELS
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import NOT_WRITTEN, Json, dump

FIGURES = LABELS | {
    "satisfaction": "share satisfied",
    "single_cut_seconds": "worst recovery from one cut",
    "recovery_p99_seconds": "99th percentile of recovery time",
    "crankbacks_per_request": "crankbacks per request",
}
"""The name of each figure of a sweep, and its words for people."""
PLOTS = (*FIGURES, "capacity")
"""The name of each plot that a sweep may write."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """A row of one of the three tables. Its first columns are its `settings`."""

    settings: Mapping[str, Any] = field(metadata=NOT_WRITTEN)
    """The value of each key that is varied."""

    def to_dict(self) -> Json:
        """Its columns by name."""
        return {**self.settings, **dump(self)}


@dataclass(frozen=True, slots=True, kw_only=True)
class RunRow(Row):
    """A row of runs.csv: one run. `missed`, `undecided` and `kept` list promises."""

    seed: int
    status: Literal["done", "time-limit", "failed", "pending"]
    emulated_seconds: float | None = None
    faults: int | None = None
    messages: int | None = None
    misconnections: int | None = None
    precision: float | None = None
    refused: int | None = None
    wavelength_links: int | None = None
    spare: int | None = None
    busiest_wavelengths: int | None = None
    file: str | None = None
    error: str | None = None
    missed: str | None = None
    undecided: str | None = None
    kept: str | None = None
    connections: int | None = None
    in_time: bool | None = None
    """Whether every recovery limit is predicted to hold after any single cut."""


@dataclass(frozen=True, slots=True, kw_only=True)
class FigureRow(Row):
    """A row of results.csv: one figure of one class in one run."""

    seed: int
    service_class: str = field(metadata={"key": "class"})
    figure: str
    measured: float | None
    low: float | None
    high: float | None
    predicted: float | None
    predicted_low: float | None
    predicted_high: float | None
    model: str | None
    verdict: Verdict | None
    resolution: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class SummaryRow(Row):
    """A row of summary.csv: one figure of one class at one point, over the seeds."""

    service_class: str = field(metadata={"key": "class"})
    figure: str
    seeds: int
    """How many measured it. `agree` and the next two count the seeds by their verdict."""
    measured: float | None
    low: float | None
    high: float | None
    predicted: float | None
    predicted_low: float | None
    predicted_high: float | None
    agree: int
    disagree: int
    too_few_events: int
    promised: float | None = None
    """The most that the class's promise allows of this figure, for each of its connections."""
    standing: Standing | None = None
    """That promise's worst standing over the seeds."""
    refused: int = 0
    """The class's connections that were refused, and so are in no figure: the most of any seed."""
    wavelength_links: float | None = None
    """The capacity of the whole point. On a flexible grid, it counts slots."""
    spare: float | None = None
    grid: Literal["fixed", "flexible"] | None = None
    difference: float | None = None
    """The measurement less the first point's, over the seeds that measured both."""
    difference_low: float | None = None
    difference_high: float | None = None
    predicted_difference: float | None = None
    predicted_difference_low: float | None = None
    predicted_difference_high: float | None = None
    same_failures: Overlap | None = None
    """How many of its failures and requests were those of the first point."""
    paired: bool | None = None
    """Whether the interval of the difference comes from pairs of batches."""

    @property
    def above_zero(self) -> bool:
        """Whether it has any value that is worth showing."""
        return bool(self.measured or self.predicted or self.predicted_high)


def capacity_unit(rows: Iterable[SummaryRow]) -> str:
    """What the `wavelength_links` of these rows count."""
    units = {"slot-links" if row.grid == "flexible" else "wavelength-links" for row in rows}
    return " or ".join(sorted(units, reverse=True))


@dataclass(frozen=True, slots=True)
class SweepPoint:
    """A point of the grid: a value for each key that is varied, and the runs made with them."""

    settings: Mapping[str, Any]
    seeds: tuple[int, ...]
    reports: Mapping[int, Report]
    """By seed. A run that failed, or has yet to run, has none."""


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepData:
    """The content of a sweep's result, in the grid's order. `SweepResult` adds ways to show it."""

    axes: Sequence[Axis]
    points: tuple[SweepPoint, ...]
    results: tuple[FigureRow, ...]
    summary: tuple[SummaryRow, ...]
    runs: tuple[RunRow, ...]
    notes: tuple[str, ...]
    """Each warning and note of the reports, once."""
    unlike: tuple[str, ...] = ()
    """Why some points did not meet the failures of the first."""

    def tables(self) -> dict[str, tuple[type[Row], Sequence[Row]]]:
        """By the name of each table, the type of its rows, and the rows."""
        return {
            "results": (FigureRow, self.results),
            "summary": (SummaryRow, self.summary),
            "runs": (RunRow, self.runs),
        }
