"""The orders that a node's switch has yet to finish, and the actions that wait for them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from gmplsd.protocol.interface.crossconnect import Receipt
from gmplsd.topology.spectrum import Channel

Subject = bytes | Channel
"""An LSP's key, for any order about it; or a channel, for one that takes a client off it."""


@dataclass(slots=True)
class _Waiter:
    """An action, and how many orders it still waits for."""

    action: Callable[[], None]
    left: int


class PendingOrders(dict[int, list[_Waiter]]):
    """By serial number, each order that the switch is to report on, with those that wait for it.

    A wait covers the orders that are pending when it begins, so later ones cannot prolong it.
    """

    def __init__(self) -> None:
        super().__init__()
        self._concerning: dict[Subject, set[int]] = {}
        self._last = 0

    def add(self, lsp: bytes, vacated: tuple[Channel, ...]) -> Receipt:
        """Expect a report on a new order."""
        receipt = Receipt(self._last + 1, lsp, vacated)
        self.expect(receipt)
        return receipt

    def expect(self, receipt: Receipt) -> None:
        """Expect a report on an order, which may be from before a restart."""
        self[receipt.serial] = []
        self._last = max(self._last, receipt.serial)
        for subject in _subjects(receipt):
            self._concerning.setdefault(subject, set()).add(receipt.serial)

    def finish(self, receipt: Receipt) -> None:
        """Take the switch's report, and run each action that has nothing left to wait for."""
        for subject in _subjects(receipt):
            self._concerning[subject].remove(receipt.serial)
            if not self._concerning[subject]:
                del self._concerning[subject]
        for waiter in self.pop(receipt.serial):
            waiter.left -= 1
            if not waiter.left:
                waiter.action()

    def about(self, *subjects: Subject) -> set[int]:
        """The pending orders that concern any of these."""
        return {serial for subject in subjects for serial in self._concerning.get(subject, ())}

    def after(self, serials: Collection[int], action: Callable[[], None]) -> None:
        """Run an action once these orders are finished: at once, if there are none."""
        if not serials:
            action()
            return
        waiter = _Waiter(action, len(serials))
        for serial in serials:
            self[serial].append(waiter)


def _subjects(receipt: Receipt) -> tuple[Subject, ...]:
    return receipt.lsp, *receipt.vacated
