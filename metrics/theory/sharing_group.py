"""A sharing group: connections that contend for spare capacity, under the sharpest model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from gmplsd.metrics.theory import group_formulas
from gmplsd.metrics.theory.attempts import (
    limit_bars_next_backup,
    outcomes_by_risk,
    recovery_can_fail,
    shortage_chance,
    with_failed_recoveries,
)
from gmplsd.metrics.theory.bounded import Bounded, total
from gmplsd.metrics.theory.dedicated import dedicated
from gmplsd.metrics.theory.enumeration import Enumeration
from gmplsd.metrics.theory.figures import Figures, Outages
from gmplsd.metrics.theory.group_rules import GroupRules
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.mesh_rules import MeshRules
from gmplsd.metrics.theory.network_cuts import NetworkCuts
from gmplsd.metrics.theory.phases import phases, round_trip
from gmplsd.metrics.theory.rules import Rules
from gmplsd.metrics.theory.span_rules import SpanRules, with_wait_to_restore
from gmplsd.metrics.theory.state_chain import StateChain
from gmplsd.metrics.theory.switching import Switching
from gmplsd.metrics.theory.upper_bound import upper_bound
from gmplsd.topology.schemes import Protection

_MOST_OVERLAP = 0.05  # past this share of recoveries overtaken by events, switching is not instant


class SharingGroup:
    """Protected connections that contend only among themselves, best priority first."""

    def __init__(
        self, inputs: ModelInputs, members: Sequence[Exposure], cuts: NetworkCuts, steps: int
    ) -> None:
        self.inputs, self.risks, self.members, self.cuts = inputs, inputs.risks, members, cuts
        self.scheme = members[0].protection
        self.switching: dict[int, Switching] = {}
        self.own: dict[int, Outages] = {}
        self.pooled: dict[int, Outages] = {}
        """Members' shares of their class's sum, where that is known better than its parts."""
        self.reasons: dict[int, str] = {}
        """Why no model holds, by place."""
        self.can_fail = 0
        self._time_recoveries()
        if any(member.policy.blocked == "clear" for member in members):
            self._solve_clearing()
            return
        self.rerouting = self._those(lambda member: member.policy.blocked == "reroute")
        self.non_revertive = self._those(lambda member: not member.policy.revertive)
        self.starved = self._those(
            lambda member: bool(
                member.blockers & self.non_revertive
                or (member.blockers and not member.policy.revertive)
            )
        )
        self.irregular = self.can_fail | self.rerouting | self.starved | self.non_revertive
        if self.scheme is Protection.SPAN and self.irregular:
            self._refuse(
                -1, "span protection is modelled only when it reverts, waits and always may try"
            )
            return
        self._solve_waiting(steps)
        self._solve_irregular()

    def figures(self) -> dict[str, tuple[Figures, Figures]]:
        """By id, a connection's own figures, and those that count towards its class."""
        found = {}
        for place, outages in self.own.items():
            if place not in self.reasons:
                own = self.switching[place].figures(outages)
                share = (
                    self.switching[place].figures(self.pooled[place])
                    if place in self.pooled
                    else own
                )
                found[self.members[place].id] = own, share
        return found

    def _those(self, test: Callable[[Exposure], bool]) -> int:
        return union(1 << place for place, member in enumerate(self.members) if test(member))

    def _refuse(self, members: int, reason: str) -> None:
        for place in bits(members & (1 << len(self.members)) - 1):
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
        one_queue = self.scheme is Protection.GROUP or (
            len(members) == 1 and self.scheme is not Protection.SPAN
        )
        plain = one_queue and not self.can_fail and members[0].policy.revertive
        outages = group_formulas.clearing(self.risks, members) if plain else None
        if outages is None:
            self._refuse(
                -1,
                "`blocked: clear` is modelled only for revertive groups of one priority, with "
                "equal, independent working paths and backups that never fail",
            )
        else:
            self.own = dict.fromkeys(range(len(members)), outages)

    def _solve_waiting(self, steps: int) -> None:
        """Give every member the outages that it has if it always takes the backup it can get."""
        members, risks = self.members, self.risks
        exact = {
            place: dedicated(risks, member)
            for place, member in enumerate(members)
            if self.scheme is not Protection.SPAN and not member.blockers
        }
        sums = self._level_sums()
        for level, mean in sums.items():
            if group_formulas.alike(risks, [members[place] for place in bits(level)]):
                exact = dict.fromkeys(bits(level), mean) | exact
        if not any(member.blockers for member in members) and self.scheme is not Protection.SPAN:
            self.own = exact
            return
        if len(exact) == len(members):
            steps = min(steps, 2000)  # needed only for the causes
        scope = union(member.relevant_risks for member in members)
        classes = list(self._classes())
        rules = rules_of(self.inputs, members, self.irregular)
        enumeration = Enumeration(StateChain(risks, rules, scope, steps), classes)
        found = enumeration.outages()
        for place, outages in enumerate(found):
            known = exact.get(place)
            self.own[place] = (
                replace(known, causes=known.causes or outages.causes)
                if known
                else self._bounded(place, outages)
            )
        if self.irregular:
            return
        for pool in classes:
            covered = [level for level in sums if not level & ~pool]
            if union(covered) == pool:
                self._share(
                    pool, _sum([_times(sums[level], level.bit_count()) for level in covered])
                )
            elif not pool & union(1 << place for place in exact):
                summed = enumeration.pooled(pool, [found[place] for place in bits(pool)])
                own = _sum([self.own[place] for place in bits(pool)])
                self._share(pool, self._tighter(self._with_margin(pool, summed), own))

    def _level_sums(self) -> dict[int, Outages]:
        """The exact mean of each priority of a group, as far down as all play by the rules."""
        if self.scheme is not Protection.GROUP or not group_formulas.independent(self.members):
            return {}
        sums, start = {}, 0
        for level, mean in group_formulas.waiting_levels(self.risks, self.members):
            mask = (1 << len(level)) - 1 << start
            if mask & self.irregular:
                break
            sums[mask], start = mean, start + len(level)
        return sums

    def _classes(self) -> Sequence[int]:
        masks: dict[str, int] = {}
        for place, member in enumerate(self.members):
            name = member.placement.connection.service.name
            masks[name] = masks.get(name, 0) | 1 << place
        return list(masks.values())

    def _bounded(self, place: int, outages: Outages) -> Outages:
        member, outages = self.members[place], self._with_margin(1 << place, outages)
        if self.scheme is Protection.SPAN:
            return outages
        return replace(outages, down=outages.down.at_most(upper_bound(self.risks, member)))

    def _with_margin(self, pool: int, outages: Outages) -> Outages:
        """Allow for wait-to-restore, which the chain leaves out: it can change who takes what."""
        if self.scheme is Protection.SPAN:
            members = [self.members[place] for place in bits(pool)]
            return with_wait_to_restore(self.risks, members, self._wait, outages)
        share = self._margin
        return replace(
            outages,
            down=outages.down.widened(*[outages.down.high * share] * 2),
            disruptions=outages.disruptions.widened(*[outages.disruptions.high * share] * 2),
            blocked=outages.blocked.widened(*[outages.blocked.high * share] * 2),
        )

    @cached_property
    def _wait(self) -> int:
        return max(each.policy.wait_to_restore for each in self.members)

    @cached_property
    def _margin(self) -> float:
        choices = max(len(each.backups) for each in self.members)
        if choices == 1:
            return 0.0
        rate = self.risks.rate(union(each.working for each in self.members))
        return min((choices + 2) * rate * self._wait, 1.0)

    @staticmethod
    def _tighter(one: Outages, other: Outages) -> Outages:
        def both(a: Bounded, b: Bounded) -> Bounded:
            return Bounded.between(a.value, max(a.low, b.low), min(a.high, b.high))

        return replace(
            one,
            down=both(one.down, other.down),
            disruptions=both(one.disruptions, other.disruptions),
            blocked=both(one.blocked, other.blocked),
        )

    def _share(self, pool: int, summed: Outages) -> None:
        """Deal a pool's sum among its members, in proportion to their own values."""
        parts = _sum([self.own[place] for place in bits(pool)])

        def part(whole: Bounded, own: Bounded, of: Bounded) -> Bounded:
            return whole * (own.value / of.value if of.value else 1 / pool.bit_count())

        for place in bits(pool):
            own = self.own[place]
            self.pooled[place] = Outages(
                summed.model,
                part(summed.down, own.down, parts.down),
                part(summed.disruptions, own.disruptions, parts.disruptions),
                part(summed.blocked, own.blocked, parts.blocked),
                bound_only=summed.bound_only,
            )

    def _solve_irregular(self) -> None:
        """Correct the members that do not simply take a backup, wait, and go home."""
        self._refuse(self.starved, "a non-revertive connection can hold its backup for good")
        self._refuse(
            self.non_revertive & self.can_fail, "a non-revertive connection's recovery can fail"
        )
        for place in bits(self.can_fail | self.rerouting):
            if place in self.reasons:
                continue
            member, switching = self.members[place], self.switching[place]
            if self.can_fail >> place & 1:
                floor = dedicated(self.risks, member)
                outages = with_failed_recoveries(
                    self.inputs, member, switching.outcomes, switching.shortage, floor
                )
                stuck = limit_bars_next_backup(member, switching.phases)
                self.own[place] = replace(outages, bound_only=stuck)
            if self.rerouting >> place & 1:
                high = (
                    self.own[place].down.high
                    if self.can_fail >> place & 1
                    else self.risks.all_broken((member.working, *member.threats))
                )
                cuts = self.cuts.separating(member)
                low = sum(cuts.values())
                self.own[place] = replace(
                    self.own[place],
                    model="reroute-bounds",
                    down=Bounded.between(low, low, high),
                    causes={},
                    bound_only=True,
                )


def rules_of(inputs: ModelInputs, members: Sequence[Exposure], irregular: int = 0) -> Rules[Any]:
    """The rules by which a sharing group's members contend."""
    risks, layout, scheme = inputs.risks, inputs.layout, members[0].protection
    if scheme is Protection.SPAN:
        return SpanRules(risks, members, irregular, layout.spare)
    if scheme is not Protection.GROUP:
        return MeshRules(risks, members, irregular)
    return GroupRules(risks, members, irregular)


def _times(outages: Outages, count: int) -> Outages:
    return _sum([outages] * count)


def _sum(parts: Sequence[Outages]) -> Outages:
    return Outages(
        parts[0].model,
        total(each.down for each in parts),
        total(each.disruptions for each in parts),
        total(each.blocked for each in parts),
    )
