"""Pinned lightpaths: those whose routes and wavelengths a scenario gives. They are only checked."""

from collections.abc import Sequence
from dataclasses import replace

from gmplsd.topology.fibres import along
from gmplsd.topology.layout import GroupPlacement, Lightpath, Placement
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.context import Context
from gmplsd.topology.provisioning.schemes.group import backups_for, owner_of
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.routing.wavelengths import why_unlit
from gmplsd.topology.services import Connection, Group
from gmplsd.topology.spectrum import EMPTY, Occupancy, only, with_channels


def pin(placement: Placement) -> Connection:
    """The request that is given exactly this placement, as far as its scheme can be pinned."""
    connection, working = placement.connection, placement.working
    if connection.traits.extra:
        return connection
    connection = replace(connection, route=working.route)
    if connection.traits.by_span:  # Its wavelengths are planned with the spare capacity.
        return connection
    own = placement.backups if connection.traits.backups != "group" else ()
    return replace(
        connection,
        wavelengths=working.wavelengths,
        backups=tuple(path.route for path in own) or 1,
        backup_wavelengths=tuple(path.wavelengths for path in own),
    )


def pin_group(placement: GroupPlacement) -> Group:
    """The group that is given exactly these backups."""
    return replace(
        placement.group,
        backups=tuple(path.route for path in placement.backups),
        backup_wavelengths=tuple(path.wavelengths for path in placement.backups),
    )


class Pinned:
    """The placer of pinned connections and groups, whatever their scheme."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._bookings = context.bookings

    def place_group(self, group: Group, members: Sequence[Connection]) -> None:
        """Book a group's backups, or else warn."""
        owner = replace(owner_of(group, members), backup_wavelengths=group.backup_wavelengths)
        try:
            self._bookings.require_numbers(group.source, 1)
            backups = self._backups(owner, self._bookings.reserved, {})
            self._bookings.require_short(backups)
        except NoRoute as failure:
            self._bookings.refuse_group(group, failure.reason)
        else:
            self._bookings.accept_group(GroupPlacement(group, tuple(backups)))

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        """The placement that a connection gives. It reserves nothing, and raises NoRoute."""
        finder, route, kind = self._context.finder, connection.route, connection.traits.backups
        assert route is not None
        facing = busy
        if connection.one_way:
            facing = along(busy, finder.network, connection.source, route)
        working = self._light(connection, route, connection.wavelengths, facing)
        if kind is None:
            return Placement(connection, working)
        if kind == "group":
            backups = list(backups_for(connection, self._context))
        else:
            shareable = self._bookings.reservations.shareable(route) if kind == "shared" else {}
            backups = self._backups(connection, busy, shareable)
        finder.check_disjoint([route], [backup.route for backup in backups])
        return Placement(connection, working, finder.in_order(connection, backups, busy))

    def _backups(self, owner: Connection, busy: Occupancy, shareable: Occupancy) -> list[Lightpath]:
        assert not isinstance(owner.backups, int)
        closed = {link: taken & ~shareable.get(link, EMPTY) for link, taken in busy.items()}
        backups = []
        for route, wavelengths in zip(owner.backups, owner.backup_wavelengths, strict=True):
            backups.append(self._light(owner, route, wavelengths, closed))
            closed = with_channels(closed, backups[-1].channels)
        return backups

    def _light(
        self, connection: Connection, route: Route, wavelengths: tuple[int, ...], busy: Occupancy
    ) -> Lightpath:
        finder = self._context.finder
        request = finder.request(connection, "working", busy)
        if (width := finder.assigner.width(route, request)) is None:
            raise why_unlit(route, request, given=True)
        for link, first in zip(route, wavelengths, strict=True):
            if not finder.assigner.free([link], busy, width) & only(first):
                wanted = f"the block of {width} slots from" if width > 1 else "wavelength"
                raise NoRoute(f"{wanted} {first} is not free on {link}")
        return Lightpath(route, wavelengths, width)
