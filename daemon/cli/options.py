"""The arguments and flags that commands share, and the naming of flags in errors."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from gmplsd.topology.errors import ArgumentError, InputError

_Parsed = TypeVar("_Parsed")


def option(metavar: str, text: str, **limits: Any) -> Any:
    """A flag that takes a value, and whose help says what happens without it."""
    return typer.Option(metavar=metavar, help=text, show_default=False, **limits)


ScenarioFile = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A scenario file, or `demo`. A topology file or a name such as sndlib/nobel-us "
        "gets a default demand.",
    ),
]
Shown = Annotated[
    int, typer.Option("--connections", metavar="N", min=0, help="List the N worst connections.")
]
TokenFile = Annotated[
    Path | None, option("FILE", "Holds the token. The default is the variable GMPLSD_TOKEN.")
]
Url = Annotated[str, typer.Option("--url", metavar="URL", envvar="GMPLSD_URL", help="The daemon.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def parse(flag: str, text: str | None, reader: Callable[[str], _Parsed]) -> _Parsed | None:
    """A flag's value, if it was given. An error names the flag."""
    try:
        return None if text is None else reader(text)
    except InputError as error:
        raise InputError(error.cause, place=flag) from error


@contextmanager
def naming_flags() -> Iterator[None]:
    """A call of the `gmplsd` package, whose errors are to name flags in place of arguments."""

    def flags(text: str) -> str:
        return re.sub(r"`([a-z_]+)`", lambda name: f"--{name[1].replace('_', '-')}", text)

    try:
        yield
    except ArgumentError as error:
        raise InputError(flags(error.cause), error.file, flags(error.place or "")) from None
