"""The work that one cut gives the nodes: as it is likely to go, at its lightest and its heaviest.

The three differ only where some claim is not plain, or checks take a random time.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from gmplsd.metrics.theory.schemes import scheme_of
from gmplsd.metrics.theory.single_cuts.claims import Claim
from gmplsd.metrics.theory.single_cuts.exposed import Exposed
from gmplsd.metrics.theory.single_cuts.reports import Reports
from gmplsd.metrics.theory.steps import Move, Step, Steps
from gmplsd.topology.failures import Attempts
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.services import Services
from gmplsd.topology.spectrum import Channel


@dataclass(slots=True, eq=False)
class Recovery:
    """A connection's recovery: a move for each stretch that is broken."""

    starts: list[Step] = field(default_factory=list)
    lighting: list[Step] = field(default_factory=list)
    """The cross-connects that its light needs."""


class Workload:
    """The steps of one cut, with each claim's recovery. Fill it by one of its three methods."""

    def __init__(
        self,
        steps: Steps,
        exposed: Exposed,
        cut: Collection[str],
        claims: Sequence[Claim],
        services: Services,
        attempts: Attempts,
    ) -> None:
        self.steps = steps
        self.recoveries: defaultdict[str, Recovery] = defaultdict(Recovery)
        self._exposed = exposed
        self._claims = claims
        self._attempts = attempts
        ranks = [service.priority for service in services.classes.values() if services.preemption]
        self._last_rank = max(ranks, default=0)
        reports = Reports(steps, cut)
        self._notice = {
            claim: reports.first(claim.stretch.head, claim.stretch.route, _priority(claim))
            for claim in claims
        }
        self._backup_notice: dict[tuple[str, Route], list[Step]] = defaultdict(list)
        for head, route, priority in exposed.standbys(cut):
            self._backup_notice[head, route].append(reports.first(head, route, priority))

    def likely(self) -> "Workload":
        """Each claim takes the first backup that it may, in the order that news would come."""
        holders: dict[Channel, Claim] = {}
        waiting = deque(sorted(self._claims, key=lambda claim: self._notice[claim].earliest))
        displaced_by: dict[Claim, Claim] = {}
        while waiting:
            claim = waiting.popleft()
            backup, losers = _choose(claim, holders)
            if backup is None:
                continue
            notices = [self._notice[displaced_by.get(claim, claim)], *self._backup_failures(claim)]
            notice = max(notices, key=lambda step: step.earliest)
            lit = False
            for loser in losers:
                holders = {channel: one for channel, one in holders.items() if one is not loser}
                lit |= self._displace(loser, notice)
                displaced_by[loser] = claim
                waiting.appendleft(loser)
            holders |= dict.fromkeys(backup.channels, claim)
            extra = backup in self._exposed.carrying_extra
            clears = (extra and not losers) or lit, extra or bool(losers)
            self._recover(claim, notice, self._attempts.time, backup, *clears)
        return self

    def lightest(self) -> "Workload":
        """Each claim has its quickest backup to itself."""
        fixed = self._attempts.distribution.kind == "fixed"
        for claim in self._claims:
            if claim.whole:
                backup = min(_candidates(claim), key=lambda one: self._time_onto(claim, one))
                extra = claim.is_plain and claim.sure and backup in self._exposed.carrying_extra
                checks = self._attempts.time if fixed else 0
                self._recover(claim, self._notice[claim], checks, backup, extra, extra)
        return self

    def heaviest(self) -> "Workload":
        """Each claim waits for all news that bears on it, and then has its slowest backup cleared.

        Every try that may come to nothing is there as well.
        """
        for claim in self._claims:
            first = len(self.steps)
            if claim.whole:
                backup = max(_candidates(claim), key=lambda one: self._time_onto(claim, one))
                clears = bool(claim.rivals) or backup in self._exposed.carrying_extra
                notice, checks = self._notice[claim], self._attempts.time
                start = self._recover(claim, notice, checks, backup, clears, clears)
                start.also_after = (
                    *map(self._notice.__getitem__, claim.rivals),
                    *self._backup_failures(claim),
                )
            if not claim.is_plain:
                self._add_failed_tries(claim)
                for step in self.steps[first:]:
                    step.release = 0
        return self

    def _add_failed_tries(self, claim: Claim) -> None:
        """A backup changes hands once for each rank. A broken one is then given up too."""
        party = [claim, *claim.rivals]
        if claim is not min(party, key=lambda one: (_priority(one), one.connection.id)):
            return
        ranks = len({one.rank for one in party})
        for backup in [*claim.whole * (ranks - 1), *claim.broken * (ranks + 1)]:
            self._move(claim, self.steps.pause(None, claim.stretch.head, 0), backup, True, True)

    def _backup_failures(self, claim: Claim) -> list[Step]:
        """The reports that its backups are broken."""
        head = claim.stretch.head
        return [step for one in claim.broken for step in self._backup_notice[head, one.route]]

    def _displace(self, loser: Claim, notice: Step) -> bool:
        """Undo a recovery, but for the work done by now. Returns whether its head end had moved."""
        last = self.recoveries.pop(loser.connection.id).lighting[-1]
        assert last.before
        if last.before.earliest > notice.earliest:
            self.steps.remove(last)
        return last.before.earliest <= notice.earliest

    def _recover(
        self, claim: Claim, notice: Step, checks: int, backup: Lightpath, *clears: bool
    ) -> Step:
        head, recovery = claim.stretch.head, self.recoveries[claim.connection.id]
        start = self.steps.pause(notice, head, 0)
        start.deadline = claim.connection.service.recovery_limit
        recovery.starts.append(start)
        checked = self.steps.pause(start, head, checks) if checks else start
        recovery.lighting += self._move(claim, checked, backup, *clears)
        return start

    def _move(self, claim: Claim, start: Step, backup: Lightpath, *clears: bool) -> list[Step]:
        first, timing = len(self.steps), scheme_of(claim.stretch.placement).timing
        lighting = timing.steps(self.steps, start, Move(backup.route, _priority(claim), *clears))
        if self._last_rank > claim.rank:
            self._warn_sharers(claim, backup, [start, *self.steps[first:]])
        return lighting

    def _warn_sharers(self, claim: Claim, backup: Lightpath, steps: Iterable[Step]) -> None:
        """A node tells each sharer that could preempt others, but not this one (RFC 9270 §5.4).

        Along a stretch that the two share, only the first node does.
        """
        network, reached = self._exposed.network, dict[str, Step]()
        for step in steps:
            reached.setdefault(step.station.node, step)
        on_links = {
            (channel[0], id(standby)): standby
            for channel in backup.channels
            for name, standby in self._exposed.sharers.get(channel, {}).items()
            if name != claim.connection.id
        }
        for (link, sharer), (head, route, priority) in on_links.items():
            before = route[: route.index(link)]
            is_first = before and (before[-1], sharer) not in on_links
            if is_first and claim.rank <= priority < self._last_rank:
                node = network.nodes_on(head, before)[-1]
                self.steps.message(reached[node], head, network.km(before), priority)

    def _time_onto(self, claim: Claim, backup: Lightpath) -> int:
        if len(_candidates(claim)) == 1:
            return 0  # It has no other.
        scratch = Steps(self.steps.network, self.steps.equipment, acknowledged=False)
        start, move = scratch.pause(None, claim.stretch.head, 0), Move(backup.route, 0)
        lighting = scheme_of(claim.stretch.placement).timing.steps(scratch, start, move)
        return max(step.earliest for step in lighting)


def _priority(claim: Claim) -> int:
    return claim.connection.service.priority


def _candidates(claim: Claim) -> list[Lightpath]:
    return claim.whole if claim.rivals or not claim.sure else claim.whole[:1]


def _choose(claim: Claim, holders: dict[Channel, Claim]) -> tuple[Lightpath | None, list[Claim]]:
    """The first free backup, or else the one whose holders it outranks by most; and its holders."""
    best: tuple[Lightpath | None, list[Claim]] = None, []
    best_rank = claim.rank
    for backup in claim.whole:
        held = list(dict.fromkeys(holders[at] for at in backup.channels if at in holders))
        if not held:
            return backup, []
        if (rank := min(holder.rank for holder in held)) > best_rank:
            best, best_rank = (backup, held), rank
    return best
