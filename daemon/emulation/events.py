"""The events that come from outside the nodes, and the log that carries all events."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any

from gmplsd.daemon.emulation.clock import Clock
from gmplsd.protocol.interface.effects import Event

Observer = Callable[[int, str | None, Event], None]
"""Takes the time, the node that reports (if a node does) and the event."""


class NetworkEvent(StrEnum):
    """Every kind of event that is not a NodeEvent."""

    CUT = "cut"  # a risk: type, fault
    REPAIRED = "repaired"  # a risk: type, fault
    CONTROL_FAULT = "control_fault"  # an impairment or a partition: fault
    CONTROL_REPAIRED = "control_repaired"
    CRASHED = "crashed"
    RESTARTED = "restarted"
    UP = "up"  # a connection, by its light; off its working path: links, wavelengths
    DOWN = "down"
    MOVED = "moved"  # its light has changed channels without a break: as for UP
    CONNECTED = "connected"
    DISCONNECTED = "disconnected"
    COMMANDED = "commanded"  # command
    COMMAND_CHANGED = "command_changed"  # command: the one now in force, or null
    ACTION_IGNORED = "action_ignored"  # a scripted action that could not apply: cause


class EventLog:
    """Passes each event to its observers, and keeps none."""

    def __init__(self, clock: Clock) -> None:
        self.observers: list[Observer] = []
        self._clock = clock

    def publish(self, node: str | None, event: Event) -> None:
        """Pass on a node's event."""
        for observer in self.observers:
            observer(self._clock.now, node, event)

    def note(self, kind: str, subject: str, **detail: Any) -> None:
        """Pass on one of our own."""
        if self.observers:
            self.publish(None, Event(kind, subject, detail))
