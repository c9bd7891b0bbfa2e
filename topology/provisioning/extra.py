"""Extra traffic: which idle backup a connection rides (RFC 4872 §7)."""

from dataclasses import replace

from gmplsd.topology.layout import Layout, Lightpath, Placement
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection, Group


def ride(connection: Connection, layout: Layout) -> Placement:
    """Put extra traffic on its host's first empty backup, facing the way that the host does."""
    name = connection.group or ""
    host, backups = _host(name, layout)
    if {host.source, host.target} != {connection.source, connection.target}:
        raise NoRoute(f"{name} has no backup between {connection.source} and {connection.target}")
    ridden = {placement.working for placement in riders(layout)}
    for backup in backups:
        if backup not in ridden:
            return Placement(replace(connection, source=host.source, target=host.target), backup)
    raise NoRoute(f"every backup of {name} already carries extra traffic")


def riders(layout: Layout) -> list[Placement]:
    """All extra traffic."""
    placements = layout.placements.values()
    return [one for one in placements if one.connection.protection is Protection.EXTRA]


def _host(name: str, layout: Layout) -> tuple[Group | Connection, tuple[Lightpath, ...]]:
    if group := layout.groups.get(name):
        return group.group, group.backups
    placement = layout.placements.get(name)
    if placement and placement.connection.protection is Protection.ONE_FOR_ONE:
        return placement.connection, placement.backups
    raise NoRoute(f"no group or 1:1 connection {name} was set up to carry it")
