"""Checking the shape of data against the scenario's sections."""

import reprlib
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields, replace
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Tag,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails

from gmplsd.daemon.scenario.outline import keys_of, outline_of
from gmplsd.daemon.scenario.problems import (
    ENOUGH_PROBLEMS,
    Problem,
    ValueAtError,
    problems_of,
    report,
)
from gmplsd.topology.documents import Document
from gmplsd.topology.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Model = TypeVar("_Model", bound="DataclassInstance")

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


@dataclass
class Pass:
    """One pass over some data, which every section in it shares."""

    salvages: bool = False
    failures: int = 0
    """Values and sections found bad so far. Each has a problem of its own."""

    @property
    def has_enough(self) -> bool:
        """Whether the rest may go unread, so that a huge bad input is refused quickly."""
        return self.failures > ENOUGH_PROBLEMS and not self.salvages


def read_value(read: Callable[[object], Any], value: object, info: ValidationInfo) -> Any:
    """One value, read as a part of its pass."""
    current: Pass = info.context or Pass()
    try:
        return None if current.has_enough else read(value)
    except InputError:
        current.failures += 1
        raise


@contextmanager
def located(document: Document) -> Iterator[None]:
    """Give any error in the block the document's file and line."""
    try:
        yield
    except InputError as error:
        raise report(problems_of(error), document) from None


class Section(BaseModel):
    """A mapping in a scenario. A key that is left out or null keeps the model's default."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    @classmethod
    def read(cls, data: object) -> Self:
        """Check data, and report all that is wrong with its shape."""
        try:
            return cls.model_validate(data, context=Pass())
        except ValidationError as error:
            hinted = outline_of(cls).hinted
            raise ValueAtError.of([hinted(each) for each in _explain(error)]) from None

    @classmethod
    def salvage(cls, data: object) -> Self:
        """As much of bad data as can be read. Each bad value is left out, or None if required."""
        return cls.model_validate(data, context=Pass(salvages=True))

    def check(self) -> None:
        """Refuse values that are each well formed, but do not go together."""

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, data: Any, validate: Callable[[Any], Self], info: ValidationInfo) -> Self:
        current: Pass = info.context or Pass()
        if current.has_enough:
            return cast(Self, cls.model_construct())
        problems: list[Problem] = []
        before = current.failures
        if isinstance(data, dict):
            known = keys_of(cls)
            strays = islice((key for key in data if key not in known), ENOUGH_PROBLEMS)
            problems = [_stray(str(key), data[key], known) for key in strays]
            data = {key: value for key, value in data.items() if value is not None and key in known}
        try:
            section = validate(data)
            section.check()
            if not problems:
                return section
        except ValidationError as error:
            problems += _explain(error, cls._accounted_for(problems))
        except InputError as error:
            problems += problems_of(error)
        if current.salvages:
            return cls._good_values(data if isinstance(data, dict) else {}, current)
        current.failures = max(current.failures, before + 1)
        raise ValueAtError.of(problems)

    @classmethod
    def _accounted_for(cls, strays: list[Problem]) -> set[str | int]:
        """The keys that are missing only since they are misspelt, or their content is misplaced."""
        keys = {problem.subject[0] for problem in strays}
        inner = outline_of(cls).keys.items() if keys else ()
        return keys | {home[0] for home, own in inner if home and not keys.isdisjoint(own)}

    @classmethod
    def _good_values(cls, data: dict[str, Any], current: Pass) -> Self:
        values: dict[str, Any] = {}
        for key in data:
            with suppress(ValidationError):
                name = keys_of(cls)[key]
                values[name] = _reader(cls, name).validate_python(data[key], context=current)
        required = {name: None for name, field in cls.model_fields.items() if field.is_required()}
        return cast(Self, cls.model_construct(set(values), **required | values))

    def onto(self, model: _Model, **changes: Any) -> _Model:
        """`model` with each of its fields that this section states, and then `changes`."""
        stated = {}
        names = {field.name for field in fields(model)} - changes.keys()
        for name in self.model_fields_set & names:
            value, old = getattr(self, name), getattr(model, name)
            stated[name] = value.onto(old) if isinstance(value, Section) else value
        return replace(model, **stated | changes)

    def forbid(self, reason: str, *names: str) -> None:
        """Refuse keys that would otherwise be ignored."""
        if stated := self.model_fields_set.intersection(names):
            keys = (key for key, name in keys_of(type(self)).items() if name in stated)
            raise ValueAtError.of(
                [Problem(f"{key!r} does not apply here: {reason}", (key,)) for key in keys]
            )


@cache
def _reader(section: type[Section], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(section.model_fields[name].rebuild_annotation())


def _stray(key: str, value: object, known: Iterable[str]) -> Problem:
    if key[:1].isdigit() and value is None:
        cause = f"a comma split a value before {key!r}; put it in quotes or drop the comma"
        return Problem(cause, (key,))
    return Problem(f"unknown key {key[:100]!r}", (key,), beside=tuple(known))


def _explain(error: ValidationError, excused: Container[object] = ()) -> list[Problem]:
    """pydantic's errors in our words. The `excused` keys are not said to be missing."""
    details = islice(error.errors(include_url=False), ENOUGH_PROBLEMS)
    return [
        problem
        for detail in details
        if not (detail["type"] == "missing" and detail["loc"][-1] in excused)
        for problem in _problems(detail)
    ][:ENOUGH_PROBLEMS]


def _problems(detail: ErrorDetails) -> list[Problem]:
    where = tuple(step for step in detail["loc"] if step not in _NOT_KEYS)
    kind = detail["type"]
    if kind == "value_error":
        error = detail["ctx"]["error"]
        return problems_of(
            error if isinstance(error, InputError) else InputError(str(error)), *where
        )
    if kind == "missing":
        return [Problem(f"the key {where[-1]!r} is missing", where[:-1])]
    if kind in _EXPECTED:
        found = "nothing" if detail["input"] is None else reprlib.repr(detail["input"])
        return [Problem(f"expected {_EXPECTED[kind]}, not {found}", where)]
    message = detail["msg"].replace(" after validation", "")
    return [Problem(message[0].lower() + message[1:], where)]
