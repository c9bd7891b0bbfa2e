"""`gmplsd sweep`: run a grid of scenario values and seeds, and write tables and plots."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, naming_flags, option, parse
from gmplsd.daemon.cli.output import print_json, show
from gmplsd.daemon.console.signals import INTERRUPTED
from gmplsd.daemon.console.streams import say
from gmplsd.daemon.experiments import MOST_JOBS
from gmplsd.metrics.report.formats import parse_formats
from gmplsd.topology.names import counted

FAILED = 1


def command(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...", help="Scenario files, or `demo`. The first is the baseline."
        ),
    ],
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
    formats: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="LIST", help="The plots' formats. The default is png,svg,pdf."
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        option("N", "Local processes. The default is one for each core.", min=1, max=MOST_JOBS),
    ] = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on a Dask cluster, such as tcp://HOST:8786.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare scenarios over a grid of values and seeds, and write tidy CSV files and plots."""
    from gmplsd.daemon.experiments.sweep.text import sweep_blocks

    with naming_flags():
        result = gmplsd.sweep(
            sources,
            vary,
            seeds=seeds,
            duration=duration,
            precision=precision,
            time_limit=time_limit,
            predict=predict,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            formats=parse("--format", formats, parse_formats),
            reports=False,
            catch_signals=True,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        show(sweep_blocks(result))
    if result.written:
        say(f"wrote {_listed(result.written)} in {out}")
    if result.pending:
        say(f"interrupted with {counted(result.pending, 'run')} to do; the same command resumes")
        raise typer.Exit(INTERRUPTED)
    if result.failed:
        say(f"{counted(result.failed, 'run')} failed; see runs.csv")
        raise typer.Exit(FAILED)


def _listed(files: Iterable[str]) -> str:
    """Such as `runs.csv, capacity.{png,svg}`."""
    kinds: defaultdict[str, list[str]] = defaultdict(list)
    for file in files:
        name, _, kind = file.partition(".")
        kinds[name].append(kind)
    return ", ".join(
        f"{name}.{{{','.join(its)}}}" if its[1:] else f"{name}.{its[0]}"
        for name, its in kinds.items()
    )
