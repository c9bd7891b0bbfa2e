"""The management plane, as operators and controllers meet it."""

from dataclasses import dataclass

from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.admission import Admission, Departures, Offers, SavedPlacements
from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Agenda
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.flooding import Flooding
from gmplsd.daemon.emulation.ledger import SavedLedger
from gmplsd.daemon.emulation.orders import Orders
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.protocol.interface.orders import Command, Operate
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.layout import Layout
from gmplsd.topology.saved import Saved


@dataclass(frozen=True)
class SavedManagement(Saved):
    """The state of admission and of the orders."""

    placements: SavedPlacements
    ledgers: dict[str, SavedLedger]
    offers: Offers
    departures: Departures
    uncounted: frozenset[str] = frozenset()


class Management:
    """The management plane. It passes on commands and restarts controllers, but recovers nothing.

    Its `admission` decides what is in service, and its `orders` tell the nodes.
    """

    def __init__(
        self,
        admission: Admission,
        orders: Orders,
        layout: Layout,
        log: EventLog,
        agents: Agents,
        channel: ControlChannel,
        plant: Plant,
        flooding: Flooding,
    ) -> None:
        self.admission = admission
        self.orders = orders
        self.placements = admission.placements
        self.ledgers = orders.ledgers
        self._groups = layout.groups
        self._log = log
        self._agents = agents
        self._channel = channel
        self._plant = plant
        self._flooding = flooding

    def operate(self, command: Command, name: str) -> None:
        """Pass an operator's command to the nodes that switch a connection or a group."""
        if name in self._groups:
            if command not in ("lockout", "clear"):
                raise InputError(f"a group takes lockout and clear, not {command}")
            heads = [self._groups[name].group.source]
        elif name not in self.placements:
            raise InputError(unknown("connection or group in service", name, self.placements))
        elif not self.placements[name].connection.traits.protected:
            raise InputError(f"{name!r} has no backup to command")
        else:
            heads = self.orders.heads(self.placements[name])
        for node in heads:
            if not self._agents.is_running(node):
                raise InputError(f"the controller of {node!r} is down")
        self._log.note(events.Commanded(name, command=command))
        for node in heads:
            self._agents.deliver(node, Operate(command, name))

    def crash(self, node: str) -> None:
        """Stop a controller. Its queue, and the requests that it was working on, are lost."""
        self._agents.stop(node)
        self._channel.inboxes.discard(node)
        self._log.note(events.Crashed(node))
        self.admission.drop_requests(node)

    def restart(self, node: str) -> None:
        """Start a controller afresh, with its orders and the switch as it stands."""
        self._log.note(events.Restarted(node))
        self._channel.inboxes.discard_from(node)
        self._agents.start(node)
        dark_inputs = self._plant.dark_inputs(node)
        self._flooding.on_restart(node, dark_inputs)
        self._agents.deliver(node, self.ledgers[node].for_restart(dark_inputs))
        self._agents.deliver(node, self._channel.state)

    def save(self, agenda: Agenda) -> SavedManagement:
        """Its state."""
        placements, offers, departures = self.admission.save(agenda)
        uncounted = frozenset(self.admission.uncounted)
        return SavedManagement(placements, self.orders.save(), offers, departures, uncounted)

    def restore(self, saved: SavedManagement) -> None:
        """Go on from a saved state, and the layout that was saved with it."""
        self.admission.restore(saved.placements, saved.offers, saved.departures)
        self.admission.uncounted = set(saved.uncounted)
        self.orders.restore(saved.ledgers)
