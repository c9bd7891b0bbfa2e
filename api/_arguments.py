"""The arguments of the package's functions, read as the scenario file reads the same values."""

import math
import os
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice
from typing import Any, TypeVar

from gmplsd.topology.documents import MAX_DEPTH
from gmplsd.topology.errors import ArgumentError, InputError
from gmplsd.topology.timing import MICROSECOND, SECOND
from gmplsd.topology.units import MAX_DURATION, format_duration, parse_duration, parse_ratio

Duration = str | timedelta
"""Such as "50ms" or "1h 30min"."""
Share = float | str
"""Such as 0.05 or "5%"."""

_Value = TypeVar("_Value")

_MOST_ITEMS = 1_000_000


def plain(value: object, depth: int = 0) -> Any:
    """A copy of Python data, in the types that a YAML file gives."""
    if depth > MAX_DEPTH:
        raise InputError(f"nested deeper than the limit of {MAX_DEPTH} levels")
    if isinstance(value, timedelta):
        nanoseconds = value // timedelta(microseconds=1) * MICROSECOND
        return "-" * (nanoseconds < 0) + format_duration(abs(nanoseconds))
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "tolist"):  # numpy's and pandas's numbers and arrays
        value = value.tolist()
    if isinstance(value, Mapping):
        return {plain(key): plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return value
    items = [plain(each, depth + 1) for each in islice(value, _MOST_ITEMS + 1)]
    if len(items) > _MOST_ITEMS:
        raise InputError(f"a list is longer than the limit of {_MOST_ITEMS:,} items")
    return sorted(items, key=repr) if isinstance(value, Set) else items  # so that runs repeat


@contextmanager
def argument(name: str) -> Iterator[None]:
    """Name this argument in any error of the block."""
    try:
        yield
    except InputError as error:
        raise ArgumentError(error.cause, place=f"`{name}`") from None


def read(name: str, value: object, reader: Callable[[Any], _Value]) -> _Value | None:
    """An argument's value, unless it is None."""
    with argument(name):
        return None if value is None else reader(plain(value))


def whole(low: int, high: int) -> Callable[[object], int]:
    """A reader of whole numbers in a range."""

    def reader(value: object) -> int:
        if type(value) is not int or not low <= value <= high:
            cause = f"expected a whole number from {low:,} to {high:,}"
            raise InputError(f"{cause}, not {reprlib.repr(value)}")
        return value

    return reader


def relative_precision(value: object) -> float:
    """A share strictly between 0 and 1."""
    if not 0 < (share := parse_ratio(value)) < 1:
        raise InputError(f"{value!r} is not between 0 and 100%; write, say, 5%")
    return share


def real_seconds(value: object) -> float:
    """A limit on real time: a duration, or a number of seconds."""
    if value == math.inf:
        return MAX_DURATION / SECOND
    if not (nanoseconds := parse_duration(f"{value}s" if type(value) in (int, float) else value)):
        raise InputError("it must be longer than zero")
    return nanoseconds / SECOND
