"""Routes with wavelengths for one request. Nothing here reserves anything."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from random import Random

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.routing import Assigner, GroupRoutes, NoRoute, Router
from gmplsd.topology.routing.backup_orders import BACKUP_ORDER, in_order
from gmplsd.topology.routing.request import Request, Role
from gmplsd.topology.routing.results import name_risks
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy

Backups = int | Sequence[Route]
"""The routes that a user gave, or how many to find."""

Lightpaths = tuple[list[Lightpath], list[Lightpath]]
"""Working lightpaths, and their backups."""


class Finder(ABC):
    """A search for lightpaths around the wavelengths that are `busy`. Each raises NoRoute."""

    def __init__(self, router: Router, stream: Random) -> None:
        self.router = router
        self.network = router.network
        self.assigner = Assigner(self.network, router.routing.assignment, stream)
        self._backup_order = BACKUP_ORDER.find(router.routing.backup_order)
        self._stream = stream

    @abstractmethod
    def single(self, connection: Connection, busy: Occupancy) -> Lightpath:
        """A working lightpath."""

    @abstractmethod
    def joint(
        self, members: Sequence[Connection], owner: Connection, busy: Occupancy
    ) -> Lightpaths:
        """A working lightpath for each member and the backups of `owner`, routed together."""

    @abstractmethod
    def member(
        self, connection: Connection, backups: Sequence[Route], busy: Occupancy
    ) -> Lightpath:
        """A working lightpath that is disjoint from backups already in place."""

    @abstractmethod
    def routings(self, connection: Connection, busy: Occupancy) -> Iterator[GroupRoutes]:
        """For shared mesh: working routes with their best backups, in the order to try them."""

    def request(self, connection: Connection, role: Role, busy: Occupancy) -> Request:
        """What an algorithm is told."""
        candidates = self.router.routing.candidates
        return Request(connection, role, self.network, busy, self._stream, candidates=candidates)

    def in_order(
        self, connection: Connection, backups: Sequence[Lightpath], busy: Occupancy
    ) -> tuple[Lightpath, ...]:
        """Backups in the order that this connection is to try them."""
        request = self.request(connection, "backup", busy)
        return in_order(self._backup_order, backups, request, self.router.reliability)

    def conflicts(self, routes: Sequence[Route]) -> set[str]:
        """The links barred to a route that must be disjoint from all of these."""
        return {link for route in set(routes) for link in self.router.conflicts(route)}

    def check_disjoint(self, working: Sequence[Route | None], backups: Backups) -> None:
        """Refuse a given working route that shares a risk with a given backup."""
        for backup in () if isinstance(backups, int) else dict.fromkeys(backups):
            for route in filter(None, dict.fromkeys(working)):
                if risks := self.router.shared_risks(route, backup):
                    raise NoRoute(
                        f"the working route [{', '.join(route)}] and the backup "
                        f"[{', '.join(backup)}] share {name_risks(risks)}",
                        risks,
                    )
