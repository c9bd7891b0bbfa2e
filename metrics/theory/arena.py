"""Choose, for connections that contend among themselves, the sharpest model that holds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from gmplsd.metrics.theory import checks, groups
from gmplsd.metrics.theory.ceiling import ceiling
from gmplsd.metrics.theory.chain import Chain
from gmplsd.metrics.theory.dedicated import dedicated
from gmplsd.metrics.theory.enumeration import Enumeration
from gmplsd.metrics.theory.estimate import Estimate, total
from gmplsd.metrics.theory.exposure import Exposure, Outages, Setting
from gmplsd.metrics.theory.figures import Figures, Switching
from gmplsd.metrics.theory.group_rules import GroupRules
from gmplsd.metrics.theory.mesh_rules import MeshRules
from gmplsd.metrics.theory.phases import phases, round_trip
from gmplsd.metrics.theory.rerouting import Cuts
from gmplsd.metrics.theory.risks import bits, union
from gmplsd.metrics.theory.rules import Rules
from gmplsd.metrics.theory.span_rules import SpanRules, with_lingering
from gmplsd.topology.schemes import Protection

_HASTY_REPAIRS = 0.05  # past this share of recoveries overtaken by events, switching is not instant


class Arena:
    """Protected connections that contend only among themselves, best priority first."""

    def __init__(
        self, setting: Setting, members: Sequence[Exposure], cuts: Cuts, steps: int
    ) -> None:
        self.setting, self.risks, self.members, self.cuts = setting, setting.risks, members, cuts
        self.scheme = members[0].protection
        self.switching: dict[int, Switching] = {}
        self.own: dict[int, Outages] = {}
        self.pooled: dict[int, Outages] = {}
        """Members' shares of their class's sum, where that is known better than its parts."""
        self.reasons: dict[int, str] = {}
        """Why no model holds, by place."""
        self.fallible = 0
        self._time_recoveries()
        if any(member.policy.blocked == "clear" for member in members):
            self._solve_clearing()
            return
        self.rerouting = self._those(lambda member: member.policy.blocked == "reroute")
        self.staying = self._those(lambda member: not member.policy.revertive)
        self.hogged = self._those(
            lambda member: bool(
                member.blockers & self.staying or (member.blockers and not member.policy.revertive)
            )
        )
        self.unsure = self.fallible | self.rerouting | self.hogged | self.staying
        if self.scheme is Protection.SPAN and self.unsure:
            self._refuse(
                -1, "span protection is modelled only when it reverts, waits and always may try"
            )
            return
        self._solve_waiting(steps)
        self._solve_unsure()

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
        setting = self.setting
        trip = max(round_trip(setting, member.placement) for member in self.members)
        entangled = union(
            member.working & (union(member.backups) | member.rivals)
            for member in self.members
            if member.placement.backups
        )
        for place, member in enumerate(self.members):
            times = phases(setting, member, trip if member.rivals else 0)
            self.fallible |= checks.is_fallible(setting, member, times) << place
            outcomes = checks.checks_by_risk(setting, member, times)
            if outcomes is None:
                self._refuse(
                    1 << place, "a recovery limit is modelled only with fixed or exponential checks"
                )
                continue
            crowded = checks.crowding(setting, member, len(self.members))
            self.switching[place] = Switching(setting, member, times, outcomes, crowded, entangled)
            if self.switching[place].overlap > _HASTY_REPAIRS:
                self._refuse(1 << place, "failures and repairs come nearly as fast as recoveries")

    def _solve_clearing(self) -> None:
        members = self.members
        one_queue = self.scheme is Protection.GROUP or (
            len(members) == 1 and self.scheme is not Protection.SPAN
        )
        plain = one_queue and not self.fallible and members[0].policy.revertive
        outages = groups.clearing(self.risks, members) if plain else None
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
            if groups.alike(risks, [members[place] for place in bits(level)]):
                exact = dict.fromkeys(bits(level), mean) | exact
        if not any(member.blockers for member in members) and self.scheme is not Protection.SPAN:
            self.own = exact
            return
        if len(exact) == len(members):
            steps = min(steps, 2000)  # needed only for the causes
        scope = union(member.surroundings for member in members)
        classes = list(self._classes())
        rules = rules_of(self.setting, members, self.unsure)
        enumeration = Enumeration(Chain(risks, rules, scope, steps), classes)
        found = enumeration.outages()
        for place, outages in enumerate(found):
            known = exact.get(place)
            self.own[place] = (
                replace(known, causes=known.causes or outages.causes)
                if known
                else self._bounded(place, outages)
            )
        if self.unsure:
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
        if self.scheme is not Protection.GROUP or not groups.independent(self.members):
            return {}
        sums, start = {}, 0
        for level, mean in groups.waiting_levels(self.risks, self.members):
            mask = (1 << len(level)) - 1 << start
            if mask & self.unsure:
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
        return replace(outages, down=outages.down.at_most(ceiling(self.risks, member)))

    def _with_margin(self, pool: int, outages: Outages) -> Outages:
        """Allow for wait-to-restore, which the chain leaves out: it can change who takes what."""
        if self.scheme is Protection.SPAN:
            members = [self.members[place] for place in bits(pool)]
            return with_lingering(self.risks, members, self._rest, outages)
        share = self._margin
        return replace(
            outages,
            down=outages.down.widened(*[outages.down.high * share] * 2),
            disruptions=outages.disruptions.widened(*[outages.disruptions.high * share] * 2),
            blocked=outages.blocked.widened(*[outages.blocked.high * share] * 2),
        )

    @cached_property
    def _rest(self) -> int:
        return max(each.policy.wait_to_restore for each in self.members)

    @cached_property
    def _margin(self) -> float:
        choices = max(len(each.backups) for each in self.members)
        if choices == 1:
            return 0.0
        rate = self.risks.rate(union(each.working for each in self.members))
        return min((choices + 2) * rate * self._rest, 1.0)

    @staticmethod
    def _tighter(one: Outages, other: Outages) -> Outages:
        def both(a: Estimate, b: Estimate) -> Estimate:
            return Estimate.between(a.value, max(a.low, b.low), min(a.high, b.high))

        return replace(
            one,
            down=both(one.down, other.down),
            disruptions=both(one.disruptions, other.disruptions),
            blocked=both(one.blocked, other.blocked),
        )

    def _share(self, pool: int, summed: Outages) -> None:
        """Deal a pool's sum among its members, in proportion to their own values."""
        parts = _sum([self.own[place] for place in bits(pool)])

        def part(whole: Estimate, own: Estimate, of: Estimate) -> Estimate:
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

    def _solve_unsure(self) -> None:
        """Correct the members that do not simply take a backup, wait, and go home."""
        self._refuse(self.hogged, "a non-revertive connection can hold its backup for good")
        self._refuse(self.staying & self.fallible, "a non-revertive connection's recovery can fail")
        for place in bits(self.fallible | self.rerouting):
            if place in self.reasons:
                continue
            member, switching = self.members[place], self.switching[place]
            if self.fallible >> place & 1:
                floor = dedicated(self.risks, member)
                outages = checks.fallible(
                    self.setting, member, switching.checks, switching.crowded, floor
                )
                stuck = checks.is_stuck(member, switching.phases)
                self.own[place] = replace(outages, bound_only=stuck)
            if self.rerouting >> place & 1:
                high = (
                    self.own[place].down.high
                    if self.fallible >> place & 1
                    else self.risks.all_broken((member.working, *member.threats))
                )
                cuts = self.cuts.separating(member)
                low = sum(cuts.values())
                self.own[place] = replace(
                    self.own[place],
                    model="reroute-bounds",
                    down=Estimate.between(low, low, high),
                    causes={},
                    bound_only=True,
                )


def rules_of(setting: Setting, members: Sequence[Exposure], unsure: int = 0) -> Rules[Any]:
    """The rules by which an arena's members contend."""
    risks, layout, scheme = setting.risks, setting.layout, members[0].protection
    if scheme is Protection.SPAN:
        return SpanRules(risks, members, unsure, layout.spare)
    if scheme is not Protection.GROUP:
        return MeshRules(risks, members, unsure)
    return GroupRules(risks, members, unsure)


def _times(outages: Outages, count: int) -> Outages:
    return _sum([outages] * count)


def _sum(parts: Sequence[Outages]) -> Outages:
    return Outages(
        parts[0].model,
        total(each.down for each in parts),
        total(each.disruptions for each in parts),
        total(each.blocked for each in parts),
    )
