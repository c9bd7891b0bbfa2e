"""M:N groups: backups that connections between the same two ends share (RFC 4872 §7.3)."""

from collections.abc import Sequence
from dataclasses import replace

from gmplsd.topology.layout import GroupPlacement, Lightpath, Placement
from gmplsd.topology.modulation import DEFAULT_RATE, rate_name
from gmplsd.topology.network import Route
from gmplsd.topology.progress import counting
from gmplsd.topology.provisioning.context import Context
from gmplsd.topology.provisioning.finder import Lightpaths
from gmplsd.topology.provisioning.schemes.placer import Placer
from gmplsd.topology.reach import carries
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.routing.plugins import plugins_of
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection, Group, ServiceClass
from gmplsd.topology.spectrum import Occupancy


class Groups(Placer):
    """The placer of groups and their members."""

    def begin(self) -> None:
        with counting("Groups", self.context.services.groups) as groups:
            for group in groups:
                if group.id not in self.layout.groups and not group.backup_wavelengths:
                    self._place(group)

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        backups, finder = backups_for(connection, self.context), self.context.finder
        working = finder.member(connection, [backup.route for backup in backups], busy)
        return Placement(connection, working, finder.in_order(connection, backups, busy))

    def _place(self, group: Group) -> None:
        """Route all members at once or, failing that, as many as fit when taken in order."""
        members = self.context.services.members(group)
        try:
            working, backups = self._route(group, members)
        except NoRoute as failure:
            members, (working, backups) = self._route_some(group, members)
            if not members:
                self.bookings.refuse_group(group, failure.reason)
                return
        finder, busy = self.context.finder, self.bookings.reserved
        orders = [finder.in_order(member, backups, busy) for member in members]
        agreed = orders[0] if len(set(orders)) == 1 else tuple(backups)
        self.bookings.accept_group(GroupPlacement(group, agreed))
        for member, path, order in zip(members, working, orders, strict=False):
            self.bookings.accept(Placement(member, path, order))

    def _route_some(
        self, group: Group, asked: Sequence[Connection]
    ) -> tuple[list[Connection], Lightpaths]:
        members: list[Connection] = []
        paths: Lightpaths = [], []
        stream, own = self.context.stream, not plugins_of(self.context.services.routing)
        # By the route and rate asked for. Until the next success, a built-in search that drew
        # nothing at random would fail again in the same way.
        reasons: dict[tuple[Route | None, float | None], str] = {}
        for member in asked:
            if (reason := reasons.get((member.route, member.rate))) is None:
                before = stream.getstate()
                try:
                    paths = self._route(group, [*members, member])
                    members.append(member)
                    reasons.clear()
                    continue
                except NoRoute as refusal:
                    reason = refusal.reason
                    if own and stream.getstate() == before:
                        reasons[member.route, member.rate] = reason
            self.bookings.refuse(member, reason)
        return members, paths

    def _route(self, group: Group, members: Sequence[Connection]) -> Lightpaths:
        self.bookings.require_numbers(group.source, 1 + len(members))
        owner = owner_of(group, members)
        # A group with no members yet must leave a way open for the first.
        paths = self.context.finder.joint(members or [owner], owner, self.bookings.reserved)
        self.bookings.require_short(path for side in paths for path in side)
        return paths


def owner_of(group: Group, members: Sequence[Connection]) -> Connection:
    """The request for a group's backups: of its best class, and as fast as its fastest member."""
    classes = (member.service for member in members)
    best = min(classes, key=lambda service: service.priority, default=ServiceClass())
    ends = group.source, group.target
    owner = Connection(group.id, *ends, best, Protection.GROUP, group.id, None, group.backups)
    rates = [member.rate or DEFAULT_RATE for member in members]
    return replace(owner, rate=max([*rates, group.rate or 0]) or None)


def backups_for(member: Connection, context: Context) -> tuple[Lightpath, ...]:
    """The backups of a member's group. Raises NoRoute unless they stand, and can carry it."""
    group = context.bookings.layout.groups.get(member.group or "")
    if group is None:
        raise NoRoute(f"its group {member.group} was not set up")
    rate = member.rate or DEFAULT_RATE
    if not all(carries(context.network, backup, rate) for backup in group.backups):
        raise NoRoute(
            f"the backups of {member.group} are too narrow for {rate_name(rate)} Gb/s; "
            "give the group that `rate`"
        )
    return group.backups
