"""The models of the protection schemes: a module for each that needs code, and their table."""

from collections.abc import Mapping

from gmplsd.metrics.theory.schemes.base import Scheme
from gmplsd.metrics.theory.schemes.extra import ExtraTraffic
from gmplsd.metrics.theory.schemes.group import GroupProtection
from gmplsd.metrics.theory.schemes.one_plus_one import OnePlusOne
from gmplsd.metrics.theory.schemes.reroute import Rerouting
from gmplsd.metrics.theory.schemes.shared import SharedMesh
from gmplsd.metrics.theory.schemes.span import SpanProtection
from gmplsd.topology.layout import Placement
from gmplsd.topology.schemes import Protection

SCHEMES: Mapping[Protection, Scheme] = {
    Protection.NONE: Scheme(),
    Protection.ONE_PLUS_ONE: OnePlusOne(),
    Protection.ONE_FOR_ONE: Scheme(),
    Protection.GROUP: GroupProtection(),
    Protection.SHARED: SharedMesh(),
    Protection.REROUTE: Rerouting(),
    Protection.SPAN: SpanProtection(),
    Protection.EXTRA: ExtraTraffic(),
}
"""Every scheme that a placement can have. Provisioning has replaced `auto` by one of them."""


def scheme_of(placement: Placement) -> Scheme:
    """The model of a connection's scheme."""
    return SCHEMES[placement.connection.protection]
