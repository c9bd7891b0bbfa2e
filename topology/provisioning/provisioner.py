"""Accepts or refuses each request. The schemes say where it goes."""

from dataclasses import replace

from gmplsd.topology.errors import InputError
from gmplsd.topology.fibres import FibreOccupancy, OneWay, on_fibre
from gmplsd.topology.halting import halting_point
from gmplsd.topology.layout import Layout, Placement, Refusal
from gmplsd.topology.network import Network
from gmplsd.topology.planning.plan import Progress, SpanPlan
from gmplsd.topology.progress import counting, phase
from gmplsd.topology.provisioning.bookings import Bookings
from gmplsd.topology.provisioning.context import Context
from gmplsd.topology.provisioning.pinned import Pinned
from gmplsd.topology.provisioning.promises import PromiseModel, limit_warnings
from gmplsd.topology.provisioning.schemes import SCHEMES
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.provisioning.schemes.single import Single
from gmplsd.topology.services import Connection, Services
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths


class Provisioner:
    """The maker of a `layout`. A refused request leaves nothing reserved.

    Given a `layout`, it carries on from a copy of it. `protection: auto` needs a `judge`.
    """

    def __init__(
        self,
        network: Network,
        services: Services,
        seed: int = 1,
        judge: PromiseModel | None = None,
        layout: Layout | None = None,
    ) -> None:
        self.network = network
        self.services = services
        self._bookings = Bookings(network, services.routing, layout or Layout())
        self._context = Context(network.open_to(), services, self._bookings, seed, judge)
        self._to_external = {
            node: replace(self._context, network=network.open_to(node))
            for node in network.externals
        }
        self._schemes = {scheme: placer(self._context) for scheme, placer in SCHEMES.items()}
        self.layout = self._bookings.layout
        self.stream = self._context.stream
        """What the algorithms draw on."""

    @property
    def reserved(self) -> Occupancy:
        """By link, every planned wavelength and spare pool."""
        return self._bookings.reserved

    @property
    def one_way(self) -> OneWay:
        """Those of them that are planned in one direction alone."""
        return self._bookings.reservations.one_way

    @property
    def span_plan(self) -> SpanPlan | None:
        """The plan of spare capacity, once span connections have been placed."""
        return self._context.span_plan

    @phase("Provisioning")
    def provision_all(self, progress: Progress | None = None) -> Layout:
        """Place what is pinned, the groups, then the rest in order. `progress` hears span plans."""
        connections, layout = self.services.connections, self.layout
        self._place_pinned()
        for placer in self._schemes.values():
            placer.begin()
        settled = layout.placements.keys() | layout.refused.keys()
        waiting = [one for one in connections if one.id not in settled]
        with counting("Connections", waiting) as each_connection:
            for connection in each_connection:
                halting_point()
                if self._schemes[connection.protection].in_turn:
                    self._place(connection, {}, {})
        for scheme, placer in self._schemes.items():
            placer.finish([one for one in waiting if one.protection == scheme], progress)
        if model := self._context.model:  # A scheme that chooses has given its own warning.
            given = (one.id for one in connections if not one.traits.chooses)
            placed = (layout.placements[name] for name in given if name in layout.placements)
            layout.warnings += limit_warnings(model, placed)
        if not self.network.flexible and (
            self.services.mixed_rates() or any(one.rate for one in connections)
        ):
            layout.warnings.append(
                "on a fixed grid every lightpath takes one wavelength, whatever its rate; "
                "`topology.slots` makes the grid flexible"
            )
        order = {connection.id: index for index, connection in enumerate(connections)}
        for name in sorted(layout.placements, key=lambda name: order.get(name, len(order))):
            layout.placements[name] = layout.placements.pop(name)
        return layout

    def add(
        self, connection: Connection, busy: Occupancy | None = None, one_way: OneWay | None = None
    ) -> Placement | Refusal:
        """Place one more connection, clear of the unplanned wavelengths in `busy`."""
        if connection.id in self.layout.placements:
            raise InputError(f"there is already a connection {connection.id!r}")
        self.layout.refused.pop(connection.id, None)
        placer = self._schemes[connection.protection]
        if placer.only_at_start:
            return self._bookings.refuse(connection, placer.only_at_start)
        return self._place(connection, busy or {}, one_way or {})

    def remove(self, connection_id: str) -> None:
        """Forget a connection, placed or refused. Extra traffic is refused when its host goes."""
        self._bookings.remove(connection_id)

    def _place_pinned(self) -> None:
        services, layout = self.services, self.layout
        for group in services.groups:
            if group.backup_wavelengths and group.id not in layout.groups:
                Pinned(self._context).place_group(group, services.members(group))
        settled = layout.placements.keys() | layout.refused.keys()
        for connection in services.connections:
            if connection.wavelengths and connection.id not in settled:
                self._place(connection, {}, {})

    def _place(
        self, connection: Connection, busy: Occupancy, one_way: OneWay
    ) -> Placement | Refusal:
        def on_its_fibre(link: str, sender: str) -> Wavelengths:
            planned = on_fibre(self.reserved[link], self.one_way, link, sender)
            return planned | on_fibre(busy.get(link, EMPTY), one_way, link, sender)

        taken = self.reserved
        if connection.one_way:
            taken = FibreOccupancy(self.network, on_its_fibre)
        elif busy:
            taken = {link: planned | busy.get(link, EMPTY) for link, planned in taken.items()}
        external = self._to_external.get(connection.target)
        placer: Pinned | Placer = self._schemes[connection.protection]
        if connection.wavelengths:
            placer = Pinned(external or self._context)
        elif external:
            placer = Single(external)
        return self._bookings.request(connection, placer.find, taken)
