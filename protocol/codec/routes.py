"""The objects that list a route: ERO, RRO and PRIMARY_PATH_ROUTE."""

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from gmplsd.protocol.codec.base import HEADER, MOST_BY_HOP, DecodeError, RsvpObject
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


@lru_cache(maxsize=2**14)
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


_USUAL = re.compile(rb"(?s)(?:\x04\x0c.{10}|\x01\x08.{6}|\x03\x08.{6})*")
"""The subobjects that our nodes write on a fixed grid. They are sound whatever they hold."""


def _hops(wire: bytes) -> tuple[Hop, ...]:
    start, hops = HEADER.size, []
    while start < len(wire):
        length = wire[start + 1]
        if length < 4 or length % 4 or start + length > len(wire):
            raise DecodeError(f"a route subobject cannot be {length} bytes long")
        hops.append(_unpack_hop(wire[start : start + length]))
        start += length
    return tuple(hops)


@dataclass(init=False, eq=False)
class RouteObject(RsvpObject):
    """A list of subobjects.

    Each node on a route holds its own, so they keep only their bytes, and are read on demand.
    """

    __slots__ = ("wire",)
    BY_HOP = True
    hops: tuple[Hop, ...] = property(lambda self: _hops(self.wire))  # type: ignore[assignment]

    def __init__(self, hops: Iterable[Hop]) -> None:
        self.wire = self.framed(b"".join([hop.pack() for hop in hops]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RouteObject) and self.wire == other.wire

    def __hash__(self) -> int:
        return hash(self.wire)

    def pack(self) -> bytes:
        return self.wire[HEADER.size :]

    @classmethod
    def framed(cls, body: bytes) -> bytes:
        """A body with its header."""
        return HEADER.pack(len(body) + HEADER.size, *cls.CODES) + body

    @classmethod
    def from_wire(cls, wire: bytes) -> Self:
        if not _USUAL.fullmatch(wire, HEADER.size):
            _hops(wire)  # It raises if they are unsound.
        found = cls.__new__(cls)
        found.wire = wire
        return found

    @property
    def interfaces(self) -> tuple[int, ...]:
        """The unnumbered links that it names."""
        return tuple(hop.interface for hop in self.hops if isinstance(hop, InterfaceHop))


class ExplicitRoute(RouteObject, codes=(20, 1)):
    """The hops still to go (RFC 3209 §4.3)."""

    __slots__ = ()

    @property
    def step(self) -> "tuple[Hop | None, int | None, ExplicitRoute]":
        """The first hop, the label that it asks for, and what the next node gets."""
        return _step(self.wire)


class RecordRoute(RouteObject, codes=(21, 1)):
    """The hops so far, newest first (RFC 3209 §4.4)."""

    __slots__ = ()

    @property
    def routers(self) -> set[int]:
        """The addresses that it names."""
        return {hop[0] for hop in self.hops if isinstance(hop, AddressHop | InterfaceHop)}

    def pushed(self, subobject: bytes) -> "RecordRoute":
        """The same with one more hop, which is packed (RFC 3209 §4.4.3)."""
        return _pushed(self.wire, subobject)


class PrimaryPathRoute(RouteObject, codes=(38, 1)):
    """The working route that a shared backup protects (RFC 4872 §15)."""

    __slots__ = ()
    BY_HOP = False


@lru_cache(maxsize=MOST_BY_HOP)
def _step(wire: bytes) -> tuple[Hop | None, int | None, ExplicitRoute]:
    first, label, rest = None, None, wire[HEADER.size :]
    while rest:
        hop = _unpack_hop(rest[: rest[1]])
        if first is None:
            first = hop
        elif isinstance(hop, LabelHop):
            label = hop.label
        else:
            break
        rest = rest[rest[1] :]
    return first, label, ExplicitRoute.from_wire(ExplicitRoute.framed(rest))


@lru_cache(maxsize=MOST_BY_HOP)
def _pushed(wire: bytes, subobject: bytes) -> RecordRoute:
    return RecordRoute.from_wire(RecordRoute.framed(subobject + wire[HEADER.size :]))
