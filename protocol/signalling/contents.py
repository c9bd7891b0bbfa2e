"""What a Path asks for, apart from its route: whether we can give it, and what we pass on."""

from hashlib import blake2b
from weakref import WeakValueDictionary

from gmplsd.protocol.codec import Message, RsvpObject, unknown
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.routes import PrimaryPathRoute, RecordRoute
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.signalling.lsp import Carried, Lsp, key_of
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.topology.names import tidy
from gmplsd.topology.services import WORST_PRIORITY

UNPROTECTED = rsvp.ProtectionObject()

# Light is light, whatever frames it: Ethernet, SDH, a digital wrapper, Fibre Channel or G.709.
_ENCODINGS = frozenset({rsvp.LAMBDA_ENCODING, 2, 5, 7, 11, 12, 13})
_FIXED_WIDTH = 4  # 50 GHz
_IN_USE = WeakValueDictionary[tuple[bytes | None, ...], Carried]()


def new_lsp(domain: Domain, path: Message) -> Lsp:
    """The LSP of a first Path, with no sides yet. Raises RefusedError."""
    session, sender = path[rsvp.Session], path[rsvp.SenderTemplate]
    carried = _shared(carried_by(path))
    if (attribute := carried.attribute) and sender.ingress in domain.emulated:
        protection = path.get(rsvp.ProtectionObject) or UNPROTECTED
        lsp = Lsp(session, sender, attribute.name, attribute.setup, protection, carried)
        lsp.primary_route = path.get(PrimaryPathRoute)
    else:
        lsp = _foreign_lsp(path, carried)
    lsp.request, lsp.slots = _label_request(domain, path), _slots(domain, carried)
    lsp.one_way = path.get(rsvp.UpstreamLabel) is None
    lsp.admin = path.get(rsvp.AdminStatus)
    lsp.notify_request = request = path.get(rsvp.NotifyRequest)
    lsp.head = domain.nodes.get(request.address) if request else None
    if record := path.get(RecordRoute):
        lsp.record = record
    else:
        lsp.recording = False
    if lsp.head:
        links = filter(None, map(domain.links.get, reversed(lsp.record.interfaces)))
        lsp.km = sum(link.km for link in links)
    return lsp


def carried_by(path: Message) -> Carried:
    """What goes on from a Path unchanged."""
    others: tuple[RsvpObject, ...] = tuple(path.all(rsvp.Association))
    adspec = None
    for item in unknown.to_pass_on(path):
        if item.class_number == unknown.ADSPEC:
            adspec = item
        else:
            others += (item,)
    return Carried(
        path.get(rsvp.SessionAttribute) or path.get(rsvp.AffinityAttribute),
        others,
        path.get(rsvp.SenderTspec) or path.get(rsvp.SsonSenderTspec) or rsvp.LAMBDA_TSPEC,
        adspec,
        path.get(rsvp.ProtectionObject) or path.get(rsvp.LinkProtection),
    )


def _shared(carried: Carried) -> Carried:
    """One copy for all the nodes of an LSP. Equality ignores unread bits, so the bytes count."""
    objects = carried.attribute, *carried.others, carried.tspec, carried.adspec, carried.protection
    return _IN_USE.setdefault(tuple([each.wire if each else None for each in objects]), carried)


def _foreign_lsp(path: Message, carried: Carried) -> Lsp:
    """An LSP that another implementation heads. Here it is a lightpath like an unprotected one.

    Its name is also that of its add/drop port, so a digest keeps it from being another's.
    """
    session, sender = path[rsvp.Session], path[rsvp.SenderTemplate]
    coloured = path.get(rsvp.AffinityAttribute)
    if coloured and (coloured.include_any or coloured.include_all):
        raise RefusedError(rsvp.NO_ROUTE)  # No link has a colour.
    if protection := carried.protection:
        if protection.secondary:
            raise RefusedError(rsvp.UNSUPPORTED_LSP_PROTECTION)
        if protection.link_flags and not protection.link_flags & rsvp.UNPROTECTED_LINK:
            raise RefusedError(rsvp.UNSUPPORTED_LINK_PROTECTION)
    if path.get(PrimaryPathRoute):
        raise RefusedError(rsvp.PPRO_NOT_APPLICABLE)
    attribute = carried.attribute
    digest = blake2b(key_of(session, sender), digest_size=5).hexdigest()
    name = f"{(attribute and tidy(attribute.name)[:60]) or 'lsp'}~{digest}"
    priority = min(attribute.setup, WORST_PRIORITY) if attribute else WORST_PRIORITY
    lsp = Lsp(session, sender, name, priority, UNPROTECTED, carried)
    lsp.foreign = True
    return lsp


def _label_request(domain: Domain, path: Message) -> rsvp.LabelRequest:
    """RFC 3473 §2.1.1"""
    request = path.get(rsvp.LabelRequest)
    if request is None:
        raise RefusedError(rsvp.LABEL_ALLOCATION_FAILURE)
    is_flexible = request.switching == rsvp.FLEXIBLE_SWITCHING and domain.network.flexible
    if not (request.switching in (rsvp.LAMBDA_SWITCHING, rsvp.WSON_SWITCHING) or is_flexible):
        raise RefusedError(rsvp.BAD_SWITCHING_TYPE)
    if request.encoding not in _ENCODINGS:
        raise RefusedError(rsvp.UNSUPPORTED_ENCODING)
    return request


def _slots(domain: Domain, carried: Carried) -> int | None:
    """The width of an LSP on a flexible grid (RFC 7792 §4.1). A fixed grid has one (§4.1.1)."""
    asked = carried.tspec.m if isinstance(carried.tspec, rsvp.SsonSenderTspec) else None
    if domain.network.flexible is None and asked in (None, _FIXED_WIDTH):
        return None
    if domain.network.flexible is None or not asked or asked > domain.network.wavelengths:
        raise RefusedError(rsvp.BAD_TSPEC)
    return asked
