"""`gmplsd topology`: show what was read, convert it, or draw it."""

from pathlib import Path
from typing import Annotated

import typer

from gmplsd.daemon.cli.options import AsJson, option, parse
from gmplsd.daemon.cli.output import picture_kind, print_json, show
from gmplsd.daemon.console.streams import console
from gmplsd.topology.errors import InputError
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import phase


def command(
    source: Annotated[
        str | None,
        typer.Argument(help="A topology file, a name such as sndlib/polska, or a scenario."),
    ] = None,
    links: Annotated[bool, typer.Option("--links", help="List every link.")] = False,
    yaml: Annotated[Path | None, option("FILE", "Write the network as a scenario.")] = None,
    draw: Annotated[Path | None, option("FILE", "Draw the network: .svg, .png or .pdf.")] = None,
    names: Annotated[
        bool, typer.Option("--names", help="List the published networks whose name holds SOURCE.")
    ] = False,
    column: Annotated[
        list[str] | None,
        option(
            "NAME=HEADING[:UNIT]",
            "Say what a heading holds: from, to, id, km, srlgs, mttf, mttr, fit, availability or "
            "ignore. May be repeated.",
        ),
    ] = None,
    encoding: Annotated[str | None, option("NAME", "The file's encoding, such as cp1251.")] = None,
    sheet: Annotated[str | None, option("NAME", "The workbook's sheet of links.")] = None,
    snap_km: Annotated[
        str | None, option("KM", "How far a drawn line may end from its site. [default: 1]")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show a network as it was read, with its weak points."""
    if names:
        _list_names(source or "", as_json)
        return
    if source is None:
        raise InputError("give a topology file or a name; --names lists the published networks")
    kind = picture_kind(draw) if draw else "png"

    from gmplsd.daemon.cli.survey.facts import Survey
    from gmplsd.daemon.cli.survey.text import survey_blocks
    from gmplsd.topology.text import check_encoding
    from gmplsd.topology.units import parse_km

    columns: dict[str, list[dict[str, str]]] = {}
    for name, stated in filter(None, (parse("--column", text, _column) for text in column or ())):
        columns.setdefault(name, []).append(stated)
    survey = Survey(
        source,
        {
            "columns": columns or None,
            "encoding": parse("--encoding", encoding, check_encoding),
            "sheet": sheet,
            "snap_km": parse("--snap-km", snap_km, parse_km),
        },
    )
    scenario, picture = (Output(path) if path else None for path in (yaml, draw))
    if picture:
        with phase("Drawing"):
            from gmplsd.daemon.cli.survey.picture import picture_of

            image = picture_of(survey, kind)
        picture.write(image)
    if scenario:
        scenario.write(survey.as_yaml().encode())
    if as_json:
        print_json(survey.document())
    else:
        show(survey_blocks(survey, links, console().width))


def _column(text: str) -> tuple[str, dict[str, str]]:
    """`km=Reach:mi` as a scenario would say it. A heading with a colon needs another after it."""
    from gmplsd.topology.formats.columns import Columns

    name, equals, rest = text.partition("=")
    if not equals:
        raise InputError(f"expected NAME=HEADING, such as km=Reach or km=Reach:mi, not {text!r}")
    heading, unit = rest.rsplit(":", 1) if ":" in rest else (rest, "")
    stated = {"heading": heading.strip(), "unit": unit.strip()}
    Columns({name: stated})
    return name, stated


def _list_names(part: str, as_json: bool) -> None:
    from gmplsd.topology.formats import catalogue

    names = [name for name in catalogue.names() if part.casefold() in name.casefold()]
    if as_json:
        print_json({"names": names})
    else:
        print(*names, sep="\n")
