"""A layout by link: the protected stretches, the backups and the shared channels on each."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.metrics.theory.schemes.timing import Stretch
from gmplsd.topology.layout import Layout, Lightpath, Placement
from gmplsd.topology.network import Network, Route
from gmplsd.topology.services import WORST_PRIORITY
from gmplsd.topology.spectrum import Channel


class Standby(NamedTuple):
    """A backup that is signalled before it is needed."""

    head: str
    route: Route
    priority: int


class Exposed:
    """An index of a layout by link, which gives what a cut would strike."""

    def __init__(self, network: Network, layout: Layout) -> None:
        self.network = network
        self.spare = layout.spare
        self.carrying_extra = layout.carrying_extra()
        self.sharers: defaultdict[Channel, dict[str, Standby]] = defaultdict(dict)
        """By channel, the shared-mesh backups that reserve it, by their connections."""
        self._stretches: defaultdict[str, list[tuple[int, Stretch]]] = defaultdict(list)
        self._standbys: defaultdict[str, list[Standby]] = defaultdict(list)
        self._backed: defaultdict[str, defaultdict[object, list[Stretch]]]
        self._backed = defaultdict(lambda: defaultdict(list))
        self._dedicated: set[Lightpath] = set()
        for placed in layout.groups.values():
            self._add_dedicated(placed.group.source, placed.backups)
        for place, placement in enumerate(layout.placements.values()):
            if placement.connection.traits.protected:
                self._add(place, placement)

    def stretches(self, links: Iterable[str]) -> list[Stretch]:
        """The stretches over any of these links, in the layout's order."""
        found = {id(one[1]): one for link in links for one in self._stretches.get(link, ())}
        return [stretch for _, stretch in sorted(found.values(), key=lambda one: one[0])]

    def standbys(self, links: Iterable[str]) -> list[Standby]:
        """The backups over any of these links."""
        return list({id(b): b for link in links for b in self._standbys.get(link, ())}.values())

    def backed_by(self, links: Iterable[str]) -> list[list[Stretch]]:
        """For each spare channel of these links, the stretches whose blocks may start on it."""
        return [its for link in links for its in self._backed.get(link, {}).values()]

    def _add(self, place: int, placement: Placement) -> None:
        connection = placement.connection
        for stretch in scheme_of(placement).timing.stretches(self.network, placement):
            for link in stretch.route:
                self._stretches[link].append((place, stretch))
            for backup in stretch.backups:
                # A span's detour has no wavelengths yet, so it counts as if it shared none.
                own = [(link, (place, stretch.route)) for link in backup.route]
                for link, spare in [each[:2] for each in backup.blocks] or own:
                    self._backed[link][spare].append(stretch)
        if connection.traits.dedicated:
            self._add_dedicated(connection.source, placement.backups)
            return
        for backup in placement.backups:
            standby = self._add_standby(connection.source, backup, connection.service.priority)
            for channel in backup.channels:
                self.sharers[channel][connection.id] = standby

    def _add_dedicated(self, head: str, backups: Iterable[Lightpath]) -> None:
        for backup in backups:
            if backup not in self._dedicated:  # Each member of a group lists the group's.
                self._dedicated.add(backup)
                self._add_standby(head, backup, WORST_PRIORITY)

    def _add_standby(self, head: str, backup: Lightpath, priority: int) -> Standby:
        standby = Standby(head, backup.route, priority)
        for link in backup.route:
            self._standbys[link].append(standby)
        return standby
