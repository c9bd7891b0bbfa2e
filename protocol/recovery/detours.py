"""Backups that exist only while they are used: rerouting (RFC 4872 §11) and spans (RFC 4873)."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.effects import WatchView
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.state import BackOff
from gmplsd.protocol.recovery.backups import Backup, Choice
from gmplsd.protocol.recovery.circuit import Blueprint, explicit_route
from gmplsd.protocol.recovery.head import Head
from gmplsd.protocol.recovery.mesh import SignalledBackup
from gmplsd.protocol.recovery.pathfinder import Pathfinder
from gmplsd.protocol.recovery.phases import Cue
from gmplsd.protocol.signalling.lsp import UP, Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.timing import MILLISECOND

MAX_CRANKBACKS = 8
"""After this many failures in a row, a detour is tried again only after a random wait."""

MAX_DETOURS = 0x3000
"""From one node at a time. A further connection waits, as if no wavelength were free."""

_FIRST_LSP = 0xD000
_REROUTED = rsvp.ProtectionObject(rsvp.Recovery.FULL_REROUTING, protecting=True, operational=True)
_SPAN = replace(_REROUTED, recovery=rsvp.Recovery.UNPROTECTED, segment=rsvp.Recovery.REROUTING)


class Detours:
    """What all of one node's detours share."""

    def __init__(self, signaller: Signaller, pathfinder: Pathfinder) -> None:
        self.signaller = signaller
        self.pathfinder = pathfinder
        self._watchers: dict[Detour, None] = {}
        context = signaller.context
        self.last = context.stream.randrange(MAX_DETOURS) if context.epoch > 1 else 0
        self.numbers: set[int] = set()
        signaller.on_inbound_freed = self.on_view_changed

    @property
    def full(self) -> bool:
        """Whether every LSP ID for detours is in use."""
        return len(self.numbers) >= MAX_DETOURS

    def number(self) -> int:
        """An LSP ID that has not been used lately."""
        assert not self.full
        while True:
            self.last = (self.last + 1) % MAX_DETOURS
            if _FIRST_LSP + self.last not in self.numbers:
                return _FIRST_LSP + self.last

    def release(self, number: int) -> None:
        """Free an LSP ID, for any connection that waits for one."""
        if self.full:
            self.signaller.context.deferred.append(self.on_view_changed)
        self.numbers.discard(number)

    def watch(self, detour: "Detour") -> None:
        """Offer a detour again when a link or a wavelength comes free."""
        if not self._watchers:
            self.signaller.context.effects.append(WatchView())
        self._watchers[detour] = None

    def watching(self) -> tuple[str, ...]:
        """The connections whose detours wait to be offered again."""
        return tuple(detour.client.name for detour in self._watchers if detour.client)

    def restore(self, last: int, watchers: Iterable[Backup]) -> None:
        """Go on numbering and watching. Flooding remembers that we have asked."""
        self.last = last
        self._watchers = {one: None for one in watchers if isinstance(one, Detour)}

    def on_view_changed(self) -> None:
        watchers, self._watchers = self._watchers, {}
        heads = {detour: detour.client for detour in watchers if detour.client}
        for detour in sorted(heads, key=lambda one: (heads[one].rank, heads[one].waiting_since)):
            detour.offer()


class Detour(SignalledBackup, Choice):
    """A new LSP to `target`: on a span's `fixed` route, or on the best one that is left."""

    planned = False

    def __init__(
        self,
        detours: Detours,
        target: str,
        session: rsvp.Session | None,
        partner: int,
        fixed: Route | None = None,
    ) -> None:
        super().__init__(detours.signaller)
        self.client: Head | None = None
        self._detours = detours
        self._target = target
        self._session = session
        self._partner = partner
        self._fixed = fixed
        self._lightpath = Lightpath((), ())
        self._lsp: Lsp | None = None
        self._avoid: set[str] = set()
        self._failures = 0
        self._rest: Timer | None = None

    @property
    def lsp(self) -> Lsp:
        assert self._lsp
        return self._lsp

    # As a choice

    @property
    def backups(self) -> Collection[Backup]:
        return (self,)

    def best(self, head: Head, skip: Collection[Backup]) -> Backup | None:
        pathfinder = self._detours.pathfinder
        if self._rest or self.leaving or self._detours.full or head.is_barred(self):
            return None
        if self._fixed is None:
            links = self.signaller.context.domain.links
            faulty = {links[interface].id for _, interface in head.working_lsp.faults}
            avoid = self._avoid | (faulty or set(head.route[:1]))
            found = pathfinder.around(self._target, avoid, retry=self._failures > 0)
        elif self._fixed and self not in skip and pathfinder.has_spare(self._fixed):
            found = Lightpath(self._fixed, ())
        else:
            found = None
        if found is None:
            return None
        self._lightpath, self.route = found, found.route
        return self

    def await_change(self, head: Head) -> None:
        self._detours.watch(self)

    def start_afresh(self) -> None:
        self._avoid.clear()
        self._failures = 0

    def offer(self) -> None:
        self._avoid.clear()
        self.version += 1
        if self.client:
            self.client.cue(Cue.OFFER)

    def join(self, head: Head) -> None:
        self.client = head
        if head.note.detour:  # It was in use before a restart.
            self._lightpath, self.route = head.note.detour, head.note.detour.route
            self._signal(head, head.note.detour_lsp)

    def resume(self, head: Head) -> Backup | None:
        if self.holder is None:
            return None
        if self.lsp.bridged_client is None:
            self.drop()
            return None
        self.signaller.context.deferred.append(self.reported)
        return self

    def leave(self, head: Head) -> None:
        self.client = self.holder = None
        self.drop()

    # As a backup

    def engage(self, head: Head) -> None:
        self._signal(head, self._detours.number())

    def _signal(self, head: Head, number: int) -> None:
        context = self.signaller.context
        domain, lightpath = context.domain, self._lightpath
        session = self._session or rsvp.Session(
            domain.addresses[self._target], number, context.address
        )
        protection = _REROUTED if self._fixed is None else _SPAN
        priority = head.connection.service.priority
        blueprint = Blueprint(session, number, head.name, priority, protection, self._partner)
        self._lsp, self.holder = blueprint.build(self), head
        self._detours.numbers.add(number)
        route = explicit_route(domain, context.node, *lightpath)
        self.signaller.originate(self._lsp, route)
        if self._fixed and self._lsp.downstream:
            lightpath = Lightpath(self._fixed, (self._lsp.downstream.port[1],))
        head.remember(head.note._replace(detour=lightpath, detour_lsp=number))

    def mark(self, *, yielding: bool) -> None:
        """Nobody contends for a detour."""

    def drop(self) -> None:
        if self._lsp and self._lsp.owner:
            self._lsp.owner = None
            self._detours.release(self._lsp.sender.lsp)
            self.signaller.remove(self._lsp)
        if self.holder:
            self.holder.remember(self.holder.note._replace(detour=None, detour_lsp=0))
        self.holder = None

    def save(self) -> BackOff:
        until = self._rest.due if self._rest else None
        return BackOff(self._failures, frozenset(self._avoid), until)

    def restore(self, saved: BackOff) -> None:
        context, self._failures, self._avoid = (
            self.signaller.context,
            saved.failures,
            set(saved.avoid),
        )
        if saved.until is not None:
            self._rest = context.after(saved.until - context.now, self._on_rested)

    # As the owner of its LSP

    def answered(self) -> None:
        if self.holder and self.lsp.state is UP:
            self._failures = 0
            self.holder.cue(Cue.READY)

    def rejected(self, error: rsvp.ErrorSpec) -> None:
        if self.holder and self.signaller.table.get(self.lsp.key) is not self.lsp:
            context = self.signaller.context
            at = context.domain.nodes.get(error.node)
            context.emit(events.Crankback(self.holder.name, at=at))
            self._crank_back()

    def reported(self) -> None:
        if self.holder and self.lsp.faults and not self.signaller.context.frozen:
            links = self.signaller.context.domain.links
            self._avoid.update(links[interface].id for _, interface in self.lsp.faults)
            self._crank_back()

    def asked_to_yield(self) -> None:
        """Nobody contends for a detour."""

    def _crank_back(self) -> None:
        context = self.signaller.context
        self._failures += 1
        overdue = self._failures - (MAX_CRANKBACKS if self._fixed is None else 1)
        if overdue >= 0:
            wait = context.back_off(context.domain.timing.flooding + MILLISECOND, overdue)
            self._rest = context.after(wait, self._on_rested)
        self.fail()

    def _on_rested(self) -> None:
        self._rest = None
        self.offer()
