"""The terms of one search for a route with open spectrum."""

from collections.abc import Container
from dataclasses import dataclass

from gmplsd.topology.reach import Mode
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths, first_slots

ROUNDING = 1e-6
"""More than rounding can change the length or the cost of a route."""


@dataclass(frozen=True, slots=True)
class Query:
    """The arguments of `OpenRouteSearch.find`, for a lightpath in one mode."""

    source: str
    target: str
    busy: Occupancy
    avoid: Container[str]
    shareable: Occupancy
    price: float
    longest: float
    mode: Mode
    grid: Wavelengths

    def layers(self, link: str, taken: Wavelengths) -> tuple[Wavelengths, Wavelengths]:
        """Where on a link it could wholly share its channels, and where it could have new ones."""
        shared, free = self.shareable.get(link, EMPTY), self.grid ^ taken
        if (width := self.mode.width) == 1:
            return shared, free
        return first_slots(shared, width), first_slots(self.grid & (free | shared), width)
