"""The objects that list a route: ERO, RRO and PRIMARY_PATH_ROUTE."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from gmplsd.protocol.codec.base import HEADER, DecodeError, RsvpObject, derived
from gmplsd.protocol.codec.labels import pack_labels, unpack_labels


class AddressHop(NamedTuple):
    """An IPv4 prefix (RFC 3209 §4.3.3.1, §4.4.1.1)."""

    address: int
    prefix: int = 32
    flags: int = 0
    loose: bool = False

    def pack(self) -> bytes:
        return struct.pack("!BBIBB", self.loose << 7 | 1, 8, self.address, self.prefix, self.flags)


class InterfaceHop(NamedTuple):
    """An unnumbered link, named by a router at one of its ends (RFC 3477 §4)."""

    router: int
    interface: int
    loose: bool = False

    def pack(self) -> bytes:
        return struct.pack("!BBxxII", self.loose << 7 | 4, 12, self.router, self.interface)


class LabelHop(NamedTuple):
    """The label to use on the link before it (RFC 3473 §5.1)."""

    label: int
    upstream: bool = False

    def pack(self) -> bytes:
        label = pack_labels([self.label])
        return bytes((3, 4 + len(label), self.upstream << 7, 2)) + label


class OtherHop(NamedTuple):
    """A subobject that we do not interpret, header included."""

    wire: bytes

    def pack(self) -> bytes:
        return self.wire


Hop = AddressHop | InterfaceHop | LabelHop | OtherHop


@lru_cache(maxsize=2**14)  # Every node on a route keeps its hops, so equal ones are shared.
def _unpack_hop(wire: bytes) -> Hop:
    if wire[0] & 0x7F == 1:
        address, prefix, flags = struct.unpack("!xxIBB", wire)
        return AddressHop(address, prefix, flags, loose=wire[0] > 0x7F)
    if wire[0] & 0x7F == 4:
        router, interface = struct.unpack("!4xII", wire)
        return InterfaceHop(router, interface, loose=wire[0] > 0x7F)
    is_label = wire[0] == 3 and wire[2:4] in (b"\x00\x02", b"\x80\x02")
    if is_label and len(labels := unpack_labels(wire[4:])) == 1:
        return LabelHop(labels[0], upstream=bool(wire[2]))
    return OtherHop(wire)


def _split(body: bytes) -> Iterator[bytes]:
    while body:
        length = body[1]
        if length < 4 or length % 4 or length > len(body):
            raise DecodeError(f"a route subobject cannot be {length} bytes long")
        yield body[:length]
        body = body[length:]


@dataclass(frozen=True)
class RouteObject(RsvpObject):
    """A list of subobjects."""

    hops: tuple[Hop, ...]

    def pack(self) -> bytes:
        return b"".join([hop.pack() for hop in self.hops])

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(tuple(map(_unpack_hop, _split(body))))

    @derived
    def interfaces(self) -> tuple[int, ...]:
        """The unnumbered links that it names."""
        return tuple(hop.interface for hop in self.hops if isinstance(hop, InterfaceHop))


class ExplicitRoute(RouteObject, codes=(20, 1)):
    """The hops still to go (RFC 3209 §4.3)."""

    @derived
    def step(self) -> "tuple[Hop | None, int | None, ExplicitRoute]":
        """The first hop, the label that it asks for, and what the next node gets."""
        if not self.hops:
            return None, None, self
        label, rest = None, self.wire[HEADER.size :]
        rest = rest[rest[1] :]
        for hop in self.hops[1:]:
            if not isinstance(hop, LabelHop):
                break
            label, rest = hop.label, rest[rest[1] :]
        return self.hops[0], label, ExplicitRoute.from_body(rest)


class RecordRoute(RouteObject, codes=(21, 1)):
    """The hops so far, newest first (RFC 3209 §4.4)."""

    @property
    def routers(self) -> set[int]:
        """The addresses that it names."""
        return {hop[0] for hop in self.hops if isinstance(hop, AddressHop | InterfaceHop)}


class PrimaryPathRoute(RouteObject, codes=(38, 1)):
    """The working route that a shared backup protects (RFC 4872 §15)."""
