"""Templates of LSPs: how they are numbered and what their Paths say (RFC 3209 §4.6)."""

from functools import lru_cache
from typing import NamedTuple

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import PrimaryPathRoute
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.orders import MAX_NUMBER
from gmplsd.protocol.signalling.lsp import Carried, Lsp, Owner
from gmplsd.topology.layout import Lightpath

FIRST_BACKUP = MAX_NUMBER + 1
"""The LSP ID of a tunnel's first planned backup."""

# An object that is made once is also packed once.
_sender = lru_cache(maxsize=4096)(rsvp.SenderTemplate)
_attribute = lru_cache(maxsize=4096)(rsvp.SessionAttribute)
_notify_request = lru_cache(maxsize=4096)(rsvp.NotifyRequest)
_tspec = lru_cache(maxsize=4096)(rsvp.SsonSenderTspec)
_FLEXIBLE = rsvp.LabelRequest(switching=rsvp.FLEXIBLE_SWITCHING)


def session_of(domain: Domain, source: str, target: str, tunnel: int) -> rsvp.Session:
    """The SESSION of a tunnel. A group is one tunnel, and so is a connection that is in none."""
    return rsvp.Session(domain.addresses[target], tunnel, domain.addresses[source])


class LspTemplate(NamedTuple):
    """The contents of an LSP's Path, apart from its route."""

    session: rsvp.Session
    number: int
    name: str
    priority: int
    protection: rsvp.ProtectionObject
    partner: rsvp.SenderTemplate | None = None
    """The LSP that its ASSOCIATION names, if not itself (RFC 4872 §16.2)."""
    primary_route: PrimaryPathRoute | None = None
    one_way: bool = False

    @property
    def sender(self) -> rsvp.SenderTemplate:
        return _sender(self.session.ingress, self.number)

    def build(self, domain: Domain, owner: Owner, lightpath: Lightpath) -> Lsp:
        """A new LSP, not yet signalled. Unless it is unprotected, it asks for reports."""
        sender, protection = self.sender, self.protection
        attribute = _attribute(self.priority, self.priority, 0, self.name)
        protected = protection.recovery or protection.segment
        partner = self.partner or sender
        others = (rsvp.Association(1, partner.lsp, partner.ingress),) if protected else ()
        slots = domain.slots_of(lightpath)
        carried = Carried(attribute, others, _tspec(slots) if slots else rsvp.LAMBDA_TSPEC)
        lsp = Lsp(self.session, sender, self.name, self.priority, protection, carried)
        lsp.owner, lsp.primary_route, lsp.one_way = owner, self.primary_route, self.one_way
        if slots:
            lsp.slots, lsp.request = slots, _FLEXIBLE
        if protected:
            lsp.notify_request = _notify_request(sender.ingress)
            lsp.head = domain.nodes[sender.ingress]
        return lsp
