"""What RSVP-TE can signal. Provisioning refuses the rest, so that both answers leave it out."""

MAX_HEADED = 0xBFFF
"""Connections and groups from one node. Each takes a 16-bit ID, and the rest are for backups."""

MAX_ROUTE_LINKS = 1_000
"""A Path takes up to 40 bytes for each link, and must fit one datagram (RFC 2205 §3.3)."""
