"""Going on after an error, so that one reading finds all that is wrong with a scenario.

An entry that cannot be built is *lost*, and what names it is passed over in silence: an error
there would only follow from the first.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from gmplsd.daemon.scenario.checking import Section
from gmplsd.daemon.scenario.problems import (
    ENOUGH_PROBLEMS,
    MOST_PROBLEMS,
    Problem,
    ValueAtError,
    problems_of,
)
from gmplsd.topology.documents import Where
from gmplsd.topology.errors import InputError

Kind = Literal["node", "link", "srlg", "hop", "place", "volume", "class", "group", "connection"]
"""A `hop` is the link between two given nodes; a `place`, a node's coordinates."""

NETWORK: tuple[Kind, ...] = ("node", "link", "srlg", "hop", "place", "volume")

_Section = TypeVar("_Section", bound=Section)

# What is lost with the whole of a key: one that is misspelt, misplaced or of the wrong shape.
_DEFINES: dict[str | int, tuple[Kind, ...]] = {
    "nodes": ("node", "place"),
    "links": NETWORK,
    "srlgs": ("srlg",),
    "classes": ("class",),
    "groups": ("group",),
    "connections": ("connection",),
    "demands": ("connection", "group", "volume"),
}


class Reference(NamedTuple):
    """Names that an entry uses, and a call that refuses them if they are wrong."""

    kinds: Sequence[Kind]
    names: Sequence[str] = ()
    where: Where = ()
    check: Callable[[], object] = tuple


class _EnoughError(Exception):
    """There are more problems than are reported."""


@dataclass(slots=True)
class _Ledger:
    problems: list[Problem] = field(default_factory=list)
    unsound: set[Where] = field(default_factory=set)
    """Each place that has a problem, and all that hold one."""
    lost: set[tuple[Kind, str | None]] = field(default_factory=set)
    room: int = MOST_PROBLEMS

    def add(self, problems: list[Problem]) -> None:
        self.problems += problems
        for path in (problem.subject for problem in problems):
            self.unsound.update(path[:length] for length in range(len(path) + 1))
        if len(self.problems) > self.room:
            raise _EnoughError


class Findings:
    """The problems of a document so far, as seen from one place in it."""

    def __init__(self, ledger: _Ledger, where: Where = ()) -> None:
        self._ledger = ledger
        self._where = where

    def under(self, *where: str | int) -> "Findings":
        """The same findings, from a place further in."""
        return Findings(self._ledger, (*self._where, *where))

    def read(self, section: type[_Section], data: object) -> _Section:
        """As much of a document as is well formed."""
        try:
            return section.read(data)
        except ValueAtError as error:
            problems = error.problems
        if len(problems) < ENOUGH_PROBLEMS:  # Wrong names may stand before them, and come first.
            self._ledger.room += len(problems)
        self._ledger.add(problems)
        for problem in problems:
            if (path := problem.subject) and all(isinstance(step, str) for step in path):
                self.lose(*_DEFINES.get(path[-1], ()))
                self.lose("class", name=str(problem.where[-1]))  # one that is badly indented
        return section.salvage(data)

    def is_sound(self, *keys: str) -> bool:
        """Whether nothing is wrong here, or with any of these keys."""
        places = [(*self._where, key) for key in keys] or [self._where]
        return self._ledger.unsound.isdisjoint(places)

    def lose(self, *kinds: Kind, name: str | None = None) -> None:
        """Note that something is lost. Without its name, any name may be its."""
        assert self._ledger.problems, "what is passed over must be owed to a problem"
        self._ledger.lost.update((kind, name) for kind in kinds)

    def has_lost(self, *kinds: Kind, names: Sequence[str] = ()) -> bool:
        """Whether any of these may be something that is lost."""
        return any((kind, name) in self._ledger.lost for kind in kinds for name in (None, *names))

    def note(self, cause: str, *where: str | int) -> None:
        """Note a problem."""
        self._ledger.add([Problem(cause, (*self._where, *where))])

    @contextmanager
    def noting(self, *where: str | int) -> Iterator[None]:
        """Note any error in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self._ledger.add(problems_of(error, *self._where, *where))

    def attempt(self, build: Callable[[], object], references: Iterable[Reference] = ()) -> bool:
        """Build the entry that stands here. If it cannot be, check each name in it by itself."""
        usable, blocked = references, False
        if self._ledger.lost:
            listed = list(references)
            usable = [each for each in listed if not self.has_lost(*each.kinds, names=each.names)]
            blocked = len(usable) < len(listed)
        failure = []
        if not blocked and self.is_sound():
            try:
                build()
                return True
            except InputError as error:
                failure = problems_of(error, *self._where)
        before = len(self._ledger.problems)
        for reference in usable:
            with self.noting(*reference.where):
                reference.check()
        said = {problem.cause for problem in self._ledger.problems[before:]}
        self._ledger.add([problem for problem in failure if problem.cause not in said])
        return False


@contextmanager
def gathering() -> Iterator[Findings]:
    """A block whose findings are raised together at its end."""
    ledger = _Ledger()
    with suppress(_EnoughError):
        yield Findings(ledger)
    if ledger.problems:
        raise ValueAtError.of(ledger.problems)
