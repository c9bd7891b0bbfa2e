"""Wavelength assignment along a route."""

import reprlib
from collections.abc import Container, Iterable
from contextlib import suppress
from random import Random
from typing import SupportsIndex

from gmplsd.topology.fibres import along
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network, Route
from gmplsd.topology.routing.assignments import ASSIGNMENT
from gmplsd.topology.routing.request import Request
from gmplsd.topology.routing.separation import junction
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths, ascending, grid, highest, only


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
        """A wavelength for each link, changing only at converters; None if the route is blocked."""
        wavelengths: tuple[int, ...] = ()
        if request and request.connection.one_way:
            busy = along(busy, self._network, request.source, route)
        for segment in self.segments(route):
            free = self.free(segment, busy)
            if not free:
                return None
            wavelengths += (self.pick(free, busy, request, segment),) * len(segment)
        return wavelengths

    def light(self, route: Route, busy: Occupancy, request: Request) -> Lightpath | None:
        """As `assign`, with the route."""
        wavelengths = self.assign(route, busy, request)
        return None if wavelengths is None else Lightpath(route, wavelengths)

    def segments(self, route: Route) -> list[Route]:
        """A route cut at its converters, into the parts that must each keep one wavelength."""
        if not self._converters:
            return [route]
        segments, start = [], 0
        for index in range(1, len(route)):
            if junction(self._network, route[index - 1], route[index]) in self._converters:
                segments.append(route[start:index])
                start = index
        return [*segments, route[start:]]

    def free(self, links: Iterable[str], busy: Occupancy) -> Wavelengths:
        """The wavelengths that are free on all of these links."""
        taken = EMPTY
        for link in links:
            taken |= busy.get(link, EMPTY)
        return self._all & ~taken

    def pick(
        self, free: Wavelengths, busy: Occupancy, request: Request | None = None, links: Route = ()
    ) -> int:
        """One wavelength of a set that is not empty, for these links."""
        request = (request or self._anonymous)._replace(busy=busy, links=links)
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


_Hops = tuple[tuple[str, Wavelengths], ...]
"""Each link so far, with the wavelengths that cross it."""


def free_lightpath(
    network: Network, source: str, target: str, busy: Occupancy, avoid: Container[str] = ()
) -> Lightpath | None:
    """Some lightpath on free wavelengths, by a breadth-first search of all of them at once."""
    everything = grid(network.wavelengths)
    reached = {source: everything}
    # A node, the wavelengths that may leave it, and the way there
    queue: list[tuple[str, Wavelengths, _Hops]] = [(source, everything, ())]
    for node, leaving, hops in queue:
        if node == target:
            return _last_fit(hops)
        visited = network.nodes_on(source, [link for link, _ in hops])
        for link in network.links_at[node]:
            far = link.other(node)
            crossing = leaving & ~busy.get(link.id, EMPTY) & ~reached.get(far, EMPTY)
            if not crossing or link.id in avoid:
                continue
            if far not in visited:
                onward = everything if network.nodes[far].converter else crossing
                reached[far] = reached.get(far, EMPTY) | onward
                queue.append((far, onward, (*hops, (link.id, crossing))))
    return None


def _last_fit(hops: _Hops) -> Lightpath:
    """From the far end back, keep a wavelength for as long as it is free."""
    wavelengths: list[int] = []
    for _, crossing in reversed(hops):
        keep = wavelengths and crossing & only(wavelengths[-1])
        wavelengths.append(wavelengths[-1] if keep else highest(crossing))
    return Lightpath(tuple(link for link, _ in hops), tuple(reversed(wavelengths)))
