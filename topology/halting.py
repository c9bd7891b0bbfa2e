"""Points at which a long computation may be abandoned, for a caller that must keep to a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_condition: ContextVar[Callable[[], bool] | None] = ContextVar("halting", default=None)


class _Halted(BaseException):
    """The end of halted work. Like KeyboardInterrupt, it passes every handler of errors."""


@contextmanager
def halting_when(condition: Callable[[], bool]) -> Iterator[None]:
    """Leave the block, quietly, at the first `halting_point` at which `condition` is true."""
    token = _condition.set(condition)
    try:
        with suppress(_Halted):
            yield
    finally:
        _condition.reset(token)


def halting_point() -> None:
    """A point at which `halting_when` may end its block. No count may be half made here."""
    if (condition := _condition.get()) and condition():
        raise _Halted
