"""A sharing group: connections that contend for spare capacity, under the sharpest model."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from gmplsd.metrics.theory.attempts import (
    limit_bars_next_backup,
    outcomes_by_risk,
    recovery_can_fail,
    shortage_chance,
    with_failed_recoveries,
)
from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.chain.enumeration import Enumeration
from gmplsd.metrics.theory.chain.state_chain import StateChain
from gmplsd.metrics.theory.dedicated import dedicated
from gmplsd.metrics.theory.figures import Figures, Outages
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits, first_places, those, union
from gmplsd.metrics.theory.phases import phases, round_trip
from gmplsd.metrics.theory.pools import apportioned, summed, tighter
from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.metrics.theory.schemes.base import ClosedForms, Host, NoModelError
from gmplsd.metrics.theory.switching import Switching

_MOST_OVERLAP = 0.05  # past this share of recoveries overtaken by events, switching is not instant
_STEPS_FOR_CAUSES = 2000  # enough where the figures are exact, and only the causes need a chain


class SharingGroup:
    """Protected connections that contend only among themselves, best priority first.

    A member is known by its place in `members`, and a set of them is a mask.
    """

    def __init__(self, inputs: ModelInputs, members: Sequence[Exposure], steps: int) -> None:
        self.inputs, self.risks, self.members = inputs, inputs.risks, members
        self.scheme = scheme_of(members[0].placement)
        self.switching: dict[int, Switching] = {}
        self.own: dict[int, Outages] = {}
        self.pooled: dict[int, Outages] = {}
        """Members' shares of their class's sum, where that is known better than its parts."""
        self.reasons: dict[int, str] = {}
        """Why no model holds, by place."""
        self.can_fail = 0
        """The members whose recovery can fail though a backup is free."""
        self._time_recoveries()
        try:
            if any(member.policy.blocked == "clear" for member in members):
                self._solve_clearing()
            else:
                self._solve_waiting(steps)
        except NoModelError as error:
            self._refuse(first_places(len(members)), str(error))

    def figures(self) -> dict[str, tuple[Figures, Figures]]:
        """By id, a connection's own figures, and those that count towards its class."""
        found = {}
        for place, outages in self.own.items():
            if place not in self.reasons:
                figures = self.switching[place].figures
                own = figures(outages)
                share = figures(self.pooled[place]) if place in self.pooled else own
                found[self.members[place].id] = own, share
        return found

    def as_host(self) -> Host | None:
        """The group as extra traffic meets it. None unless every recovery is modelled and sure."""
        if self.reasons or self.can_fail:
            return None
        return Host(self.members, max(each.worst for each in self.switching.values()))

    def _refuse(self, members: int, reason: str) -> None:
        for place in bits(members):
            self.reasons.setdefault(place, reason)

    def _time_recoveries(self) -> None:
        inputs = self.inputs
        trip = max(round_trip(inputs, member.placement) for member in self.members)
        common_risks = union(
            member.working & (union(member.backups) | member.rivals)
            for member in self.members
            if member.placement.backups
        )
        for place, member in enumerate(self.members):
            times = phases(inputs, member, trip if member.rivals else 0)
            self.can_fail |= recovery_can_fail(inputs, member, times) << place
            outcomes = outcomes_by_risk(inputs, member, times)
            if outcomes is None:
                self._refuse(
                    1 << place, "a recovery limit is modelled only with fixed or exponential checks"
                )
                continue
            shortage = shortage_chance(inputs, member, len(self.members))
            self.switching[place] = Switching(
                inputs, member, times, outcomes, shortage, common_risks
            )
            if self.switching[place].overlap > _MOST_OVERLAP:
                self._refuse(1 << place, "failures and repairs come nearly as fast as recoveries")

    def _solve_clearing(self) -> None:
        members = self.members
        regular = not self.can_fail and members[0].policy.revertive
        outages = self.scheme.clearing(self.risks, members) if regular else None
        if outages is None:
            raise NoModelError(
                "`blocked: clear` is modelled only for revertive groups of one priority, with "
                "equal, independent working paths and backups that never fail"
            )
        self.own = dict.fromkeys(range(len(members)), outages)

    def _solve_waiting(self, steps: int) -> None:
        """Solve as if all took a backup, waited and reverted; then correct the irregular ones."""
        members = self.members
        rerouting = those(members, lambda member: member.policy.blocked == "reroute")
        non_revertive = those(members, lambda member: not member.policy.revertive)
        # Where it or a blocker never reverts, the long run depends on who came first.
        starved = those(members, lambda member: member.blockers & non_revertive)
        starved |= those(members, lambda member: member.blockers) & non_revertive
        self._solve_regular(steps, self.can_fail | rerouting | starved | non_revertive)
        self._refuse(starved, "a non-revertive connection can hold its backup for good")
        self._refuse(
            non_revertive & self.can_fail, "a non-revertive connection's recovery can fail"
        )
        for place in bits(self.can_fail):
            if place not in self.reasons:
                self.own[place] = self._with_failed_recoveries(place)
        for place in bits(rerouting):
            if place not in self.reasons:
                self.own[place] = self._with_rerouting(place)

    def _solve_regular(self, steps: int, irregular: int) -> None:
        """Give every member the outages that it has if it always takes the backup it can get."""
        members, risks = self.members, self.risks
        exact = self.scheme.closed_forms(risks, members, irregular)
        if len(exact.by_place) == len(members):
            if not any(member.blockers for member in members):
                self.own = exact.by_place
                return
            steps = min(steps, _STEPS_FOR_CAUSES)
        rules = self.scheme.rules(self.inputs, members, irregular)
        scope = union(member.relevant_risks for member in members)
        enumeration = Enumeration(StateChain(risks, rules, scope, steps), self._classes)
        found = enumeration.outages()
        for place, outages in enumerate(found):
            known = exact.by_place.get(place)
            self.own[place] = (
                replace(known, causes=known.causes or outages.causes)
                if known
                else rules.capped(place, rules.with_wait_to_restore(1 << place, outages))
            )
        if not irregular:
            self._pool_classes(exact, enumeration, found)

    def _pool_classes(
        self, exact: ClosedForms, enumeration: Enumeration, found: Sequence[Outages]
    ) -> None:
        """Fill `pooled`, for each class whose sum is exact or is wholly from the enumeration."""
        for pool in self._classes:
            places = bits(pool)
            own = [self.own[place] for place in places]
            levels = {level: mean for level, mean in exact.by_level.items() if not level & ~pool}
            if union(levels) == pool:
                whole = summed(
                    [summed([mean] * level.bit_count()) for level, mean in levels.items()]
                )
            elif exact.by_place.keys().isdisjoint(places):
                whole = enumeration.pooled(pool, [found[place] for place in places])
                whole = tighter(enumeration.rules.with_wait_to_restore(pool, whole), summed(own))
            else:
                continue
            self.pooled.update(zip(places, apportioned(whole, own), strict=True))

    @cached_property
    def _classes(self) -> list[int]:
        """The members of each class."""
        masks: defaultdict[str, int] = defaultdict(int)
        for place, member in enumerate(self.members):
            masks[member.placement.connection.service.name] |= 1 << place
        return list(masks.values())

    def _with_failed_recoveries(self, place: int) -> Outages:
        member, switching = self.members[place], self.switching[place]
        floor = dedicated(self.risks, member)
        outages = with_failed_recoveries(
            self.inputs, member, switching.outcomes, switching.shortage, floor
        )
        return replace(outages, bound_only=limit_bars_next_backup(member, switching.phases))

    def _with_rerouting(self, place: int) -> Outages:
        """Dark at least while its ends are cut apart, and at most while its backups fail it."""
        member, planned = self.members[place], self.own[place]
        low = self.inputs.cuts.unavailability(member.placement.connection)
        if self.can_fail >> place & 1:
            high = planned.down.high
        else:
            high = self.risks.all_broken((member.working, *member.threats))
        down = Bounded.between(low, low, high)
        return replace(planned, model="reroute-bounds", down=down, causes={}, bound_only=True)
