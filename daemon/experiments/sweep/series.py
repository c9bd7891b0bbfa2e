"""The marks of one series of a sweep's plot, and the caption that they need."""

from collections.abc import Sequence
from math import nan
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from gmplsd.daemon.experiments.sweep.entries import SummaryRow
from gmplsd.metrics.report.images import ALARM, error_bars

# Each kind of mark, and what the caption says if it is drawn.
_SENTENCES = {
    "measured": "Markers: measured.",
    "intervals": "Bars: 95% intervals.",
    "unseen": "A bar with no marker: none was seen.",
    "curve": "Dashed lines: predicted.",
    "lone curve": "Lines and markers: predicted.",
    "dash": "Dashes: predicted.",
    "lone dash": "Markers: predicted.",
    "bounds": "Shading: the model's bounds.",
    "upper bound": "Plus signs: the worst that the model allows.",
    "lower bound": "Stars: the best that the model allows.",
    "promise": "Dotted line: the promise to each connection.",
    "missed": "Red rings: the class misses its promise, though this figure is within it.",
    "refused": "Red crosses: some connections were refused, and are not counted.",
    "zero": "Values of zero are off the logarithmic scale.",
}


class PlacedRow(NamedTuple):
    """A row of the summary at its place in a panel. `refused` counts those of its whole point."""

    x: float
    row: SummaryRow
    refused: int


class SeriesPlotter:
    """The plotter of one plot's series. It remembers which kinds of mark it has drawn."""

    def __init__(self, factor: float, logarithmic: bool, measured: bool, joined: bool) -> None:
        """Values are multiplied by `factor`. With nothing `measured`, markers are predictions."""
        self._factor = factor
        self._logarithmic = logarithmic
        self._measured = measured
        self._joined = joined
        self._drawn: set[str] = set()

    def caption(self) -> list[str]:
        """A sentence for each kind of mark so far."""
        return [sentence for mark, sentence in _SENTENCES.items() if mark in self._drawn]

    def height(self, row: SummaryRow) -> float | None:
        """Where a row's main mark stands, if it has one."""
        values = (row.measured, row.high) if self._measured else ()
        shown = map(self._scaled, (*values, row.predicted, row.predicted_high, row.predicted_low))
        return next((each for each in shown if each is not None), None)

    def series(self, panel: Axes, points: Sequence[PlacedRow], style: dict[str, Any]) -> None:
        """Draw one series, whose points are in order."""
        self._predictions(panel, points, style)
        self._measurements(panel, points, style)
        for x, row, refused in points:
            value = row.measured if self._measured else row.predicted
            if self._logarithmic and (row.predicted == 0 or (row.measured == 0 and not row.high)):
                self._drawn.add("zero")
            if (y := self.height(row)) is None:
                continue
            if refused:
                self._drawn.add("refused")
                panel.plot(x, y, "x", color=ALARM, markersize=12, markeredgewidth=1.5, zorder=4)
            elif row.standing == "missed" and (value or 0) <= (row.promised or 0):
                self._drawn.add("missed")
                panel.plot(x, y, "o", color=ALARM, markersize=13, fillstyle="none", zorder=4)

    def promise(self, panel: Axes, series: Sequence[tuple[Sequence[PlacedRow], Any]]) -> None:
        """One line across the panel or, where the promise varies, one in each series' colour."""
        levels = {self._scaled(point.row.promised) for points, _ in series for point in points}
        if levels <= {None}:
            return
        self._drawn.add("promise")
        dotted: dict[str, Any] = {"linestyle": ":", "linewidth": 1.2}
        if len(levels) == 1:
            panel.axhline(levels.pop() or 0, color="black", **dotted)
            return
        for points, colour in series:
            xs, ys = [point.x for point in points], self._ys(points, "promised")
            style = dotted | {"color": colour}
            if self._joined and len(set(xs)) > 1 and nan not in ys:
                panel.plot(xs, ys, **style)
            else:
                for x, y in zip(xs, ys, strict=True):
                    _dotted_stub(panel, x, y, style)

    def _predictions(self, panel: Axes, points: Sequence[PlacedRow], style: dict[str, Any]) -> None:
        xs, colour = [point.x for point in points], style["color"]
        ys, low, high = (
            self._ys(points, name) for name in ("predicted", "predicted_low", "predicted_high")
        )
        curved = self._joined and len(set(xs)) > 1
        if any(y is not nan for y in ys):
            if not self._measured:
                self._drawn.add("lone curve" if self._joined else "lone dash")
                panel.plot(xs, ys, linestyle="-" if self._joined else "", **style)
            elif curved and nan not in ys:
                self._drawn.add("curve")
                panel.plot(xs, ys, "--", color=colour, linewidth=1)
            else:
                self._drawn.add("dash")
                panel.plot(xs, ys, "_", color=colour, markersize=18)
        if any(b > 1.03 * a for a, b in zip(low, high, strict=True)):
            self._drawn.add("bounds")
            if curved and nan not in (*low, *high):
                panel.fill_between(xs, low, high, color=colour, alpha=0.15, linewidth=0)
            else:
                panel.vlines(xs, low, high, color=colour, alpha=0.15, linewidth=14)
        for x, point, a, b in zip(xs, points, low, high, strict=True):
            if point.row.predicted is None and (a is nan) != (b is nan):
                self._drawn.add("upper bound" if a is nan else "lower bound")
                end, marker = (b, "+") if a is nan else (a, "*")
                panel.plot(x, end, marker, color=colour, markersize=11)

    def _measurements(
        self, panel: Axes, points: Sequence[PlacedRow], style: dict[str, Any]
    ) -> None:
        ys = self._ys(points, "measured")
        bar: dict[str, Any] = {"fmt": "none", "color": style["color"], "capsize": 3, "lw": 0.9}
        seen = [(point, y) for point, y in zip(points, ys, strict=True) if y is not nan]
        if seen:
            self._drawn.add("measured")
            line = "-" if self._joined else ""
            panel.plot([point.x for point in points], ys, linestyle=line, linewidth=1.2, **style)
        if bars := [(x, row, y) for (x, row, _), y in seen if row.low != row.high]:
            self._drawn.add("intervals")
            arms = error_bars(
                (self._factor * (row.low or 0), y, self._scaled(row.high)) for _, row, y in bars
            )
            xs, _, heights = zip(*bars, strict=True)
            panel.errorbar(xs, heights, arms, **bar)
        for x, row, _ in points:
            if self._logarithmic and row.measured == 0 and row.high:
                self._drawn |= {"intervals", "unseen"}
                top = self._factor * row.high
                panel.errorbar(x, top, error_bars([(0, top, top)]), **bar)

    def _ys(self, points: Sequence[PlacedRow], field: str) -> list[float]:
        """Their heights. A gap is the one object `nan`, so that `is` and `in` find it."""
        scaled = (self._scaled(getattr(point.row, field)) for point in points)
        return [nan if each is None else each for each in scaled]

    def _scaled(self, value: float | None) -> float | None:
        return None if value is None or (self._logarithmic and value <= 0) else value * self._factor


def _dotted_stub(panel: Axes, x: float, y: float, style: dict[str, Any]) -> None:
    """A short level line through one place."""
    if y is not nan:
        panel.plot(x, y, alpha=0)  # An annotation alone would not stretch the axis.
        for side in (-16, 16):
            line = {"arrowstyle": "-", "shrinkA": 0, "shrinkB": 0, **style}
            panel.annotate("", (x, y), (side, 0), textcoords="offset points", arrowprops=line)
