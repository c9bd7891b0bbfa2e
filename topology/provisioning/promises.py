"""`protection: auto`: the fewest new channels that keep a class's promises, and everyone else's.

The search is best-first. Options are judged in order of the channels that they add. A shared
backup that breaks a promise comes back without the channels that were to blame.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count, islice
from typing import NamedTuple, Protocol

from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.names import counted
from gmplsd.topology.provisioning.lightpaths import TRIES, Finder
from gmplsd.topology.provisioning.sharing import Sharing
from gmplsd.topology.provisioning.spectrum import Channel, Spectrum
from gmplsd.topology.routing import GroupRoutes, NoRoute
from gmplsd.topology.routing.wavelengths import Busy
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection
from gmplsd.topology.timing import MILLISECOND

MOST_BACKUPS = 3
RETREATS = 3  # times that a backup gives up one contested channel, before it gives up all


class Judge(Protocol):
    """What theory says of a placement. It lives in a layer above this one."""

    def unavailability(self, layout: Layout, ids: Collection[str]) -> Mapping[str, float]:
        """An upper bound for each of these connections."""

    def recovery(self, placement: Placement) -> int:
        """The slowest recovery onto any of its backups, when no rival has to leave it."""


def in_time(judge: Judge, placement: Placement) -> bool:
    """Whether a placement keeps its class's recovery limit. With no protection it cannot."""
    connection = placement.connection
    limit = connection.service.recovery_limit
    return limit is None or (connection.traits.protected and judge.recovery(placement) <= limit)


def limit_warnings(judge: Judge, placements: Iterable[Placement]) -> Iterator[str]:
    """Say which placements cannot keep their class's recovery limit, and why."""
    slow = [placement for placement in placements if not in_time(judge, placement)]
    if bare := [each.connection for each in slow if not each.connection.traits.protected]:
        yield (
            f"a recovery limit is promised to {counted(len(bare), 'connection')} with no "
            f"protection, such as {bare[0].id}; any failure misses it"
        )
    if protected := [each for each in slow if each.connection.traits.protected]:
        slowest = max(protected, key=judge.recovery)
        yield (
            f"a recovery can outlast the limit of {counted(len(protected), 'connection')}, such "
            f"as {slowest.connection.id}, by taking {judge.recovery(slowest) / MILLISECOND:,.1f} ms"
        )


class Choice(NamedTuple):
    """A placement, and whether it keeps its own promises. It never breaks another's."""

    placement: Placement
    kept: bool


@dataclass(frozen=True, slots=True)
class _Recipe:
    """How to make a shared-mesh option."""

    connection: Connection
    routes: GroupRoutes
    stretch: bool = True
    barred: frozenset[Channel] = frozenset()
    retreats: int = 0


_Option = tuple[Placement, _Recipe | None]


@dataclass(frozen=True)
class Promises:
    """Chooses placements against a live layout. `finders` route by reliability, then by hops."""

    judge: Judge
    layout: Layout
    spectrum: Spectrum
    finders: Sequence[Finder]
    sharing: Sharing
    preemption: bool

    def cheapest(self, connection: Connection, busy: Busy) -> Choice:
        """The cheapest scheme that keeps the promises or, where none does, the safest."""
        safest = self._unprotected(self.finders[0], connection, busy)  # raises, with the reason
        for options in self._rounds(connection, busy):
            if placement := self._search(options, busy, own=True):
                return Choice(placement, kept=True)
        with suppress(NoRoute):
            safest = self._dedicated(self.finders[0], connection, busy)
        return Choice(safest, kept=False)

    def harmless(self, connection: Connection, routes: GroupRoutes, busy: Busy) -> Placement:
        """A shared-mesh placement on these routes that breaks no other connection's promise."""
        placement = self._search(self._make(_Recipe(connection, routes), busy), busy, own=False)
        if placement is None:
            raise NoRoute("the only backup channels left would break another connection's promise")
        return placement

    def _rounds(self, connection: Connection, busy: Busy) -> Iterator[list[_Option]]:
        """All options with at most one backup, then those with two, and so on."""
        plain: list[_Option] = []
        for finder in self.finders:
            for make in (self._unprotected, self._dedicated):
                with suppress(NoRoute):
                    plain.append((make(finder, connection, busy), None))
        # At equal cost a shared backup wins, since later connections can use its channels.
        yield [*self._shared(connection, busy), *plain]
        if isinstance(connection.backups, int):
            for backups in range(connection.backups + 1, MOST_BACKUPS + 1):
                yield self._shared(replace(connection, backups=backups), busy)

    def _shared(self, connection: Connection, busy: Busy) -> list[_Option]:
        options: list[_Option] = []
        routings: list[GroupRoutes] = []
        for finder in self.finders:
            with suppress(NoRoute):
                for tries, routes in enumerate(islice(finder.routings(connection, busy), TRIES)):
                    if tries >= 2 and options:  # the rest are for want of wavelengths only
                        break
                    if routes not in routings:
                        routings.append(routes)
                        options += self._make(_Recipe(connection, routes), busy)
        return options

    def _search(self, options: Iterable[_Option], busy: Busy, own: bool) -> Placement | None:
        heap: list[tuple[int, int, Placement, _Recipe | None]] = []
        order = count()
        while True:
            for placement, recipe in options:
                heappush(heap, (_new_channels(placement, busy), next(order), placement, recipe))
            if not heap:
                return None
            _, _, placement, recipe = heappop(heap)
            name, rivals = placement.connection.id, self.spectrum.rivals(placement.backups)
            if own and not in_time(self.judge, placement):
                again = recipe and recipe.stretch and replace(recipe, stretch=False)
            elif own and self._broken(placement, [name]):
                again = recipe and self._retreat(recipe, placement)
            elif harmed := self._broken(placement, rivals):
                again = recipe and self._spare(recipe, harmed)
            else:
                return placement
            options = self._make(again, busy) if again else []

    def _broken(self, trial: Placement, names: Iterable[str]) -> list[str]:
        """Those of `names` whose availability would not be kept if `trial` were accepted."""
        placements = {**self.layout.placements, trial.connection.id: trial}
        promised = {name: placements[name].connection.service.availability for name in names}
        allowed = {name: 1 - ratio for name, ratio in promised.items() if ratio is not None}
        bounds = self.judge.unavailability(Layout(placements), allowed) if allowed else {}
        return [name for name, most in allowed.items() if bounds[name] > most]

    def _spare(self, recipe: _Recipe, harmed: Iterable[str]) -> _Recipe:
        """Keep off the backups of those who cannot bear another rival."""
        backups = (backup for name in harmed for backup in self.layout.placements[name].backups)
        return replace(recipe, barred=recipe.barred.union(*(path.channels for path in backups)))

    def _retreat(self, recipe: _Recipe, placement: Placement) -> _Recipe | None:
        """Give up the most contested channel, later every contested one, and last the stretch."""
        priority, placements = recipe.connection.service.priority, self.layout.placements

        def blockers(channel: Channel) -> int:
            sharers = (placements[name] for name in self.spectrum.sharers.get(channel, ()))
            priorities = (sharer.connection.service.priority for sharer in sharers)
            return sum(other <= priority or not self.preemption for other in priorities)

        worst = max((at for backup in placement.backups for at in backup.channels), key=blockers)
        if not blockers(worst):
            return replace(recipe, stretch=False) if recipe.stretch else None
        contested = (
            [worst] if recipe.retreats < RETREATS else filter(blockers, self.spectrum.sharers)
        )
        return replace(recipe, barred=recipe.barred.union(contested), retreats=recipe.retreats + 1)

    def _make(self, recipe: _Recipe, busy: Busy) -> list[_Option]:
        shareable = self.spectrum.shareable(recipe.routes.working[0])
        for link, wavelength in recipe.barred:
            shareable[link] &= ~(1 << wavelength)
        try:
            made = self.sharing.place(
                recipe.connection, recipe.routes, busy, shareable, recipe.stretch
            )
        except NoRoute:
            return []
        return [(made, recipe)]

    @staticmethod
    def _unprotected(finder: Finder, connection: Connection, busy: Busy) -> Placement:
        bare = replace(connection, protection=Protection.NONE, backups=1)
        return Placement(bare, finder.single(bare, busy))

    @staticmethod
    def _dedicated(finder: Finder, connection: Connection, busy: Busy) -> Placement:
        """1+1, since 1:1 takes the same channels and is slower."""
        first = 1 if isinstance(connection.backups, int) else connection.backups[:1]
        doubled = replace(connection, protection=Protection.ONE_PLUS_ONE, backups=first)
        return finder.dedicated(doubled, busy)


def _new_channels(placement: Placement, busy: Busy) -> int:
    paths = (placement.working, *placement.backups)
    return sum(not busy[link] >> colour & 1 for path in paths for link, colour in path.channels)
