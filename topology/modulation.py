"""The flexible grid's modulations, and the slots that a rate takes in each."""

import math
from dataclasses import dataclass

SLOT_GHZ = 12.5  # ITU-T G.694.1
DEFAULT_RATE = 100.0
"""In Gb/s: that of a connection which states none."""


@dataclass(frozen=True, slots=True)
class Modulation:
    """A modulation format: the bits that it carries in each Hz, and its reach in km, if limited."""

    name: str
    bits: float
    reach: float | None = None


DEFAULT_MODULATIONS = (
    Modulation("16QAM", 4.0, 625.0),
    Modulation("8QAM", 3.0, 1250.0),
    Modulation("QPSK", 2.0, 2500.0),
    Modulation("BPSK", 1.0),
)


@dataclass(frozen=True, slots=True)
class FlexibleGrid:
    """What decides the width of a lightpath on a grid of 12.5 GHz slots."""

    guard_slots: int = 1
    modulations: tuple[Modulation, ...] = DEFAULT_MODULATIONS

    def width(self, rate: float, modulation: Modulation) -> int:
        """The slots that so many Gb/s take, with the guard."""
        # Rounded first, since a rate that fits exactly may be a little over in floating point.
        carrying = math.ceil(round(rate / (SLOT_GHZ * modulation.bits), 9))
        return max(carrying, 1) + self.guard_slots


def rate_name(rate: float) -> str:
    """A rate as a key or a label: `100`, or `37.5`."""
    return repr(float(rate)).removesuffix(".0")
