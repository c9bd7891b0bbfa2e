"""The table of the LSPs that a node holds, and of their wavelengths."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import PrimaryPathRoute
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.effects import Advertise
from gmplsd.protocol.interface.view import KnownOccupancy
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Channel, Lsp, Side
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.topology.failures import Risk
from gmplsd.topology.fibres import OneWay, mark, marked, on_fibre
from gmplsd.topology.spectrum import EMPTY, Block, Wavelengths, ascending, channels_in, only


class _Channels(dict[tuple[str, int], Channel]):
    """A node's channels. Each is made when it is first looked up."""

    def __missing__(self, port: tuple[str, int]) -> Channel:
        self[port] = channel = Channel(port)
        return channel

    def of(self, port: Block) -> tuple[Channel, ...]:
        """Those of a block."""
        return (
            (self[port],) if len(port) == 2 else tuple(map(self.__getitem__, channels_in([port])))
        )


class LspTable(dict[bytes, Lsp]):
    """A node's LSPs by their keys, and the channels that they reserve."""

    def __init__(self, context: Context) -> None:
        links = [link.id for link in context.domain.network.links_at[context.node]]
        self.used = dict.fromkeys(links, EMPTY)
        """By link, the wavelengths that are reserved."""
        self._one_way: OneWay = {}
        self.known = KnownOccupancy(context.domain.network, context.view, self.used, self._one_way)
        """Those, and all that the node has been told of other links."""
        self.working: dict[bytes, Lsp] = {}
        """The LSP through each cross-connect."""
        self.on_change: Callable[[Lsp], None] | None = None
        """Called for each LSP that has come or gone."""
        self._advertised = dict.fromkeys(links, EMPTY)
        self._channels = _Channels()
        self._context = context
        self._externals = context.domain.network.externals

    def used_on(self, link: str, sender: str) -> Wavelengths:
        """The wavelengths that are reserved on one fibre."""
        return on_fibre(self.used[link], self._one_way, link, sender)

    def check_room(self, lsp: Lsp) -> None:
        """Refuse an LSP unless its client port is free, and its channels are free or shareable."""
        for side in lsp.sides:
            if self._is_taken(lsp, side):
                if lsp.shared:
                    raise RefusedError(rsvp.ADMISSION_FAILURE)  # RFC 4872 §15.4
                if lsp.one_way:
                    raise RefusedError(rsvp.EMPTY_LABEL_SET)  # RFC 3473 §2.6.1
                if side is lsp.upstream:
                    raise RefusedError(rsvp.UNACCEPTABLE_LABEL)  # RFC 3473 §3.1
                raise RefusedError(rsvp.LABEL_ALLOCATION_FAILURE)
        if not lsp.is_tap and lsp.cross_connect_key in self.working:
            raise RefusedError(rsvp.ADMISSION_FAILURE)

    def add(self, lsp: Lsp) -> None:
        """Reserve an LSP's channels."""
        self[lsp.key] = lsp
        if not lsp.is_tap:
            self.working[lsp.cross_connect_key] = lsp
        for side in lsp.sides:
            side.channels = self._channels.of(side.port)
            lsp.channels += side.channels
            self.used[side.link.id] |= side.wavelengths
        for channel in lsp.channels:
            channel.lsps += (lsp,)
        self._note_change(lsp, held=True)

    def remove(self, lsp: Lsp) -> None:
        """Give an LSP's channels up."""
        del self[lsp.key]
        if not lsp.is_tap:
            del self.working[lsp.cross_connect_key]
        for side in lsp.sides:
            freed = side.wavelengths
            for channel in side.channels:
                channel.leave(lsp)
                if channel.lsps:
                    freed &= ~only(channel.port[1])
                elif not channel.draining:
                    del self._channels[channel.port]
            self.used[side.link.id] &= ~freed
        self._note_change(lsp, held=False)

    def reorder(self, keys: Iterable[bytes]) -> None:
        """Make it as if these LSPs had been added in this order."""
        for key in filter(self.__contains__, keys):
            self[key] = lsp = self.pop(key)
            for channel in lsp.channels:
                channel.leave(lsp)
                channel.lsps += (lsp,)

    def advertise_all(self) -> None:
        """Replace whatever we flooded before a restart."""
        for link in self._advertised:
            self._advertise(link)

    def _is_taken(self, lsp: Lsp, side: Side) -> bool:
        link, wanted = side.link.id, side.wavelengths
        if lsp.one_way:
            sender, view = self._sender(lsp, side), self._context.view
            planned = view.planned_on(link, sender) if lsp.foreign else EMPTY
            return bool((self.used_on(link, sender) | planned) & wanted)
        # Their ingresses may not know of every promise, and they may stay for good.
        if (lsp.foreign or lsp.rerouted) and self._context.view.planned.get(link, EMPTY) & wanted:
            return True
        taken = self.used[link] & wanted
        return bool(taken) and not self._may_share(lsp, link, taken)

    def _sender(self, lsp: Lsp, side: Side) -> str:
        return side.peer if side is lsp.upstream else self._context.node

    def _note_change(self, lsp: Lsp, *, held: bool) -> None:
        if lsp.one_way:
            self._mark_fibres(lsp, held=held)
        if side := lsp.downstream:
            leaving = side.wavelengths if held else self._still_leaving(lsp, side)
            self._set_advertised(side, leaving)
        if lsp.foreign and (side := lsp.upstream) and side.peer in self._externals:
            self._set_advertised(side, self.used[side.link.id])  # It floods nothing to us.
        if self.on_change:
            self.on_change(lsp)

    def _mark_fibres(self, lsp: Lsp, *, held: bool) -> None:
        for side in lsp.sides:
            fibre, own = (side.link.id, self._sender(lsp, side)), side.wavelengths
            before = marked(self._one_way, *fibre)
            mark(self._one_way, *fibre, before | own if held else before & ~own)

    @staticmethod
    def _still_leaving(lsp: Lsp, side: Side) -> Wavelengths:
        """The wavelengths on which other LSPs that share a side's channels leave by its link."""
        leaving = EMPTY
        for channel in side.channels if lsp.shared else ():
            for other in channel.lsps:
                if other.downstream and other.downstream.link is side.link:
                    leaving |= other.downstream.wavelengths
        return leaving

    def _set_advertised(self, side: Side, busy: Wavelengths) -> None:
        """Say which of a side's wavelengths are busy now."""
        link, own = side.link.id, side.wavelengths
        before = self._advertised[link]
        self._advertised[link] = after = before & ~own | busy & own
        if after != before:
            self._advertise(link)

    def _advertise(self, link: str) -> None:
        one_way = marked(self._one_way, link, self._context.node) if self._one_way else EMPTY
        self._context.effects.append(Advertise(link, self._advertised[link], one_way))

    def _may_share(self, lsp: Lsp, link: str, taken: Wavelengths) -> bool:
        """Whether no one risk calls on both an LSP and another that has one of these channels."""
        if not lsp.primary_route:
            return False
        domain = self._context.domain
        risks = _risks(domain, lsp.primary_route)
        return all(
            other.primary_route and risks.isdisjoint(_risks(domain, other.primary_route))
            for wavelength in ascending(taken)
            for other in self._channels[link, wavelength].lsps
        )


@lru_cache(maxsize=4096)
def _risks(domain: Domain, working: PrimaryPathRoute) -> frozenset[Risk]:
    route = tuple(domain.links[interface].id for interface in working.interfaces)
    return frozenset(domain.sharing_rule.risks(route))
