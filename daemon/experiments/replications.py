"""A run as independent replications, each with its own seed, for any number of processes.

They are merged in their own order, so the result does not depend on who ran them.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from random import Random

from gmplsd.daemon.analysis.provision import resume
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.driving import Halt, drive
from gmplsd.daemon.experiments.pace import Pace
from gmplsd.daemon.experiments.records import record_so_far
from gmplsd.daemon.experiments.sampling.biasing import BiasedFailures
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.daemon.workers import LostWorkerError, Worker, collect
from gmplsd.metrics.report.record import RunRecord
from gmplsd.topology.layout import Layout
from gmplsd.topology.plugins.bundle import PluginBundle
from gmplsd.topology.routing.plugins import plugins_of

BATCHES = 2
"""In each biased replication: enough to outweigh sending and merging its record."""

_QUEUED = 3  # replications for each worker, so that none waits while the others' are merged
_STUB_SECONDS = 0.5  # how long a halt waits for the part of a replication that is done


@dataclass(frozen=True)
class Replications:
    """A run's replications: each is BATCHES of biased cycles, or else the scenario's duration."""

    scenario: Scenario
    layout: Layout
    biasing: BiasedFailures | None = None
    jobs: int = 1
    count: int = 1
    """How many will be run, at the least."""

    def run(self, index: int, halt: Halt) -> RunRecord:
        """Emulate one replication, or as much of it as `halt` allows."""
        seed = Random(f"{self.scenario.seed}/piece/{index}").getrandbits(63)
        if self.biasing:
            return self.biasing.sample(seed, range(index * BATCHES, (index + 1) * BATCHES), halt)
        scenario = replace(self.scenario, seed=seed)
        emulation = Emulation(scenario, resume(scenario, self.layout))
        pace = Pace(emulation, self.count, self.jobs)

        def paced_halt() -> bool:
            pace.observe(scenario.duration)
            return halt()

        drive(emulation.clock, scenario.duration, paced_halt)
        return record_so_far(emulation)

    def in_order(
        self, indices: Iterable[int], halt: Halt, meanwhile: Callable[[], None] = lambda: None
    ) -> Generator[RunRecord, None, None]:
        """The records of these replications. Once `halt` is true, the next may be cut short.

        `meanwhile` is called before each wait, when the workers have their tasks.
        """
        if self.jobs == 1:
            yield from (self.run(index, halt) for index in indices)
            return
        workers: list[Worker[int, RunRecord]] = []
        running: deque[tuple[int, Worker[int, RunRecord]]] = deque()
        waiting = iter(indices)
        work = partial(self._run_with, PluginBundle.of(plugins_of(self.scenario.services.routing)))
        try:
            while True:
                for index in islice(waiting, _QUEUED * self.jobs - len(running)):
                    if len(workers) < self.jobs and not (workers and halt()):
                        workers.append(Worker(work))
                    worker = min(workers, key=lambda worker: worker.unfinished)
                    worker.submit(index)
                    running.append((index, worker))
                if not running:
                    return
                meanwhile()
                index, worker = running.popleft()
                yield _next_record(worker, workers, halt) or self.run(index, halt)
        finally:
            for worker in workers:
                worker.end()

    def _run_with(self, plugins: PluginBundle, index: int, halt: Halt) -> RunRecord:
        with plugins.unpacked():
            return self.run(index, halt)


def _next_record(
    worker: Worker[int, RunRecord], workers: list[Worker[int, RunRecord]], halt: Halt
) -> RunRecord | None:
    """Wait for a worker's next record. None if it is halted, and cannot give one at once."""
    deadline = math.inf
    while not worker.results and time.monotonic() < deadline:
        if deadline == math.inf and halt():
            deadline = time.monotonic() + _STUB_SECONDS
            worker.halt()
        collect(workers)
        if any(each.lost for each in workers):
            raise LostWorkerError
    return worker.results.popleft() if worker.results else None
