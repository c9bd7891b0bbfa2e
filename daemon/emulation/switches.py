"""The switches at work: an order for a cross-connect waits its turn, and then takes its time."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.ledger import Ledger
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.daemon.emulation.queues import Job, Queue, Wait, WaitTap
from gmplsd.protocol.interface.crossconnect import CrossConnect, Receipt, channels_of
from gmplsd.protocol.interface.effects import Expedite, SetCrossConnect
from gmplsd.protocol.interface.inputs import CrossConnectSet
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.saved import Saved


class Change(NamedTuple):
    """The replacement of one cross-connect by another."""

    old: CrossConnect | None
    new: CrossConnect | None
    receipt: Receipt | None


@dataclass(frozen=True)
class SavedOrders(Saved):
    """The orders that one switch has not finished."""

    begun: list[tuple[int, int, Change]]
    """Each with its end, and its place on the clock."""
    waiting: list[tuple[int, int, Change]]
    """Each with its priority, and the time that it was given."""


class Switches:
    """The setter of every switch. It outlives controllers, so a crash stops no order.

    A switch has no queue if it has no limit, and nobody ever waits to hear from it.
    """

    def __init__(
        self,
        equipment: Equipment,
        clock: Clock,
        plant: Plant,
        agents: Agents,
        ledgers: Mapping[str, Ledger],
        taps: list[WaitTap],
    ) -> None:
        self._taps = taps
        self.queues = {
            node: Queue[Change](
                clock,
                timing,
                "cross_connects",
                partial(self._on_waited, node),
                partial(self._on_set, node),
            )
            for node, timing in equipment.items()
            if timing.wait_for_switch or not equipment.in_step
        }
        self._equipment = equipment
        self._clock = clock
        self._plant = plant
        self._agents = agents
        self._ledgers = ledgers

    def order(self, node: str, order: SetCrossConnect) -> None:
        """Take a controller's order."""
        ledger, now = self._ledgers[node], self._clock.now
        old, new = ledger.cross_connects.pop(order.key, None), order.cross_connect
        if new is not None:
            ledger.cross_connects[order.key] = new
        if order.receipt:
            ledger.unfinished[order.receipt.serial] = order.receipt
        if node in self.queues:
            self.queues[node].add(_job(order.priority, now, Change(old, new, order.receipt)))
        else:
            done = now + self._equipment[node].cross_connect
            self._clock.at(done, self._plant.reconnect, node, old, new)

    def expedite(self, node: str, request: Expedite) -> None:
        """Move up some of the orders that wait."""
        queue = self.queues[node]
        for job in queue.waiting:
            if job.item.receipt and job.item.receipt.serial in request.serials:
                queue.promote(job, request.priority)

    def save(self, agenda: Agenda) -> dict[str, SavedOrders]:
        """The queues that are not empty."""
        return {
            node: SavedOrders(
                [(end, place, job.item) for end, place, job in agenda[queue.finish]],
                [(job.priority, job.arrived, job.item) for job in queue.waiting],
            )
            for node, queue in self.queues.items()
            if queue.serving or queue.waiting
        }

    def restore(self, saved: Mapping[str, SavedOrders]) -> None:
        """Go on with the orders that `save` gave."""
        for node, orders in saved.items():
            queue = self.queues[node]
            begun = [(end, place, Job(change, 0, 0)) for end, place, change in orders.begun]
            queue.serving.update(job for *_, job in begun)
            self._clock.reschedule(queue.finish, begun)
            for waiting in orders.waiting:
                queue.add(_job(*waiting))

    def _on_waited(self, node: str, job: Job[Change]) -> None:
        named = job.item.new or job.item.old
        name = named.name if named else ""
        for tap in self._taps:
            tap(Wait(node, "cross_connects", job.arrived, self._clock.now, connection=name))

    def _on_set(self, node: str, change: Change) -> None:
        self._plant.reconnect(node, change.old, change.new)
        if change.receipt:
            del self._ledgers[node].unfinished[change.receipt.serial]
            self._agents.deliver(node, CrossConnectSet(change.receipt))


def _job(priority: int, given: int, change: Change) -> Job[Change]:
    """Orders that touch the same port or slot are done in the order given, whatever their class."""
    ports = [port for each in (change.old, change.new) if each for port in each.ports()]
    return Job(change, priority, given, dict.fromkeys([*ports, *channels_of(ports)]))
