"""A connection's recent past, as bursts of events with the messages that went with them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import merge
from itertools import islice
from typing import Literal

from gmplsd.daemon.capture.summary import senders
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation import events as network_events
from gmplsd.daemon.emulation.queues import Wait
from gmplsd.daemon.live.history import History, SentMessage, TimedEvent
from gmplsd.protocol.codec import MessageType, decode, objects
from gmplsd.protocol.codec.ospf.packets import is_ospf
from gmplsd.protocol.interface import events as node_events
from gmplsd.protocol.interface.events import EventRecord
from gmplsd.protocol.interface.orders import MAX_NUMBER, Provision
from gmplsd.topology.layout import Placement
from gmplsd.topology.services import Connection
from gmplsd.topology.timing import SECOND

Kind = Literal["set-up", "recovery", "blocked", "preemption", "reversion", "command", "other"]

MAX_MESSAGES = 500
"""Of one episode. More would be the refreshes or retransmissions of a bad channel."""

_TRIGGERS = (network_events.Cut.kind, network_events.Repaired.kind, network_events.Commanded.kind)
_KINDS: dict[str, Kind] = {  # the first that an episode has names it
    network_events.Commanded.kind: "command",
    node_events.Preempted.kind: "preemption",
    node_events.Switched.kind: "recovery",
    node_events.Blocked.kind: "blocked",
    node_events.Reverted.kind: "reversion",
}


@dataclass(slots=True)
class Episode:
    """Events and messages with no long silence between them, or of one recovery however slow."""

    connection: str
    start: int
    events: list[TimedEvent] = field(default_factory=list)
    messages: list[SentMessage] = field(default_factory=list)
    waits: list[Wait] = field(default_factory=list)

    @property
    def kind(self) -> Kind:
        """What it was, in a word."""
        kinds = {e.kind for _, _, e in self.events if not _is_preemption_by(self.connection, e)}
        if kinds - {network_events.Connected.kind} == {network_events.Up.kind}:
            return "set-up"
        return next((word for kind, word in _KINDS.items() if kind in kinds), "other")

    @property
    def dark(self) -> int | None:
        """For how long the light was out, if it both went and came back."""
        since = None
        for at, _, event in self.events:
            if event.kind == network_events.Down.kind:
                since = at
            elif event.kind == network_events.Up.kind and since is not None:
                return at - since
        return None


def episodes(emulation: Emulation, history: History, one: Placement, limit: int) -> list[Episode]:
    """The latest episodes of a connection, newest first."""
    connection = one.connection
    names = {connection.id, connection.group}
    session, lsp = _lsp_of(emulation, one)
    messages = [s for s in history.messages if session.wire in s.data and not is_ospf(s.data)]
    silence = SECOND + emulation.scenario.equipment_delays
    bursts = _bursts(connection, list(_events(emulation, history, one, names)), messages, silence)
    own = (burst for burst in reversed(bursts) if any(_is_of(each, names) for each in burst.events))
    latest = list(islice(own, limit))
    for episode in latest:
        ours = (sent for sent in episode.messages if lsp is None or _concerns(sent, lsp))
        episode.messages = _with_acks(list(islice(ours, MAX_MESSAGES)), history, silence)
        episode.start = min([episode.events[0].at, *(sent.at for sent in episode.messages[:1])])
    starts = [episode.start for episode in bursts]
    for episode in latest if history.waits else ():
        end = min((start for start in starts if start > episode.start), default=emulation.now + 1)
        episode.waits = _waits(episode, history, end)
    return latest


def _waits(episode: Episode, history: History, end: int) -> list[Wait]:
    """The waits of an episode's messages and cross-connects that began before the next one."""
    messages = {(sent.target, sent.data) for sent in episode.messages}
    ours = (
        wait
        for wait in history.waits
        if episode.start <= wait.since < end
        and (wait.connection == episode.connection or (wait.node, wait.message) in messages)
    )
    return list(islice(ours, MAX_MESSAGES))


def _is_of(timed: TimedEvent, names: set[str | None]) -> bool:
    event = timed.event
    return event.subject in names and event.kind not in (
        network_events.Cut.kind,
        network_events.Repaired.kind,
    )


def _is_preemption_by(name: str, event: EventRecord) -> bool:
    return event.kind == node_events.Preempted.kind and event.detail["by"] == name


def _events(
    emulation: Emulation, history: History, one: Placement, names: set[str | None]
) -> Iterator[TimedEvent]:
    """Its own events, whom it preempts, and the faults of the routes that it has or has had."""
    network = emulation.scenario.network
    risks = set(network.risks_on(one.links))
    for timed in history.events:
        event = timed.event
        if _is_of(timed, names):
            risks |= network.risks_on(tuple(event.detail.get("route", ())))
            yield timed
        elif (event.detail.get("type"), event.subject) in risks or _is_preemption_by(
            one.connection.id, event
        ):
            yield timed


def _lsp_of(emulation: Emulation, one: Placement) -> tuple[objects.Session, int | None]:
    """A connection's session and, if it shares that with a group, its working LSP."""
    connection, addresses = one.connection, emulation.domain.addresses
    order_of = emulation.management.ledgers[connection.source].head_order
    own, head = order_of(connection.id), order_of(connection.group or connection.id)
    assert head is not None
    session = objects.Session(
        addresses[connection.target], head.number, addresses[connection.source]
    )
    return session, own.number if isinstance(own, Provision) and own is not head else None


def _concerns(sent: SentMessage, lsp: int) -> bool:
    """Whether a group's message is about this member, or a backup."""
    named = [sender.lsp for sender in senders(decode(sent.data))]
    return not named or any(each == lsp or each > MAX_NUMBER for each in named)


def _bursts(
    connection: Connection, events: list[TimedEvent], messages: list[SentMessage], silence: int
) -> list[Episode]:
    name, bursts = connection.id, list[Episode]()
    first_sent: dict[tuple[str, bytes], Episode] = {}  # of the messages that can be retransmitted
    last, dark, blocked = 0, False, False
    items: Iterator[TimedEvent | SentMessage] = merge(events, messages, key=lambda item: item.at)
    for item in items:
        if isinstance(item, SentMessage) and (earlier := first_sent.get((item.source, item.data))):
            earlier.messages.append(item)
            last = item.at if earlier is bursts[-1] else last
            continue
        is_new = not bursts or item.at - last > silence or _starts_another(item, bursts[-1])
        recovering = dark and connection.traits.protected and not blocked
        if is_new and not recovering:
            bursts.append(Episode(name, item.at))
        last = item.at
        if isinstance(item, SentMessage):
            bursts[-1].messages.append(item)
            if _is_numbered(item):
                first_sent[item.source, item.data] = bursts[-1]
            continue
        bursts[-1].events.append(item)
        kind = item.event.kind if item.event.subject == name else None
        if kind in (network_events.Down.kind, network_events.Up.kind):
            dark = kind == network_events.Down.kind
        if kind in (node_events.Blocked.kind, node_events.Attempted.kind, network_events.Up.kind):
            blocked = kind == node_events.Blocked.kind
    return bursts


def _starts_another(item: TimedEvent | SentMessage, episode: Episode) -> bool:
    if isinstance(item, SentMessage) or item.at == episode.start:
        return False
    if item.event.kind == node_events.Preempted.kind:
        # Losing the backup is a new outage, however soon after the recovery that won it.
        return item.event.subject == episode.connection and episode.dark is not None
    return item.event.kind in _TRIGGERS


def _is_numbered(sent: SentMessage) -> bool:
    """Whether a message has a MESSAGE_ID, so that a copy of it is a retransmission."""
    return decode(sent.data).get(objects.MessageId) is not None


def _with_acks(messages: list[SentMessage], history: History, silence: int) -> list[SentMessage]:
    """Add the bare Acks that answer these messages (RFC 2961 §4.4)."""
    owed = {
        (sent.source, objects.MessageIdAck(serial.epoch, serial.number).wire)
        for sent in messages
        if (serial := decode(sent.data).get(objects.MessageId))
    }
    if not owed:
        return messages
    start, end = messages[0].at, messages[-1].at + silence
    acks = (
        sent
        for sent in history.messages
        if start <= sent.at <= end
        and sent.data[1] == MessageType.Ack
        and any(sent.target == node and ack in sent.data for node, ack in owed)
    )
    return list(merge(messages, acks, key=lambda sent: sent.at))
