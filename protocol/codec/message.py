"""Whole messages (RFC 2205 §3.1.1).

+---------+-------+------+----------+----------+----------+--------+---------
| version | flags | type | checksum | send TTL | reserved | length | objects
+---------+-------+------+----------+----------+----------+--------+---------
"""

import struct
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from typing import Any, Protocol, TypeVar

from gmplsd.protocol.codec import routes as _routes  # noqa: F401 (registers their codecs)
from gmplsd.protocol.codec.base import DecodeError, RsvpObject, decode_object
from gmplsd.protocol.codec.objects import (
    AnyHop,
    ErrorSpec,
    InterfaceErrorSpec,
    InterfaceRsvpHop,
    RsvpHop,
)

SEND_TTL = 255
_HEADER = struct.Struct("!BBHBxH")
_BUNDLE = 12
_VERSION_AND_FLAGS = 0x11  # version 1; refresh-reduction capable (RFC 2961 §2)

_Object = TypeVar("_Object", bound=RsvpObject)


class MessageType(IntEnum):
    """The types of message, named as the RFCs spell them."""

    Path = 1
    Resv = 2
    PathErr = 3
    ResvErr = 4
    PathTear = 5
    ResvTear = 6
    ResvConf = 7
    ResvTearConfirm = 10
    Ack = 13
    Srefresh = 15
    Hello = 20
    Notify = 21


_TYPES = {kind.value: kind for kind in MessageType}


class BundleError(DecodeError):
    """The error for a sound Bundle, which `unbundle` takes apart."""


class _Getter(Protocol):
    def __call__(self, kind: type[_Object], /) -> _Object | None:
        """The first object of a kind, if there is one."""


class Message:
    """An RSVP message: a type and its objects, in order."""

    __slots__ = ("_by_kind", "get", "objects", "type")

    def __init__(self, kind: MessageType, objects: Iterable[RsvpObject]) -> None:
        self.type = kind
        self.objects = tuple(objects)
        self._by_kind: dict[type, Any] = {type(item): item for item in self.objects[::-1]}
        self.get: _Getter = self._by_kind.get

    def __getitem__(self, kind: type[_Object]) -> _Object:
        """The first object of a kind that the message must have."""
        try:
            found: _Object = self._by_kind[kind]
        except KeyError:
            raise DecodeError(f"{self.type.name} has no {kind.__name__}") from None
        return found

    @property
    def hop(self) -> AnyHop:
        """The RSVP_HOP that it must have, in either form."""
        return self.get(InterfaceRsvpHop) or self[RsvpHop]

    @property
    def error(self) -> ErrorSpec:
        """The ERROR_SPEC that it must have, in either form."""
        return self.get(InterfaceErrorSpec) or self[ErrorSpec]

    def all(self, kind: type[_Object]) -> list[_Object]:
        """Every object of a kind."""
        if kind not in self._by_kind:
            return []
        if len(self._by_kind) == len(self.objects):  # No kind comes twice.
            return [self._by_kind[kind]]
        return [item for item in self.objects if type(item) is kind]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.type, self.objects) == (
            other.type,
            other.objects,
        )

    def __repr__(self) -> str:
        return f"Message({self.type.name}, {self.objects})"


def encode(kind: MessageType, objects: Iterable[RsvpObject]) -> bytes:
    """Frame objects as a message."""
    body = b"".join([item.wire for item in objects])
    length = len(body) + _HEADER.size
    # As 2¹⁶ ≡ 1, a number modulo 2¹⁶ − 1 is the one's-complement sum of its words (RFC 1071).
    # The checksum comes out as 0xFFFF and never as 0, which would mean "absent".
    total = int.from_bytes(body) + (_VERSION_AND_FLAGS + SEND_TTL << 8) + kind + length
    return _HEADER.pack(_VERSION_AND_FLAGS, kind, 0xFFFF - total % 0xFFFF, SEND_TTL, length) + body


def checksum_holds(data: bytes) -> bool:
    """Whether a whole message's checksum is right, or absent."""
    return int.from_bytes(data) % 0xFFFF == 0 or data[2:4] == b"\0\0"


def is_bundle(data: bytes) -> bool:
    """Whether these bytes are a sound Bundle message (RFC 2961 §3)."""
    return len(data) > 1 and data[1] == _BUNDLE and is_framed(data)


def is_framed(data: bytes) -> bool:
    """Whether bytes have RSVP's version, and the length and checksum that their header states."""
    whole = len(data) >= _HEADER.size and int.from_bytes(data[6:8]) == len(data)
    return whole and data[0] >> 4 == 1 and checksum_holds(data)


def unbundle(data: bytes) -> Iterator[bytes]:
    """The messages of a Bundle. If their lengths are wrong, the last is all that is left."""
    data = data[_HEADER.size :]
    while _HEADER.size <= (length := int.from_bytes(data[6:8])) < len(data):
        yield data[:length]
        data = data[length:]
    yield data


def decode(data: bytes, *, verify: bool = True) -> Message:
    """Read one message, or raise DecodeError. `verify=False` overlooks a wrong checksum."""
    size = len(data)
    if size < _HEADER.size:
        raise DecodeError(f"{size} bytes are too few for an RSVP header")
    version, number, _, _, length = _HEADER.unpack_from(data)
    if version >> 4 != 1:
        raise DecodeError(f"the RSVP version is {version >> 4}, not 1")
    if length != size or size % 4:
        raise DecodeError(f"the header says {length} bytes, and there are {size}")
    if verify and not checksum_holds(data):
        raise DecodeError("the checksum is wrong")
    kind = _TYPES.get(number)
    if kind is None:
        if number == _BUNDLE:
            raise BundleError("a Bundle holds messages, and is none itself")
        raise DecodeError(f"message type {number} is unknown")
    objects = []
    start = _HEADER.size
    while start < size:
        end = start + data[start] * 256 + data[start + 1]
        objects.append(decode_object(data[start:end]))
        start = end
    return Message(kind, objects)


class RecurringMessages(dict[bytes, Message]):
    """The messages that have come twice or more, by their bytes. It decodes any other.

    A recovery repeats the messages of the last one. `room` says how many to keep.
    """

    def __init__(self, room: Callable[[], int]) -> None:
        self._room = room
        self._met: set[int] = set()

    def __missing__(self, data: bytes) -> Message:
        message, room = decode(data), self._room()
        if hash(data) in self._met:
            if len(self) >= room:
                self.clear()
            self[data] = message
        else:
            if len(self._met) >= 2 * room:
                self._met.clear()
            self._met.add(hash(data))
        return message
