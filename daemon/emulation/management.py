"""The management plane: it admits connections, and gives nodes their orders."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.clock import Agenda
from gmplsd.daemon.emulation.excuses import Excuses
from gmplsd.daemon.emulation.ledger import Ledger, SavedLedger
from gmplsd.daemon.emulation.metering import Metering
from gmplsd.protocol.interface import events as node_events
from gmplsd.protocol.interface.events import Event
from gmplsd.protocol.interface.orders import (
    MAX_NUMBER,
    Command,
    GuardSpan,
    Operate,
    Provision,
    ProvisionGroup,
    Request,
    StandingOrder,
    Withdraw,
)
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.halting import halting_point
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.provisioning.extra import riders
from gmplsd.topology.saved import Saved
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection

if TYPE_CHECKING:
    from gmplsd.daemon.emulation.emulation import Emulation

_ROUTED_BY_INGRESS = (Protection.NONE, Protection.REROUTE)


@dataclass(frozen=True)
class SavedManagement(Saved):
    """The connections in service. Those that the layout has too are None."""

    placements: dict[str, Placement | None]
    ledgers: dict[str, SavedLedger]
    offers: dict[str, tuple[Connection, int]]
    departures: list[tuple[int, int, str]]


class Management:
    """Knows which connections are in service. It takes no part in their recovery."""

    def __init__(self, emulation: "Emulation", provisioner: Provisioner) -> None:
        self.placements: dict[str, Placement] = {}
        """Every connection in service, dynamic traffic included."""
        self.ledgers = {node: Ledger() for node in emulation.scenario.network.nodes}
        self._emulation = emulation
        self._provisioner = provisioner
        self._layout = provisioner.layout
        self._network = emulation.scenario.network
        self._clock = emulation.clock
        self._meter = emulation.meter
        self._offers: dict[str, tuple[Connection, int]] = {}
        # Extra traffic is set up only at the start.
        self._extra_traffic: dict[str | None, list[Placement]] = {}
        for one in riders(self._layout):
            self._extra_traffic.setdefault(one.connection.group, []).append(one)
        excuses = Excuses(emulation.plant, provisioner, self.placements, self.ledgers)
        self.metering = Metering(
            emulation.scenario, self._clock, emulation.log, emulation.plant, self._meter, excuses
        )

    def knows(self, name: str) -> bool:
        """Whether a connection or a group has this id."""
        known = (self.placements, self._offers, self._layout.groups, self._layout.refused)
        return any(name in names for names in known)

    # Setting up and tearing down

    def commission(self) -> None:
        """Order the whole layout."""
        for name, placed in self._layout.groups.items():
            ingress = placed.group.source
            number = self.ledgers[ingress].number(name)
            extras = self._extras(name, placed.backups)
            self._order(ingress, name, ProvisionGroup(placed, number, extras))
        for placement in self._layout.placements.values():
            halting_point()
            self._admit(placement, transient=False)

    def connect(self, connection: Connection) -> None:
        """Provision one more connection. The layout says if it was refused."""
        if connection.id in self._layout.refused:
            self._provisioner.remove(connection.id)
        if self.knows(connection.id):
            raise InputError(f"the id {connection.id!r} is in use")
        if self.ledgers[connection.source].full:
            raise InputError(f"{connection.source!r} heads {MAX_NUMBER:,} connections, the limit")
        placed = self._provisioner.add(connection, self._in_use())
        if isinstance(placed, Placement):
            self._admit(placed, transient=False)
            self._emulation.log.note(events.Connected(connection.id))
        else:
            self._emulation.log.note(node_events.Refused(connection.id, reason=placed.reason))

    def disconnect(self, name: str) -> None:
        """Tear a connection down, with any extra traffic that rides its backup."""
        if name not in self._layout.placements and name not in self._layout.refused:
            raise InputError(unknown("connection", name, self._layout.placements))
        for rider in self._riders(name):
            self.disconnect(rider.connection.id)
        self._retire(name)
        self._emulation.log.note(events.Disconnected(name))

    def offer(self, connection: Connection, holding: int) -> None:
        """Take a dynamic request, which leaves `holding` after it is set up."""
        name, ledger = connection.id, self.ledgers[connection.source]
        self._offers[name] = connection, holding
        if ledger.full or not self._emulation.agents.is_running(connection.source):
            self._settle_offer(name, accepted=False)
        elif connection.protection in _ROUTED_BY_INGRESS:
            self._meter.enrol(self._clock.now, name, connection.service, True)
            self._emulation.agents.deliver(
                connection.source, Request(connection, ledger.number(name))
            )
        else:
            placed = self._provisioner.add(connection, self._in_use())
            if isinstance(placed, Placement):
                self._admit(placed, transient=True)
            self._settle_offer(name, accepted=isinstance(placed, Placement))

    def _in_use(self) -> dict[str, int]:
        """The busy wavelengths, with those of detours that flooding has yet to tell of."""
        self._emulation.view.catch_up(self._clock.now)
        busy = dict(self._emulation.view.busy)
        for ledger in self.ledgers.values():
            for note in ledger.notes.values():
                for link, wavelength in zip(*note.detour or ((), ()), strict=False):
                    busy[link] = busy.get(link, 0) | 1 << wavelength
        return busy

    def _settle_offer(self, name: str, *, accepted: bool) -> None:
        connection, holding = self._offers.pop(name)
        self._meter.offered(self._clock.now, connection.service.name, accepted)
        if accepted:
            self._clock.at(self._clock.now + holding, self._retire, name)
        else:
            self.ledgers[connection.source].forget(name)
            self._retire(name)

    def _admit(self, placement: Placement, *, transient: bool) -> None:
        connection = placement.connection
        name, ingress = connection.id, connection.source
        self._meter.enrol(self._clock.now, name, connection.service, transient)
        self._enter(placement)
        if connection.protection is Protection.EXTRA:
            return  # Its carrier's order names it.
        carries = connection.protection is Protection.ONE_FOR_ONE and not transient
        extras = self._extras(name, placement.backups) if carries else ()
        for node, link in self._guards(placement):
            self._order(node, f"{name}\0", GuardSpan(placement, link))
        number = self.ledgers[ingress].number(name)
        self._order(ingress, name, Provision(placement, number, extras))

    def _enter(self, placement: Placement) -> None:
        self.placements[placement.connection.id] = placement
        self.metering.enter(placement)

    def _retire(self, name: str) -> None:
        self.metering.retire(name)
        if name in self._layout.placements or name in self._layout.refused:
            self._provisioner.remove(name)
            self._emulation.flooding.released()
        placement = self.placements.pop(name, None)
        if placement is None:
            return
        connection = placement.connection
        if connection.protection is Protection.EXTRA:
            self._strike_out_extra(connection)
        for node in self._heads(placement):
            self.ledgers[node].forget(name)
            self.ledgers[node].forget(f"{name}\0")
            self._emulation.agents.deliver(node, Withdraw(name))

    def _order(self, node: str, name: str, order: StandingOrder) -> None:
        self.ledgers[node].orders[name] = order
        self._emulation.agents.deliver(node, order)

    def _guards(self, placement: Placement) -> Iterable[tuple[str, str]]:
        """The upstream node of each link of a span-protected connection."""
        if placement.connection.protection is not Protection.SPAN:
            return ()
        route = placement.working.route
        return zip(self._network.nodes_on(placement.connection.source, route), route, strict=False)

    def _heads(self, placement: Placement) -> list[str]:
        return [node for node, _ in self._guards(placement)] or [placement.connection.source]

    def _riders(self, carrier: str) -> list[Placement]:
        placements, carried = self._layout.placements, self._extra_traffic.get(carrier, ())
        return [one for one in carried if placements.get(one.connection.id) is one]

    def _extras(self, carrier: str, backups: Iterable[Lightpath]) -> tuple[str | None, ...]:
        names = {rider.working: rider.connection.id for rider in self._riders(carrier)}
        return tuple(names.get(backup) for backup in backups)

    def _strike_out_extra(self, extra: Connection) -> None:
        orders = self.ledgers[extra.source].orders
        order = orders[extra.group or ""]
        assert isinstance(order, Provision | ProvisionGroup)
        extras = tuple(None if name == extra.id else name for name in order.extras)
        orders[extra.group or ""] = replace(order, extras=extras)

    # Operators and controllers

    def operate(self, command: Command, name: str) -> None:
        """Pass an operator's command to the nodes that switch a connection or a group."""
        if name in self._layout.groups:
            if command not in ("lockout", "clear"):
                raise InputError(f"a group takes lockout and clear, not {command}")
            heads = [self._layout.groups[name].group.source]
        elif name not in self.placements:
            raise InputError(unknown("connection or group in service", name, self.placements))
        elif not self.placements[name].connection.traits.protected:
            raise InputError(f"{name!r} has no backup to command")
        else:
            heads = self._heads(self.placements[name])
        for node in heads:
            if not self._emulation.agents.is_running(node):
                raise InputError(f"the controller of {node!r} is down")
        self._emulation.log.note(events.Commanded(name, command=command))
        for node in heads:
            self._emulation.agents.deliver(node, Operate(command, name))

    def crash(self, node: str) -> None:
        """Stop a controller. The requests that it was working on are lost."""
        self._emulation.agents.stop(node)
        self._emulation.log.note(events.Crashed(node))
        for name in [name for name, offer in self._offers.items() if offer[0].source == node]:
            self._settle_offer(name, accepted=False)

    def restart(self, node: str) -> None:
        """Start a controller afresh, with its orders and the switch as it stands."""
        emulation = self._emulation
        emulation.log.note(events.Restarted(node))
        emulation.agents.start(node)
        emulation.agents.deliver(node, self.ledgers[node].kept(emulation.plant.dark_inputs(node)))
        emulation.agents.deliver(node, emulation.channel.state)

    # Saving and restoring

    def save(self, agenda: Agenda) -> SavedManagement:
        """Its state."""
        planned = self._layout.placements
        return SavedManagement(
            {name: None if name in planned else one for name, one in self.placements.items()},
            {node: ledger.save() for node, ledger in self.ledgers.items()},
            dict(self._offers),
            agenda[self._retire],
        )

    def restore(self, saved: SavedManagement) -> None:
        """Go on from a saved state, and the layout that was saved with it."""
        for name, placement in saved.placements.items():
            self._enter(placement or self._layout.placements[name])
        for node, ledger in saved.ledgers.items():
            self.ledgers[node].restore(ledger)
        self._offers = dict(saved.offers)
        self._clock.reschedule(self._retire, saved.departures)

    def repeat_requests(self) -> None:
        """Ask each ingress again for the dynamic connections that it has not answered for."""
        for name, (connection, _) in self._offers.items():
            number = self.ledgers[connection.source].number(name)
            self._emulation.agents.deliver(connection.source, Request(connection, number))

    # Nodes' events

    def on_event(self, node: str, event: Event) -> None:
        """Take a node's event."""
        name = event.subject
        self._emulation.log.publish(node, event)
        self.metering.on_event(event)
        match event:
            case node_events.Blocked():
                self._clock.at(self._clock.now, self._replace_working, name)
            case node_events.Established(_, route, wavelengths, tunnel, lsp):
                lightpath = Lightpath(route, wavelengths)
                placement = Placement(self._offers[name][0], lightpath)
                self._enter(placement)
                order = Provision(placement, tunnel, lsp=lsp)
                self.ledgers[node].orders[name] = order
                self._settle_offer(name, accepted=True)
            case node_events.Refused():
                self._settle_offer(name, accepted=False)

    def _replace_working(self, name: str) -> None:
        """`blocked: clear`: a higher layer makes the working path whole at once."""
        placement = self.placements.get(name)
        if placement and placement.connection.policy.blocked == "clear":
            faults = self._emulation.faults
            on_route = self._network.risks_on(placement.working.route)
            for risk in [risk for one in faults.active.values() for risk in one.down]:
                if risk in on_route:
                    faults.repair(risk)
