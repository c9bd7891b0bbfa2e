"""How each scheme's LSPs are numbered and flagged (RFC 4872 §14, RFC 4873 §6.1, RFC 9270 §6)."""

from dataclasses import replace
from functools import cache

from gmplsd.protocol.codec.objects import ProtectionObject, Recovery, Session
from gmplsd.protocol.codec.routes import InterfaceHop, PrimaryPathRoute
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.orders import MAX_NUMBER, Provision
from gmplsd.protocol.recovery.circuit import Blueprint
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import WORST_PRIORITY

FIRST_BACKUP = MAX_NUMBER + 1

_WORKING = {
    Protection.NONE: ProtectionObject(),
    Protection.ONE_PLUS_ONE: ProtectionObject(Recovery.ONE_PLUS_ONE),
    Protection.ONE_FOR_ONE: ProtectionObject(Recovery.ONE_FOR_N),
    Protection.GROUP: ProtectionObject(Recovery.ONE_FOR_N),
    Protection.SHARED: ProtectionObject(Recovery.SHARED_MESH),
    Protection.REROUTE: ProtectionObject(Recovery.FULL_REROUTING),
    Protection.SPAN: ProtectionObject(segment=Recovery.REROUTING),
}


def session_of(domain: Domain, source: str, target: str, tunnel: int) -> Session:
    """A group is one tunnel, and so is a connection that is in none."""
    return Session(domain.addresses[target], tunnel, domain.addresses[source])


def working_blueprint(domain: Domain, order: Provision, group: Session | None = None) -> Blueprint:
    """A group's member is an LSP of the group's tunnel."""
    connection = order.placement.connection
    session = group or session_of(domain, connection.source, connection.target, order.number)
    return Blueprint(
        session,
        order.number if group else order.lsp,
        connection.id,
        connection.service.priority,
        _WORKING[connection.protection],
        None if connection.protection is Protection.NONE else FIRST_BACKUP,
    )


def group_blueprint(
    session: Session, index: int, name: str, scheme: Protection, partner: int = 0
) -> Blueprint:
    """A backup that stays cross-connected. It has the name of what it carries when it is idle."""
    flags = _protecting(scheme, 0)
    return Blueprint(session, FIRST_BACKUP + index, name, WORST_PRIORITY, flags, partner)


def shared_blueprint(domain: Domain, order: Provision, working: Blueprint, index: int) -> Blueprint:
    """A backup of the shared mesh, as it is signalled to activate it."""
    route, source = order.placement.working.route, order.placement.connection.source
    hops = tuple(
        InterfaceHop(domain.addresses[node], domain.interfaces[link])
        for node, link in zip(domain.network.nodes_on(source, route), route, strict=False)
    )
    return working._replace(
        number=FIRST_BACKUP + index,
        protection=_protecting(Protection.SHARED, working.priority),
        partner=working.number,
        primary_route=PrimaryPathRoute(hops),
    )


@cache
def _protecting(scheme: Protection, priority: int) -> ProtectionObject:
    in_use = scheme is Protection.SHARED
    return replace(_WORKING[scheme], protecting=True, operational=in_use, priority=priority)
