"""A whole sweep, from a grid to its result and its files."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from gmplsd.daemon.experiments.sweep.cluster import run_on_cluster
from gmplsd.daemon.experiments.sweep.entries import SweepPoint
from gmplsd.daemon.experiments.sweep.files import files_of
from gmplsd.daemon.experiments.sweep.folder import Folder
from gmplsd.daemon.experiments.sweep.grid import Grid, identity
from gmplsd.daemon.experiments.sweep.local import run_locally
from gmplsd.daemon.experiments.sweep.result import SweepResult
from gmplsd.daemon.experiments.sweep.results import Cell
from gmplsd.daemon.experiments.sweep.running import Runner, Sweep, cells_of
from gmplsd.daemon.experiments.sweep.tasks import Options, TaskMaker
from gmplsd.metrics.report.formats import FORMATS
from gmplsd.metrics.report.result import Report
from gmplsd.topology.errors import ArgumentError
from gmplsd.topology.names import counted
from gmplsd.topology.progress import listener, notice, phase


def run_sweep(
    grid: Grid,
    *,
    duration: str | None = None,
    precision: float | None = None,
    time_limit: float | None = None,
    predict: bool = False,
    out: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    formats: Sequence[str] = FORMATS,
    keep_reports: bool = True,
    interruptible: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> SweepResult:
    """Run a grid. The options are those of `gmplsd sweep`; without `out`, no file is left.

    Without `keep_reports` the points hold none, so that a large grid stays small.
    The runs are made in an `interruptible` block. If that swallows an exception, such as Ctrl-C's,
    the result is of the runs so far.
    """
    if jobs and scheduler is not None:
        raise ArgumentError("`jobs` counts local processes: leave it out with `scheduler`")
    if predict and (precision or time_limit or duration):
        raise ArgumentError("`predict` emulates nothing: leave out what sets a run's length")
    if precision and duration:
        raise ArgumentError("`precision` sets each run's length: leave out `duration`")
    if duration is not None:
        if any(axis.key == "duration" for axis in grid.axes):
            raise ArgumentError("the duration is varied: leave out `duration`")
        grid = grid.lasting(duration)
    maker = TaskMaker(Options(precision, time_limit, predict))
    cells = cells_of(grid, maker)
    with ExitStack() as stack:
        folder = Folder(out or Path(stack.enter_context(TemporaryDirectory())), time_limit)
        sweep = Sweep(grid, maker, cells, folder)
        total = sweep.reused + len(sweep.pending)
        _tell(counted(total, "run") + (f", {sweep.reused:,} done before" if sweep.reused else ""))
        with interruptible():
            _execute(sweep, grid, _runner(jobs, scheduler))
        rows = sweep.results()
        result = SweepResult(
            axes=grid.axes,
            points=tuple(_points(grid, cells, folder if keep_reports else None)),
            results=tuple(rows.figures),
            summary=tuple(rows.summary()),
            runs=tuple(run if out else replace(run, file=None) for run in rows.runs),
            notes=(*_seed_note(grid, cells), *rows.notes),
            unlike=rows.unlike(),
            reused=sweep.reused,
            pending=len(sweep.pending),
            failed=len(sweep.errors),
        )
    if out is None:
        return result
    # Plots take seconds, which Ctrl-C should not have to wait for.
    written = folder.publish(files_of(result, not result.pending, formats))
    return replace(result, written=tuple(written))


def _tell(line: str) -> None:
    notice(line, line)


def _runner(jobs: int | None, scheduler: str | None) -> Runner:
    if scheduler is not None:
        return partial(run_on_cluster, address=scheduler, warn=_tell)
    # A batch system may allow fewer cores than the machine has.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return partial(run_locally, jobs=jobs or cores or 1, warn=_tell)


def _execute(sweep: Sweep, grid: Grid, runner: Runner) -> None:
    total = sweep.reused + len(sweep.pending)
    with phase("Running", total) as running, closing(sweep.execute(runner)) as finished:
        running.done = sweep.reused
        for cell in finished:
            run = ", ".join(filter(None, (grid.describe(cell.point), f"seed {cell.seed}")))
            running.done = done = total - len(sweep.pending)
            running.detail = f"{done:,} done"
            listener().step(f"{done} of {total}: {run}")
            if cell.name in sweep.errors:
                _tell(f"the run with {run} failed: {sweep.errors[cell.name]}")


def _seed_note(grid: Grid, cells: Sequence[Cell]) -> Iterator[str]:
    seeds = [each.document.data.get("seed") for each in grid.others]
    if grid.seeds is None and any(seed not in (None, cells[0].seed) for seed in seeds):
        yield f"All scenarios ran with the first one's seed, {cells[0].seed}, in place of theirs."


def _points(grid: Grid, cells: Sequence[Cell], folder: Folder | None) -> Iterator[SweepPoint]:
    for _, group in groupby(cells, lambda cell: identity(grid.settings(cell.point))):
        runs = list(group)
        kept = ((cell.seed, folder.load(cell.name)) for cell in runs) if folder else ()
        reports = {seed: Report.from_dict(run.report) for seed, run in kept if run}
        yield SweepPoint(grid.settings(runs[0].point), tuple(cell.seed for cell in runs), reports)
