"""A sweep's figure against its first axis: a panel for each class, a colour for the other axes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import ceil, nan
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gmplsd.daemon.experiments.sweep.entries import FIGURES, SummaryRow
from gmplsd.daemon.experiments.sweep.grid import Axis, label
from gmplsd.metrics.report.images import (
    COLOURS,
    DASHES,
    MARKERS,
    error_bars,
    plain_ticks,
    render,
    short,
)
from gmplsd.topology.errors import InputError
from gmplsd.topology.units import parse_duration, parse_km, parse_number, parse_ratio

MOST_PANELS = 12
MOST_SERIES = 24
_MOST_TICKS = 10
_WIDE = 30  # values that span more than this factor get a logarithmic scale

_Style = dict[str, Any]


def plot(name: str, rows: list[SummaryRow], axes: Sequence[Axis]) -> bytes:
    """The summary's rows of one figure as a PNG. Each of `axes` has several values."""
    across, *others = axes
    panels: dict[str, dict[str, list[SummaryRow]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        panels[row.service_class][
            ", ".join(label(row.settings[axis.key]) for axis in others)
        ].append(row)
    series = list(dict.fromkeys(each for panel in panels.values() for each in panel))
    styles = _styles(series[:MOST_SERIES])
    classes = list(panels)[:MOST_PANELS]
    columns = 2 if len(classes) == 4 else min(len(classes), 3)
    lines = ceil(len(classes) / columns)
    scale = _Scale(across)
    shown = (each for row in rows for each in (row.measured, row.predicted, row.predicted_high))
    wide = _is_wide([each for each in shown if each is not None])

    def draw(figure: Figure) -> None:
        first = None
        for index, service in enumerate(classes, 1):
            panel = figure.add_subplot(lines, columns, index, sharey=first)
            first = first or panel
            for place, (each, style) in enumerate(styles.items()):
                shift = 0.6 * (place - (len(styles) - 1) / 2) / len(styles)
                _draw_series(panel, scale, panels[service][each], style, shift)
            unit = " (s)" if name.endswith("_seconds") else ""
            panel.set(title=short(service), ylabel=FIGURES[name] + unit)
            panel.set_yscale("log" if wide else "linear")
            if not wide:
                panel.update_datalim([(0, 0)], updatex=False)  # or noise would fill the panel
                panel.autoscale(axis="y")
            scale.label(panel)
        if others:
            handles = [Line2D([], [], **style) for style in styles.values()]
            title = "\n".join(axis.key for axis in others)
            figure.legend(handles, map(short, styles), title=title, loc="outside right upper")
        key = "Lines and bands: predicted, with bounds. Markers: measured, with 95% intervals."
        if len(series) > MOST_SERIES or len(panels) > MOST_PANELS:
            key += " Some series are only in summary.csv."
        figure.supxlabel(key, fontsize="small", color="dimgrey")

    return render(draw, (4.6 * columns + 1.8, 3.8 * lines + 0.5))


class _Scale:
    """The places of an axis's values: by size if all are quantities, or else in turn."""

    def __init__(self, axis: Axis) -> None:
        self.key = axis.key
        sizes = _sizes(axis.values)
        self.continuous = sizes is not None
        pairs = zip(map(label, axis.values), sizes or range(len(axis.values)), strict=True)
        self.places: dict[str, float] = dict(sorted(pairs, key=lambda pair: pair[1]))

    def place(self, row: SummaryRow) -> float:
        return self.places[label(row.settings[self.key])]

    def label(self, panel: Axes) -> None:
        """Ticks are the values as they were written, less those that would collide."""
        places = list(self.places.values())
        panel.set(xlabel=self.key, xscale="log" if _is_wide(places) else "linear")
        if not self.continuous:
            panel.set_xlim(-0.5, len(places) - 0.5)
        plain_ticks(panel)
        along = panel.xaxis.get_transform().transform(places).ravel()
        gap = (along[-1] - along[0]) / _MOST_TICKS if self.continuous else 0
        ticks, last = {}, None
        for (text, place), position in zip(self.places.items(), along, strict=True):
            if last is None or position - last >= 0.99 * gap:
                ticks[place], last = short(text), position
        crowded = sum(map(len, ticks.values())) > 40
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
        panel.set_xticks(list(ticks), ticks.values(), **slant)


def _draw_series(
    panel: Axes, scale: _Scale, rows: list[SummaryRow], style: _Style, shift: float
) -> None:
    rows = sorted(rows, key=scale.place)
    colour, shift = style["color"], 0 if scale.continuous else shift
    xs = [scale.place(row) + shift for row in rows]
    predicted = _with_gaps(row.predicted for row in rows)
    low = _with_gaps(row.predicted_low for row in rows)
    high = _with_gaps(row.predicted_high for row in rows)
    if scale.continuous:
        panel.plot(xs, predicted, color=colour, linestyle=style["linestyle"], linewidth=1.2)
        panel.fill_between(xs, low, high, color=colour, alpha=0.15, linewidth=0)
    else:
        panel.plot(xs, predicted, "_", color=colour, markersize=16)
        panel.vlines(xs, low, high, color=colour, alpha=0.15, linewidth=14)
    if measured := [(row, row.measured) for row in rows if row.measured is not None]:
        xs, ys = [scale.place(row) + shift for row, _ in measured], [y for _, y in measured]
        bars = error_bars((row.low, y, row.high) for row, y in measured)
        markers: _Style = style | {"linestyle": ""}
        panel.errorbar(xs, ys, bars, capsize=3, elinewidth=1, **markers)


def _with_gaps(values: Iterable[float | None]) -> list[float]:
    return [nan if value is None else value for value in values]


def _styles(series: list[str]) -> dict[str, _Style]:
    shades = [colormaps["viridis"](0.9 * index / len(series)) for index in range(len(series))]
    colours: Sequence[object] = COLOURS if len(series) <= len(COLOURS) else shades
    return {
        name: {
            "color": colours[index],
            "marker": MARKERS[index % len(MARKERS)],
            "fillstyle": "none",  # series with the same seeds often coincide
            "linestyle": DASHES[index % len(DASHES)],
        }
        for index, name in enumerate(series)
    }


def _sizes(values: list[Any]) -> list[float] | None:
    for parse in (parse_number, parse_ratio, parse_duration, parse_km):
        with suppress(InputError):
            return [float(parse(value)) for value in values]
    return None


def _is_wide(values: Sequence[float]) -> bool:
    return bool(values) and 0 < _WIDE * min(values) < max(values)
