"""Notification of head ends about their LSPs (RFC 3473 §4.3, RFC 4872 §12).

A report states a level, not a change: a link is broken or whole, a shared channel is available or
not. A head end keeps the latest from each reporter.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial

from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.objects import (
    LSP_LOCALLY_FAILED,
    LSP_RECOVERED,
    SHARED_AVAILABLE,
    SHARED_UNAVAILABLE,
    Error,
    ErrorSpec,
    InterfaceErrorSpec,
)
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.signalling import messages
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.delivery import ReliableDelivery
from gmplsd.protocol.signalling.lsp import Lsp, Side
from gmplsd.topology.signalling_limits import MAX_NOTIFY_LSPS


class Notifier:
    """A node's sender and receiver of reports on faults and shared channels."""

    def __init__(self, context: Context, delivery: ReliableDelivery) -> None:
        self.failed: set[str] = set()
        """The links whose light has been lost for the hold-off time."""
        self._context = context
        self._delivery = delivery
        self._holding_off: dict[str, Timer] = {}
        self._monitored: defaultdict[str, dict[Lsp, Side]] = defaultdict(dict)
        """By link: each LSP on it that asks for reports, with its side there."""
        self._specs: dict[tuple[Error, str | None], ErrorSpec] = {}

    def alarm(self, link: str, failed: bool) -> None:
        """Take an alarm."""
        hold_off = self._context.timing.hold_off
        if link in self._holding_off:
            self._holding_off.pop(link).cancel()
        if failed and hold_off:
            self._holding_off[link] = self._context.after(
                hold_off, partial(self._set_failed, link, True)
            )
        else:
            self._set_failed(link, failed)

    def holding_off(self) -> dict[str, int]:
        """When each link that has just lost its light will count as failed."""
        timers = self._holding_off.items()
        return {link: timer.due for link, timer in timers if link not in self.failed}

    def restore(self, lsps: Iterable[Lsp], holding_off: Mapping[str, int]) -> None:
        """Report on LSPs in this order. Report failed links again, and go on holding off others."""
        context = self._context
        for lsp in lsps:
            for monitored in (self._monitored[side.link.id] for side in lsp.sides):
                if lsp in monitored:
                    monitored[lsp] = monitored.pop(lsp)  # Moves it to the end.
        for link, monitored in self._monitored.items():
            self._monitored[link] = dict(monitored.items())  # The moves have doubled its table.
        for link in sorted(self.failed):
            self._report(link, True)
        for link, due in holding_off.items():
            expire = partial(self._set_failed, link, True)
            self._holding_off[link] = context.after(due - context.now, expire)

    def _set_failed(self, link: str, failed: bool) -> None:
        if failed != (link in self.failed):
            self.failed ^= {link}
            self._report(link, failed)

    def _report(self, link: str, failed: bool) -> None:
        equipment = self._context.domain.equipment
        batches: defaultdict[tuple[tuple[str, float], int], list[Lsp]] = defaultdict(list)
        for lsp, side in self._monitored[link].items():
            head = self._recipient(lsp, side)
            # Where classes queue apart, each has its own messages, so its reports stay in order.
            apart = equipment[head[0]].queue_order == "priority"
            batches[head, lsp.priority if apart else 0].append(lsp)
        error = LSP_LOCALLY_FAILED if failed else LSP_RECOVERED
        for (head, _), lsps in batches.items():
            self._send(head, error, link, lsps)

    def monitor(self, lsp: Lsp) -> None:
        """Report on an LSP from now on, beginning with what the head end may not know."""
        if lsp.head is None:
            return
        context = self._context
        for side in lsp.sides:
            link = side.link.id
            self._monitored[link][lsp] = side
            if link in self.failed:
                self._send(self._recipient(lsp, side), LSP_LOCALLY_FAILED, link, [lsp])
            elif context.restarted and not lsp.foreign:  # We may have said otherwise before.
                self._send(self._recipient(lsp, side), LSP_RECOVERED, link, [lsp])
        if lsp.unavailable_since is not None:
            self.notify(lsp, SHARED_UNAVAILABLE)
        elif lsp.shared and context.restarted:
            self.notify(lsp, SHARED_AVAILABLE)

    def stop_monitoring(self, lsp: Lsp) -> None:
        """Stop reporting, and take back what we said: the head end may never learn of the loss."""
        if lsp.head is None:
            return
        for side in lsp.sides:
            link = side.link.id
            del self._monitored[link][lsp]
            if link in self.failed and self._context.unreliable:
                self._send(self._recipient(lsp, side), LSP_RECOVERED, link, [lsp])
        if lsp.unavailable_since is not None and self._context.unreliable:
            self.notify(lsp, SHARED_AVAILABLE)
        lsp.unavailable_since = None

    def notify(self, lsp: Lsp, error: Error) -> None:
        """Tell an LSP's head end about its shared channels here."""
        if lsp.head:
            self._send((lsp.head, lsp.km), error, None, [lsp])

    def receive(self, reporter: str, spec: ErrorSpec, lsps: Iterable[Lsp]) -> None:
        """Take a report on LSPs that we head."""
        error, interface = spec.error, spec.interface
        for lsp in lsps:
            if interface is not None and error == LSP_LOCALLY_FAILED:
                lsp.faults |= {(reporter, interface)}
            elif interface is not None:
                lsp.faults -= {(reporter, interface)}
            elif error == SHARED_UNAVAILABLE:
                lsp.unavailable_at |= {reporter}
            elif error == SHARED_AVAILABLE:
                lsp.unavailable_at -= {reporter}
            elif lsp.owner:
                self._context.deferred.append(lsp.owner.asked_to_yield)
            if lsp.owner:
                self._context.deferred.append(lsp.owner.reported)

    def _recipient(self, lsp: Lsp, side: Side) -> tuple[str, float]:
        """The node that acts on a fault at one side of an LSP, and how far away it is."""
        if lsp.by_span and not lsp.backup:
            return (side.peer, side.link.km) if side is lsp.upstream else (self._context.node, 0.0)
        assert lsp.head
        return lsp.head, lsp.km

    def _send(
        self, head: tuple[str, float], error: Error, link: str | None, lsps: list[Lsp]
    ) -> None:
        context, spec = self._context, self._spec(error, link)
        if head[0] == context.node:
            self.receive(context.node, spec, lsps)
            return
        # Among numbered messages, a later report on one LSP must not override the others'.
        size = 1 if context.unreliable else MAX_NOTIFY_LSPS
        for start in range(0, len(lsps), size):
            objects = messages.notify(spec, lsps[start : start + size])
            self._delivery.send(*head, MessageType.Notify, objects, lsps[start].priority)

    def _spec(self, error: Error, link: str | None) -> ErrorSpec:
        if (error, link) not in self._specs:
            address, interfaces = self._context.address, self._context.domain.interfaces
            self._specs[error, link] = (
                InterfaceErrorSpec(address, error, 0, interfaces[link])
                if link is not None
                else ErrorSpec(address, error)
            )
        return self._specs[error, link]
