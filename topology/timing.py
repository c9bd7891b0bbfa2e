"""Units of time, and how long the equipment takes. All times are integer nanoseconds."""

from dataclasses import dataclass, fields, replace
from typing import Literal

MICROSECOND = 1_000
MILLISECOND = 1_000_000
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
YEAR = 365 * DAY

UNLIMITED = 10**9
"""As a number of jobs at once: so many that none ever waits."""

QueueName = Literal["messages", "cross_connects"]
QueueOrder = Literal["arrival", "priority"]


@dataclass(frozen=True, slots=True)
class Timing:
    """The phases of a recovery (RFC 4427 §4.16), and how much a node can do at once."""

    detection: int = MILLISECOND
    hold_off: int = 0
    processing: int = 100 * MICROSECOND
    cross_connect: int = 5 * MILLISECOND
    per_km: int = 5 * MICROSECOND
    flooding: int = 50 * MILLISECOND
    messages_at_once: int = UNLIMITED
    cross_connects_at_once: int = UNLIMITED
    wait_for_switch: bool = False
    queue_order: QueueOrder = "arrival"

    def service(self, queue: QueueName) -> tuple[int, int]:
        """The time that each job of a queue takes, and how many are served at once."""
        if queue == "messages":
            return self.processing, self.messages_at_once
        return self.cross_connect, self.cross_connects_at_once

    def propagation(self, km: float) -> int:
        """The time for which a message travels."""
        return round(km * self.per_km)

    def message(self, km: float) -> int:
        """The time from sending a message until an idle node `km` away has acted on it."""
        return self.propagation(km) + self.processing


@dataclass(frozen=True, slots=True)
class NodeTiming:
    """The values in which one node differs from its network's Timing."""

    detection: int | None = None
    hold_off: int | None = None
    processing: int | None = None
    cross_connect: int | None = None
    messages_at_once: int | None = None
    cross_connects_at_once: int | None = None
    wait_for_switch: bool | None = None
    queue_order: QueueOrder | None = None

    def over(self, timing: Timing) -> Timing:
        """The network's timing, with these values in their place."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        own = {name: value for name, value in values if value is not None}
        return replace(timing, **own) if own else timing


@dataclass(frozen=True, slots=True)
class Signalling:
    """RSVP's own timers."""

    retransmit: int = 500 * MILLISECOND
    refresh: int = 30 * SECOND
    hello: int = 5 * SECOND
    always_refresh: bool = False  # else refreshes and Hellos run only while they can matter
    acknowledge: bool | None = None  # from the start; None: if the control plane is to have faults
    path_timeout: int | None = None  # None: by the retransmissions, the route and the equipment
