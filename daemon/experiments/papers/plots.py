"""An experiment's charts as one picture: lines for analysis, markers for the emulation."""

from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gmplsd.daemon.experiments.papers.results import Chart, Point, Result
from gmplsd.metrics.report.images import COLOURS, DASHES, MARKERS, error_bars, plain_ticks, render

_KEY = "Lines and bars: analysis. Markers: emulation, with 95% intervals where it samples."


def plot(result: Result) -> bytes:
    """A PNG with a panel for each chart."""
    count = len(result.charts)
    columns = 2 if count == 4 else min(count, 3)
    rows = ceil(count / columns)

    def draw(figure: Figure) -> None:
        for index, chart in enumerate(result.charts, 1):
            _draw(chart, figure.add_subplot(rows, columns, index))
        figure.suptitle(result.title)
        if any(point.measured is not None for chart in result.charts for point in chart.points):
            figure.supxlabel(_KEY, fontsize="small", color="dimgrey")

    return render(draw, (max(5.2 * columns, 6.5), 4.2 * rows + 0.6))


def _draw(chart: Chart, axes: Axes) -> None:
    names = list(dict.fromkeys([*(point.series for point in chart.points), *chart.curves]))
    labels = list(dict.fromkeys(point.x for point in chart.points))
    named = any(isinstance(label, str) for label in labels)
    places = {label: index if named else float(label) for index, label in enumerate(labels)}
    width = 0.8 / len(names)
    handles: list[Line2D | Patch] = []
    for index, name in enumerate(names):
        colour, marker, dashes = COLOURS[index], MARKERS[index], DASHES[index % len(DASHES)]
        shift = (index - (len(names) - 1) / 2) * width if chart.bars else 0
        points = [(places[p.x] + shift, p) for p in chart.points if p.series == name]
        predicted = [(x, point.predicted) for x, point in points if point.predicted is not None]
        line = chart.curves.get(name, predicted)
        xs, ys = [x for x, _ in line], [y for _, y in line]
        measured = [(x, point) for x, point in points if point.measured is not None]
        if chart.bars:
            axes.bar(xs, ys, width, color=colour)
            handles.append(Patch(color=colour))
        else:
            axes.plot(xs, ys, dashes, color=colour)
            handles.append(
                Line2D([], [], color=colour, ls=dashes, marker=marker if measured else "")
            )
        for x, point in measured:
            _mark(axes, x, point, marker, "black" if chart.bars else colour)
    if named:
        axes.set_xticks(range(len(labels)), [str(label).replace(", ", ",\n") for label in labels])
    elif all(isinstance(label, int) for label in labels):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=chart.x, ylabel=chart.y, yscale="log" if chart.log else "linear")
    plain_ticks(axes)
    if chart.bars:
        axes.legend(handles, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    elif len(names) > 1:
        axes.legend(handles, names)


def _mark(axes: Axes, x: float, point: Point, marker: str, colour: str) -> None:
    y = point.measured or 0.0
    bars = error_bars([(point.low, y, point.high)])
    axes.errorbar(x, y, bars, fmt=marker, color=colour, markersize=4, capsize=3)
