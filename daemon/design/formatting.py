"""Availabilities and costs, as explanations and improvements print them."""

from gmplsd.metrics.prediction import Prediction
from gmplsd.metrics.report import formatting


def in_full(unavailability: float) -> str:
    """Such as "99.975% (unavailability 2.45e-4, 2.146 h a year)"."""
    share, lost = formatting.number(unavailability), formatting.down_time(unavailability)
    return f"{formatting.availability(unavailability)} (unavailability {share}, {lost} a year)"


def availability_of(prediction: Prediction | None) -> str:
    """A predicted availability or, where the model has only bounds, the least that it proves."""
    if prediction is None:
        return "no model"
    if prediction.value is None:
        return f"≥{formatting.availability(min(prediction.bounds[1], 1))}"
    return formatting.availability(prediction.value)


def down_time_of(prediction: Prediction | None) -> str:
    """The same, as down time in a year."""
    if prediction is None:
        return formatting.UNKNOWN
    if prediction.value is None:
        return f"≤{formatting.down_time(min(prediction.bounds[1], 1))}"
    return formatting.down_time(prediction.value)


def money(cost: float, sign: str = "") -> str:
    """A cost, in whole units unless it is small."""
    return f"{cost:{sign},.0f}" if abs(cost) >= 100 else f"{round(cost, 6) + 0:{sign}.3g}"
