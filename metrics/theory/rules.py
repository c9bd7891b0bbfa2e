"""The rules of contention that drive a chain of failure states. Sets of members are masks."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import bits, those, transpose, union
from gmplsd.metrics.theory.risks import Risks
from gmplsd.metrics.theory.upper_bound import upper_bound

Holding = TypeVar("Holding", bound=Hashable)


class Race(NamedTuple):
    """Members whose fate the rules leave open, and how many of them can be dark."""

    members: int
    least: int
    most: int
    expected: float


class DownSet(NamedTuple):
    """The members that are surely down, and those that may be. No member is in two parts."""

    sure: int
    races: tuple[Race, ...] = ()

    @classmethod
    def of(cls, sure: int, races: Sequence[Race]) -> "DownSet":
        """Settle the races that have only one outcome."""
        lost = union(race.members for race in races if race.least == race.members.bit_count())
        return cls(sure | lost, tuple(race for race in races if race.most and race.members & ~lost))


class Impact(NamedTuple):
    """The members that a set of failed risks affects, whoever holds what."""

    failed: int
    """Those whose working path is broken."""
    unrecoverable: int
    """Those whose backups are all broken too."""
    threatened: int
    """Those that can be dark."""


class Rules(ABC, Generic[Holding]):
    """Rules for who holds which backup after each failure and repair, were signalling instant.

    `irregular` members may not take a backup that they could have.
    """

    model: str
    at_rest: Holding

    def __init__(self, risks: Risks, members: Sequence[Exposure], irregular: int) -> None:
        self.risks, self.members, self.irregular = risks, members, irregular
        self.working = transpose((member.working for member in members), len(risks))
        self.backups = _by_position([member.backups for member in members], len(risks))
        self.threats = _by_position([member.threats for member in members], len(risks))
        self.preemptable = those(members, lambda member: member.preemptors)
        self.longest_wait = max(member.policy.wait_to_restore for member in members)
        self._impacts: dict[int, Impact] = {}

    def impact(self, down: int) -> Impact:
        """The impact of the risks in `down`."""
        impact = self._impacts.get(down)
        if impact is None:
            risks = list(bits(down))
            failed = unrecoverable = threatened = hit(self.working, risks)
            for paths in self.backups:
                unrecoverable &= hit(paths, risks)
            for paths in self.threats:
                threatened &= hit(paths, risks)
            impact = self._impacts[down] = Impact(failed, unrecoverable, threatened)
        return impact

    @abstractmethod
    def step(self, holding: Holding, before: int, down: int) -> tuple[Holding, int]:
        """The holding once the failed risks go from `before` to `down`.

        With it come the members that may be disrupted for an instant on the way.
        """

    @abstractmethod
    def down_set(self, holding: Holding, down: int) -> DownSet:
        """The members that are down."""

    @abstractmethod
    def is_history_free(self, holding: Holding, down: int) -> bool:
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


def hit(struck: Sequence[int], risks: Iterable[int]) -> int:
    """All that the `risks` strike."""
    found = 0
    for risk in risks:
        found |= struck[risk]
    return found


def _by_position(paths: Sequence[tuple[int, ...]], width: int) -> list[list[int]]:
    """For each place in the members' lists of paths, whom each risk strikes. Short lists repeat."""
    places = range(max(map(len, paths)))
    return [transpose((own[min(n, len(own) - 1)] for own in paths), width) for n in places]
