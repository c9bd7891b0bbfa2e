"""The algorithms of one kind, by name: gmplsd's own, and users'."""

import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from gmplsd.topology.errors import InputError, PluginError, unknown

ENTRY_POINTS = "gmplsd.plugins"

_NAME = re.compile(r"\w[\w.+-]{0,63}")
_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True, slots=True)
class Algorithm(Generic[_Function]):
    """A registered function. `origin` is the plug-in file or entry point that it came from."""

    kind: str
    name: str
    function: _Function
    origin: str | None = None

    @property
    def built_in(self) -> bool:
        """Whether it is gmplsd's own."""
        return self.origin == _BUILT_IN

    def wrong(self, request: object, cause: str) -> PluginError:
        """The error for a wrong answer."""
        return PluginError(f"the {self.kind} {self.name!r}, asked for {request}, {cause}")

    def failed(self, request: object, error: BaseException) -> PluginError:
        """The error for an exception."""
        return self.wrong(request, f"raised {describe(error)}")


_BUILT_IN = "gmplsd"
_origin: ContextVar[str | None] = ContextVar("origin", default=None)
_lent: ContextVar[tuple[Algorithm[Any], ...]] = ContextVar("lent", default=())


class Registry(Mapping[str, _Function]):
    """The algorithms of one kind. Called with a name, it is a decorator that registers one."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._algorithms: dict[str, Algorithm[_Function]] = {}
        self._replaceable: dict[str, Algorithm[_Function]] = {}

    def __call__(self, name: str) -> Callable[[_Function], _Function]:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise PluginError(f"a {self.kind} needs a name of one word, such as 'least-loaded'")

        def register(function: _Function) -> _Function:
            if not callable(function):
                raise PluginError(f"the {self.kind} {name!r} is not a function")
            origin, known = _origin.get(), self._algorithms.get(_key(name))
            # Python code may replace a user's algorithm, as a notebook's cell does when run again.
            if known and (known.built_in or (origin and known.origin not in (None, origin))):
                raise PluginError(f"{known.origin} already has a {self.kind} {known.name!r}")
            self._algorithms[_key(name)] = Algorithm(self.kind, name, function, origin)
            return function

        return register

    def replaceable(self, name: str) -> Callable[[_Function], _Function]:
        """A decorator for a built-in algorithm that gives way to a user's of the same name.

        Users' code may have had the name before gmplsd did.
        """

        def register(function: _Function) -> _Function:
            self._replaceable[_key(name)] = Algorithm(self.kind, name, function, _BUILT_IN)
            return function

        return register

    def find(self, name: str) -> Algorithm[_Function]:
        """The algorithm of this name, in any letter case. Raises InputError."""
        key = _key(name)
        for lent in _lent.get():
            if (lent.kind, _key(lent.name)) == (self.kind, key):
                return lent
        if key not in self._algorithms:
            _load_entry_points()
        found = self._algorithms.get(key) or self._replaceable.get(key)
        if found is None:
            raise InputError(
                f"{unknown(self.kind, name, self)} (one of {', '.join(self)}; "
                "add your own with `gmplsd --plugin FILE.py`)"
            )
        return found

    def __getitem__(self, name: str) -> _Function:
        try:
            return self.find(name).function
        except InputError as error:
            raise KeyError(str(error)) from error

    def __iter__(self) -> Iterator[str]:
        return (algorithm.name for algorithm in (self._algorithms | self._replaceable).values())

    def __len__(self) -> int:
        return len(self._algorithms | self._replaceable)

    def built_in_names(self) -> list[str]:
        """The names that every installation has."""
        known = *self._algorithms.values(), *self._replaceable.values()
        return [each.name for each in known if each.built_in]


@contextmanager
def registering(origin: str = _BUILT_IN) -> Iterator[None]:
    """A block whose algorithms come from this file or entry point, or else from gmplsd."""
    token = _origin.set(origin)
    try:
        yield
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, PluginError) else describe(error)
        raise PluginError(f"the plug-in cannot be loaded: {cause}", origin) from error
    finally:
        _origin.reset(token)


@contextmanager
def lending(algorithms: tuple[Algorithm[Any], ...]) -> Iterator[None]:
    """A block in which these algorithms are found first. Other threads do not see them."""
    token = _lent.set(algorithms)
    try:
        yield
    finally:
        _lent.reset(token)


def describe(error: BaseException) -> str:
    """An exception in a line, with the last place in the plug-in's file that it passed."""
    package = __name__.partition(".")[0]
    frames = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_globals.get("__name__", "").startswith((package, "importlib", "contextlib"))
    ]
    places = [f" ({file}, line {line})" for file, line in frames if file == frames[0][0]]
    return f"{type(error).__name__}: {error}".removesuffix(": ") + "".join(places[-1:])


def _key(name: str) -> str:
    return "".join(name.split()).casefold()


@cache
def _load_entry_points() -> None:
    """Only a name that is not known loads them, so an installed plug-in costs others nothing."""
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINTS):
        with registering(f"the entry point {entry.name}"):
            entry.load()
