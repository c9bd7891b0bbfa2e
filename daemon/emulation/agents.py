"""The host of the node cores."""

from collections.abc import Callable, Mapping
from typing import Any

from gmplsd.daemon.emulation.clock import Clock
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.effects import Effect
from gmplsd.protocol.interface.inputs import Input
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.node import Node

Views = Mapping[str, TeView]
"""Each emulated node's view."""
Perform = Callable[[str, list[Effect]], None]
"""Carries out the effects of a node."""
Performers = dict[type, Callable[[str, Any], None]]
"""For each type of effect, the function that carries it out for a node."""


class Agents:
    """The nodes' controllers, called directly. A subclass may host them in tasks or processes."""

    def __init__(self, domain: Domain, views: Views, clock: Clock, perform: Perform) -> None:
        self.domain = domain
        self.views = views
        self.clock = clock
        self.perform = perform
        self.epochs = dict.fromkeys(domain.network.nodes, 0)
        """How many times each controller has started."""
        self.nodes: dict[str, Node] = {}
        """The cores that are running."""

    def start(self, node: str) -> None:
        """Start a controller that knows nothing."""
        self.epochs[node] += 1
        self.nodes[node] = Node(node, self.domain, self.views[node], self.epochs[node])

    def stop(self, node: str) -> None:
        """Stop a controller, losing all that it knew."""
        del self.nodes[node]

    def is_running(self, node: str) -> bool:
        """Whether a controller is there to take inputs."""
        return node in self.nodes

    def is_up(self, node: str) -> bool:
        """Whether a controller is running. Another implementation's is taken to be."""
        return self.is_running(node) or node in self.domain.network.externals

    def save(self) -> dict[str, ControllerState | None]:
        """The state of each controller that is running."""
        return {node: core.save() for node, core in self.nodes.items()}

    def tell(self, node: str, item: Input) -> None:
        """Like `hand`, but a message does not cross the transport, so it cannot be lost."""
        self.hand(node, item, self.epochs[node])

    def deliver(self, node: str, item: Input) -> None:
        """Give an input to a controller later in this instant, unless it is dead by then."""
        self.clock.at(self.clock.now, self.hand, node, item, self.epochs[node])

    def hand(self, node: str, item: Input, epoch: int) -> None:
        """Have the core of this epoch take an input, if it is the one running.

        Only the clock calls this, so a core that answers later gives the same order of events.
        """
        core = self.nodes.get(node)
        if core is not None and epoch == core.epoch:
            self.perform(node, core.handle(self.clock.now, item))
