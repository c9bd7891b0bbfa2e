"""What the parts of an emulation have in common when they save their state."""

import struct
from random import Random

_TWISTER = struct.Struct("<625I")


class Saved:
    """The state of one part: a dataclass that shares nothing mutable with it.

    Its fields are stored apart, so that a save writes only those that have changed. Their names
    and types are the format of a state folder: a new one needs a default.
    """


def save_stream(stream: Random) -> bytes:
    """A Mersenne Twister's state. Nothing here calls `gauss`, which would add to it."""
    return _TWISTER.pack(*stream.getstate()[1])


def restore_stream(stream: Random, saved: bytes) -> None:
    """Go on from what `save_stream` gave."""
    stream.setstate((Random.VERSION, _TWISTER.unpack(saved), None))
