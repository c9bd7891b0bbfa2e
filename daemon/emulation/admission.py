"""Admission control: which connections enter service, and when they leave it."""

from collections.abc import Mapping

from gmplsd.daemon.emulation import events
from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.flooding import Flooding
from gmplsd.daemon.emulation.metering import Metering
from gmplsd.daemon.emulation.orders import Orders
from gmplsd.protocol.interface.events import Established, Refused
from gmplsd.protocol.interface.orders import MAX_NUMBER, Provision
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.fibres import OneWay
from gmplsd.topology.halting import halting_point
from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy, occupy

SavedPlacements = dict[str, Placement | None]
"""The connections in service. Those that the layout has too are None."""
Offers = dict[str, tuple[Connection, int]]
"""The dynamic requests that have no answer yet, each with its holding time."""
Departures = list[tuple[int, int, str]]


class Admission:
    """The keeper of `placements`: every connection in service, dynamic traffic included."""

    def __init__(
        self,
        placements: dict[str, Placement],
        provisioner: Provisioner,
        clock: Clock,
        log: EventLog,
        agents: Agents,
        flooding: Flooding,
        orders: Orders,
        metering: Metering,
    ) -> None:
        self.placements = placements
        self._provisioner = provisioner
        self._layout = provisioner.layout
        self._clock = clock
        self._log = log
        self._agents = agents
        self._flooding = flooding
        self._orders = orders
        self._ledgers = orders.ledgers
        self._metering = metering
        self._offers: Offers = {}
        self.uncounted: set[str] = set()
        """Those of them that came during a warm-up. The meter hears nothing of them."""

    def knows(self, name: str) -> bool:
        """Whether a connection or a group has this id."""
        layout, in_service = self._layout, name in self.placements or name in self._offers
        return in_service or name in layout.groups or name in layout.refused

    # Standing connections

    def commission(self) -> None:
        """Put the whole layout into service."""
        for placed in self._layout.groups.values():
            self._orders.provision_group(placed)
        for placement in self._layout.placements.values():
            halting_point()
            self._admit(placement, transient=False)

    def connect(self, connection: Connection) -> None:
        """Provision one more connection. The layout says if it was refused."""
        if connection.id in self._layout.refused:
            self._provisioner.remove(connection.id)
        if self.knows(connection.id):
            raise InputError(f"the id {connection.id!r} is in use")
        if self._ledgers[connection.source].full:
            raise InputError(f"{connection.source!r} heads {MAX_NUMBER:,} connections, the limit")
        placed = self._provisioner.add(connection, *self._in_use())
        if isinstance(placed, Placement):
            self._admit(placed, transient=False)
            self._flooding.replanned(placed.links, released=False)
            self._log.note(events.Connected(connection.id))
        else:
            self._log.note(Refused(connection.id, reason=placed.reason))

    def disconnect(self, name: str) -> None:
        """Tear a connection down, with any extra traffic that rides its backup."""
        if name not in self._layout.placements and name not in self._layout.refused:
            raise InputError(unknown("connection", name, self._layout.placements))
        for extra in self._orders.extra_traffic_on(name):
            self.disconnect(extra.connection.id)
        self._retire(name)
        self._log.note(events.Disconnected(name))

    # Dynamic requests

    def offer(self, connection: Connection, holding: int, *, counted: bool = True) -> None:
        """Take a dynamic request, which leaves `holding` after it is set up."""
        name, ingress = connection.id, connection.source
        self._offers[name] = connection, holding
        if not counted:
            self.uncounted.add(name)
        if self._ledgers[ingress].full or not self._agents.is_running(ingress):
            self._answer(name, accepted=False)
        elif connection.traits.planned:
            placed = self._provisioner.add(connection, *self._in_use())
            if isinstance(placed, Placement):
                self._admit(placed, transient=True)
                self._flooding.replanned(placed.links, released=False)
            self._answer(name, accepted=isinstance(placed, Placement))
        else:
            self._enrol(connection, transient=True)
            self._orders.request(connection)

    def on_established(self, ingress: str, event: Established) -> None:
        """Accept a request that its ingress has routed and signalled."""
        connection, _ = self._offers[event.subject]
        lightpath = Lightpath(event.route, event.wavelengths, event.slots or 1)
        placement = Placement(connection, lightpath)
        self._enter(placement)
        self._ledgers[ingress].record(Provision(placement, event.tunnel, lsp=event.lsp))
        self._answer(event.subject, accepted=True)

    def on_refused(self, event: Refused) -> None:
        """Block a request that its ingress could not meet."""
        self._answer(event.subject, accepted=False)

    def drop_requests(self, ingress: str) -> None:
        """Block the requests that a controller was working on when it crashed."""
        for name in [name for name, offer in self._offers.items() if offer[0].source == ingress]:
            self._answer(name, accepted=False)

    def repeat_requests(self) -> None:
        """Ask each ingress again for the dynamic connections that it has not answered for."""
        for connection, _ in self._offers.values():
            self._orders.request(connection)

    def _answer(self, name: str, *, accepted: bool) -> None:
        connection, holding = self._offers.pop(name)
        if name not in self.uncounted:
            self._metering.offered(connection, accepted=accepted)
        self.uncounted.discard(name)
        if accepted:
            self._clock.at(self._clock.now + holding, self._retire, name)
        else:
            self._ledgers[connection.source].forget(name)
            self._retire(name)

    # Saving and restoring

    def save(self, agenda: Agenda) -> tuple[SavedPlacements, Offers, Departures]:
        """Its state."""
        planned = self._layout.placements
        serving = {name: None if name in planned else one for name, one in self.placements.items()}
        return serving, dict(self._offers), agenda[self._retire]

    def restore(
        self, placements: Mapping[str, Placement | None], offers: Offers, departures: Departures
    ) -> None:
        """Go on from a saved state, and the layout that was saved with it."""
        for name, placement in placements.items():
            self._enter(placement or self._layout.placements[name])
        self._offers = dict(offers)
        self._clock.reschedule(self._retire, departures)

    # Entering and leaving service

    def _in_use(self) -> tuple[Occupancy, OneWay]:
        """The busy wavelengths, with those of detours that flooding has yet to tell of."""
        flooded = self._flooding.known()
        busy = dict(flooded.busy)
        for ledger in self._ledgers.values():
            for note in ledger.notes.values():
                if note.detour:
                    occupy(busy, note.detour.channels)
        return busy, flooded.one_way

    def _admit(self, placement: Placement, *, transient: bool) -> None:
        self._enrol(placement.connection, transient=transient)
        self._enter(placement)
        self._orders.provision(placement, transient=transient)

    def _enrol(self, connection: Connection, *, transient: bool) -> None:
        if connection.id not in self.uncounted:
            self._metering.enrol(connection, transient=transient)

    def _enter(self, placement: Placement) -> None:
        self.placements[placement.connection.id] = placement
        self._metering.enter(placement)

    def _retire(self, name: str) -> None:
        self._metering.retire(name)
        if name in self._layout.placements or name in self._layout.refused:
            planned = self._layout.placements.get(name)
            self._provisioner.remove(name)
            self._flooding.replanned(planned.links if planned else (), released=True)
        if placement := self.placements.pop(name, None):
            self._orders.withdraw(placement)
