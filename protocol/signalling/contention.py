"""Contention between the LSPs that share a channel (RFC 9270 §5.4, §5.5)."""

from collections.abc import Iterable, Mapping
from functools import partial

from gmplsd.protocol.codec.objects import LSP_RECOVERED, SHARED_AVAILABLE, SHARED_UNAVAILABLE
from gmplsd.protocol.interface import events
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import (
    ASK,
    GRANT,
    LOSE,
    QUEUED,
    RELEASE,
    STANDBY,
    UP,
    Channel,
    Lsp,
)
from gmplsd.protocol.signalling.notifier import Notifier
from gmplsd.protocol.signalling.relay import Relay
from gmplsd.protocol.signalling.switch import Switch


def _queue_order(lsp: Lsp) -> tuple[int, bool, int]:
    """Best priority first, then longest waiting."""
    return lsp.protection.priority, not lsp.waiting, lsp.unavailable_since or 0


class Arbiter:
    """The part of a node that decides which LSP gets a shared channel.

    The loser is told that its channels are unavailable, and later that they are free again.
    """

    def __init__(self, context: Context, relay: Relay, notifier: Notifier, switch: Switch) -> None:
        self._context = context
        self._relay = relay
        self._notifier = notifier
        self._switch = switch
        self._preemption = context.domain.services.preemption
        self._worst_priority = context.domain.worst_priority
        self._queued: dict[Lsp, None] = {}
        self._awaiting_turn: set[Lsp] = set()

    def ask(self, lsp: Lsp) -> None:
        """An LSP wants its channels."""
        lsp.step(ASK)
        self.contend(lsp)

    def release(self, lsp: Lsp) -> None:
        """An LSP no longer wants its channels. Call `settle` once the next node has been told."""
        self._queued.pop(lsp, None)
        self._relay.drop(lsp, RELEASE)

    def settle(self, lsp: Lsp) -> None:
        """Let those that share an LSP's channels see what has become of them."""
        if not lsp.shared:
            return
        if self._queued:
            for rival in self._queued_beside(lsp):
                self.contend(rival)
        for side in lsp.sides:
            self._update_availability(side.channels)

    def contend(self, lsp: Lsp) -> None:
        """Grant a queued LSP its channels, refuse it, or let it wait."""
        self._queued.pop(lsp, None)
        if lsp.state is not QUEUED:
            return
        stale = self._switch.stale
        if stale and any(channel.port in stale for channel in lsp.channels):
            self._queued[lsp] = None
            return
        holders = {one.holder: None for one in lsp.channels if one.holder} if lsp.shared else {}
        if holders:
            if self._is_blocked(lsp) or lsp.yielding:
                self._deny(lsp)
                return
            if yielding := [holder for holder in holders if holder.yielding]:
                self._queued[lsp] = None
                for holder in yielding:
                    self._notifier.notify(holder, LSP_RECOVERED)
                return
            for holder in holders:
                if holder.state is UP:
                    self._context.emit(events.Preempted(holder.name, by=lsp.name))
                self._deny(holder)
        lsp.step(GRANT)
        self._set_available(lsp)
        self._relay.claim(lsp)
        for holder in holders:
            self.settle(holder)

    def save(self, lsps: Iterable[Lsp]) -> dict[bytes, tuple[int, bool]]:
        """The place in the queue of each LSP whose channels are unavailable."""
        places = ((lsp, lsp.unavailable_since) for lsp in lsps)
        return {lsp.key: (since, lsp.waiting) for lsp, since in places if since is not None}

    def restore(self, lsps: Mapping[bytes, Lsp], saved: Mapping[bytes, tuple[int, bool]]) -> None:
        """Give each LSP its place back, and tell its head end."""
        for key, place in saved.items():
            if (lsp := lsps.get(key)) and lsp.state is STANDBY:
                self._set_unavailable(lsp)
                lsp.unavailable_since, lsp.waiting = place

    def _queued_beside(self, lsp: Lsp) -> list[Lsp]:
        """The queued LSPs that want one of its channels, in their order."""
        own = set(lsp.channels)
        rivals = (one for one in self._queued if not own.isdisjoint(one.channels))
        return sorted(rivals, key=_queue_order)

    def _is_blocked(self, lsp: Lsp) -> bool:
        """Whether a channel has a holder that will not yield, and that it may not preempt."""
        for channel in lsp.channels:  # noqa: SIM110 (a generator takes twice as long)
            if channel.holder and self._blocks(channel.holder, lsp):
                return True
        return False

    def _blocks(self, holder: Lsp, lsp: Lsp) -> bool:
        if holder is lsp or holder.yielding:
            return False
        return not (self._preemption and lsp.protection.priority < holder.protection.priority)

    def _needs_warning(self, lsp: Lsp, channel: Channel, holder: Lsp) -> bool:
        """Whether an LSP could preempt others on its way here, only to be refused this channel.

        Of the nodes along a stretch that it shares with the holder, only the first says so.
        """
        return (
            lsp.protection.priority < self._worst_priority
            and lsp.downstream is not None
            and channel in lsp.downstream.channels
            and self._blocks(holder, lsp)
            and (lsp.upstream is None or set(lsp.upstream.channels).isdisjoint(holder.channels))
        )

    def _deny(self, lsp: Lsp) -> None:
        self._relay.drop(lsp, LOSE)
        self._relay.forward(lsp)
        lsp.waiting = True
        self._set_unavailable(lsp)

    def _update_availability(self, channels: Iterable[Channel]) -> None:
        """Of one link's channels together, so that all who wait for any of them take turns."""
        freed: dict[Lsp, None] = {}
        for channel in channels:
            for lsp in channel.lsps:
                if lsp.state is not STANDBY:
                    continue
                if lsp.unavailable_since is not None:
                    if lsp not in self._awaiting_turn and not self._is_blocked(lsp):
                        freed[lsp] = None
                elif channel.holder and self._needs_warning(lsp, channel, channel.holder):
                    self._set_unavailable(lsp)
        if freed:
            self._notify_in_turn(sorted(freed, key=_queue_order))

    def _notify_in_turn(self, freed: list[Lsp]) -> None:
        """Tell each one that waits only when those before it have had time to come back."""
        timing, head_start = self._context.domain.timing, 0
        for lsp in freed:
            waiting = lsp.waiting
            if head_start and waiting:
                self._awaiting_turn.add(lsp)
                self._context.after(head_start, partial(self._on_turn, lsp))
            else:
                self._set_available(lsp)
            if lsp is freed[-1]:
                return
            round_trip = 2 * timing.message(lsp.km) + len(lsp.record.hops) * timing.processing
            head_start = head_start + round_trip if waiting else max(head_start, round_trip)

    def _on_turn(self, lsp: Lsp) -> None:
        self._awaiting_turn.discard(lsp)
        if lsp.state is STANDBY and not self._is_blocked(lsp):
            self._set_available(lsp)

    def _set_unavailable(self, lsp: Lsp) -> None:
        if lsp.unavailable_since is None:
            lsp.unavailable_since = self._context.now
            self._notifier.notify(lsp, SHARED_UNAVAILABLE)

    def _set_available(self, lsp: Lsp) -> None:
        if lsp.unavailable_since is not None:
            lsp.unavailable_since, lsp.waiting = None, False
            self._notifier.notify(lsp, SHARED_AVAILABLE)
