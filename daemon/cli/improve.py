"""`gmplsd improve`: cheap changes that keep every promise, written as a scenario."""

from pathlib import Path
from typing import Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, ScenarioFile, naming_flags, option
from gmplsd.daemon.cli.output import print_json, show
from gmplsd.daemon.console.signals import INTERRUPTED
from gmplsd.daemon.console.streams import say
from gmplsd.daemon.experiments import MOST_JOBS
from gmplsd.topology.errors import InputError


def command(
    source: ScenarioFile,
    out: Annotated[
        Path | None, option("FILE", "Write the changed scenario: YAML, or .json.")
    ] = None,
    budget: Annotated[
        str | None, option("COST", "Keep the most promises that this added cost allows.")
    ] = None,
    candidates: Annotated[
        Path | None,
        option(
            "FILE",
            "The fibres that may be laid: a topology file, or a scenario whose `topology` says how "
            "to read one. The default is between any two nodes.",
        ),
    ] = None,
    no_fibres: Annotated[bool, typer.Option("--no-fibres", help="Lay no new fibre.")] = False,
    redesign: Annotated[
        bool,
        typer.Option("--redesign", help="Also change those that keep their promises, to save."),
    ] = False,
    depth: Annotated[
        int, typer.Option(min=1, max=2, metavar="1|2", help="2 also drills every pair of failures.")
    ] = 1,
    precision: Annotated[
        str | None, option("P", "Confirm the result by a run to this precision, such as 5%.")
    ] = None,
    time_limit: Annotated[str | None, option("D", "That run's most real time: 10min.")] = None,
    jobs: Annotated[
        int | None, option("N", "Spread that run over N processes.", min=1, max=MOST_JOBS)
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a promise is still not kept.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Find cheap changes of scheme, route and fibre that keep every promise."""
    if no_fibres and candidates:
        raise InputError("give --candidates or --no-fibres, not both")
    with naming_flags():
        result = gmplsd.improve(
            source,
            out=out,
            budget=budget,
            candidates=[] if no_fibres else candidates,
            redesign=redesign,
            depth=depth,
            precision=precision,
            time_limit=time_limit,
            jobs=jobs,
            catch_signals=True,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        show(result.blocks())
    if not out and result.changes:
        say("--out FILE writes the changed scenario")
    if result.confirmation and result.confirmation.sampling.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if strict and result.failures():
        raise typer.Exit(1)
