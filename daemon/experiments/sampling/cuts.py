"""A guess, read off the layout, of the sets of faults that darken each connection.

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
from gmplsd.daemon.experiments.sampling.separations import (
    separating_faults,
    spectrum_may_run_short,
)
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.layout import Layout, Placement

Pattern = frozenset[tuple[RiskSet, int]]
"""Sets of risks with none in common, and how many of each are down."""

_MOST_TOLD_APART = 8  # of a connection's backups and rivals; the less likely are only counted
_MOST_UNFINISHED = 500  # patterns of one size that are taken further


class Cut(NamedTuple):
    """Faults that darken a connection of a class, surely or with a `chance` of refused checks."""

    service: str
    pattern: Pattern
    chance: float = 1.0


class _Need(NamedTuple):
    """A connection is dark when `working` is hit, and `needed` of the `threats` are too."""

    working: RiskSet
    threats: Sequence[RiskSet] = ()
    needed: int = 0


class _Kind(NamedTuple):
    """Risks that do the same to one connection, and take about as long to repair."""

    spares_working: bool
    named_threats: int  # a mask
    other_threats: int  # a count
    repair_scale: int


def likely_cuts(scenario: Scenario, layout: Layout, chain: FaultChain) -> Counter[Cut]:
    """Each cut, with the number of connections that it darkens."""
    cuts: Counter[Cut] = Counter()
    rivalry, refusal = _Rivalry(scenario, layout, chain), 1 - scenario.attempts.success
    for placement in layout.placements.values():
        service = placement.connection.service
        for need in () if placement.connection.reroutes else rivalry.needs(placement):
            for pattern, left in _patterns(chain, need):
                if chance := refusal ** min(left, service.max_attempts or left):
                    cuts[Cut(service.name, pattern, chance)] += 1
    cuts.update(_rerouting_cuts(scenario, layout, chain))
    return cuts


def _rerouting_cuts(scenario: Scenario, layout: Layout, chain: FaultChain) -> Iterator[Cut]:
    network = scenario.network
    placements = [each for each in layout.placements.values() if each.connection.reroutes]
    if not placements:
        return
    reserved = resume(scenario, layout).reserved
    crowded = spectrum_may_run_short(network, reserved, placements, chain)
    found = separating_faults(network, reserved, placements, chain)
    for placement, separations in zip(placements, found, strict=True):
        connection, working = placement.connection, chain.on(placement.working.route)
        patterns = [frozenset((frozenset([risk]), 1) for risk in each) for each in separations]
        elsewhere = frozenset(range(len(chain.risks))) - working
        needs = [_Need(working, [elsewhere], 1)] if crowded else []
        for end in () if separations else (connection.source, connection.target):
            first, *others = (chain.on([link.id]) for link in network.links_at[end])
            needs.append(_Need(first, others, len(others)))
        patterns += (one for need in needs for one, left in _patterns(chain, need) if not left)
        yield from (Cut(connection.service.name, pattern) for pattern in patterns)


class _Rivalry:
    """Who may keep spare capacity from whom."""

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

    def needs(self, placement: Placement) -> Iterator[_Need]:
        """The ways in which a connection with planned backups, or none, can be left dark."""
        on, connection = self._chain.on, placement.connection
        working, backups = on(placement.working.route), placement.backups
        if connection.traits.extra:
            hosts = self._claims[placement.working.channels[0]]
            yield _Need(working.union(*(risks for _, risks in hosts)))
        elif connection.traits.by_span:
            for link in placement.working.route:
                detour, own = placement.detours.get(link, ()), on([link])
                others = {risks for pool in detour for _, risks in self._claims[pool]} - {own}
                yield _Need(own, [on(detour).union(*others)], 1 if detour else 0)
        elif connection.traits.backups == "group":  # Each rival takes one backup.
            rivals = self._rivals(placement, backups[0].channels[:1])
            yield _Need(working, [*(on(each.route) for each in backups), *rivals], len(backups))
        else:
            threats = [
                on(each.route).union(*self._rivals(placement, each.channels)) for each in backups
            ]
            tries = min(len(backups), connection.service.max_attempts or len(backups))
            yield _Need(working, threats, tries)

    def _rivals(self, placement: Placement, channels: Iterable[object]) -> list[RiskSet]:
        """The working risks of those who want these channels, and whom it may not preempt."""
        priority = placement.connection.service.priority if self._preemption else math.inf
        return [
            risks
            for channel in channels
            for rival, risks in self._claims[channel]
            if rival is not placement and rival.connection.service.priority <= priority
        ]


def _patterns(chain: FaultChain, need: _Need) -> Iterator[tuple[Pattern, int]]:
    """The patterns that break the working path, each with the number of threats yet to be met."""
    members = _by_kind(chain, need)
    kinds = sorted(members)
    masses = [chain.unavailability[list(members[kind])].sum() for kind in kinds]
    growing: list[tuple[int, ...]] = [(n,) for n, k in enumerate(kinds) if not k.spares_working]
    while growing:
        grown = []
        for picks in growing:
            met, left = 0, need.needed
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


def _by_kind(chain: FaultChain, need: _Need) -> dict[_Kind, RiskSet]:
    threats = sorted(need.threats, key=lambda risks: -chain.unavailability[list(risks)].sum())
    named, others = threats[:_MOST_TOLD_APART], threats[_MOST_TOLD_APART:]
    members = defaultdict(list)
    for risk in need.working.union(*threats):
        kind = _Kind(
            risk not in need.working,
            sum(1 << place for place, threat in enumerate(named) if risk in threat),
            sum(risk in threat for threat in others),
            round(math.log(chain.repair_rates[risk], 4)),
        )
        members[kind].append(risk)
    return {kind: frozenset(risks) for kind, risks in members.items()}
