"""The kinds of value in a scenario, each with its reader and its JSON Schema."""

import reprlib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from ipaddress import IPv4Address
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field
from pydantic_core import core_schema
from typing_extensions import TypeAliasType

from gmplsd.daemon.scenario.checking import read_value
from gmplsd.daemon.scenario.ids import MAX_ID_BYTES, read_id, read_name
from gmplsd.topology import network
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.failures import NEVER
from gmplsd.topology.geography import Point
from gmplsd.topology.plugins.registry import Registry
from gmplsd.topology.timing import UNLIMITED
from gmplsd.topology.units import parse_duration, parse_km, parse_number, parse_rate, parse_ratio

MAX_AT_ONCE = 1_000_000

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_SPELLED_NUMBER = {"type": "string", "pattern": r"^ *[+-]?[0-9.,]"}
_SPELLED_DURATION = [_SPELLED_NUMBER, {"const": 0}]


@dataclass(frozen=True, eq=False)
class _Reader:
    """An annotation that pairs a reading function with the JSON Schema of what it accepts."""

    read: Callable[[object], Any]
    schema: dict[str, Any]

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(partial(read_value, self.read))

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return deepcopy(self.schema)


def _read_integer(value: object) -> int:
    if type(value) is int:
        return value
    number = parse_number(value)
    if not number.is_integer() or abs(number) > 2**53:
        raise InputError(f"{value!r} is not a whole number")
    return int(number)


def _read_flag(value: object) -> bool:
    if (word := str(value).strip().casefold()) not in _TRUTH:
        raise InputError(f"expected true or false, not {reprlib.repr(value)}")
    return _TRUTH[word]


def _read_period(value: object) -> int:
    if (ns := parse_duration(value)) == 0:
        raise InputError("this duration must be longer than zero")
    return ns


def _read_mttf(value: object) -> float:
    return NEVER if str(value).strip().casefold() == "never" else float(_read_period(value))


def _read_at_once(value: object) -> int:
    if str(value).strip().casefold() == "unlimited":
        return UNLIMITED
    try:
        return int(_bounded(_read_integer, 1, MAX_AT_ONCE, value))
    except InputError as error:
        raise InputError(f"{error.cause}; for no limit, write unlimited") from None


def _read_point(value: object) -> Point:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"expected [lon, lat], not {reprlib.repr(value)}")
    return _bounded(parse_number, -180, 180, value[0]), _bounded(parse_number, -90, 90, value[1])


def _read_address(value: object) -> network.Address:
    host, has_port, port = str(value).strip().partition(":")
    try:
        address = IPv4Address(host)
    except ValueError:
        cause = "expected an IPv4 address such as 192.0.2.1, or 192.0.2.1:3455 for UDP"
        raise InputError(f"{cause}, not {reprlib.repr(value)}") from None
    if address.is_multicast or address.is_unspecified or address.is_reserved:
        raise InputError(f"{host} is not the address of one host")
    return network.Address(
        host, int(_bounded(_read_integer, 1, 65_535, port)) if has_port else None
    )


def _bounded(read: Callable[[object], float], low: float, high: float, value: object) -> float:
    if not low <= (number := read(value)) <= high:
        raise InputError(f"{reprlib.repr(value)} is not between {low:,} and {high:,}")
    return number


def _range(read: Callable[[object], float], kind: str, low: float, high: float) -> Any:
    forms = [{"type": kind, "minimum": low, "maximum": high}, _SPELLED_NUMBER]
    return _Reader(partial(_bounded, read, low, high), {"anyOf": forms})


def integer(low: int, high: int) -> Any:
    """Annotate a whole number within bounds."""
    return _range(_read_integer, "integer", low, high)


def number(low: float, high: float) -> Any:
    """Annotate a number within bounds."""
    return _range(parse_number, "number", low, high)


def shorthand(key: str, either: Any) -> BeforeValidator:
    """Annotate a section that may be written as the value of its main key alone."""
    return BeforeValidator(
        lambda value: value if isinstance(value, dict) else {key: value},
        json_schema_input_type=either,
    )


def choose(value: object, words: tuple[str, ...]) -> str:
    """One of `words`, in any letter case."""
    word = "".join(read_name(value).split()).casefold()
    if word not in words:
        raise InputError(f"{unknown('choice', str(value), words)} (one of {', '.join(words)})")
    return word


def choice(*words: str) -> Any:
    """Annotate one of a few words."""
    return _Reader(partial(choose, words=words), {"enum": list(words)})


def registered(algorithms: Registry[Any]) -> Any:
    """Annotate the name of an algorithm: a built-in one, or a plug-in's."""
    forms = [{"enum": algorithms.built_in_names()}, {"type": "string"}]
    return _Reader(lambda value: algorithms.find(read_name(value)).name, {"anyOf": forms})


def _described(read: Callable[[object], Any], description: str, *forms: Any) -> Any:
    return _Reader(read, {"description": description, "anyOf": list(forms)})


_TEXT = {"type": "string", "minLength": 1, "maxLength": MAX_ID_BYTES}

Id = TypeAliasType("Id", Annotated[str, _described(read_id, "A name.", _TEXT, {"type": "number"})])
Text = Annotated[str, _Reader(read_name, {"type": ["string", "number"]})]
Flag = Annotated[bool, _Reader(_read_flag, {"type": "boolean"})]
Duration = TypeAliasType(
    "Duration",
    Annotated[int, _described(parse_duration, "Such as 50ms or 12 hours.", *_SPELLED_DURATION)],
)
Period = TypeAliasType(
    "Period", Annotated[int, _described(_read_period, "A duration above zero.", _SPELLED_NUMBER)]
)
Mttf = TypeAliasType(
    "Mttf",
    Annotated[
        float, _described(_read_mttf, "Mean time to failure.", _SPELLED_NUMBER, {"const": "never"})
    ],
)
AtOnce = TypeAliasType(
    "AtOnce",
    Annotated[
        int,
        _described(
            _read_at_once,
            "How many at once. The rest wait in a queue.",
            {"type": "integer", "minimum": 1, "maximum": MAX_AT_ONCE},
            _SPELLED_NUMBER,
            {"const": "unlimited"},
        ),
    ],
)
Ratio = TypeAliasType("Ratio", Annotated[float, _range(parse_ratio, "number", 0, 1)])
Km = TypeAliasType("Km", Annotated[float, _range(parse_km, "number", 0, 1_000_000)])
Reach = TypeAliasType("Reach", Annotated[float, _range(parse_km, "number", 0.001, 1_000_000)])
Rate = TypeAliasType("Rate", Annotated[float, _range(parse_rate, "number", 0.001, 1_000_000)])
Longitude = Annotated[float, number(-180, 180)]
Latitude = Annotated[float, number(-90, 90)]
Address = Annotated[
    network.Address,
    _described(_read_address, "Such as 192.0.2.1, or 192.0.2.1:3455.", {"type": "string"}),
]
LonLat = Annotated[
    Point, _described(_read_point, "[lon, lat]", {"type": "array", "minItems": 2, "maxItems": 2})
]

_Item = TypeVar("_Item")
Some = Annotated[list[_Item], Field(min_length=1)]


def one_or_more(item: Any) -> BeforeValidator:
    """Annotate a list that may be written as its only item."""
    return BeforeValidator(
        lambda value: value if isinstance(value, list) else [value],
        json_schema_input_type=item | list[item],
    )


def of_lists(what: str) -> BeforeValidator:
    """Annotate a list of lists, whose inner brackets are easily forgotten."""

    def check(value: object) -> object:
        if (
            isinstance(value, list)
            and value
            and not any(isinstance(v, list | tuple) for v in value)
        ):
            raise InputError(f"expected a list of {what}, such as {reprlib.repr([value])}")
        return value

    return BeforeValidator(check)
