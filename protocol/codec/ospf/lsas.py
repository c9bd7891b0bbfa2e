"""Link-state advertisements, apart from what their bodies say (RFC 2328 §12.1, A.4.1).

+-----+---------+------+----+--------+----------+----------+--------+------
| age | options | type | ID | router | sequence | checksum | length | body
+-----+---------+------+----+--------+----------+----------+--------+------
"""

import struct
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from gmplsd.protocol.codec.base import DecodeError

HEADER = struct.Struct("!HBBIIiHH")

ROUTER, LINK_OPAQUE, AREA_OPAQUE, AS_OPAQUE = 1, 9, 10, 11  # RFC 5250 §3
KNOWN_TYPES = frozenset({ROUTER, 2, 3, 4, 5, LINK_OPAQUE, AREA_OPAQUE, AS_OPAQUE})

EXTERNAL_ROUTING, OPAQUE_CAPABLE = 0x02, 0x40  # options (RFC 2328 A.2, RFC 5250 A.1)
OPTIONS = EXTERNAL_ROUTING | OPAQUE_CAPABLE

# RFC 2328 appendix B. Ages are seconds.
MAX_AGE, MAX_AGE_DIFF, REFRESH_TIME = 3600, 900, 1800
FIRST_SEQUENCE, LAST_SEQUENCE = -0x7FFFFFFF, 0x7FFFFFFF

_DO_NOT_AGE = 0x8000  # RFC 1793 §2.2
_CHECKSUM_AT = 14  # in an LSA without its age


class LsaKey(NamedTuple):
    """What names an LSA, whatever its instance."""

    type: int
    id: int
    router: int


class LsaHeader(NamedTuple):
    """What names one instance of an LSA."""

    age: int
    options: int
    key: LsaKey
    sequence: int
    checksum: int
    length: int

    def pack(self) -> bytes:
        age, options, key, sequence, checksum, length = self
        return HEADER.pack(age, options, *key, sequence, checksum, length)

    @classmethod
    def unpack(cls, data: bytes, start: int = 0) -> "LsaHeader":
        age, options, kind, number, router, *rest = HEADER.unpack_from(data, start)
        return cls(min(age & ~_DO_NOT_AGE, MAX_AGE), options, LsaKey(kind, number, router), *rest)

    def aged(self, age: int) -> "LsaHeader":
        """The same instance at another age."""
        return LsaHeader(min(age, MAX_AGE), *self[1:])

    def compare(self, other: "LsaHeader") -> int:
        """Above 0 if this is the more recent instance, and 0 if they are one (RFC 2328 §13.1)."""
        ours, theirs = ((h.sequence, h.checksum, h.age == MAX_AGE) for h in (self, other))
        if ours != theirs:
            return 1 if ours > theirs else -1
        return other.age - self.age if abs(self.age - other.age) > MAX_AGE_DIFF else 0


class Lsa(NamedTuple):
    """One instance of an LSA."""

    header: LsaHeader
    body: bytes

    @classmethod
    def of(cls, key: LsaKey, sequence: int, body: bytes) -> "Lsa":
        """A new instance, with its checksum."""
        header = LsaHeader(0, OPTIONS, key, sequence, 0, HEADER.size + len(body))
        data = header.pack()[2:] + body
        # Two bytes that bring both of Fletcher's sums to zero (RFC 905 annex B).
        first, second = _fletcher(data)
        high = ((len(data) - _CHECKSUM_AT - 1) * first - second) % 255 or 255
        low = (-first - high) % 255 or 255
        return cls(header._replace(checksum=high << 8 | low), body)

    @property
    def checksum_holds(self) -> bool:
        return self.header.checksum != 0 and _fletcher(self.pack()[2:]) == (0, 0)

    def pack(self) -> bytes:
        return self.header.pack() + self.body

    @classmethod
    def unpack(cls, data: bytes, start: int = 0) -> "Lsa":
        header = LsaHeader.unpack(data, start)
        if not HEADER.size <= header.length <= len(data) - start or header.length % 4:
            raise DecodeError(f"an LSA cannot be {header.length} bytes long")
        return cls(header, data[start + HEADER.size : start + header.length])


@lru_cache(maxsize=1024)  # Every node checks each LSA, and its copies.
def _fletcher(data: bytes) -> tuple[int, int]:
    return sum(data) % 255, sum(accumulate(data)) % 255
