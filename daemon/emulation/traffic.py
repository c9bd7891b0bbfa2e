"""Dynamic traffic: connections that arrive at random, and leave again."""

from dataclasses import dataclass
from random import Random

from gmplsd.daemon.emulation.admission import Admission
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.gauge import SpectrumGauge
from gmplsd.topology.saved import Saved, restore_stream, save_stream
from gmplsd.topology.services import Connection, Traffic


@dataclass(frozen=True)
class SavedSource(Saved):
    """A traffic source's place in its sequence of requests."""

    stream: bytes
    serial: int
    arrivals: list[tuple[int, int]]


class TrafficSource:
    """Poisson arrivals with exponential holding times."""

    def __init__(
        self,
        traffic: Traffic,
        index: int,
        seed: int,
        clock: Clock,
        admission: Admission,
        gauge: SpectrumGauge,
    ) -> None:
        self._traffic = traffic
        self._clock = clock
        self._admission = admission
        self._gauge = gauge
        self._stream = Random(f"{seed}/traffic/{index}")
        self._index = index
        self._serial = 0

    def schedule_arrival(self) -> None:
        """Schedule the next arrival, and so all that follow."""
        gap = self._traffic.holding / self._traffic.erlangs * self._stream.expovariate(1)
        self._clock.at(self._clock.now + round(gap), self._arrive)

    def save(self, agenda: Agenda) -> SavedSource:
        """Its state."""
        return SavedSource(save_stream(self._stream), self._serial, agenda[self._arrive])

    def restore(self, saved: SavedSource) -> None:
        """Go on from a saved state."""
        restore_stream(self._stream, saved.stream)
        self._serial = saved.serial
        self._clock.reschedule(self._arrive, saved.arrivals)

    def _next_name(self) -> str:
        while True:
            self._serial += 1
            if not self._admission.knows(name := f"~{self._index}.{self._serial}"):
                return name

    def _arrive(self) -> None:
        traffic, stream, name = self._traffic, self._stream, self._next_name()
        source, target = stream.choice(traffic.pairs)
        service, rates = stream.choice(traffic.classes), traffic.rates
        connection = Connection(
            name,
            source,
            target,
            service,
            traffic.protection,
            policy=traffic.policy,
            one_way=traffic.one_way,
            # One draw, however many rates, so that the other draws are the same for any list.
            rate=rates[int(stream.random() * len(rates))] if rates else None,
        )
        holding = round(traffic.holding * stream.expovariate(1))
        if counted := self._clock.now >= traffic.warm_up:
            self._gauge.on_arrival()
        self._admission.offer(connection, holding, counted=counted)
        self.schedule_arrival()
