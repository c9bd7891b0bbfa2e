"""Admission control of a first Path: where the LSP comes from and goes, and whether it may."""

from functools import lru_cache

from gmplsd.protocol.codec import Message
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import AddressHop, ExplicitRoute, InterfaceHop
from gmplsd.protocol.signalling import labels
from gmplsd.protocol.signalling.contents import new_lsp
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp, Side
from gmplsd.protocol.signalling.messages import rsvp_hop
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.protocol.signalling.routes import Expansion, explicit_route
from gmplsd.protocol.signalling.switch import Switch
from gmplsd.protocol.signalling.table import LspTable
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Link
from gmplsd.topology.spectrum import (
    EMPTY,
    Wavelengths,
    block,
    count,
    first_slots,
    highest,
    lowest,
    only,
    set_of,
)

_port = lru_cache(maxsize=32768)(block)  # The two ends of a link then hold one copy.


class Admission:
    """A node's admission control. It gives an LSP its two sides, or raises RefusedError."""

    def __init__(self, context: Context, table: LspTable, switch: Switch, failed: set[str]) -> None:
        self._context = context
        self._table = table
        self._switch = switch
        self._failed = failed
        self._network = network = context.domain.network
        self._arrived = ExplicitRoute([AddressHop(context.address)])
        self._converts = network.nodes[context.node].converter
        interfaces = context.domain.interfaces
        self._links = {interfaces[link.id]: link for link in network.links_at[context.node]}
        self._own_hops = {each: InterfaceHop(context.address, each).pack() for each in self._links}

    def read(self, source: str, path: Message) -> Lsp:
        """The LSP that an upstream node asks for."""
        lsp = new_lsp(self._context.domain, path)
        route, hop = path.get(ExplicitRoute), path.hop
        link = self._inbound_link(source, hop, route)
        choices = self._inbound_wavelengths(lsp, source, link, path)
        external = source in self._network.externals
        if route and not external and count(choices) == 1 and self._is_spelt_out(lsp, link, route):
            wavelength = lowest(choices)
        else:
            wavelength, route = self._expand(lsp, link, route, choices)
        upstream = Side(link, source, _port(link.id, wavelength, lsp.width), hop)
        if external:
            upstream.label = labels.as_written(path, wavelength, lsp.slots)
        self.follow(lsp, route, upstream)
        return lsp

    def follow(self, lsp: Lsp, route: ExplicitRoute, upstream: Side | None = None) -> None:
        """Take the next hop of an ERO in our own form, and check that there is room."""
        context, downstream = self._context, None
        hop, label, lsp.explicit = route.step
        if isinstance(hop, InterfaceHop):
            link = self._links[hop.interface]
            peer, wavelength = link.other(context.node), self._outbound(lsp, upstream, link, label)
            ours = rsvp_hop(context.address_for[peer], 0, context.address, hop.interface)
            downstream = Side(link, peer, _port(link.id, wavelength, lsp.width), ours)
            lsp.record = lsp.record.pushed(self._own_hops[hop.interface])
        lsp.place(upstream, downstream)
        self._table.check_room(lsp)

    def _inbound_link(self, source: str, hop: rsvp.AnyHop, route: ExplicitRoute | None) -> Link:
        """The link that the RSVP_HOP names, or else the ERO, or else the first to that node."""
        node = self._context.node
        if hop.interface is not None:
            link = self._links.get(hop.interface)
            if link is None or link.other(node) != source:
                raise RefusedError(rsvp.UNKNOWN_INTERFACE, hop.interface)
            return link
        named = route.interfaces[:1] if route else ()
        for link in filter(None, map(self._links.get, (*named, *self._links))):
            if link.other(node) == source:
                return link
        raise RefusedError(rsvp.NO_ROUTE)

    def _inbound_wavelengths(self, lsp: Lsp, source: str, link: Link, path: Message) -> Wavelengths:
        size = self._network.wavelengths
        choices = labels.offered(path, size, lsp.slots)
        if upstream := path.get(rsvp.UpstreamLabel):
            choices &= only(labels.wavelength_on_grid(upstream.label, size, lsp.slots))
        else:
            choices &= first_slots(~self._table.used_on(link.id, source), lsp.width)
        if not choices:
            raise RefusedError(rsvp.EMPTY_LABEL_SET, self._context.domain.interfaces[link.id])
        return choices

    def _is_spelt_out(self, lsp: Lsp, inbound: Link, route: ExplicitRoute) -> bool:
        """Whether an ERO begins as `explicit_route` would have it."""
        address = self._context.address
        if lsp.session.egress == address:
            return route == self._arrived
        if not isinstance(hop := route.step[0], InterfaceHop) or hop.router != address:
            return False
        return self._links.get(hop.interface, inbound) is not inbound

    def _expand(
        self, lsp: Lsp, inbound: Link, route: ExplicitRoute | None, choices: Wavelengths
    ) -> tuple[int, ExplicitRoute]:
        """The inbound wavelength, and an ERO that spells out all the rest."""
        context, known = self._context, self._table.known
        if route and not route.hops:
            raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)
        if context.address in lsp.record.routers:
            raise RefusedError(rsvp.ROUTING_LOOP)
        context.view.links.catch_up(context.now)
        failed = self._failed | context.view.links.failed.keys()
        busy = known.by_fibre if lsp.one_way else known
        kept = self._switch.kept_wavelength(lsp, inbound.id)
        if kept is not None and choices & only(kept):  # What seems to be in its way is itself.
            choices = only(kept)
        expansion = Expansion(context.domain, lsp, context.node, inbound, failed)
        hops = route.hops if route else ()
        links, wavelengths, width = expansion.lightpath(hops, choices, busy if kept is None else {})
        rest = Lightpath(links[1:], wavelengths[1:], width)
        return wavelengths[0], explicit_route(context.domain, context.node, rest, lsp.one_way)

    def _outbound(self, lsp: Lsp, upstream: Side | None, link: Link, label: int | None) -> int:
        """The wavelength on which an LSP leaves."""
        inbound = upstream.port[1] if upstream else None
        if label is not None:
            wavelength = labels.wavelength_on_grid(label, self._network.wavelengths, lsp.slots)
            if inbound not in (None, wavelength) and not (self._converts or lsp.by_span):
                raise RefusedError(rsvp.UNACCEPTABLE_LABEL)
            return wavelength
        if lsp.by_span and lsp.backup:
            return self._from_pool(lsp, link)
        assert inbound is not None
        return inbound

    def _from_pool(self, lsp: Lsp, link: Link) -> int:
        """A link's two ends take its spare wavelengths from opposite ends, so seldom the same."""
        context = self._context
        kept = self._switch.kept_wavelength(lsp, link.id)
        if kept is not None:
            return kept
        stale = set_of(wavelength for on, wavelength in self._switch.stale if on == link.id)
        free = context.view.spare.get(link.id, EMPTY) & ~(self._table.used[link.id] | stale)
        if not free:
            raise RefusedError(rsvp.LABEL_ALLOCATION_FAILURE, context.domain.interfaces[link.id])
        return lowest(free) if context.node == link.a else highest(free)
