"""What a node asks its driver to do, in order."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.interface.crossconnect import CrossConnect
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.orders import Note


@dataclass(slots=True)
class Send:
    """A message that travels `km` beside its lightpath, or with None, by the shortest way."""

    to: str
    type: MessageType
    data: bytes
    km: float | None


@dataclass(slots=True)
class SetTimer:
    """Give `timer` back as an input at this time."""

    at: int
    timer: Timer


@dataclass(slots=True)
class SetCrossConnect:
    """Make, change or (with None) remove a cross-connect. The switch obeys in order."""

    key: bytes
    cross_connect: CrossConnect | None


@dataclass(slots=True)
class Advertise:
    """Flood the wavelengths, as a bit mask, on which this node's LSPs leave by a link."""

    link: str
    busy: int


@dataclass(slots=True)
class WatchView:
    """Ask for one ViewChanged."""


@dataclass(slots=True)
class Remember:
    """Keep a note where a crash cannot lose it."""

    name: str
    note: Note


class NodeEvent(StrEnum):
    """Every kind of event that a node reports."""

    ESTABLISHED = "established"  # a Request was met: route, wavelengths, lsp
    REFUSED = "refused"  # a Request was not: reason
    ATTEMPTED = "attempted"  # a backup is being signalled: route
    SWITCHED = "switched"  # both ends have it: route
    REQUEST_ENDED = "request_ended"  # a working-path failure's outcome, and time spent checking
    BLOCKED = "blocked"
    PREEMPTED = "preempted"
    CRANKBACK = "crankback"  # at: the node that refused
    WAITING_TO_RESTORE = "waiting_to_restore"
    REVERTED = "reverted"
    COMMAND_REFUSED = "command_refused"  # command, reason
    NEIGHBOUR_LOST = "neighbour_lost"
    NEIGHBOUR_BACK = "neighbour_back"
    STATE_EXPIRED = "state_expired"
    STATE_RECOVERED = "state_recovered"  # a graceful restart has ended
    BAD_MESSAGE = "bad_message"  # cause


@dataclass(slots=True)
class Event:
    """Something that happened to `subject`: a connection, a group, a node or a risk."""

    kind: str
    subject: str
    detail: dict[str, Any]

    def mend_tuples(self) -> None:
        """Call it on an event that was read from JSON: routes must stay hashable."""
        for key, value in self.detail.items():
            if isinstance(value, list):
                self.detail[key] = tuple(value)


Effect = Send | SetTimer | SetCrossConnect | Advertise | WatchView | Remember | Event
