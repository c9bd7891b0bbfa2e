"""The rules of contention that drive a chain of failure states. Sets of members are masks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.chain.arrays import Flags, Masks
from gmplsd.metrics.theory.chain.down_sets import DownSets
from gmplsd.metrics.theory.chain.failed import FailedSets, masks_by_risk
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import those, transpose, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.upper_bound import upper_bound

Holdings = tuple[NDArray[Any], ...]
"""Who holds what in each of many states, as arrays of integers that only the rules can read."""


class Impact(NamedTuple):
    """The members that each set of failed risks affects, whoever holds what."""

    failed: Masks
    """Those whose working path is broken."""
    unrecoverable: Masks
    """Those whose backups are all broken too."""
    threatened: Masks
    """Those that can be dark."""


class Rules(ABC):
    """Rules for who holds which backup after each failure and repair, were signalling instant.

    `irregular` members may not take a backup that they could have.
    """

    model: str

    def __init__(self, risks: Risks, members: Sequence[Exposure], irregular: int) -> None:
        self.risks, self.members, self.irregular = risks, members, irregular
        self.working = self.struck([member.working for member in members])
        self.backups = self._by_position([member.backups for member in members])
        self.threats = self._by_position([member.threats for member in members])
        self.preemptable = those(members, lambda member: member.preemptors)
        self.longest_wait = max(member.policy.wait_to_restore for member in members)

    def struck(self, paths: Sequence[int]) -> Masks:
        """By risk, those of these paths that it breaks."""
        return masks_by_risk(transpose(paths, len(self.risks)), len(paths))

    def _by_position(self, paths: Sequence[tuple[int, ...]]) -> list[Masks]:
        """`struck` for each place in the members' lists of paths. Short lists repeat."""
        places = range(max(map(len, paths)))
        return [self.struck([own[min(n, len(own) - 1)] for own in paths]) for n in places]

    def impact(self, down: FailedSets) -> Impact:
        """The impact of each set."""
        failed = unrecoverable = threatened = down.strike(self.working)
        for paths in self.backups:
            unrecoverable = unrecoverable & down.strike(paths)
        for paths in self.threats:
            threatened = threatened & down.strike(paths)
        return Impact(failed, unrecoverable, threatened)

    @abstractmethod
    def at_rest(self) -> Holdings:
        """The one holding of a network that is whole."""

    @abstractmethod
    def step(
        self, holdings: Holdings, before: FailedSets, down: FailedSets
    ) -> tuple[Holdings, Masks]:
        """Each holding once the failed risks go from `before` to `down`.

        With them come the members that may be disrupted for an instant on the way.
        """

    @abstractmethod
    def down_sets(self, holdings: Holdings, down: FailedSets) -> DownSets:
        """The members that are down."""

    @abstractmethod
    def are_history_free(self, holdings: Holdings, down: FailedSets) -> Flags:
        """Whether every history that leaves this one risk down ends in this holding."""

    def with_wait_to_restore(self, pool: int, outages: Outages) -> Outages:
        """Widen a pool's outages: the chain has no wait-to-restore, which can change who wins."""
        share = self._wait_margin

        def widened(figure: Bounded) -> Bounded:
            return figure.widened(figure.high * share, figure.high * share)

        return replace(
            outages,
            down=widened(outages.down),
            disruptions=widened(outages.disruptions),
            blocked=widened(outages.blocked),
        )

    def capped(self, place: int, outages: Outages) -> Outages:
        """Cut a member's range off at a bound that needs no chain."""
        limit = upper_bound(self.risks, self.members[place])
        return replace(outages, down=outages.down.at_most(limit))

    @cached_property
    def _wait_margin(self) -> float:
        choices = max(len(each.backups) for each in self.members)
        if choices == 1:
            return 0.0
        rate = self.risks.rate(union(each.working for each in self.members))
        return min((choices + 2) * rate * self.longest_wait, 1.0)
