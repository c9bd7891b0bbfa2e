"""The rules of contention for channels, among backups that may overlap in any pattern."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from gmplsd.metrics.theory.inputs import Exposure, attempt_limited
from gmplsd.metrics.theory.masks import bits, first_places, lowest_bit, places_after, those, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.rules import DownSet, Race, Rules, hit


class MeshHolding(NamedTuple):
    """The claims that are held, and the members whose part in that hangs on a race."""

    held: int = 0
    uncertain: int = 0


class MeshRules(Rules[MeshHolding]):
    """Rules by which a backup is taken whole, from nobody or from strictly worse priorities.

    A claim is one member's call on one of its backups. In a mask of claims among N members, member
    m's claim on its backup b is bit b·N + m.
    """

    model = "shared-mesh-states"
    at_rest = MeshHolding()

    def __init__(self, risks: Risks, members: Sequence[Exposure], irregular: int) -> None:
        super().__init__(risks, members, irregular)
        size = self.size = len(members)
        self.shifts = range(0, size * len(self.backups), size)
        self.everyone = first_places(size)
        self.first_claims = union(1 << shift for shift in self.shifts)
        self.claims = [self.shifts[: len(member.backups)] for member in members]
        self.with_several_backups = those(members, lambda member: len(member.backups) > 1)
        self.attempt_limited = those(members, lambda member: attempt_limited(member.placement))
        channels = {
            shift + place: backup.channels
            for place, member in enumerate(members)
            for shift, backup in zip(self.shifts, member.placement.backups, strict=False)
        }
        users: defaultdict[tuple[str, int], int] = defaultdict(int)
        for claim, wanted in channels.items():
            for channel in wanted:
                users[channel] |= 1 << claim
        self.conflicts = {
            claim: union(users[channel] for channel in wanted) & ~self._claims_of(1 << claim % size)
            for claim, wanted in channels.items()
        }
        """By claim, other members' claims on any of its channels."""
        self.denied_by = {
            claim: others & self._claims_of(members[claim % size].blockers)
            for claim, others in self.conflicts.items()
        }
        """Those of the `conflicts` that it may not preempt."""
        self.cut = [
            union(
                paths[risk] << shift for paths, shift in zip(self.backups, self.shifts, strict=True)
            )
            for risk in range(len(risks))
        ]
        """By risk, the claims whose backups it breaks."""

    def _claims_of(self, members: int) -> int:
        """Every claim of these members. The product copies their mask once for each backup."""
        return members * self.first_claims

    def _owners(self, claims: int) -> int:
        """The members that have any of these claims."""
        owners = 0
        for shift in self.shifts:
            owners |= claims >> shift
        return owners & self.everyone

    def step(self, holding: MeshHolding, before: int, down: int) -> tuple[MeshHolding, int]:
        impact, cut = self.impact(down), hit(self.cut, bits(down))
        recoverable = impact.failed & ~impact.unrecoverable
        kept = held = holding.held & self._claims_of(recoverable) & ~cut
        asking = recoverable & ~self._owners(held)
        # Those that were not already waiting: they have just failed, or just lost their backup.
        new = asking & (~self.impact(before).failed | self._owners(holding.held))
        uncertain, interrupted = holding.uncertain | self.irregular, 0
        while asking:  # in order of place, which is that of priority
            own = lowest_bit(asking)
            member = own.bit_length() - 1
            asking ^= own
            for shift in self.claims[member]:
                claim = shift + member
                if cut >> claim & 1:
                    continue
                if deniers := self.denied_by[claim] & held:
                    if not deniers & kept:  # beaten to it just now, perhaps only by luck
                        uncertain |= self._equals(member, self._owners(deniers))
                    continue
                if victims := self.conflicts[claim] & held:
                    held ^= victims
                    interrupted |= self._owners(victims)
                    # What they free may serve any worse priority, and they may have other backups.
                    unserved = recoverable & ~self._owners(held)
                    asking |= unserved & places_after(member)
                if self.denied_by[claim] & holding.held or (
                    self.conflicts[claim] & holding.held & ~kept
                ):
                    interrupted |= own & new  # it may have asked before the channels were let go
                    uncertain |= own & self.with_several_backups
                if shift:  # not its first backup, so its attempts may have run out
                    uncertain |= own & self.attempt_limited
                held |= own << shift
                break
        uncertain = self._spread(
            uncertain | interrupted & self.with_several_backups, recoverable, impact.threatened
        )
        return MeshHolding(held, uncertain), interrupted & impact.threatened

    def _equals(self, member: int, others: int) -> int:
        """`member` and those of `others` that have its priority, if any has."""
        priority = self.members[member].priority
        equal = union(1 << each for each in bits(others) if self.members[each].priority == priority)
        return equal and equal | 1 << member

    def _spread(self, uncertain: int, recoverable: int, threatened: int) -> int:
        """Uncertainty passes to whoever an uncertain member can deny a backup."""
        susceptible = recoverable & (threatened | self.with_several_backups | self.irregular)
        uncertain &= susceptible
        while uncertain and (
            reached := union(
                1 << member
                for member in bits(susceptible & ~uncertain)
                if self.members[member].blockers & uncertain
            )
        ):
            uncertain |= reached
        return uncertain

    def down_set(self, holding: MeshHolding, down: int) -> DownSet:
        impact = self.impact(down)
        dark = impact.failed & ~self._owners(holding.held)
        uncertain = holding.uncertain & impact.threatened
        if not uncertain:
            return DownSet(dark)
        losers, winners = uncertain & dark, uncertain & ~dark
        races = (
            Race(losers, 0, losers.bit_count(), losers.bit_count()),
            Race(winners, 0, winners.bit_count(), 0),
        )
        return DownSet.of(dark & ~uncertain, races)

    def is_history_free(self, holding: MeshHolding, down: int) -> bool:
        impact = self.impact(down)
        return (
            impact.threatened == impact.unrecoverable
            and not impact.failed & self.with_several_backups
        )
