"""Wavelength assignment. A set of wavelengths is an int, with bit w set for wavelength w."""

from collections.abc import Container, Iterable, Mapping
from random import Random

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Network, Route
from gmplsd.topology.routing.separation import junction

POLICIES = ("first-fit", "random", "most-used")

Busy = Mapping[str, int]
"""By link, the wavelengths that are taken. A link that is left out is idle."""


class Assigner:
    """Chooses wavelengths by one policy. It keeps no record: the caller marks what it takes."""

    def __init__(
        self, network: Network, policy: str = "first-fit", rng: Random | None = None
    ) -> None:
        if policy not in POLICIES:
            raise InputError(unknown("wavelength assignment", policy, POLICIES))
        self._network = network
        self._policy = policy
        self._rng = rng or Random(1)
        self._all = (1 << network.wavelengths) - 1
        self._converters = {node.id for node in network.nodes.values() if node.converter}

    def assign(self, route: Route, busy: Busy) -> tuple[int, ...] | None:
        """A wavelength for each link, changing only at converters; None if the route is blocked."""
        wavelengths: tuple[int, ...] = ()
        for segment in self.segments(route):
            free = self.free(segment, busy)
            if not free:
                return None
            wavelengths += (self.pick(free, busy),) * len(segment)
        return wavelengths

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

    def free(self, links: Iterable[str], busy: Busy) -> int:
        """The wavelengths that are free on all of these links."""
        taken = 0
        for link in links:
            taken |= busy.get(link, 0)
        return self._all & ~taken

    def pick(self, free: int, busy: Busy) -> int:
        """One wavelength of a set that is not empty."""
        if self._policy == "random":
            for _ in range(self._rng.randrange(free.bit_count())):
                free &= free - 1
        elif self._policy == "most-used":
            free = _most_used(free, busy.values())
        return (free & -free).bit_length() - 1


def free_lightpath(
    network: Network, source: str, target: str, busy: Busy, avoid: Container[str] = ()
) -> Lightpath | None:
    """Some lightpath on free wavelengths, by a breadth-first search of all of them at once."""
    everything = (1 << network.wavelengths) - 1
    reached = {source: everything}
    # A node, the wavelengths that may leave it, and each link so far with those that cross it
    queue: list[tuple[str, int, tuple[tuple[str, int], ...]]] = [(source, everything, ())]
    for node, leaving, hops in queue:
        if node == target:
            return _last_fit(hops)
        for link in network.links_at[node]:
            far = link.other(node)
            crossing = leaving & ~busy.get(link.id, 0) & ~reached.get(far, 0)
            if not crossing or link.id in avoid:
                continue
            if far not in network.nodes_on(source, (each for each, _ in hops)):
                onward = everything if network.nodes[far].converter else crossing
                reached[far] = reached.get(far, 0) | onward
                queue.append((far, onward, (*hops, (link.id, crossing))))
    return None


def _last_fit(hops: tuple[tuple[str, int], ...]) -> Lightpath:
    """From the far end back, keep a wavelength for as long as it is free."""
    wavelengths, chosen = [], 0
    for _, crossing in reversed(hops):
        if not chosen & crossing:
            chosen = 1 << crossing.bit_length() - 1
        wavelengths.append(chosen.bit_length() - 1)
    return Lightpath(tuple(link for link, _ in hops), tuple(reversed(wavelengths)))


def _most_used(free: int, masks: Iterable[int]) -> int:
    """Those of `free` that are set in the most masks.

    All wavelengths are counted at once: `digits[k]` holds bit k of each one's count.
    """
    digits: list[int] = []
    for mask in masks:
        carry = mask & free
        for place, digit in enumerate(digits):
            if not carry:
                break
            digits[place], carry = digit ^ carry, digit & carry
        if carry:
            digits.append(carry)
    for digit in reversed(digits):
        free = free & digit or free
    return free
