"""What a command is doing now. Long work marks its phases here, and a listener may show them.

With no listener, as in a library call or the daemon, a phase costs next to nothing.
"""

import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

_Item = TypeVar("_Item")


@dataclass(eq=False)
class Phase:
    """A stretch of work. Whoever does it updates `done` and `detail`; a listener reads them."""

    name: str
    total: float | None = None
    done: float = 0
    detail: str = ""
    started: float = field(default_factory=time.monotonic)


class Listener:
    """A receiver of phases and notices. This one ignores them."""

    def watching(self, phase: Phase) -> AbstractContextManager[object]:
        """A block that lasts as long as the phase. Phases nest."""
        return nullcontext()

    def notice(self, topic: str, text: str) -> None:
        """Something that the user should know now. One notice on a topic is enough."""

    def note(self, text: str) -> None:
        """Something that the report will say too."""

    def step(self, text: str) -> None:
        """The end of one of a phase's few long steps."""


_NOBODY = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_NOBODY)


@contextmanager
def listening(receiver: Listener) -> Iterator[None]:
    """Tell this listener of the work in the block."""
    token = _listener.set(receiver)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def phase(name: str, total: float | None = None) -> Iterator[Phase]:
    """Mark a block, or a function, as a phase. Nothing in it may print on standard output."""
    current = Phase(name, total)
    with _listener.get().watching(current):
        yield current


@contextmanager
def counting(name: str, items: Iterable[_Item], total: int = 0) -> Iterator[Iterator[_Item]]:
    """A phase that has a step for each item. Give the `total` if they have no length."""
    total = len(items) if isinstance(items, Sized) else total

    def each(current: Phase) -> Iterator[_Item]:
        for current.done, item in enumerate(items):
            current.detail = f"{current.done:,} of {total:,}"
            yield item

    with phase(name, total) as current:
        yield each(current)


def notice(topic: str, text: str) -> None:
    """Tell the user something now, and not in the report."""
    _listener.get().notice(topic, text)


def listener() -> Listener:
    """Whoever is listening."""
    return _listener.get()
