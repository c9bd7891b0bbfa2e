"""Shared mesh: backups routed and coloured so that they need few channels of their own."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.lightpaths import Finder, NoWavelength, marked
from gmplsd.topology.provisioning.search import OpenRouteSearch
from gmplsd.topology.routing import GroupRoutes
from gmplsd.topology.routing.wavelengths import Busy
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection

# Lengths here are in mean links. A backup goes CHANNEL_PRICE out of its way to save one channel,
# but is never longer than STRETCH times the best backup, plus one.
CHANNEL_PRICE = 4.0
STRETCH = 1.5


class Sharing:
    """Finds shared-mesh placements, or raises NoRoute. It reserves nothing."""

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
        busy: Busy,
        shareable: Busy,
        stretch: bool = True,
    ) -> Placement:
        """Light `routes`. With `stretch`, a backup may take a longer route that shares more."""
        working = self._finder.assign(routes.working[0], busy)
        if working is None:
            raise NoWavelength(routes.working[0], given=connection.route is not None)
        backups: list[Lightpath] = []
        for index, best in enumerate(routes.backups):
            others = [*(backup.route for backup in backups), *routes.backups[index + 1 :]]
            if isinstance(connection.backups, int):
                ways = self._ways(connection, working.route, best, others, busy, shareable, stretch)
            else:
                ways = iter([best])
            backup = next(filter(None, (self._colour(way, busy, shareable) for way in ways)), None)
            if backup is None:
                raise NoWavelength(best, given=not isinstance(connection.backups, int))
            backups.append(backup)
            busy = marked(busy, backup)
            taken = {link: shareable[link] & ~(1 << colour) for link, colour in backup.channels}
            shareable = {**shareable, **taken}
        return Placement(replace(connection, protection=Protection.SHARED), working, tuple(backups))

    def _ways(
        self,
        connection: Connection,
        working: Route,
        best: Route,
        others: list[Route],
        busy: Busy,
        shareable: Busy,
        stretch: bool,
    ) -> Iterator[Route]:
        """Routes for one backup: the one that shares most, the best, then any that is open."""
        barred = self._finder.conflicts([working])
        # It may overlap the connection's other backups only where the best route does.
        apart = barred | (self._finder.conflicts(others) - set(best))
        ends, find = (connection.source, connection.target), self._search.find
        longest = STRETCH * self._search.length(best) + 1
        if stretch and (way := find(*ends, busy, apart, shareable, CHANNEL_PRICE, longest)):
            yield way
        yield best
        yield from filter(None, (find(*ends, busy, avoid, shareable) for avoid in (apart, barred)))

    def _colour(self, route: Route, busy: Busy, shareable: Busy) -> Lightpath | None:
        """Light a route on the wavelengths that need the fewest new channels."""
        assigner = self._finder.assigner
        from_top = self._finder.router.routing.assignment == "first-fit"
        closed = {link: busy[link] & ~shareable[link] for link in route}
        wavelengths: tuple[int, ...] = ()
        for segment in assigner.segments(route):
            # at_least[n] holds the open wavelengths that are shared on n or more links.
            at_least = [assigner.free(segment, closed)] + [0] * len(segment)
            for link in segment:
                for count in range(len(segment), 0, -1):
                    at_least[count] |= at_least[count - 1] & shareable[link]
            best = next(filter(None, reversed(at_least)), 0)
            if not best:
                return None
            # Kept away from working paths, shared channels line up along whole routes.
            pick = best.bit_length() - 1 if from_top else assigner.pick(best, busy)
            wavelengths += (pick,) * len(segment)
        return Lightpath(route, wavelengths)
