"""Checking data against the scenario's sections, and saying where it is wrong."""

import reprlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Discriminator, Tag, ValidationError, model_validator
from pydantic_core import ErrorDetails

from gmplsd.topology.documents import Document, Where
from gmplsd.topology.errors import InputError, unknown

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Model = TypeVar("_Model", bound="DataclassInstance")
_Value = TypeVar("_Value")

# A union of a single value and a nested one picks its form first, so an error speaks of one only.
SINGLE, NESTED = Tag("<single>"), Tag("<nested>")
BY_FORM = Discriminator(lambda value: (NESTED if isinstance(value, list | dict) else SINGLE).tag)

_NOT_KEYS = (SINGLE.tag, NESTED.tag, "[key]")  # pydantic puts these in an error's path
_EXPECTED = {
    "list_type": "a list",
    "tuple_type": "a list",
    "dict_type": "a mapping",
    "model_type": "a mapping",
}


class ValueAtError(InputError):
    """Bad input that knows its path in the document, but not yet its file and line."""

    def __init__(self, cause: str, *where: str | int) -> None:
        super().__init__(cause)
        self.where: Where = where


@contextmanager
def at(*where: str | int) -> Iterator[None]:
    """Place any error in the block under these keys and indices."""
    try:
        yield
    except InputError as error:
        raise ValueAtError(str(error), *where, *getattr(error, "where", ())) from None


@contextmanager
def located(document: Document) -> Iterator[None]:
    """Give any error in the block the document's file and line."""
    try:
        yield
    except InputError as error:
        raise document.error(str(error), getattr(error, "where", ())) from None


def look_up(what: str, name: str, known: Mapping[str, _Value], *where: str | int) -> _Value:
    """What a name refers to."""
    if name not in known:
        raise ValueAtError(unknown(what, name, known), *where)
    return known[name]


class Section(BaseModel):
    """A mapping in a scenario. A key that is left out or null keeps the model's default."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    @classmethod
    def read(cls, data: object) -> Self:
        """Check data, and report the first thing that is wrong with it."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _explain(error.errors()[0]) from None

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        for key in data:
            if str(key)[:1].isdigit() and data[key] is None:
                cause = f"a comma split a value before {key!r}; put it in quotes or drop the comma"
                raise ValueAtError(cause, str(key))
            if key not in _keys(cls):
                raise ValueAtError(unknown("key", str(key)[:100], _keys(cls)), str(key))
        return {key: value for key, value in data.items() if value is not None}

    def onto(self, model: _Model, **changes: Any) -> _Model:
        """`model` with each of its fields that this section states, and then `changes`."""
        stated = {}
        for name in self.model_fields_set & (
            {field.name for field in fields(model)} - changes.keys()
        ):
            value, old = getattr(self, name), getattr(model, name)
            stated[name] = value.onto(old) if isinstance(value, Section) else value
        return replace(model, **stated | changes)

    def forbid(self, reason: str, *names: str) -> None:
        """Refuse keys that would otherwise be ignored."""
        for name in names:
            if name in self.model_fields_set:
                key = type(self).model_fields[name].alias or name
                raise ValueAtError(f"{key!r} does not apply here: {reason}", key)


@cache
def _keys(section: type[Section]) -> tuple[str, ...]:
    return tuple(field.alias or name for name, field in section.model_fields.items())


def _explain(detail: ErrorDetails) -> ValueAtError:
    where = [step for step in detail["loc"] if step not in _NOT_KEYS]
    kind = detail["type"]
    if kind == "value_error":
        error = detail["ctx"]["error"]
        return ValueAtError(str(error), *where, *getattr(error, "where", ()))
    if kind == "missing":
        return ValueAtError(f"the key {where[-1]!r} is missing", *where[:-1])
    if kind in _EXPECTED:
        found = "nothing" if detail["input"] is None else reprlib.repr(detail["input"])
        return ValueAtError(f"expected {_EXPECTED[kind]}, not {found}", *where)
    message = detail["msg"].replace(" after validation", "")
    return ValueAtError(message[0].lower() + message[1:], *where)
