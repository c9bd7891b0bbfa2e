"""Extra traffic: connections that ride idle backups (RFC 4872 §7)."""

from collections.abc import Sequence
from dataclasses import replace

from gmplsd.topology.layout import Lightpath, Placement
from gmplsd.topology.planning.plan import Progress
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.reach import carries
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.services import Connection, Group
from gmplsd.topology.spectrum import Occupancy


class ExtraTraffic(Placer):
    """The placer of extra traffic, once its hosts are in place."""

    in_turn = False
    only_at_start = "extra traffic can be set up only at the start, with the backup it rides"

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        """On its host's first idle backup that is wide enough, facing as the host does."""
        name, source, target = connection.group or "", connection.source, connection.target
        host, backups = self._host(name)
        if {host.source, host.target} != {source, target}:
            raise NoRoute(f"{name} has no backup between {source} and {target}")
        ridden = self.layout.carrying_extra()
        idle = [backup for backup in backups if backup not in ridden]
        if not idle:
            raise NoRoute(f"every backup of {name} already carries extra traffic")
        connection = replace(connection, source=host.source, target=host.target)
        for backup in idle:
            if connection.rate is None or carries(self.context.network, backup, connection.rate):
                return Placement(connection, backup)
        raise NoRoute(f"every idle backup of {name} is too narrow for its rate")

    def finish(self, asked: Sequence[Connection], progress: Progress | None) -> None:
        for connection in asked:
            self.bookings.request(connection, self.find)

    def _host(self, name: str) -> tuple[Group | Connection, tuple[Lightpath, ...]]:
        if group := self.layout.groups.get(name):
            return group.group, group.backups
        placement = self.layout.placements.get(name)
        if placement and placement.connection.traits.hosts_extra:
            return placement.connection, placement.backups
        raise NoRoute(f"no group or 1:1 connection {name} was set up to carry it")
