"""Routes with wavelengths for one request. Nothing here reserves anything."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from random import Random

from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.provisioning.search import OpenRouteSearch
from gmplsd.topology.routing import Assigner, GroupRoutes, NoRoute, Router
from gmplsd.topology.routing.results import name_risks
from gmplsd.topology.routing.wavelengths import Busy
from gmplsd.topology.services import Connection, Routing

TRIES = 8  # routings of one request before it is refused for want of wavelengths

Backups = int | Sequence[Route]
"""The routes that a user gave, or how many to find."""


class NoWavelength(NoRoute):
    """A route exists, but no wavelength is free along it or along any that could replace it."""

    def __init__(self, route: Route, given: bool) -> None:
        others = "" if given else ", or on any route that could replace it"
        super().__init__(f"no wavelength is free all along [{', '.join(route)}]{others}")
        self.route = route


class Finder:
    """Finds lightpaths around the wavelengths that are `busy`, or raises NoRoute."""

    def __init__(self, network: Network, routing: Routing, stream: Random) -> None:
        self.network = network
        self.router = Router(network, routing)
        self.assigner = Assigner(network, routing.assignment, stream)
        self._by_weight = OpenRouteSearch(network, self.router.weights)

    def single(self, connection: Connection, busy: Busy, avoid: Collection[str] = ()) -> Lightpath:
        """A working lightpath that keeps off `avoid`, unless its route is given."""
        source, target = connection.source, connection.target
        route = connection.route or self.router.best(source, target, avoid)
        return self._light(source, target, route, busy, [] if connection.route else [avoid])

    def dedicated(self, connection: Connection, busy: Busy) -> Placement:
        """A working lightpath, with backups of its own."""
        ends = connection.source, connection.target
        working, backups = self.joint(*ends, [connection.route], connection.backups, busy)
        return Placement(connection, working[0], tuple(backups))

    def member(self, connection: Connection, backups: Sequence[Route], busy: Busy) -> Lightpath:
        """A working lightpath that is disjoint from backups already in place."""
        ends = connection.source, connection.target
        return self.joint(*ends, [connection.route], backups, busy, light_backups=False)[0][0]

    def joint(
        self,
        source: str,
        target: str,
        working: Sequence[Route | None],
        backups: Backups,
        busy: Busy,
        light_backups: bool = True,
    ) -> tuple[list[Lightpath], list[Lightpath]]:
        """Working and backup lightpaths, routed together so that neither blocks the other.

        Where the best routes lack wavelengths, route again without their most crowded link.
        """
        self._check_disjoint(working, backups)
        routes = self.router.group(source, target, working, backups)
        given = [route is not None for route in working]
        given += [not isinstance(backups, int)] * len(routes.backups) if light_backups else []
        crowded: list[str] = []
        first_failure = None
        for _ in range(TRIES):
            try:
                paths = self._light_all(source, target, routes, given, busy)
                return paths[: len(working)], paths[len(working) :]
            except NoWavelength as failure:
                first_failure = first_failure or failure
                crowded.append(_fullest(failure.route, busy))
            try:
                routes = self.router.group(source, target, working, backups, crowded)
            except NoRoute:
                break
        assert first_failure is not None
        raise first_failure

    def routings(self, connection: Connection, busy: Busy) -> Iterator[GroupRoutes]:
        """For shared mesh: working routes with their best backups, in the order to try them.

        Only backups are shared, so the best working route comes before the best pair.
        """
        router = self.router
        ends, backups = (connection.source, connection.target), connection.backups
        self._check_disjoint([connection.route], backups)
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

    def _check_disjoint(self, working: Sequence[Route | None], backups: Backups) -> None:
        """Refuse a given working route that shares a risk with a given backup."""
        for backup in () if isinstance(backups, int) else dict.fromkeys(backups):
            for route in filter(None, dict.fromkeys(working)):
                if risks := self.router.shared_risks(route, backup):
                    raise NoRoute(
                        f"the working route [{', '.join(route)}] and the backup "
                        f"[{', '.join(backup)}] share {name_risks(risks)}",
                        risks,
                    )

    def _light_all(
        self, source: str, target: str, routes: GroupRoutes, given: Sequence[bool], busy: Busy
    ) -> list[Lightpath]:
        """Light the first `len(given)` routes. One that moves stays clear of the other side."""
        chosen, split = [*routes.working, *routes.backups], len(routes.working)
        paths: dict[int, Lightpath] = {}
        # Given routes cannot move, so they choose their wavelengths first.
        for index in sorted(range(len(given)), key=lambda index: not given[index]):
            path = self.assign(chosen[index], busy)
            if path is None:
                others = chosen[:index] + chosen[index + 1 :]
                opposite = chosen[split:] if index < split else chosen[:split]
                bars = [] if given[index] else [self.conflicts(others), self.conflicts(opposite)]
                path = self._light(source, target, chosen[index], busy, bars)
            paths[index], chosen[index], busy = path, path.route, marked(busy, path)
        lit = [paths[index] for index in sorted(paths)]
        if len(chosen) == 2 and given == [False, False] and chosen[0] != routes.working[0]:
            lit.sort(key=lambda path: self._by_weight.length(path.route))  # the better one works
        return lit

    def _light(
        self, source: str, target: str, route: Route, busy: Busy, bars: Sequence[Collection[str]]
    ) -> Lightpath:
        """Light `route`, or else the best open route that keeps off one of `bars`, in turn."""
        if path := self.assign(route, busy):
            return path
        for avoid in bars:
            other = self._by_weight.find(source, target, busy, avoid, {})
            if other and (path := self.assign(other, busy)):
                return path
        raise NoWavelength(route, given=not bars)

    def assign(self, route: Route, busy: Busy) -> Lightpath | None:
        """A route with wavelengths, if it has any free."""
        wavelengths = self.assigner.assign(route, busy)
        return None if wavelengths is None else Lightpath(route, wavelengths)

    def conflicts(self, routes: Sequence[Route]) -> set[str]:
        """The links barred to a route that must be disjoint from all of these."""
        return {link for route in set(routes) for link in self.router.conflicts(route)}


def marked(busy: Mapping[str, int], path: Lightpath) -> dict[str, int]:
    """A copy of `busy` with a lightpath's channels added."""
    return {**busy, **{link: busy[link] | 1 << wavelength for link, wavelength in path.channels}}


def _fullest(route: Route, busy: Busy) -> str:
    return max(route, key=lambda link: busy[link].bit_count())
