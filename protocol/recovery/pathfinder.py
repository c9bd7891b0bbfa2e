"""Routes and wavelengths, as an ingress computes them from its view of the network."""

from collections.abc import Collection, Iterable
from itertools import chain, filterfalse, islice
from typing import Any

from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.routing.candidates import candidates, link_risks
from gmplsd.topology.routing.plugins import routed_by_plugin
from gmplsd.topology.routing.request import Request, Role
from gmplsd.topology.routing.wavelengths import Assigner
from gmplsd.topology.services import Connection
from gmplsd.topology.signalling_limits import fits_a_path
from gmplsd.topology.spectrum import EMPTY, ascending, grid, only


class Pathfinder:
    """An ingress's path computation. Its view lags behind the network, but for its own links."""

    def __init__(self, signaller: Signaller) -> None:
        self._context = context = signaller.context
        self._network, self._routing = context.domain.network, context.domain.services.routing
        self._own_failed = signaller.notifier.failed
        self._busy = signaller.table.known
        self._assigner = Assigner(self._network, self._routing.assignment, context.stream)
        self._shortest: dict[str, list[Route]] = {}

    def working(
        self, connection: Connection, *, retry: bool, silent: Collection[Route] = ()
    ) -> Lightpath | None:
        """For dynamic traffic: the first of a fixed list of routes that is whole and has room.

        It passes over the `silent` ones, whose Paths have had no answer.
        """
        request = self._request(connection, "working", retry)
        routes = self._routes_for(request)
        return self._first(filterfalse(silent.__contains__, routes) if silent else routes, request)

    def detour(
        self, connection: Connection, avoid: Collection[str], *, retry: bool
    ) -> Lightpath | None:
        """The best route that is left, with every broken or full link taken away."""
        context, target = self._context, connection.target
        excluded = self.failed_links() | set(avoid) | self._network.closed_links()
        busy = self._busy.copy()
        full = grid(self._network.wavelengths)
        excluded.update([link for link, taken in busy.items() if taken == full])
        ranked = context.domain.router.ranked(context.node, target, excluded)
        request = self._request(connection, "detour", retry)._replace(busy=busy)
        found = self._first(islice(ranked, self._routing.candidates), request)
        return found or self._last_resort(excluded, request)

    def shortage(self, connection: Connection) -> str:
        """Why `working` finds nothing."""
        network, router = self._network, self._context.domain.router
        closed = network.closed_links(connection.target)
        joined = network.limits_reach and router.cheapest(connection.source, connection.target)
        if joined and not router.open_routes.find(connection, {}, closed):
            return "no route is within reach"
        room = "enough adjacent slots" if network.flexible else "a free wavelength"
        return f"no route has {room}"

    def has_spare(self, route: Route) -> bool:
        """Whether a span detour seems whole, with a wavelength left in each link's pool."""
        spare = self._context.view.spare
        return self.failed_links().isdisjoint(route) and all(
            spare.get(link, EMPTY) & ~self._busy.signalled(link) for link in route
        )

    def listing(self) -> list[dict[str, Any]]:
        """Each link as it would now be routed over, as JSON data."""
        failed, free = self.failed_links(), self._assigner.free
        return [
            {"id": link, "up": link not in failed, "free": ascending(free((link,), self._busy))}
            for link in self._network.links
        ]

    def failed_links(self) -> set[str]:
        """Those that this node holds to be broken."""
        links = self._context.view.links
        links.catch_up(self._context.now)
        return self._own_failed | links.failed.keys()

    def _routes_for(self, request: Request) -> Iterable[Route]:
        target = request.target
        if target not in self._shortest:
            self._shortest[target] = self._context.domain.router.for_traffic(request.source, target)
        return filter(self.failed_links().isdisjoint, self._shortest[target])

    def _request(self, connection: Connection, role: Role, retry: bool) -> Request:
        stream, count = self._context.stream, self._routing.candidates
        busy = self._busy.by_fibre if connection.one_way else self._busy
        return Request(connection, role, self._network, busy, stream, retry=retry, candidates=count)

    def _first(self, routes: Iterable[Route], request: Request) -> Lightpath | None:
        """The first route that has a wavelength."""
        for route in routes:
            lightpath = self._assigner.light(route, request.busy, request)
            if lightpath and fits_a_path(self._network, lightpath):
                return lightpath
        return None

    def _last_resort(self, excluded: set[str], request: Request) -> Lightpath | None:
        """Any route that can be lit. Unless length matters, the lowest wavelength decides which."""
        router, busy = self._context.domain.router, request.busy
        source, target = request.source, request.target
        if self._network.flexible or self._network.limits_reach:
            route = router.open_routes.find(request.connection, busy, excluded)
            return self._first([route] if route else [], request)
        if router.cheapest(source, target, avoid=excluded) is None:
            return None
        for wavelength in range(self._network.wavelengths):
            wanted = only(wavelength)
            taken = {link for link, wavelengths in busy.items() if wavelengths & wanted}
            route = router.cheapest(source, target, avoid=excluded | taken)
            if route and fits_a_path(self._network, Lightpath(route, ())):
                if self._assigner.algorithm.built_in:
                    return Lightpath(route, (wavelength,) * len(route))
                return self._first([route], request)  # A user's assignment is always asked.
        return None


class PluginPathfinder(Pathfinder):
    """Path computation by a user's routing algorithm. No route is used that it did not give."""

    _last_detour: tuple[object, Route] | None = None

    def detour(
        self, connection: Connection, avoid: Collection[str], *, retry: bool
    ) -> Lightpath | None:
        excluded = self.failed_links() | set(avoid) | self._network.closed_links()
        request = self._request(connection, "detour", retry)
        routes = self._ask(request, excluded)
        # A head end asks whether there is a route, and then for the route. It would never stop
        # asking an algorithm that said yes and no by turns.
        question = connection.id, self._context.now, excluded, retry
        if self._last_detour and self._last_detour[0] == question:
            routes = chain([self._last_detour[1]], routes)
        found = self._first(routes, request)
        self._last_detour = (question, found.route) if found else None
        return found

    def _routes_for(self, request: Request) -> Iterable[Route]:
        return self._ask(request, self.failed_links() | self._network.closed_links(request.target))

    def _ask(self, request: Request, excluded: set[str]) -> Iterable[Route]:
        algorithm = self._context.domain.router.algorithm
        return candidates(algorithm, request._replace(avoid=link_risks(excluded)))


def pathfinder_for(signaller: Signaller) -> Pathfinder:
    """The path computation that the scenario's routing algorithm needs."""
    by_plugin = routed_by_plugin(signaller.context.domain.services.routing)
    return PluginPathfinder(signaller) if by_plugin else Pathfinder(signaller)
