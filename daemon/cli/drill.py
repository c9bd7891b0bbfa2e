"""`gmplsd drill`: every single failure, or every ordered pair, through the signalling."""

from pathlib import Path
from typing import Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, ScenarioFile, naming_flags, option
from gmplsd.daemon.cli.output import picture_kind, print_json, show, warn
from gmplsd.daemon.console.signals import INTERRUPTED
from gmplsd.daemon.console.streams import console
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import phase


def command(
    source: ScenarioFile,
    depth: Annotated[
        int,
        typer.Option(
            min=1, max=2, metavar="1|2", help="2 adds every ordered pair to the single failures."
        ),
    ] = 1,
    nodes: Annotated[
        bool, typer.Option("--nodes", help="Fail every node, not only those with a failure rate.")
    ] = False,
    loss: Annotated[
        str | None, option("SHARE", "Lose this share of messages during recovery, such as 10%.")
    ] = None,
    plot: Annotated[
        Path | None, option("FILE", "Draw recovery time against connections hit: png, svg or pdf.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 if a promise is missed.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Fail each link, SRLG and node in turn, and see who stays lit."""
    from gmplsd.daemon.experiments.drill.text import drill_blocks

    kind, scenario = picture_kind(plot) if plot else "png", gmplsd.load(source)
    picture = Output(plot) if plot else None
    with naming_flags():
        result = gmplsd.drill(scenario, depth=depth, nodes=nodes, loss=loss, catch_signals=True)
    if not result.complete:
        console(stderr=True).print("interrupted: this is the report so far")
    warn(result.warnings)
    try:
        if as_json:
            print_json(result.to_dict())
        else:
            show(drill_blocks(result))
    finally:  # A reader that closes the pipe, as `head` does, must not cost the plot.
        if picture:
            with phase("Drawing"):
                image = result.to_image(kind)
            picture.write(image)
    if not result.complete:
        raise typer.Exit(INTERRUPTED)
    if strict and result.failures():
        raise typer.Exit(1)
