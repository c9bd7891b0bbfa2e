"""The moves of a connection among several backups: how often each comes, and its dark time."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gmplsd.metrics.theory.attempts import AttemptOutcome
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.masks import bits
from gmplsd.metrics.theory.notices import notices_by_risk
from gmplsd.metrics.theory.phases import Phases
from gmplsd.metrics.theory.schemes import scheme_of


class Moves(NamedTuple):
    """The hits of a connection that has several backups."""

    mean: float
    """Their mean dark time."""
    onward: float
    """The rate of those that go from one backup to another."""


def moves(
    inputs: ModelInputs, exposure: Exposure, phases: Phases, outcomes: Mapping[int, AttemptOutcome]
) -> Moves:
    """A best value, which takes each backup to be unavailable independently of the others."""
    risks, odds = inputs.risks, scheme_of(exposure.placement).backup_odds(inputs, exposure)
    free = [each.free for each in odds]
    broken = risks.broken(exposure.working)
    rate = dark = 0.0
    held = [0.0] * len(free)  # the share of time on each backup
    for risk, notice in phases.notice.items():
        for backup, chance in _candidates(exposure, free, risk):
            flow = (1 - broken) * risks.failure_rate[risk] * chance
            rate += flow
            dark += flow * (notice + outcomes[risk].delay + phases.moves[backup])
            held[backup] += flow * broken / risks.rate(exposure.working) / (1 - broken)
    first = rate
    for left, lightpath in enumerate(exposure.placement.backups):
        if not held[left]:  # Of hundreds of backups, most are never reached.
            continue
        notices = dict.fromkeys(bits(odds[left].preempting), inputs.timing.detection)
        notices |= notices_by_risk(inputs, lightpath.route)
        for risk, notice in notices.items():
            for backup, chance in _candidates(exposure, [*free[:left], 0, *free[left + 1 :]], risk):
                flow = held[left] * risks.failure_rate[risk] * chance
                rate += flow
                dark += flow * (notice + inputs.attempts.time + phases.moves[backup])
    return Moves(dark / rate if rate else 0.0, rate - first)


def _candidates(exposure: Exposure, free: list[float], risk: int) -> Iterator[tuple[int, float]]:
    """Each backup that a failure of `risk` leaves whole, with the chance that it is taken."""
    passed = 1.0
    for backup, own in enumerate(exposure.backups):
        if not own >> risk & 1:
            yield backup, passed * free[backup]
            passed *= 1 - free[backup]
