"""The grid: a scenario, the keys to vary with their values, and the seeds."""

import json
import math
import re
import reprlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

from gmplsd.daemon.scenario import Scenario, build_scenario
from gmplsd.daemon.scenario.keys import parse_key
from gmplsd.daemon.scenario.model import Origin
from gmplsd.daemon.scenario.variants import variant
from gmplsd.topology.documents import parse_document
from gmplsd.topology.errors import ArgumentError, InputError

MOST_RUNS = 100_000

_NUMBER = r"(\d{1,20}(?:\.\d{1,20})?) *([^\W\d]*|%)"
_RANGE = re.compile(rf"{_NUMBER} *\.\. *{_NUMBER}(?: *: *{_NUMBER})?")

Point = tuple[Any, ...]
"""A value for each axis."""


class Axis(NamedTuple):
    """A key of the scenario, and the values that it takes."""

    key: str
    values: list[Any]


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' values, each run with every seed."""

    origin: Origin
    axes: Sequence[Axis]
    seeds: Sequence[int] | None
    """None for the scenario's own."""

    def __post_init__(self) -> None:
        runs = math.prod(len(axis.values) for axis in self.axes) * len(self.seeds or [0])
        if runs > MOST_RUNS:
            raise InputError(f"the grid has {runs:,} runs, and the limit is {MOST_RUNS:,}")

    def points(self) -> Iterator[Point]:
        """In order: the last axis changes fastest."""
        return product(*(axis.values for axis in self.axes))

    def scenario(self, point: Point) -> Scenario:
        """The checked scenario at a point."""
        keys = (axis.key for axis in self.axes)
        document, folder = variant(self.origin, zip(keys, point, strict=True), "vary")
        try:
            return build_scenario(document.data, folder)
        except InputError as error:
            raise InputError(str(error), document.file, f"with {self.describe(point)}") from None

    def describe(self, point: Point) -> str:
        """A point as `key=value, key=value`."""
        pairs = zip(self.axes, point, strict=True)
        return ", ".join(f"{axis.key}={label(value)}" for axis, value in pairs)


def label(value: object) -> str:
    """A value as one line of text."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=repr)


def parse_axes(given: object) -> list[Axis]:
    """Read a mapping from keys to their values, or texts such as `KEY=VALUE,VALUE`."""
    if isinstance(given, dict):
        return [_axis(str(key), values) for key, values in given.items()]
    return [parse_axis(str(text)) for text in (given if isinstance(given, list) else [given])]


def parse_axis(text: str) -> Axis:
    """Read `KEY=VALUE,VALUE,...`."""
    key, _, values = text.partition("=")
    if not values.strip():
        raise InputError(f"{reprlib.repr(text)} has no values; write, say, failures.mttr=4h,12h")
    return _axis(key.strip(), values)


def _axis(key: str, values: object) -> Axis:
    if parse_key(key)[0] == "seed":
        raise ArgumentError("give seeds with `seeds`")
    if not (listed := _listed(values)):
        raise InputError(f"{key} has no values")
    return Axis(key, listed)


def parse_seeds(given: object) -> list[int]:
    """Check a list of seeds, or read `1..10` or `1,5,9`."""
    seeds = [] if isinstance(given, int) else _listed(given)  # One number may be meant as a count.
    if not seeds or not all(type(seed) is int and 0 <= seed < 2**64 for seed in seeds):
        raise InputError(f"{reprlib.repr(given)} is not a list of seeds such as 1..10 or 1,5,9")
    return seeds


def _listed(given: object) -> list[Any]:
    """The values of a list, or of text such as `4h,12h` or `4h..24h:4h`."""
    if isinstance(given, str):
        return _parse_values(given)
    return _distinct(given if isinstance(given, list) else [given])


def _distinct(values: list[Any]) -> list[Any]:
    for name, count in Counter(map(label, values)).items():
        if count > 1:
            raise InputError(f"the value {reprlib.repr(name)} stands twice")
    return values


def _parse_values(text: str) -> list[Any]:
    """The items of a YAML list without its brackets, with ranges written out."""
    try:
        items = parse_document(f"[{text}]").data
    except InputError as error:
        raise InputError(f"{reprlib.repr(text)} is not a list of values: {error.cause}") from None
    if not isinstance(items, list):
        raise InputError(f"{reprlib.repr(text)} is not a list of values")
    values: list[Any] = []
    for item in items:
        found = _RANGE.fullmatch(item) if isinstance(item, str) else None
        values += _range(found, MOST_RUNS - len(values)) if found else [item]
    for name in map(label, _distinct(values)):
        if re.fullmatch(r"0\d\d *[^\W\d]*", name) and f",{name}" in text:
            raise InputError(f"a comma splits a number before {name!r}; write 1000 for 1,000")
    return values


def _range(found: re.Match[str], room: int) -> list[int | float | str]:
    """`FIRST..LAST:STEP`, in decimal arithmetic, so that 0.1..0.3:0.1 ends at 0.3."""
    first, last, step = (Decimal(number or 1) for number in found.groups()[::2])
    units = set(filter(None, found.groups()[1::2]))
    if len(units) > 1:
        raise InputError(f"the range {found[0]!r} must keep to one unit")
    if last < first or not step:
        raise InputError(f"the range {found[0]!r} must rise")
    if (last - first) / step >= room:
        raise InputError(f"the range {found[0]!r} passes the limit of {MOST_RUNS:,} runs")
    steps, rest = divmod(last - first, step)
    if rest:
        raise InputError(f"steps of {step} miss the end of {found[0]!r}; write FIRST..LAST:STEP")
    numbers = [first + index * step for index in range(int(steps) + 1)]
    plain = [int(number) if number == int(number) else float(number) for number in numbers]
    return [f"{number}{unit}" for number in plain for unit in units] or [*plain]
