"""The model of M:N protection (RFC 4872 §7.3)."""

from collections.abc import Sequence
from typing import NamedTuple

from gmplsd.metrics.theory import group_formulas, lee
from gmplsd.metrics.theory.chain.arrays import Masks
from gmplsd.metrics.theory.chain.down_sets import DownSet, Race
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.rules import Rules
from gmplsd.metrics.theory.chain.scalar_rules import Damage, ScalarRules
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits, first_places, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.schemes.base import BackupOdds, ClosedForms, Scheme


class GroupProtection(Scheme):
    """The model of N connections between the same ends, each of which may take any of M backups."""

    def obstacle(self, inputs: ModelInputs, members: Sequence[Exposure]) -> str | None:
        """The rules and the odds take all members to hunt for a backup in the group's order."""
        layout = inputs.layout
        order = layout.groups[members[0].placement.connection.group or ""].backups
        if any(layout.placements[member.id].backups != order for member in members):
            return "the members of their group try its backups in different orders"
        return None

    def closed_forms(
        self, risks: Risks, members: Sequence[Exposure], irregular: int
    ) -> ClosedForms:
        """Also each priority's mean, which is each member's own if their paths are alike."""
        by_place = super().closed_forms(risks, members, irregular).by_place
        by_level = _level_means(risks, members, irregular)
        for level, mean in by_level.items():
            if group_formulas.alike(risks, [members[place] for place in bits(level)]):
                by_place = dict.fromkeys(bits(level), mean) | by_place
        return ClosedForms(by_place, by_level)

    def rules(self, inputs: ModelInputs, members: Sequence[Exposure], irregular: int) -> Rules:
        return GroupRules(inputs.risks, members, irregular)

    def clearing(self, risks: Risks, members: Sequence[Exposure]) -> Outages | None:
        return group_formulas.clearing(risks, members)

    def backup_odds(self, inputs: ModelInputs, exposure: Exposure) -> list[BackupOdds]:
        """The members hunt for a free backup in order, so the first k are busy by Erlang B."""
        load = sum(inputs.risks.unavailability[risk] for risk in bits(exposure.rivals))
        busy = list(lee.erlang_b_up_to(len(exposure.backups), load))
        return [
            BackupOdds(alone.free * (1 - busy[place + 1] / (busy[place] or 1)))
            for place, alone in enumerate(super().backup_odds(inputs, exposure))
        ]


def _level_means(risks: Risks, members: Sequence[Exposure], irregular: int) -> dict[int, Outages]:
    """The exact mean of each priority, down to the first that has an irregular member."""
    if not group_formulas.independent(members):
        return {}
    means, start = {}, 0
    for level, mean in group_formulas.waiting_levels(risks, members):
        mask = first_places(len(level)) << start
        if mask & irregular:
            break
        means[mask], start = mean, start + len(level)
    return means


class GroupHolding(NamedTuple):
    """The members whose working paths are broken, by their places in the group."""

    holders: tuple[int | None, ...]
    failed: tuple[int, ...] = ()
    """The holders and the waiting, in order of failure."""
    waiting: tuple[int, ...] = ()
    """Longest waiting first."""
    raced: bool = False
    """Members asked at the same instant, so only the number dark at each priority is known."""


class GroupRules(ScalarRules[GroupHolding]):
    """Rules by which a member takes a free backup, or else the worst priority's, or else waits."""

    model = "group-states"

    def __init__(self, risks: Risks, members: Sequence[Exposure], irregular: int) -> None:
        self.paths = members[0].backups
        super().__init__(risks, members, irregular, GroupHolding((None,) * len(self.paths)))
        self.cut = self.struck(self.paths)
        self.priority = [member.priority for member in members]

    def damage(self, down: FailedSets) -> Sequence[Masks]:
        """The `Impact`, and then the backups that are broken."""
        return *self.impact(down), down.strike(self.cut)

    def next(self, holding: GroupHolding, before: Damage, now: Damage) -> tuple[GroupHolding, int]:
        (already_broken, *_), (broken, *_, cut) = before, now
        if not broken:
            return self.idle, 0
        new = bits(broken & ~already_broken)
        failed = [member for member in holding.failed if broken >> member & 1] + new
        whole = bits(first_places(len(self.paths)) & ~cut)
        holders = [
            holder if backup in whole and holder in failed else None
            for backup, holder in enumerate(holding.holders)
        ]
        displaced = [each for each in holding.holders if each in failed and each not in holders]
        asking = [*new, *(each for each in displaced if each is not None)]
        waiting = [member for member in holding.waiting if member in failed] + asking
        for member in sorted(waiting, key=self.priority.__getitem__):
            backup = self._backup_for(member, whole, holders, failed)
            if backup is not None:
                victim, holders[backup] = holders[backup], member
                waiting.remove(member)
                if victim is not None:
                    waiting.append(victim)
        raced = holding.raced or len(asking) > 1 or bool(broken & self.irregular)
        if len(failed) == 1 == len(self.paths) and not broken & self.irregular:
            raced = False
        waiting.sort(key=self.priority.__getitem__)
        failed.sort(key=self.priority.__getitem__ if len(self.paths) > 1 else None)
        return GroupHolding(tuple(holders), tuple(failed), tuple(waiting), raced), 0

    def _backup_for(
        self, member: int, whole: list[int], holders: list[int | None], failed: list[int]
    ) -> int | None:
        """The backup that `member` takes."""
        victims = []
        for backup in whole:
            holder = holders[backup]
            if holder is None:
                return backup
            if self.priority[holder] > self.priority[member]:
                victims.append((self.priority[holder], failed.index(holder), backup))
        return max(victims)[-1] if victims else None

    def down_set(self, holding: GroupHolding, damage: Damage) -> DownSet:
        dark = union(1 << member for member in holding.waiting)
        if not holding.raced:
            return DownSet(dark)
        _, unrecoverable, threatened, _ = damage
        contested, races, slack = threatened & ~unrecoverable, [], 0
        for priority in sorted({self.priority[member] for member in holding.failed}):
            level = union(1 << each for each in holding.failed if self.priority[each] == priority)
            slack += (level & self.irregular).bit_count()
            level &= contested
            count = (level & dark).bit_count()
            most = level.bit_count() if slack else count
            races.append(Race(level, max(count - slack, 0), most, count))
        return DownSet.of(unrecoverable, races)

    def is_history_free(self, holding: GroupHolding) -> bool:
        return not holding.failed or (len(self.paths) == 1 and not holding.raced)
