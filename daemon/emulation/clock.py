"""Virtual time."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from itertools import count
from math import inf
from time import monotonic
from typing import Any, TypeVarTuple

_Arguments = TypeVarTuple("_Arguments")

Agenda = defaultdict[Callable[..., object], list[tuple[Any, ...]]]
"""For each function, its scheduled calls: the time, the place among all calls, the arguments."""


class Clock:
    """The event scheduler. It calls in order of time, then of scheduling, so that runs repeat."""

    def __init__(self, start: int = 0) -> None:
        self.now = start
        self._heap: list[tuple[int, int, Callable[..., object], tuple[Any, ...]]] = []
        self._order = count()

    @property
    def pending(self) -> int:
        """How many calls are scheduled."""
        return len(self._heap)

    @property
    def next_due(self) -> int | None:
        """The time of the next call."""
        return self._heap[0][0] if self._heap else None

    def at(self, time: int, call: Callable[[*_Arguments], object], *arguments: *_Arguments) -> None:
        """Schedule a call. `time` is not in the past."""
        heappush(self._heap, (time, next(self._order), call, arguments))

    def cancel(self, unwanted: Callable[[tuple[Any, ...]], bool]) -> None:
        """Drop calls by their arguments."""
        self._heap[:] = [entry for entry in self._heap if not unwanted(entry[3])]
        heapify(self._heap)

    def agenda(self) -> Agenda:
        """Every scheduled call, for each part to save its own."""
        agenda: Agenda = defaultdict(list)
        for time, place, call, arguments in sorted(self._heap):
            agenda[call].append((time, place, *arguments))
        return agenda

    def reschedule(self, call: Callable[..., object], saved: Iterable[tuple[Any, ...]]) -> None:
        """Schedule calls from an agenda, in their old places."""
        for time, place, *arguments in saved:
            heappush(self._heap, (time, place, call, tuple(arguments)))
            self._order = count(max(place + 1, next(self._order)))

    def step(self) -> bool:
        """Make the next call, if there is one."""
        if not self._heap:
            return False
        self.now, _, call, arguments = heappop(self._heap)
        call(*arguments)
        return True

    def run_due(self, end: int, deadline: float = inf) -> bool:
        """Make the calls that are due by `end`, until a `time.monotonic` deadline. True if done."""
        heap = self._heap
        while heap and heap[0][0] <= end:
            if deadline < inf and monotonic() >= deadline:
                return False
            self.now, _, call, arguments = heappop(heap)
            call(*arguments)
        return True

    def run_until(self, end: int) -> None:
        """Make every call that is due by `end`, and move there."""
        self.run_due(end)
        self.now = max(self.now, end)
