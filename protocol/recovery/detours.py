"""Detours: backups that exist only while they are used (RFC 4872 §11, RFC 4873)."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.effects import WatchView
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.state import BackOff
from gmplsd.protocol.recovery.backups import Backup, BackupPool, Client, SignalledBackup
from gmplsd.protocol.recovery.pathfinder import Pathfinder
from gmplsd.protocol.recovery.phases import Trigger
from gmplsd.protocol.recovery.templates import LspTemplate
from gmplsd.protocol.signalling.lsp import FIRST_DETOUR, UP, Lsp
from gmplsd.protocol.signalling.routes import explicit_route
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.timing import MILLISECOND

MAX_DETOURS = 0x3000
"""From one node at a time. A further connection waits, as if no wavelength were free."""

_REROUTED = rsvp.ProtectionObject(rsvp.Recovery.FULL_REROUTING)


class Detours:
    """The LSP IDs, pathfinder and watch on the view that all of one node's detours share."""

    def __init__(self, signaller: Signaller, pathfinder: Pathfinder) -> None:
        self.signaller = signaller
        self.pathfinder = pathfinder
        self._watchers: dict[Detour, None] = {}
        context = signaller.context
        self.last = context.stream.randrange(MAX_DETOURS) if context.restarted else 0
        self.numbers: set[int] = set()
        signaller.on_inbound_freed = self.on_view_changed

    @property
    def full(self) -> bool:
        """Whether every LSP ID for detours is in use."""
        return len(self.numbers) >= MAX_DETOURS

    def next_number(self) -> int:
        """An LSP ID that has not been used lately."""
        assert not self.full
        while True:
            self.last = (self.last + 1) % MAX_DETOURS
            if FIRST_DETOUR + self.last not in self.numbers:
                return FIRST_DETOUR + self.last

    def free(self, number: int) -> None:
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
        """Offer each watched detour again: best priority first, then longest waiting."""
        watchers, self._watchers = self._watchers, {}
        clients = {detour: detour.client for detour in watchers if detour.client}
        for detour in sorted(
            clients, key=lambda one: (clients[one].rank, clients[one].waiting_since)
        ):
            detour.offer()


class Detour(SignalledBackup, BackupPool):
    """A backup that is a new LSP each time. It is a pool too, whose one backup is itself."""

    planned = False
    max_failures: int
    """After so many in a row, it is tried again only after a random wait."""

    def __init__(self, detours: Detours) -> None:
        super().__init__(detours.signaller)
        self.client: Client | None = None
        self._detours = detours
        self._lightpath = Lightpath((), ())
        self._lsp: Lsp | None = None
        self._avoid: set[str] = set()
        self._unwatched_since: int | None = None
        """When it learnt of a link to avoid, if it has not watched the view since."""
        self._review: Timer | None = None
        self._failures = 0
        self._back_off: Timer | None = None
        self._offer_missed = False
        """It was offered while the tail end had yet to answer a switchback, and so in vain."""

    @property
    def lsp(self) -> Lsp:
        assert self._lsp
        return self._lsp

    @abstractmethod
    def _find(self, client: Client) -> Lightpath | None:
        """The lightpath to try now."""

    @abstractmethod
    def _template(self, client: Client, number: int) -> LspTemplate:
        """The template of its LSP with this ID."""

    def _signalled(self) -> Lightpath:
        """The lightpath that a restarted controller must signal again."""
        return self._lightpath

    # As a pool

    @property
    def backups(self) -> Collection[Backup]:
        return (self,)

    def best(self, client: Client, skip: Collection[Backup]) -> Backup | None:
        if self._back_off or self.reverting or self._detours.full or self in skip:
            return None
        found = self._find(client)
        if found is None:
            return None
        self._lightpath, self.route = found, found.route
        return self

    def await_change(self, client: Client) -> None:
        self._detours.watch(self)
        context, since, self._unwatched_since = self.signaller.context, self._unwatched_since, None
        # A repair may have been flooded before now, and OSPF may not flood a short cut at all.
        if since is not None and (since < context.now or context.domain.services.routing.by_ospf):
            self._review_later()

    def reset_failures(self) -> None:
        self._avoid.clear()
        self._failures = 0

    def offer(self) -> None:
        self._offer_missed = self.reverting
        self._avoid.clear()
        self.version += 1
        if self.client:
            self.client.handle(Trigger.BACKUP_AVAILABLE)

    def join(self, client: Client) -> None:
        self.client = client
        if client.note.detour:  # It was in use before a restart.
            self._lightpath, self.route = client.note.detour, client.note.detour.route
            self._signal(client, client.note.detour_lsp)

    def resume(self, client: Client) -> Backup | None:
        if self.holder is None:
            return None
        if self.lsp.bridged_client is None:
            self.release()
            return None
        self.signaller.context.deferred.append(self.reported)
        return self

    def leave(self, client: Client) -> None:
        self.client = self.holder = None
        self.release()

    # As a backup

    def activate(self, client: Client) -> None:
        self._signal(client, self._detours.next_number())

    def _signal(self, client: Client, number: int) -> None:
        context = self.signaller.context
        self._lsp = self._template(client, number).build(context.domain, self, self._lightpath)
        self.holder = client
        self._detours.numbers.add(number)
        route = explicit_route(context.domain, context.node, self._lightpath)
        self.signaller.originate(self._lsp, route)
        client.remember(client.note._replace(detour=self._signalled(), detour_lsp=number))

    def set_yielding(self, yielding: bool) -> None:
        """Nobody contends for a detour."""

    def release(self) -> None:
        if self._lsp and self._lsp.owner:
            self._lsp.owner = None
            self._detours.free(self._lsp.sender.lsp)
            self.signaller.remove(self._lsp)
        if self.holder:
            self.holder.remember(self.holder.note._replace(detour=None, detour_lsp=0))
        self.holder = None

    def _on_reverted(self) -> None:
        super()._on_reverted()
        if self._offer_missed:
            self.offer()

    def save(self) -> BackOff:
        until = self._back_off.due if self._back_off else None
        review = self._review.due if self._review else None
        return BackOff(self._failures, frozenset(self._avoid), until, self._unwatched_since, review)

    def restore(self, saved: BackOff) -> None:
        context = self.signaller.context
        self._failures, self._avoid = saved.failures, set(saved.avoid)
        if saved.until is not None:
            self._back_off = context.after(saved.until - context.now, self._on_back_off_over)
        self._unwatched_since = saved.unwatched_since
        if saved.review is not None:
            self._review = context.after(saved.review - context.now, self._on_review_due)

    # As the owner of its LSP

    def answered(self) -> None:
        if self.holder and self.lsp.state is UP:
            self._failures = 0
            self.holder.handle(Trigger.BACKUP_READY)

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
            if self._unwatched_since is None:
                self._unwatched_since = self.signaller.context.now
            self._crank_back()

    def asked_to_yield(self) -> None:
        """Nobody contends for a detour."""

    def _crank_back(self) -> None:
        context = self.signaller.context
        self._failures += 1
        overdue = self._failures - self.max_failures
        if overdue >= 0:
            wait = context.back_off(context.domain.timing.flooding + MILLISECOND, overdue)
            self._back_off = context.after(wait, self._on_back_off_over)
        self.fail()

    def _review_later(self) -> None:
        """Stop avoiding a link that the view still holds whole once flooding has had its time."""
        if self._avoids_whole_link() and not self._review:
            context = self.signaller.context
            domain = context.domain
            flooded = domain.services.routing.staleness(domain.timing.flooding) + MILLISECOND
            self._review = context.after(flooded, self._on_review_due)

    def _on_review_due(self) -> None:
        self._review = None
        if self._avoids_whole_link():
            self.offer()

    def _avoids_whole_link(self) -> bool:
        return bool(self._avoid and self._avoid - self._detours.pathfinder.failed_links())

    def _on_back_off_over(self) -> None:
        self._back_off = None
        self.offer()


class EndToEndDetour(Detour):
    """A detour on the best route that is left, in its working LSP's tunnel (RFC 4872 §11)."""

    repeatable = True
    max_failures = 8

    def __init__(self, detours: Detours, working: LspTemplate) -> None:
        super().__init__(detours)
        self._working = working
        self._silent: list[Route] = []

    def find_another_way(self) -> bool:
        assert self.holder
        self._silent.append(self.route)
        found = self._find(self.holder)
        if found is None or found.route in self._silent:
            self._silent = []
        return bool(self._silent)

    def reset_failures(self) -> None:
        super().reset_failures()
        self._silent = []

    def _find(self, client: Client) -> Lightpath | None:
        links = self.signaller.context.domain.links
        faulty = {links[interface].id for _, interface in client.working_lsp.faults}
        # A forced switch has no fault to go round, so it leaves by another link.
        avoid = self._avoid | (faulty or set(client.route[:1]))
        retry, search = bool(self._failures or self._silent), self._detours.pathfinder.detour
        for suspects in self._suspects() if self._silent else ():
            found = search(client.connection, avoid | suspects, retry=retry)
            if found and found.route not in self._silent:
                return found
        return search(client.connection, avoid, retry=retry)

    def _suspects(self) -> Iterator[set[str]]:
        """Which node is silent cannot be known. The links of all that may be, and then of each."""
        network, source = self.signaller.context.domain.network, self.signaller.context.node
        passed = Counter(node for r in self._silent for node in network.nodes_on(source, r)[1:-1])
        for nodes in (passed, *([node] for node, _ in passed.most_common())):
            yield {link.id for node in nodes for link in network.links_at[node]}

    def _template(self, client: Client, number: int) -> LspTemplate:
        return self._working._replace(number=number, protection=_REROUTED, partner=None)
