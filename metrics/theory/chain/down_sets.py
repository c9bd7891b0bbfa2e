"""The members of a sharing group that are down in a state, where races may leave that open."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from gmplsd.metrics.theory.chain.arrays import Masks, Numbers, Vector, masks_of
from gmplsd.metrics.theory.masks import union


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


class Races(NamedTuple):
    """A `Race` in each of many states. It may have no members."""

    members: Masks
    least: Numbers
    most: Numbers
    chance: Vector
    """That any one of its members is dark."""


class DownSets(NamedTuple):
    """A `DownSet` for each of many states."""

    sure: Masks
    races: Sequence[Races]

    @classmethod
    def of(cls, down_sets: Sequence[DownSet], width: int) -> "DownSets":
        """Gather those of a group that has `width` members."""
        races = []
        for nth in zip_longest(*(each.races for each in down_sets), fillvalue=Race(0, 0, 0, 0)):
            members, least, most, _ = zip(*nth, strict=True)
            chance = np.array([each.expected / (each.members.bit_count() or 1) for each in nth])
            races.append(Races(masks_of(members, width), np.array(least), np.array(most), chance))
        return cls(masks_of((each.sure for each in down_sets), width), races)

    def at(self, states: Numbers) -> "DownSets":
        """Those of these states."""
        races = [Races._make(column[states] for column in each) for each in self.races]
        return DownSets(self.sure[states], races)

    def maybe(self) -> Masks:
        """The members that can be dark."""
        members = self.sure
        for each in self.races:
            members = members | each.members
        return members

    def chances(self) -> Iterator[tuple[Masks, Vector]]:
        """Sets of members, with the chance that each of them is dark."""
        yield self.sure, np.ones(len(self.sure))
        yield from ((each.members, each.chance) for each in self.races)
