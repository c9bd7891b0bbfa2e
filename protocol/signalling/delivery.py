"""Reliable delivery (RFC 2961 §4).

Every message states the whole of some topic, such as one LSP's Path state. So only the latest on
a topic is retransmitted, and a receiver drops one that is older than what it has seen.
"""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from gmplsd.protocol.codec import DecodeError, Message, MessageType, RsvpObject, encode
from gmplsd.protocol.codec.objects import (
    LSP_FAILURE,
    LSP_RECOVERED,
    FilterSpec,
    MessageId,
    MessageIdAck,
    MessageIdList,
    MessageIdNack,
    SenderTemplate,
    Session,
)
from gmplsd.protocol.interface.effects import Send
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import key_of
from gmplsd.topology.services import WORST_PRIORITY

Callback = Callable[[], None]
Handler = Callable[[str, Message], Callback | None]
"""Acts on a node's message. It may return a response, to be sent with the acknowledgement."""

MAX_SREFRESH_IDS = 350
"""Identifiers: it fits an Ethernet frame (RFC 2961 §5.2)."""

_MAX_NACKS = 115  # in one Ack: it fits an Ethernet frame
_Ack = tuple[str, MessageIdAck]  # with the node that it is owed to
_NUMBERS = 2**32
_OVERRIDES = {MessageType.PathTear: MessageType.Path, MessageType.ResvTear: MessageType.Resv}


class TooEarlyError(DecodeError):
    """The error for a message that cannot be handled yet. It gets no Ack, so it will come again."""


def _asks_to_switch(notify: Message) -> bool:
    spec = notify.error
    return spec.interface is None and spec.error in (LSP_FAILURE, LSP_RECOVERED)


def _ack_vouches(message: Message) -> bool:
    """Whether a message's sender may connect a channel on the strength of the Ack."""
    if message.type is MessageType.Notify:
        return _asks_to_switch(message)
    return message.type in (MessageType.Path, MessageType.PathTear, MessageType.Srefresh)


def _topic(message: Message) -> Hashable:
    """What a message is about. A later one on the same topic overrides it."""
    sender = message.get(SenderTemplate) or message.get(FilterSpec)
    about: Hashable = _OVERRIDES.get(message.type, message.type)
    if message.type is MessageType.Notify:
        spec = message.error
        about = "switching" if _asks_to_switch(message) else (spec.error.code, spec.interface)
    elif message.type is MessageType.Srefresh:
        # The parts of a long list do not override each other.
        listed = message[MessageIdList].numbers
        about = about, listed[0] if len(listed) == MAX_SREFRESH_IDS else None
    session = message.get(Session)
    return about, session and session.wire, sender and sender.wire


def _is_later(new: tuple[int, int], old: tuple[int, int]) -> bool:
    """Compare numbers that may have wrapped. Those of two epochs have no order (RFC 2961 §4.5)."""
    return new[0] != old[0] or 0 < (new[1] - old[1]) % _NUMBERS < _NUMBERS // 2


@dataclass(slots=True)
class _Pending:
    """A message that awaits its acknowledgement."""

    topic: Hashable
    on_ack: dict[Callback, None]
    send: Send | None = None
    """None until it has left."""
    interval: int = 0


class ReliableDelivery:
    """A node's sender and receiver of messages, with their identifiers and retransmissions.

    On a perfect channel it numbers only those that must be answered. It numbers none for an
    external node, which need not know RFC 2961.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._externals = context.domain.network.externals
        self._count = 0
        self._unacknowledged: dict[int, _Pending] = {}
        self._latest: dict[Hashable, int] = {}
        self._seen: dict[Hashable, tuple[tuple[int, int], int]] = {}
        """By sender and topic, oldest first: the latest epoch and number, and when they came."""
        self._ack_due: _Ack | None = None
        self._acks_held: set[_Ack | None] = set()
        self._heeds_switch = context.timing.wait_for_switch or not context.domain.equipment.in_step

    def awaits(self, number: int) -> bool:
        """Whether a message has yet to be acknowledged."""
        return number in self._unacknowledged

    # Sending

    def send(
        self,
        to: str,
        km: float | None,
        kind: MessageType,
        objects: Sequence[RsvpObject],
        priority: int = 0,
        on_ack: Callback | None = None,
        *,
        ack_desired: bool = False,
        after: Collection[int] = (),
    ) -> int:
        """Send a message, and return its number, or 0.

        `on_ack` is called once the receiver has acted on it, or on one that overrides it. One with
        an `on_ack` may be held until `after` some of the switch's orders.
        """
        context = self._context
        if not (context.unreliable or on_ack or ack_desired):
            self.send_once(to, km, kind, objects, priority)
            return 0
        if to in self._externals:
            self.send_once(to, km, kind, objects, priority)
            context.deferred.extend([on_ack] if on_ack else [])
            return 0
        self._count = number = self._count % (_NUMBERS - 1) + 1
        topic = to, _topic(Message(kind, objects))
        overridden = self._unacknowledged.pop(self._latest.get(topic, 0), None)
        callbacks = overridden.on_ack if overridden else {}
        if on_ack:
            callbacks[on_ack] = None
        self._latest[topic] = number
        self._unacknowledged[number] = _Pending(topic, callbacks)
        numbered = MessageId(context.epoch, number, True), *objects
        send = partial(self.send_once, to, km, kind, numbered, priority)
        context.pending.after(after, partial(self._transmit, number, send))
        return number

    def send_once(
        self,
        to: str,
        km: float | None,
        kind: MessageType,
        objects: Sequence[RsvpObject],
        priority: int = 0,
    ) -> Send:
        """Send a message once. An acknowledgement that is owed rides along (RFC 2961 §4.6)."""
        if self._ack_due and self._ack_due[0] == to and kind is not MessageType.Hello:
            objects = (self._ack_due[1], *objects)
            self._ack_due = None
        return self.send_encoded(to, km, kind, encode(kind, objects), priority)

    def send_encoded(
        self, to: str, km: float | None, kind: MessageType, data: bytes, priority: int
    ) -> Send:
        """Send these bytes once, as they are."""
        send = Send(to, kind, data, km, priority)
        self._context.effects.append(send)
        return send

    def send_nacks(self, to: str, unknown: Sequence[tuple[int, int]]) -> None:
        """Name the epochs and numbers in an Srefresh that match no state (RFC 2961 §5.4)."""
        nacks = [MessageIdNack(*each) for each in unknown]
        for start in range(0, len(nacks), _MAX_NACKS):
            self.send_once(to, None, MessageType.Ack, nacks[start : start + _MAX_NACKS])

    def require_acks(self) -> None:
        """The channel has become unreliable: time what is on its way."""
        for number, pending in self._unacknowledged.items():
            if pending.send:
                self._await_ack(number)

    def retransmit_to(self, peer: str) -> None:
        """Retransmit at once all that a peer has not acknowledged."""
        for pending in self._unacknowledged.values():
            if pending.send and pending.send.to == peer:
                self._context.effects.append(pending.send)

    def _transmit(self, number: int, send: Callable[[], Send]) -> None:
        """Send a numbered message for the first time, unless a later one has overridden it."""
        if pending := self._unacknowledged.get(number):
            pending.send = send()
            if self._context.unreliable:
                self._await_ack(number)

    def _await_ack(self, number: int) -> None:
        pending, timers = self._unacknowledged[number], self._context.domain.signalling
        pending.interval = min(2 * pending.interval or timers.retransmit, timers.refresh)
        self._context.after(pending.interval, partial(self._retransmit, number))

    def _retransmit(self, number: int) -> None:
        if (pending := self._unacknowledged.get(number)) and pending.send:
            self._context.effects.append(pending.send)
            self._await_ack(number)

    # Receiving

    def receive(self, source: str, message: Message, handle: Handler) -> None:
        """Handle a message unless it is out of date (RFC 2961 §4.5), and acknowledge it."""
        if message.get(MessageIdAck):
            self._take_acks(message)
        if message_id := message.get(MessageId):
            self._receive_numbered(source, message, message_id, handle)
        elif response := handle(source, message):
            self._context.pending.after(self._orders_before_ack(message), response)

    def _receive_numbered(
        self, source: str, message: Message, message_id: MessageId, handle: Handler
    ) -> None:
        topic, age = (source, _topic(message)), (message_id.epoch, message_id.number)
        ack = (source, MessageIdAck(*age)) if message_id.ack_desired else None
        if ack and ack in self._acks_held:
            return  # A copy must not be acknowledged before the first.
        held = self._heeds_switch and _ack_vouches(message)
        self._ack_due, response = None if held else ack, None
        try:
            if self._is_news(source, topic, age):
                response = handle(source, message)
                self._remember(topic, age)
        except DecodeError as error:
            self._ack_due, held = None, False
            if not isinstance(error, TooEarlyError):
                raise
        finally:
            if held:
                self._acks_held.add(ack)
                respond = partial(self._respond, ack, response)
                self._context.pending.after(self._orders_before_ack(message), respond)
            else:
                self._respond(self._ack_due, response)

    def _is_news(self, source: str, topic: Hashable, age: tuple[int, int]) -> bool:
        """From an external node, a copy of the latest message is a refresh."""
        if topic not in self._seen:
            return True
        latest = self._seen[topic][0]
        return _is_later(age, latest) or (age == latest and source in self._externals)

    def _orders_before_ack(self, message: Message) -> Collection[int]:
        """The switch's orders that the sender may take an answer to vouch for."""
        pending = self._context.pending
        session, sender = message.get(Session), message.get(SenderTemplate)
        return pending.about(key_of(session, sender)) if session and sender else list(pending)

    def _respond(self, ack: _Ack | None, response: Callback | None) -> None:
        self._acks_held.discard(ack)
        self._ack_due = ack
        if response:
            response()
        if self._ack_due:
            self.send_once(self._ack_due[0], None, MessageType.Ack, (), WORST_PRIORITY)

    def _take_acks(self, message: Message) -> None:
        for ack in message.all(MessageIdAck):
            if ack.epoch == self._context.epoch and ack.number in self._unacknowledged:
                pending = self._unacknowledged.pop(ack.number)
                del self._latest[pending.topic]
                for callback in pending.on_ack:
                    callback()

    def _remember(self, topic: Hashable, age: tuple[int, int]) -> None:
        seen, now = self._seen, self._context.now
        seen.pop(topic, None)
        seen[topic] = age, now
        # No copy of a message outlives the state that it could set up.
        while seen[oldest := next(iter(seen))][1] < now - self._context.domain.lifetime:
            del seen[oldest]
