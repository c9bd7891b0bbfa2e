"""A draft: a layout whose connections can be taken out and put back, and what it costs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from gmplsd.daemon.design.bounds import group_of, members_of
from gmplsd.daemon.scenario.actions import Connect, Operate
from gmplsd.daemon.scenario.ids import Namer
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import GroupPlacement, Layout, Lightpath, Placement, Refusal
from gmplsd.topology.network import Route
from gmplsd.topology.provisioning.bookings import Bookings
from gmplsd.topology.provisioning.context import Context
from gmplsd.topology.provisioning.pinned import Pinned, pin, pin_group
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.routing.wavelengths import why_unlit
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy, count, with_channels


def pinned(scenario: Scenario, layout: Layout) -> Scenario:
    """The scenario that is given exactly this layout. What was refused is asked for as before."""
    services, placements = scenario.services, layout.placements
    connections = tuple(
        pin(placements[one.id]) if one.id in placements else one for one in services.connections
    )
    wanted = {one.group for one in connections} | _named_by_events(scenario)
    groups = {group.id: group for group in services.groups if group.id in wanted}
    groups |= {name: pin_group(group) for name, group in layout.groups.items()}
    services = replace(services, groups=tuple(groups.values()), connections=connections)
    return replace(scenario, services=services)


class Draft:
    """A layout under change. A group goes with its last member, unless something else names it."""

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        network, services = scenario.network, scenario.services
        self.scenario = scenario
        self._bookings = Bookings(network, services.routing, layout)
        self.layout = self._bookings.layout
        self.context = Context(network.open_to(), services, self._bookings, scenario.seed, None)
        self._originals = dict(layout.placements)
        self._groups = dict(layout.groups)
        self._prices = scenario.costs.channel_prices(network)
        riders = (one for one in services.connections if one.traits.extra)
        self._named = _named_by_events(scenario) | {one.group for one in riders}
        self._taken = {one.id for one in services.groups} | {one.id for one in services.connections}

    @property
    def busy(self) -> Occupancy:
        """Every channel that is taken."""
        return self._bookings.reserved

    @property
    def cost(self) -> float:
        """The price of all its channels."""
        return math.fsum(self._prices[link] * count(taken) for link, taken in self.busy.items())

    def price(self, paths: Iterable[Lightpath]) -> float:
        """The price of some lightpaths' channels."""
        return math.fsum(self._prices[link] for path in paths for link, _ in path.channels)

    def cost_of(self, name: str) -> float:
        """What would be saved without a connection."""
        whole, placement = self.cost, self.take_out(name)
        saved = whole - self.cost
        self.put(placement)
        return saved

    def fullest(self, links: Iterable[str]) -> str:
        """The link with the most channels taken."""
        return max(links, key=lambda link: count(self.busy[link]))

    def is_new(self, placement: Placement) -> bool:
        """Whether a connection's scheme is not the one that it started with."""
        old = self._originals.get(placement.connection.id)
        return old is None or old.connection.protection != placement.connection.protection

    def has_no_rival(self, placement: Placement) -> bool:
        """Whether a connection alone has the channels of its shared backups."""
        return self._bookings.reservations.rivals(placement.backups) == [placement.connection.id]

    def original(self, name: str) -> list[Placement]:
        """The placement that a connection started with, if that can still be had and pinned."""
        placement = self._originals.get(name)
        if placement is None or not (connection := pin(placement)).wavelengths:
            return []
        try:
            return [Pinned(self.context).find(connection, self.busy)]
        except NoRoute:
            return []

    def light(self, connection: Connection, routes: Sequence[Route]) -> Placement:
        """A working route and its backups, on channels that are free. Raises NoRoute."""
        paths = self.light_each(connection, routes)
        if connection.group == "":
            name = Namer(self._taken).name(connection.id, "backups")
            connection = replace(connection, group=name)
        return Placement(connection, paths[0], tuple(paths[1:]))

    def light_each(self, connection: Connection, routes: Sequence[Route]) -> list[Lightpath]:
        """A lightpath on each route, clear of the others. Raises NoRoute."""
        finder, busy = self.context.finder, self.busy
        paths: list[Lightpath] = []
        for route in routes:
            request = finder.request(connection, "backup" if paths else "working", busy)
            if (path := finder.assigner.light(route, busy, request)) is None:
                raise why_unlit(route, request, given=True)
            paths.append(path)
            busy = with_channels(busy, path.channels)
        return paths

    def take_out(self, name: str) -> Placement | Refusal | None:
        """Free a connection's channels. Returns what `put` needs to undo that."""
        layout = self.layout
        old = layout.placements.get(name) or layout.refused.get(name)
        self._bookings.remove(name)
        group = old.connection.group if old else None
        if group in layout.groups and group not in self._named and not members_of(layout, group):
            self._bookings.remove_group(group)
        return old

    def put(self, entry: Placement | Refusal | None) -> bool:
        """Enter a connection, with its group if that is new. False if that cannot be done."""
        if not isinstance(entry, Placement):
            return entry is None or bool(self._bookings.refuse(*entry))
        asked = entry.connection
        if asked.id in self._named and not asked.traits.protected:
            return False  # An event commands its backup.
        try:
            self._bookings.accept(entry)
        except NoRoute:
            return False
        if asked.traits.backups == "group" and asked.group not in self.layout.groups:
            group = self._groups.get(asked.group or "", group_of(entry)).group
            self._bookings.accept_group(GroupPlacement(group, entry.backups))
        return True

    def add_backups(self, name: str, backups: Sequence[Lightpath]) -> None:
        """Give a group, and each of its members, more backups."""
        old = self.layout.groups[name]
        self._bookings.remove_group(name)
        self._groups[name] = replace(old, backups=(*old.backups, *backups))
        self._bookings.accept_group(self._groups[name])
        for member in members_of(self.layout, name):
            wider = replace(member, backups=(*member.backups, *backups))
            self.layout.placements[member.connection.id] = wider


def _named_by_events(scenario: Scenario) -> set[str | None]:
    """The groups and connections whose backups a scripted event needs."""
    actions = [event.action for event in scenario.events]
    commanded = {action.target for action in actions if isinstance(action, Operate)}
    return {
        action.connection.group for action in actions if isinstance(action, Connect)
    } | commanded
