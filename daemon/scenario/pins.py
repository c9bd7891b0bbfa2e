"""The keys `wavelengths` and `backup_wavelengths`, checked against the routes that they are for."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.problems import ValueAtError, at
from gmplsd.daemon.scenario.routes import Ends, read_route
from gmplsd.topology.errors import InputError
from gmplsd.topology.names import counted
from gmplsd.topology.network import Network
from gmplsd.topology.services import Connection, Group


def pinned_backups(network: Network, entry: spec.Group, ends: Ends) -> tuple[tuple[int, ...], ...]:
    """The wavelengths that an entry gives for each of its backups, if it gives any."""
    given, routes = entry.backup_wavelengths, entry.backups
    if given is None:
        return ()
    if isinstance(routes, int) or len(routes) != len(given):
        raise ValueAtError("give one entry for each route in `backups`", "backup_wavelengths")
    found = []
    for index, (route, wavelengths) in enumerate(zip(routes, given, strict=True)):
        with at("backup_wavelengths", index):
            found.append(_along(network, route, wavelengths, ends))
    return tuple(found)


def with_pins(
    network: Network,
    entry: spec.Connection,
    connection: Connection,
    host: Group | Connection | None,
) -> Connection:
    """A connection with the wavelengths that its entry gives. It gives all of them, or none."""
    traits, ends = connection.traits, (connection.source, connection.target)
    if traits.chooses or traits.by_span or traits.extra:
        reason = f"protection {connection.protection} cannot be pinned"
        entry.forbid(reason, "wavelengths", "backup_wavelengths")
    backups = pinned_backups(network, entry, ends)
    if entry.wavelengths is None:
        entry.forbid("give the working route's `wavelengths` too", "backup_wavelengths")
        return connection
    with at("wavelengths"):
        if entry.route is None:
            raise InputError("they need a `route`")
        if host and not host.backup_wavelengths:
            raise InputError(f"give the group {host.id!r} its `backup_wavelengths` too")
        if traits.backups and not (host or backups):
            raise InputError("give `backups` as routes, and their `backup_wavelengths` too")
        working = _along(network, entry.route, entry.wavelengths, ends)
    return replace(connection, wavelengths=working, backup_wavelengths=backups)


def _along(
    network: Network, names: Sequence[str], given: int | list[int], ends: Ends
) -> tuple[int, ...]:
    """One wavelength for each link from the source. They are written in the order of the route."""
    first, _, links = read_route(network, names, ends)
    wavelengths = [given] * len(links) if isinstance(given, int) else given
    if len(wavelengths) != len(links):
        raise InputError(f"give one number, or one for each of its {counted(len(links), 'link')}")
    if max(wavelengths) >= network.wavelengths:
        raise InputError(f"{network.grid_key} are counted from 0 to {network.wavelengths - 1}")
    for hop, (before, after) in zip(pairwise(links), pairwise(wavelengths), strict=True):
        if before != after and not network.nodes[node := network.junction(*hop)].converter:
            raise InputError(f"{node!r} has no converter, so {before} cannot become {after} there")
    return tuple(wavelengths if first == ends[0] else reversed(wavelengths))
