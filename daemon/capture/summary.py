"""What a message says: in one line for people, and object by object as plain data."""

import re
from dataclasses import fields, is_dataclass
from ipaddress import IPv4Address
from typing import Any

from gmplsd.protocol.codec import Message, Opaque, RsvpObject, objects
from gmplsd.protocol.codec.labels import frequency_slot
from gmplsd.protocol.interface.grid import wavelength_of
from gmplsd.topology.names import tidy

_ADDRESSES = {"address", "egress", "ingress", "node", "router", "source"}
_ERRORS = {
    objects.CONFIRMATION: "confirmed",
    objects.ADMISSION_FAILURE: "admission failure",
    objects.NO_PATH_STATE: "no path state",
    objects.BAD_FLOWSPEC: "bad flowspec",
    objects.BAD_TSPEC: "bad tspec",
    objects.BAD_EXPLICIT_ROUTE: "bad explicit route",
    objects.UNACCEPTABLE_LABEL: "unacceptable label",
    objects.LABEL_ALLOCATION_FAILURE: "label allocation failure",
    objects.EMPTY_LABEL_SET: "empty label set",
    objects.BAD_SWITCHING_TYPE: "bad switching type",
    objects.LSP_FAILURE: "LSP failure",
    objects.LSP_RECOVERED: "LSP recovered",
    objects.LSP_LOCALLY_FAILED: "LSP locally failed",
    objects.SHARED_UNAVAILABLE: "shared resources unavailable",
    objects.SHARED_AVAILABLE: "shared resources available",
}
_RFC_NAMES = {
    "ProtectionObject": "PROTECTION",
    "InterfaceRsvpHop": "IF_ID_RSVP_HOP",
    "InterfaceErrorSpec": "IF_ID_ERROR_SPEC",
}
# Classes that MPLS routers send, in C-Types that the codec keeps opaque.
_CLASSES = {
    1: "SESSION",
    10: "FILTER_SPEC",
    11: "SENDER_TEMPLATE",
    13: "ADSPEC",
    15: "RESV_CONFIRM",
    16: "LABEL",
    19: "LABEL_REQUEST",
    207: "SESSION_ATTRIBUTE",
}


def summarise(message: Message) -> str:
    """One line, such as `Notify lsp 1: LSP locally failed on interface 3`."""
    lsps = ",".join(str(sender.lsp) for sender in senders(message))
    head = f"{message.type.name} lsp {lsps}" if lsps else message.type.name
    details = [detail for item in message.objects if (detail := _detail(item))]
    return f"{head}: {', '.join(dict.fromkeys(details))}" if details else head


def senders(message: Message) -> list[objects.SenderTemplate | objects.FilterSpec]:
    """The LSPs that a message is about."""
    return [*message.all(objects.SenderTemplate), *message.all(objects.FilterSpec)]


def _detail(item: RsvpObject) -> str | None:
    match item:
        case objects.SessionAttribute():
            return tidy(item.name)
        case objects.Label() | objects.UpstreamLabel():
            return _label(item.label)
        case Opaque(class_number=16, c_type=1):  # an MPLS label (RFC 3209 §4.1)
            return f"label {int.from_bytes(item.body[:4])}"
        case objects.ProtectionObject(protecting=True):
            state = "operational" if item.operational else "protecting"
            return "reserved" if item.secondary else state
        case objects.ErrorSpec(error=error):
            name = _ERRORS.get(error, f"error {error.code}/{error.value}")
            return name if item.interface is None else f"{name} on interface {item.interface}"
        case objects.AdminStatus() if item.bits & item.LOCKOUT:
            return "lockout"
        case objects.MessageIdAck():
            return f"ack {item.number}"
        case objects.MessageIdNack():
            return f"nack {item.number}"
        case objects.MessageIdList():
            return f"{len(item.numbers)} ids"
        case objects.HelloRequest():
            return "request"
        case objects.HelloAck():
            return "reply"
    return None


def _label(label: int) -> str:
    n, m = frequency_slot(label) or (0, None)
    first = wavelength_of(label, m)
    if m is None:
        return f"label {label}" if first is None else f"wavelength {first}"
    if first is None or not m:
        return f"n {n}, m {m}"
    return f"slot {first}" if m == 1 else f"slots {first} to {first + m - 1}"


def describe(item: RsvpObject) -> dict[str, Any]:
    """An object as JSON data: its name and codes, then its fields, with addresses dotted."""
    number, c_type = item.codes
    if isinstance(item, Opaque):
        name, content = _CLASSES.get(number, "UNKNOWN"), {"body": item.body.hex()}
    else:
        name, content = _object_name(type(item).__name__), _plain("", item)
    return {"object": name, "class": number, "c_type": c_type, **content}


def _object_name(name: str) -> str:
    return _RFC_NAMES.get(name) or re.sub("(?<=.)(?=[A-Z])", "_", name).upper()


def _plain(name: str, value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: _plain(each.name, getattr(value, each.name)) for each in fields(value)}
    if hasattr(value, "_asdict"):
        return {key: _plain(key, each) for key, each in value._asdict().items()}
    if isinstance(value, tuple):
        return [_plain("", each) for each in value]
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, int) and (slot := frequency_slot(value)):  # too long for some JSON readers
        return dict(zip("nm", slot, strict=True))
    return str(IPv4Address(value)) if name in _ADDRESSES else value
