"""The grid: the scenarios, the keys to vary with their values, and the seeds."""

import json
import math
import re
import reprlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from gmplsd.daemon.experiments.sweep.naming import scenario_labels
from gmplsd.daemon.scenario import Scenario, build_scenario
from gmplsd.daemon.scenario.keys import parse_key
from gmplsd.daemon.scenario.model import Origin
from gmplsd.daemon.scenario.reading import check_origin
from gmplsd.daemon.scenario.variants import variant
from gmplsd.topology.documents import parse_document
from gmplsd.topology.errors import ArgumentError, InputError

MOST_RUNS = 100_000
SCENARIO = "scenario"
"""The key of the axis that several scenarios make."""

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
    """Every combination of a scenario and the varied values, each run with every seed."""

    origin: Origin
    varied: Sequence[Axis]
    seeds: Sequence[int] | None
    """None for the first scenario's own."""
    others: Sequence[Origin] = ()
    """The scenarios that are compared with the first."""

    def __post_init__(self) -> None:
        runs = math.prod(len(axis.values) for axis in self.axes) * len(self.seeds or [0])
        if runs > MOST_RUNS:
            raise InputError(f"the grid has {runs:,} runs, and the limit is {MOST_RUNS:,}")

    @cached_property
    def axes(self) -> Sequence[Axis]:
        """Those that are varied, after that of the scenarios if there are several."""
        return [Axis(SCENARIO, list(self._origins)), *self.varied] if self.others else self.varied

    @cached_property
    def _origins(self) -> dict[str, Origin]:
        origins = [self.origin, *self.others]
        return dict(zip(scenario_labels(origins), origins, strict=True))

    def lasting(self, duration: str) -> "Grid":
        """The grid with this duration in every scenario."""
        origins = (self.origin, *self.others)
        first, *others = (variant(each, [("duration", duration)], "duration") for each in origins)
        return replace(self, origin=first, others=others)

    def points(self) -> Iterator[Point]:
        """In order: the last axis changes fastest."""
        return product(*(axis.values for axis in self.axes))

    def origin_of(self, point: Point) -> Origin:
        """The scenario that a point varies."""
        return self._origins[point[0]] if self.others else self.origin

    def scenario(self, point: Point) -> Scenario:
        """The checked scenario at a point."""
        origin = self.origin_of(point)
        if not self.varied and origin.document.file:
            return check_origin(origin)  # Its errors can name their lines.
        changes = zip((axis.key for axis in self.varied), point[bool(self.others) :], strict=True)
        document, folder = variant(origin, changes, "vary")
        try:
            return build_scenario(document.data, folder)
        except InputError as error:
            place = f"with {self.describe(point)}" if point else None
            raise InputError(str(error), document.file, place) from None

    def describe(self, point: Point) -> str:
        """A point as `key=value, key=value`."""
        return describe(self.settings(point))

    def settings(self, point: Point) -> dict[str, Any]:
        """A point's values by their keys."""
        return {axis.key: value for axis, value in zip(self.axes, point, strict=True)}


def describe(settings: Mapping[str, Any]) -> str:
    """A point's settings as `key=value, key=value`."""
    return ", ".join(f"{key}={label(value)}" for key, value in settings.items())


def identity(settings: Mapping[str, Any]) -> tuple[str, ...]:
    """What tells points apart. Values would not: 1 and true are equal in Python."""
    return tuple(map(label, settings.values()))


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
