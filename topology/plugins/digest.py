"""A digest of all that decides what a user's algorithm answers."""

import hashlib
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from gmplsd.topology.plugins.registry import Algorithm, Registry

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_PLAIN = (str, bytes, int, float, complex, type(None))


def source_digest(algorithm: Algorithm[Any]) -> str:
    """A digest of the function, of the user's code and data that it reaches, and of their files.

    Files alone would miss a notebook's cell, and the parameters of a closure.
    """
    home = _package(getattr(algorithm.function, "__module__", None) or "")
    digest = hashlib.sha256()
    seen: dict[int, tuple[int, object]] = {}  # Holding each object keeps its id its own.
    stack: list[object] = [algorithm.function]
    while stack:
        value = stack.pop()
        if isinstance(value, _PLAIN):
            digest.update(ascii(value).encode())
        elif id(value) in seen:
            digest.update(b"@%d" % seen[id(value)][0])
        else:
            if not isinstance(value, tuple):  # Whether equal tuples are one object is chance.
                seen[id(value)] = len(seen), value
            parts = list(_parts(value, home))
            digest.update(b"(%d" % len(parts))
            stack += parts
    return digest.hexdigest()


def _parts(value: object, home: str) -> Iterator[object]:
    """What an object is made of, in an order that is the same in every process."""
    if isinstance(value, ModuleType | FunctionType | type):
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
        yield value.__name__
        if _is_users(module, home):
            with suppress(OSError):
                yield Path(_file_of(module)).read_bytes()
            yield from _definition(value)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names)
    elif isinstance(value, set | frozenset):
        yield from sorted(value, key=repr)
    elif isinstance(value, list | tuple):
        yield from value
    elif isinstance(value, dict | Registry):
        yield from value.items()
    elif isinstance(value, property):
        yield value.fget
    elif wrapped := getattr(value, "__wrapped__", None):  # such as a cached or static function
        yield wrapped
    else:
        yield type(value)
        with suppress(Exception):  # A lock or an open file decides nothing.
            for part in value.__reduce_ex__(4):
                yield list(part) if isinstance(part, Iterator) else part


def _definition(value: ModuleType | FunctionType | type) -> Iterator[object]:
    if isinstance(value, FunctionType):
        yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
        yield from map(value.__globals__.get, _names(value.__code__))
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # It is empty.
                yield cell.cell_contents
    else:
        members: Mapping[str, object] = vars(value)
        for name, member in members.items():
            if not name.startswith(("__", "_abc")) or isinstance(member, FunctionType):
                yield name, member
        yield getattr(value, "__bases__", None)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_users(module: str, home: str) -> bool:
    """Whether a module is the plug-in's own, or any other that is not an installed library."""
    package = _package(module)
    if package in sys.stdlib_module_names or package == _package(__name__):
        return False
    return package == home or not _file_of(module).startswith(_LIBRARIES)


def _package(module: str) -> str:
    return module.partition(".")[0]


def _file_of(module: str) -> str:
    return getattr(sys.modules.get(module), "__file__", None) or ""
