"""Groups and connections, with their names and routes checked against the network."""

from collections.abc import Sequence

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.externals import check_ends
from gmplsd.daemon.scenario.pins import pinned_backups, with_pins
from gmplsd.daemon.scenario.problems import ValueAtError, at, look_up
from gmplsd.daemon.scenario.routes import Ends, read_route
from gmplsd.topology.errors import InputError
from gmplsd.topology.network import Network, Route
from gmplsd.topology.schemes import TRAITS, Protection, default_scheme
from gmplsd.topology.services import (
    DEFAULT_CLASS,
    MAX_CONNECTIONS,
    Connection,
    Group,
    Policy,
    ServiceClass,
    Services,
)

_GROUP_KEYS = ("backups", "backup_wavelengths", *spec.Policy.model_fields)


class Catalogue:
    """The classes, groups and connections known so far, by which new ones are checked."""

    def __init__(self, network: Network, services: Services) -> None:
        self.network = network
        self.classes = dict(services.classes)
        self.groups = {group.id: group for group in services.groups}
        self.connections = {connection.id: connection for connection in services.connections}

    def __contains__(self, name: object) -> bool:
        return name in self.groups or name in self.connections

    def add(self, entry: Group | Connection) -> None:
        """Record a group or a connection. Commands name either, so their ids must differ."""
        if entry.id in self:
            owner = "group" if entry.id in self.groups else "connection"
            raise ValueAtError(f"a {owner} already has the id {entry.id!r}", "id")
        if isinstance(entry, Group):
            self.groups[entry.id] = entry
        elif len(self.connections) < MAX_CONNECTIONS:
            self.connections[entry.id] = entry
        else:
            raise InputError(f"there are more connections than the limit of {MAX_CONNECTIONS:,}")

    def node(self, name: str, *where: str | int) -> str:
        """The name of a node that exists."""
        return look_up("node", name, self.network.nodes, *where).id

    def controller(self, name: str, *where: str | int) -> str:
        """The name of a node whose controller is ours."""
        if self.node(name, *where) in self.network.externals:
            cause = f"{name!r} is external; to cut its controller off, use `partition`"
            raise ValueAtError(cause, *where)
        return name

    def service(self, name: str | None, *where: str | int) -> ServiceClass:
        """A class by name. The default class comes into being when it is first used."""
        if name is None or name == DEFAULT_CLASS:
            return self.classes.setdefault(DEFAULT_CLASS, ServiceClass())
        return look_up("class", name, self.classes, *where)

    def group(self, entry: spec.Group) -> Group:
        """Build a group."""
        routes = entry.backups if isinstance(entry.backups, list) else [None]
        ends = self._ends(entry, routes[0], "backups", 0)
        backups = self._backups(entry, ends)
        check_ends(self.network, ends, protected=True)
        pins = pinned_backups(self.network, entry, ends)
        return Group(entry.id, *ends, backups, entry.onto(Policy()), entry.rate, pins)

    def connection(self, entry: spec.Connection) -> Connection:
        """Build a connection."""
        scheme = Protection(entry.protection or default_scheme(in_group=entry.group is not None))
        rate, host = entry.rate, None
        if TRAITS[scheme].needs_group:
            host = self._host(entry, scheme)
            rate = rate if TRAITS[scheme].extra else rate or host.rate
            ends = host.source, host.target
            policy = Policy() if TRAITS[scheme].extra else host.policy
        else:
            entry.forbid(f"a group's members are m:n or extra, not {scheme}", "group")
            ends, policy = self._ends(entry, entry.route, "route"), entry.onto(Policy())
        with at("route"):
            route = None if entry.route is None else self.route(entry.route, ends)
        backups = self._backups(entry, ends)
        check_backups(scheme, backups)
        service = self.service(entry.service, "class")
        check_one_way(scheme, entry.one_way)
        check_ends(self.network, ends, protected=not is_unprotected(scheme))
        connection = Connection(
            entry.id,
            *ends,
            service,
            scheme,
            entry.group,
            route,
            backups,
            policy,
            entry.one_way,
            rate,
        )
        return with_pins(self.network, entry, connection, host)

    def route(self, names: Sequence[str], ends: Ends) -> Route:
        """A route, listed in either direction, as seen from the source."""
        first, last, links = read_route(self.network, names, ends)
        if {first, last} != set(ends):
            wanted = f"{ends[0]!r} and {ends[1]!r}"
            raise InputError(f"the route runs between {first!r} and {last!r}, not {wanted}")
        return links if first == ends[0] else links[::-1]

    def _host(self, entry: spec.Connection, scheme: Protection) -> Group | Connection:
        """The group that a connection belongs to, or whose backup it rides."""
        if entry.group is None:
            raise ValueAtError(f"protection {scheme} needs a 'group'", "protection")
        host: Group | Connection
        if TRAITS[scheme].extra:
            entry.forbid("extra traffic takes the route of an idle backup", "route", *_GROUP_KEYS)
        if TRAITS[scheme].extra and entry.group in self.connections:
            host = self.connections[entry.group]
            if not host.traits.hosts_extra:
                cause = f"extra traffic rides a group or a 1:1 connection; {host.id!r} is neither"
                raise ValueAtError(cause, "group")
        else:
            host = look_up("group", entry.group, self.groups, "group")
        entry.forbid(f"set it on the group {host.id!r}", *_GROUP_KEYS)
        self._check_named_ends(entry, (host.source, host.target), repr(host.id))
        return host

    def _ends(self, entry: spec.Group, route: Sequence[str] | None, *where: str | int) -> Ends:
        """The source and the target: those stated, or else the route's."""
        for key, name in (("from", entry.source), ("to", entry.target)):
            if name is not None:
                self.node(name, key)
            elif route is None:
                raise InputError(f"the key {key!r} is missing")
        if entry.source is not None and entry.target is not None:
            if entry.source == entry.target:
                raise ValueAtError(f"both ends are {entry.source!r}", "to")
            return entry.source, entry.target
        with at(*where):
            first, last, _ = read_route(self.network, route or (), (entry.source, entry.target))
        self._check_named_ends(entry, (first, last), "the route")
        return (last, first) if entry.source == last or entry.target == first else (first, last)

    @staticmethod
    def _check_named_ends(entry: spec.Group, ends: Ends, owner: str) -> None:
        left = list(ends)
        for key, name in (("from", entry.source), ("to", entry.target)):
            if name in left:
                left.remove(name)
            elif name is not None:
                raise ValueAtError(f"{owner} runs between {ends[0]!r} and {ends[1]!r}", key)

    def _backups(self, entry: spec.Group, ends: Ends) -> int | tuple[Route, ...]:
        if isinstance(entry.backups, int):
            return entry.backups
        routes = []
        for index, route in enumerate(entry.backups):
            with at("backups", index):
                routes.append(self.route(route, ends))
        return tuple(routes)


def is_unprotected(scheme: Protection) -> bool:
    """Whether a scheme is one lightpath of its own. Extra traffic is not: it rides a backup."""
    return not (TRAITS[scheme].protected or TRAITS[scheme].extra)


def check_one_way(scheme: Protection, one_way: bool) -> None:
    """Refuse a one-way lightpath in a scheme that switches both directions."""
    if one_way and not is_unprotected(scheme):
        raise ValueAtError(f"a one-way lightpath is unprotected, not {scheme}", "one_way")


def check_backups(scheme: Protection, backups: int | tuple[Route, ...]) -> None:
    """Refuse backups that a scheme would not use."""
    count = backups if isinstance(backups, int) else len(backups)
    if backups == 1 or TRAITS[scheme].backups in ("shared", "group"):
        return
    if TRAITS[scheme].backups is None:
        raise ValueAtError(f"protection {scheme} takes no backups", "backups")
    if count > 1:
        cause = f"protection {scheme} has one backup; for more, use shared or a group"
        raise ValueAtError(cause, "backups")
