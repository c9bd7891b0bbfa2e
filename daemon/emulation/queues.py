"""A queue with several servers, as a controller and a switch each have."""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from typing import Any, Generic, NamedTuple, TypeVar

from gmplsd.daemon.emulation.clock import Clock
from gmplsd.metrics.measurement.queues import QueueRecord, QueueRecords
from gmplsd.topology.timing import UNLIMITED, QueueName, Timing

Item = TypeVar("Item")


class Wait(NamedTuple):
    """The time that a message, or a connection's cross-connect, stood in a node's queue."""

    node: str
    queue: QueueName
    since: int
    until: int
    message: bytes = b""
    connection: str = ""


WaitTap = Callable[[Wait], None]


@dataclass(slots=True, eq=False)
class Job(Generic[Item]):
    """An item in a queue. It never passes an earlier job that has one of its `resources`."""

    item: Item
    priority: int
    arrived: int
    resources: Collection[Hashable] = ()


class Queue(Generic[Item]):
    """The servers of one of a node's queues, and the jobs that wait for one.

    A job that has begun is never interrupted. Those that come in one instant all compete.
    """

    def __init__(
        self,
        clock: Clock,
        timing: Timing,
        name: QueueName,
        on_waited: Callable[[Job[Item]], None],
        on_done: Callable[[Item], None],
    ) -> None:
        self._service, self.servers = timing.service(name)
        self.record = QueueRecord()
        self.waiting: dict[Job[Item], int] = {}
        """In order of arrival, each with its number in that order."""
        self.serving: set[Job[Item]] = set()
        self._clock = clock
        self._by_priority = timing.queue_order == "priority"
        self._on_waited = on_waited
        self._on_done = on_done
        self._ranking: list[tuple[int, int, Job[Item]]] = []
        self._users: dict[Hashable, deque[Job[Item]]] = {}
        """By resource, the waiting jobs that have it."""
        self._arrivals = 0
        self._dispatching = False

    def add(self, job: Job[Item]) -> None:
        """Take a job."""
        if self.servers == UNLIMITED:
            self._start(job)
            return
        self._arrivals = self.waiting[job] = self._arrivals + 1
        self._rank(job)
        for resource in job.resources:
            self._users.setdefault(resource, deque()).append(job)
        self._dispatch_soon()

    def promote(self, job: Job[Item], priority: int) -> None:
        """Give a waiting job a priority, if that is better than its own."""
        if self._by_priority and priority < job.priority:
            job.priority = priority
            self._rank(job)

    def clear(self) -> None:
        """Drop every job, begun or not."""
        for jobs in (self.waiting, self.serving, self._ranking, self._users):
            jobs.clear()

    def drop(self, unwanted: Callable[[Job[Item]], bool]) -> None:
        """Drop some jobs that have no resources, begun or not."""
        self.waiting = {job: number for job, number in self.waiting.items() if not unwanted(job)}
        self.serving = {job for job in self.serving if not unwanted(job)}
        self._dispatch_soon()

    def finish(self, job: Job[Item]) -> None:
        """End a job's service. Only the clock calls this."""
        if job in self.serving:
            self.serving.remove(job)
            self._on_done(job.item)
            self._dispatch_soon()

    def _rank(self, job: Job[Item]) -> None:
        heappush(self._ranking, (job.priority if self._by_priority else 0, self.waiting[job], job))

    def _dispatch_soon(self) -> None:
        if self.waiting and not self._dispatching:
            self._dispatching = True
            self._clock.at(self._clock.now, self._dispatch)

    def _dispatch(self) -> None:
        self._dispatching = False
        while self.waiting and len(self.serving) < self.servers:
            job = self._next()
            del self.waiting[job]
            for resource in job.resources:
                self._users[resource].popleft()
                if not self._users[resource]:
                    del self._users[resource]
            if job.arrived < self._clock.now:
                self.record.add_wait(self._clock.now - job.arrived)
                self._on_waited(job)
            self._start(job)
        self.record.longest = max(self.record.longest, len(self.waiting))

    def _next(self) -> Job[Item]:
        """The best job or, in its place, the earliest that it may not pass."""
        while (job := self._ranking[0][2]) not in self.waiting:
            heappop(self._ranking)
        while ahead := [self._users[r][0] for r in job.resources if self._users[r][0] is not job]:
            job = ahead[0]
        return job

    def _start(self, job: Job[Item]) -> None:
        self.serving.add(job)
        self._clock.at(self._clock.now + self._service, self.finish, job)


class NodeQueues(dict[tuple[str, QueueName], Queue[Any]]):
    """By node and name, each queue in which something can have to wait."""

    def __init__(
        self,
        messages: Mapping[str, Queue[Any]],
        cross_connects: Mapping[str, Queue[Any]],
        taps: list[WaitTap],
    ) -> None:
        self.taps = taps
        """Each is told of every wait as it ends."""
        kinds: dict[QueueName, Mapping[str, Queue[Any]]]
        kinds = {"messages": messages, "cross_connects": cross_connects}
        super().__init__(
            ((node, name), queue)
            for name, queues in kinds.items()
            for node, queue in queues.items()
            if queue.servers < UNLIMITED
        )

    def records(self) -> QueueRecords:
        """A copy of each one's record."""
        return {key: replace(queue.record) for key, queue in self.items()}

    def restart_records(self) -> None:
        """Forget how long they have been."""
        for queue in self.values():
            queue.record = QueueRecord(longest=len(queue.waiting))

    def save(self) -> list[tuple[str, QueueName, QueueRecord]]:
        """Their records."""
        return [(*key, record) for key, record in self.records().items()]

    def restore(self, saved: Iterable[tuple[str, QueueName, QueueRecord]]) -> None:
        """Go on from what `save` gave."""
        for node, name, record in saved:
            self[node, name].record = replace(record)
