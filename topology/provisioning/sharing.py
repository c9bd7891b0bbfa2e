"""Shared mesh: backups routed and assigned so that they need few channels of their own."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.finder import Finder
from gmplsd.topology.routing import GroupRoutes
from gmplsd.topology.routing.open_routes import OpenRouteSearch
from gmplsd.topology.routing.request import Request
from gmplsd.topology.routing.wavelengths import why_unlit
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import (
    Occupancy,
    Wavelengths,
    by_place,
    commonest,
    vacate,
    with_channels,
)

# Lengths here are in mean links. A backup goes CHANNEL_PRICE out of its way to save one channel,
# but is never longer than STRETCH times the best backup, plus one.
CHANNEL_PRICE = 4.0
STRETCH = 1.5


class Sharing:
    """The search for shared-mesh placements. It reserves nothing, and raises NoRoute."""

    def __init__(self, finder: Finder) -> None:
        self._finder = finder
        links = finder.network.links.values()
        mean_km = fmean([link.km for link in links] or [0]) or 1.0
        lengths = {link.id: link.km / mean_km + 1e-9 for link in links}
        self._search = OpenRouteSearch(finder.network, lengths)

    def place(
        self,
        connection: Connection,
        routes: GroupRoutes,
        busy: Occupancy,
        shareable: Occupancy,
        stretch: bool = True,
    ) -> Placement:
        """Light `routes`. With `stretch`, a backup may take a longer route that shares more."""
        finder = self._finder
        request = finder.request(connection, "working", busy)
        working = finder.assigner.light(routes.working[0], busy, request)
        if working is None:
            raise why_unlit(routes.working[0], request, given=connection.route is not None)
        request = finder.request(connection, "backup", busy)
        backups: list[Lightpath] = []
        movable = isinstance(connection.backups, int) and finder.router.algorithm.built_in
        for index, best in enumerate(routes.backups):
            others = [*(backup.route for backup in backups), *routes.backups[index + 1 :]]
            ways = iter([best])
            if movable:
                ways = self._ways(connection, working.route, best, others, busy, shareable, stretch)
            lit = (self._light(way, busy, shareable, request) for way in ways)
            if (backup := next(filter(None, lit), None)) is None:
                raise why_unlit(best, request, given=not movable)
            backups.append(backup)
            busy = with_channels(busy, backup.channels)
            vacate(shareable := dict(shareable), backup.channels)
        return Placement(connection, working, finder.in_order(connection, backups, busy))

    def _ways(
        self,
        connection: Connection,
        working: Route,
        best: Route,
        others: list[Route],
        busy: Occupancy,
        shareable: Occupancy,
        stretch: bool,
    ) -> Iterator[Route]:
        """Routes for one backup: the one that shares most, the best, then any that is open."""
        barred = self._finder.conflicts([working])
        # It may overlap the connection's other backups only where the best route does.
        apart = barred | (self._finder.conflicts(others) - set(best))
        find = partial(self._search.find, connection, busy)
        longest = STRETCH * self._search.length(best) + 1
        if stretch and (way := find(apart, shareable, CHANNEL_PRICE, longest)):
            yield way
        yield best
        yield from filter(None, (find(avoid, shareable) for avoid in (apart, barred)))

    def _light(
        self, route: Route, busy: Occupancy, shareable: Occupancy, request: Request
    ) -> Lightpath | None:
        """Light a route on the wavelengths that need the fewest new channels."""
        assigner = self._finder.assigner
        if (width := assigner.width(route, request)) is None:
            return None

        def most_shared(fitting: Wavelengths, segment: Route) -> int:
            shared = (each for link in segment for each in by_place(shareable[link], width))
            return assigner.pick(commonest(fitting, shared), busy, request, segment, width)

        closed = {link: busy[link] & ~shareable[link] for link in route}
        return assigner.fit(route, closed, width, most_shared)
