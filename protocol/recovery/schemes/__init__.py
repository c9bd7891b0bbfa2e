"""The protection schemes at an ingress: one table from each to the code that signals it."""

from collections.abc import Mapping

from gmplsd.protocol.codec.objects import Recovery
from gmplsd.protocol.recovery.schemes.base import Scheme
from gmplsd.protocol.recovery.schemes.dedicated import Dedicated
from gmplsd.protocol.recovery.schemes.m_for_n import MForN, provision_group
from gmplsd.protocol.recovery.schemes.rerouting import Rerouting
from gmplsd.protocol.recovery.schemes.shared_mesh import SharedMesh
from gmplsd.protocol.recovery.schemes.span import Span, guard_span, monitor_span
from gmplsd.protocol.recovery.schemes.unprotected import Unprotected
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection

__all__ = ["SCHEMES", "guard_span", "monitor_span", "provision_group", "scheme_of"]

SCHEMES: Mapping[Protection, Scheme | None] = {
    Protection.NONE: Unprotected(),
    Protection.ONE_PLUS_ONE: Dedicated(Recovery.ONE_PLUS_ONE),
    Protection.ONE_FOR_ONE: Dedicated(Recovery.ONE_FOR_N),
    Protection.GROUP: MForN(),
    Protection.SHARED: SharedMesh(),
    Protection.REROUTE: Rerouting(),
    Protection.SPAN: Span(),
    Protection.AUTO: None,  # Provisioning puts another scheme in its place.
    Protection.EXTRA: None,  # It has no LSP: the order for its carrier names it.
}


def scheme_of(connection: Connection) -> Scheme:
    """The scheme that signals a connection."""
    scheme = SCHEMES[connection.protection]
    if scheme is None:
        raise ValueError(f"{connection.id}: a node cannot signal {connection.protection}")
    return scheme
