"""The display of phases on standard error: bars on a terminal, and elsewhere a line at times."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import TYPE_CHECKING

from gmplsd.daemon.console.streams import console, say
from gmplsd.topology.progress import Listener, Phase

if TYPE_CHECKING:
    from rich.table import Table

FRAME_SECONDS = 0.125
FIRST_LINE_SECONDS = 2.0
LINE_SECONDS = 5.0


class Display(Listener):
    """A listener whose thread shows the phases under way, each with its time so far.

    A command that keeps a `log` gets lines there, and never bars.
    """

    def __init__(self, log: Callable[[str], object] | None = None) -> None:
        self._say, self._may_draw = log or say, log is None
        self._phases: list[Phase] = []
        self._topics: set[str] = set()

    def notice(self, topic: str, text: str) -> None:
        if topic not in self._topics:
            self._topics.add(topic)
            self._say(text)

    def note(self, text: str) -> None:
        if not console().is_terminal:  # Else the report says it, on the same screen.
            self._say(text)

    def step(self, text: str) -> None:
        if not console(stderr=True).is_interactive:  # Else a bar shows it.
            self._say(text)

    @contextmanager
    def watching(self, phase: Phase) -> Iterator[None]:
        self._phases.append(phase)
        try:
            if len(self._phases) > 1:
                yield
            else:
                with self._showing():
                    yield
        finally:
            self._phases.remove(phase)

    @contextmanager
    def _showing(self) -> Iterator[None]:
        ended = Event()
        thread = Thread(target=self._show, args=(ended,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _show(self, ended: Event) -> None:
        if not ended.wait(FRAME_SECONDS):
            with suppress(OSError):  # Progress is not worth an error.
                draws = self._may_draw and console(stderr=True).is_interactive
                (self._draw if draws else self._log)(ended)

    def _draw(self, ended: Event) -> None:
        from rich.live import Live

        errors = console(stderr=True)
        with Live(
            console=errors, auto_refresh=False, transient=True, redirect_stdout=False
        ) as live:
            while not ended.is_set():
                live.update(_bars(self._lasting()), refresh=True)
                ended.wait(FRAME_SECONDS)

    def _log(self, ended: Event) -> None:
        started = self._phases[0].started
        wait = started + FIRST_LINE_SECONDS - time.monotonic()
        while not ended.wait(wait):
            steps = (": ".join(filter(None, (each.name, each.detail))) for each in self._lasting())
            self._say(f"{'; '.join(steps)} ({_elapsed(self._phases[0])})")
            # Ever fewer, so that a run of days does not flood its log.
            wait = max(LINE_SECONDS, (time.monotonic() - started) / 10)

    def _lasting(self) -> list[Phase]:
        """The outermost phase, and those within it that are not gone in a flicker."""
        first, *inner = self._phases
        old = time.monotonic() - FRAME_SECONDS
        return [first, *(each for each in inner if each.started < old and each.name != first.name)]


def _bars(phases: list[Phase]) -> "Table":
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    table = Table.grid(padding=(0, 1))
    for each in phases:
        share = f"{each.done / each.total:.0%}" if each.total else ""
        bar = ProgressBar(each.total or None, each.done, width=16)
        table.add_row(each.name, bar, share, _elapsed(each), each.detail)
    return table


def _elapsed(phase: Phase) -> str:
    minutes, seconds = divmod(int(time.monotonic() - phase.started), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
