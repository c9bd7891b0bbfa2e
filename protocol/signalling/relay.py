"""The relay of an LSP's state: Path downstream, Resv upstream, and the cross-connect between.

Three rules keep light from the wrong receiver, however messages cross and switches lag:

- A Resv counts only if it echoes the generation of our latest Path, which the RSVP_HOP's logical
  interface handle carries. So the whole route has cleared the channels since we claimed them.
- A channel that we let go stays dark until the neighbour has acknowledged that.
- We pass on no claim to a channel, and acknowledge no release of one, until our own switch has
  taken its last client off (RFC 6383).
"""

from collections.abc import Iterable
from functools import partial

from gmplsd.protocol.codec import MessageType, RsvpObject, encode
from gmplsd.protocol.codec.objects import ProtectionObject, Recovery
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.delivery import Callback, ReliableDelivery
from gmplsd.protocol.signalling.lsp import (
    ACTIVE,
    CLEARING,
    CONFIRM,
    CONFIRMED,
    CONNECT,
    GRANT,
    HOLD,
    UP,
    Channel,
    Lsp,
    Side,
    Step,
)
from gmplsd.protocol.signalling.messages import Messages, Objects, path_tear, rsvp_hop
from gmplsd.protocol.signalling.switch import Switch

_GENERATIONS = 1 << 24  # for each epoch


def _is_idle_end(lsp: Lsp) -> bool:
    """Whether an LSP is up here with no cross-connect: a group's backup, until it has a client."""
    return lsp.is_tap and lsp.protection.recovery == Recovery.ONE_FOR_N


class Relay:
    """The part of a node that passes Paths and Resvs on. It sends only what has changed."""

    def __init__(self, context: Context, delivery: ReliableDelivery, switch: Switch) -> None:
        self.messages = Messages(context)
        self._context = context
        self._delivery = delivery
        self._switch = switch
        self._generation = 0

    def renew(self, lsp: Lsp) -> None:
        """Make the next Path a new generation, which every node passes on and answers.

        An external node knows nothing of generations, so its last answer holds.
        """
        context, side = self._context, lsp.downstream
        if side and side.peer not in context.domain.network.externals:
            self._generation = (self._generation + 1) % _GENERATIONS
            handle = context.epoch % 256 * _GENERATIONS + self._generation
            side.hop = rsvp_hop(context.address, handle, context.address, side.hop.interface)
            lsp.answered, side.paths = False, None

    def forward(self, lsp: Lsp, *, recovery: bool = False, again: bool = False) -> None:
        """Tell the next node whether the LSP is wanted or only reserved.

        Only a shared backup can be reserved (RFC 4872 §14.1), so any other waits for its channels.
        """
        side, protection = lsp.downstream, lsp.protection
        if side is None:
            return
        if lsp.state not in ACTIVE and not protection.secondary:
            if not lsp.shared:
                return
            protection = protection.standby
        stated = protection, lsp.admin, side.hop
        if not again and stated == lsp.sent:
            return
        on_ack = self._drained(lsp, side)
        if lsp.shared and lsp.sent and not (on_ack or lsp.admin or self._context.unreliable):
            self._repeat_path(lsp, side, protection)
            side.number = 0
        else:
            objects = self.messages.path(lsp, side, protection, recovery=recovery)
            side.number = self.send(lsp, side, MessageType.Path, objects, on_ack)
        lsp.sent = stated

    def tear(self, lsp: Lsp, passed_on: Iterable[RsvpObject]) -> None:
        """Tell the next node that the LSP is gone."""
        if (side := lsp.downstream) and lsp.sent:
            objects = path_tear(lsp, side, passed_on)
            self.send(lsp, side, MessageType.PathTear, objects, self._drained(lsp, side))

    def send(
        self,
        lsp: Lsp,
        side: Side,
        kind: MessageType,
        objects: Objects,
        on_ack: Callback | None = None,
    ) -> int:
        """Send a message about an LSP to the next node on one side, and return its number."""
        return self._delivery.send(side.peer, side.link.km, kind, objects, lsp.priority, on_ack)

    def claim(self, lsp: Lsp) -> None:
        """Act on an LSP that has just been granted its channels."""
        for channel in lsp.channels:
            channel.holder = lsp
        had_it = self._context.relearning and _is_idle_end(lsp)
        if not had_it and (orders := self._switch.clearing(lsp, lsp.priority)):
            lsp.step(HOLD)
            self._context.pending.after(orders, partial(self._on_cleared, lsp))
            return
        if lsp.downstream is None:
            self.confirm(lsp)
            return
        if lsp.sent and (self._context.unreliable or not lsp.answered):
            self.renew(lsp)
        lsp.answered = False
        self.forward(lsp)

    def confirm(self, lsp: Lsp) -> None:
        """Every node downstream has connected the LSP."""
        lsp.step(CONFIRM)
        self.connect(lsp)

    def connect(self, lsp: Lsp) -> None:
        """Connect a confirmed LSP, if that is safe yet."""
        if lsp.state is not CONFIRMED or self._context.recovering:
            return
        if self._context.relearning and not _is_idle_end(lsp):
            return
        for channel in lsp.channels:
            if channel.draining and channel.draining != (lsp.key,):
                return
        lsp.step(CONNECT)
        if not lsp.is_tap:
            self._switch.connect(lsp)
        if lsp.answered:
            self.answer(lsp)

    def answer(self, lsp: Lsp) -> None:
        """Tell the previous node, or the head end, that all is done from here on."""
        if lsp.state is UP and lsp.is_tap and not self._context.relearning:
            if not lsp.dedicated:
                self._switch.bridge(lsp, lsp.name)
            elif lsp.bridged_client is None and lsp.protection.recovery == Recovery.ONE_PLUS_ONE:
                self._switch.bridge(lsp, lsp.name, selected=False)
        self._answer_when_set(lsp)

    def drop(self, lsp: Lsp, step: Step) -> None:
        """Take an LSP off its channels."""
        if lsp.state is UP:
            self._switch.disconnect(lsp)
        if lsp.state in ACTIVE or lsp.state is CLEARING:
            for channel in lsp.channels:
                channel.holder = None
        if lsp.state in ACTIVE and (side := lsp.downstream):
            unsure = self._context.out_of_order or not lsp.answered
            for channel in side.channels if unsure else ():
                if lsp.key not in channel.draining:
                    channel.draining += (lsp.key,)
        lsp.step(step)

    def _repeat_path(self, lsp: Lsp, side: Side, protection: ProtectionObject) -> None:
        """A shared backup goes through the same three Paths in every recovery, so they are kept."""
        paths = side.paths = side.paths or {}
        if (data := paths.get(protection.wire)) is None:
            objects = self.messages.path(lsp, side, protection)
            data = paths[protection.wire] = encode(MessageType.Path, objects)
        self._delivery.send_encoded(side.peer, side.link.km, MessageType.Path, data, lsp.priority)

    def _answer_when_set(self, lsp: Lsp) -> None:
        pending = self._context.pending
        is_news = pending and lsp.state is UP and not self._context.relearning
        if is_news and (orders := pending.about(lsp.key)):
            lsp.answer_due = True
            pending.after(orders, partial(self._on_set, lsp))
            return
        lsp.answer_due = False
        if side := lsp.upstream:
            self.send(lsp, side, MessageType.Resv, self.messages.resv(lsp, side))
        elif lsp.owner:
            self._context.deferred.append(lsp.owner.answered)

    def _on_cleared(self, lsp: Lsp) -> None:
        if lsp.state is CLEARING:
            lsp.step(GRANT)
            self.claim(lsp)

    def _on_set(self, lsp: Lsp) -> None:
        """Give an answer that has waited for the switch, if it still holds."""
        if lsp.answer_due and lsp.state is UP and lsp.answered:
            self._answer_when_set(lsp)

    def _drained(self, lsp: Lsp, side: Side) -> Callback | None:
        for channel in side.channels:
            if lsp.key in channel.draining:
                return partial(self._end_drain, side.channels, lsp.key)
        return None

    def _end_drain(self, channels: Iterable[Channel], key: bytes) -> None:
        """The neighbour has let an LSP go."""
        for channel in channels:
            if key in channel.draining:
                channel.draining = tuple(each for each in channel.draining if each != key)
                for lsp in channel.lsps:
                    self.connect(lsp)
