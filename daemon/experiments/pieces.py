"""A run cut into independent pieces, each with its own seed, for any number of processes.

Pieces are merged in their own order, so the result does not depend on who ran them.
"""

import multiprocessing
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import islice
from multiprocessing.synchronize import Event
from random import Random

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.driving import Halt, advance
from gmplsd.daemon.experiments.reporting import record_so_far
from gmplsd.daemon.experiments.sampling.biasing import BiasedFailures
from gmplsd.daemon.experiments.workers import deaf_to_ctrl_c, follow_parent
from gmplsd.daemon.provision import resume
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.report.record import Record
from gmplsd.topology.layout import Layout

BATCHES = 2
"""In each biased piece: enough to outweigh signalling the layout afresh."""

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Pieces:
    """Each piece is BATCHES of biased cycles or, without `biasing`, the scenario's duration."""

    scenario: Scenario
    layout: Layout
    biasing: BiasedFailures | None = None

    def run(self, index: int, halt: Halt) -> Record:
        """Emulate one piece, or as much of it as `halt` allows."""
        scenario = self.scenario
        scenario = replace(scenario, seed=Random(f"{scenario.seed}/piece/{index}").getrandbits(63))
        network = scenario.network
        provisioner = resume(scenario, self.layout)
        if self.biasing is None:
            emulation = Emulation(scenario, provisioner)
            advance(emulation.clock, scenario.duration, halt)
            return record_so_far(emulation)
        quiet = replace(network, failures=replace(network.failures, random=False))
        emulation = Emulation(replace(scenario, network=quiet), provisioner)
        return self.biasing.sample(emulation, range(index * BATCHES, (index + 1) * BATCHES), halt)

    def in_order(
        self, indices: Iterable[int], jobs: int, halt: Halt
    ) -> Generator[Record, None, None]:
        """The records of these pieces. Once `halt` is true, the next may be cut short."""
        if jobs == 1:
            yield from (self.run(index, halt) for index in indices)
            return
        context = multiprocessing.get_context("spawn")
        stop, waiting = context.Event(), iter(indices)
        running: deque[Future[Record]] = deque()
        with ProcessPoolExecutor(jobs, context, _start_worker, (self, stop)) as pool:
            try:
                while True:
                    with deaf_to_ctrl_c():
                        wanted = islice(waiting, 3 * jobs - len(running))
                        running.extend(pool.submit(_work, index) for index in wanted)
                    if not running:
                        return
                    while not wait([running[0]], _POLL_SECONDS).done:
                        if halt():
                            stop.set()
                    yield running.popleft().result()
            finally:
                stop.set()
                pool.shutdown(cancel_futures=True)


_assignment: tuple[Pieces, Event]


def _start_worker(pieces: Pieces, stop: Event) -> None:
    global _assignment
    _assignment = pieces, stop
    follow_parent()


def _work(index: int) -> Record:
    pieces, stop = _assignment
    return pieces.run(index, stop.is_set)
