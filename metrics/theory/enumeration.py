"""State enumeration: outages from the explored chain, with a proven bound on what was left out.

A member can be dark only while it is threatened, and the exact chance of that is known. Whatever
of it the explored states do not account for is counted as lit in the low end of the range, as
dark in the high end, and in the value as the states at the edge of exploration suggest.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from gmplsd.metrics.theory.bounded import Bounded, total
from gmplsd.metrics.theory.figures import Outages
from gmplsd.metrics.theory.inputs import Exposure
from gmplsd.metrics.theory.masks import EVERY, bits, union
from gmplsd.metrics.theory.rules import DownSet
from gmplsd.metrics.theory.state_chain import StateChain, Vector

_BLOCK = 4096  # masks unpacked at a time
_CAUSE_STATES = 12_000


class MemberSums:
    """Sums of weights by member, added a mask of members at a time."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.weights: defaultdict[int, float] = defaultdict(float)

    @cached_property
    def totals(self) -> Vector:
        """Each member's sum."""
        width, masks = (self.size + 7) // 8, list(self.weights)
        weights, sums = np.array(list(self.weights.values())), np.zeros(self.size)
        for start in range(0, len(masks), _BLOCK):
            packed = b"".join(
                each.to_bytes(width, "little") for each in masks[start : start + _BLOCK]
            )
            rows = np.frombuffer(packed, np.uint8).reshape(-1, width)
            members = np.unpackbits(rows, axis=1, count=self.size, bitorder="little")
            sums += np.einsum("i,ij->j", weights[start : start + _BLOCK], members)
        return sums


class FigureSums:
    """One figure's sums over the explored part: surely, expectedly, possibly, and at stake."""

    def __init__(self, size: int, pools: Sequence[int]) -> None:
        self.sure, self.expected, self.possible, self.seen = (MemberSums(size) for _ in range(4))
        self.gain = dict.fromkeys(pools, 0.0)
        self.saving = dict.fromkeys(pools, 0.0)
        """How much tighter the low and the high end are for a pool than for its members."""

    def add(
        self, down_set: DownSet, surely: int, possibly: int, likely: float, proven: float
    ) -> None:
        """Count the dark among those that `surely` count, and those that `possibly` do."""
        self.sure.weights[down_set.sure & surely] += proven
        self.expected.weights[down_set.sure & surely] += likely
        maybe = down_set.sure
        for members, least, most, expected in down_set.races:
            maybe |= members
            self.expected.weights[members & surely] += likely * expected / members.bit_count()
            if least or most < members.bit_count():
                for pool in self.gain:
                    outside = (members & ~(pool & surely)).bit_count()
                    self.gain[pool] += proven * max(least - outside, 0)
                    self.saving[pool] += proven * max(
                        (members & pool & possibly).bit_count() - most, 0
                    )
        self.possible.weights[maybe & possibly] += proven

    def bounded(self, place: int, value: float, least: float, at_stake: float) -> Bounded:
        """A member's range, given what is surely left out, and all that can be."""
        left_out = max(at_stake - self.seen.totals[place], 0)
        rounding = 1e-10 * at_stake
        high = self.possible.totals[place] + left_out + rounding
        return Bounded.between(value, self.sure.totals[place] + least - rounding, high)

    def pooled(self, pool: int, figures: Sequence[Bounded]) -> Bounded:
        """The sum over a pool, whose members cannot all win, or all lose, the same race."""
        return total(figures).widened(-self.gain[pool], -self.saving[pool])


class Enumeration:
    """The outages of a sharing group's members, and of each of the `pools` of them in sum."""

    def __init__(self, chain: StateChain, pools: Sequence[int]) -> None:
        self.chain, self.risks, self.rules = chain, chain.risks, chain.rules
        size = len(self.rules.members)
        self.down_sets = [self.rules.down_set(holding, down) for down, holding in chain.states]
        self.maybe = [
            dark.sure | union(race.members for race in dark.races) if dark.races else dark.sure
            for dark in self.down_sets
        ]
        self.down, self.disruptions, self.blocked = (FigureSums(size, pools) for _ in range(3))
        self.unrecoverable, self.threatened, self.edge_dark, self.edge = (
            MemberSums(size) for _ in range(4)
        )
        self._count_states()
        self._count_transitions()

    def _count_states(self) -> None:
        chain = self.chain
        edges = (chain.likely * np.maximum(chain.unexplored, 1e-9 * chain.total_rate)).tolist()
        rows = zip(
            chain.states,
            self.down_sets,
            chain.likely.tolist(),
            chain.proven.tolist(),
            edges,
            strict=True,
        )
        for state, ((down, _), down_set, likely, proven, edge) in enumerate(rows):
            _, unrecoverable, threatened = self.rules.impact(down)
            self.down.add(down_set, EVERY, EVERY, likely, proven)
            self.down.seen.weights[threatened] += proven
            self.unrecoverable.weights[unrecoverable] += proven
            self.threatened.weights[threatened] += likely
            if down in chain.exact_states:  # no way into it but its own failure disrupts anyone
                self.disruptions.seen.weights[threatened] += proven * chain.leaving[state]
            self.edge.weights[threatened] += edge
            for members, chance in _chances(down_set):
                self.edge_dark.weights[members] += edge * chance

    def _count_transitions(self) -> None:
        chain, rules = self.chain, self.rules
        likely, proven = chain.likely.tolist(), chain.proven.tolist()
        memoryless = chain.proven is chain.likely
        for source, target, rate, is_failure, interrupted in chain.transitions:
            down, down_set = chain.states[target][0], self.down_sets[target]
            failed, _, threatened = rules.impact(down)
            flow = likely[source] * rate
            sure_flow = proven[source] * rate if is_failure or memoryless else 0.0
            if down not in chain.exact_states:
                self.disruptions.seen.weights[threatened] += sure_flow
            # A repair harms only by preemption.
            exposed = EVERY if is_failure else rules.preemptable
            if not threatened & exposed:
                continue
            new = failed & ~rules.impact(chain.states[source][0]).failed
            lit, maybe_lit = ~self.maybe[source] & exposed, ~self.down_sets[source].sure & exposed
            interrupted &= ~self.maybe[target]
            self.blocked.seen.weights[threatened & new] += sure_flow
            for sums, surely, possibly in (
                (self.disruptions, lit, maybe_lit),
                (self.blocked, new, new),
            ):
                sums.add(down_set, surely, possibly, flow, sure_flow)
                if interrupted:  # A brief refusal is a hit, unless a rival is lit for a moment.
                    sums.possible.weights[interrupted & possibly] += sure_flow

    def outages(self) -> list[Outages]:
        """Each member's outages."""
        causes = self._causes()
        return [
            self._member(place, each, causes[place])
            for place, each in enumerate(self.rules.members)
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

        explored = self.down.expected.totals[place]
        edge = self.edge.totals[place]
        dark_share = self.edge_dark.totals[place] / edge if edge else 0.5
        down = self.down.bounded(
            place,
            explored + dark_share * max(threatened - self.threatened.totals[place], 0),
            max(unrecoverable - self.unrecoverable.totals[place], 0),
            threatened,
        )
        scale = down.value / explored if explored else 1.0
        disruptions = self.disruptions.bounded(
            place, self.disruptions.expected.totals[place] * scale, 0, arrivals
        )
        blocked = self.blocked.bounded(
            place,
            self.blocked.expected.totals[place] * scale,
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

    def _causes(self) -> list[dict[int, float]]:
        """By member, the time that it is dark through each set of risks with no such subset."""
        chain = self.chain
        causes: list[dict[int, float]] = [defaultdict(float) for _ in self.rules.members]
        explained: defaultdict[int, int] = defaultdict(int)
        shallow = sorted(range(len(chain.states)), key=lambda n: chain.states[n][0].bit_count())
        for state in shallow[:_CAUSE_STATES]:
            down = chain.states[state][0]
            before = 0  # the members that some smaller set of these risks takes down
            for risk in bits(down):
                before |= explained[down ^ 1 << risk]
            explained[down] |= before | self.maybe[state]
            if not self.maybe[state] & ~before:
                continue
            weight = float(chain.likely[state]) / chain.rest_whole(down)
            for members, chance in _chances(self.down_sets[state]):
                for place in bits(members & ~before if chance else 0):
                    causes[place][down] += weight * chance
        return causes


def _chances(down_set: DownSet) -> Iterator[tuple[int, float]]:
    """Sets of members, with the chance that each of them is dark."""
    yield down_set.sure, 1.0
    for race in down_set.races:
        yield race.members, race.expected / race.members.bit_count()
