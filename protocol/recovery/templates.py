"""Templates of LSPs: how they are numbered and what their Paths say (RFC 3209 §4.6)."""

from functools import lru_cache
from typing import NamedTuple

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import (
    AddressHop,
    ExplicitRoute,
    Hop,
    InterfaceHop,
    LabelHop,
    PrimaryPathRoute,
)
from gmplsd.protocol.interface.domain import Domain, label_of
from gmplsd.protocol.interface.orders import MAX_NUMBER
from gmplsd.protocol.signalling.lsp import Lsp, Owner
from gmplsd.topology.network import Route

FIRST_BACKUP = MAX_NUMBER + 1
"""The LSP ID of a tunnel's first planned backup."""

_sender = lru_cache(maxsize=4096)(rsvp.SenderTemplate)


def session_of(domain: Domain, source: str, target: str, tunnel: int) -> rsvp.Session:
    """The SESSION of a tunnel. A group is one tunnel, and so is a connection that is in none."""
    return rsvp.Session(domain.addresses[target], tunnel, domain.addresses[source])


@lru_cache(maxsize=16384)
def explicit_route(
    domain: Domain, source: str, route: Route, wavelengths: tuple[int, ...] = ()
) -> ExplicitRoute:
    """An ERO, with a label wherever the wavelength changes. With none, each node picks its own."""
    hops: list[Hop] = []
    for index, link in enumerate(route):
        hops.append(InterfaceHop(domain.addresses[source], domain.interfaces[link]))
        if index < len(wavelengths) and (not index or wavelengths[index] != wavelengths[index - 1]):
            label = label_of(wavelengths[index])
            hops += LabelHop(label), LabelHop(label, upstream=True)
        source = domain.network.links[link].other(source)
    return ExplicitRoute((*hops, AddressHop(domain.addresses[source])))


class LspTemplate(NamedTuple):
    """The contents of an LSP's Path, apart from its route."""

    session: rsvp.Session
    number: int
    name: str
    priority: int
    protection: rsvp.ProtectionObject
    partner: int | None = None
    """The LSP ID that its ASSOCIATION names. An LSP with a partner asks for reports."""
    primary_route: PrimaryPathRoute | None = None

    def build(self, owner: Owner) -> Lsp:
        """A new LSP, not yet signalled."""
        ingress = self.session.ingress
        attribute = rsvp.SessionAttribute(self.priority, self.priority, 0, self.name)
        lsp = Lsp(self.session, _sender(ingress, self.number), attribute, self.protection)
        lsp.owner, lsp.primary_route = owner, self.primary_route
        if self.partner is not None:
            lsp.notify_request = rsvp.NotifyRequest(ingress)
            association = rsvp.Association(1, self.partner, ingress)
            lsp.passed_on = tuple(filter(None, (association, self.primary_route)))
        return lsp
