"""Signalling with neighbours that are another implementation's controllers.

Nothing beyond RFC 2205 is asked of them: their state lives by the period that they state, and ours
is refreshed by whole Paths and Resvs. What they send from RFC 2961 is understood.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from gmplsd.protocol.codec import Message, MessageType
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.domain import lifetime_of
from gmplsd.protocol.signalling.delivery import Handler
from gmplsd.protocol.signalling.lsp import UP, Lsp, Side, key_of
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.timing import MILLISECOND, SECOND

_TICK = SECOND  # State expires to within this, and an unanswered Path is repeated so often.


@dataclass(slots=True)
class _SoftState:
    """A Path or a Resv that an external neighbour must go on refreshing."""

    lifetime: int
    refreshed: int
    message_id: tuple[int, int] | None


class ExternalNeighbours:
    """A node's side of its LSPs with external neighbours. `handlers` take their plain messages."""

    def __init__(self, signaller: Signaller, handlers: Mapping[MessageType, Handler]) -> None:
        self._signaller = signaller
        self._context = signaller.context
        self._handlers = handlers
        self._externals = signaller.context.domain.network.externals
        self._states: dict[Side, _SoftState] = {}
        self._next_refresh = 0
        self._started = False

    def start(self) -> None:
        """Keep state in step from now on, if there is any such neighbour."""
        if not self._started and not self._externals.keys().isdisjoint(self._context.address_for):
            self._started = True
            self._tick()

    def receive(self, source: str, message: Message) -> None:
        """Take a message. A Notify is only acknowledged: none of our LSPs asks for one of them."""
        if message.type is MessageType.Srefresh:
            self._on_srefresh(source, message)
        elif message.type is not MessageType.Notify:
            for each in self._by_lsp(message):
                self._take(source, each)

    def _take(self, source: str, message: Message) -> None:
        if message.type not in (MessageType.Path, MessageType.Resv):
            self._handlers[message.type](source, message)
            return
        is_path = message.type is MessageType.Path
        sender = message[rsvp.SenderTemplate] if is_path else message[rsvp.FilterSpec]
        key, period = key_of(message[rsvp.Session], sender), message[rsvp.TimeValues].refresh_ms
        self._handlers[message.type](source, message)
        lsp = self._signaller.table.get(key)
        side = lsp and (lsp.upstream if is_path else lsp.downstream)
        if lsp and side and side.peer == source:
            if is_path and side in self._states:  # It may not have had our Resv.
                self._repeat_resv(lsp)
            named = message.get(rsvp.MessageId)
            message_id = (named.epoch, named.number) if named else None
            lifetime = lifetime_of(period * MILLISECOND)
            self._states[side] = _SoftState(lifetime, self._context.now, message_id)

    def _by_lsp(self, message: Message) -> Iterator[Message]:
        """A message for each LSP that one concerns, as our own nodes would send them."""
        kind, objects = message.type, message.objects
        if kind is MessageType.PathTear and not message.get(rsvp.SenderTemplate):
            session, held = message[rsvp.Session], list(self._signaller.table.values())
            yield from (Message(kind, (*objects, e.sender)) for e in held if e.session == session)
        elif len(flows := message.all(rsvp.FilterSpec)) > 1:  # RFC 3209 §3.2
            starts = [place for place, item in enumerate(objects) if item in flows]
            for start, end in zip(starts, [*starts[1:], len(objects)], strict=True):
                yield Message(kind, objects[: starts[0]] + objects[start:end])
        else:
            yield message

    def _on_srefresh(self, source: str, refresh: Message) -> None:
        """RFC 2961 §5.3, §5.4"""
        lists = refresh.all(rsvp.MessageIdList)
        listed = {(each.epoch, number) for each in lists for number in each.numbers}
        unknown = set(listed)
        for _, side in self._sides():
            state = self._states.get(side)
            if state and side.peer == source and state.message_id in listed:
                state.refreshed = self._context.now
                unknown.discard(state.message_id)
        self._signaller.delivery.send_nacks(source, sorted(unknown))

    def _tick(self) -> None:
        context, signaller, sides = self._context, self._signaller, self._sides()
        self._states = {side: self._states[side] for _, side in sides if side in self._states}
        if refreshing := context.now >= self._next_refresh:
            self._next_refresh = context.now + context.refresh_interval()
        for lsp, side in sides:
            state = self._states.get(side)
            if signaller.table.get(lsp.key) is not lsp:
                continue
            if state and context.now - state.refreshed > state.lifetime:
                context.emit(events.StateExpired(lsp.name))
                signaller.tear_down(lsp)
            elif side is lsp.downstream and (refreshing or not lsp.answered):
                signaller.relay.forward(lsp, again=True)
            elif refreshing:
                self._repeat_resv(lsp)
        context.after(min(_TICK, self._next_refresh - context.now), self._tick)

    def _repeat_resv(self, lsp: Lsp) -> None:
        if lsp.state is UP and lsp.answered and not lsp.answer_due:
            self._signaller.relay.answer(lsp)

    def _sides(self) -> list[tuple[Lsp, Side]]:
        return [
            (lsp, side)
            for lsp in self._signaller.table.values()
            for side in lsp.sides
            if side.peer in self._externals
        ]
