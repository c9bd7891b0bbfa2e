"""Sums of outages over a pool of connections, which can be known better than their parts."""

from collections.abc import Sequence
from dataclasses import replace

from gmplsd.metrics.theory.bounded import Bounded, total
from gmplsd.metrics.theory.figures import Outages


def summed(parts: Sequence[Outages]) -> Outages:
    """The sum, under the model of the first part."""
    return Outages(
        parts[0].model,
        total(each.down for each in parts),
        total(each.disruptions for each in parts),
        total(each.blocked for each in parts),
    )


def tighter(one: Outages, other: Outages) -> Outages:
    """The values of `one`, within the ranges of both."""

    def both(a: Bounded, b: Bounded) -> Bounded:
        return Bounded.between(a.value, max(a.low, b.low), min(a.high, b.high))

    return replace(
        one,
        down=both(one.down, other.down),
        disruptions=both(one.disruptions, other.disruptions),
        blocked=both(one.blocked, other.blocked),
    )


def apportioned(whole: Outages, members: Sequence[Outages]) -> list[Outages]:
    """Each member's share of a pool's sum, in proportion to its own values."""
    parts = summed(members)

    def share(figure: Bounded, own: Bounded, of: Bounded) -> Bounded:
        return figure * (own.value / of.value if of.value else 1 / len(members))

    return [
        Outages(
            whole.model,
            share(whole.down, own.down, parts.down),
            share(whole.disruptions, own.disruptions, parts.disruptions),
            share(whole.blocked, own.blocked, parts.blocked),
            bound_only=whole.bound_only,
        )
        for own in members
    ]
