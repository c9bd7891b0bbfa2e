"""A sweep's reports as tidy tables: by run, by figure, and over the seeds."""

import csv
import io
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import mean, stdev
from typing import NamedTuple

from gmplsd.daemon.experiments.sweep.grid import Axis, Point, label
from gmplsd.metrics.report import reading
from gmplsd.metrics.report.reading import Json

FIGURES = reading.LABELS | {"satisfaction": "share satisfied"}

_PREDICTED = ("predicted", "predicted_low", "predicted_high")
_FIGURE = ("measured", "low", "high", *_PREDICTED, "model", "verdict", "resolution")
VERDICTS = {"agree": "agrees", "disagree": "disagrees", "too_few_events": "too-few-events"}
"""The summary's columns that count seeds, and the verdict that each counts."""

_COUNTS = ("emulated_seconds", "faults", "messages", "misconnections")
_CAPACITY = ("wavelength_links", "spare", "busiest_wavelengths")
_STANDINGS = ("missed", "undecided", "kept")
_COLUMNS = {
    "runs": (
        "seed",
        "status",
        *_COUNTS,
        "precision",
        "refused",
        *_CAPACITY,
        "file",
        "error",
        *_STANDINGS,
    ),
    "results": ("seed", "class", "figure", *_FIGURE),
    "summary": ("class", "figure", "seeds", "measured", "low", "high", *_PREDICTED, *VERDICTS),
}


class Cell(NamedTuple):
    """One run's place in the grid, and the name that it is kept under."""

    point: Point
    seed: int
    name: str


class Results:
    """Rows keep the grid's order and hold no wall time, so they repeat byte for byte."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.axes = axes
        self.runs: list[Json] = []
        self.figures: list[Json] = []
        self.remarks: dict[str, None] = {}
        """Each warning and note of the reports, once."""

    def add(self, cell: Cell, report: Json, file: str) -> None:
        """Add a finished run."""
        sampling, place = report["sampling"], self._place(cell)
        self._add_run(
            cell,
            status="time-limit" if sampling["stopped"] == "time-limit" else "done",
            precision=sampling["precision"],
            refused=len(reading.refusals(report)),
            file=file,
            **{key: report[key] for key in _COUNTS},
            **{key: report["capacity"][key] for key in _CAPACITY},
            **{standing: _promises(report, standing) for standing in _STANDINGS},
        )
        for service, entry in report["classes"].items():
            for name, figure in _figures(entry, reading.ran(report)):
                values = {key: figure.get(key) for key in _FIGURE}
                if not reading.ran(report):  # There is nothing to compare with.
                    values["verdict"] = None
                self.figures.append(place | {"class": service, "figure": name} | values)
        self.remarks |= dict.fromkeys([*report["warnings"], *report["notes"]])

    def add_missing(self, cell: Cell, error: str | None) -> None:
        """Add a run that failed, or that has yet to run."""
        self._add_run(cell, status="pending" if error is None else "failed", error=error)

    @cached_property
    def summary(self) -> list[Json]:
        """A row for each point, class and figure, over its seeds. Ask once all runs are in."""
        groups = defaultdict(list)
        keys = [*(axis.key for axis in self.axes), "class", "figure"]
        for row in self.figures:
            groups[tuple(label(row[key]) for key in keys)].append(row)
        return [{key: rows[0][key] for key in keys} | _over_seeds(rows) for rows in groups.values()]

    def as_csv(self, table: str, rows: list[Json]) -> bytes:
        """The rows of `runs`, `results` or `summary`, unrounded. What is unknown is empty."""
        columns = [*(axis.key for axis in self.axes), *_COLUMNS[table]]
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(map(_field, columns))
        writer.writerows([_field(row[column]) for column in columns] for row in rows)
        return text.getvalue().encode(errors="backslashreplace")

    def _place(self, cell: Cell) -> Json:
        values = zip(self.axes, cell.point, strict=True)
        return {axis.key: value for axis, value in values} | {"seed": cell.seed}

    def _add_run(self, cell: Cell, **values: object) -> None:
        place = self._place(cell)
        self.runs.append(place | dict.fromkeys(_COLUMNS["runs"]) | place | values)


def _promises(report: Json, standing: str) -> str | None:
    """The promises that have this standing, such as `gold availability; gold recovery_limit`."""
    found = (
        f"{name} {kind}"
        for name, entry in report["classes"].items()
        for kind, promise in entry["promises"].items()
        if promise["standing"] == standing
    )
    return "; ".join(found) or None


def _figures(entry: Json, ran: bool) -> Iterator[tuple[str, Json]]:
    yield from reading.figures(entry)
    shares = entry["promises"].get("availability", {}).get("satisfaction", {})
    if any(share is not None for share in shares.values()):
        bounds = {} if ran else {f"predicted_{end}": shares[end] for end in ("low", "high")}
        yield "satisfaction", shares | bounds


def _over_seeds(rows: list[Json]) -> Json:
    measured = [row for row in rows if row["measured"] is not None]
    values = [row["measured"] for row in measured]
    if rows[0]["figure"] == "satisfaction":  # Its range is no interval round the measurement.
        measured = [row | {"low": None, "high": None} for row in measured]
    low, high = _interval(measured)
    if high is not None and not rows[0]["figure"].endswith(("_seconds", "_per_year")):
        high = min(high, 1.0)
    predictions = {key: [row[key] for row in rows] for key in _PREDICTED}
    verdicts = Counter(row["verdict"] for row in rows)
    return {
        "seeds": len(values),
        "measured": mean(values) if values else None,
        "low": low,
        "high": high,
        **{key: None if None in each else mean(each) for key, each in predictions.items()},
        **{column: verdicts[verdict] for column, verdict in VERDICTS.items()},
    }


def _interval(runs: list[Json]) -> tuple[float | None, float | None]:
    """The 95% interval of the mean of independent runs.

    The scatter of the runs will not do alone: runs that all missed a rare outage agree closely on
    a value that is far too low. Each run's own interval allows for that, so their arms are added
    in quadrature, and the scatter can only widen the result.
    """
    from scipy.special import stdtrit

    if len(runs) == 1:
        return runs[0]["low"], runs[0]["high"]
    count, values = len(runs), [run["measured"] for run in runs]
    error = stdev(values) / math.sqrt(count) if runs else 0.0
    if runs and all(run["low"] is not None and run["high"] is not None for run in runs):
        below, above = (
            max(math.hypot(*(run[end] - run["measured"] for run in runs)) / count, 1.96 * error)
            for end in ("low", "high")
        )
    elif error:
        below = above = float(stdtrit(count - 1, 0.975)) * error
    else:
        return None, None
    return max(0.0, mean(values) - below), mean(values) + above


def _field(value: object) -> str:
    """A spreadsheet would run text that starts as a formula does, so that gets a quote."""
    text = "" if value is None else label(value)
    return f"'{text}" if isinstance(value, str) and text.lstrip()[:1] in tuple("=+-@") else text
