"""The standing of a promise, and its evidence. docs/reports.md gives the rules."""

import math
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from gmplsd.metrics.judgements import Basis, Standing
from gmplsd.metrics.measurement.counters import Counters
from gmplsd.metrics.measurement.intervals import Estimate
from gmplsd.metrics.measurement.verdicts import ROUNDING, verdict
from gmplsd.metrics.prediction import Prediction

_WORST_FIRST: tuple[Standing, ...] = ("missed", "undecided", "kept")


class Finding(NamedTuple):
    """A promise's standing, and which sides of the report show it."""

    standing: Standing
    measured: bool = False
    predicted: bool = False

    def basis(self, ran: bool) -> Basis:
        """The sides in a word. One that neither shows rests on what the report is made from."""
        if self.measured == self.predicted:
            return "both" if self.measured else "measured" if ran else "predicted"
        return "measured" if self.measured else "predicted"


def allowance(availability: float) -> float:
    """The most unavailability that keeps a promise."""
    return (1 - availability) * (1 + ROUNDING)


def proven_standing(promised: float, prediction: Prediction | None) -> Standing:
    """What a model's bounds alone show of a promise of availability."""
    allowed = allowance(promised)
    least, most = prediction.bounds if prediction else (0.0, math.inf)
    return "missed" if least > allowed else "kept" if most <= allowed else "undecided"


def judge_availability(
    promised: float,
    estimate: Estimate,
    prediction: Prediction | None,
    alpha: float,
    by_hand: bool = False,
) -> Finding:
    """Judge a promise of availability from a connection's unavailability.

    Clear evidence from the run comes first, then the model's proof, then the bare measurement.
    A model that the run has refuted, or that knows nothing of faults made `by_hand`, proves nothing
    against the measurement.
    """
    allowed = allowance(promised)
    seen, proven = _by_measurement(estimate, allowed), proven_standing(promised, prediction)
    if {seen, proven} != {"kept", "missed"}:
        return _finding(seen, proven)
    refuted = verdict(estimate, prediction, alpha) == "disagrees"
    interval = estimate.interval(alpha)
    clearly_missed = seen == "missed" and (by_hand or interval is None or interval[0] > allowed)
    return _finding(seen, proven, refuted or clearly_missed)


class PromiseTerms(NamedTuple):
    """All that a connection's promise is judged by, but for the measurement."""

    allowed: float
    """Its `allowance`."""
    proven: Standing
    """Its `proven_standing`."""
    outage: float | None
    """How long one repair may keep it dark, in ns; None where nothing is random."""

    def judge(self, down: int, service: int, by_hand: bool) -> Finding | None:
        """What `judge_availability` finds of a plain run, if no interval could change that."""
        allowed, proven, outage = self
        if down / service > allowed:
            overruled = by_hand or outage is None
            return _finding("missed", proven, overruled) if overruled or proven != "kept" else None
        if outage is None:
            return _finding("kept", proven)
        # Any interval leaves room for one more outage.
        return _finding("undecided", proven) if allowed < 1 and outage / service > allowed else None


@cache
def _finding(seen: Standing, proven: Standing, overruled: bool = False) -> Finding:
    """The finding from both sides. Where they differ, a proof stands unless it is `overruled`."""
    if seen == proven:
        return Finding(seen, seen != "undecided", seen != "undecided")
    if proven == "undecided" or overruled:
        return Finding(seen, measured=True)
    return Finding(proven, predicted=True)


def _by_measurement(estimate: Estimate, allowed: float) -> Standing:
    if estimate.value is None:
        return "undecided"
    if estimate.value > allowed:
        return "missed"
    interval = estimate.interval()
    return "kept" if estimate.exact or (interval and interval[1] <= allowed) else "undecided"


def judge_recovery(counters: Counters, foreseen: bool, doubted: bool = False) -> Finding:
    """Judge a recovery limit from a class's counts, and from whether theory foresees a miss.

    One that theory expects to be missed, but cannot prove so, is `doubted`.
    """
    failed = bool(counters.late or counters.outcomes["exhausted"])
    if failed or foreseen:
        return Finding("missed", failed, foreseen)
    return Finding("kept", measured=True) if counters.hits and not doubted else Finding("undecided")


def worst(findings: Collection[Finding]) -> Finding:
    """The finding on a promise that was made to all of these."""
    standing = min((each.standing for each in findings), key=_WORST_FIRST.index)
    alike = [each for each in findings if each.standing == standing]
    measured, predicted = [each.measured for each in alike], [each.predicted for each in alike]
    if standing == "kept" and (all(measured) or all(predicted)):
        return Finding(standing, all(measured), all(predicted))
    return Finding(standing, any(measured), any(predicted))
