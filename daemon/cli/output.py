"""How every command prints: tables for people, or one JSON document."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from rich.console import Console

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def console(*, stderr: bool = False) -> "Console":
    """A console that prints users' names as they are, never as markup."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 160
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


@contextmanager
def printing() -> Iterator["Console"]:
    """A console for tables. A long one is slow to lay out, so all is printed at the block's end."""
    with console() as out, phase("Formatting"):
        yield out


def print_json(document: object) -> None:
    """Print strict JSON: an unknown is null, never NaN."""
    with phase("Formatting"):
        text = json.dumps(document, indent=2, allow_nan=False)
    print(text, flush=True)


def say(text: str) -> None:
    """Print a line on standard error."""
    from gmplsd.metrics.report.reading import printable

    sys.stderr.write(f"gmplsd: {printable(text)}\n")
    sys.stderr.flush()
