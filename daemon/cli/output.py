"""The output of every command: tables for people, or one JSON document."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import typer

from gmplsd.daemon.console.streams import console, say
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from gmplsd.metrics.report.blocks import Block
    from gmplsd.metrics.report.result import Report


def show(blocks: "Iterable[Block]") -> None:
    """Print lines and tables. A long table is slow to lay out, so all is printed at the end."""
    from gmplsd.metrics.report.terminal import print_blocks

    with console() as out, phase("Formatting"):
        print_blocks(blocks, out)


def warn(warnings: Iterable[str]) -> None:
    """Print each warning on standard error."""
    for warning in warnings:
        console(stderr=True).print(f"warning: {warning}", soft_wrap=True)


def print_json(document: object) -> None:
    """Print strict JSON: an unknown is null, never NaN."""
    with phase("Formatting"):
        text = json.dumps(document, indent=2, allow_nan=False)
    print(text, flush=True)


def print_report(report: "Report", shown: int, as_json: bool) -> None:
    """Print a report on standard output."""
    if as_json:
        print_json(report.to_dict())
    else:
        from gmplsd.metrics.report.text import report_blocks

        show(report_blocks(report, shown))


def enforce(report: "Report") -> None:
    """Exit with 1, and say why, if anything in a report is amiss."""
    if problems := report.failures():
        for problem in problems:
            say(problem)
        raise typer.Exit(1)


def picture_kind(path: Path) -> Literal["svg", "png", "pdf"]:
    """The kind of picture that a file's name asks for."""
    for kind in ("svg", "png", "pdf"):
        if path.suffix.casefold() == f".{kind}":
            return kind
    raise InputError("a picture's name must end in .svg, .png, .pdf", str(path))
