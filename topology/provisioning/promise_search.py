"""The placement with the fewest new channels, among those that break no promise.

The search is best-first. Options are judged in order of the channels that they add. A shared
backup that breaks a promise comes back without the channels that were to blame.
"""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count

from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.provisioning.bookings import Bookings
from gmplsd.topology.provisioning.promises import PromiseModel, in_time
from gmplsd.topology.provisioning.sharing import Sharing
from gmplsd.topology.routing import GroupRoutes, NoRoute
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Channel, Occupancy, only, vacate

RETREATS = 3  # times that a backup gives up one contested channel, before it gives up all


@dataclass(frozen=True, slots=True)
class SharedPlan:
    """A shared-mesh option's routes, and the channels that it must not share."""

    connection: Connection
    routes: GroupRoutes
    stretch: bool = True
    barred: frozenset[Channel] = frozenset()
    retreats: int = 0


Option = tuple[Placement, SharedPlan | None]
"""A placement, and for a shared one the plan that can be varied."""


class PromiseSearch:
    """A search among options, against the layout as it stands.

    A new channel costs its link's price. Without `prices`, every one costs the same.
    """

    def __init__(
        self,
        model: PromiseModel,
        bookings: Bookings,
        sharing: Sharing,
        preemption: bool,
        prices: Mapping[str, float] | None = None,
    ) -> None:
        self._prices = prices or {}
        self._model = model
        self._layout = bookings.layout
        self._reservations = bookings.reservations
        self._sharing = sharing
        self._preemption = preemption

    def harmless(self, connection: Connection, routes: GroupRoutes, busy: Occupancy) -> Placement:
        """A shared-mesh placement on these routes that breaks no other connection's promise."""
        placement = self.cheapest(self.make(SharedPlan(connection, routes), busy), busy, own=False)
        if placement is None:
            raise NoRoute("the only backup channels left would break another connection's promise")
        return placement

    def cheapest(
        self, options: Iterable[Option], busy: Occupancy, own: bool, most: float = math.inf
    ) -> Placement | None:
        """The cheapest, up to `most`, that keeps its rivals' promises and, with `own`, its own."""
        heap: list[tuple[float, int, Placement, SharedPlan | None]] = []
        order = count()
        while True:
            for placement, plan in options:
                heappush(heap, (self.cost(placement, busy), next(order), placement, plan))
            if not heap or heap[0][0] > most:
                return None
            _, _, placement, plan = heappop(heap)
            name, rivals = placement.connection.id, self._reservations.rivals(placement.backups)
            if (own and not in_time(self._model, placement)) or self._slows(placement, own):
                again = plan and plan.stretch and replace(plan, stretch=False)
            elif own and self._broken(placement, [name]):
                again = plan and self._retreat(plan, placement)
            elif harmed := self._broken(placement, rivals):
                again = plan and self._keep_off(plan, harmed)
            else:
                return placement
            options = self.make(again, busy) if again else []

    def cost(self, placement: Placement, busy: Occupancy) -> float:
        """The price of the channels that a placement would add."""
        paths = (placement.working, *placement.backups)
        new = (link for path in paths for link, at in path.channels if not busy[link] & only(at))
        return math.fsum(self._prices.get(link, 1) for link in new)

    def made_late(self, trial: Placement) -> set[str]:
        """The connections that may pass their recovery limits with `trial`, and do not without."""
        layout, links = self._layout, trial.links
        placements = {**layout.placements, trial.connection.id: trial}
        late = self._model.may_be_late(replace(layout, placements=placements), links)
        if late - {trial.connection.id}:
            late -= self._model.may_be_late(layout, links)
        return late

    def _slows(self, trial: Placement, own: bool) -> bool:
        """Whether the queues that it joins would break another's limit or, with `own`, its own."""
        return bool(self.made_late(trial) - (set() if own else {trial.connection.id}))

    def _broken(self, trial: Placement, names: Iterable[str]) -> list[str]:
        """Those of `names` whose availability would not be kept if `trial` were accepted."""
        placements = ChainMap({trial.connection.id: trial}, self._layout.placements)
        promised = {name: placements[name].connection.service.availability for name in names}
        allowed = {name: 1 - ratio for name, ratio in promised.items() if ratio is not None}
        if not allowed:
            return []
        near: Iterable[str] = placements
        if self._model.is_local and not trial.connection.group:
            backups = (backup for name in allowed for backup in placements[name].backups)
            near = (trial.connection.id, *allowed, *self._reservations.rivals(backups))
        layout = Layout({name: placements[name] for name in near})
        bounds = self._model.unavailability(layout, allowed)
        return [name for name, most in allowed.items() if bounds[name] > most]

    def _keep_off(self, plan: SharedPlan, harmed: Iterable[str]) -> SharedPlan:
        """Keep off the backups of those who cannot bear another rival."""
        backups = (backup for name in harmed for backup in self._layout.placements[name].backups)
        return replace(plan, barred=plan.barred.union(*(path.channels for path in backups)))

    def _retreat(self, plan: SharedPlan, placement: Placement) -> SharedPlan | None:
        """Give up the most contested channel, later every contested one, and last the stretch."""
        priority, placements = plan.connection.service.priority, self._layout.placements

        def blockers(channel: Channel) -> int:
            sharers = (placements[name] for name in self._reservations.sharers.get(channel, ()))
            priorities = (sharer.connection.service.priority for sharer in sharers)
            return sum(other <= priority or not self._preemption for other in priorities)

        worst = max((at for backup in placement.backups for at in backup.channels), key=blockers)
        if not blockers(worst):
            return replace(plan, stretch=False) if plan.stretch else None
        contested = (
            [worst] if plan.retreats < RETREATS else filter(blockers, self._reservations.sharers)
        )
        return replace(plan, barred=plan.barred.union(contested), retreats=plan.retreats + 1)

    def make(self, plan: SharedPlan, busy: Occupancy) -> list[Option]:
        """The option that follows a plan; none if it lacks wavelengths."""
        shareable = self._reservations.shareable(plan.routes.working[0])
        vacate(shareable, plan.barred)
        try:
            made = self._sharing.place(plan.connection, plan.routes, busy, shareable, plan.stretch)
        except NoRoute:
            return []
        return [(made, plan)]
