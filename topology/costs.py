"""The prices by which one design is cheaper than another."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Costs:
    """What a km costs: of one wavelength (or slot) on a link, and of a new fibre."""

    wavelength_km: float = 1.0
    fibre_km: float = 100.0
