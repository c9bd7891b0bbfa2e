"""The cheapest routes that keep a connection's promises, were it alone in the network."""

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, combinations, islice
from typing import NamedTuple

from gmplsd.daemon.design.assessment import allowed_of
from gmplsd.daemon.design.bounds import DesignBounds
from gmplsd.daemon.design.routes import Routes
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.theory.risks import Risks
from gmplsd.topology.layout import Layout, Lightpath, Placement
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.promises import in_time
from gmplsd.topology.reach import mode_on
from gmplsd.topology.routing import NoRoute, Router
from gmplsd.topology.routing.separation import Separation
from gmplsd.topology.schemes import TRAITS, with_backups
from gmplsd.topology.services import Connection, Policy

WORKING_ROUTES = 6
BACKUP_ROUTES = 6  # for each working route; both are counted by length, and again by risk

_OVERLAP_PENALTY = 1_000
_SLOW_WORK = 500  # that of a proven bound, or of a search for a disjoint pair


class Option(NamedTuple):
    """A working route and then its backups, with the cost of a channel on each of their links."""

    cost: float
    routes: tuple[Route, ...]


class Options(NamedTuple):
    """The cheapest options found, and about the least unavailability of any that was tried."""

    cheapest: list[Option]
    least: float


def need_of(connection: Connection) -> Connection:
    """What a connection asks for, less its id and its routes. Equal needs have equal options."""
    unrouted = replace(connection, id="", group=None, route=None, backups=1)
    return replace(unrouted, wavelengths=(), backup_wavelengths=())


def may_go_unprotected(need: Connection) -> bool:
    """Whether a working route alone can do. One that is promised nothing keeps its protection."""
    service = need.service
    return service.recovery_limit is None and not (
        service.availability is None and need.traits.protected
    )


def request_for(need: Connection, routes: Sequence[Route], *, shared: bool = False) -> Connection:
    """The request for a working route and its backups. A group that it needs has no id yet."""
    scheme = with_backups(len(routes) - 1, shared=shared)
    return replace(
        need_of(need),
        id=need.id,
        protection=scheme,
        group="" if TRAITS[scheme].needs_group else None,
        route=routes[0],
        backups=tuple(routes[1:]) if routes[1:] and not TRAITS[scheme].needs_group else 1,
        policy=need.policy if TRAITS[scheme].protected else Policy(),
    )


class Protections:
    """The search for options, over any part of a scenario's network."""

    def __init__(self, scenario: Scenario) -> None:
        self.network = network = scenario.network.open_to()
        self.bounds = DesignBounds(scenario)
        self.routing = scenario.services.routing
        self.separation = Separation(network, self.routing.disjoint)
        self.prices = scenario.costs.channel_prices(network)
        self.work = 0
        """A measure of the time that it has taken, which is the same on every machine."""
        risks = Risks(network)
        self.risks_on, self.broken = cache(risks.on), cache(risks.broken)
        self.all_broken = cache(risks.all_broken)
        self.keeps = cache(self._keeps)
        self._known: defaultdict[Connection, dict[Option, frozenset[str]]] = defaultdict(dict)
        lengths = {link.id: link.km for link in network.links.values()}
        exposures = {link: risks.broken(risks.on([link])) for link in lengths}
        per_km = [exposures[link] / (km or 1) for link, km in lengths.items()] or [0]
        self.measures = [lengths] if max(per_km) <= 1.05 * min(per_km) else [lengths, exposures]
        """The weights by which routes are ranked: km and, where it says more, risk."""

    def over(self, links: Collection[str]) -> Routes:
        """The routes that keep to some links."""
        chosen = {name: link for name, link in self.network.links.items() if name in links}
        return Routes(replace(self.network, links=chosen))

    def search(
        self, need: Connection, routes: Routes, count: int = 1, avoid: Collection[str] = ()
    ) -> Options:
        """Up to `count` options that keep a connection's promises, the cheapest first."""
        before, search = routes.work, _Search(self, need, routes, count, avoid)
        # Among more links a search may miss what it found among fewer, so it starts from that.
        known, usable = self._known[need], routes.network.links.keys() - avoid
        still_there = (option for option, links in known.items() if links <= usable)
        search.found = sorted(still_there, key=lambda option: option.cost)[:count]
        search.run()
        known |= {option: frozenset(chain(*option.routes)) for option in search.found}
        self.work += routes.work - before + len(known)
        return Options(search.found, search.least)

    def cost(self, need: Connection, route: Route) -> float:
        """The cost of one lightpath; infinite if it is out of reach."""
        price = sum(map(self.prices.__getitem__, route))
        if not (self.network.flexible or self.network.limits_reach):
            return price
        mode = mode_on(self.network, route, need.rate)
        return price * mode.width if mode else math.inf

    def placement(self, need: Connection, routes: Sequence[Route]) -> Placement:
        """Some routes as a connection with backups of its own, on made-up wavelengths."""
        paths = [Lightpath(route, (place,) * len(route)) for place, route in enumerate(routes)]
        return Placement(request_for(need, routes), paths[0], tuple(paths[1:]))

    def _keeps(self, need: Connection, routes: tuple[Route, ...]) -> bool:
        self.work += _SLOW_WORK
        placement = self.placement(need, routes)
        if not in_time(self.bounds, placement):
            return False
        layout = Layout({need.id: placement})
        return self.bounds.unavailability(layout, [need.id])[need.id] <= allowed_of(need)


class _Search:
    """One search: for each of the best working routes, sets of up to three backups."""

    def __init__(
        self,
        protections: Protections,
        need: Connection,
        routes: Routes,
        count: int,
        avoid: Collection[str],
    ) -> None:
        self._protections, self._need, self._routes = protections, need, routes
        self._count, self._avoid = count, avoid
        self._allowed = allowed_of(need)
        self._cost = cache(partial(protections.cost, need))
        self._in_order = partial(routes.in_order, need.source, need.target)
        self._has_backup = False
        self.found: list[Option] = []
        self.least = 1.0

    def run(self) -> None:
        tried: set[Route] = set()
        for weights in self._protections.measures:
            for working in islice(self._in_order(weights, self._avoid), WORKING_ROUTES):
                if self._is_too_dear(working):
                    break
                if working not in tried:
                    tried.add(working)
                    self._protect(working)
        if len(tried) >= WORKING_ROUTES and not (self.found or self._has_backup):
            self._escape_trap()

    def _escape_trap(self) -> None:
        """Each of the best routes may leave no room for a backup, though a pair exists."""
        protections, need = self._protections, self._need
        protections.work += _SLOW_WORK
        router = Router(self._routes.network, replace(protections.routing, algorithm="km"))
        with suppress(NoRoute):
            for working in router.disjoint(need.source, need.target, 2, self._avoid):
                self._protect(working)

    def _protect(self, working: Route) -> None:
        protections = self._protections
        if may_go_unprotected(self._need) and self._offer(working) <= self._allowed:
            return
        if self._need.one_way or self._is_too_dear(working):
            return
        barred = protections.separation.conflicts([working]).union(self._avoid)
        rankings = [self._in_order(weights, barred) for weights in protections.measures]
        if (shortest := next(rankings[0], None)) is None:
            return
        self._has_backup = True
        self._offer(working, shortest)
        if self._is_too_dear(working, shortest):
            return
        pool = [shortest, *chain(*(islice(each, BACKUP_ROUTES) for each in rankings))]
        pool = list(dict.fromkeys([*pool, *self._partners(shortest, barred)]))
        for backup in pool[1:]:
            self._offer(working, backup)
        if self._is_too_dear(working, shortest, shortest):
            return
        pairs = sorted((self._offer(working, *pair), pair) for pair in combinations(pool, 2))
        if pairs and pairs[0][0] > self._allowed:
            for third in pool:
                if third not in pairs[0][1]:
                    self._offer(working, *pairs[0][1], third)

    def _partners(self, backup: Route, barred: Collection[str]) -> Iterator[Route]:
        """Two more backups, each of which overlaps those before it as little as it can."""
        protections, weights = self._protections, dict(self._protections.measures[-1])
        for _ in range(2):
            for link in protections.separation.conflicts([backup]):
                weights[link] *= _OVERLAP_PENALTY
            yield (backup := next(self._in_order(weights, barred), backup))

    def _is_too_dear(self, *routes: Route) -> bool:
        ceiling = self.found[-1].cost if len(self.found) == self._count else math.inf
        return math.fsum(map(self._cost, routes)) >= ceiling

    def _offer(self, *routes: Route) -> float:
        """Keep these routes if they are good and cheap. Returns their unavailability, or 1."""
        protections = self._protections
        protections.work += 10
        if self._is_too_dear(*routes):
            return 1.0
        masks = tuple(map(protections.risks_on, routes))
        # Failures are positively associated, so a product is a lower bound (Harris's inequality).
        down = protections.broken(masks[0]) * self._all_broken(masks[1:])
        if down <= self._allowed:
            down = protections.all_broken(masks)
        self.least = min(self.least, down)
        option = Option(math.fsum(map(self._cost, routes)), routes)
        if (
            down <= self._allowed
            and option not in self.found
            and protections.keeps(self._need, routes)
        ):
            # Of equal costs the first stays first, as it has the shorter working route.
            insort(self.found, option, key=lambda each: each.cost)
            del self.found[self._count :]
        return down

    def _all_broken(self, backups: tuple[int, ...]) -> float:
        broken = self._protections.broken
        if len(backups) != 2:
            return self._protections.all_broken(backups)
        one, other = backups  # the commonest case, in closed form
        both = broken(one & other)
        return both + (1 - both) * broken(one & ~other) * broken(other & ~one)
