"""1+1 and 1:1: a backup of the connection's own (RFC 4872 §6, §7)."""

from gmplsd.topology.layout import Placement
from gmplsd.topology.provisioning.finder import Finder
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy


class Dedicated(Placer):
    """The placer of connections with a dedicated backup."""

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        return with_own_backups(self.context.finder, connection, busy)


def with_own_backups(finder: Finder, connection: Connection, busy: Occupancy) -> Placement:
    """A working lightpath and its backups, routed together."""
    [working], backups = finder.joint([connection], connection, busy)
    return Placement(connection, working, finder.in_order(connection, backups, busy))
