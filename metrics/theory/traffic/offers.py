"""What dynamic traffic asks of the network, and the spectrum that the layout leaves it."""

from collections.abc import Mapping
from typing import NamedTuple

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.topology.layout import Layout
from gmplsd.topology.modulation import DEFAULT_RATE
from gmplsd.topology.network import Network
from gmplsd.topology.provisioning.allocations import taken_on_fibres
from gmplsd.topology.services import Traffic
from gmplsd.topology.spectrum import Wavelengths, grid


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
        self._taken = taken_on_fibres(network, layout)

    def on(self, way: Way) -> Wavelengths:
        """What is free on a fibre, or on both of a link's."""
        link, free = self._network.links[way.link], grid(self._network.wavelengths)
        for sender in (way.sender,) if way.sender else (link.a, link.b):
            free &= ~self._taken[link.id, sender]
        return free
