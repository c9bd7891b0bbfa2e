"""One cut's recovery times, connection by connection."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from gmplsd.metrics.theory.single_cuts.bounds import latest_ends
from gmplsd.metrics.theory.single_cuts.claims import Claim, claims_of
from gmplsd.metrics.theory.single_cuts.exposed import Exposed
from gmplsd.metrics.theory.single_cuts.schedule import Schedule
from gmplsd.metrics.theory.single_cuts.workload import Recovery, Workload
from gmplsd.metrics.theory.steps import Step, Steps
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.failures import Attempts
from gmplsd.topology.services import Services


@dataclass(frozen=True)
class Conditions:
    """All that bears on a cut's recovery times, apart from the layout."""

    equipment: Equipment
    services: Services
    attempts: Attempts
    retransmit: int | None = None
    """The wait for an Ack, if every message is acknowledged."""

    @property
    def floods_in_queues(self) -> bool:
        """Whether OSPF's packets, which no model counts, take turns with RSVP's."""
        return self.services.routing.by_ospf and self.equipment.messages_queue


class Cut:
    """The cut of some links in a network that was whole and at rest. Times are in ns."""

    def __init__(self, conditions: Conditions, exposed: Exposed, links: Collection[str]) -> None:
        self._conditions = conditions
        self._exposed = exposed
        self._links = links
        preemption = conditions.services.preemption
        self._all = claims_of(exposed, links, conditions.attempts, preemption)
        claims: defaultdict[str, list[Claim]] = defaultdict(list)
        for claim in self._all:
            claims[claim.connection.id].append(claim)
            # One that hears too late to start on its backup looks for a new route in its place.
            if claim.sure and claim.connection.reroutes:
                claim.sure = self.starts_in_time(claim.connection.id)
                claim.bounded &= claim.sure
        self.hit = len(claims)
        """How many protected connections it hits."""
        self.claims = {
            name: its
            for name, its in claims.items()
            if all(claim.whole or claim.may_reroute for claim in its)
        }
        """The claims of each of them that may recover."""
        self.connections = [its[0].connection for its in self.claims.values()]

    @cached_property
    def likely(self) -> dict[str, int]:
        """The recovery time of each connection that should get a backup in time."""
        ends, recoveries = self._schedule.ends, self._likely_work.recoveries
        return {
            name: max(ends[step] for step in recovery.lighting)
            for name, recovery in recoveries.items()
            if name in self.claims and all(start in ends for start in recovery.starts)
        }

    @cached_property
    def latest(self) -> dict[str, int]:
        """The longest recovery time of each connection that has a bound, and starts in time."""
        if (
            self._has_uncounted_work(claim.bounded for claim in self._all)
            or self._copies_may_queue()
        ):
            return {}
        work, ends = self._heaviest
        return {
            name: max(ends[step] for step in work.recoveries[name].lighting)
            for name, claims in self.claims.items()
            if all(claim.bounded for claim in claims) and self.starts_in_time(name)
        }

    @property
    def bottleneck(self) -> str | None:
        """The node at which there should be most waiting, if there is any."""
        return next((node for node, _ in (+self._schedule.waiting).most_common(1)), None)

    @cached_property
    def given_up(self) -> set[str]:
        """The connections that should get a backup, but hear too late to start on it."""
        return (self._likely_work.recoveries.keys() & self.claims.keys()) - self.likely.keys()

    @cached_property
    def lightest(self) -> Mapping[str, Recovery]:
        """Each connection's recovery, at its quickest."""
        is_certain = not self._conditions.attempts.time and all(c.is_plain for c in self._all)
        return (self._heaviest[0] if is_certain else self._workload().lightest()).recoveries

    @cached_property
    def quickest(self) -> int:
        """The least time in which any connection can recover."""
        if any(claim.may_reroute for claim in self._all):
            return 0
        ends = (max(step.earliest for step in one.lighting) for one in self.lightest.values())
        return min(ends, default=0)

    def starts_in_time(self, name: str) -> bool:
        """Whether a connection's head end surely hears within its recovery limit."""
        work, ends = self._heaviest
        starts = work.recoveries[name].starts
        return all(start.deadline is None or ends[start] <= start.deadline for start in starts)

    def can_follow(self, name: str) -> bool:
        """Whether a connection's likely time stands, though some may look for new routes."""
        rerouted = any(claim.may_reroute for claim in self.claims[name])
        return not (rerouted or self._queues_behind_unknown)

    @cached_property
    def _queues_behind_unknown(self) -> bool:
        return self._has_uncounted_work(not claim.may_reroute for claim in self._all)

    def _has_uncounted_work(self, known: Iterable[bool]) -> bool:
        """Whether work that cannot be counted may stand in a queue before anyone's."""
        given = self._conditions
        return given.floods_in_queues or (given.equipment.has_queues and not all(known))

    def _copies_may_queue(self) -> bool:
        """Whether messages may be sent again for want of an Ack, and so add to a queue."""
        retransmit, (_, ends) = self._conditions.retransmit, self._heaviest
        stations = {step.station for step in ends} if retransmit else ()
        queued = any(each.has_queue and each.queue == "messages" for each in stations)
        return queued and max(ends.values()) > (retransmit or 0)

    @cached_property
    def _likely_work(self) -> Workload:
        return self._workload().likely()

    @cached_property
    def _schedule(self) -> Schedule:
        return Schedule(self._likely_work.steps)

    @cached_property
    def _heaviest(self) -> tuple[Workload, Mapping[Step, int]]:
        work = self._workload().heaviest()
        return work, latest_ends(work.steps)

    def _workload(self) -> Workload:
        given = self._conditions
        steps = Steps(self._exposed.network, given.equipment, bool(given.retransmit))
        parts = self._exposed, self._links, self._all, given.services, given.attempts
        return Workload(steps, *parts)
