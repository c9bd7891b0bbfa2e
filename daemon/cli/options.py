"""What the commands that emulate share: reading their flags."""

from collections.abc import Callable
from typing import Any, TypeVar

import typer

from gmplsd.topology.errors import InputError

MOST_JOBS = 256

_Parsed = TypeVar("_Parsed")


def option(metavar: str, text: str, **limits: Any) -> Any:
    """A flag that takes a value, and whose help says what happens without it."""
    return typer.Option(metavar=metavar, help=text, show_default=False, **limits)


def parse(flag: str, text: str | None, reader: Callable[[str], _Parsed]) -> _Parsed | None:
    """A flag's value, if it was given. An error names the flag."""
    try:
        return None if text is None else reader(text)
    except InputError as error:
        raise InputError(error.cause, place=flag) from error


def parse_precision(text: str) -> float:
    """A relative precision, such as `5%`."""
    from gmplsd.topology.units import parse_ratio

    share = parse_ratio(text)
    if not 0 < share < 1:
        raise InputError(f"{text!r} is not between 0 and 100%; write, say, 5%")
    return share


def parse_seconds(text: str) -> float:
    """A limit on real time."""
    from gmplsd.topology.timing import SECOND
    from gmplsd.topology.units import parse_duration

    if not (nanoseconds := parse_duration(text)):
        raise InputError("it must be longer than zero")
    return nanoseconds / SECOND
