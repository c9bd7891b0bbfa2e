"""Cut sets: a guess, read off the layout, at the faults that darken each connection.

It only steers the sampler. The weights undo the steering, so a poor guess costs time and does not
shift what is measured.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from gmplsd.daemon.analysis.provision import resume
from gmplsd.daemon.experiments.sampling.chain import FaultChain, RiskSet
from gmplsd.daemon.experiments.sampling.network_cuts import (
    separating_cuts,
    spectrum_may_run_short,
)
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import Layout, Placement

Pattern = frozenset[tuple[RiskSet, int]]
"""Sets of risks with none in common, and how many of each are down."""

_MOST_TOLD_APART = 8  # of a connection's backups and rivals; the less likely are only counted
_MOST_UNFINISHED = 500  # patterns of one size that are taken further


class CutSet(NamedTuple):
    """Faults that darken a connection of a class, surely or with a `chance` of refused checks."""

    service: str
    pattern: Pattern
    chance: float = 1.0


class _OutageCondition(NamedTuple):
    """A way to go dark: `working` is hit, and `needed` of the `threats` are too."""

    working: RiskSet
    threats: Sequence[RiskSet] = ()
    needed: int = 0


class _RiskKind(NamedTuple):
    """Risks that do the same to one connection, and take about as long to repair."""

    spares_working: bool
    named_threats: int  # a mask, by place among the threats that are told apart
    other_threats: int  # a count
    repair_scale: int  # never read: it only keeps apart risks whose repairs differ


def likely_cuts(scenario: Scenario, layout: Layout, chain: FaultChain) -> Counter[CutSet]:
    """Each cut, with the number of connections that it darkens."""
    cuts: Counter[CutSet] = Counter()
    rivalry, refusal = _Rivalry(scenario, layout, chain), 1 - scenario.attempts.success
    for placement in layout.placements.values():
        service = placement.connection.service
        if placement.connection.reroutes:
            continue
        for condition in rivalry.outage_conditions(placement):
            for pattern, left in _patterns(chain, condition):
                if chance := refusal ** min(left, service.max_attempts or left):
                    cuts[CutSet(service.name, pattern, chance)] += 1
    cuts.update(_rerouting_cuts(scenario, layout, chain))
    return cuts


def _rerouting_cuts(scenario: Scenario, layout: Layout, chain: FaultChain) -> Iterator[CutSet]:
    network = scenario.network
    placements = [each for each in layout.placements.values() if each.connection.reroutes]
    if not placements:
        return
    reserved = resume(scenario, layout).reserved
    spectrum_short = spectrum_may_run_short(network, reserved, placements, chain)
    found = separating_cuts(network, reserved, placements, chain)
    for placement, cut_sets in zip(placements, found, strict=True):
        connection, working = placement.connection, chain.on(placement.working.route)
        patterns = [frozenset((frozenset([risk]), 1) for risk in each) for each in cut_sets]
        elsewhere = frozenset(range(len(chain.risks))) - working
        conditions = [_OutageCondition(working, [elsewhere], 1)] if spectrum_short else []
        for end in () if cut_sets else (connection.source, connection.target):
            first, *others = (chain.on([link.id]) for link in network.links_at[end])
            conditions.append(_OutageCondition(first, others, len(others)))
        patterns += (
            one for condition in conditions for one, left in _patterns(chain, condition) if not left
        )
        yield from (CutSet(connection.service.name, pattern) for pattern in patterns)


class _Rivalry:
    """The claims on spare capacity, which say who may keep it from whom."""

    def __init__(self, scenario: Scenario, layout: Layout, chain: FaultChain) -> None:
        self._chain, self._preemption = chain, scenario.services.preemption
        # By channel, and by link for the pools of spans: each claimant, and what makes it claim
        self._claims: defaultdict[object, list[tuple[Placement, RiskSet]]] = defaultdict(list)
        for placement in layout.placements.values():
            working = chain.on(placement.working.route)
            for backup in placement.backups:
                for channel in backup.channels:
                    self._claims[channel].append((placement, working))
            for link, detour in placement.detours.items():
                for pool in detour:
                    self._claims[pool].append((placement, chain.on([link])))

    def outage_conditions(self, placement: Placement) -> Iterator[_OutageCondition]:
        """The ways in which a connection with planned backups, or none, can be left dark."""
        on, connection = self._chain.on, placement.connection
        working, backups = on(placement.working.route), placement.backups
        if connection.traits.extra:
            hosts = self._claims[placement.working.channels[0]]
            yield _OutageCondition(working.union(*(risks for _, risks in hosts)))
        elif connection.traits.by_span:
            for link in placement.working.route:
                detour, own = placement.detours.get(link, ()), on([link])
                others = {risks for pool in detour for _, risks in self._claims[pool]} - {own}
                yield _OutageCondition(own, [on(detour).union(*others)], 1 if detour else 0)
        elif connection.traits.backups == "group":  # Each rival takes one backup.
            rivals = self._rivals(placement, backups[0].channels[:1])
            yield _OutageCondition(
                working, [*(on(each.route) for each in backups), *rivals], len(backups)
            )
        else:
            threats = [
                on(each.route).union(*self._rivals(placement, each.channels)) for each in backups
            ]
            tries = min(len(backups), connection.service.max_attempts or len(backups))
            yield _OutageCondition(working, threats, tries)

    def _rivals(self, placement: Placement, channels: Iterable[object]) -> list[RiskSet]:
        """The working risks of those who want these channels, and whom it may not preempt."""
        priority = placement.connection.service.priority if self._preemption else math.inf
        return [
            risks
            for channel in channels
            for rival, risks in self._claims[channel]
            if rival is not placement and rival.connection.service.priority <= priority
        ]


def _patterns(chain: FaultChain, condition: _OutageCondition) -> Iterator[tuple[Pattern, int]]:
    """The patterns that break the working path, each with the number of threats yet to be met."""
    members = _by_kind(chain, condition)
    kinds = sorted(members)
    masses = [chain.unavailability[list(members[kind])].sum() for kind in kinds]
    growing: list[tuple[int, ...]] = [(n,) for n, k in enumerate(kinds) if not k.spares_working]
    while growing:
        grown = []
        for picks in growing:
            met, left = 0, condition.needed  # `met` is a mask of the named threats
            for pick in picks:
                met |= kinds[pick].named_threats
                left -= kinds[pick].other_threats
            left = max(left - met.bit_count(), 0)
            yield frozenset((members[kinds[pick]], picks.count(pick)) for pick in picks), left
            grown += [
                (*picks, pick)
                for pick in range(picks[-1], len(kinds) if left else 0)
                if kinds[pick].named_threats & ~met or kinds[pick].other_threats
                if picks.count(pick) < len(members[kinds[pick]])
            ]
        growing = nlargest(
            _MOST_UNFINISHED, grown, key=lambda picks: math.prod(masses[pick] for pick in picks)
        )


def _by_kind(chain: FaultChain, condition: _OutageCondition) -> dict[_RiskKind, RiskSet]:
    threats = sorted(condition.threats, key=lambda risks: -chain.unavailability[list(risks)].sum())
    named, others = threats[:_MOST_TOLD_APART], threats[_MOST_TOLD_APART:]
    members = defaultdict(list)
    for risk in condition.working.union(*threats):
        kind = _RiskKind(
            risk not in condition.working,
            sum(1 << place for place, threat in enumerate(named) if risk in threat),
            sum(risk in threat for threat in others),
            round(math.log(chain.repair_rates[risk], 4)),
        )
        members[kind].append(risk)
    return {kind: frozenset(risks) for kind, risks in members.items()}
