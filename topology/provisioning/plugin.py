"""Lightpaths by a user's routing algorithm. No route is used that it did not give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.finder import Finder, Lightpaths
from gmplsd.topology.provisioning.reservations import Reservations
from gmplsd.topology.routing import GroupRoutes, NoRoute, Router
from gmplsd.topology.routing.greedy import WORKING_TRIES, GreedySearch, Slot
from gmplsd.topology.routing.request import Request
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy, lowest


class PluginFinder(Finder):
    """A finder that asks for one route at a time, and takes the first that has a wavelength."""

    def __init__(self, router: Router, stream: Random, reservations: Reservations) -> None:
        super().__init__(router, stream)
        self._search = GreedySearch(router.algorithm, router.separation, self.assigner.light)
        self._reservations = reservations

    def single(self, connection: Connection, busy: Occupancy) -> Lightpath:
        return self.member(connection, (), busy)

    def joint(
        self, members: Sequence[Connection], owner: Connection, busy: Occupancy
    ) -> Lightpaths:
        self.check_disjoint([one.route for one in members], owner.backups)
        working = [(self.request(one, "working", busy), one.route) for one in members]
        return self._search.group(working, self._backups(owner, busy))

    def member(
        self, connection: Connection, backups: Sequence[Route], busy: Occupancy
    ) -> Lightpath:
        self.check_disjoint([connection.route], backups)
        slot = self.request(connection, "working", busy), connection.route
        return self._search.fill([slot], busy, backups)[0]

    def routings(self, connection: Connection, busy: Occupancy) -> Iterator[GroupRoutes]:
        """For a backup, the algorithm sees the wavelengths that it could share as free."""
        self.check_disjoint([connection.route], connection.backups)
        search, backups = (
            replace(self._search, light=self._if_open),
            self._backups(connection, busy),
        )
        request = self.request(connection, "working", busy)
        given = [route for _, route in backups if route]
        failure, found = None, False
        for working, *_ in islice(search.each(request, connection.route, given), WORKING_TRIES):
            shareable = self._reservations.shareable(working)
            closed = {link: taken & ~shareable[link] for link, taken in busy.items()}
            try:
                paths = search.fill(backups, closed, [working])
            except NoRoute as refusal:
                failure = failure or refusal
            else:
                found = True
                yield GroupRoutes((working,), tuple(path.route for path in paths))
        if not found:
            raise failure or search.refusal(request, connection.route, given)

    def _backups(self, owner: Connection, busy: Occupancy) -> list[Slot]:
        routes = [None] * owner.backups if isinstance(owner.backups, int) else owner.backups
        return [(self.request(owner, "backup", busy), route) for route in routes]

    def _if_open(self, route: Route, busy: Occupancy, request: Request) -> Lightpath | None:
        """A route on any wavelengths that fit. `Sharing` chooses the real ones."""
        if (width := self.assigner.width(route, request)) is None:
            return None
        return self.assigner.fit(route, busy, width, lambda free, _: lowest(free))
