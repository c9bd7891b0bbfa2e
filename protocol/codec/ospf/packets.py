"""OSPF packets (RFC 2328 A.3).

+---------+------+--------+--------+------+----------+----------------+------
| version | type | length | router | area | checksum | authentication | body
+---------+------+--------+--------+------+----------+----------------+------
"""

import struct
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, NamedTuple, Self, get_args

from gmplsd.protocol.codec.base import DecodeError
from gmplsd.protocol.codec.ospf import lsas
from gmplsd.protocol.codec.ospf.lsas import OPTIONS, Lsa, LsaHeader, LsaKey

MTU = 1400
"""Of the IP packets that we send. It leaves room for a tunnel on an Ethernet."""

_VERSION = 2
_HEADER = struct.Struct("!BBHIIHH8x")
_CRYPTOGRAPHIC = 2  # Such a packet has no checksum (RFC 2328 D.4.3).
_KEY = struct.Struct("!III")

MAX_BODY = MTU - 20 - _HEADER.size


class PacketType(StrEnum):
    """The types of packet, named so that none can be taken for an RSVP message."""

    OspfHello = "OspfHello"
    OspfDescription = "OspfDescription"
    OspfRequest = "OspfRequest"
    OspfUpdate = "OspfUpdate"
    OspfAck = "OspfAck"


@dataclass(frozen=True, slots=True)
class Hello:
    """A Hello (A.3.2), without the fields that a point-to-point network has no use for."""

    TYPE: ClassVar = PacketType.OspfHello
    _LAYOUT: ClassVar = struct.Struct("!4xHBBI8x")
    interval: int
    dead: int
    neighbours: tuple[int, ...]
    options: int = lsas.EXTERNAL_ROUTING

    def pack(self) -> bytes:
        heard = b"".join(router.to_bytes(4) for router in self.neighbours)
        return self._LAYOUT.pack(self.interval, self.options, 1, self.dead) + heard

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        interval, options, _, dead = cls._LAYOUT.unpack_from(body)
        heard = struct.iter_unpack("!I", body[cls._LAYOUT.size :])
        return cls(interval, dead, tuple(router for (router,) in heard), options)


@dataclass(frozen=True, slots=True)
class Description:
    """A Database Description (A.3.3)."""

    TYPE: ClassVar = PacketType.OspfDescription
    _LAYOUT: ClassVar = struct.Struct("!HBBI")
    sequence: int
    init: bool
    more: bool
    master: bool
    headers: tuple[LsaHeader, ...] = ()
    options: int = OPTIONS
    mtu: int = MTU

    def pack(self) -> bytes:
        flags = self.init << 2 | self.more << 1 | self.master
        head = self._LAYOUT.pack(self.mtu, self.options, flags, self.sequence)
        return head + b"".join(header.pack() for header in self.headers)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        mtu, options, flags, sequence = cls._LAYOUT.unpack_from(body)
        init, more, master = (bool(flags & bit) for bit in (4, 2, 1))
        return cls(sequence, init, more, master, _headers(body, cls._LAYOUT.size), options, mtu)


@dataclass(frozen=True, slots=True)
class Request:
    """A Link State Request (A.3.4)."""

    TYPE: ClassVar = PacketType.OspfRequest
    keys: tuple[LsaKey, ...]

    def pack(self) -> bytes:
        return b"".join(_KEY.pack(*key) for key in self.keys)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(tuple(map(LsaKey._make, _KEY.iter_unpack(body))))


@dataclass(frozen=True, slots=True)
class Update:
    """A Link State Update (A.3.5)."""

    TYPE: ClassVar = PacketType.OspfUpdate
    lsas: tuple[Lsa, ...]

    def pack(self) -> bytes:
        return len(self.lsas).to_bytes(4) + b"".join([lsa.pack() for lsa in self.lsas])

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        found, start = [], 4
        for _ in range(struct.unpack_from("!I", body)[0]):
            found.append(lsa := Lsa.unpack(body, start))
            start += lsa.header.length
        return cls(tuple(found))


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    """A Link State Acknowledgment (A.3.6)."""

    TYPE: ClassVar = PacketType.OspfAck
    headers: tuple[LsaHeader, ...]

    def pack(self) -> bytes:
        return b"".join([header.pack() for header in self.headers])

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(_headers(body, 0))


Body = Hello | Description | Request | Update | Acknowledgement
_BODIES: dict[int, type[Body]] = dict(enumerate(get_args(Body), 1))
_NUMBERS = {kind: number for number, kind in _BODIES.items()}


class Packet(NamedTuple):
    """An OSPF packet. An `authentication` of 0 is none."""

    router: int
    body: Body
    area: int = 0
    authentication: int = 0


def is_ospf(data: bytes) -> bool:
    """Whether a payload is OSPF and not RSVP. They differ in their first byte."""
    return data[:1] == b"\2"


def encode(router: int, body: Body) -> bytes:
    """Frame a packet of the backbone area, with no authentication."""
    packed = body.pack()
    head = _VERSION, _NUMBERS[type(body)], _HEADER.size + len(packed), router, 0
    checksum = -int.from_bytes(_HEADER.pack(*head, 0, 0) + packed) % 0xFFFF  # RFC 1071
    return _HEADER.pack(*head, checksum, 0) + packed


def checksum_holds(data: bytes) -> bool:
    """Whether a packet's checksum is right, or absent. It leaves out the authentication data."""
    _, _, length, _, _, _, authentication = _HEADER.unpack_from(data)
    summed = data[:16] + data[_HEADER.size : length]
    return authentication == _CRYPTOGRAPHIC or int.from_bytes(summed) % 0xFFFF == 0


def decode(data: bytes, *, verify: bool = True) -> Packet:
    """Read one packet, or raise DecodeError. `verify=False` overlooks a wrong checksum."""
    if len(data) < _HEADER.size:
        raise DecodeError(f"{len(data)} bytes are too few for an OSPF header")
    version, number, length, router, area, _, authentication = _HEADER.unpack_from(data)
    if version != _VERSION:
        raise DecodeError(f"the OSPF version is {version}, not {_VERSION}")
    if not _HEADER.size <= length <= len(data) or length % 4:  # A digest may follow.
        raise DecodeError(f"the header says {length} bytes, and there are {len(data)}")
    if verify and not checksum_holds(data):
        raise DecodeError("the checksum is wrong")
    if number not in _BODIES:
        raise DecodeError(f"OSPF packet type {number} is unknown")
    try:
        body = _BODIES[number].unpack(data[_HEADER.size : length])
    except struct.error:
        raise DecodeError(f"this {_BODIES[number].TYPE} cannot be {length} bytes long") from None
    return Packet(router, body, area, authentication)


def _headers(body: bytes, first: int) -> tuple[LsaHeader, ...]:
    starts = range(first, len(body), lsas.HEADER.size)
    return tuple([LsaHeader.unpack(body, start) for start in starts])
