"""Each node's stable storage, from which a restarted controller is given its orders again."""

from dataclasses import dataclass

from gmplsd.protocol.interface.crossconnect import CrossConnect, Receipt
from gmplsd.protocol.interface.inputs import Recover
from gmplsd.protocol.interface.orders import (
    MAX_NUMBER,
    GuardSpan,
    Note,
    Provision,
    ProvisionGroup,
    StandingOrder,
)
from gmplsd.topology.errors import InputError
from gmplsd.topology.saved import Saved

_HEAD, _GUARD = "head of ", "guard of "


@dataclass(frozen=True)
class SavedLedger(Saved):
    """A copy of a ledger."""

    orders: dict[str, StandingOrder]
    """In the order given. Their keys are not read, since each order says what it is for."""
    notes: dict[str, Note]
    cross_connects: dict[bytes, CrossConnect]
    numbers: dict[str, int]
    last_number: int
    unfinished: tuple[Receipt, ...] = ()


class Ledger:
    """All of one node's state that outlives its controller."""

    def __init__(self) -> None:
        self.orders: dict[str, StandingOrder] = {}
        """By role and name: an ingress both heads a connection and guards its first span."""
        self.notes: dict[str, Note] = {}
        self.cross_connects: dict[bytes, CrossConnect] = {}
        """As they will be once the switch has carried out every order."""
        self.unfinished: dict[int, Receipt] = {}
        """By serial number, the orders that the switch is yet to report on."""
        self._numbers: dict[str, int] = {}
        self._taken: set[int] = set()
        self._last = 0

    @property
    def full(self) -> bool:
        """Whether the node heads as many tunnels as RSVP can number."""
        return len(self._taken) >= MAX_NUMBER

    def number(self, name: str) -> int:
        """A name's number. A new one has been free the longest, so late messages cannot find it."""
        if self.full and name not in self._numbers:
            raise InputError(f"{name!r} is past the {MAX_NUMBER:,} that one node can head")
        while name not in self._numbers:
            self._last = self._last % MAX_NUMBER + 1
            if self._last not in self._taken:
                self._numbers[name] = self._last
                self._taken.add(self._last)
        return self._numbers[name]

    def record(self, order: StandingOrder) -> None:
        """Keep an order, in the place of any that it replaces."""
        match order:
            case Provision(placement):
                self.orders[_HEAD + placement.connection.id] = order
            case ProvisionGroup(placed):
                self.orders[_HEAD + placed.group.id] = order
            case GuardSpan(placement):
                self.orders[_GUARD + placement.connection.id] = order

    def remember(self, name: str, note: Note) -> None:
        """Keep a note. A blank one says nothing, so `notes` has only commands and detours."""
        if note == Note():
            self.notes.pop(name, None)
        else:
            self.notes[name] = note

    def head_order(self, name: str) -> Provision | ProvisionGroup | None:
        """The order by which the node heads a connection or group, if it does."""
        order = self.orders.get(_HEAD + name)
        assert not isinstance(order, GuardSpan)
        return order

    def forget(self, name: str) -> None:
        """Drop all that concerns a connection or group."""
        self.orders.pop(_HEAD + name, None)
        self.orders.pop(_GUARD + name, None)
        self.notes.pop(name, None)
        self._taken.discard(self._numbers.pop(name, 0))

    def for_restart(self, failed_links: tuple[str, ...]) -> Recover:
        """What a controller is told as it starts again."""
        orders, unfinished = tuple(self.orders.values()), tuple(self.unfinished.values())
        return Recover(
            dict(self.cross_connects), failed_links, orders, dict(self.notes), unfinished
        )

    def save(self) -> SavedLedger:
        """Its state."""
        orders, notes, numbers = dict(self.orders), dict(self.notes), dict(self._numbers)
        ordered, unfinished = dict(self.cross_connects), tuple(self.unfinished.values())
        return SavedLedger(orders, notes, ordered, numbers, self._last, unfinished)

    def restore(self, saved: SavedLedger) -> None:
        """Go on from a saved state."""
        self.orders, self.notes = {}, dict(saved.notes)
        for order in saved.orders.values():
            self.record(order)
        self.cross_connects = dict(saved.cross_connects)
        self.unfinished = {receipt.serial: receipt for receipt in saved.unfinished}
        self._numbers, self._last = dict(saved.numbers), saved.last_number
        self._taken = set(saved.numbers.values())
