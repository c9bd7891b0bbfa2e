"""Random failures and repairs."""

from dataclasses import dataclass
from random import Random

from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.faults import Faults
from gmplsd.daemon.scenario.actions import Cut
from gmplsd.topology.failures import NEVER, Risk
from gmplsd.topology.network import Network
from gmplsd.topology.saved import Saved, restore_stream, save_stream


@dataclass(frozen=True)
class SavedProcess(Saved):
    """A risk's place in its sequence of failures. `fault` is the id of its latest."""

    stream: bytes
    repeat_stream: bytes | None
    fault: int
    failures: list[tuple[int, int]]
    repeats: list[tuple[int, int, int, int]]


class FailureProcess:
    """One risk, up and down in turn. Its own stream gives every scheme the same failures."""

    def __init__(self, risk: Risk, network: Network, seed: int, clock: Clock, faults: Faults):
        self._risk = risk
        self._rates = network.rates(risk)
        self._repair = network.failures.repair
        self._clock = clock
        self._faults = faults
        self._fault = 0
        name = f"{seed}/{risk.kind}/{risk.id}"
        self._stream = Random(name)
        self._repeats = Random(f"repeats/{name}") if network.failures.repeat else None

    def schedule_failure(self) -> None:
        """Schedule the next failure, and so all that follow."""
        self._clock.at(self._next_failure(self._stream), self._fail)

    def save(self, agenda: Agenda) -> SavedProcess:
        """Its state."""
        streams = save_stream(self._stream), save_stream(self._repeats) if self._repeats else None
        return SavedProcess(*streams, self._fault, agenda[self._fail], agenda[self._repeat])

    def restore(self, saved: SavedProcess) -> None:
        """Go on from a saved state. The faults have been restored."""
        restore_stream(self._stream, saved.stream)
        if self._repeats and saved.repeat_stream:
            restore_stream(self._repeats, saved.repeat_stream)
        self._fault = saved.fault
        if active := self._faults.active.get(saved.fault):
            active.on_end = self.schedule_failure
        self._clock.reschedule(self._fail, saved.failures)
        self._clock.reschedule(self._repeat, saved.repeats)

    def _next_failure(self, stream: Random) -> int:
        return self._clock.now + round(self._rates.mttf * stream.expovariate(1))

    def _fail(self) -> None:
        lasting = round(self._repair.draw(self._stream, self._rates.mttr))
        self._fault = self._faults.start(Cut((self._risk,), lasting=lasting), self.schedule_failure)
        self._schedule_repeat(self._fault, self._clock.now + lasting)

    def _schedule_repeat(self, fault: int, repair: int) -> None:
        if self._repeats and (failure := self._next_failure(self._repeats)) < repair:
            self._clock.at(failure, self._repeat, fault, repair)

    def _repeat(self, fault: int, repair: int) -> None:
        if fault in self._faults.active:
            self._faults.repeat(self._risk)
            self._schedule_repeat(fault, repair)


def failure_processes(
    network: Network, seed: int, clock: Clock, faults: Faults
) -> dict[str, FailureProcess]:
    """A process for every risk that fails at random, by the risk's full name."""
    return {
        f"{risk.kind}:{risk.id}": FailureProcess(risk, network, seed, clock, faults)
        for risk in (network.links_of if network.failures.random else ())
        if network.rates(risk).mttf != NEVER
    }
