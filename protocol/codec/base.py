"""What all RSVP objects have in common (RFC 2205 §3.1.2).

    +---------------+-------+--------+------
    |    length     | class | C-Type | body
    +---------------+-------+--------+------

Objects are immutable, and most recur in message after message, so each is packed once and
equal bytes decode to the same instance.
"""

import struct
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar, cast

HEADER = struct.Struct("!HBB")

_Value = TypeVar("_Value")


class DecodeError(ValueError):
    """The error for bytes that are not a well-formed RSVP message or OSPF packet."""


class derived(Generic[_Value]):  # noqa: N801
    """A cached property that, unlike functools', takes no lock and gives its object no dict."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute

    def __get__(self, item: object, _: object = None) -> _Value:
        if item is None:
            return cast(_Value, self)
        value = self._compute(item)
        object.__setattr__(item, self._compute.__name__, value)
        return value


class RsvpObject:
    """An RSVP object. A subclass is a frozen dataclass with its codes and any fixed layout."""

    __slots__ = ()
    CODES: ClassVar[tuple[int, int]]
    BY_HOP: ClassVar[bool] = False
    """Whether it differs at each hop of an LSP, so that a large network has very many."""
    LAYOUT: ClassVar[str]
    __match_args__: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, codes: tuple[int, int] | None = None) -> None:
        if codes is None:
            return
        if _REGISTRY.setdefault(codes, cls) is not cls:
            raise TypeError(f"{cls.__name__} and {_REGISTRY[codes].__name__} both claim {codes}")
        cls.CODES = codes

    @property
    def codes(self) -> tuple[int, int]:
        """The class number and C-Type."""
        return self.CODES

    @derived
    def wire(self) -> bytes:
        """The header and the body."""
        body = self.pack()
        return HEADER.pack(len(body) + HEADER.size, *self.codes) + body

    def pack(self) -> bytes:
        """The body."""
        return struct.pack(self.LAYOUT, *[getattr(self, name) for name in self.__match_args__])

    @classmethod
    def unpack(cls, body: bytes) -> Self:
        """Read a body."""
        return cls(*struct.unpack(cls.LAYOUT, body))

    @classmethod
    def from_wire(cls, wire: bytes) -> Self:
        """Read a header and a body. Bits that we do not read are passed on as they came."""
        found = cls.unpack(wire[HEADER.size :])
        object.__setattr__(found, "wire", wire)
        return found


_REGISTRY: dict[tuple[int, int], type[RsvpObject]] = {}


@dataclass(frozen=True)
class Opaque(RsvpObject):
    """An object that we do not interpret."""

    class_number: int
    c_type: int
    body: bytes

    @property
    def codes(self) -> tuple[int, int]:
        return self.class_number, self.c_type

    @property
    def known_class(self) -> bool:
        """Whether only the C-Type is new to us."""
        return any(number == self.class_number for number, _ in _REGISTRY)

    def pack(self) -> bytes:
        return self.body


class _DecodeCache(dict[bytes, RsvpObject]):
    """The objects that were read lately, by their bytes. It reads any other that is looked up."""

    def __init__(self) -> None:
        self._by_hop: deque[bytes] = deque()

    def __missing__(self, wire: bytes) -> RsvpObject:
        if len(self) >= _CACHE_SIZE:
            self.clear()
        self[wire] = found = _read(wire)
        if found.BY_HOP:  # They must not crowd out those that every node of an LSP can share.
            self._by_hop.append(wire)
            if len(self._by_hop) > MOST_BY_HOP:
                self.pop(self._by_hop.popleft(), None)
        return found


_CACHE_SIZE = 65536
MOST_BY_HOP = 8192
decode_object = _DecodeCache().__getitem__
"""Read one whole object."""


def _read(wire: bytes) -> RsvpObject:
    length = int.from_bytes(wire[:2])
    if length != len(wire) or length % 4 or not length:
        raise DecodeError(f"an object cannot be {length or len(wire)} bytes long")
    kind = _REGISTRY.get((wire[2], wire[3]))
    if kind is None:
        return Opaque(wire[2], wire[3], wire[HEADER.size :])
    try:
        return kind.from_wire(wire)
    except struct.error:
        raise DecodeError(f"{kind.__name__} cannot be {len(wire)} bytes long") from None
