"""What management has told each node, kept so that it can tell a restarted one again."""

from dataclasses import dataclass

from gmplsd.protocol.interface.crossconnect import CrossConnect
from gmplsd.protocol.interface.inputs import Recover
from gmplsd.protocol.interface.orders import MAX_NUMBER, Note, StandingOrder
from gmplsd.topology.errors import InputError
from gmplsd.topology.saved import Saved


@dataclass(frozen=True)
class SavedLedger(Saved):
    """A copy of a ledger."""

    orders: dict[str, StandingOrder]
    notes: dict[str, Note]
    cross_connects: dict[bytes, CrossConnect]
    numbers: dict[str, int]
    last_number: int


class Ledger:
    """All of one node's state that outlives its controller."""

    def __init__(self) -> None:
        self.orders: dict[str, StandingOrder] = {}
        self.notes: dict[str, Note] = {}
        self.cross_connects: dict[bytes, CrossConnect] = {}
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

    def forget(self, name: str) -> None:
        """Drop all that concerns a connection or group."""
        self.orders.pop(name, None)
        self.notes.pop(name, None)
        self._taken.discard(self._numbers.pop(name, 0))

    def kept(self, failed_links: tuple[str, ...]) -> Recover:
        """What a controller is told as it starts again."""
        orders = tuple(self.orders.values())
        return Recover(dict(self.cross_connects), failed_links, orders, dict(self.notes))

    def save(self) -> SavedLedger:
        """Its state."""
        orders, notes, numbers = dict(self.orders), dict(self.notes), dict(self._numbers)
        return SavedLedger(orders, notes, dict(self.cross_connects), numbers, self._last)

    def restore(self, saved: SavedLedger) -> None:
        """Go on from a saved state."""
        self.orders, self.notes = dict(saved.orders), dict(saved.notes)
        self.cross_connects = dict(saved.cross_connects)
        self._numbers, self._last = dict(saved.numbers), saved.last_number
        self._taken = set(saved.numbers.values())
