"""State enumeration: outages from the explored chain, with a proven bound on what was left out.

A member can be dark only while it is threatened, and the exact chance of that is known. Whatever
of it the explored states do not account for is counted as lit in the low end of the range, as
dark in the high end, and in the value as the states at the edge of exploration suggest.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from gmplsd.metrics.theory.bounded import Bounded, total
from gmplsd.metrics.theory.chain.arrays import Masks, Vector, sizes, sums_by_place
from gmplsd.metrics.theory.chain.causes import causes
from gmplsd.metrics.theory.chain.down_sets import DownSets
from gmplsd.metrics.theory.chain.state_chain import StateChain
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import bits, first_places, union


class FigureSums:
    """One figure's sums over the explored part: surely, expectedly, possibly, and at stake."""

    def __init__(self, size: int, pools: Sequence[int]) -> None:
        self.size = size
        self.sure, self.expected, self.possible, self.seen = np.zeros((4, size))
        self.gain = dict.fromkeys(pools, 0.0)
        self.saving = dict.fromkeys(pools, 0.0)
        """How much tighter the low and the high end are for a pool than for its members."""

    def add(
        self, down_sets: DownSets, surely: Masks, possibly: Masks, likely: Vector, proven: Vector
    ) -> None:
        """Count the dark among those that `surely` count, and those that `possibly` do."""
        self.sure += sums_by_place(down_sets.sure & surely, proven, self.size)
        self.possible += sums_by_place(down_sets.maybe() & possibly, proven, self.size)
        for members, chance in down_sets.chances():
            self.expected += sums_by_place(members & surely, likely * chance, self.size)
        for members, least, most, _ in down_sets.races:
            rows = np.flatnonzero(most)
            rows = rows[(least[rows] > 0) | (most[rows] < sizes(members[rows]))]
            for pool in self.gain if len(rows) else ():
                outside = sizes(members[rows] & ~(surely[rows] & pool))
                inside = sizes(members[rows] & possibly[rows] & pool)
                self.gain[pool] += (proven[rows] * np.maximum(least[rows] - outside, 0)).sum()
                self.saving[pool] += (proven[rows] * np.maximum(inside - most[rows], 0)).sum()

    def bounded(self, place: int, value: float, least: float, at_stake: float) -> Bounded:
        """A member's range, given what is surely left out, and all that can be."""
        left_out = max(at_stake - self.seen[place], 0)
        rounding = 1e-10 * at_stake
        high = self.possible[place] + left_out + rounding
        return Bounded.between(value, self.sure[place] + least - rounding, high)

    def pooled(self, pool: int, figures: Sequence[Bounded]) -> Bounded:
        """The sum over a pool, whose members cannot all win, or all lose, the same race."""
        return total(figures).widened(-self.gain[pool], -self.saving[pool])


class Enumeration:
    """The outages of a sharing group's members, and of each of the `pools` of them in sum."""

    def __init__(self, chain: StateChain, pools: Sequence[int]) -> None:
        self.chain, self.risks, self.rules = chain, chain.risks, chain.rules
        self.size = len(self.rules.members)
        self.impact = self.rules.impact(chain.down)
        self.down_sets = self.rules.down_sets(chain.holdings, chain.down)
        self.down, self.disruptions, self.blocked = (FigureSums(self.size, pools) for _ in range(3))
        self._count_states()
        self._count_transitions()

    def _by_member(self, members: Masks, weights: Vector) -> Vector:
        return sums_by_place(members, weights, self.size)

    def _count_states(self) -> None:
        chain, (_, unrecoverable, threatened) = self.chain, self.impact
        everyone = np.full_like(threatened, first_places(self.size))
        self.down.add(self.down_sets, everyone, everyone, chain.likely, chain.proven)
        self.down.seen += self._by_member(threatened, chain.proven)
        self.unrecoverable = self._by_member(unrecoverable, chain.proven)
        self.threatened = self._by_member(threatened, chain.likely)
        edge = chain.likely * np.maximum(chain.unexplored(), 1e-9 * chain.tables.total_rate)
        self.edge = self._by_member(threatened, edge)
        self.edge_dark = np.zeros(self.size)
        for members, chance in self.down_sets.chances():
            self.edge_dark += self._by_member(members, edge * chance)

    def _count_transitions(self) -> None:
        chain, (failed, _, threatened) = self.chain, self.impact
        source, target, rate, is_failure, _ = chain.transitions
        sure_flow = chain.proven[source] * rate * (is_failure | chain.is_memoryless)
        # No way into an exact state but its own failure disrupts anyone.
        explored = np.bincount(target, sure_flow, len(chain.exact))
        inflow: Vector = np.where(chain.exact, chain.proven * chain.leaving, explored)
        self.disruptions.seen += self._by_member(threatened, inflow)

        # A repair harms only by preemption.
        exposed = np.full_like(chain.transitions.interrupted, self.rules.preemptable)
        exposed[is_failure] = first_places(self.size)
        harmful = np.flatnonzero(threatened[target] & exposed)
        source, target, rate, _, interrupted = chain.transitions.at(harmful)
        flow, sure_flow, exposed = chain.likely[source] * rate, sure_flow[harmful], exposed[harmful]
        maybe, reached = self.down_sets.maybe(), self.down_sets.at(target)
        new, interrupted = failed[target] & ~failed[source], interrupted & ~maybe[target]
        lit, maybe_lit = exposed & ~maybe[source], exposed & ~self.down_sets.sure[source]
        self.blocked.seen += self._by_member(threatened[target] & new, sure_flow)
        for sums, surely, possibly in (self.disruptions, lit, maybe_lit), (self.blocked, new, new):
            sums.add(reached, surely, possibly, flow, sure_flow)
            # A brief refusal is a hit, unless a rival is lit for a moment.
            sums.possible += self._by_member(interrupted & possibly, sure_flow)

    def outages(self) -> list[Outages]:
        """Each member's outages."""
        found = causes(self.chain, self.down_sets)
        return [
            self._member(place, each, found[place]) for place, each in enumerate(self.rules.members)
        ]

    def pooled(self, pool: int, outages: Sequence[Outages]) -> Outages:
        """The sum of a pool's `outages`."""
        return replace(
            outages[0],
            down=self.down.pooled(pool, [each.down for each in outages]),
            disruptions=self.disruptions.pooled(pool, [each.disruptions for each in outages]),
            blocked=self.blocked.pooled(pool, [each.blocked for each in outages]),
        )

    def _member(self, place: int, member: Exposure, causes: dict[int, float]) -> Outages:
        risks, threats = self.risks, (member.working, *member.threats)
        # Transitions into a set of states: Σ P(state) · (its rate of leaving), by reversibility.
        extra = {
            risk: risks.failure_rate[risk] * (1 - 2 * risks.unavailability[risk])
            for risk in bits(union(threats))
        }
        threatened, correction = risks.sensitivity(threats, extra)
        arrivals = threatened * self._change_rate + correction
        unrecoverable = risks.all_broken((member.working, *member.backups))

        explored = self.down.expected[place]
        edge = self.edge[place]
        dark_share = self.edge_dark[place] / edge if edge else 0.5
        down = self.down.bounded(
            place,
            explored + dark_share * max(threatened - self.threatened[place], 0),
            max(unrecoverable - self.unrecoverable[place], 0),
            threatened,
        )
        scale = down.value / explored if explored else 1.0
        disruptions = self.disruptions.bounded(
            place, self.disruptions.expected[place] * scale, 0, arrivals
        )
        blocked = self.blocked.bounded(
            place,
            self.blocked.expected[place] * scale,
            0,
            risks.unrecoverable_rate(member.working, member.threats),
        )
        return Outages(self.rules.model, down, disruptions, blocked, causes)

    @cached_property
    def _change_rate(self) -> float:
        """The mean rate of failures and repairs in the sharing group."""
        risks = self.risks
        return 2 * sum(
            risks.unavailability[risk] / risks.mttr[risk] for risk in bits(self.chain.scope)
        )
