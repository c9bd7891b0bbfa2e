"""Output files: checked before the work starts, and replaced only when they are whole."""

import errno
import io
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from gmplsd.topology.claims import claim_output, fail_at_end
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Output:
    """A file that a command will write. Making one refuses a path that must not or cannot be.

    A regular file is drafted beside the end of its symbolic links, and then moved there. A device,
    a pipe or an open descriptor is written directly.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.written = False
        with _refusing(path):
            mode = _mode(path)
            self._target = Path(os.path.realpath(path))
            self._descriptor = _descriptor(path) if mode else None
            self.replaces = stat.S_ISREG(mode) and self._descriptor is None
            """Whether it would take the place of a file that exists."""
            self._is_drafted = self.replaces or not mode
            claim_output(path, self.replaces)
            if self.replaces or stat.S_ISDIR(mode):
                path.open("ab").close()
            elif not mode:
                self._new_draft().unlink()
            elif self._descriptor is None and not os.access(path, os.W_OK):
                raise _os_error(errno.EACCES)

    def write(self, content: bytes) -> None:
        """Write all of it, as `open` would."""
        with self.open() as file:
            file.write(content)

    def remove(self) -> None:
        """Delete what an earlier command wrote here. Of a symbolic link, only the link goes."""
        try:
            if self.replaces:
                self.path.unlink(missing_ok=True)
        except OSError as error:
            fail_at_end(_cannot_write(self.path, error))

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """A stream whose writes do not raise: a failure is kept for the end of the command.

        A file that exists is left as it was if a write fails, or if the block raises.
        """
        sink, draft = _Sink(shares_stdout=self._descriptor == 1), None
        file = io.BufferedWriter(sink)
        try:
            with sink.catching(), phase(f"Opening {self.path}"):  # A pipe waits for its reader.
                draft = self._new_draft() if self._is_drafted else None
                direct = self.path if self._descriptor is None else os.dup(self._descriptor)
                sink.file = io.FileIO(draft or direct, "w")
            yield file
            file.flush()
            with sink.catching():
                sink.close()
                if draft and not sink.error:
                    self._move_into_place(draft)
        finally:
            with suppress(OSError):
                sink.close()
                if draft:
                    draft.unlink()
        self.written = sink.error is None
        if sink.error:
            fail_at_end(_cannot_write(self.path, sink.error))

    def _new_draft(self) -> Path:
        name = f".{self._target.name[:40]}.{os.urandom(4).hex()}.part"
        try:
            (draft := self._target.with_name(name)).touch(exist_ok=False)
        except OSError:
            if not self.replaces:
                raise
            # A file may be writable though its folder is not.
            (draft := Path(tempfile.gettempdir(), name)).touch(exist_ok=False)
        if self.replaces:
            with suppress(OSError):  # Not every file system has modes.
                shutil.copymode(self._target, draft)
        return draft

    def _move_into_place(self, draft: Path) -> None:
        try:
            draft.replace(self._target)
        except OSError:  # a closed folder, or a file that is mounted by itself
            shutil.copyfile(draft, self._target)


def make_folder(path: Path) -> None:
    """Make a folder for outputs, at the end of its symbolic links, unless it exists."""
    with _refusing(path):
        if not stat.S_ISDIR(_mode(path)):
            Path(os.path.realpath(path)).mkdir(parents=True)


class _Sink(io.RawIOBase):
    """A stream to a file that keeps its first error, and drops all that follows."""

    def __init__(self, shares_stdout: bool) -> None:
        self._shares_stdout = shares_stdout
        self.file: io.FileIO | None = None
        self.error: OSError | None = None

    @contextmanager
    def catching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            if self._shares_stdout and isinstance(error, BrokenPipeError):
                raise  # Nobody is left to read the report either, as after `| head`.

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer") -> int:
        with self.catching():
            if self.file and not self.error:
                return self.file.write(data)
        return len(memoryview(data))

    def close(self) -> None:
        super().close()
        if self.file:
            self.file.close()


def _mode(path: Path) -> int:
    """The type of what a path leads to, or 0 if nothing is there yet."""
    try:
        return path.stat().st_mode
    except FileNotFoundError:
        if os.path.lexists(os.path.realpath(path)):  # as in `missing/../file`
            raise
        return 0


def _descriptor(path: Path) -> int | None:
    """The open descriptor that a path such as /dev/stdout means. Its offset must be shared."""
    while os.path.realpath(path.parent) != os.path.realpath("/dev/fd"):
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    return int(path.name) if path.name.isdecimal() else None


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _cannot_write(path, error) from error


def _cannot_write(path: Path, error: OSError) -> InputError:
    cause = "its symbolic links form a loop" if error.errno == errno.ELOOP else error.strerror
    return InputError(f"cannot write it: {cause}", str(path))


def _os_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))
