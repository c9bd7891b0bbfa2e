"""Routes and wavelengths, as an ingress computes them from its view of the network."""

from collections.abc import Collection, Iterable
from itertools import islice

from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.routing.wavelengths import Assigner
from gmplsd.topology.signalling_limits import fits_a_path


class Pathfinder:
    """The view lags by the flooding delay, except for this node's own links."""

    def __init__(self, signaller: Signaller) -> None:
        self._context = context = signaller.context
        self._used = signaller.table.used
        self._own_failed = signaller.notifier.failed
        network, self._routing = context.domain.network, context.domain.services.routing
        self._assigner = Assigner(network, self._routing.assignment, context.stream)
        self._scatterer = Assigner(network, "random", context.stream)
        self._shortest: dict[str, list[Route]] = {}

    def failed_links(self) -> set[str]:
        """The links that are known to be broken."""
        self._context.view.catch_up(self._context.now)
        return self._own_failed | self._context.view.failed.keys()

    def among_shortest(self, target: str, *, retry: bool) -> Lightpath | None:
        """The first of a fixed list of routes that is whole and has a wavelength."""
        if target not in self._shortest:
            router, count = self._context.domain.router, self._routing.candidates
            self._shortest[target] = router.k_shortest(self._context.node, target, count)
        failed = self.failed_links()
        return self._first(filter(failed.isdisjoint, self._shortest[target]), retry)

    def around(self, target: str, avoid: Collection[str], *, retry: bool) -> Lightpath | None:
        """The best route that is left, with every broken or full link taken away."""
        context, links = self._context, self._context.domain.network.links
        barred = self.failed_links() | set(avoid)
        busy = self._busy(links)
        barred.update(link for link in links if not self._assigner.free((link,), busy))
        routes = context.domain.router.ranked(context.node, target, barred)
        return self._first(islice(routes, self._routing.candidates), retry) or self._by_wavelength(
            target, barred, busy
        )

    def has_spare(self, route: Route) -> bool:
        """Whether a span detour seems whole, with a wavelength left in each link's pool."""
        view = self._context.view
        return self.failed_links().isdisjoint(route) and all(
            view.spare.get(link, 0) & ~self._used.get(link, view.busy.get(link, 0))
            for link in route
        )

    def _first(self, routes: Iterable[Route], retry: bool) -> Lightpath | None:
        """Rivals that have collided pick at random, or they would collide again."""
        assigner = self._scatterer if retry else self._assigner
        for route in routes:
            everywhere = self._routing.assignment == "most-used"
            busy = self._busy(self._context.domain.network.links if everywhere else route)
            wavelengths = assigner.assign(route, busy)
            if wavelengths and fits_a_path(Lightpath(route, wavelengths)):
                return Lightpath(route, wavelengths)
        return None

    def _by_wavelength(
        self, target: str, barred: set[str], busy: dict[str, int]
    ) -> Lightpath | None:
        """The last resort: any route on which one wavelength is free throughout."""
        domain = self._context.domain
        if domain.router.cheapest(self._context.node, target, avoid=barred) is None:
            return None
        for wavelength in range(domain.network.wavelengths):
            taken = {link for link, mask in busy.items() if mask >> wavelength & 1}
            route = domain.router.cheapest(self._context.node, target, avoid=barred | taken)
            if route and fits_a_path(Lightpath(route, ())):
                return Lightpath(route, (wavelength,) * len(route))
        return None

    def _busy(self, links: Iterable[str]) -> dict[str, int]:
        view, own = self._context.view, self._used
        return {
            link: view.planned.get(link, 0) | (own[link] if link in own else view.busy.get(link, 0))
            for link in links
        }
