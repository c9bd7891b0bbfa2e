"""`gmplsd explain`: why one connection has its figures, and what would help."""

from pathlib import Path
from typing import Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, ScenarioFile, option
from gmplsd.daemon.cli.output import picture_kind, print_json, show
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import phase


def command(
    source: ScenarioFile,
    connection: Annotated[
        str | None,
        typer.Argument(metavar="[CONNECTION]", help="Its id. The default is the worst one."),
    ] = None,
    draw: Annotated[
        Path | None, option("FILE", "Draw its routes on a map: png, svg or pdf.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show one connection: its routes, rivals, costliest failures, and the best it could do."""
    kind, scenario = picture_kind(draw) if draw else "png", gmplsd.load(source)
    picture = Output(draw) if draw else None
    result = gmplsd.explain(scenario, connection)
    try:
        if as_json:
            print_json(result.to_dict())
        else:
            show(result.blocks())
    finally:  # A reader that closes the pipe, as `head` does, must not cost the map.
        if picture:
            with phase("Drawing"):
                image = result.to_image(kind)
            picture.write(image)
