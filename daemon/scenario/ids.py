"""Names and ids in a scenario: those that are written, and those that are made up."""

import re
import reprlib
from collections import Counter
from collections.abc import Container

from gmplsd.topology.errors import InputError
from gmplsd.topology.names import tidy

MAX_ID_BYTES = 200

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def read_name(value: object) -> str:
    """A line of text, tidied like a topology's names. A bare `1` or `true` is a name too."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str | int | float):
        raise InputError(f"expected a name, not {reprlib.repr(value)}")
    if found := _UNPRINTABLE.search(str(value)):
        raise InputError(f"{reprlib.repr(value)} holds the control character {found[0]!r}")
    return tidy(str(value))


def read_id(value: object) -> str:
    """A name that fits in a signalling message."""
    name = read_name(value)
    if not name:
        raise InputError("an id cannot be empty")
    if len(name.encode()) > MAX_ID_BYTES:
        raise InputError(f"the id {reprlib.repr(name)} is longer than {MAX_ID_BYTES} bytes")
    return name


class Namer:
    """A maker of ids from two nodes: `A-B`, then `A-B.1`, `A-B.2` while those are taken."""

    def __init__(self, taken: Container[str]) -> None:
        self._taken = taken
        self._serials: Counter[str] = Counter()

    def name(self, a: str, b: str) -> str:
        """An id that is not taken."""
        name = stem = f"{a}-{b}".encode()[: MAX_ID_BYTES - 10].decode(errors="ignore")
        while name in self._taken:
            self._serials[stem] += 1
            name = f"{stem}.{self._serials[stem]}"
        return name
