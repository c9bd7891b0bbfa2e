"""The wavelength assignments, by name."""

from collections.abc import Callable
from typing import SupportsIndex

from gmplsd.topology.plugins.registry import Registry, registering
from gmplsd.topology.routing.request import Request
from gmplsd.topology.spectrum import commonest, lowest, set_of

Assignment = Callable[[list[int], Request], SupportsIndex]
"""Picks one of the wavelengths that fit, which come in ascending order."""

ASSIGNMENT: Registry[Assignment] = Registry("wavelength assignment")

with registering():

    @ASSIGNMENT("first-fit")
    def first_fit(free: list[int], request: Request) -> int:
        """The lowest. Shared backups take the highest, so that they line up along whole routes."""
        if request.retry:  # Rivals that have collided would collide again.
            return request.random.choice(free)
        shared = request.role == "backup" and request.connection.traits.backups == "shared"
        return free[-1] if shared else free[0]

    @ASSIGNMENT("random")
    def at_random(free: list[int], request: Request) -> int:
        """Any, with equal probability."""
        return request.random.choice(free)

    @ASSIGNMENT("most-used")
    def most_used(free: list[int], request: Request) -> int:
        """The one in use on the most links of the network, and the lowest of equals."""
        if request.retry:
            return request.random.choice(free)
        return lowest(commonest(set_of(free), request.busy.values()))
