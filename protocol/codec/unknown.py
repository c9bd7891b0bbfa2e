"""The rules for objects that a node does not interpret (RFC 2205 §3.10)."""

from gmplsd.protocol.codec.base import Opaque
from gmplsd.protocol.codec.message import Message
from gmplsd.protocol.codec.objects import UNKNOWN_C_TYPE, UNKNOWN_CLASS, Error

ADSPEC = 13
_NULL, _POLICY_DATA, _RESV_CONFIRM = 0, 14, 15
_NOT_FOR_RSVP = (ADSPEC, _POLICY_DATA)  # They are for traffic control and policy to read.
_FIRST_IGNORED_CLASS = 0x80
_FIRST_FORWARDED_CLASS = 0xC0


def objection(message: Message) -> Error | None:
    """The error for the first object that has the whole message rejected, if one does."""
    for item in message.all(Opaque):
        number = item.class_number
        if item.known_class:
            return Error(UNKNOWN_C_TYPE, number << 8 | item.c_type)
        if number < _FIRST_IGNORED_CLASS and number not in (_NULL, _RESV_CONFIRM, *_NOT_FOR_RSVP):
            return Error(UNKNOWN_CLASS, number << 8 | item.c_type)
    return None


def to_pass_on(message: Message) -> tuple[Opaque, ...]:
    """The objects that go on, unread, in whatever results from a message."""
    if not message.get(Opaque):
        return ()
    return tuple(
        item
        for item in message.all(Opaque)
        if item.class_number >= _FIRST_FORWARDED_CLASS or item.class_number in _NOT_FOR_RSVP
    )
