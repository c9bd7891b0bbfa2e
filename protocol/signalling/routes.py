"""Explicit routes: the one form that our nodes write, and the expansion of every other into it."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import lru_cache

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import AddressHop, ExplicitRoute, Hop, InterfaceHop, LabelHop
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.grid import label_of
from gmplsd.protocol.signalling.labels import wavelength_on_grid
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.topology.fibres import along
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Link, Route
from gmplsd.topology.reach import reaches
from gmplsd.topology.routing import Assigner
from gmplsd.topology.spectrum import (
    Occupancy,
    Wavelengths,
    ascending,
    block,
    first_slots,
    grid,
    lowest,
    only,
    wavelengths_of,
)

_WAVELENGTHS_TRIED = 8  # each costs a search for a route


@lru_cache(maxsize=16384)
def explicit_route(
    domain: Domain, source: str, lightpath: Lightpath, one_way: bool = False
) -> ExplicitRoute:
    """An ERO of outbound links, with labels wherever the wavelength changes.

    With no wavelengths, each node picks its own.
    """
    route, wavelengths, _ = lightpath
    hops: list[Hop] = []
    for index, link in enumerate(route):
        hops.append(InterfaceHop(domain.addresses[source], domain.interfaces[link]))
        if index < len(wavelengths) and (not index or wavelengths[index] != wavelengths[index - 1]):
            label = label_of(wavelengths[index], domain.slots_of(lightpath))
            hops += [LabelHop(label)] if one_way else [LabelHop(label), LabelHop(label, True)]
        source = domain.network.links[link].other(source)
    return ExplicitRoute((*hops, AddressHop(domain.addresses[source])))


class Expansion:
    """The rest of an LSP's way, for a Path that leaves links or labels to us (RFC 3209 §4.3.4).

    What is `busy` may be out of date, so it guides the choice and refuses nothing.
    """

    def __init__(
        self, domain: Domain, lsp: Lsp, node: str, inbound: Link, failed: Collection[str]
    ) -> None:
        self._domain, self._network = domain, domain.network
        self._lsp = lsp
        self._node, self._inbound = node, inbound
        self._egress = domain.owners.get(lsp.session.egress)
        self._closed = {*failed, *domain.network.closed_links(self._egress)}

    def lightpath(self, hops: Sequence[Hop], choices: Wavelengths, busy: Occupancy) -> Lightpath:
        """The way from the inbound link on, with one of `choices` on that link."""
        best, fits = self._try(hops, choices, busy, ())
        for wavelength in () if fits else ascending(choices)[:_WAVELENGTHS_TRIED]:
            wanted = wavelengths_of(block(self._inbound.id, wavelength, self._lsp.width))
            taken = [link for link in busy if busy[link] & wanted]
            with suppress(RefusedError):
                other, fits = self._try(hops, only(wavelength), busy, taken)
                if fits:
                    return other
        return best

    def _try(
        self, hops: Sequence[Hop], choices: Wavelengths, busy: Occupancy, avoid: Collection[str]
    ) -> tuple[Lightpath, bool]:
        """A lightpath, and whether it seems to be free."""
        lsp, size = self._lsp, self._network.wavelengths
        walk = _Walk(self._domain, self._node, self._inbound, {*self._closed, *avoid})
        walk.follow(hops, lsp.one_way, lsp.slots)
        route = walk.finish(self._egress)
        if not reaches(self._network, route):  # Its modulation is not ours to know.
            raise RefusedError(rsvp.NO_ROUTE)
        busy = along(busy, self._network, self._inbound.other(self._node), route)
        assigner, wavelengths, fits = Assigner(self._network), list[int](), True
        for segment in assigner.segments(route):
            for link in walk.labels.keys() & segment:
                choices &= only(walk.labels[link])
            if not choices:
                raise RefusedError(rsvp.UNACCEPTABLE_LABEL)
            free = choices & assigner.free(segment, busy, lsp.width)
            fits &= bool(free)
            wavelengths += [lowest(free or choices)] * len(segment)
            choices = first_slots(grid(size), lsp.width)
        return Lightpath(route, tuple(wavelengths), lsp.width), fits


class _Walk:
    """One pass along an ERO, from the link by which its Path came."""

    def __init__(self, domain: Domain, node: str, inbound: Link, closed: set[str]) -> None:
        self.labels: dict[str, int] = {}
        """The wavelengths that the ERO asks for, by link."""
        self._domain, self._network = domain, domain.network
        self._closed = closed
        self._route = [inbound.id]
        self._visited = [inbound.other(node), node]

    def follow(self, hops: Sequence[Hop], one_way: bool, slots: int | None) -> None:
        """Go where each subobject says."""
        within: set[str] = set()
        labelled: set[bool] | None = None  # the directions that the last link has labels for
        for place, hop in enumerate(hops):
            if isinstance(hop, AddressHop | InterfaceHop):
                members = self._members(hop)
                if not place and not hop.loose and self._visited[-1] not in members:
                    raise RefusedError(rsvp.BAD_INITIAL_SUBOBJECT)
                self._take(hop, members, within)
                within, labelled = members, None if hop.loose else set()
            elif isinstance(hop, LabelHop) and not place:  # RFC 3473 §5.1.1
                raise RefusedError(rsvp.BAD_STRICT_NODE)
            elif (
                isinstance(hop, LabelHop)
                and labelled is not None
                and not (hop.upstream in labelled or (hop.upstream and one_way))
            ):
                labelled.add(hop.upstream)
                self._label(hop.label, slots)
            else:
                raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)

    def finish(self, egress: str | None) -> Route:
        """The whole route, with whatever the ERO leaves open on the way to the egress."""
        if egress in self._visited[:-1]:
            raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)
        self._reach({egress} if egress else set(), self._closed, rsvp.NO_ROUTE)
        return tuple(self._route)

    def _members(self, hop: AddressHop | InterfaceHop) -> set[str]:
        """The nodes that a subobject stands for."""
        owners = self._domain.owners
        if isinstance(hop, InterfaceHop):
            link, node = self._domain.links.get(hop.interface), owners.get(hop.router)
            return {node} if node and link and node in (link.a, link.b) else set()
        if hop.prefix > 32:
            raise RefusedError(rsvp.BAD_EXPLICIT_ROUTE)
        hosts = 32 - hop.prefix
        return {
            node for address, node in owners.items() if address >> hosts == hop.address >> hosts
        }

    def _take(self, hop: AddressHop | InterfaceHop, members: set[str], within: set[str]) -> None:
        link = self._domain.links.get(hop.interface) if isinstance(hop, InterfaceHop) else None
        here = self._visited[-1]
        if link and members == {link.other(here)} and here in (link.a, link.b):
            if link.id != self._route[-1]:  # It is named as the next node's inbound link.
                self._cross(link)
            return
        if hop.loose:
            self._reach(members, self._closed, rsvp.BAD_LOOSE_NODE)
        else:
            allowed = {here, *within, *members}
            links = self._network.links.values()
            outside = {link.id for link in links if not {link.a, link.b} <= allowed}
            self._reach(members, self._closed | outside, rsvp.BAD_STRICT_NODE)
        if link and link.id != self._route[-1]:
            self._cross(link)

    def _reach(self, targets: set[str], avoid: set[str], error: rsvp.Error) -> None:
        """Go to the nearest of some nodes, by way of none that we have left."""
        *left, here = self._visited
        if here in targets:
            return
        if targets and targets <= set(left):
            raise RefusedError(rsvp.ROUTING_LOOP)
        avoid = avoid | {link.id for node in left for link in self._network.links_at[node]}
        found = (self._domain.router.cheapest(here, each, avoid=avoid) for each in sorted(targets))
        route = min(filter(None, found), key=self._network.km, default=None)
        if route is None:
            raise RefusedError(error)
        for link in route:
            self._cross(self._network.links[link])

    def _cross(self, link: Link) -> None:
        ahead = link.other(self._visited[-1])
        if ahead in self._visited:
            raise RefusedError(rsvp.ROUTING_LOOP)
        if link.id in self._closed:
            raise RefusedError(rsvp.NO_ROUTE)
        self._route.append(link.id)
        self._visited.append(ahead)

    def _label(self, label: int, slots: int | None) -> None:
        """Both directions of a lightpath have the same wavelength."""
        wavelength = wavelength_on_grid(label, self._network.wavelengths, slots)
        if self.labels.setdefault(self._route[-1], wavelength) != wavelength:
            raise RefusedError(rsvp.UNACCEPTABLE_LABEL)
