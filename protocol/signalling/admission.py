"""Admission control of a first Path: where the LSP comes from and goes, and whether it may."""

from gmplsd.protocol.codec import Message, Opaque
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import (
    AddressHop,
    ExplicitRoute,
    InterfaceHop,
    PrimaryPathRoute,
    RecordRoute,
)
from gmplsd.protocol.interface.domain import wavelength_of
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp, Side
from gmplsd.protocol.signalling.messages import LAMBDA, recorded, rsvp_hop
from gmplsd.protocol.signalling.switch import Switch
from gmplsd.protocol.signalling.table import LspTable
from gmplsd.topology.network import Link
from gmplsd.topology.spectrum import EMPTY, highest, lowest, set_of

_FIRST_IGNORED_CLASS = 0x80
_FIRST_FORWARDED_CLASS = 0xC0


class RefusedError(Exception):
    """The reason why an LSP cannot be set up, and on which link."""

    def __init__(self, error: rsvp.Error, interface: int | None = None) -> None:
        self.error = error
        self.interface = interface


class Admission:
    """A node's admission control. It gives an LSP its two sides, or raises RefusedError."""

    def __init__(self, context: Context, table: LspTable, switch: Switch) -> None:
        self._context = context
        self._table = table
        self._switch = switch
        self._network = network = context.domain.network
        self._converts = network.nodes[context.node].converter
        interfaces = context.domain.interfaces
        self._links = {interfaces[link.id]: link for link in network.links_at[context.node]}

    def read(self, lsp: Lsp, source: str, path: Message) -> None:
        """Fill in an LSP from the Path of its upstream node."""
        hop, label = path[rsvp.InterfaceRsvpHop], path[rsvp.UpstreamLabel].label
        link = self._link(hop.interface)
        if link.other(self._context.node) != source:
            raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)
        if path[rsvp.LabelRequest].switching != LAMBDA.switching:
            raise RefusedError(rsvp.BAD_SWITCHING_TYPE)
        offered = path.get(rsvp.LabelSet)
        if offered and not offered.allows(label):
            raise RefusedError(rsvp.EMPTY_LABEL_SET, hop.interface)
        lsp.upstream = Side(link, source, self._wavelength(label))
        lsp.upstream.hop = hop
        lsp.primary_route = path.get(PrimaryPathRoute)
        lsp.passed_on = tuple(filter(None, (path.get(rsvp.Association), lsp.primary_route)))
        for unknown in path.all(Opaque):  # RFC 2205 §3.10
            if unknown.known_class or unknown.class_number < _FIRST_IGNORED_CLASS:
                code = rsvp.UNKNOWN_C_TYPE if unknown.known_class else rsvp.UNKNOWN_CLASS
                raise RefusedError(rsvp.Error(code, unknown.class_number << 8 | unknown.c_type))
            if unknown.class_number >= _FIRST_FORWARDED_CLASS:
                lsp.passed_on += (unknown,)
        lsp.record = path.get(RecordRoute) or lsp.record
        lsp.notify_request = path.get(rsvp.NotifyRequest)
        if lsp.notify_request:
            domain = self._context.domain
            domain.nodes.require(lsp.notify_request.address)
            lsp.km = sum(domain.links[each].km for each in reversed(lsp.record.interfaces))
        self.follow(lsp, path[ExplicitRoute])

    def follow(self, lsp: Lsp, route: ExplicitRoute) -> None:
        """Find the next hop (RFC 3209 §4.3.4), and check that there is room."""
        context = self._context
        hop, label, lsp.explicit = route.step
        if isinstance(hop, InterfaceHop) and hop.router == context.address:
            link = self._link(hop.interface)
            wavelength = self._outbound_wavelength(lsp, link, label)
            lsp.downstream = Side(link, link.other(context.node), wavelength)
            lsp.downstream.hop = rsvp_hop(context.address, 0, context.address, hop.interface)
            lsp.record = recorded(lsp.record, context.address, hop.interface)
        elif not (isinstance(hop, AddressHop) and hop.address == context.address):
            raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)
        if not self._table.admits(lsp):
            raise RefusedError(rsvp.ADMISSION_FAILURE)

    def _outbound_wavelength(self, lsp: Lsp, link: Link, label: int | None) -> int:
        inbound = lsp.upstream.port[1] if lsp.upstream else None
        if label is not None:
            wavelength = self._wavelength(label)
            if inbound not in (None, wavelength) and not (self._converts or lsp.by_span):
                raise RefusedError(rsvp.UNACCEPTABLE_LABEL)
            return wavelength
        if lsp.by_span and lsp.protection.protecting:
            return self._from_pool(lsp, link)
        assert inbound is not None
        return inbound

    def _from_pool(self, lsp: Lsp, link: Link) -> int:
        """A link's two ends take its spare wavelengths from opposite ends, so seldom the same."""
        context = self._context
        kept = self._switch.kept_wavelength(lsp.key, link.id)
        if kept is not None:
            return kept
        stale = set_of(wavelength for on, wavelength in self._switch.stale if on == link.id)
        free = context.view.spare.get(link.id, EMPTY) & ~(self._table.used[link.id] | stale)
        if not free:
            raise RefusedError(rsvp.LABEL_ALLOCATION_FAILURE, context.domain.interfaces[link.id])
        return lowest(free) if context.node == link.a else highest(free)

    def _link(self, interface: int | None) -> Link:
        if interface not in self._links:
            raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)
        return self._links[interface]

    def _wavelength(self, label: int) -> int:
        wavelength = wavelength_of(label)
        if wavelength is None or wavelength >= self._network.wavelengths:
            raise RefusedError(rsvp.UNACCEPTABLE_LABEL)
        return wavelength
