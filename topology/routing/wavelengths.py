"""Wavelength assignment along a route."""

import reprlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from random import Random
from typing import SupportsIndex

from gmplsd.topology.fibres import along
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network, Route
from gmplsd.topology.reach import longest_reach, longest_stretch, mode_on
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.request import Request
from gmplsd.topology.routing.results import NoLightpath, NoWavelength, OutOfReach
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import (
    EMPTY,
    Occupancy,
    Wavelengths,
    ascending,
    first_slots,
    grid,
    only,
)


class Assigner:
    """A wavelength assignment on one network. The caller marks what it takes."""

    def __init__(
        self, network: Network, policy: str = "first-fit", rng: Random | None = None
    ) -> None:
        self.algorithm = ASSIGNMENT.find(policy)
        self._network = network
        self._anonymous = Request(Connection("", "", ""), "working", network, {}, rng or Random(1))
        self._all = grid(network.wavelengths)
        self._converters = {node.id for node in network.nodes.values() if node.converter}

    def assign(
        self, route: Route, busy: Occupancy, request: Request | None = None
    ) -> tuple[int, ...] | None:
        """The wavelengths of `light`."""
        path = self.light(route, busy, request)
        return path.wavelengths if path else None

    def light(
        self, route: Route, busy: Occupancy, request: Request | None = None
    ) -> Lightpath | None:
        """A lightpath that changes wavelength only at converters.

        None if the route is blocked or out of reach.
        """
        request = request or self._anonymous
        if (width := self.width(route, request)) is None:
            return None
        if request.connection.one_way:
            busy = along(busy, self._network, request.source, route)
        return self.fit(
            route, busy, width, lambda free, segment: self.pick(free, busy, request, segment, width)
        )

    def fit(
        self, route: Route, busy: Occupancy, width: int, choose: Callable[[Wavelengths, Route], int]
    ) -> Lightpath | None:
        """A lightpath on what `choose` takes of those free on each segment; None if one is full."""
        wavelengths: tuple[int, ...] = ()
        for segment in self.segments(route):
            if not (free := self.free(segment, busy, width)):
                return None
            wavelengths += (choose(free, segment),) * len(segment)
        return Lightpath(route, wavelengths, width)

    def width(self, route: Route, request: Request) -> int | None:
        """How many adjacent wavelengths a request takes on a route; None if out of reach."""
        if not (self._network.flexible or self._network.limits_reach):
            return 1
        mode = mode_on(self._network, route, request.connection.rate)
        return mode.width if mode else None

    def segments(self, route: Route) -> list[Route]:
        """A route cut at its converters, into the parts that must each keep one wavelength."""
        if not self._converters:
            return [route]
        segments, start = [], 0
        for index in range(1, len(route)):
            if self._network.junction(route[index - 1], route[index]) in self._converters:
                segments.append(route[start:index])
                start = index
        return [*segments, route[start:]]

    def free(self, links: Iterable[str], busy: Occupancy, width: int = 1) -> Wavelengths:
        """The wavelengths from which `width` in a row are free on all of these links."""
        taken = EMPTY
        for link in links:
            taken |= busy.get(link, EMPTY)
        return first_slots(self._all & ~taken, width)

    def pick(
        self,
        free: Wavelengths,
        busy: Occupancy,
        request: Request | None = None,
        links: Route = (),
        width: int = 1,
    ) -> int:
        """One wavelength of a set that is not empty, for these links."""
        request = (request or self._anonymous)._replace(busy=busy, links=links, slots=width)
        try:
            answer = self.algorithm.function(ascending(free), request)
        except (Exception, SystemExit) as error:
            raise self.algorithm.failed(request, error) from error
        wavelength = answer if type(answer) is int else _index(answer)
        if not 0 <= wavelength < self._network.wavelengths or not free & only(wavelength):
            offered = reprlib.repr(ascending(free))
            cause = f"gave {reprlib.repr(answer)}, which is not one of the free {offered}"
            raise self.algorithm.wrong(request, cause)
        return wavelength


def _index(answer: object) -> int:
    """An integer of another type, such as numpy's, or else -1."""
    if isinstance(answer, SupportsIndex) and not isinstance(answer, bool):
        with suppress(TypeError):
            return answer.__index__()
    return -1


def why_unlit(route: Route, request: Request, *, given: bool) -> NoLightpath:
    """The refusal of a route that could not be lit."""
    network = request.network
    if (width := request.slots_on(route)) is None:
        return OutOfReach(route, given, longest_stretch(network, route), longest_reach(network))
    return NoWavelength(route, given, width if network.flexible else None)


def wanted_of_a_route(network: Network) -> str:
    """What a route needs to be lit, as the end of a sentence."""
    room = "with enough adjacent slots free" if network.flexible else "with a free wavelength"
    return f"within reach and {room}" if network.limits_reach else room
