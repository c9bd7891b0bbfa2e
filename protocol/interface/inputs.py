"""What can happen to a node."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from gmplsd.protocol.interface.crossconnect import CrossConnect, Receipt
from gmplsd.protocol.interface.orders import Note, Order
from gmplsd.protocol.interface.state import ControllerState


@dataclass(slots=True)
class Receive:
    """Bytes from another node's controller, and the time for which they have stood in our queue."""

    source: str
    data: bytes
    waited: int = 0


@dataclass(frozen=True, slots=True)
class CrossConnectSet:
    """The switch's report that it has carried out an order."""

    receipt: Receipt


@dataclass(slots=True)
class Alarm:
    """A loss of the light that arrives on a link, or its return."""

    link: str
    failed: bool


@dataclass(slots=True, eq=False)
class Timer:
    """A timer. It is handed out in a SetTimer, to be handed back when it is due."""

    action: Callable[[], None] | None
    due: int = 0

    def cancel(self) -> None:
        self.action = None


@dataclass(frozen=True, slots=True)
class ViewChanged:
    """The answer to a WatchView: a link or a wavelength has come free."""


@dataclass(frozen=True, slots=True)
class Advertising:
    """With OSPF-TE, an order to advertise the node's links as they are now planned.

    The first also starts the protocol.
    """


@dataclass(frozen=True, slots=True)
class ChannelState:
    """What the control channel needs.

    Once it is `unreliable`, it stays so: every message is acknowledged and retransmitted.
    Refreshes and Hellos run while `refreshing`.
    """

    unreliable: bool
    refreshing: bool


@dataclass(frozen=True, slots=True)
class Recover:
    """A restarted controller's first input: all that outlived the crash."""

    cross_connects: Mapping[bytes, CrossConnect]
    failed_links: tuple[str, ...]
    orders: tuple[Order, ...]
    notes: Mapping[str, Note]
    unfinished: tuple[Receipt, ...] = ()
    """The orders that the switch is yet to report on. `cross_connects` has their results."""


@dataclass(frozen=True, slots=True)
class Relearn:
    """Every controller's first input when a daemon resumes.

    One with no `state` was down or restarting. It only helps the others to relearn their LSPs.
    """

    kept: Recover
    state: ControllerState | None
    down: frozenset[str]


@dataclass(frozen=True, slots=True)
class Proceed:
    """The signal that every message sent since the Relearn has arrived. It comes twice."""


Input = (
    Receive
    | CrossConnectSet
    | Alarm
    | Timer
    | ViewChanged
    | Advertising
    | ChannelState
    | Recover
    | Relearn
    | Proceed
    | Order
)
