"""Working and backup lightpaths from a user's algorithm, which is asked for one at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.plugins.registry import Algorithm
from gmplsd.topology.routing.algorithms import RoutingAlgorithm
from gmplsd.topology.routing.candidates import candidates
from gmplsd.topology.routing.request import Request
from gmplsd.topology.routing.results import NoRoute
from gmplsd.topology.routing.separation import Separation
from gmplsd.topology.routing.wavelengths import wanted_of_a_route, why_unlit
from gmplsd.topology.spectrum import Occupancy, with_channels

WORKING_TRIES = 32
"""Working routes that may leave no backup, before a request is refused."""

Slot = tuple[Request, Route | None]
"""A lightpath that is wanted, and its route if that is given."""


@dataclass(frozen=True, slots=True)
class GreedySearch:
    """A search that takes the first of the algorithm's routes that `light` can give wavelengths."""

    algorithm: Algorithm[RoutingAlgorithm]
    separation: Separation
    light: Callable[[Route, Occupancy, Request], Lightpath | None]
    overlap: bool = True
    """Whether two backups, or two working routes, may share risks where nothing else is found."""

    def group(
        self, working: Sequence[Slot], backups: Sequence[Slot]
    ) -> tuple[list[Lightpath], list[Lightpath]]:
        """Working lightpaths, and backups disjoint from each of them.

        The first working route comes first and the backups next, so that the others cannot block
        them. Raises NoRoute.
        """
        (request, route), others = working[0], working[1:]
        given = [route for _, route in others if route]
        spares = [route for _, route in backups if route]
        failure = None
        for first in islice(self.each(request, route, spares, given), WORKING_TRIES):
            try:
                busy = with_channels(request.busy, first.channels)
                found = self.fill(backups, busy, [first.route, *given])
                busy = with_channels(busy, (at for path in found for at in path.channels))
                clear_of = [path.route for path in found]
                return [first, *self.fill(others, busy, clear_of, [first.route])], found
            except NoRoute as refusal:
                failure = failure or refusal
        raise failure or self.refusal(request, route, spares)

    def fill(
        self,
        slots: Sequence[Slot],
        busy: Occupancy,
        opposite: Sequence[Route],
        beside: Sequence[Route] = (),
    ) -> list[Lightpath]:
        """A lightpath for each slot, clear of `opposite` and, if it can be, of the others."""
        paths: dict[int, Lightpath] = {}
        # Given routes cannot move, so they choose their wavelengths first.
        for index in sorted(range(len(slots)), key=lambda index: slots[index][1] is None):
            request, route = slots[index]
            same_side = [*beside, *(path.route for path in paths.values())]
            path = next(self.each(request._replace(busy=busy), route, opposite, same_side), None)
            if path is None:
                raise self.refusal(request, route, opposite)
            paths[index], busy = path, with_channels(busy, path.channels)
        return [paths[index] for index in sorted(paths)]

    def each(
        self,
        request: Request,
        given: Route | None,
        opposite: Sequence[Route] = (),
        same_side: Sequence[Route] = (),
    ) -> Iterator[Lightpath]:
        """The lightpaths that could meet a request, the best first."""
        apart = [[*opposite, *same_side], *([opposite] if same_side and self.overlap else [])]
        for routes in apart[:1] if given else apart:
            asked = request._replace(avoid=request.avoid | self._risks(routes))
            for route in [given] if given else candidates(self.algorithm, asked):
                if path := self.light(route, asked.busy, asked):
                    yield path

    def refusal(self, request: Request, given: Route | None, opposite: Sequence[Route]) -> NoRoute:
        """Why a request was not met."""
        if given:
            return why_unlit(given, request, given=True)
        what = "backup route" if request.role == "backup" else "route"
        disjoint = f"{self.separation.name} " if opposite else ""
        return NoRoute(
            f"the routing algorithm {self.algorithm.name!r} gave no {disjoint}{what} between "
            f"{request.source} and {request.target} {wanted_of_a_route(request.network)}"
        )

    def _risks(self, routes: Iterable[Route]) -> set[Risk]:
        return {risk for route in routes for risk in self.separation.risks(route)}
