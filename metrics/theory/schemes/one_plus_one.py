"""The model of 1+1 protection: as 1:1, but only the receivers switch (RFC 4872 §6)."""

from gmplsd.metrics.theory.schemes.base import Scheme
from gmplsd.metrics.theory.schemes.timing import PathTiming
from gmplsd.topology.network import Network, Route
from gmplsd.topology.timing import Timing


class BridgedTiming(PathTiming):
    """The timing of a switch onto a backup that already carries the signal."""

    def signalling(self, network: Network, route: Route, timing: Timing) -> int:
        """Nobody waits for the answer."""
        return timing.message(network.km(route))


class OnePlusOne(Scheme):
    """The model of a connection that is bridged onto a backup of its own."""

    timing = BridgedTiming()
