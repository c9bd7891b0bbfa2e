"""The files that one command reads and writes, so that no output replaces another of them.

A file is known by its device and inode, so every link to it and every spelling of it is the same.
"""

import os
import stat
import sys
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from gmplsd.topology.errors import InputError
from gmplsd.topology.names import sample

_MOST_NAMED = 3


@dataclass
class _Claims:
    files: dict[Hashable, str] = field(default_factory=dict)
    """Each input and output, as an error would name it."""
    redirected: dict[Hashable, str] = field(default_factory=dict)
    """The files that standard output and standard error go to."""
    failures: list[InputError] = field(default_factory=list)


_claims: ContextVar[_Claims | None] = ContextVar("claims", default=None)


@contextmanager
def guarding_files() -> Iterator[None]:
    """The extent of one command or call. Failed writes are raised at the outermost one's end."""
    if _claims.get():
        yield
        return
    claims = _Claims()
    for stream, name in ((sys.stderr, "standard error"), (sys.stdout, "standard output")):
        with suppress(OSError, ValueError, AttributeError):  # closed, or not a real file
            if identity := _regular_file(stream.fileno()):
                claims.redirected[identity] = name
    token = _claims.set(claims)
    try:
        yield
    finally:
        _claims.reset(token)
        if claims.failures:
            raise InputError(sample([*map(str, claims.failures)], _MOST_NAMED))


def claim_input(path: str | Path, name: str | None = None) -> None:
    """Note a file that is being read. Every reader of a user's file calls this."""
    if (claims := _claims.get()) and (identity := _regular_file(path)):
        if stream := claims.redirected.get(identity):
            raise InputError(f"it is being read, and {stream} goes to it", str(path))
        claims.files.setdefault(identity, name or f"{path}, which is being read")


def claim_output(path: Path, replaces: bool) -> None:
    """Note a file that will be written, after every input. Refuse one that is claimed already."""
    identity = _identity(path)
    if (claims := _claims.get()) is None or identity == _identity(Path(os.devnull)):
        return
    if taken := claims.files.get(identity) or (replaces and claims.redirected.get(identity)):
        raise InputError(f"writing it would overwrite {taken}", str(path))
    claims.files[identity] = f"another output, {path}"


def fail_at_end(error: InputError) -> None:
    """Raise a failed write when the command ends or, outside a command, now."""
    if (claims := _claims.get()) is None:
        raise error
    claims.failures.append(error)


def _identity(path: Path) -> Hashable:
    """A file that does not exist, or has no inode number, is known by its real path."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def _regular_file(file: str | Path | int) -> Hashable | None:
    """The identity of a file that keeps what is written to it, unlike a pipe or a terminal."""
    try:
        status = os.fstat(file) if isinstance(file, int) else Path(file).stat()
    except (OSError, ValueError):  # Its reader will say what is wrong.
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return (status.st_dev, status.st_ino) if isinstance(file, int) else _identity(Path(file))
