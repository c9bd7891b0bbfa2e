"""Bounded figures, none of them negative, and their interval arithmetic."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Bounded:
    """A best value, and a range that holds the true one."""

    value: float
    low: float
    high: float

    @classmethod
    def exactly(cls, value: float) -> "Bounded":
        """A figure that is known."""
        return cls.between(value, value, value)

    @classmethod
    def between(cls, value: float, low: float, high: float) -> "Bounded":
        """Put in order what rounding or a rough best value left out of order."""
        low = max(0.0, float(low))
        high = max(float(high), low)
        return cls(min(max(float(value), low), high), low, high)

    def __add__(self, other: "Bounded") -> "Bounded":
        return Bounded(self.value + other.value, self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Bounded") -> "Bounded":
        return self.between(self.value - other.value, self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Bounded | float") -> "Bounded":
        if not isinstance(other, Bounded):
            return Bounded(self.value * other, self.low * other, self.high * other)
        return Bounded(self.value * other.value, self.low * other.low, self.high * other.high)

    def widened(self, below: float, above: float) -> "Bounded":
        """The same value in a wider range."""
        return self.between(self.value, self.low - below, self.high + above)

    def at_most(self, limit: float) -> "Bounded":
        """Cut off what lies beyond a known limit."""
        return Bounded(min(self.value, limit), min(self.low, limit), min(self.high, limit))


ZERO = Bounded(0.0, 0.0, 0.0)


def total(figures: Iterable[Bounded]) -> Bounded:
    """The sum."""
    return sum(figures, ZERO)


def weighted_mean(terms: Sequence[tuple[Bounded, Bounded]]) -> Bounded:
    """The mean of (weight, figure) pairs. Some weight must have a value above zero."""
    weights = sum(weight.value for weight, _ in terms)
    value = sum(weight.value * figure.value for weight, figure in terms) / weights
    low = -_greatest_mean([(weight, -figure.low) for weight, figure in terms])
    high = _greatest_mean([(weight, figure.high) for weight, figure in terms])
    return Bounded.between(value, low, high)


def _greatest_mean(terms: list[tuple[Bounded, float]]) -> float:
    """Start from the least weights, and raise those of the largest figures while that helps."""
    weights = sum(weight.low for weight, _ in terms)
    moment = sum(weight.low * figure for weight, figure in terms)
    for weight, figure in sorted(terms, key=lambda term: -term[1]):
        if weights and figure <= moment / weights:
            break
        weights += weight.high - weight.low
        moment += (weight.high - weight.low) * figure
    return moment / weights
