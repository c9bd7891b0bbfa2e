"""The timing of each node's controller and switch, and what follows for the network."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from gmplsd.topology.network import Network
from gmplsd.topology.timing import UNLIMITED, Timing

_DELAYS = ("detection", "hold_off", "processing", "cross_connect", "wait_for_switch")
_LIMITS = ("messages_at_once", "cross_connects_at_once")


class Equipment(dict[str, Timing]):
    """Each node's timing: the network's, with the node's own values in their place."""

    def __init__(self, network: Network, timing: Timing) -> None:
        super().__init__((node.id, node.timing.over(timing)) for node in network.nodes.values())
        self.common = timing
        kinds = set(self.values())
        switches_queue = any(each.cross_connects_at_once < UNLIMITED for each in kinds)
        queueing = [each for each in kinds if each.messages_at_once < UNLIMITED]
        self.messages_queue = bool(queueing)
        self.has_queues = switches_queue or bool(queueing)
        self.is_plain = not (self.has_queues or timing.wait_for_switch) and kinds <= {timing}
        """Whether every node is alike, and nothing ever waits."""
        self.in_step = not switches_queue and len({each.cross_connect for each in kinds}) <= 1
        """Whether all cross-connects in the network are set in the order that they are ordered."""
        self.overtakes = any(each.queue_order == "priority" for each in queueing)
        """Whether a message can pass one of a worse class that took the same way before it."""

    def queues_at(self, nodes: Iterable[str]) -> bool:
        """Whether any of these nodes has a queue."""
        return any(getattr(self[node], limit) < UNLIMITED for node in nodes for limit in _LIMITS)

    def fastest(self) -> Timing:
        """A timing that no node beats in any respect."""
        return self._extreme(self, min, max)

    def slowest(self, nodes: Iterable[str] | None = None) -> Timing:
        """A timing that every node, or each of these, is at least as quick as."""
        return self._extreme(self if nodes is None else nodes, max, min)

    def delays(self, connections: float) -> int:
        """A generous time for the nodes to recover this many connections, travel apart."""
        slowest = self.slowest()
        fixed = slowest.detection + slowest.hold_off + slowest.cross_connect
        if self.is_plain:
            return fixed
        in_turn = 2 * slowest.cross_connect / slowest.cross_connects_at_once
        in_turn += 6 * slowest.processing / slowest.messages_at_once
        return round(fixed + 2 * len(self) * slowest.cross_connect + connections * in_turn)

    def _extreme(
        self, nodes: Iterable[str], delay: Callable[..., Any], limit: Callable[..., Any]
    ) -> Timing:
        if self.is_plain:
            return self.common
        kinds = {self[node] for node in nodes}
        delays = {name: delay(getattr(each, name) for each in kinds) for name in _DELAYS}
        limits = {name: limit(getattr(each, name) for each in kinds) for name in _LIMITS}
        return replace(self.common, **delays, **limits)
