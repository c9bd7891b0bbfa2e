"""The rules of contention for channels, among backups that may overlap in any pattern."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gmplsd.metrics.theory.chain.arrays import (
    Flags,
    Masks,
    Numbers,
    lowest_places,
    masks_of,
    sizes,
)
from gmplsd.metrics.theory.chain.claims import Claims
from gmplsd.metrics.theory.chain.down_sets import DownSets, Races
from gmplsd.metrics.theory.chain.failed import FailedSets
from gmplsd.metrics.theory.chain.rules import Holdings, Rules
from gmplsd.metrics.theory.inputs import Exposure, attempt_limited
from gmplsd.metrics.theory.masks import first_places, those
from gmplsd.metrics.theory.risks import Risks


class MeshRules(Rules):
    """Rules by which a backup is taken whole, from nobody or from strictly worse priorities.

    A holding is the claims that are held, and the members whose part in that hangs on a race.
    """

    model = "shared-mesh-states"

    def __init__(self, risks: Risks, members: Sequence[Exposure], irregular: int) -> None:
        super().__init__(risks, members, irregular)
        size = len(members)
        claims = self.claims = Claims(members)
        self.with_several_backups = those(members, lambda member: len(member.backups) > 1)
        self.attempt_limited = those(members, lambda member: attempt_limited(member.placement))
        self.cut = claims.on_each_backup(self.backups)
        """By risk, the claims whose backups it breaks."""
        self.rivalled = self.struck([member.rivals for member in members])
        """By risk, the members that have a rival whose working path it breaks."""
        levels: defaultdict[int, int] = defaultdict(int)
        for place, member in enumerate(members):
            levels[member.priority] |= 1 << place
        self.alone = masks_of((1 << place for place in range(size)), size)
        """By member, its own mask."""
        self.later = masks_of(
            (first_places(size) & ~first_places(n + 1) for n in range(size)), size
        )
        """By member, those in later places."""
        self.equals = masks_of((levels[member.priority] for member in members), size)
        """By member, all of its priority."""
        rivals = np.bitwise_or.reduce(claims.owners(claims.conflicts).reshape(-1, size))
        self.blocks = rivals & (self.equals | self.later)
        """By member, those to whom it can deny a backup."""

    def at_rest(self) -> Holdings:
        return masks_of([0], self.claims.count), masks_of([0], len(self.members))

    def step(
        self, holdings: Holdings, before: FailedSets, down: FailedSets
    ) -> tuple[Holdings, Masks]:
        impact = self.impact(down)
        recoverable = impact.failed & ~impact.unrecoverable
        contest = _Contest(self, holdings, before, recoverable, down.strike(self.cut))
        rivalled = before.strike(self.rivalled) | down.strike(self.rivalled)
        contest.grant_first(~rivalled & ~down.strike(self.backups[0]))
        contest.settle()
        uncertain = contest.uncertain | contest.interrupted & self.with_several_backups
        susceptible = recoverable & (impact.threatened | self.with_several_backups | self.irregular)
        holdings = contest.held, self._spread(uncertain & susceptible, susceptible)
        return holdings, contest.interrupted & impact.threatened

    def _spread(self, uncertain: Masks, susceptible: Masks) -> Masks:
        """Uncertainty passes to whoever an uncertain member can deny a backup."""
        rows, pending = np.arange(len(uncertain)), uncertain.copy()
        while len(rows := rows[pending[rows] != 0]):
            member = lowest_places(pending[rows])
            reached = self.blocks[member] & susceptible[rows] & ~uncertain[rows]
            uncertain[rows] |= reached
            pending[rows] ^= self.alone[member] | reached
        return uncertain

    def down_sets(self, holdings: Holdings, down: FailedSets) -> DownSets:
        (held, uncertain), impact = holdings, self.impact(down)
        dark = impact.failed & ~self.claims.owners(held)
        uncertain = uncertain & impact.threatened
        races = [
            Races(members, np.zeros(len(dark), np.intp), sizes(members), np.full(len(dark), chance))
            for members, chance in ((uncertain & dark, 1.0), (uncertain & ~dark, 0.0))
        ]
        return DownSets(dark & ~uncertain, races)

    def are_history_free(self, holdings: Holdings, down: FailedSets) -> Flags:
        impact = self.impact(down)
        contested = impact.threatened ^ impact.unrecoverable
        free: Flags = (contested | impact.failed & self.with_several_backups) == 0
        return free


class _Contest:
    """The asking for backups that follows each of many failures and repairs, one in each row."""

    def __init__(
        self,
        rules: MeshRules,
        holdings: Holdings,
        before: FailedSets,
        recoverable: Masks,
        cut: Masks,
    ) -> None:
        claims, (held, uncertain) = rules.claims, holdings
        self.rules, self.claims, self.recoverable, self.cut = rules, claims, recoverable, cut
        self.held_before = held
        self.kept = held & claims.of(recoverable) & ~cut
        self.held = self.kept.copy()
        self.asking = recoverable & ~claims.owners(self.kept)
        # Those that were not already waiting: they have just failed, or just lost their backup.
        self.new = self.asking & (~before.strike(rules.working) | claims.owners(held))
        self.uncertain = uncertain | rules.irregular
        self.interrupted = np.zeros_like(recoverable)

    def grant_first(self, unopposed: Masks) -> None:
        """Give their first backups to members whose turn cannot matter, all at once."""
        granted = self.asking & unopposed
        self.held |= granted.astype(self.held.dtype)
        self.asking ^= granted

    def settle(self) -> None:
        """Let the others ask in order of place, which is that of priority."""
        rows = np.arange(len(self.asking))
        while len(rows := rows[self.asking[rows] != 0]):
            unserved, member = rows, lowest_places(self.asking[rows])
            self.asking[rows] ^= self.rules.alone[member]
            for shift in self.claims.shifts:
                granted = self._ask(unserved, member, shift)
                self._take(unserved[granted], member[granted], shift)
                unserved, member = unserved[~granted], member[~granted]

    def _ask(self, rows: Numbers, member: Numbers, shift: int) -> Flags:
        """Whether the member of each row can have this backup of its own."""
        claims, claim = self.claims, member + shift
        whole: Flags = (claims.alone[claim] & ~self.cut[rows]) != 0
        deniers = claims.denied_by[claim] & self.held[rows]
        # Beaten to it just now by an equal, it may have lost only by luck.
        equals = claims.owners(deniers) & self.rules.equals[member]
        raced = whole & (equals != 0) & ((deniers & self.kept[rows]) == 0)
        self.uncertain[rows[raced]] |= equals[raced] | self.rules.alone[member[raced]]
        granted: Flags = whole & (deniers == 0)
        return granted

    def _take(self, rows: Numbers, member: Numbers, shift: int) -> None:
        """Give the member of each row this backup, and preempt whoever is in its way."""
        rules, claims, claim = self.rules, self.claims, member + shift
        own, conflicts = rules.alone[member], claims.conflicts[claim]
        victims = conflicts & self.held[rows]
        self.held[rows] ^= victims | claims.alone[claim]
        self.interrupted[rows] |= claims.owners(victims)
        # What they free may serve any worse priority, and they may have other backups.
        freed, preemptor = rows[victims != 0], member[victims != 0]
        unserved = self.recoverable[freed] & ~claims.owners(self.held[freed])
        self.asking[freed] |= unserved & rules.later[preemptor]
        # It may have asked before the channels were let go.
        in_its_way = claims.denied_by[claim] | conflicts & ~self.kept[rows]
        early = (in_its_way & self.held_before[rows]) != 0
        self.interrupted[rows[early]] |= own[early] & self.new[rows[early]]
        self.uncertain[rows[early]] |= own[early] & rules.with_several_backups
        if shift:  # not its first backup, so its attempts may have run out
            self.uncertain[rows] |= own & rules.attempt_limited
