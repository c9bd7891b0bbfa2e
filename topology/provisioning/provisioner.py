"""Accepts or refuses each request, and keeps the layout and its reservations in step."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import GroupPlacement, Layout, Lightpath, Placement, Refusal
from gmplsd.topology.names import counted
from gmplsd.topology.network import Network, Route
from gmplsd.topology.progress import counting, phase
from gmplsd.topology.provisioning import extra
from gmplsd.topology.provisioning.lightpaths import Finder
from gmplsd.topology.provisioning.promises import Judge, Promises, in_time, limit_warnings
from gmplsd.topology.provisioning.sharing import Sharing
from gmplsd.topology.provisioning.spectrum import Spectrum
from gmplsd.topology.routing import GroupRoutes, NoRoute
from gmplsd.topology.routing.wavelengths import Busy
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection, Group, Services
from gmplsd.topology.signalling_limits import MAX_HEADED, fits_a_path

if TYPE_CHECKING:
    from gmplsd.topology.planning.plan import SpanPlan
    from gmplsd.topology.planning.solve import Progress

_ONLY_AT_START = {
    Protection.SPAN: "span protection is planned once, for the connections that a scenario lists",
    Protection.EXTRA: "extra traffic can be set up only at the start, with the backup it rides",
}


class Provisioner:
    """Places connections in `layout`. A refused request leaves nothing reserved.

    Given a `layout`, it carries on from a copy of it. `protection: auto` needs a `judge`.
    """

    def __init__(
        self,
        network: Network,
        services: Services,
        seed: int = 1,
        judge: Judge | None = None,
        layout: Layout | None = None,
    ) -> None:
        self.network = network
        self.services = services
        self.layout = Layout()
        self.span_plan: SpanPlan | None = None
        self.stream = Random(f"{seed}/wavelengths")
        """The draws of `assignment: random`."""
        self._seed = seed
        self._headed: Counter[str] = Counter()
        self._judge = judge
        self._spectrum = Spectrum(network, services.routing)
        if layout is not None:
            self._resume(layout)

    @property
    def reserved(self) -> Mapping[str, int]:
        """By link, every planned wavelength and spare pool, with bit w for wavelength w."""
        return self._spectrum.reserved

    @phase("Provisioning")
    def provision_all(self, progress: "Progress | None" = None) -> Layout:
        """Place the groups, then the other connections in order. `progress` hears span planning."""
        connections, layout = self.services.connections, self.layout
        with counting("Groups", self.services.groups) as groups:
            for group in groups:
                if group.id not in layout.groups:
                    self._place_group(group)
        waiting = [one for one in connections if self._fate(one.id) is None]
        with counting("Connections", waiting) as each_connection:
            for connection in each_connection:
                if connection.protection not in (Protection.AUTO, Protection.EXTRA):
                    self._request(connection, self.reserved)
        self._plan_spans([one for one in waiting if one.protection is Protection.SPAN], progress)
        self._place_auto([one for one in waiting if one.protection is Protection.AUTO])
        for connection in waiting:
            if connection.protection is Protection.EXTRA:
                self._request(connection, self.reserved)
        if self._judge:  # `auto` has given its own warning.
            given = (one.id for one in connections if one.protection is not Protection.AUTO)
            placed = (layout.placements[name] for name in given if name in layout.placements)
            layout.warnings += limit_warnings(self._judge, placed)
        order = {connection.id: index for index, connection in enumerate(connections)}
        for name in sorted(layout.placements, key=lambda name: order.get(name, len(order))):
            layout.placements[name] = layout.placements.pop(name)
        return layout

    def add(self, connection: Connection, busy: Busy | None = None) -> Placement | Refusal:
        """Place one more connection, clear of the unplanned wavelengths in `busy`."""
        if connection.id in self.layout.placements:
            raise InputError(f"there is already a connection {connection.id!r}")
        self.layout.refused.pop(connection.id, None)
        if connection.protection in _ONLY_AT_START:
            return self._refuse(connection, _ONLY_AT_START[connection.protection])
        taken = self.reserved
        if busy:
            taken = {link: mask | busy.get(link, 0) for link, mask in taken.items()}
        return self._request(connection, taken)

    def remove(self, connection_id: str) -> None:
        """Forget a connection, placed or refused. Extra traffic is refused when its host goes."""
        self.layout.refused.pop(connection_id, None)
        placement = self.layout.placements.pop(connection_id, None)
        if placement is None:
            return
        self._spectrum.release(placement)
        self._headed[placement.connection.source] -= _takes_number(placement.connection)
        if placement.connection.protection is Protection.ONE_FOR_ONE:
            for rider in extra.riders(self.layout):
                if rider.working in placement.backups:
                    del self.layout.placements[rider.connection.id]
                    self._refuse(rider.connection, f"its host {connection_id} was torn down")

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self.network, self.services.routing, self.stream)

    @cached_property
    def _sharing(self) -> Sharing:
        return Sharing(self._finder)

    @cached_property
    def _promises(self) -> Promises:
        if self._judge is None:
            raise InputError("`protection: auto` needs a Provisioner with a judge")
        fewest_hops = replace(self.services.routing, algorithm="hops")
        by_hops = Finder(self.network, fewest_hops, Random(f"{self._seed}/wavelengths"))
        finders, preemption = (self._finder, by_hops), self.services.preemption
        return Promises(
            self._judge, self.layout, self._spectrum, finders, self._sharing, preemption
        )

    def _resume(self, layout: Layout) -> None:
        self.layout.promised = layout.promised
        for group in layout.groups.values():
            self._accept_group(group)
        for placement in layout.placements.values():
            self._accept(placement)
        for link, pool in layout.spare.items():
            self._accept_spare(link, pool)
        self.layout.refused.update(layout.refused)
        self.layout.warnings += layout.warnings

    def _request(self, connection: Connection, busy: Busy) -> Placement | Refusal:
        try:
            self._require_numbers(connection.source, _takes_number(connection))
            return self._accept(self._find(connection, busy))
        except NoRoute as failure:
            return self._refuse(connection, failure.reason)

    def _find(self, connection: Connection, busy: Busy) -> Placement:
        finder = self._finder
        match connection.protection:
            case Protection.ONE_PLUS_ONE | Protection.ONE_FOR_ONE:
                return finder.dedicated(connection, busy)
            case Protection.SHARED:
                return self._find_shared(connection, busy)
            case Protection.AUTO:
                self.layout.promised = True
                return self._promises.cheapest(connection, busy).placement
            case Protection.EXTRA:
                return extra.ride(connection, self.layout)
            case Protection.GROUP:
                group = self.layout.groups.get(connection.group or "")
                if group is None:
                    raise NoRoute(f"its group {connection.group} was not set up")
                routes = [backup.route for backup in group.backups]
                return Placement(connection, finder.member(connection, routes, busy), group.backups)
        return Placement(connection, finder.single(connection, busy))

    def _find_shared(self, connection: Connection, busy: Busy) -> Placement:
        failures = []
        for routes in self._finder.routings(connection, busy):
            try:
                return self._share(connection, routes, busy)
            except NoRoute as failure:
                failures.append(failure)
        raise failures[0]

    def _share(self, connection: Connection, routes: GroupRoutes, busy: Busy) -> Placement:
        if self.layout.promised:
            return self._promises.harmless(connection, routes, busy)
        shareable = self._spectrum.shareable(routes.working[0])
        placement = self._sharing.place(connection, routes, busy, shareable)
        if self._judge is None or in_time(self._judge, placement):
            return placement
        direct = self._sharing.place(connection, routes, busy, shareable, stretch=False)
        return min(placement, direct, key=self._judge.recovery)

    def _place_auto(self, asked: Sequence[Connection]) -> None:
        """The best priorities choose first, as the others can share their channels harmlessly."""
        kept: dict[str, bool] = {}
        ranked = sorted(asked, key=lambda one: one.service.priority)
        with counting("Choosing schemes", ranked) as each_connection:
            for connection in each_connection:
                self.layout.promised = True
                try:
                    self._require_numbers(connection.source, 1)
                    choice = self._promises.cheapest(connection, self.reserved)
                    placement, kept[connection.id] = choice
                    self._accept(placement)
                except NoRoute as failure:
                    self._refuse(connection, failure.reason)
        if unkept := [name for name in kept if not kept[name]]:
            self.layout.warnings.append(
                f"no scheme keeps the promises of {counted(len(unkept), '`auto` connection')}, "
                f"such as {unkept[0]}; each has 1+1 where that fits, and otherwise no protection"
            )

    def _place_group(self, group: Group) -> None:
        """Route all members at once or, failing that, as many as fit when taken in order."""
        asked = [
            connection
            for connection in self.services.connections
            if connection.protection is Protection.GROUP and connection.group == group.id
        ]
        try:
            members, (working, backups) = asked, self._route_group(group, asked)
        except NoRoute as failure:
            members, working, backups = [], [], []
            reasons: dict[Route | None, str] = {}  # by the route asked for, since the last success
            for member in asked:
                if member.route not in reasons or self.services.routing.assignment == "random":
                    try:
                        working, backups = self._route_group(group, [*members, member])
                        members.append(member)
                        reasons.clear()
                        continue
                    except NoRoute as refusal:
                        reasons[member.route] = refusal.reason
                self._refuse(member, reasons[member.route])
            if not members:
                self.layout.warnings.append(f"group {group.id} was not set up: {failure.reason}")
                return
        self._accept_group(GroupPlacement(group, tuple(backups)))
        for member, path in zip(members, working, strict=False):
            self._accept(Placement(member, path, tuple(backups)))

    def _route_group(
        self, group: Group, members: Sequence[Connection]
    ) -> tuple[list[Lightpath], list[Lightpath]]:
        # A group with no members yet must leave a way open for the first.
        routes = [member.route for member in members] or [None]
        self._require_numbers(group.source, 1 + len(members))
        ends = group.source, group.target
        working, backups = self._finder.joint(*ends, routes, group.backups, self.reserved)
        _require_short((*working, *backups))
        return working, backups

    def _require_numbers(self, node: str, count: int) -> None:
        if self._headed[node] + count > MAX_HEADED:
            raise NoRoute(f"{node} heads {MAX_HEADED:,} connections and groups, the limit")

    def _plan_spans(self, asked: Sequence[Connection], progress: "Progress | None") -> None:
        placed = [
            self.layout.placements[one.id] for one in asked if one.id in self.layout.placements
        ]
        if not placed:
            return
        from gmplsd.topology.provisioning import spans  # loads the solver

        plan, restored = spans.restore(self.network, self.services, placed, self.reserved, progress)
        for placement in placed:
            self.remove(placement.connection.id)
        for placement in restored:
            self._accept(placement)
        for placement in placed:
            if placement.connection.id not in self.layout.placements:
                self._refuse(placement.connection, "no wavelengths are left for its detours")
        for link, units in plan.spare.items():
            if units:
                pool = spans.spare_pool(units, self.reserved[link], self.network.wavelengths)
                self._accept_spare(link, pool)
        self.layout.warnings += spans.plan_warnings(plan)
        self.span_plan = plan

    def _fate(self, name: str) -> Placement | Refusal | None:
        return self.layout.placements.get(name) or self.layout.refused.get(name)

    def _accept(self, placement: Placement) -> Placement:
        shared = placement.connection.protection is Protection.SHARED
        _require_short([placement.working])
        _require_short(placement.backups, placement.working.route if shared else ())
        self._spectrum.reserve(placement)
        self._headed[placement.connection.source] += _takes_number(placement.connection)
        self.layout.placements[placement.connection.id] = placement
        return placement

    def _accept_group(self, placement: GroupPlacement) -> None:
        for backup in placement.backups:
            self._spectrum.take(backup.channels)
        self._headed[placement.group.source] += 1
        self.layout.groups[placement.group.id] = placement

    def _accept_spare(self, link: str, pool: tuple[int, ...]) -> None:
        self._spectrum.take((link, wavelength) for wavelength in pool)
        self.layout.spare[link] = pool

    def _refuse(self, connection: Connection, reason: str) -> Refusal:
        refusal = self.layout.refused[connection.id] = Refusal(connection, reason)
        return refusal


def _takes_number(connection: Connection) -> bool:
    """Extra traffic rides its host's LSP."""
    return connection.protection is not Protection.EXTRA


def _require_short(paths: Iterable[Lightpath], protected: Route = ()) -> None:
    for path in paths:
        if not fits_a_path(path, protected):
            raise NoRoute(f"a route of {len(path.route):,} links is too long for one Path message")
