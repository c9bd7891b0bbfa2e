"""Who holds the backups of an M:N group."""

from collections.abc import Sequence
from typing import NamedTuple

from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import bits, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.rules import DownSet, Race, Rules


class GroupHolding(NamedTuple):
    """The members whose working paths are broken, by their places in the group."""

    holders: tuple[int | None, ...]
    failed: tuple[int, ...] = ()
    """The holders and the waiting, in order of failure."""
    waiting: tuple[int, ...] = ()
    """Longest waiting first."""
    raced: bool = False
    """Members asked at the same instant, so only the number dark at each priority is known."""


class GroupRules(Rules[GroupHolding]):
    """A free backup if there is one, else that of the worst priority; else wait in line."""

    model = "group-states"

    def __init__(self, risks: Risks, members: Sequence[Exposure], irregular: int) -> None:
        super().__init__(risks, members, irregular)
        self.paths = members[0].backups
        self.priority = [member.priority for member in members]
        self.at_rest = GroupHolding((None,) * len(self.paths))

    def step(self, holding: GroupHolding, before: int, down: int) -> tuple[GroupHolding, int]:
        broken = self.impact(down).failed
        if not broken:
            return self.at_rest, 0
        new = list(bits(broken & ~self.impact(before).failed))
        failed = [member for member in holding.failed if broken >> member & 1] + new
        whole = [backup for backup, path in enumerate(self.paths) if not path & down]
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

    def down_set(self, holding: GroupHolding, down: int) -> DownSet:
        dark = union(1 << member for member in holding.waiting)
        if not holding.raced:
            return DownSet(dark)
        impact, races, slack = self.impact(down), [], 0
        contested = impact.threatened & ~impact.unrecoverable
        for priority in sorted({self.priority[member] for member in holding.failed}):
            level = union(1 << each for each in holding.failed if self.priority[each] == priority)
            slack += (level & self.irregular).bit_count()
            level &= contested
            count = (level & dark).bit_count()
            most = level.bit_count() if slack else count
            races.append(Race(level, max(count - slack, 0), most, count))
        return DownSet.of(impact.unrecoverable, races)

    def is_history_free(self, holding: GroupHolding, down: int) -> bool:
        return not holding.failed or (len(self.paths) == 1 and not holding.raced)
