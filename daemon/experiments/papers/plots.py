"""An experiment's charts as one figure, with a caption that names the marks that it has."""

import textwrap
from collections.abc import Iterator
from enum import Enum
from math import ceil, nan
from string import ascii_lowercase
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gmplsd.daemon.experiments.papers.results import Chart, Point, Promise, Result
from gmplsd.metrics.report.images import (
    DASHES,
    MARKERS,
    class_colours,
    error_bars,
    plain_ticks,
    render,
)

_PANEL_INCHES = 4.0, 3.4
_ALONE_INCHES = 5.2, 3.9
_LETTERS_AN_INCH = 15  # of the caption


class _Mark(Enum):
    """A kind of mark, and what it shows."""

    CURVE = "curves", "analysis"
    BAR = "bars", "analysis"
    OPEN = "open markers", "analysis"
    SAMPLED = "filled markers", "emulation, with 95% intervals"
    EXHAUSTIVE = "filled markers", "emulation of every case, with no sampling error"
    PUBLISHED = "crosses", "the paper's values"


class _Style(NamedTuple):
    colour: str
    marker: str
    dashes: str


_Placed = list[tuple[float, Point]]
"""The points of a series, each with its place on the horizontal axis."""


def plot(result: Result, kind: str = "png") -> bytes:
    """A png, svg or pdf with a panel for each chart."""
    count = len(result.charts)
    columns = count if count <= 3 else 2
    rows = ceil(count / columns)
    width, height = _PANEL_INCHES if count > 1 else _ALONE_INCHES

    def draw(figure: Figure) -> None:
        marks: set[_Mark] = set()
        for index, chart in enumerate(result.charts):
            axes = figure.add_subplot(rows, columns, index + 1)
            marks |= _draw(chart, axes)
            letter = f"({ascii_lowercase[index]}) " if count > 1 else ""
            axes.set_title(letter + chart.title, loc="left", fontsize="medium")
        letters = round(_LETTERS_AN_INCH * width * columns)
        lines = (textwrap.fill(text, letters) for text in (f"{result.title}.", _key(marks)))
        figure.supxlabel("\n".join(lines), fontsize="small")

    return render(draw, (width * columns, height * rows + 0.5), kind, dpi=200)


def _key(marks: set[_Mark]) -> str:
    """A sentence for each thing that the marks show."""
    shapes: dict[str, list[str]] = {}
    for shape, shown in (mark.value for mark in _Mark if mark in marks):
        shapes.setdefault(shown, []).append(shape)
    return " ".join(f"{' and '.join(by).capitalize()}: {shown}." for shown, by in shapes.items())


def _draw(chart: Chart, axes: Axes) -> set[_Mark]:
    """Draw one panel, and say which marks it has."""
    names = list(dict.fromkeys([*chart.series, *chart.curves]))
    colours = class_colours(names)
    xs = list(dict.fromkeys(point.x for point in chart.points))
    named = any(isinstance(x, str) for x in xs)
    places = {x: index if named else float(x) for index, x in enumerate(xs)}
    width = (0.8 if chart.bars and not chart.log else 0.5) / len(names)
    marks: set[_Mark] = set()
    legend: dict[str, Line2D | Patch] = {}
    for index, name in enumerate(names):
        style = _Style(colours[name], MARKERS[index], DASHES[index % len(DASHES)])
        shift = (index - (len(names) - 1) / 2) * width if chart.bars else 0
        points = [(places[p.x] + shift, p) for p in chart.points if p.series == name]
        drawn = {_analysis(axes, chart, name, points, style, width)}
        drawn.update(_emulation(axes, chart, points, style), _published(axes, chart, points))
        if len(names) > 1:
            legend[chart.labels.get(name, name)] = _handle(chart, style, drawn)
        marks |= drawn
    for promise in chart.promises:
        _promise(axes, promise, colours.get(promise.series, "black"))
    if named:
        axes.set_xlim(-0.5, len(xs) - 0.5)
        axes.set_xticks(range(len(xs)), [str(x).replace(", ", ",\n") for x in xs])
    elif all(isinstance(x, int) for x in xs):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel=chart.x, ylabel=chart.y, yscale="log" if chart.log else "linear")
    plain_ticks(axes)
    if legend and chart.bars:  # Bars leave no room inside.
        axes.legend(
            legend.values(),
            legend,
            fontsize="small",
            ncols=len(legend),
            loc="lower right",
            bbox_to_anchor=(1, 1),
            borderaxespad=0,
        )
    elif legend:
        axes.legend(legend.values(), legend, fontsize="small")
    return marks


def _analysis(
    axes: Axes, chart: Chart, name: str, points: _Placed, style: _Style, width: float
) -> _Mark:
    """A series' closed form if it has one, and otherwise its predictions."""
    if name in chart.curves:
        axes.plot(*zip(*chart.curves[name], strict=True), style.dashes, color=style.colour)
        return _Mark.CURVE
    xs = [x for x, _ in points]
    ys = [nan if point.predicted is None else point.predicted for _, point in points]
    if chart.bars and not chart.log:  # On a logarithmic axis, a bar's length would mean nothing.
        axes.bar(xs, ys, width, color=style.colour)
        return _Mark.BAR
    line = "" if chart.bars else style.dashes
    axes.plot(xs, ys, style.marker + line, color=style.colour, markersize=8, fillstyle="none")
    return _Mark.OPEN


def _emulation(axes: Axes, chart: Chart, points: _Placed, style: _Style) -> Iterator[_Mark]:
    """The measurements, joined by a thin line where the axis has an order."""
    found = [(x, p.low, p.measured, p.high) for x, p in points if p.measured is not None]
    if not found:
        return
    colour = "black" if chart.bars and not chart.log else style.colour
    xs, ys = [x for x, *_ in found], [y for _, _, y, _ in found]
    if not chart.bars:  # A logarithmic axis has no zero to run to.
        joined = [y or nan for y in ys] if chart.log else ys
        axes.plot(xs, joined, color=colour, linewidth=0.5)
    sampled = any(low is not None for _, low, _, _ in found)
    arms = error_bars((low, y, high) for _, low, y, high in found) if sampled else None
    axes.errorbar(xs, ys, arms, fmt=style.marker, color=colour, ms=4, capsize=3, elinewidth=1)
    yield _Mark.SAMPLED if sampled else _Mark.EXHAUSTIVE


def _published(axes: Axes, chart: Chart, points: _Placed) -> Iterator[_Mark]:
    """The values of a paper's table. Those of its equations lie on a curve already."""
    found = [(x, point.paper) for x, point in points if point.paper is not None]
    if chart.bars and found:
        axes.plot(*zip(*found, strict=True), "x", color="black", markersize=8, clip_on=False)
        yield _Mark.PUBLISHED


def _promise(axes: Axes, promise: Promise, colour: str) -> None:
    """A level line, with its label above one end."""
    line = axes.axhline(promise.value, color=colour, linestyle=(0, (6, 2)), linewidth=1)
    axes.annotate(
        promise.label,
        (0.02 if promise.side == "left" else 1, 1),
        (0, 3),
        xycoords=line,
        textcoords="offset points",
        horizontalalignment=promise.side,
        fontsize="small",
    )


def _handle(chart: Chart, style: _Style, drawn: set[_Mark]) -> Line2D | Patch:
    """A series' entry in the legend."""
    if _Mark.BAR in drawn:
        return Patch(color=style.colour)
    return Line2D(
        [],
        [],
        color=style.colour,
        ls="" if chart.bars else style.dashes,
        marker="" if drawn == {_Mark.CURVE} else style.marker,
        fillstyle="none" if _Mark.OPEN in drawn else "full",
    )
