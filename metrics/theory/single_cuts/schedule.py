"""The schedule of a cut's steps, when each station takes its jobs in turn."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count

from gmplsd.metrics.theory.steps import Station, Step


class Schedule:
    """A schedule: when each step `ends`, unless it is given up, and the `waiting` by node."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.ends: dict[Step, int] = {}
        self.waiting: Counter[str] = Counter()
        self._next: defaultdict[Step | None, list[Step]] = defaultdict(list)
        for step in steps:
            self._next[step.before].append(step)
        self._order = count()
        self._events: list[tuple[int, int, bool, Step]] = []
        """Each has its time, its place in order, and whether the step arrives or ends."""
        self._queues: defaultdict[Station, list[tuple[int, int, int, Step]]] = defaultdict(list)
        self._busy: Counter[Station] = Counter()
        self._follow(None, 0)
        while self._events:
            self._take_instant(self._events[0][0])

    def _follow(self, ended: Step | None, now: int) -> None:
        for step in self._next.get(ended, ()):
            if step.deadline is None or now + step.delay <= step.deadline:
                heappush(self._events, (now + step.delay, next(self._order), True, step))

    def _take_instant(self, now: int) -> None:
        touched: dict[Station, None] = {}
        while self._events and self._events[0][0] == now:
            _, place, arrives, step = heappop(self._events)
            station = step.station
            if arrives and not station.has_queue:
                heappush(self._events, (now + station.service, next(self._order), False, step))
            elif arrives:
                rank = step.priority if station.by_priority else 0
                heappush(self._queues[station], (rank, now, place, step))
            else:
                self.ends[step] = now
                self._busy[station] -= station.has_queue
                self._follow(step, now)
            touched[station] = None
        for station in touched:
            queue = self._queues.get(station)
            while queue and self._busy[station] < station.servers:
                _, arrived, _, step = heappop(queue)
                self._busy[station] += 1
                self.waiting[station.node] += now - arrived
                heappush(self._events, (now + station.service, next(self._order), False, step))
