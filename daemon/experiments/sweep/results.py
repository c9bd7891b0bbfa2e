"""The rows of a sweep's tables, collected from its reports one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from functools import partial
from math import inf
from typing import Any, NamedTuple

from gmplsd.daemon.experiments.sweep.entries import FigureRow, RunRow
from gmplsd.daemon.experiments.sweep.grid import Axis, Point
from gmplsd.metrics.judgements import Standing
from gmplsd.metrics.report.entries import ClassEntry
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json, dump
from gmplsd.topology.schemes import TRAITS, Protection


class Cell(NamedTuple):
    """One run's place in the grid, and the name that it is kept under."""

    point: Point
    seed: int
    name: str


class Results:
    """The rows so far, in the order in which their runs were added."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.axes = axes
        self.runs: list[RunRow] = []
        self.figures: list[FigureRow] = []
        self.notes: dict[str, None] = {}

    def add(self, cell: Cell, document: Json, file: str) -> None:
        """Add a finished run, from the report in its file."""
        report = Report.from_dict(document | {"connections": {}})  # No row comes of them.
        settings, used = self.settings(cell.point), report.capacity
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
        for name, entry in report.classes.items():
            self.figures += _figure_rows(settings, cell.seed, name, entry, report.emulated)
        self.notes |= dict.fromkeys([*report.warnings, *report.notes])

    def add_missing(self, cell: Cell, error: str | None) -> None:
        """Add a run that failed, or that has yet to run."""
        self.runs.append(
            RunRow(
                settings=self.settings(cell.point),
                seed=cell.seed,
                status="pending" if error is None else "failed",
                error=error,
            )
        )

    def settings(self, point: Point) -> dict[str, Any]:
        """A point's values by their keys."""
        return {axis.key: value for axis, value in zip(self.axes, point, strict=True)}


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
    for key, figure in entry.figures.items():
        values = dump(figure)
        if not emulated:  # There is nothing to compare with.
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
