"""The rows of a sweep's tables, collected from its reports one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple
from functools import partial
from math import inf
from typing import Any, NamedTuple

from gmplsd.daemon.experiments.sweep.draws import Likeness
from gmplsd.daemon.experiments.sweep.entries import FigureRow, RunRow, SummaryRow
from gmplsd.daemon.experiments.sweep.folder import Finished
from gmplsd.daemon.experiments.sweep.grid import Grid, Point, describe, identity
from gmplsd.daemon.experiments.sweep.pairing import PairableRun
from gmplsd.daemon.experiments.sweep.summary import PointSummary
from gmplsd.metrics.judgements import Standing
from gmplsd.metrics.measurement.differences import Sample
from gmplsd.metrics.report.entries import ClassEntry
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import dump, load
from gmplsd.topology.names import counted
from gmplsd.topology.schemes import TRAITS, Protection


class Cell(NamedTuple):
    """One run's place in the grid, the name that it is kept under, and what it shares."""

    point: Point
    seed: int
    name: str
    likeness: Likeness
    """Its likeness to the first point."""


class Results:
    """The rows so far. Runs are added in the grid's order."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._first_point = identity(grid.settings(next(grid.points())))
        self._first_runs: dict[int, PairableRun] = {}
        self._points: defaultdict[tuple[str, ...], PointSummary] = defaultdict(PointSummary)
        self._unlike: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self.runs: list[RunRow] = []
        self.figures: list[FigureRow] = []
        self.notes: dict[str, None] = {}

    def add(self, cell: Cell, run: Finished, file: str) -> None:
        """Add a finished run, from its file."""
        report = Report.from_dict(run.report | {"connections": {}})  # No row comes of them.
        settings, used = self._grid.settings(cell.point), report.capacity
        self.runs.append(
            RunRow(
                settings=settings,
                seed=cell.seed,
                status="time-limit" if report.sampling.stopped == "time-limit" else "done",
                emulated_seconds=report.emulated_seconds,
                faults=report.faults,
                messages=report.messages,
                misconnections=report.misconnections,
                precision=report.sampling.precision,
                refused=sum(entry.refused for entry in report.classes.values()),
                wavelength_links=used.wavelength_links if used else None,
                spare=used.spare if used else None,
                busiest_wavelengths=used.busiest_wavelengths if used else None,
                file=file,
                missed=_promises(report, "missed"),
                undecided=_promises(report, "undecided"),
                kept=_promises(report, "kept"),
                connections=sum(entry.connections for entry in report.classes.values()),
                in_time=_in_time(report),
            )
        )
        rows = [
            row
            for name, entry in report.classes.items()
            for row in _figure_rows(settings, cell.seed, name, entry, report.emulated)
        ]
        self.figures += rows
        self._points[identity(settings)].add(report, rows)
        samples = {
            name: {figure: load(Sample, sample) for figure, sample in figures.items()}
            for name, figures in run.samples.items()
        }
        self._compare(cell, PairableRun(report, rows, samples), report.emulated)
        self.notes |= dict.fromkeys([*report.warnings, *report.notes])

    def add_missing(self, cell: Cell, error: str | None) -> None:
        """Add a run that failed, or that has yet to run."""
        self.runs.append(
            RunRow(
                settings=self._grid.settings(cell.point),
                seed=cell.seed,
                status="pending" if error is None else "failed",
                error=error,
            )
        )

    def summary(self) -> Iterator[SummaryRow]:
        """A row for each point, class and figure."""
        for point in self._points.values():
            yield from point.rows()

    def unlike(self) -> tuple[str, ...]:
        """A sentence for each reason why points did not meet the first one's failures."""
        return tuple(
            f"Not the same failures as the first point, at {first}"
            + (f" and {counted(len(others), 'other point')}" if others else "")
            + f": {reason}."
            for reason, (first, *others) in self._unlike.items()
        )

    def _compare(self, cell: Cell, run: PairableRun, emulated: bool) -> None:
        settings = self._grid.settings(cell.point)
        if identity(settings) == self._first_point:
            self._first_runs[cell.seed] = run
        elif first := self._first_runs.get(cell.seed):
            likeness = run.likeness(first, cell.likeness) if emulated else None
            self._points[identity(settings)].compare(run.pairs(first), likeness)
            if likeness and likeness.reason:
                self._unlike[likeness.reason][describe(settings)] = None


def _promises(report: Report, standing: Standing) -> str | None:
    """The promises that have this standing, such as `gold availability; gold recovery_limit`."""
    found = (
        f"{name} {kind}"
        for name, entry in report.classes.items()
        for kind, promise in entry.promises.made().items()
        if promise.standing == standing
    )
    return "; ".join(found) or None


def _in_time(report: Report) -> bool | None:
    """None where there is no limit, or theory has no value to set against one."""
    if not any(entry.single_cuts for entry in report.classes.values()):
        return None
    verdicts: list[bool | None] = []
    for entry in report.classes.values():
        limit, cuts = entry.promises.recovery_limit, entry.single_cuts
        if limit and not all(TRAITS[Protection(name)].protected for name in entry.protection):
            return False  # The single cuts leave out those that never recover.
        if limit and cuts:
            worst = inf if cuts.late or cuts.given_up else cuts.worst_seconds.predicted
            verdicts.append(None if worst is None else worst <= limit.promised)
    if False in verdicts:
        return False
    return True if verdicts and None not in verdicts else None


def _figure_rows(
    settings: dict[str, Any], seed: int, name: str, entry: ClassEntry, emulated: bool
) -> Iterator[FigureRow]:
    row = partial(FigureRow, settings=settings, seed=seed, service_class=name)
    # A class whose connections were all refused has no figure, and must not vanish.
    refused = {"unavailability": entry.unavailability} if entry.refused else {}
    for key, figure in (refused | entry.figures).items():
        values = dump(figure)
        if not emulated or key not in entry.figures:  # There is nothing to compare with.
            values["verdict"] = None
        yield row(figure=key, **values)
    unjudged = partial(row, low=None, high=None, verdict=None, resolution=None)
    unpredicted = partial(
        unjudged, predicted=None, predicted_low=None, predicted_high=None, model=None
    )
    if entry.setup_requests:
        requests = entry.setup_requests + sum(astuple(entry.outcomes))
        yield unpredicted(figure="crankbacks_per_request", measured=entry.crankbacks / requests)
    if cuts := entry.single_cuts:
        worst, least, most = cuts.worst_seconds
        yield unjudged(
            figure="single_cut_seconds",
            measured=None,
            predicted=None if cuts.given_up else worst,
            predicted_low=least,
            predicted_high=most,
            model="single-cuts",
        )
        if entry.recovery_percentiles:
            yield unpredicted(
                figure="recovery_p99_seconds", measured=entry.recovery_percentiles.p99
            )
    if (promise := entry.promises.availability) and set(astuple(promise.satisfaction)) != {None}:
        shares = promise.satisfaction
        yield row(
            figure="satisfaction",
            **dump(shares),
            predicted_low=None if emulated else shares.low,
            predicted_high=None if emulated else shares.high,
            model=None,
            verdict=None,
            resolution=None,
        )
