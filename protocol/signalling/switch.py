"""The node's record of its optical switch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from gmplsd.protocol.interface.crossconnect import CrossConnect, Port, Receipt, Tap, channels_of
from gmplsd.protocol.interface.effects import Expedite, SetCrossConnect
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.topology.services import WORST_PRIORITY
from gmplsd.topology.spectrum import Block, Channel


@dataclass(slots=True)
class _Entry:
    """One cross-connect: the LSP that passes through it, and the backups that are tapped on."""

    name: str
    through: tuple[Port | None, Port | None] | None = None
    taps: tuple[Tap, ...] = ()
    ends_here: bool = False
    one_way: bool = False
    priority: int = WORST_PRIORITY
    """That of the LSP that passes through it."""

    def tap_on(self, port: Block) -> Tap | None:
        for tap in self.taps:
            if tap.port == port:
                return tap
        return None

    def untap(self, port: Block) -> None:
        self.taps = tuple([tap for tap in self.taps if tap.port != port])

    def cross_connect(self) -> CrossConnect | None:
        taps = self.taps
        if self.through:
            return CrossConnect(self.name, self.through[0], self.through[1], taps, self.one_way)
        if not taps:
            return None
        client = self.name if self.ends_here else None
        upstream, downstream = (None, client) if taps[0].upstream else (client, None)
        return CrossConnect(self.name, upstream, downstream, taps)


def _ports(lsp: Lsp) -> tuple[Port, Port]:
    upstream, downstream = lsp.upstream, lsp.downstream
    return upstream.port if upstream else lsp.name, downstream.port if downstream else lsp.name


class Switch:
    """A node's record of its cross-connects. Each change becomes an effect."""

    def __init__(self, context: Context) -> None:
        self.stale: dict[Channel, list[bytes]] = {}
        """After a restart: each channel that no LSP has claimed yet, with its cross-connects.

        It has two where one-way lightpaths pass each other.
        """
        self._context = context
        self._entries: dict[bytes, _Entry] = {}

    def connect(self, lsp: Lsp) -> None:
        """Join an LSP's two sides."""
        key = lsp.cross_connect_key
        entry = self._entries.setdefault(key, _Entry(lsp.name))
        entry.through, entry.one_way, entry.priority = _ports(lsp), lsp.one_way, lsp.priority
        self._apply(key, entry, lsp.key)

    def disconnect(self, lsp: Lsp) -> None:
        """Take an LSP off the switch."""
        if lsp.is_tap:
            self.bridge(lsp, None)
        else:
            key = lsp.cross_connect_key
            self._entries[key].through = None
            self._apply(key, self._entries[key], lsp.key, _ports(lsp))

    def bridge(self, backup: Lsp, client: str | None, *, selected: bool = True) -> None:
        """Bridge a connection onto a backup that ends here, in place of the one before."""
        side = backup.upstream or backup.downstream
        assert side
        if backup.bridged_client not in (None, client):
            key = backup.bridged_client.encode()
            self._entries[key].untap(side.port)
            self._apply(key, self._entries[key], backup.key, (side.port,))
        backup.bridged_client = client
        if client is None:
            return
        key, tap = client.encode(), Tap(side.port, side is backup.upstream, selected)
        entry = self._entries.setdefault(key, _Entry(client))
        if (before := entry.tap_on(side.port)) != tap:
            if before:
                entry.untap(side.port)
            entry.taps += (tap,)  # The last one selected is the one heard.
            entry.ends_here = not backup.by_span
            self._apply(key, entry, backup.key, (side.port,) if before and not selected else ())

    def clearing(self, lsp: Lsp, priority: int) -> set[int]:
        """The orders that have yet to take a client off an LSP's channels.

        A connection of this priority now waits for them, so they go no later than its own would.
        """
        context = self._context
        if not context.pending:
            return set()
        orders = context.pending.about(*(channel.port for channel in lsp.channels))
        if orders and context.timing.queue_order == "priority":
            context.effects.append(Expedite(tuple(sorted(orders)), priority))
        return orders

    def is_selected(self, backup: Lsp) -> bool:
        """Whether the connection on a backup listens to it here."""
        side = backup.upstream or backup.downstream
        if side is None or backup.bridged_client is None:
            return False
        tap = self._entries[backup.bridged_client.encode()].tap_on(side.port)
        return tap is not None and tap.selected

    def _apply(
        self, key: bytes, entry: _Entry, lsp: bytes, left: Iterable[Port | None] = ()
    ) -> None:
        """Order a change for an LSP, and ask to hear of it if anything may have to wait.

        It takes a client off the ports that are `left`, or stops listening to them.
        """
        context, cross_connect = self._context, entry.cross_connect()
        if cross_connect is None:
            del self._entries[key]
        # In step, whatever any node orders later is also set later.
        vacated = () if context.domain.equipment.in_step else tuple(channels_of(left))
        awaited = vacated or context.timing.wait_for_switch
        receipt = context.pending.add(lsp, vacated) if awaited else None
        context.effects.append(SetCrossConnect(key, cross_connect, entry.priority, receipt))

    # Graceful restart (RFC 3473 §9.5.2)

    def inherit(
        self, cross_connects: Mapping[bytes, CrossConnect], unfinished: Iterable[Receipt]
    ) -> None:
        """Learn what the switch has kept, and what it is still working on."""
        for receipt in unfinished:
            self._context.pending.expect(receipt)
        for key, kept in cross_connects.items():
            name, upstream, downstream, taps, one_way = kept
            through = (upstream, downstream) if upstream and downstream else None
            ends_here = name in (upstream, downstream)
            self._entries[key] = _Entry(name, through, taps, ends_here, one_way)
            for channel in channels_of(kept.ports()):
                self.stale.setdefault(channel, []).append(key)

    def kept_wavelength(self, lsp: Lsp, link: str) -> int | None:
        """The wavelength, or first slot, that an LSP had on a link before the restart."""
        own = {lsp.key, lsp.name.encode()} if lsp.foreign else {lsp.key}
        kept = (port for port, keys in self.stale.items() if not own.isdisjoint(keys))
        return next((wavelength for on, wavelength in kept if on == link), None)

    def adopt(self, lsp: Lsp) -> bool:
        """Give an LSP the cross-connect that it had before the restart, if it had one."""
        if not self.stale:
            return False
        ports = channels_of(_ports(lsp))
        key = next((key for key in self.stale.get(ports[0], ()) if self._was_its(lsp, key)), None)
        if key is None:
            return False
        if lsp.is_tap:
            lsp.bridged_client = self._entries[key].name
        else:
            self._entries[key].priority = lsp.priority
        for port in ports:
            self.stale[port].remove(key)
            if not self.stale[port]:
                del self.stale[port]
        return True

    def _was_its(self, lsp: Lsp, key: bytes) -> bool:
        entry, side = self._entries[key], lsp.upstream or lsp.downstream
        if side and lsp.is_tap:
            tap = entry.tap_on(side.port)
            is_its_way = tap is not None and tap.upstream == bool(lsp.upstream)
            return is_its_way and (entry.name == lsp.name or lsp.dedicated)
        kept = key, entry.through, entry.one_way
        return kept == (lsp.cross_connect_key, _ports(lsp), lsp.one_way)

    def purge(self) -> None:
        """Remove what no LSP has adopted."""
        for channel, key in ((at, key) for at, keys in self.stale.items() for key in keys):
            if (entry := self._entries.get(key)) is None:
                continue
            if tap := next((each.port for each in entry.taps if each.port[:2] == channel), None):
                entry.untap(tap)
                self._apply(key, entry, key, [tap])
            elif channel in channels_of(left := entry.through or ()):
                entry.through = None
                self._apply(key, entry, key, left)
        self.stale.clear()
