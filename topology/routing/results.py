"""What a search gives back."""

from collections.abc import Sequence
from typing import NamedTuple

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Route


class Found(NamedTuple):
    """Routes, best first. `proven` says that no better answer exists."""

    routes: tuple[Route, ...]
    proven: bool


class GroupRoutes(NamedTuple):
    """The routes of an M:N group. Backups are in the order that they should be tried."""

    working: tuple[Route, ...]
    backups: tuple[Route, ...]


class NoRoute(Exception):  # noqa: N818 - an answer about the network, not a fault
    """A request that the network cannot meet. `risks` cut its ends apart, where any do."""

    def __init__(self, reason: str, risks: Sequence[Risk] = ()) -> None:
        super().__init__(reason, risks)
        self.reason = reason
        self.risks = tuple(risks)

    def __str__(self) -> str:
        return self.reason


class NoLightpath(NoRoute):
    """A route that cannot be lit and, unless it was `given`, that no other could replace."""

    route: Route


class NoWavelength(NoLightpath):
    """A route with no wavelength free along it, or on a flexible grid, too few adjacent `slots`."""

    def __init__(self, route: Route, given: bool, slots: int | None = None) -> None:
        lacking = {None: "wavelength is", 1: "slot is"}.get(slots, f"{slots} adjacent slots are")
        others = "" if given else ", or on any route that could replace it"
        super().__init__(f"no {lacking} free all along [{', '.join(route)}]{others}")
        self.route = route


class OutOfReach(NoLightpath):
    """A route with a transparent `stretch` that is longer than anything can `reach`."""

    def __init__(self, route: Route, given: bool, stretch: float, reach: float) -> None:
        others = "" if given else ", and no route within reach is free to replace it"
        super().__init__(
            f"[{', '.join(route)}] is out of reach, with {round(stretch, 3):,g} km unregenerated "
            f"where {round(reach, 3):,g} is the most{others}"
        )
        self.route = route


def name_risks(risks: Sequence[Risk], joint: str = "and") -> str:
    """Name risks in a sentence: `link w1 and SRLG duct`."""
    names = [f"{'SRLG' if kind == 'srlg' else kind} {name}" for kind, name in risks]
    return f"{', '.join(names[:-1])} {joint} {names[-1]}" if len(names) > 1 else names[0]
