"""One node's controller. It takes an input with the time, and returns effects."""

from collections.abc import Callable
from itertools import filterfalse
from typing import Any

from gmplsd.protocol.codec import DecodeError, Message, MessageType, Opaque, unknown
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.message import BundleError, RecurringMessages, is_bundle, unbundle
from gmplsd.protocol.codec.ospf.packets import is_ospf
from gmplsd.protocol.interface import events, inputs, orders
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.effects import Effect
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.ospf.router import OspfRouter
from gmplsd.protocol.recovery import resumption, tail
from gmplsd.protocol.recovery.ingress import Ingress
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.delivery import Callback, Handler, ReliableDelivery
from gmplsd.protocol.signalling.external import ExternalNeighbours
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.messages import notified
from gmplsd.protocol.signalling.neighbours import Neighbours
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.protocol.signalling.restart import Restart
from gmplsd.protocol.signalling.signaller import Signaller

_DECODED_FOR_EACH_LSP = 6  # about the kinds of message that its recoveries bring
_DECODED_IN_NETWORK = 131_072


class Node:
    """One node's controller. `epoch` counts the times that it has started, from 1.

    With OSPF-TE it makes a view of its own, and takes from `view` only the plan for its own links.
    """

    def __init__(self, node: str, domain: Domain, view: TeView, epoch: int = 1) -> None:
        self.epoch = epoch
        by_ospf = domain.services.routing.by_ospf
        self._context = context = Context(node, domain, TeView() if by_ospf else view, epoch)
        self._delivery = ReliableDelivery(context)
        self._signaller = signaller = Signaller(context, self._delivery)
        share, lsps = _DECODED_IN_NETWORK // len(domain.network.nodes), signaller.table
        self._decoded = RecurringMessages(lambda: min(_DECODED_FOR_EACH_LSP * len(lsps), share))
        self._neighbours = Neighbours(signaller)
        self._ingress = ingress = Ingress(signaller)
        on_news = ingress.detours.on_view_changed
        self._ospf = OspfRouter(signaller, view, on_news) if by_ospf else None
        self._restart: Restart | None = None
        self._resumption: resumption.Resumption | None = None
        self._saved: ControllerState | None = None
        """What `save` gave, until the next input."""
        self._inputs: dict[type, Callable[[Any], None]] = {
            inputs.Receive: self._receive,
            inputs.CrossConnectSet: lambda report: context.pending.finish(report.receipt),
            inputs.Alarm: self._on_alarm,
            inputs.Timer: lambda timer: timer.action and timer.action(),
            inputs.ViewChanged: lambda _: on_news(),
            inputs.Advertising: lambda _: self._advertise(),
            inputs.ChannelState: self._on_channel_state,
            inputs.Recover: self._recover,
            inputs.Relearn: self._relearn,
            inputs.Proceed: self._proceed,
            orders.ProvisionGroup: ingress.provision_group,
            orders.Provision: ingress.provision,
            orders.Request: ingress.request,
            orders.GuardSpan: ingress.guard_span,
            orders.Withdraw: ingress.withdraw,
            orders.Operate: ingress.operate,
        }
        self._messages: dict[MessageType, Handler] = {
            MessageType.Path: signaller.on_path,
            MessageType.Resv: signaller.on_resv,
            MessageType.PathErr: signaller.on_path_err,
            MessageType.ResvErr: signaller.on_resv_err,
            MessageType.PathTear: signaller.on_path_tear,
            MessageType.ResvTear: signaller.on_resv_tear,
            MessageType.Notify: self._on_notify,
            MessageType.Ack: self._neighbours.on_ack,
            MessageType.Srefresh: self._neighbours.on_srefresh,
            MessageType.Hello: self._neighbours.on_hello,
        }
        self._externals = domain.network.externals
        self._external_neighbours = ExternalNeighbours(signaller, self._messages)

    def handle(self, now: int, item: inputs.Input) -> list[Effect]:
        """Take one input."""
        context = self._context
        context.now, context.waited, self._saved = now, 0, None
        self._inputs[type(item)](item)
        if context.recovering and self._restart:
            self._run_deferred()
            self._restart.advance()
        if context.deferred:
            self._run_deferred()
        effects, context.effects = context.effects, []
        return effects

    def lsp_table(self) -> list[dict[str, Any]]:
        """Every LSP that this node holds, as JSON data."""
        return [self._describe(lsp) for lsp in self._signaller.table.values()]

    def database(self, now: int) -> dict[str, Any]:
        """What it knows of each link, with any OSPF neighbours and LSAs, as JSON data."""
        self._context.now = now
        ospf = self._ospf.listing() if self._ospf else {"neighbours": [], "lsas": []}
        return {"links": self._ingress.inventory.pathfinder.listing(), **ospf}

    def save(self) -> ControllerState | None:
        """What a Relearn needs; None if the controller has yet to recover from a crash."""
        if self._context.frozen:
            return self._resumption.state if self._resumption else None
        if self._saved is None:
            ospf = self._ospf.save() if self._ospf else None
            self._saved = resumption.save(self._signaller, self._ingress, ospf)
        return self._saved

    def reseed(self, seed: int) -> None:
        """Draw from now on as a controller would that had started with this seed."""
        self._context.reseed(seed)
        self._saved = None

    def _run_deferred(self) -> None:
        deferred = self._context.deferred
        while deferred:
            deferred.popleft()()

    def _receive(self, received: inputs.Receive) -> None:
        self._context.waited = received.waited
        source, data = received.source, received.data
        try:
            if self._ospf and is_ospf(data):
                self._ospf.receive(source, data)
            else:
                self._delivery.receive(source, self._decoded[data], self._on_message)
        except BundleError:
            for each in filterfalse(is_bundle, unbundle(data)):  # None may nest (RFC 2961 §3.2).
                self._receive(inputs.Receive(source, each, received.waited))
        except DecodeError as error:
            self._context.emit(events.BadMessage(source, cause=str(error)))

    def _on_message(self, source: str, message: Message) -> Callback | None:
        handle = self._messages.get(message.type)
        if handle is None:
            raise DecodeError(f"we do not take {message.type.name} messages")
        try:
            if message.get(Opaque) and (error := unknown.objection(message)):
                raise RefusedError(error)
            if source not in self._externals:
                return handle(source, message)
            self._external_neighbours.receive(source, message)
        except RefusedError as refusal:
            self._signaller.refuse(source, message, refusal)
        return None

    def _on_notify(self, source: str, notify: Message) -> Callback | None:
        signaller = self._signaller
        spec = notify.error
        lsps = list(map(signaller.table.get, notified(notify)))
        if spec.error == rsvp.CONFIRMATION or not lsps:
            return None
        if spec.interface is not None or notify[rsvp.Session].ingress == self._context.address:
            if spec.interface is not None:
                self._context.domain.links.require(spec.interface)
            signaller.notifier.receive(source, spec, filter(None, lsps))
        elif spec.error == rsvp.LSP_FAILURE:
            return tail.switch_over(signaller, source, lsps)
        elif spec.error == rsvp.LSP_RECOVERED:
            return tail.switch_back(signaller, source, lsps[0])
        return None

    def _on_alarm(self, alarm: inputs.Alarm) -> None:
        self._signaller.notifier.alarm(alarm.link, alarm.failed)
        if self._ospf:
            self._ospf.alarm(alarm.link, alarm.failed)

    def _advertise(self) -> None:
        if self._ospf:
            self._ospf.advertise()

    def _on_channel_state(self, state: inputs.ChannelState) -> None:
        if state.unreliable and not self._context.unreliable:
            self._context.unreliable = True
            self._delivery.require_acks()
            self._ingress.await_answers()
        self._neighbours.set_refreshing(state.refreshing)
        if self._ospf:
            self._ospf.set_refreshing(state.refreshing)
        if state.refreshing:
            self._external_neighbours.start()

    def _recover(self, kept: inputs.Recover) -> None:
        self._context.unreliable = True
        self._restart = Restart(self._signaller, self._neighbours, self._on_recovered)
        self._inherit(kept)
        for link in kept.failed_links if self._ospf else ():
            self._on_alarm(inputs.Alarm(link, failed=True))
        self._advertise()

    def _on_recovered(self) -> None:
        self._ingress.resume()
        self._advertise()

    def _relearn(self, relearn: inputs.Relearn) -> None:
        self._resumption = resumption.Resumption(
            self._signaller, self._ingress, relearn, self._advertise
        )
        if self._ospf and relearn.state and relearn.state.ospf:
            self._ospf.restore(relearn.state.ospf)
        self._inherit(relearn.kept)

    def _proceed(self, _: inputs.Proceed) -> None:
        if self._resumption:
            self._resumption.proceed()

    def _inherit(self, kept: inputs.Recover) -> None:
        self._signaller.switch.inherit(kept.cross_connects, kept.unfinished)
        self._signaller.notifier.failed.update(kept.failed_links)
        self._ingress.inventory.notes = dict(kept.notes)
        for order in kept.orders:
            self._inputs[type(order)](order)
        self._ingress.inventory.notes = {}

    def _describe(self, lsp: Lsp) -> dict[str, Any]:
        nodes = self._context.domain.nodes
        inbound = lsp.upstream.port if lsp.upstream else (None, None)
        outbound = lsp.downstream.port if lsp.downstream else (None, None)
        return {
            "name": lsp.name,
            "ingress": nodes.get(lsp.sender.ingress),
            "egress": nodes.get(lsp.session.egress),
            "tunnel": lsp.session.tunnel,
            "lsp": lsp.sender.lsp,
            "role": "protecting" if lsp.backup else "working",
            "state": lsp.state.name.lower(),
            "in_link": inbound[0],
            "in_wavelength": inbound[1],
            "out_link": outbound[0],
            "out_wavelength": outbound[1],
            **({"slots": lsp.slots} if lsp.slots else {}),
        }
