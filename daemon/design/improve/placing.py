"""The choice of schemes, routes and wavelengths, on a network whose fibres are settled.

Each connection in turn takes the cheapest option that breaks nobody's promise. A few at a time are
then taken out and put back in another way, wherever that saves anything.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from random import Random

from gmplsd.daemon.design.improve.draft import Draft
from gmplsd.daemon.design.improve.groups import widen
from gmplsd.daemon.design.protections import Protections, need_of, request_for
from gmplsd.topology.layout import Placement
from gmplsd.topology.network import Route
from gmplsd.topology.progress import counting, phase
from gmplsd.topology.provisioning.promise_search import Option, PromiseSearch, SharedPlan
from gmplsd.topology.routing import GroupRoutes, NoRoute
from gmplsd.topology.services import Connection

OPTIONS = 10  # sets of routes, for each connection
_RETRIES = 6  # times that it looks for others, clear of one more crowded link
_HANDFULS = 1, 2, 2, 3, 4  # their sizes, drawn with equal odds
_TRIES = 20  # handfuls, for each connection
_FEWEST_TRIES = 120
_NOISE = 0.6  # the chance that the first of a handful takes an option at random
_LEAST_SAVING = 1e-6

_Routes = tuple[Route, ...]


class Placing:
    """The changes that make some of a draft's connections keep their promises.

    Those that are `exclusive` get backups of their own. The channels may cost up to `ceiling`.
    """

    def __init__(
        self,
        draft: Draft,
        protections: Protections,
        wanting: Sequence[Connection],
        exclusive: Collection[str],
        ceiling: float,
    ) -> None:
        self._wanting, self._ceiling = wanting, ceiling
        self.draft, self._protections, self._exclusive = draft, protections, exclusive
        context = draft.context
        self._routes = protections.over(context.network.links)
        self._search = PromiseSearch(
            protections.bounds,
            context.bookings,
            context.sharing,
            context.services.preemption,
            protections.prices,
        )
        self._stream = Random(0)
        self._options_lit = 0
        self._handfuls = self._each_handful()
        self._options: dict[str, list[_Routes]] = {}
        self.kept: dict[str, Connection] = {}
        """The connections that now keep their promises, and may be moved."""
        self.crowded: set[str] = set()
        """The links whose want of wavelengths has kept a connection from all its options."""

    @property
    def unserved(self) -> list[Connection]:
        """The connections that do not yet keep their promises."""
        return [one for one in self._wanting if one.id not in self.kept]

    def serve(self) -> None:
        """Place as many of those as can be placed."""
        wanting, ceiling = self.unserved, self._ceiling
        helped = widen(self.draft, self._protections.bounds, wanting, self._extra, ceiling)
        self.kept |= {one.id: one for one in helped}
        if ceiling < math.inf:
            ranked = sorted(wanting, key=lambda one: (self._extra(one), one.service.priority))
        else:  # The best priorities choose first: the others can share their channels harmlessly.
            ranked = sorted(wanting, key=lambda one: (one.service.priority, -self._extra(one)))
        self.crowded.clear()
        with counting(
            "Choosing schemes", [one for one in ranked if one.id not in self.kept]
        ) as each:
            for connection in each:
                if self._move([connection], max(ceiling, self.draft.cost)):
                    self.kept[connection.id] = connection

    def reduce_cost(self, effort: int) -> None:
        """Go on looking for savings, until so many more options have been lit or judged."""
        start = self._effort
        with phase("Looking for savings", effort) as progress:
            for handful in self._handfuls:
                self._move(handful, self.draft.cost - _LEAST_SAVING)
                progress.done = min(self._effort - start, effort)
                if progress.done == effort:
                    break

    @property
    def _effort(self) -> int:
        return self._options_lit + self._protections.bounds.asked

    def _each_handful(self) -> Iterator[Sequence[Connection]]:
        """Each connection that may be moved, and then a few at a time, at random."""
        yield from ([one] for one in list(self.kept.values()))
        for _ in range(max(_TRIES * len(self.kept), _FEWEST_TRIES) if len(self.kept) > 1 else 0):
            size = min(self._stream.choice(_HANDFULS), len(self.kept))
            yield self._stream.sample(list(self.kept.values()), size)

    def finish(self) -> None:
        """Make a backup that nobody has come to share its connection's own, which is quicker."""
        draft = self.draft
        for name in self.kept:
            placement = draft.layout.placements[name]
            if (
                placement.connection.traits.pooled
                and len(placement.backups) == 1
                and draft.is_new(placement)
            ):
                routes = placement.working.route, placement.backups[0].route
                own = replace(placement, connection=request_for(placement.connection, routes))
                if draft.has_no_rival(placement):
                    draft.take_out(name)
                    draft.put(
                        self._search.cheapest([(own, None)], draft.busy, own=True) or placement
                    )

    def _move(self, them: Sequence[Connection], ceiling: float) -> bool:
        """Place these afresh, if all then keep their promises within a cost; or change nothing."""
        draft = self.draft
        before = [draft.take_out(one.id) for one in them]
        for place, connection in enumerate(them):
            most = ceiling - draft.cost - sum(map(self._least, them[place + 1 :]))
            # The first of several may take a dearer way, so that the others can share with it.
            at_random = place == 0 < len(them) - 1 and self._stream.random() < _NOISE
            found = self._cheapest(connection, most, at_random=at_random)
            if found is None or not draft.put(found):
                for one in them:
                    draft.take_out(one.id)
                for old in before:
                    draft.put(old)
                return False
        return True

    def _cheapest(
        self, connection: Connection, most: float, *, at_random: bool
    ) -> Placement | None:
        draft, options = self.draft, self._options_of(connection)

        def choose(among: Iterable[Option]) -> Placement | None:
            return self._search.cheapest(among, draft.busy, own=True, most=most)

        if at_random and options:  # The cheaper ones are the likelier.
            return choose(
                self._lit(connection, [options[int(len(options) * self._stream.random() ** 2)]])
            )
        original = [] if connection.id in self._exclusive else draft.original(connection.id)
        # What it had comes first, and so wins a tie.
        stretched = self._shared(connection, options[0], stretch=True) if options else []
        stretched += self._partly_shared(connection, options[0]) if options else []
        found = choose(
            [*((one, None) for one in original), *stretched, *self._lit(connection, options)]
        )
        avoid: list[str] = []
        while found is None and options and len(avoid) < _RETRIES:
            if self._dedicated(connection, options[0]):
                return None  # It is not for want of wavelengths.
            avoid.append(draft.fullest(link for route in options[0] for link in route))
            options = self._find(connection, 2, avoid)
            found = choose(self._lit(connection, options))
        self.crowded.update(avoid if found is None else ())
        return found

    def _lit(self, connection: Connection, options: Sequence[_Routes]) -> Iterator[Option]:
        """Each set of routes with shared backups, which others may yet use, and with its own."""
        self._options_lit += 2 * len(options)
        for routes in options:
            yield from self._shared(connection, routes, stretch=False)
            if placement := self._dedicated(connection, routes):
                yield placement, None

    def _shared(self, connection: Connection, routes: _Routes, *, stretch: bool) -> list[Option]:
        """With `stretch`, the backups may go out of their way, to share more."""
        if connection.id in self._exclusive or not routes[1:]:
            return []
        asked = request_for(connection, routes, shared=True)
        asked = replace(asked, backups=len(routes) - 1) if stretch else asked
        plan = SharedPlan(asked, GroupRoutes(routes[:1], routes[1:]), stretch)
        return self._search.make(plan, self.draft.busy)

    def _partly_shared(self, connection: Connection, routes: _Routes) -> Iterator[Option]:
        """Of several backups, each in turn on channels of its own. A rival cannot then take all."""
        if connection.id in self._exclusive or not routes[2:]:
            return
        asked, links = request_for(connection, routes, shared=True), Counter(chain(*routes))
        reserved = self.draft.context.bookings.reservations.sharers
        for backup in routes[1:]:
            barred = frozenset(at for at in reserved if at[0] in backup and links[at[0]] == 1)
            plan = SharedPlan(asked, GroupRoutes(routes[:1], routes[1:]), False, barred)
            yield from self._search.make(plan, self.draft.busy)

    def _dedicated(self, connection: Connection, routes: _Routes) -> Placement | None:
        with suppress(NoRoute):
            return self.draft.light(request_for(connection, routes), routes)
        return None

    def _extra(self, connection: Connection) -> float:
        """About what it would cost for a connection to keep its promises."""
        if not (options := self._options_of(connection)):
            return math.inf
        cost = sum(self._protections.cost(connection, route) for route in options[0])
        return cost - self.draft.cost_of(connection.id)

    def _least(self, connection: Connection) -> float:
        """What its working route must cost, since that is never shared."""
        costs = (
            self._protections.cost(connection, each[0]) for each in self._options_of(connection)
        )
        return min(costs, default=0)

    def _options_of(self, connection: Connection) -> list[_Routes]:
        if connection.id not in self._options:
            self._options[connection.id] = self._find(connection, OPTIONS, ())
        return self._options[connection.id]

    def _find(self, connection: Connection, count: int, avoid: Collection[str]) -> list[_Routes]:
        found = self._protections.search(need_of(connection), self._routes, count, avoid)
        return [option.routes for option in found.cheapest]
