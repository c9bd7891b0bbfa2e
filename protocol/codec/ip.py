"""The fields of the IP header that carries an RSVP message or an OSPF packet."""

from gmplsd.protocol.codec.message import SEND_TTL
from gmplsd.protocol.codec.ospf.packets import is_ospf

RSVP, OSPF = 46, 89
TTLS = {RSVP: SEND_TTL, OSPF: 1}  # RFC 2328 A.1
NETWORK_CONTROL = 0xC0  # DSCP CS6


def protocol_of(payload: bytes) -> int:
    """The IP protocol number that a payload is sent with."""
    return OSPF if is_ospf(payload) else RSVP
