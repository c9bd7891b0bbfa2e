"""The bodies of router-LSAs (RFC 2328 A.4.2) and of TE LSAs (RFC 3630, 4203, 7688 and 8363)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Self

from gmplsd.protocol.codec.base import DecodeError
from gmplsd.protocol.codec.labels import FLEXIBLE_SPACING, signed
from gmplsd.protocol.codec.objects import FLEXIBLE_SWITCHING, LAMBDA_ENCODING, WSON_SWITCHING
from gmplsd.protocol.codec.ospf.lsas import AREA_OPAQUE, ROUTER, LsaKey

MAX_BITMAP = 2048
"""Wavelengths or slots in one bitmap. Its count has 12 bits, and a slot takes two."""

_POINT_TO_POINT = 1
_TRAFFIC_ENGINEERING = 1  # the opaque type
_ROUTER_ADDRESS, _LINK = 1, 2
# Within a Link TLV
_LINK_TYPE, _LINK_ID, _METRIC, _MAXIMUM, _RESERVABLE, _UNRESERVED = 1, 2, 5, 6, 7, 8
_IDENTIFIERS, _PROTECTION, _CAPABILITY, _SRLGS = 11, 14, 15, 16
# Within a switching capability
_AVAILABLE, _SHARED_BACKUP, _FREQUENCIES = 1, 2, 11
_BITMAP, _EVERY_PRIORITY, _BEST_PRIORITY, _PRIORITIES = 4, 0xFF, 0x80, 8

_WAVELENGTH_RATE = 1.25e9  # bytes a second, as in our TSPEC
_ROUTER_LINK = struct.Struct("!IIBBH")


def te_key(router: int, instance: int) -> LsaKey:
    """The key of one of a router's TE LSAs (RFC 3630 §2.2)."""
    return LsaKey(AREA_OPAQUE, _TRAFFIC_ENGINEERING << 24 | instance, router)


def te_instance(key: LsaKey) -> int | None:
    """Which of its router's TE LSAs it is, if it is one."""
    is_te = key.type == AREA_OPAQUE and key.id >> 24 == _TRAFFIC_ENGINEERING
    return key.id & 0xFFFFFF if is_te else None


@dataclass(frozen=True, slots=True)
class RouterLinks:
    """A router's point-to-point adjacencies in the control plane, by their router IDs."""

    neighbours: tuple[int, ...]

    def pack(self) -> bytes:
        links = enumerate(self.neighbours, 1)
        packed = (
            _ROUTER_LINK.pack(router, index, _POINT_TO_POINT, 0, 1) for index, router in links
        )
        return len(self.neighbours).to_bytes(4) + b"".join(packed)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        neighbours, start = [], 4
        for _ in range(struct.unpack_from("!2xH", body)[0]):
            router, _, kind, metrics, _ = _ROUTER_LINK.unpack_from(body, start)
            neighbours += [router] if kind == _POINT_TO_POINT else []
            start += _ROUTER_LINK.size + 4 * metrics
        return cls(tuple(neighbours))


@dataclass(frozen=True, slots=True)
class RouterAddress:
    """The address at which a router takes signalling (RFC 3630 §2.4.1)."""

    address: int

    def pack(self) -> bytes:
        return _tlv(_ROUTER_ADDRESS, self.address.to_bytes(4))


class LabelBitmap(NamedTuple):
    """Some of `size` labels in a row from `base`, by their places (RFC 7579 §2.4, §2.6.3)."""

    base: int
    size: int
    members: tuple[int, ...]

    def pack(self) -> bytes:
        bits = _pack_bits(self.size, self.members)
        head = _EVERY_PRIORITY, _BITMAP << 12 | self.size, 8 + len(bits), self.base
        return struct.pack("!B3xHHI", *head) + bits

    @classmethod
    def unpack(cls, value: bytes) -> "LabelBitmap | None":
        """None for a label set in another form."""
        word, base = struct.unpack_from("!4xH2xI", value)
        action, size = divmod(word, 1 << 12)
        return cls(base, size, _unpack_bits(size, value[12:])) if action == _BITMAP else None


class FrequencyBitmap(NamedTuple):
    """Some of `size` central frequencies from the n of `start`, by their places (RFC 8363 §4.1.1).

    They are 6.25 GHz apart, and each member is the centre of 12.5 GHz that is free.
    """

    widest: int
    """The greatest m that is supported."""
    start: int
    size: int
    members: tuple[int, ...]

    def pack(self) -> bytes:
        word = FLEXIBLE_SPACING << 28 | (self.start & 0xFFFF) << 12 | self.size
        head = struct.pack("!B3xH2xI", _BEST_PRIORITY, self.widest, word)
        return head + _pack_bits(self.size, self.members)

    @classmethod
    def unpack(cls, value: bytes) -> "FrequencyBitmap | None":
        """None for another spacing."""
        priorities, widest = struct.unpack_from("!B3xH", value)
        at = 4 + -(-priorities.bit_count() // 2) * 4
        (word,) = struct.unpack_from("!I", value, at)
        if word >> 28 != FLEXIBLE_SPACING:
            return None
        size = word & 0xFFF
        return cls(widest, signed(word >> 12), size, _unpack_bits(size, value[at + 4 :]))


@dataclass(frozen=True, slots=True)
class TeLink:
    """One direction of a link. What another router leaves out of it is None."""

    neighbour: int | None = None
    local_id: int | None = None
    remote_id: int | None = None
    metric: int | None = None
    srlgs: tuple[int, ...] = ()
    protection: int | None = None
    switching: int | None = None
    encoding: int | None = None
    available: tuple[LabelBitmap, ...] = ()
    shared_backup: tuple[LabelBitmap, ...] = ()
    frequencies: tuple[FrequencyBitmap, ...] = ()

    def pack(self) -> bytes:
        """As our own nodes advertise it. A flexible grid's bandwidths are zero (RFC 8363 §4.1)."""
        total = sum(bitmap.size for bitmap in self.available) * _WAVELENGTH_RATE
        free = sum(len(bitmap.members) for bitmap in self.available) * _WAVELENGTH_RATE
        largest = _by_priority(min(free, _WAVELENGTH_RATE))
        capability = struct.pack("!BB2x", self.switching, self.encoding) + largest
        for kind, bitmaps in (
            (_AVAILABLE, self.available),
            (_SHARED_BACKUP, self.shared_backup),
            (_FREQUENCIES, self.frequencies),
        ):
            capability += b"".join(_tlv(kind, bitmap.pack()) for bitmap in bitmaps)
        values = {
            _LINK_TYPE: bytes([_POINT_TO_POINT]),
            _LINK_ID: struct.pack("!I", self.neighbour),
            _METRIC: struct.pack("!I", self.metric),
            _MAXIMUM: struct.pack("!f", total),
            _RESERVABLE: struct.pack("!f", total),
            _UNRESERVED: _by_priority(free),
            _IDENTIFIERS: struct.pack("!II", self.local_id, self.remote_id),
            _PROTECTION: struct.pack("!B3x", self.protection),
            _CAPABILITY: capability,
            _SRLGS: struct.pack(f"!{len(self.srlgs)}I", *self.srlgs),
        }
        return _tlv(_LINK, b"".join(_tlv(kind, value) for kind, value in values.items() if value))

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        fields: dict[str, Any] = {}
        for kind, inner in _tlvs(value):
            if kind == _LINK_ID:
                (fields["neighbour"],) = struct.unpack("!I", inner)
            elif kind == _METRIC:
                (fields["metric"],) = struct.unpack("!I", inner)
            elif kind == _IDENTIFIERS:
                fields["local_id"], fields["remote_id"] = struct.unpack("!II", inner)
            elif kind == _PROTECTION:
                (fields["protection"],) = struct.unpack("!B3x", inner)
            elif kind == _SRLGS:
                fields["srlgs"] = tuple(srlg for (srlg,) in struct.iter_unpack("!I", inner))
            elif kind == _CAPABILITY:
                fields |= _capability(inner)
        return cls(**fields)


Contents = RouterLinks | RouterAddress | TeLink


@lru_cache(maxsize=4096)  # Every node reads each LSA.
def contents(key: LsaKey, body: bytes) -> Contents | None:
    """What an LSA says, or DecodeError. None if it is of a kind that we do not read."""
    try:
        if key.type == ROUTER:
            return RouterLinks.unpack(body)
        tlvs = dict(_tlvs(body)) if te_instance(key) is not None else {}
        if _LINK in tlvs:
            return TeLink.unpack(tlvs[_LINK])
        if _ROUTER_ADDRESS in tlvs:
            return RouterAddress(*struct.unpack("!I", tlvs[_ROUTER_ADDRESS]))
    except struct.error:
        raise DecodeError("a field of the LSA has the wrong length") from None
    return None


def _capability(value: bytes) -> dict[str, Any]:
    switching, encoding, _ = struct.unpack_from("!BB2x32s", value)
    is_wson = (switching, encoding) == (WSON_SWITCHING, LAMBDA_ENCODING)
    sets = list(_tlvs(value[36:])) if is_wson else []
    fields: dict[str, Any] = {"switching": switching, "encoding": encoding}
    for name, wanted in (("available", _AVAILABLE), ("shared_backup", _SHARED_BACKUP)):
        bitmaps = (LabelBitmap.unpack(inner) for kind, inner in sets if kind == wanted)
        fields[name] = tuple(filter(None, bitmaps))
    if (switching, encoding) == (FLEXIBLE_SWITCHING, LAMBDA_ENCODING):
        found = (inner for kind, inner in _tlvs(value[36:]) if kind == _FREQUENCIES)
        fields["frequencies"] = tuple(filter(None, map(FrequencyBitmap.unpack, found)))
    return fields


def _pack_bits(size: int, members: tuple[int, ...]) -> bytearray:
    bits = bytearray(-(-size // 32) * 4)
    for place in members:
        bits[place // 8] |= 0x80 >> place % 8
    return bits


def _unpack_bits(size: int, data: bytes) -> tuple[int, ...]:
    (bits,) = struct.unpack_from(f"{-(-size // 8)}s", data)
    return tuple(place for place in range(size) if bits[place // 8] & 0x80 >> place % 8)


def _by_priority(bandwidth: float) -> bytes:
    return struct.pack("!f", bandwidth) * _PRIORITIES


def _tlv(kind: int, value: bytes) -> bytes:
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def _tlvs(data: bytes) -> Iterator[tuple[int, bytes]]:
    start = 0
    while start < len(data):
        kind, length = struct.unpack_from("!HH", data, start)
        yield kind, struct.unpack_from(f"{length}s", data, start + 4)[0]
        start += 4 + length + -length % 4
