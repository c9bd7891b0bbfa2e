"""What a node asks its driver to do, in order."""

from dataclasses import dataclass

from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.ospf.packets import PacketType
from gmplsd.protocol.interface.crossconnect import CrossConnect, Receipt
from gmplsd.protocol.interface.events import NodeEvent
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.orders import Note
from gmplsd.topology.spectrum import EMPTY, Wavelengths


@dataclass(slots=True)
class Send:
    """A message that travels `km` beside its lightpath, or with None, by the shortest way."""

    to: str
    type: MessageType | PacketType
    data: bytes
    km: float | None
    priority: int = 0
    """The class that the packet is marked with, for a receiver that queues by priority."""


@dataclass(slots=True)
class SetTimer:
    """A request to give `timer` back as an input at this time."""

    at: int
    timer: Timer


@dataclass(slots=True)
class SetCrossConnect:
    """A new or changed cross-connect, or with None, its removal.

    The switch keeps to the order of those that touch the same port.
    """

    key: bytes
    cross_connect: CrossConnect | None
    priority: int = 0
    receipt: Receipt | None = None
    """If given, it comes back in a CrossConnectSet."""


@dataclass(slots=True)
class Expedite:
    """A request that orders, by their receipts' numbers, count as being of a better class."""

    serials: tuple[int, ...]
    priority: int


@dataclass(slots=True)
class Advertise:
    """An advertisement of the wavelengths on which this node's LSPs leave by a link."""

    link: str
    busy: Wavelengths
    one_way: Wavelengths = EMPTY
    """Those of them that leave the other fibre free."""


@dataclass(slots=True)
class WatchView:
    """A request for one ViewChanged."""


@dataclass(slots=True)
class Remember:
    """A note to keep where a crash cannot lose it."""

    name: str
    note: Note


Effect = Send | SetTimer | SetCrossConnect | Expedite | Advertise | WatchView | Remember | NodeEvent
