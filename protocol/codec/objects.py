"""The RSVP-TE objects of GMPLS, for IPv4. Addresses are 32-bit integers."""

import struct
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import ClassVar, NamedTuple, Self

from gmplsd.protocol.codec.base import DecodeError, RsvpObject, derived
from gmplsd.protocol.codec.labels import pack_labels, unpack_labels


def _pack_words(words: tuple[int, ...]) -> bytes:
    return struct.pack(f"!{len(words)}I", *words)


def _unpack_words(body: bytes) -> tuple[int, ...]:
    return struct.unpack(f"!{len(body) // 4}I", body)


def _interface_tlv(address: int, interface: int) -> bytes:
    """IF_INDEX (RFC 3471 §9.1.1)."""
    return struct.pack("!HHII", 3, 12, address, interface)


def _find_interface(tlvs: bytes) -> int | None:
    while tlvs:
        kind, length = struct.unpack_from("!HH", tlvs)
        if not 4 <= length <= len(tlvs):
            raise DecodeError(f"an IF_ID TLV cannot be {length} bytes long")
        if (kind, length) == (3, 12):
            return int.from_bytes(tlvs[8:12])
        tlvs = tlvs[length + -length % 4 :]
    return None


# Who and where


@dataclass(frozen=True)
class Session(RsvpObject, codes=(1, 7)):
    """SESSION: the tunnel that an LSP belongs to (RFC 3209 §4.6.1)."""

    LAYOUT = "!IxxHI"
    egress: int
    tunnel: int
    ingress: int


@dataclass(frozen=True)
class _Sender(RsvpObject):
    LAYOUT = "!IxxH"
    ingress: int
    lsp: int


class SenderTemplate(_Sender, codes=(11, 7)):
    """SENDER_TEMPLATE: one LSP of a tunnel, as a Path names it (RFC 3209 §4.6.2)."""

    @derived
    def filter(self) -> "FilterSpec":
        """The same sender, as a Resv names it."""
        return FilterSpec(self.ingress, self.lsp)


class FilterSpec(_Sender, codes=(10, 7)):
    """FILTER_SPEC: one LSP of a tunnel, as a Resv names it (RFC 3209 §4.6.3)."""


@dataclass(frozen=True)
class RsvpHop(RsvpObject, codes=(3, 1)):
    """RSVP_HOP: the node that sent a message (RFC 2205 A.2)."""

    LAYOUT = "!II"
    address: int
    handle: int
    interface: ClassVar[None] = None


@dataclass(frozen=True)
class InterfaceRsvpHop(RsvpObject, codes=(3, 3)):
    """A hop whose data link is not its control link (RFC 3473 §8.1). A Resv echoes `handle`."""

    address: int
    handle: int
    router: int
    interface: int | None

    def pack(self) -> bytes:
        tlvs = b"" if self.interface is None else _interface_tlv(self.router, self.interface)
        return struct.pack("!II", self.address, self.handle) + tlvs

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        address, handle = struct.unpack_from("!II", body)
        router = int.from_bytes(body[12:16]) if body[8:12] == b"\0\3\0\x0c" else address
        return cls(address, handle, router, _find_interface(body[8:]))


AnyHop = RsvpHop | InterfaceRsvpHop


@dataclass(frozen=True)
class NotifyRequest(RsvpObject, codes=(195, 1)):
    """NOTIFY_REQUEST: the node to tell of faults (RFC 3473 §4.2.1)."""

    LAYOUT = "!I"
    address: int


@dataclass(frozen=True)
class SessionAttribute(RsvpObject, codes=(207, 7)):
    """SESSION_ATTRIBUTE: an LSP's priorities and name (RFC 3209 §4.7.1)."""

    setup: int
    hold: int
    flags: int
    name: str

    def pack(self) -> bytes:
        name = self.name.encode()
        return bytes((self.setup, self.hold, self.flags, len(name))) + name + bytes(-len(name) % 4)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        setup, hold, flags, length = struct.unpack_from("!BBBB", body)
        (name,) = struct.unpack_from(f"{length}s", body, 4)
        return cls(setup, hold, flags, name.rstrip(b"\0").decode(errors="replace"))


@dataclass(frozen=True)
class AffinityAttribute(SessionAttribute, codes=(207, 1)):
    """A SESSION_ATTRIBUTE that names the colours of links to avoid or use (RFC 3209 §4.7.2)."""

    exclude_any: int = 0
    include_any: int = 0
    include_all: int = 0

    def pack(self) -> bytes:
        return _pack_words((self.exclude_any, self.include_any, self.include_all)) + super().pack()

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        exclude, any_of, all_of = struct.unpack_from("!III", body)
        plain = super().unpack(body[12:])
        return replace(plain, exclude_any=exclude, include_any=any_of, include_all=all_of)


# What is asked for


@dataclass(frozen=True)
class TimeValues(RsvpObject, codes=(5, 1)):
    """TIME_VALUES: the refresh period (RFC 2205 A.4)."""

    LAYOUT = "!I"
    refresh_ms: int


@dataclass(frozen=True)
class Style(RsvpObject, codes=(8, 1)):
    """STYLE: the reservation style (RFC 2205 A.7). The default is fixed filter."""

    LAYOUT = "!I"
    options: int = 0x0A


@dataclass(frozen=True)
class _Intserv(RsvpObject):
    """An Intserv specification, word by word (RFC 2210 §3)."""

    words: tuple[int, ...]

    def pack(self) -> bytes:
        return _pack_words(self.words)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(_unpack_words(body))


class SenderTspec(_Intserv, codes=(12, 2)):
    """SENDER_TSPEC: the traffic that is offered (RFC 2210 §3.1)."""

    @derived
    def flowspec(self) -> "Flowspec":
        """The controlled-load reservation of the same token bucket."""
        return Flowspec((7, 0x05000006, *self.words[2:8]))


class Flowspec(_Intserv, codes=(9, 2)):
    """FLOWSPEC: the capacity that is reserved (RFC 2210 §3.2)."""


@dataclass(frozen=True)
class _SlotWidth(RsvpObject):
    """A width of m × 12.5 GHz (RFC 7792 §4.1)."""

    LAYOUT = "!Hxx"
    m: int


class SsonSenderTspec(_SlotWidth, codes=(12, 8)):
    """SSON SENDER_TSPEC: the spectrum that is asked for."""

    @derived
    def flowspec(self) -> "SsonFlowspec":
        """The reservation of the same width."""
        return SsonFlowspec(self.m)


class SsonFlowspec(_SlotWidth, codes=(9, 8)):
    """SSON FLOWSPEC: the spectrum that is reserved."""


_TEN_GIGABITS = (0x7F000005, 0x4E9502F9, 0, 0x4E9502F9, 0, 0)  # RFC 3471 §3.1.2
LAMBDA_TSPEC = SenderTspec((7, 0x01000006, *_TEN_GIGABITS))
LAMBDA_SWITCHING, WSON_SWITCHING = 150, 151  # RFC 3471 §3.1.1, RFC 7688 §3
FLEXIBLE_SWITCHING = 152  # RFC 8363 §4.1
LAMBDA_ENCODING = 8


@dataclass(frozen=True)
class LabelRequest(RsvpObject, codes=(19, 4)):
    """LABEL_REQUEST (RFC 3471 §3.1.1). The defaults ask for a lambda, switched as one."""

    LAYOUT = "!BBH"
    encoding: int = LAMBDA_ENCODING
    switching: int = LAMBDA_SWITCHING
    payload: int = 37


# Labels


@dataclass(frozen=True)
class _GeneralizedLabel(RsvpObject):
    """A label, as long as its link's technology needs (RFC 3471 §3.2)."""

    label: int
    more: tuple[int, ...] = ()

    def pack(self) -> bytes:
        return pack_labels((self.label, *self.more))

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        if not (labels := unpack_labels(body)):
            raise DecodeError("a label cannot be empty")
        return cls(labels[0], labels[1:])


class Label(_GeneralizedLabel, codes=(16, 2)):
    """LABEL: the label of the downstream direction (RFC 3473 §2.3)."""


class UpstreamLabel(_GeneralizedLabel, codes=(35, 2)):
    """UPSTREAM_LABEL: the label of the upstream direction (RFC 3473 §3)."""


class RecoveryLabel(_GeneralizedLabel, codes=(34, 2)):
    """RECOVERY_LABEL: the label that an LSP had before a restart (RFC 3473 §9.5.1)."""


@dataclass(frozen=True)
class LabelSet(RsvpObject, codes=(36, 1)):
    """LABEL_SET: the labels that the next node may choose (RFC 3473 §2.6).

    Action 0 includes a list, and 1 excludes it; 2 and 3 do so for a range.
    """

    labels: tuple[int, ...]
    action: int = 0

    def pack(self) -> bytes:
        return struct.pack("!BxH", self.action, 2) + pack_labels(self.labels)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(unpack_labels(body[4:]), struct.unpack_from("!B3x", body)[0])


# Recovery


class Recovery(IntEnum):
    """The LSP flags of PROTECTION (RFC 4872 §14.1, RFC 9270 §6.1)."""

    UNPROTECTED = 0x00
    FULL_REROUTING = 0x01
    REROUTING = 0x02
    ONE_FOR_N = 0x04
    ONE_PLUS_ONE = 0x10
    SHARED_MESH = 0x20


@dataclass(frozen=True)
class ProtectionObject(RsvpObject, codes=(37, 2)):
    """PROTECTION: an LSP's part in recovery (RFC 4872 §14.1, RFC 4873 §6.1, RFC 9270 §6.3)."""

    recovery: int = Recovery.UNPROTECTED
    secondary: bool = False
    protecting: bool = False
    notification: bool = False
    operational: bool = False
    link_flags: int = 0
    segment: int = Recovery.UNPROTECTED
    priority: int = 0
    in_place: bool = False

    def pack(self) -> bytes:
        bits = self.secondary << 7 | self.protecting << 6 | self.notification << 5
        bits |= self.operational << 4
        first = bits, self.recovery, self.link_flags
        return struct.pack("!BBxBBBxB", *first, self.in_place << 7, self.segment, self.priority)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        bits, recovery, link, more, segment, priority = struct.unpack("!BBxBBBxB", body)
        s, p, n, o = (bool(bits & mask) for mask in (0x80, 0x40, 0x20, 0x10))
        return cls(recovery & 0x3F, s, p, n, o, link & 0x3F, segment & 0x3F, priority, more > 0x7F)

    @derived
    def standby(self) -> Self:
        """The same LSP, reserved but not cross-connected."""
        return replace(self, secondary=True, operational=False)


@dataclass(frozen=True)
class LinkProtection(RsvpObject, codes=(37, 1)):
    """The older PROTECTION, which speaks only of links (RFC 3471 §7.1)."""

    secondary: bool
    link_flags: int

    def pack(self) -> bytes:
        return _pack_words((self.secondary << 31 | self.link_flags,))

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        (word,) = struct.unpack("!I", body)
        return cls(bool(word >> 31), word & 0x3F)


UNPROTECTED_LINK = 0x02  # among the link flags


@dataclass(frozen=True)
class Association(RsvpObject, codes=(199, 1)):
    """ASSOCIATION (RFC 4872 §16). Type 1 ties a working LSP to the one that protects it."""

    LAYOUT = "!HHI"
    type: int
    id: int
    source: int


@dataclass(frozen=True)
class AdminStatus(RsvpObject, codes=(196, 1)):
    """ADMIN_STATUS: an LSP's administrative state (RFC 3473 §7.1)."""

    LAYOUT = "!I"
    REFLECT = 0x80000000
    LOCKOUT = 0x20  # RFC 4872 §13
    bits: int


# Errors


class Error(NamedTuple):
    """An error code and value. Notify carries good news in them too."""

    code: int
    value: int


CONFIRMATION = Error(0, 0)  # RFC 2205 appendix B
ADMISSION_FAILURE = Error(1, 4)  # RFC 4872 §19
NO_PATH_STATE = Error(3, 0)
UNKNOWN_CLASS, UNKNOWN_C_TYPE = 13, 14  # their value names the object
BAD_FLOWSPEC = Error(21, 3)
BAD_TSPEC = Error(21, 4)
BAD_EXPLICIT_ROUTE = Error(24, 1)  # RFC 3209 §4.5
BAD_STRICT_NODE = Error(24, 2)
BAD_LOOSE_NODE = Error(24, 3)
BAD_INITIAL_SUBOBJECT = Error(24, 4)
NO_ROUTE = Error(24, 5)
UNACCEPTABLE_LABEL = Error(24, 6)
ROUTING_LOOP = Error(24, 7)
LABEL_ALLOCATION_FAILURE = Error(24, 9)
EMPTY_LABEL_SET = Error(24, 11)  # RFC 3473 §13.1
BAD_SWITCHING_TYPE = Error(24, 12)
UNSUPPORTED_ENCODING = Error(24, 14)
UNSUPPORTED_LINK_PROTECTION = Error(24, 15)
UNKNOWN_INTERFACE = Error(24, 16)  # RFC 3477 §4.1
UNSUPPORTED_LSP_PROTECTION = Error(24, 17)  # RFC 4872 §19
PPRO_NOT_APPLICABLE = Error(24, 20)
LSP_FAILURE = Error(25, 9)  # RFC 4872 §19: a switchover request
LSP_RECOVERED = Error(25, 10)  # a switchback request, or with an interface, a repair
LSP_LOCALLY_FAILED = Error(25, 11)
SHARED_UNAVAILABLE = Error(25, 17)  # RFC 9270 §7
SHARED_AVAILABLE = Error(25, 18)


@dataclass(frozen=True)
class ErrorSpec(RsvpObject, codes=(6, 1)):
    """ERROR_SPEC: an error, and the node that found it (RFC 2205 A.5)."""

    STATE_REMOVED = 0x04  # a flag (RFC 3473 §4.4)
    node: int
    error: Error
    flags: int = 0
    interface: int | None = None

    def pack(self) -> bytes:
        tlvs = b"" if self.interface is None else _interface_tlv(self.node, self.interface)
        return struct.pack("!IBBH", self.node, self.flags, *self.error) + tlvs

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        node, flags, code, value = struct.unpack_from("!IBBH", body)
        return cls(node, Error(code, value), flags, _find_interface(body[8:]))


class InterfaceErrorSpec(ErrorSpec, codes=(6, 3)):
    """An error that names a link (RFC 3473 §8.2)."""


# Reliable delivery and liveness


@dataclass(frozen=True)
class _Identifier(RsvpObject):
    epoch: int
    number: int
    ack_desired: bool = False

    def pack(self) -> bytes:
        return struct.pack("!II", self.ack_desired << 24 | self.epoch, self.number)

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        word, number = struct.unpack("!II", body)
        return cls(word & 0xFFFFFF, number, bool(word >> 24 & 1))


class MessageId(_Identifier, codes=(23, 1)):
    """MESSAGE_ID: the identifier of a message (RFC 2961 §4.2)."""


class MessageIdAck(_Identifier, codes=(24, 1)):
    """MESSAGE_ID_ACK: the acknowledgement of a message (RFC 2961 §4.3)."""


class MessageIdNack(_Identifier, codes=(24, 2)):
    """MESSAGE_ID_NACK: an identifier that matches no state (RFC 2961 §4.3)."""


@dataclass(frozen=True)
class MessageIdList(RsvpObject, codes=(25, 1)):
    """MESSAGE_ID_LIST: the states that an Srefresh refreshes (RFC 2961 §5.1)."""

    epoch: int
    numbers: tuple[int, ...]

    def pack(self) -> bytes:
        return _pack_words((self.epoch, *self.numbers))

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        return cls(struct.unpack_from("!I", body)[0] & 0xFFFFFF, _unpack_words(body[4:]))


@dataclass(frozen=True)
class _Hello(RsvpObject):
    LAYOUT = "!II"
    instance: int
    peer_instance: int


class HelloRequest(_Hello, codes=(22, 1)):
    """HELLO REQUEST: the instances of two neighbours (RFC 3209 §5.2.1)."""


class HelloAck(_Hello, codes=(22, 2)):
    """HELLO ACK: the answer to a request (RFC 3209 §5.2.2)."""


@dataclass(frozen=True)
class RestartCap(RsvpObject, codes=(131, 1)):
    """RESTART_CAP: how long a node takes to restart and to recover (RFC 3473 §9.1)."""

    LAYOUT = "!II"
    INDEFINITE = 0xFFFFFFFF
    restart_ms: int
    recovery_ms: int
