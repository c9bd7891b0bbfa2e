"""Optical reach: whether a route can be lit, how wide its lightpath is, and where it regenerates.

A transparent stretch runs from one transmitter or regenerator to the next. A lightpath has one
modulation throughout: the one with the most bits that reaches when every regenerator on its route
may be used. It then uses as few of them as it can.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.modulation import DEFAULT_RATE, FlexibleGrid
from gmplsd.topology.network import Network, Route

_ROUNDING_KM = 1e-6  # Lengths that add up to the reach exactly may be a little over it.


class Mode(NamedTuple):
    """One way to send a rate: its width in slots or wavelengths, and its reach in km."""

    width: int
    reach: float
    modulation: str | None = None


def modes(network: Network, rate: float | None = None) -> tuple[Mode, ...]:
    """The ways to send a rate, the most bits first. A fixed grid has one."""
    return _modes(network.flexible, network.reach, rate or DEFAULT_RATE)


def mode_on(network: Network, route: Route, rate: float | None = None) -> Mode | None:
    """The best mode that reaches along a route, if any does."""
    stretch = longest_stretch(network, route)
    return next((mode for mode in modes(network, rate) if stretch <= mode.reach), None)


def reaches(network: Network, route: Route) -> bool:
    """Whether anything reaches along a route."""
    return not network.limits_reach or mode_on(network, route) is not None


def longest_reach(network: Network) -> float:
    """The longest stretch that anything can cross."""
    return max(mode.reach for mode in modes(network))


def carries(network: Network, path: Lightpath, rate: float | None) -> bool:
    """Whether a lightpath is wide enough for a rate."""
    mode = mode_on(network, path.route, rate)
    return mode is not None and mode.width <= path.width


def longest_stretch(network: Network, route: Route) -> float:
    """The km of a route's longest transparent stretch, were all its regenerators used."""
    return max(km for km, _ in _stretches(network, route))


def regenerators_on(network: Network, route: Route) -> tuple[str, ...]:
    """The fewest nodes at which a lightpath on this route regenerates, each as late as it can."""
    mode = mode_on(network, route) if network.regenerators else None
    if mode is None:
        return ()
    used, travelled, last = [], 0.0, ""
    for km, end in _stretches(network, route):
        if travelled + km > mode.reach:
            used.append(last)
            travelled = 0.0
        travelled, last = travelled + km, end
    return tuple(used)


def _stretches(network: Network, route: Route) -> Iterator[tuple[float, str]]:
    """The km from each regenerator to the next, with that one. The last has no name."""
    km, regenerators = 0.0, network.regenerators
    for link, following in pairwise(route):
        km += network.links[link].km
        if regenerators and (node := network.junction(link, following)) in regenerators:
            yield km, node
            km = 0.0
    yield km + network.km(route[-1:]), ""


@lru_cache(maxsize=4096)
def _modes(grid: FlexibleGrid | None, reach: float | None, rate: float) -> tuple[Mode, ...]:
    def limit(km: float | None) -> float:
        return math.inf if km is None else km + _ROUNDING_KM

    if grid is None:
        return (Mode(1, limit(reach)),)
    best_first = sorted(grid.modulations, key=lambda each: (-each.bits, -limit(each.reach)))
    return tuple(Mode(grid.width(rate, each), limit(each.reach), each.name) for each in best_first)
