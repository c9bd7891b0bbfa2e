"""Shared mesh: backups that share channels where no one failure needs both (RFC 9270)."""

from gmplsd.topology.layout import Placement
from gmplsd.topology.provisioning.promises import in_time
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.routing import GroupRoutes, NoRoute
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy


class SharedMesh(Placer):
    """The placer of shared-mesh connections."""

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        failures = []
        for routes in self.context.finder.routings(connection, busy):
            try:
                return self._share(connection, routes, busy)
            except NoRoute as failure:
                failures.append(failure)
        raise failures[0]

    def _share(self, connection: Connection, routes: GroupRoutes, busy: Occupancy) -> Placement:
        if self.layout.promised:
            return self.context.promises.harmless(connection, routes, busy)
        sharing, model = self.context.sharing, self.context.model
        shareable = self.bookings.reservations.shareable(routes.working[0])
        placement = sharing.place(connection, routes, busy, shareable)
        if model is None or in_time(model, placement):
            return placement
        direct = sharing.place(connection, routes, busy, shareable, stretch=False)
        return min(placement, direct, key=model.recovery)
