"""The events that nodes report. An event file has each one's `kind`, `subject` and `detail`."""

from dataclasses import dataclass
from typing import Any, ClassVar

from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.network import Route


@dataclass(slots=True)
class Event:
    """Something that happened to `subject`: a connection, a group, a node or a risk."""

    kind: ClassVar[str]
    subject: str

    @property
    def detail(self) -> dict[str, Any]:
        """Its other fields, by name."""
        names: tuple[str, ...] = self.__match_args__
        return {name: getattr(self, name) for name in names[1:]}


@dataclass(slots=True)
class EventRecord:
    """An event as it is stored or sent as JSON. Another release may have written it."""

    kind: str
    subject: str
    detail: dict[str, Any]


@dataclass(slots=True)
class Established(Event):
    """A request for a connection has been met."""

    kind = "established"
    route: Route
    wavelengths: tuple[int, ...]
    tunnel: int
    lsp: int
    slots: int | None = None
    """Its width, on a flexible grid."""

    @property
    def detail(self) -> dict[str, Any]:
        fields = super(Established, self).detail
        return {name: value for name, value in fields.items() if value is not None}


@dataclass(slots=True)
class Refused(Event):
    """A request for a connection cannot be met."""

    kind = "refused"
    reason: str


@dataclass(slots=True)
class Attempted(Event):
    """A connection's backup is being signalled."""

    kind = "attempted"
    route: Route


@dataclass(slots=True)
class Switched(Event):
    """Both ends of a connection have switched to a backup."""

    kind = "switched"
    route: Route


@dataclass(slots=True)
class RequestEnded(Event):
    """A search for a backup has ended, after `checking` nanoseconds of checks."""

    kind = "request_ended"
    outcome: str
    checking: int


@dataclass(slots=True)
class Blocked(Event):
    """A connection needs a backup, and can get none."""

    kind = "blocked"


@dataclass(slots=True)
class Preempted(Event):
    """A connection has lost its channels to another."""

    kind = "preempted"
    by: str


@dataclass(slots=True)
class Crankback(Event):
    """A node has refused a Path, and the ingress may try another way (RFC 4920)."""

    kind = "crankback"
    at: str | None


@dataclass(slots=True)
class Unanswered(Event):
    """An ingress has given up on a Path that got no answer."""

    kind = "unanswered"
    route: Route


@dataclass(slots=True)
class WaitingToRestore(Event):
    """A connection's wait-to-restore timer has started."""

    kind = "waiting_to_restore"


@dataclass(slots=True)
class Reverted(Event):
    """A connection is back on its working path."""

    kind = "reverted"


@dataclass(slots=True)
class CommandRefused(Event):
    """A head end cannot handle an operator's command."""

    kind = "command_refused"
    command: Command
    reason: str


@dataclass(slots=True)
class NeighbourLost(Event):
    """A neighbour's Hellos have stopped."""

    kind = "neighbour_lost"


@dataclass(slots=True)
class NeighbourBack(Event):
    """A neighbour's Hellos have come again."""

    kind = "neighbour_back"


@dataclass(slots=True)
class AdjacencyLost(Event):
    """An OSPF neighbour that was Full no longer is."""

    kind = "adjacency_lost"


@dataclass(slots=True)
class AdjacencyFull(Event):
    """An OSPF neighbour has become Full."""

    kind = "adjacency_full"


@dataclass(slots=True)
class StateExpired(Event):
    """An LSP was not refreshed, and has been removed."""

    kind = "state_expired"


@dataclass(slots=True)
class StateRecovered(Event):
    """A node's graceful restart has ended."""

    kind = "state_recovered"


@dataclass(slots=True)
class BadMessage(Event):
    """A message from this node could not be taken."""

    kind = "bad_message"
    cause: str


NodeEvent = (
    Established
    | Refused
    | Attempted
    | Switched
    | RequestEnded
    | Blocked
    | Preempted
    | Crankback
    | Unanswered
    | AdjacencyLost
    | AdjacencyFull
    | WaitingToRestore
    | Reverted
    | CommandRefused
    | NeighbourLost
    | NeighbourBack
    | StateExpired
    | StateRecovered
    | BadMessage
)
