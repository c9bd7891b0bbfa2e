"""What dynamic traffic asks of the network, and the spectrum that the layout leaves it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.topology.layout import Layout
from gmplsd.topology.modulation import DEFAULT_RATE
from gmplsd.topology.network import Network
from gmplsd.topology.provisioning.allocations import allocations
from gmplsd.topology.services import Traffic
from gmplsd.topology.spectrum import EMPTY, Wavelengths, grid, wavelengths_of


class Way(NamedTuple):
    """A link, or with a `sender`, one of its fibres."""

    link: str
    sender: str | None


class Blocking(NamedTuple):
    """A model's answer: by a flow's place and a rate, the share of requests that are blocked."""

    model: str
    shares: Mapping[tuple[int, float], Bounded]
    approximate: bool = False


def rate_shares(flow: Traffic) -> dict[float, float]:
    """The share of a flow's requests that have each rate."""
    rates = flow.rates or (DEFAULT_RATE,)
    return {rate: rates.count(rate) / len(rates) for rate in rates}


class Room:
    """The spectrum that no standing connection has."""

    def __init__(self, network: Network, layout: Layout) -> None:
        self._network = network
        self._taken: defaultdict[Way, Wavelengths] = defaultdict(lambda: EMPTY)
        for each in allocations(network, layout):
            self._taken[Way(each.block[0], each.sender)] |= wavelengths_of(each.block)

    def on(self, way: Way) -> Wavelengths:
        """What is free on a fibre, or on both of a link's."""
        link, free = self._network.links[way.link], grid(self._network.wavelengths)
        for sender in (None, way.sender) if way.sender else (None, link.a, link.b):
            free &= ~self._taken[Way(link.id, sender)]
        return free
