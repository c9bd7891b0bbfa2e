"""What is wrong with a document, and where."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from operator import indexOf
from typing import NamedTuple, Self, TypeVar

from gmplsd.topology.documents import Document, Where
from gmplsd.topology.errors import InputError, SeveralErrors, each_error, unknown
from gmplsd.topology.hints import nearest

MOST_PROBLEMS = 20
"""The most problems in one report."""
ENOUGH_PROBLEMS = 100
"""The most malformed values that are looked for in one document."""

_Value = TypeVar("_Value")


class Problem(NamedTuple):
    """A cause, and the path to the value that has it."""

    cause: str
    where: Where
    beside: tuple[str, ...] = ()
    """For an unknown key, the keys of its section."""

    @property
    def subject(self) -> Where:
        """The path to the value that is lost. An unknown key counts as the one that it seems."""
        return (
            (*self.where[:-1], _meant(str(self.where[-1]), self.beside))
            if self.beside
            else self.where
        )


class ValueAtError(InputError):
    """Bad input that knows its paths in the document, but not yet its file and lines."""

    def __init__(self, cause: str, *where: str | int) -> None:
        super().__init__(cause)
        self.problems = [Problem(cause, where)]

    @classmethod
    def of(cls, problems: list[Problem]) -> Self:
        """One error for several problems."""
        error = cls(problems[0].cause)
        error.problems = problems
        return error


def problems_of(error: InputError, *where: str | int) -> list[Problem]:
    """An error's problems, placed under these keys and indices."""
    if isinstance(error, ValueAtError):
        return [each._replace(where=(*where, *each.where)) for each in error.problems]
    return [Problem(str(each), where) for each in each_error(error)]


@contextmanager
def at(*where: str | int) -> Iterator[None]:
    """Place any error in the block under these keys and indices."""
    try:
        yield
    except InputError as error:
        raise ValueAtError.of(problems_of(error, *where)) from None


def look_up(what: str, name: str, known: Mapping[str, _Value], *where: str | int) -> _Value:
    """What a name refers to."""
    if name not in known:
        raise ValueAtError(unknown(what, name, known), *where)
    return known[name]


def report(problems: Iterable[Problem], document: Document) -> InputError:
    """The error that users see: each problem with its file and line, in the document's order."""
    ordered = sorted(problems, key=lambda problem: _position(document.data, problem.where))
    errors = [document.error(cause, where) for cause, where, _ in ordered[:MOST_PROBLEMS]]
    if len(ordered) > MOST_PROBLEMS:
        errors.append(InputError(f"there are more errors than these {len(errors)}", document.file))
    return SeveralErrors(errors) if len(errors) > 1 else errors[0]


@lru_cache
def _meant(key: str, known: tuple[str, ...]) -> str:
    return next(iter(nearest(key, known)), key)


def _position(data: object, where: Where) -> list[int]:
    """Each step's place among its neighbours. Steps that a short form leaves out are skipped."""
    places = []
    for step in where:
        if isinstance(data, dict) and step in data:
            places.append(indexOf(data, step))
            data = data[step]
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            places.append(step)
            data = data[step]
    return places
