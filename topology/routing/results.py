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


class NoWavelength(NoRoute):
    """A route with no wavelength free along it, or along any that could replace it."""

    def __init__(self, route: Route, given: bool) -> None:
        others = "" if given else ", or on any route that could replace it"
        super().__init__(f"no wavelength is free all along [{', '.join(route)}]{others}")
        self.route = route


def name_risks(risks: Sequence[Risk], joint: str = "and") -> str:
    """Name risks in a sentence: `link w1 and SRLG duct`."""
    names = [f"{'SRLG' if kind == 'srlg' else kind} {name}" for kind, name in risks]
    return f"{', '.join(names[:-1])} {joint} {names[-1]}" if len(names) > 1 else names[0]
