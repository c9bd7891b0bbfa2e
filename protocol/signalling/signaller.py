"""The set-up and teardown of LSPs, hop by hop (RFC 3209, RFC 3473)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from gmplsd.protocol.codec import DecodeError, Message, MessageType, RsvpObject
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import ExplicitRoute, RecordRoute
from gmplsd.protocol.codec.unknown import to_pass_on
from gmplsd.protocol.interface.grid import wavelength_of
from gmplsd.protocol.signalling.admission import Admission
from gmplsd.protocol.signalling.contention import Arbiter
from gmplsd.protocol.signalling.contents import UNPROTECTED, carried_by
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.delivery import ReliableDelivery
from gmplsd.protocol.signalling.lsp import CLAIMED, LOST, NO_HOPS, STANDBY, UP, Lsp, Side, key_of
from gmplsd.protocol.signalling.messages import path_err
from gmplsd.protocol.signalling.notifier import Notifier
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.protocol.signalling.relay import Relay
from gmplsd.protocol.signalling.switch import Switch
from gmplsd.protocol.signalling.table import LspTable


class Signaller:
    """A node's RSVP-TE engine. It takes messages from neighbours and requests from head ends."""

    def __init__(self, context: Context, delivery: ReliableDelivery) -> None:
        self.context = context
        self.delivery = delivery
        self.table = LspTable(context)
        self.switch = Switch(context)
        self.notifier = Notifier(context, delivery)
        self.relay = Relay(context, delivery, self.switch)
        self.arbiter = Arbiter(context, self.relay, self.notifier, self.switch)
        self.on_added: Callable[[Lsp], None] = lambda _: None
        """Called for each new LSP, before anything is reported on it."""
        self.on_inbound_freed: Callable[[], None] = lambda: None
        """Called when a channel comes free, if flooding may have told of that too early."""
        self._held: dict[Lsp, None] = {}
        """While relearning, the new LSPs that are not on the switch."""
        self._admission = Admission(context, self.table, self.switch, self.notifier.failed)
        self._externals = context.domain.network.externals

    # What a head end asks

    def originate(self, lsp: Lsp, route: ExplicitRoute, *, reserve: bool = False) -> None:
        """Signal a new LSP. With `reserve` it stands by, unless it was in use before a restart."""
        try:
            self._admission.follow(lsp, route)
        except RefusedError as refusal:
            self._reject(lsp, refusal.spec(self.context.address))
            return
        adopted = self.switch.adopt(lsp)
        if reserve and not adopted:
            lsp.protection = lsp.protection.standby
        if self.context.relearning and not adopted:
            self._held[lsp] = None
        else:
            self._begin(lsp, adopted=adopted)

    def signal_held(self, wanted: Callable[[Lsp], bool]) -> None:
        """Signal some of the LSPs that have been held back."""
        for lsp in list(filter(wanted, self._held)):
            del self._held[lsp]
            try:
                self.table.check_room(lsp)
            except RefusedError as refusal:
                self._reject(lsp, refusal.spec(self.context.address))
            else:
                self._begin(lsp, adopted=False)

    def reevaluate(self) -> None:
        """After a restart: advertise afresh, and move on every LSP that has had to wait."""
        self.table.advertise_all()
        for lsp in list(self.table.values()):
            self.arbiter.contend(lsp)
            self.relay.connect(lsp)
            self.arbiter.settle(lsp)

    def modify(
        self, lsp: Lsp, protection: rsvp.ProtectionObject, admin: rsvp.AdminStatus | None
    ) -> None:
        """Activate, release or re-mark an LSP."""
        if protection is lsp.protection and admin is lsp.admin:
            return
        # A change and its undoing, of which only the second arrives, must still reach every node.
        if self.context.unreliable and lsp.state is UP and not protection.secondary:
            self.relay.renew(lsp)
        self._update(lsp, protection, admin, renewed=False)

    def remove(self, lsp: Lsp, passed_on: Iterable[RsvpObject] = (), *, tear: bool = True) -> None:
        """Forget an LSP, and have the nodes downstream do so."""
        if self.table.get(lsp.key) is not lsp:
            self._held.pop(lsp, None)
            return
        self.arbiter.release(lsp)
        self.table.remove(lsp)
        self.notifier.stop_monitoring(lsp)
        if tear:
            self.relay.tear(lsp, passed_on)
        if lsp.upstream and self.context.delays_vary:
            self.context.deferred.append(self.on_inbound_freed)
        self.arbiter.settle(lsp)

    def tear_down(self, lsp: Lsp, passed_on: Iterable[RsvpObject] = ()) -> None:
        """Remove an LSP here and in both directions (RFC 2205 §3.1.5, §3.1.6)."""
        self.remove(lsp)
        if side := lsp.upstream:
            objects = self.relay.messages.resv_tear(lsp, side, passed_on)
            self.relay.send(lsp, side, MessageType.ResvTear, objects)
        else:
            self._reject(lsp, rsvp.ErrorSpec(self.context.address, rsvp.NO_PATH_STATE))

    def refuse(self, source: str, message: Message, refusal: RefusedError) -> None:
        """Answer a Path or a Resv with its error message. Any other is only dropped."""
        address = self.context.address
        if source not in self.context.address_for or message.type > MessageType.Resv:
            raise DecodeError(f"{message.type.name} has the error {tuple(refusal.error)}")
        if message.type is MessageType.Path:
            kind, spec = MessageType.PathErr, refusal.spec(address)
            session, sender = message.get(rsvp.Session), message.get(rsvp.SenderTemplate)
            if session and sender and key_of(session, sender) in self.table:
                spec = replace(spec, flags=0)
            objects = path_err(message, spec)
        else:
            kind, spec = MessageType.ResvErr, rsvp.ErrorSpec(address, refusal.error)
            objects = self.relay.messages.resv_err(message, source, spec)
        link = self.context.domain.links.get(message.hop.interface or 0)
        attribute = message.get(rsvp.SessionAttribute)
        priority = attribute.setup if attribute else 0
        self.delivery.send(source, link.km if link else None, kind, objects, priority)

    # Messages from upstream

    def on_path(self, source: str, path: Message) -> None:
        sender = path[rsvp.SenderTemplate]
        lsp = self.table.get(key_of(path[rsvp.Session], sender))
        external = source in self._externals
        if external:  # It may not touch an LSP that is not its own.
            if sender.ingress in self.context.domain.emulated:
                raise RefusedError(rsvp.ROUTING_LOOP)
            if lsp and lsp.upstream and lsp.upstream.peer != source:
                raise RefusedError(rsvp.ADMISSION_FAILURE)
        hop = path.hop
        identity = _identity(path, hop, external)
        if lsp and lsp.upstream and lsp.identity != identity:
            self.remove(lsp)
            lsp = None
        if lsp is None:
            lsp = self._admit(source, path)
            lsp.identity = identity
        elif lsp.upstream is None:
            return  # Our own, come back in a loop.
        else:
            self._on_later_path(lsp, path, hop)
        if lsp.upstream and (message_id := path.get(rsvp.MessageId)):
            lsp.upstream.number, lsp.epoch = message_id.number, message_id.epoch
            lsp.refreshed = self.context.now

    def on_path_tear(self, source: str, tear: Message) -> None:
        lsp = self.table.get(key_of(tear[rsvp.Session], tear[rsvp.SenderTemplate]))
        if lsp and lsp.upstream and lsp.upstream.peer == source:
            self.remove(lsp, to_pass_on(tear))

    def on_resv_err(self, source: str, error: Message) -> None:
        lsp = self.table.get(key_of(error[rsvp.Session], error[rsvp.FilterSpec]))
        side = lsp and lsp.upstream
        if lsp and side and self._is_current(side, source, error):
            self.remove(lsp, to_pass_on(error))

    def _admit(self, source: str, path: Message) -> Lsp:
        lsp = self._admission.read(source, path)
        if lsp.downstream is None:
            lsp.answered = True
            lsp.resv_record = NO_HOPS
        self._begin(lsp, adopted=not lsp.protection.secondary and self.switch.adopt(lsp))
        return lsp

    def _on_later_path(self, lsp: Lsp, path: Message, hop: rsvp.AnyHop) -> None:
        assert lsp.upstream
        admin = path.get(rsvp.AdminStatus)
        renewed = hop.handle != lsp.upstream.hop.handle
        if lsp.foreign:  # Its ingress knows nothing of generations: any change is a new one.
            protection = UNPROTECTED
            renewed |= (carried_by(path), admin) != (lsp.carried, lsp.admin)
        else:
            protection = path.get(rsvp.ProtectionObject) or UNPROTECTED
        if renewed:
            lsp.upstream.hop, lsp.carried = hop, carried_by(path)
            if lsp.carried.attribute and not lsp.foreign:
                lsp.name = lsp.carried.attribute.name
            self.relay.renew(lsp)
            if self.context.unreliable:
                self.notifier.monitor(lsp)
        self._update(lsp, protection, admin, renewed=renewed)

    def _begin(self, lsp: Lsp, *, adopted: bool) -> None:
        self.table.add(lsp)
        self.on_added(lsp)
        if self.context.unreliable:
            self.relay.renew(lsp)
        self.notifier.monitor(lsp)
        if adopted:
            lsp.state = UP
            for channel in lsp.channels:
                channel.holder = lsp
        self._update(lsp, lsp.protection, lsp.admin, renewed=True)

    def _update(
        self,
        lsp: Lsp,
        protection: rsvp.ProtectionObject,
        admin: rsvp.AdminStatus | None,
        *,
        renewed: bool,
    ) -> None:
        lsp.protection, lsp.admin = protection, admin
        if protection.secondary:
            self.arbiter.release(lsp)
        elif lsp.state is STANDBY or (lsp.state is LOST and renewed):
            self.arbiter.ask(lsp)
            renewed = False  # The grant sees to the answer.
        self.relay.forward(lsp, again=renewed and lsp.foreign)
        if renewed and lsp.answered and lsp.state in (STANDBY, UP):
            self.relay.answer(lsp)
        self.arbiter.settle(lsp)

    # Messages from downstream

    def on_resv(self, source: str, resv: Message) -> None:
        lsp = self.table.get(key_of(resv[rsvp.Session], resv[rsvp.FilterSpec]))
        if lsp is None:
            if not self.context.recovering:
                raise RefusedError(rsvp.NO_PATH_STATE)
            return
        side, label = lsp.downstream, resv.get(rsvp.Label)
        if side is None or not self._is_current(side, source, resv):
            return
        if label is None or label.more or wavelength_of(label.label, lsp.slots) != side.port[1]:
            self._refuse_resv(lsp, source, resv, rsvp.UNACCEPTABLE_LABEL)  # RFC 3209 §4.1.1.2
            return
        if lsp.slots and resv.get(rsvp.SsonFlowspec) != lsp.carried.tspec.flowspec:
            self._refuse_resv(lsp, source, resv, rsvp.BAD_FLOWSPEC)  # RFC 7792 §4.1
            return
        if lsp.upstream:
            lsp.resv_record = resv.get(RecordRoute) or lsp.resv_record
        lsp.answered, lsp.returned = True, to_pass_on(resv)
        if lsp.state is CLAIMED:
            self.relay.confirm(lsp)
        elif lsp.state is STANDBY or lsp.state is UP:
            self.relay.answer(lsp)

    def on_resv_tear(self, source: str, tear: Message) -> None:
        lsp = self.table.get(key_of(tear[rsvp.Session], tear[rsvp.FilterSpec]))
        side = lsp and lsp.downstream
        if lsp and side and self._is_current(side, source, tear):
            self.tear_down(lsp, to_pass_on(tear))

    def on_path_err(self, source: str, error: Message) -> None:
        spec = error.error
        lsp = self.table.get(key_of(error[rsvp.Session], error[rsvp.SenderTemplate]))
        if lsp is None or not lsp.downstream or lsp.downstream.peer != source:
            return
        removed = bool(spec.flags & spec.STATE_REMOVED)
        if not removed and (lsp.answered or spec.error.code == rsvp.LSP_FAILURE.code):
            self._send_path_err(lsp, spec, to_pass_on(error))  # It is only news (RFC 2205 §3.1.7).
        elif not lsp.answered:
            # Where messages may be overtaken, the error may be about an earlier Path.
            lsp.answered = gone = removed and not self.context.out_of_order
            self._fail(lsp, spec, to_pass_on(error), tear=not gone)
        elif source in self._externals:
            self.tear_down(lsp)

    def _refuse_resv(self, lsp: Lsp, source: str, resv: Message, error: rsvp.Error) -> None:
        """It reserves something other than what we asked for."""
        refusal = RefusedError(error)
        self.refuse(source, resv, refusal)
        if lsp.answered:
            self.tear_down(lsp)
        else:
            self._fail(lsp, refusal.spec(self.context.address))

    def _fail(
        self,
        lsp: Lsp,
        spec: rsvp.ErrorSpec,
        passed_on: Iterable[RsvpObject] = (),
        *,
        tear: bool = True,
    ) -> None:
        """Remove an LSP that could not be set up, and say so upstream (RFC 3473 §4.4)."""
        self.remove(lsp, tear=tear)
        if not spec.flags & spec.STATE_REMOVED:
            spec = replace(spec, flags=spec.flags | spec.STATE_REMOVED)
        self._send_path_err(lsp, spec, passed_on)
        if lsp.upstream is None:
            self._reject(lsp, spec)

    def _send_path_err(
        self, lsp: Lsp, spec: rsvp.ErrorSpec, passed_on: Iterable[RsvpObject]
    ) -> None:
        if side := lsp.upstream:
            objects = [lsp.session, spec, *passed_on, lsp.sender, lsp.carried.tspec]
            self.relay.send(lsp, side, MessageType.PathErr, objects)

    def _is_current(self, side: Side, source: str, message: Message) -> bool:
        """Whether a message is from a side's node, and about the generation of its latest Path."""
        is_latest = side.hop.handle == message.hop.handle or source in self._externals
        return side.peer == source and is_latest

    def _reject(self, lsp: Lsp, spec: rsvp.ErrorSpec) -> None:
        if lsp.owner:
            self.context.deferred.append(partial(lsp.owner.rejected, spec))


def _identity(path: Message, hop: rsvp.AnyHop, external: bool) -> int:
    """The hash of what a later Path must repeat to be about the same lightpath."""
    protection, label = path.get(rsvp.ProtectionObject), path.get(rsvp.UpstreamLabel)
    route = path.get(ExplicitRoute)
    way = hop.interface, route and route.wire
    if external:  # Its LABEL_SET may change as labels are taken, ours among them.
        asked = path.get(rsvp.LabelRequest), protection and protection.secondary
        return hash((way, label, asked, path.get(rsvp.SsonSenderTspec), carried_by(path).attribute))
    # A group's backup is named for its extra traffic, which may go, so its name does not count.
    any_name = (
        protection and protection.protecting and protection.recovery == rsvp.Recovery.ONE_FOR_N
    )
    labels, name = label or path.get(rsvp.LabelSet), path.get(rsvp.SessionAttribute)
    return hash((way, labels and labels.wire, any_name or (name and name.wire)))
