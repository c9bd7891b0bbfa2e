"""Interning: one copy of each value that a state folder holds many times.

JSON cannot say that two values are one object, so a restored network would be larger than the one
that was saved.
"""

from dataclasses import replace
from typing import Any, TypeVar

from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.protocol.interface.orders import GuardSpan, Provision

_Value = TypeVar("_Value")


def intern_copies(saved: SavedEmulation) -> None:
    """Make equal ports, LSP keys and placements one object, in a state that has just been read."""
    known: dict[Any, Any] = {}

    def one(value: _Value) -> _Value:
        first: _Value = known.setdefault(value, value)
        return first

    for switch in saved.plant.switches.values():
        switch.feeds[:] = [(one(output), one(source)) for output, source in switch.feeds]
    for ledger in saved.management.ledgers.values():
        cross_connects = {
            one(key): each._replace(
                name=one(each.name), upstream=one(each.upstream), downstream=one(each.downstream)
            )
            for key, each in ledger.cross_connects.items()
        }
        ledger.cross_connects.clear()
        ledger.cross_connects.update(cross_connects)
        for role, order in ledger.orders.items():
            if isinstance(order, Provision | GuardSpan):
                planned = saved.layout.placements.get(order.placement.connection.id)
                if planned == order.placement:
                    ledger.orders[role] = replace(order, placement=planned)
    for node, state in saved.controllers.items():
        if state:
            saved.controllers[node] = replace(state, lsps=tuple(map(one, state.lsps)))
