"""A layout and its reservations, kept in step."""

from collections import Counter
from collections.abc import Callable, Iterable

from gmplsd.topology.layout import GroupPlacement, Layout, Lightpath, Placement, Refusal
from gmplsd.topology.network import Network, Route
from gmplsd.topology.provisioning.reservations import Reservations
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.services import Connection, Group, Routing
from gmplsd.topology.signalling_limits import MAX_HEADED, fits_a_path
from gmplsd.topology.spectrum import Occupancy, vacate


class Bookings:
    """The record of what has been accepted and refused. It refuses what cannot be signalled."""

    def __init__(self, network: Network, routing: Routing, layout: Layout) -> None:
        self.layout = Layout(promised=layout.promised, warnings=list(layout.warnings))
        self.reservations = Reservations(network, routing)
        self._network = network
        self._headed: Counter[str] = Counter()
        for group in layout.groups.values():
            self.accept_group(group)
        for placement in layout.placements.values():
            self.accept(placement)
        for link, pool in layout.spare.items():
            self.accept_spare(link, pool)
        self.layout.refused.update(layout.refused)

    @property
    def reserved(self) -> Occupancy:
        """Every planned wavelength and spare pool. It is a live view."""
        return self.reservations.reserved

    def request(
        self,
        connection: Connection,
        find: Callable[[Connection, Occupancy], Placement],
        busy: Occupancy | None = None,
    ) -> Placement | Refusal:
        """Accept what `find` gives, clear of `busy` or else of what is reserved; or refuse."""
        try:
            self.require_numbers(connection.source, _numbers(connection))
            return self.accept(find(connection, busy or self.reserved))
        except NoRoute as failure:
            return self.refuse(connection, failure.reason)

    def accept(self, placement: Placement) -> Placement:
        """Enter a connection, or raise NoRoute."""
        shared = placement.connection.traits.backups == "shared"
        self.require_short([placement.working])
        self.require_short(placement.backups, placement.working.route if shared else ())
        self.reservations.reserve(placement)
        self._headed[placement.connection.source] += _numbers(placement.connection)
        self.layout.placements[placement.connection.id] = placement
        return placement

    def accept_group(self, placement: GroupPlacement) -> None:
        """Enter a group's backups."""
        for backup in placement.backups:
            self.reservations.take(backup.channels)
        self._headed[placement.group.source] += 1
        self.layout.groups[placement.group.id] = placement

    def accept_spare(self, link: str, pool: tuple[int, ...]) -> None:
        """Enter a link's pool of spare wavelengths."""
        self.reservations.take((link, wavelength) for wavelength in pool)
        self.layout.spare[link] = pool

    def refuse(self, connection: Connection, reason: str) -> Refusal:
        """Enter a refusal."""
        refusal = self.layout.refused[connection.id] = Refusal(connection, reason)
        return refusal

    def refuse_group(self, group: Group, reason: str) -> None:
        """Warn of a group that could not be set up."""
        self.layout.warnings.append(f"group {group.id} was not set up: {reason}")

    def remove_group(self, name: str) -> None:
        """Free a group's backups."""
        placement = self.layout.groups.pop(name)
        for backup in placement.backups:
            vacate(self.reservations.reserved, backup.channels)
        self._headed[placement.group.source] -= 1

    def remove(self, name: str) -> None:
        """Forget a connection, placed or refused. Extra traffic is refused when its host goes."""
        self.layout.refused.pop(name, None)
        placement = self.layout.placements.pop(name, None)
        if placement is None:
            return
        self.reservations.release(placement)
        self._headed[placement.connection.source] -= _numbers(placement.connection)
        for rider in self.layout.extra_traffic() if placement.connection.traits.hosts_extra else ():
            if rider.working in placement.backups:
                del self.layout.placements[rider.connection.id]
                self.refuse(rider.connection, f"its host {name} was torn down")

    def require_numbers(self, node: str, count: int) -> None:
        """Raise NoRoute unless a node can head so many more connections and groups."""
        if self._headed[node] + count > MAX_HEADED:
            raise NoRoute(f"{node} heads {MAX_HEADED:,} connections and groups, the limit")

    def require_short(self, paths: Iterable[Lightpath], protected: Route = ()) -> None:
        """Raise NoRoute for a lightpath that is too long to signal."""
        for path in paths:
            if not fits_a_path(self._network, path, protected):
                links = f"{len(path.route):,} links"
                raise NoRoute(f"a route of {links} is too long for one Path message")


def _numbers(connection: Connection) -> int:
    """How many of its ingress's 16-bit IDs it takes. Extra traffic rides its host's LSP."""
    return 0 if connection.traits.extra else 1
