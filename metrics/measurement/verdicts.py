"""Verdicts on a measurement against its prediction, and the errors that they could show."""

import math

from gmplsd.metrics.judgements import Verdict
from gmplsd.metrics.measurement.intervals import Estimate
from gmplsd.metrics.prediction import Forecast, Prediction

FALSE_ALARMS = 0.005  # half of the 1% allowed, since the far tails are only approximate
COARSEST = 2.0  # an interval that would let a larger factor pass is no check
ROUNDING = 1e-9


def comparison_alpha(forecast: Forecast) -> float:
    """The chance of a false alarm that each comparison may have (Bonferroni)."""
    subjects = (
        *forecast.classes.values(),
        *forecast.connections.values(),
        *forecast.rates.values(),
    )
    judged = sum(not each.approximate for subject in subjects for each in subject.values())
    return FALSE_ALARMS / max(1, judged)


def verdict(estimate: Estimate, prediction: Prediction | None, alpha: float) -> Verdict:
    """Compare the interval at confidence 1 − `alpha` with the range that the model proves."""
    if prediction is None:
        return "no-model"
    if prediction.approximate:
        return "approximate"
    interval = estimate.interval(alpha)
    if estimate.value is None or interval is None or estimate.few_trials:
        return "too-few-events"
    least, most = prediction.bounds
    if interval[1] < least * (1 - ROUNDING) or interval[0] > most * (1 + ROUNDING):
        return "disagrees"
    if _is_certain(estimate, prediction):
        return "agrees"
    leeway = max(_factor(interval[1], estimate.value), _factor(estimate.value, interval[0]))
    return "too-few-events" if estimate.few_events or leeway > COARSEST else "agrees"


def resolution(estimate: Estimate, prediction: Prediction | None, alpha: float) -> float | None:
    """The largest factor by which measurement and prediction could differ and still agree.

    A model with only bounds might mean any value between them. None stands for no limit.
    """
    interval = estimate.interval(alpha)
    if prediction is None or estimate.value is None or interval is None or estimate.few_trials:
        return None
    (least, most), value = prediction.bounds, prediction.value
    if _is_certain(estimate, prediction):
        return 1.0
    highest, lowest = (most, least) if value is None else (value, value)
    too_high = _factor(interval[1], estimate.value) * _factor(highest, least)
    too_low = _factor(estimate.value, interval[0]) * _factor(most, lowest)
    return None if math.inf in (too_high, too_low) else max(too_high, too_low)


def _is_certain(estimate: Estimate, prediction: Prediction) -> bool:
    """Whether it is of an event that cannot happen and never did, or that must and always did."""
    return any(prediction.low == prediction.high == estimate.value == end for end in (0, 1))


def _factor(larger: float, smaller: float) -> float:
    return larger / smaller if smaller > 0 else math.inf
