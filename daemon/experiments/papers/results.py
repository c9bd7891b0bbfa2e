"""What an experiment gives: charts of points on curves, and the paper's claims beside ours."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple


@dataclass(frozen=True, slots=True)
class Point:
    """One figure from up to three sources: the paper, our analysis and the emulation."""

    series: str
    x: float | str
    paper: float | None = None
    predicted: float | None = None
    measured: float | None = None
    low: float | None = None
    high: float | None = None
    verdict: str | None = None


class Promise(NamedTuple):
    """A limit on a chart's figure, drawn as a line. It may be that of one `series` alone."""

    label: str
    value: float
    series: str = ""
    side: Literal["left", "right"] = "right"
    """The end of the line that has room for the label."""


@dataclass(frozen=True, slots=True)
class Chart:
    """One table and its plot. Where `x` is a name, each name gets a place of its own."""

    name: str
    x: str
    y: str
    points: Sequence[Point]
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """Closed forms, drawn finely. A series that has none is drawn through its predictions."""
    log: bool = False
    bars: bool = False
    """Whether `x` names cases that have no order, so that no line may join them."""
    title: str = ""
    """What tells it from the charts beside it, if its axes do not."""
    labels: dict[str, str] = field(default_factory=dict)
    """A legend's words for those series whose names are terse."""
    promises: Sequence[Promise] = ()
    unavailability: bool = False
    """Whether its values are unavailabilities."""

    @property
    def series(self) -> list[str]:
        """The names of the series that have points."""
        return list(dict.fromkeys(point.series for point in self.points))

    def at(self, series: str, x: float | str) -> Point:
        """The point of a series."""
        return next(point for point in self.points if (point.series, point.x) == (series, x))


class Finding(NamedTuple):
    """One of the paper's claims, beside what gmplsd predicts and measures."""

    claim: str
    paper: str
    predicted: str
    measured: str


@dataclass(frozen=True, slots=True)
class Result:
    """One experiment."""

    title: str
    paper: str
    setting: str
    charts: Sequence[Chart]
    findings: Sequence[Finding]
