"""Every kind of route request on one network."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from random import Random

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network, Route
from gmplsd.topology.reach import reaches
from gmplsd.topology.routing import yuan
from gmplsd.topology.routing.algorithms import ROUTING, LeastCost, by_km
from gmplsd.topology.routing.candidates import candidates, link_risks
from gmplsd.topology.routing.costs import RiskCosts
from gmplsd.topology.routing.disjoint import DisjointSearch, unreachable
from gmplsd.topology.routing.exact import WORK_LIMIT
from gmplsd.topology.routing.graph import Graph, Weights
from gmplsd.topology.routing.greedy import GreedySearch
from gmplsd.topology.routing.groups import route_group
from gmplsd.topology.routing.metric import Additive, Reliability
from gmplsd.topology.routing.open_routes import OpenRouteSearch
from gmplsd.topology.routing.overlap import OverlapSearch, both_down
from gmplsd.topology.routing.ranking import ranked
from gmplsd.topology.routing.request import Request
from gmplsd.topology.routing.results import Found, GroupRoutes
from gmplsd.topology.routing.separation import Separation
from gmplsd.topology.services import Connection, Routing
from gmplsd.topology.spectrum import Occupancy

RULES = ("link", "node", "srlg", "node+srlg")

# A search for several routes runs hundreds of searches for one, so each gets a part of the limit.
_INNER_SEARCHES = 100
MOST_OUT_OF_REACH = 64
"""The routes that are looked through, in order of cost, for some that are within reach."""


class Router:
    """Path computation on one network, as `routing` says. No request changes the next answer.

    `avoid` is always a collection of link ids that new routes must keep off.
    """

    def __init__(
        self, network: Network, routing: Routing | None = None, work_limit: int = WORK_LIMIT
    ) -> None:
        self.network = network
        self.routing = routing = routing or Routing()
        self.algorithm = ROUTING.find(routing.algorithm)
        if routing.disjoint not in RULES:
            raise InputError(unknown("kind of disjointness", routing.disjoint, RULES))
        self._graph = Graph(network)
        self._costs = RiskCosts(network)
        self.separation = Separation(network, routing.disjoint)
        # A user's algorithm has no cost that is known here. What needs one takes the length.
        function = self.algorithm.function
        self._cost = cost = function if isinstance(function, LeastCost) else LeastCost(by_km)
        if cost.tries_subsets:
            yuan.check_size(self._costs, self.algorithm.name)
        self.weights: Mapping[str, float] = cost.weights(self._costs)
        self._additive = Additive(self._graph, self.weights)
        self._inner_limit = work_limit // _INNER_SEARCHES
        self._metric = cost.metric(self._additive, self._costs, work_limit)
        # A-1 charges for an SRLG on each of its links, so its best need not be the most reliable.
        self._true_costs = bool(cost.lengths or cost.each_srlg_once or not self._costs.srlg_count)

    def best(self, source: str, target: str, avoid: Collection[str] = ()) -> Route:
        """The best single route. Raises NoRoute."""
        return self.search(source, target, 1, avoid).routes[0]

    def disjoint(
        self, source: str, target: str, count: int = 2, avoid: Collection[str] = ()
    ) -> tuple[Route, ...]:
        """Mutually disjoint routes of least total cost, the best first. Raises NoRoute."""
        return self.search(source, target, count, avoid).routes

    def search(
        self, source: str, target: str, count: int = 1, avoid: Collection[str] = ()
    ) -> Found:
        """As `best` or `disjoint`, and whether the answer is proven the best."""
        self._check(source, target)
        if count < 1:
            raise InputError(f"cannot search for {count} routes; ask for at least one")
        if not self.algorithm.built_in:
            working, backups = self._ask(source, target, [None], [None] * (count - 1), avoid, False)
            return Found((*working, *backups), proven=False)
        if count > 1:
            routes, proven = self._disjoint.find(source, target, count, avoid)
            return Found(routes, proven and self._true_costs)
        found = self._single(source, target, avoid)
        if found is None:
            raise unreachable(source, target, avoid)
        return found

    def cheapest(
        self, source: str, target: str, weights: Weights | None = None, avoid: Collection[str] = ()
    ) -> Route | None:
        """The route of least total weight, or None. It costs one run of Dijkstra's algorithm."""
        self._check(source, target)
        return self._graph.shortest(source, target, weights or self.weights.__getitem__, avoid)

    def ranked(self, source: str, target: str, avoid: Collection[str] = ()) -> Iterator[Route]:
        """Every loopless route, the best first, each computed only when it is asked for."""
        return (found.routes[0] for found in self.ranking(source, target, avoid))

    def ranking(self, source: str, target: str, avoid: Collection[str] = ()) -> Iterator[Found]:
        """As `ranked`, and whether each route's place is proven."""
        self._check(source, target)
        if not self.algorithm.built_in:
            routes = candidates(self.algorithm, self._request(source, target, avoid))
            return (Found((route,), proven=False) for route in routes)
        ranking = ranked(self.network, self._metric, source, target, avoid)
        return (Found(routes, proven and self._true_costs) for routes, proven in ranking)

    def k_shortest(
        self, source: str, target: str, k: int | None, avoid: Collection[str] = ()
    ) -> list[Route]:
        """The `k` best routes, or as many as there are. None asks for all."""
        return list(islice(self.ranked(source, target, avoid), k))

    def for_traffic(self, source: str, target: str) -> list[Route]:
        """The routes that an ingress tries in turn: the best of those within reach."""
        network, count = self.network, self.routing.candidates
        closed = network.closed_links(target)
        ranking = islice(self.ranked(source, target, closed), count + MOST_OUT_OF_REACH)
        routes = list(islice(filter(partial(reaches, network), ranking), count))
        if routes or not network.limits_reach:
            return routes
        found = self.open_routes.find(Connection("", source, target), {}, closed)
        return [found] if found else []

    def within_reach(self, source: str, target: str, avoid: Collection[str]) -> Iterator[Route]:
        """Those of the shortest routes by km that are within reach."""
        network = self.network
        by_length = ranked(network, Additive(self._graph, by_km(network)), source, target, avoid)
        for (route,), _ in islice(by_length, MOST_OUT_OF_REACH):
            if reaches(network, route):
                yield route
            elif not network.regenerators:
                return

    def least_overlapping(self, source: str, target: str, avoid: Collection[str] = ()) -> Found:
        """The two routes least likely to be down together, disjoint or not. Raises NoRoute."""
        self._check(source, target)
        search = OverlapSearch(self._disjoint, self._costs, source, target, self._inner_limit)
        return search.find(avoid)

    def group(
        self,
        source: str,
        target: str,
        working: int | Sequence[Route | None],
        backups: int | Sequence[Route | None],
        avoid: Collection[str] = (),
    ) -> GroupRoutes:
        """An M:N group's routes. Give each side as a count or as routes, None for one to find.

        Every backup is disjoint from every working route, unless both were given. Raises NoRoute.
        """
        self._check(source, target)
        workers = [None] * working if isinstance(working, int) else working
        spares = [None] * backups if isinstance(backups, int) else backups
        if not self.algorithm.built_in:
            return self._ask(source, target, workers, spares, avoid, True)
        return route_group(self._disjoint, source, target, workers, spares, avoid)

    def risks(self, route: Route) -> frozenset[Risk]:
        """The risks of a route that a disjoint one must not share."""
        return frozenset(self.separation.risks(route))

    def shared_risks(self, first: Route, second: Route) -> list[Risk]:
        """The risks that keep two routes from being disjoint."""
        return self.separation.shared(first, second)

    def conflicts(self, route: Route) -> set[str]:
        """The links barred to a route between the same ends that must be disjoint from this one."""
        return self.separation.conflicts([route])

    def reliability(self, route: Route) -> float:
        """The share of time that all of a route's risks are whole (Yuan, equation 1)."""
        return math.exp(-self._costs.of_risks(self.network.risks_on(route)))

    def both_down(self, first: Route, second: Route) -> float:
        """The share of time that two routes are broken at once."""
        one, other = self.network.risks_on(first), self.network.risks_on(second)
        return both_down(*map(self._costs.of_risks, (one & other, one - other, other - one)))

    @cached_property
    def open_routes(self) -> OpenRouteSearch:
        """The search, by the algorithm's weights, for routes that can be lit."""
        return OpenRouteSearch(self.network, self.weights)

    @cached_property
    def _disjoint(self) -> DisjointSearch:
        metric = self._metric
        if isinstance(metric, Reliability):
            metric = replace(metric, work_limit=self._inner_limit)
        return DisjointSearch(self.separation, self._additive, metric)

    def _single(self, source: str, target: str, avoid: Collection[str]) -> Found | None:
        if self._cost.method is None:
            found = self._metric.find(source, target, avoid)
            return found and Found(found.routes, found.proven and self._true_costs)
        route = self._cost.method(self._graph, self._costs, source, target, avoid)
        proven = self._cost.tries_subsets or not self._costs.srlg_count
        return None if route is None else Found((route,), proven)

    def _request(self, source: str, target: str, avoid: Collection[str]) -> Request:
        """A request on an empty network."""
        connection, stream = Connection("", source, target), Random(f"{source}>{target}")
        request = Request(connection, "working", self.network, {}, stream, link_risks(avoid))
        return request._replace(candidates=self.routing.candidates)

    def _ask(
        self,
        source: str,
        target: str,
        working: Sequence[Route | None],
        backups: Sequence[Route | None],
        avoid: Collection[str],
        overlap: bool,
    ) -> GroupRoutes:
        """Routes from a user's algorithm."""
        request = self._request(source, target, avoid)
        search = GreedySearch(self.algorithm, self.separation, _unlit, overlap)
        sides = search.group(
            [(request, route) for route in working],
            [(request._replace(role="backup"), route) for route in backups],
        )
        return GroupRoutes(*(tuple(path.route for path in side) for side in sides))

    def _check(self, source: str, target: str) -> None:
        for node in (source, target):
            if node not in self.network.nodes:
                raise InputError(unknown("node", node, self.network.nodes))
        if source == target:
            raise InputError(f"a route needs two different ends, and both are {source!r}")


def _unlit(route: Route, busy: Occupancy, request: Request) -> Lightpath:
    return Lightpath(route, (0,) * len(route))
