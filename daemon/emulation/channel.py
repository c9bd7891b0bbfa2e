"""The out-of-band control channel. It runs beside the fibres and survives their cuts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from random import Random

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.inboxes import Inboxes
from gmplsd.daemon.scenario.actions import Impair, Partition
from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.ospf.packets import PacketType
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.effects import Send
from gmplsd.protocol.interface.inputs import ChannelState, Receive
from gmplsd.topology.routing.graph import Graph
from gmplsd.topology.saved import Saved, restore_stream, save_stream

Tap = Callable[[int, str, str, bytes], None]
"""Takes the time, the sender, the receiver and the bytes of a message as it is sent."""

_HOUSEKEEPING = (MessageType.Hello, MessageType.Srefresh, MessageType.Ack, PacketType.OspfHello)
_TYPES: dict[str, MessageType | PacketType] = {**MessageType.__members__, **PacketType.__members__}


@dataclass(frozen=True)
class SavedChannel(Saved):
    """The control channel's counts and faults. Messages on their way are not kept."""

    sent: dict[str, int]
    lost: int
    faults: dict[int, Impair | Partition]
    state: ChannelState
    stream: bytes
    refresh_until: int
    calming: list[tuple[int, int]]
    """The scheduled ends of refreshing."""


class ControlChannel:
    """The carrier of bytes between controllers. It tells them when to acknowledge and refresh."""

    def __init__(self, domain: Domain, clock: Clock, agents: Agents) -> None:
        self.sent: Counter[MessageType | PacketType] = Counter()
        self.lost = 0
        self.taps: list[Tap] = []
        self.loss_taps: list[Callable[[], None]] = []
        """Each is called when the message that the taps last took will reach no controller."""
        self.faults: dict[int, Impair | Partition] = {}
        self.state = ChannelState(unreliable=False, refreshing=False)
        self.inboxes = Inboxes(domain.equipment, clock, agents)
        self._domain = domain
        self._clock = clock
        self._agents = agents
        self._stream = Random(f"{domain.seed}/channel")
        self._graph = Graph(domain.network)
        self._distances: dict[str, dict[str, float]] = {}
        self._refresh_until = 0
        self._latency = lru_cache(maxsize=65536)(domain.timing.propagation)

    def send(self, source: str, message: Send) -> None:
        """Carry a message to its receiver's inbox."""
        receive = Receive(source, message.data)
        for delay in self.delays(source, message):
            self.inboxes.post(message.to, receive, message.priority, self._clock.now + delay)

    def delays(self, source: str, message: Send) -> list[int]:
        """Count a message, and give the time that each copy of it travels: none if it is lost."""
        self.sent[message.type] += 1
        for tap in self.taps:
            tap(self._clock.now, source, message.to, message.data)
        km = self._shortest_km(source, message.to) if message.km is None else message.km
        delays = [self._latency(km)]
        if not (self.faults or self.loss_taps):
            return delays
        for fault in self.faults.values():
            if isinstance(fault, Impair):
                delays = self._impair(fault, delays)
                if not delays and message.type not in _HOUSEKEEPING:
                    self.start_refresh()
            elif (source in fault.nodes) != (message.to in fault.nodes):
                delays = []
        if not delays:
            self.lost += 1
        if self.loss_taps and not (delays and self._agents.is_up(message.to)):
            for loss_tap in self.loss_taps:
                loss_tap()
        return delays

    def connects(self, one: str, other: str) -> bool:
        """Whether a message between two nodes can arrive, if it is sent often enough."""
        return one == other or not any(
            fault.loss == 1
            if isinstance(fault, Impair)
            else (one in fault.nodes) != (other in fault.nodes)
            for fault in self.faults.values()
        )

    @property
    def added_delay(self) -> int:
        """The least that the impairments in force add to each message."""
        return sum(fault.delay for fault in self.faults.values() if isinstance(fault, Impair))

    def require_acks(self) -> None:
        """Have every message acknowledged from now on."""
        self._announce(ChannelState(unreliable=True, refreshing=self.state.refreshing))

    def start_refresh(self) -> None:
        """Run refreshes and Hellos until any state left behind has had time to expire."""
        domain = self._domain
        routing = domain.services.routing
        to_notice = 2 * routing.dead_interval if routing.by_ospf else 0
        to_expire = domain.lifetime + domain.signalling.refresh
        self._refresh_until = self._clock.now + max(to_expire, to_notice)
        if not self.state.refreshing:
            self._announce(ChannelState(unreliable=True, refreshing=True))
            if not self._domain.signalling.always_refresh:
                self._clock.at(self._refresh_until, self._stop_refresh)

    def save(self, agenda: Agenda) -> SavedChannel:
        """Its state."""
        return SavedChannel(
            {kind.name: count for kind, count in self.sent.items()},
            self.lost,
            dict(self.faults),
            self.state,
            save_stream(self._stream),
            self._refresh_until,
            agenda[self._stop_refresh],
        )

    def restore(self, saved: SavedChannel) -> None:
        """Go on from a saved state. The controllers are not told."""
        self.sent = Counter({_TYPES[kind]: count for kind, count in saved.sent.items()})
        self.lost, self.faults, self.state = saved.lost, dict(saved.faults), saved.state
        restore_stream(self._stream, saved.stream)
        self._refresh_until = saved.refresh_until
        self._clock.reschedule(self._stop_refresh, saved.calming)

    def _stop_refresh(self) -> None:
        if self._clock.now < self._refresh_until:
            self._clock.at(self._refresh_until, self._stop_refresh)
        else:
            self._announce(ChannelState(unreliable=True, refreshing=False))

    def _announce(self, state: ChannelState) -> None:
        if state != self.state:
            self.state = state
            for node in self._domain.network.emulated:
                self._agents.deliver(node, state)

    def _impair(self, fault: Impair, delays: list[int]) -> list[int]:
        chance = self._stream.random
        return [
            delay + fault.delay + round(chance() * fault.jitter)
            for delay in delays
            for _ in range(2 if chance() < fault.duplication else 1)
            if chance() >= fault.loss
        ]

    def _shortest_km(self, source: str, target: str) -> float:
        if source not in self._distances:
            links = self._domain.network.links
            self._distances[source] = self._graph.distances(source, lambda link: links[link].km, ())
        return self._distances[source].get(target, 0.0)
