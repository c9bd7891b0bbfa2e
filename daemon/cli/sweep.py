"""`gmplsd sweep`: run a grid of scenario values and seeds, and write tables and plots."""

import os
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gmplsd.daemon.cli.options import MOST_JOBS, option, parse, parse_precision, parse_seconds
from gmplsd.daemon.cli.output import AsJson, console, print_json, printing, say
from gmplsd.daemon.cli.predict import ScenarioFile
from gmplsd.daemon.cli.signals import INTERRUPTED, until_interrupted
from gmplsd.topology.errors import InputError
from gmplsd.topology.names import counted
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from gmplsd.daemon.experiments.sweep.grid import Grid
    from gmplsd.daemon.experiments.sweep.running import Runner, Sweep

FAILED = 1


def command(
    source: ScenarioFile,
    vary: Annotated[
        list[str] | None,
        option("KEY=VALUES", "An axis, such as failures.mttr=4h,12h or 4h..24h:4h. Repeat it."),
    ] = None,
    seeds: Annotated[
        str | None, option("LIST", "Such as 1..10. The default is the scenario's seed.")
    ] = None,
    duration: Annotated[str | None, option("D", "Each run's emulated time.")] = None,
    precision: Annotated[
        str | None, option("P", "End each run at this precision, such as 5%.")
    ] = None,
    time_limit: Annotated[
        str | None, option("D", "Each run's most real time. With --precision: 10min.")
    ] = None,
    predict: Annotated[
        bool, typer.Option("--predict", help="Predict, and emulate nothing.")
    ] = False,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The results go here. Its finished runs are reused.")
    ] = Path("sweep"),
    jobs: Annotated[
        int | None,
        option("N", "Local processes. The default is one for each core.", min=1, max=MOST_JOBS),
    ] = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on a Dask cluster, such as tcp://HOST:8786.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a grid of scenario values and seeds, and write tidy CSV files and plots."""
    from gmplsd.daemon.experiments.sweep.folder import Folder
    from gmplsd.daemon.experiments.sweep.output import document_of, files_of, print_results
    from gmplsd.daemon.experiments.sweep.running import Sweep, cells_of
    from gmplsd.daemon.experiments.sweep.tasks import Options

    if jobs and scheduler is not None:
        raise InputError("--jobs counts local processes: leave it out with --scheduler")
    if predict and (precision or time_limit or duration):
        raise InputError("--predict emulates nothing: leave out what sets a run's length")
    if precision and duration:
        raise InputError("--precision sets each run's length: leave out --duration")
    target = parse("--precision", precision, parse_precision)
    options = Options(target, parse("--time-limit", time_limit, parse_seconds), predict)
    grid = _grid(source, vary or [], seeds, duration)
    cells = cells_of(grid, options)
    folder = Folder(out, options.time_limit)
    sweep = Sweep(grid, options, cells, folder)
    _execute(sweep, grid, _runner(jobs, scheduler))

    results = sweep.results()
    # Plots take seconds, which Ctrl-C should not have to wait for.
    written = folder.publish(files_of(results, plots=not sweep.pending))
    if as_json:
        print_json(document_of(results))
    else:
        with printing() as tables:
            print_results(results, tables)
    if written:
        say(f"wrote {', '.join(written)} in {out}")
    if left := len(sweep.pending):
        say(f"interrupted with {counted(left, 'run')} to do; the same command resumes")
        raise typer.Exit(INTERRUPTED)
    if sweep.errors:
        say(f"{counted(len(sweep.errors), 'run')} failed; see runs.csv")
        raise typer.Exit(FAILED)


def _grid(source: str, vary: list[str], seeds: str | None, duration: str | None) -> "Grid":
    from gmplsd.daemon.experiments.sweep.grid import Grid, parse_axis, parse_seeds
    from gmplsd.topology.units import parse_duration

    axes = [axis for text in vary if (axis := parse("--vary", text, parse_axis))]
    grid = Grid.of(source, axes, parse("--seeds", seeds, parse_seeds))
    if parse("--duration", duration, parse_duration) is not None:
        if any(axis.key == "duration" for axis in axes):
            raise InputError("the duration is varied: leave out --duration")
        grid.document["duration"] = duration
    return grid


def _runner(jobs: int | None, scheduler: str | None) -> "Runner":
    from gmplsd.daemon.experiments.sweep.cluster import run_on_cluster
    from gmplsd.daemon.experiments.sweep.local import run_locally

    if scheduler is not None:
        return partial(run_on_cluster, address=scheduler, warn=say)
    # A batch system may allow fewer cores than the machine has.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return partial(run_locally, jobs=jobs or cores or 1, warn=say)


def _execute(sweep: "Sweep", grid: "Grid", runner: "Runner") -> None:
    """Do the pending runs, until Ctrl-C or SIGTERM."""
    total = sweep.reused + len(sweep.pending)
    say(counted(total, "run") + (f", {sweep.reused:,} done before" if sweep.reused else ""))
    has_bar = console(stderr=True).is_interactive
    with (
        until_interrupted(),
        phase("Running", total) as running,
        closing(sweep.execute(runner)) as finished,
    ):
        running.done = sweep.reused
        for cell in finished:
            run = ", ".join(filter(None, (grid.describe(cell.point), f"seed {cell.seed}")))
            running.done = done = total - len(sweep.pending)
            running.detail = f"{done:,} done"
            if not has_bar:
                say(f"{done} of {total}: {run}")
            if cell.name in sweep.errors:
                say(f"the run with {run} failed: {sweep.errors[cell.name]}")
