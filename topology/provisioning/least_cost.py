"""Lightpaths by a built-in routing algorithm: the best routes, or else others that are open."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.finder import Backups, Finder, Lightpaths
from gmplsd.topology.reach import reaches
from gmplsd.topology.routing import GroupRoutes, NoRoute
from gmplsd.topology.routing.request import Request
from gmplsd.topology.routing.results import NoLightpath
from gmplsd.topology.routing.wavelengths import why_unlit
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy, count, with_channels

TRIES = 8  # routings of one request before it is refused for want of wavelengths


class LeastCostFinder(Finder):
    """A finder that knows its algorithm's cost, and so finds any disjoint routes that exist."""

    def single(
        self, connection: Connection, busy: Occupancy, avoid: Collection[str] = ()
    ) -> Lightpath:
        """A working lightpath that keeps off `avoid`, unless its route is given."""
        route = connection.route or self.router.best(connection.source, connection.target, avoid)
        request = self.request(connection, "working", busy)
        return self._light(route, busy, request, [] if connection.route else [avoid])

    def joint(
        self, members: Sequence[Connection], owner: Connection, busy: Occupancy
    ) -> Lightpaths:
        return self._together(members, owner.backups, busy, self.request(owner, "backup", busy))

    def member(
        self, connection: Connection, backups: Sequence[Route], busy: Occupancy
    ) -> Lightpath:
        return self._together([connection], backups, busy, None)[0][0]

    def routings(self, connection: Connection, busy: Occupancy) -> Iterator[GroupRoutes]:
        """Only backups are shared, so the best working route comes before the best pair."""
        router = self.router
        ends, backups = (connection.source, connection.target), connection.backups
        self.check_disjoint([connection.route], backups)
        if backups == 1 and connection.route is None:
            with suppress(NoRoute):
                yield router.group(*ends, [router.best(*ends)], backups)
        yield router.group(*ends, [connection.route], backups)
        if connection.route is None:
            crowded = [] if isinstance(backups, int) else list(self.conflicts(backups))
            with suppress(NoRoute):
                for _ in range(TRIES):
                    route = self.single(connection, busy, crowded).route
                    crowded.append(_fullest(route, busy))
                    with suppress(NoRoute):
                        yield router.group(*ends, [route], backups)
        yield from self._within_reach(*ends, [connection.route], backups)

    def _together(
        self,
        members: Sequence[Connection],
        backups: Backups,
        busy: Occupancy,
        for_backups: Request | None,
    ) -> Lightpaths:
        """Light the best routes or, where they cannot be lit, others.

        Without a request `for_backups`, they are lit already.
        """
        ends, working = (members[0].source, members[0].target), [one.route for one in members]
        self.check_disjoint(working, backups)
        routes = self.router.group(*ends, working, backups)
        requests = [self.request(one, "working", busy) for one in members]
        given = [route is not None for route in working]
        if for_backups:
            requests += [for_backups] * len(routes.backups)
            given += [not isinstance(backups, int)] * len(routes.backups)
        failures: list[NoLightpath] = []
        others = self._around(failures, *ends, working, backups, busy)
        for each in chain([routes], others, self._within_reach(*ends, working, backups)):
            try:
                paths = self._light_all(each, requests, given, busy)
                return paths[: len(working)], paths[len(working) :]
            except NoLightpath as failure:
                failures.append(failure)
        raise failures[0]

    def _around(
        self,
        failures: Sequence[NoLightpath],
        source: str,
        target: str,
        working: Sequence[Route | None],
        backups: Backups,
        busy: Occupancy,
    ) -> Iterator[GroupRoutes]:
        """Routings that keep off the fullest, or else the longest, link of each failure so far."""
        avoid: list[str] = []
        with suppress(NoRoute):
            for _ in range(TRIES - 1):
                route = failures[-1].route
                longest = max(route, key=lambda link: self.network.links[link].km)
                avoid.append(_fullest(route, busy) if reaches(self.network, route) else longest)
                yield self.router.group(source, target, working, backups, avoid)

    def _within_reach(
        self, source: str, target: str, working: Sequence[Route | None], backups: Backups
    ) -> Iterator[GroupRoutes]:
        """Routings around each short working route: the best pair may have one that is too long."""
        if self.network.limits_reach and working[0] is None:
            avoid = () if isinstance(backups, int) else self.conflicts(backups)
            for route in self.router.within_reach(source, target, avoid):
                with suppress(NoRoute):
                    yield self.router.group(source, target, [route, *working[1:]], backups)

    def _light_all(
        self,
        routes: GroupRoutes,
        requests: Sequence[Request],
        given: Sequence[bool],
        busy: Occupancy,
    ) -> list[Lightpath]:
        """Light a route for each request. One that moves stays clear of the other side."""
        chosen, split = [*routes.working, *routes.backups], len(routes.working)
        paths: dict[int, Lightpath] = {}
        # Given routes cannot move, so they choose their wavelengths first.
        for index in sorted(range(len(given)), key=lambda index: not given[index]):
            path = self.assigner.light(chosen[index], busy, requests[index])
            if path is None:
                others = chosen[:index] + chosen[index + 1 :]
                opposite = chosen[split:] if index < split else chosen[:split]
                barred = [] if given[index] else [self.conflicts(others), self.conflicts(opposite)]
                path = self._light(chosen[index], busy, requests[index], barred)
            paths[index], chosen[index], busy = path, path.route, with_channels(busy, path.channels)
        lit = [paths[index] for index in sorted(paths)]
        if len(chosen) == 2 and given == [False, False] and chosen[0] != routes.working[0]:
            # The better of the two works.
            lit.sort(key=lambda path: self.router.open_routes.length(path.route))
        return lit

    def _light(
        self, route: Route, busy: Occupancy, request: Request, barred: Sequence[Collection[str]]
    ) -> Lightpath:
        """Light `route`, or else the best open one that keeps off each set of links in turn."""
        if path := self.assigner.light(route, busy, request):
            return path
        for avoid in barred:
            other = self.router.open_routes.find(request.connection, busy, avoid)
            if other and (path := self.assigner.light(other, busy, request)):
                return path
        raise why_unlit(route, request, given=not barred)


def _fullest(route: Route, busy: Occupancy) -> str:
    return max(route, key=lambda link: count(busy[link]))
