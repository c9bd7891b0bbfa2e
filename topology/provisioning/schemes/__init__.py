"""How each scheme is provisioned."""

from collections.abc import Mapping

from gmplsd.topology.provisioning.schemes import auto, dedicated, extra, group, shared, single, span
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.schemes import Protection

SCHEMES: Mapping[Protection, type[Placer]] = {
    Protection.NONE: single.Single,
    Protection.ONE_PLUS_ONE: dedicated.Dedicated,
    Protection.ONE_FOR_ONE: dedicated.Dedicated,
    Protection.GROUP: group.Groups,
    Protection.SHARED: shared.SharedMesh,
    Protection.REROUTE: single.Single,
    Protection.SPAN: span.Spans,
    Protection.AUTO: auto.Auto,
    Protection.EXTRA: extra.ExtraTraffic,
}
"""The placers finish in this order."""
