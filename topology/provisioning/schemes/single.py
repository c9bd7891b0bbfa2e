"""Schemes that are given only a working path."""

from gmplsd.topology.layout import Placement
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy


class Single(Placer):
    """The placer of connections with no backup."""

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        return Placement(connection, self.context.finder.single(connection, busy))
