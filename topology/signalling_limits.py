"""What RSVP-TE can signal. Provisioning refuses the rest, so that both answers leave it out."""

from itertools import pairwise

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network, Route

MAX_HEADED = 0xBFFF
"""Connections and groups from one node. Each takes a 16-bit ID, and the rest are for backups."""

MAX_ROUTE_BYTES = 64_000
"""The size of a Path's route objects. The whole message must fit one datagram (RFC 2205 §3.3)."""

MAX_NOTIFY_LSPS = 20
"""The LSPs in one Notify, so that it fits an Ethernet frame."""


def fits_a_path(network: Network, path: Lightpath, protected: Route = ()) -> bool:
    """Whether a lightpath can be signalled. A shared backup also lists the route it protects."""
    conversions = sum(one != other for one, other in pairwise(path.wavelengths))
    labels = 24 if network.flexible else 16
    return 12 * (len(path.route) + len(protected)) + labels * conversions <= MAX_ROUTE_BYTES
