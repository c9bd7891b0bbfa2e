"""Predictions: the figures that theory hands to the report."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmplsd.topology.failures import Risk

SETUP_BY_PLUGIN = "No model for set-up blocking: a plug-in picks the routes, and may miss one."
SETUP_TOO_LARGE = "No model for set-up blocking: its equations are too many, or do not settle."
TRAFFIC_NOTES = SETUP_BY_PLUGIN, SETUP_TOO_LARGE
"""The notes of a forecast that are about no connection."""


class Prediction(NamedTuple):
    """A named model's value, and the range that it proves the true value to lie in.

    An exact model has `low == value == high`. One that gives only a bound has no `value`, and
    None on its open side. An approximation proves nothing, and has only its `value`.
    """

    value: float | None
    low: float | None
    high: float | None
    model: str

    @property
    def approximate(self) -> bool:
        """Whether it is an approximation."""
        return self.value is not None and self.low is self.high is None

    @property
    def bounds(self) -> tuple[float, float]:
        """The range, with an open side as 0 or infinity."""
        return self.low or 0.0, math.inf if self.high is None else self.high


class Cause(NamedTuple):
    """A risk or a pair of risks, and the share of a connection's down time that it causes."""

    risks: tuple[Risk, ...]
    share: float


class Range(NamedTuple):
    """A predicted time in seconds, and its bounds. What the model cannot give is None."""

    predicted: float | None
    low: float | None
    high: float | None


class ClassRecovery(NamedTuple):
    """The predicted recoveries of one class, after one cut or over every single cut."""

    recovered: int
    given_up: int
    """Those whose head end should hear too late to start within their recovery limit."""
    late: int
    """The fewest that pass their recovery limit."""
    mean_seconds: Range
    worst_seconds: Range


class CutPrediction(NamedTuple):
    """The prediction for one cut in a network that is otherwise whole."""

    cut: Risk
    hit: int
    """The protected connections whose working route it breaks."""
    bottleneck: str | None
    """The node at which there is most waiting."""
    classes: Mapping[str, ClassRecovery]


@dataclass(slots=True)
class Forecast:
    """Predictions by class or connection, then by the figure's name in the report.

    A figure that no model covers is absent.
    """

    classes: dict[str, dict[str, Prediction]] = field(default_factory=dict)
    connections: dict[str, dict[str, Prediction]] = field(default_factory=dict)
    causes: dict[str, list[Cause]] = field(default_factory=dict)
    culprits: dict[str, dict[Risk, float]] = field(default_factory=dict)
    """By connection, the risks that take part in most of its down time, with their shares."""
    late: list[str] = field(default_factory=list)
    """The connections that some random failure is sure to keep dark past their recovery limit."""
    notes: list[str] = field(default_factory=list)
    cuts: list[CutPrediction] = field(default_factory=list)
    """Empty where every node is alike, and nothing waits."""
    single_cuts: dict[str, ClassRecovery] = field(default_factory=dict)
    """Each class over all of `cuts`."""
    late_after_cut: dict[str, int] = field(default_factory=dict)
    """The classes that some random cut should make late, each with how many it surely does."""
    rates: dict[str, dict[str, Prediction]] = field(default_factory=dict)
    """For each class with traffic of several rates, the set-up blocking of each."""
