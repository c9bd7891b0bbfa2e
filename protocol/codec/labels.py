"""Lambda labels: of the fixed grid (RFC 6205 §3.2), and of the flexible one (RFC 7699 §4.1).

    +------+------+------------+-------+ - - - + - - - - -+
    | grid | C.S. | identifier |   n   |   m   : reserved :
    +------+------+------------+-------+ - - - + - - - - -+

A label is an int of 32 bits or, on the flexible grid, of 64.
"""

import struct
from collections.abc import Iterable

FLEXIBLE_SPACING = 5
"""The C.S. of central frequencies that are 6.25 GHz apart."""

_DWDM_GRID, _FLEXIBLE_GRID = 1, 3
_DWDM_50_GHZ = 0x2400
_FLEXIBLE = _FLEXIBLE_GRID << 4 | FLEXIBLE_SPACING
_SPACING = {1: 8, 2: 4, 3: 2, 4: 1}  # in steps of 12.5 GHz


def dwdm_label(n: int) -> int:
    """The label of 193.1 THz + n × 50 GHz."""
    return _DWDM_50_GHZ << 16 | n & 0xFFFF


def dwdm_position(label: int) -> float | None:
    """How many times 50 GHz a DWDM label is above 193.1 THz. Its identifier does not count."""
    spacing = _SPACING.get(label >> 25 & 0xF)
    if label >> 29 != _DWDM_GRID or spacing is None:
        return None
    return signed(label) * spacing / _SPACING[2]


def flexible_label(n: int, m: int) -> int:
    """The label of m × 12.5 GHz, centred on 193.1 THz + n × 6.25 GHz."""
    return _FLEXIBLE << 57 | (n & 0xFFFF) << 32 | m << 16


def frequency_slot(label: int) -> tuple[int, int] | None:
    """The n and m of a flexi-grid label. Its identifier and reserved bits do not count."""
    return (signed(label >> 32), label >> 16 & 0xFFFF) if label >> 57 == _FLEXIBLE else None


def signed(word: int) -> int:
    """The low 16 bits of a word, in two's complement."""
    return (word & 0xFFFF ^ 0x8000) - 0x8000


def pack_labels(labels: Iterable[int]) -> bytes:
    """Labels in a row."""
    return b"".join([label.to_bytes(8 if label >> 32 else 4) for label in labels])


def unpack_labels(body: bytes) -> tuple[int, ...]:
    """Labels in a row. A word that begins a flexi-grid label takes the next one with it."""
    labels: list[int] = []
    for (word,) in struct.iter_unpack("!I", body):
        if labels and labels[-1] >> 25 == _FLEXIBLE:
            labels[-1] = labels[-1] << 32 | word
        else:
            labels.append(word)
    return tuple(labels)
