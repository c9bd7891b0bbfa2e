"""The wavelength assignments, by name."""

from collections.abc import Callable
from typing import SupportsIndex

from gmplsd.topology.plugins.registry import Registry, registering
from gmplsd.topology.routing.request import Request
from gmplsd.topology.spectrum import by_place, commonest, lowest, runs, set_of

Assignment = Callable[[list[int], Request], SupportsIndex]
"""Picks one of the wavelengths, or first slots, that fit. They come in ascending order."""

ASSIGNMENT: Registry[Assignment] = Registry("wavelength assignment")

with registering():

    @ASSIGNMENT("first-fit")
    def first_fit(free: list[int], request: Request) -> int:
        """The lowest. Shared backups take the highest, so that they line up along whole routes."""
        if request.retry:  # Rivals that have collided would collide again.
            return request.random.choice(free)
        return free[-1] if _is_shared(request) else free[0]

    @ASSIGNMENT("random")
    def at_random(free: list[int], request: Request) -> int:
        """Any, with equal probability."""
        return request.random.choice(free)

    @ASSIGNMENT("most-used")
    def most_used(free: list[int], request: Request) -> int:
        """The one in use on the most links of the network, and the lowest of equals."""
        if request.retry:
            return request.random.choice(free)
        taken = (each for link in request.busy.values() for each in by_place(link, request.slots))
        return lowest(commonest(set_of(free), taken))


@ASSIGNMENT.replaceable("last-fit")
def last_fit(free: list[int], request: Request) -> int:
    """The highest. Shared backups take the lowest."""
    if request.retry:
        return request.random.choice(free)
    return free[0] if _is_shared(request) else free[-1]


@ASSIGNMENT.replaceable("best-fit")
def best_fit(free: list[int], request: Request) -> int:
    """The low end of the narrowest gap that will do. Shared backups work from the high end."""
    if request.retry:
        return request.random.choice(free)
    gaps = runs(set_of(free))
    if _is_shared(request):
        first, room = min(reversed(gaps), key=lambda gap: gap[1])
        return first + room - 1
    return min(gaps, key=lambda gap: gap[1])[0]


def _is_shared(request: Request) -> bool:
    return request.role == "backup" and request.connection.traits.backups == "shared"
