"""Soft state: Hellos (RFC 3209 §5), summary refreshes (RFC 2961 §5) and expiry (RFC 2205 §3.7)."""

from dataclasses import dataclass

from gmplsd.protocol.codec import Message, MessageType
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.domain import FIRST_EPOCH
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.signalling.delivery import MAX_SREFRESH_IDS, Callback
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.timing import MILLISECOND, SECOND

RECOVERY_TIME = 30 * SECOND
"""How long a restarted node keeps a cross-connect that no Path has claimed."""

_RESTART_CAP = rsvp.RestartCap(rsvp.RestartCap.INDEFINITE, RECOVERY_TIME // MILLISECOND)


@dataclass(slots=True)
class Neighbour:
    """An adjacent node. Its Paths do not expire while it is lost or restarts (RFC 3473 §9.3)."""

    instance: int = 0
    knows_us: bool = False
    """Whether its Hellos have echoed our instance."""
    heard: int = 0
    listening_since: int = 0
    lost: bool = False
    restarting: bool = False


class Neighbours:
    """A node's neighbours, and the timers that keep their state in step with its own."""

    def __init__(self, signaller: Signaller) -> None:
        self._signaller = signaller
        self._context = context = signaller.context
        self._delivery = signaller.delivery
        externals = context.domain.network.externals
        self.all = {peer: Neighbour() for peer in context.address_for if peer not in externals}
        """Those that are emulated."""
        self._timers: dict[str, Timer] = {}

    def set_refreshing(self, refreshing: bool) -> None:
        """Start or stop the Hellos and refreshes."""
        if refreshing == bool(self._timers):
            return
        for timer in self._timers.values():
            timer.cancel()
        self._timers.clear()
        if refreshing:
            for neighbour in self.all.values():
                neighbour.heard = neighbour.listening_since = self._context.now
            self._send_hellos()
            self._await_refresh()

    # Hellos

    def _send_hellos(self) -> None:
        context, interval = self._context, self._context.domain.signalling.hello
        for peer, neighbour in self.all.items():
            silence = context.now - neighbour.heard
            if not neighbour.lost and silence > interval * 7 // 2:  # RFC 3209 §5.3
                neighbour.lost = True
                context.emit(events.NeighbourLost(peer))
            request = rsvp.HelloRequest(context.epoch, neighbour.instance)
            self._delivery.send_once(peer, None, MessageType.Hello, (request, _RESTART_CAP))
        self._timers["hello"] = context.after(interval, self._send_hellos)

    def on_hello(self, source: str, message: Message) -> None:
        hello = message.get(rsvp.HelloRequest) or message[rsvp.HelloAck]
        if source in self.all:
            self._hear(source, hello.instance, hello.peer_instance)
        if isinstance(hello, rsvp.HelloRequest):
            answer = rsvp.HelloAck(self._context.epoch, hello.instance)
            self._delivery.send_once(source, None, MessageType.Hello, (answer, _RESTART_CAP))

    def _hear(self, peer: str, instance: int, ours: int) -> None:
        context, neighbour = self._context, self.all[peer]
        has_restarted = instance != (neighbour.instance or FIRST_EPOCH)  # RFC 3209 §5.3
        neighbour.instance, neighbour.heard = instance, context.now
        neighbour.knows_us |= ours == context.epoch
        if has_restarted:
            self._delivery.retransmit_to(peer)
            self._on_restart(peer)
        if neighbour.lost:
            neighbour.lost, neighbour.listening_since = False, context.now
            context.emit(events.NeighbourBack(peer))
            if not has_restarted:
                self._delivery.retransmit_to(peer)

    def _on_restart(self, peer: str) -> None:
        """Give a restarted neighbour its Path state back (RFC 3473 §9.5.3)."""
        self.all[peer].restarting = True
        for lsp in self._sent_to(peer):
            self._signaller.relay.renew(lsp)
            self._signaller.relay.forward(lsp, recovery=True)

    # Refreshes

    def _await_refresh(self) -> None:
        context = self._context
        self._timers["refresh"] = context.after(context.refresh_interval(), self._refresh_all)

    def _refresh_all(self) -> None:
        if not self._context.recovering:
            for peer in self.all:
                self.refresh(peer)
        self._expire()
        self._await_refresh()

    def refresh(self, peer: str, on_ack: Callback | None = None) -> None:
        """List the Paths that a neighbour should hold. It drops those of our earlier epochs."""
        numbers = []
        for lsp in self._sent_to(peer):
            assert lsp.downstream
            if not lsp.downstream.number:  # Sent while the channel was perfect.
                self._signaller.relay.forward(lsp, again=True)
            elif not self._delivery.awaits(lsp.downstream.number):
                numbers.append(lsp.downstream.number)
        if numbers or self._context.restarted:
            for start in range(0, len(numbers) or 1, MAX_SREFRESH_IDS):
                part = tuple(numbers[start : start + MAX_SREFRESH_IDS])
                listed = rsvp.MessageIdList(self._context.epoch, part)
                self._delivery.send(peer, None, MessageType.Srefresh, [listed], on_ack=on_ack)

    def on_srefresh(self, source: str, refresh: Message) -> None:
        listed, neighbour = refresh[rsvp.MessageIdList], self.all.get(source)
        if neighbour is None:
            return
        neighbour.restarting = False
        unknown = set(listed.numbers)
        for lsp in list(self._signaller.table.values()):
            if lsp.upstream is None or lsp.upstream.peer != source:
                continue
            if (FIRST_EPOCH if lsp.epoch is None else lsp.epoch) != listed.epoch:
                self._signaller.remove(lsp)
            elif lsp.upstream.number in unknown:
                unknown.remove(lsp.upstream.number)
                lsp.refreshed = self._context.now
        self._delivery.send_nacks(source, [(listed.epoch, number) for number in sorted(unknown)])

    def on_ack(self, source: str, ack: Message) -> None:
        """Send in full each Path that a neighbour does not know (RFC 2961 §5.4)."""
        epoch = self._context.epoch
        if unknown := {each.number for each in ack.all(rsvp.MessageIdNack) if each.epoch == epoch}:
            for lsp in self._sent_to(source):
                if lsp.downstream and lsp.downstream.number in unknown:
                    self._signaller.relay.renew(lsp)
                    self._signaller.relay.forward(lsp)

    def _expire(self) -> None:
        context = self._context
        for lsp in list(self._signaller.table.values()):
            neighbour = lsp.upstream and self.all.get(lsp.upstream.peer)
            if not neighbour or neighbour.lost or neighbour.restarting:
                continue
            if context.pending.about(lsp.key):  # We owe its Path an Ack, so no Srefresh lists it.
                lsp.refreshed = context.now
            age = context.now - max(lsp.refreshed, neighbour.listening_since)
            if age > context.domain.lifetime:
                context.emit(events.StateExpired(lsp.name))
                self._signaller.tear_down(lsp)

    def _sent_to(self, peer: str) -> list[Lsp]:
        lsps = self._signaller.table.values()
        return [lsp for lsp in lsps if lsp.downstream and lsp.downstream.peer == peer]
