"""The events that come from outside the nodes, and the log that carries all events."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gmplsd.daemon.emulation.clock import Clock
from gmplsd.protocol.interface.events import Event
from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.network import Route

Observer = Callable[[int, str | None, Event], None]
"""Takes the time, the node that reports (if a node does) and the event."""


@dataclass(slots=True)
class Cut(Event):
    """A fault has struck a risk of this `type`."""

    kind = "cut"
    type: str
    fault: int


@dataclass(slots=True)
class Repaired(Event):
    """A risk that a fault struck is whole again."""

    kind = "repaired"
    type: str
    fault: int


@dataclass(slots=True)
class ControlFault(Event):
    """An impairment or a partition of the control channel has begun."""

    kind = "control_fault"
    fault: int


@dataclass(slots=True)
class ControlRepaired(Event):
    """An impairment or a partition has ended."""

    kind = "control_repaired"
    fault: int


@dataclass(slots=True)
class Crashed(Event):
    """A node's controller has stopped."""

    kind = "crashed"


@dataclass(slots=True)
class Restarted(Event):
    """A node's controller has started again."""

    kind = "restarted"


@dataclass(slots=True)
class Connected(Event):
    """A connection has been provisioned while the network runs."""

    kind = "connected"


@dataclass(slots=True)
class Disconnected(Event):
    """A connection has been torn down."""

    kind = "disconnected"


@dataclass(slots=True)
class ExternalConnected(Event):
    """A lightpath that an external node asked for has been cross-connected."""

    kind = "external_connected"


@dataclass(slots=True)
class ExternalDisconnected(Event):
    """Such a lightpath has been torn down."""

    kind = "external_disconnected"


@dataclass(slots=True)
class Commanded(Event):
    """An operator has given a command to a connection or a group."""

    kind = "commanded"
    command: Command


@dataclass(slots=True)
class CommandChanged(Event):
    """The command in force at a head end is now this one, or none."""

    kind = "command_changed"
    command: Command | None


@dataclass(slots=True)
class ActionIgnored(Event):
    """A scripted action could not apply."""

    kind = "action_ignored"
    cause: str


@dataclass(slots=True)
class LightEvent(Event):
    """A change in a connection's light. Off its working path, it has the channels that it uses."""

    links: Route = ()
    wavelengths: tuple[int, ...] = ()
    slots: tuple[int, ...] = ()
    """On a flexible grid, its width on each of the links."""

    @property
    def detail(self) -> dict[str, Any]:
        fields = {"links": self.links, "wavelengths": self.wavelengths, "slots": self.slots}
        return {name: value for name, value in fields.items() if value}


@dataclass(slots=True)
class Up(LightEvent):
    """A connection's light has come."""

    kind = "up"


@dataclass(slots=True)
class Down(LightEvent):
    """A connection's light has gone."""

    kind = "down"


@dataclass(slots=True)
class Moved(LightEvent):
    """A connection's light has changed channels without a break."""

    kind = "moved"


class EventLog:
    """The stream of all events. It passes each to its observers, and keeps none."""

    def __init__(self, clock: Clock) -> None:
        self.observers: list[Observer] = []
        self._clock = clock

    def publish(self, node: str | None, event: Event) -> None:
        """Pass on a node's event."""
        for observer in self.observers:
            observer(self._clock.now, node, event)

    def note(self, event: Event) -> None:
        """Pass on an event that no node reports."""
        self.publish(None, event)
