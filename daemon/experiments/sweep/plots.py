"""A sweep's plots: each figure against an axis, and availability against capacity.

Each has a panel for each class, and a series for each combination of the other axes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gmplsd.daemon.experiments.sweep.entries import FIGURES, SummaryRow, SweepData, capacity_unit
from gmplsd.daemon.experiments.sweep.grid import SCENARIO, identity
from gmplsd.daemon.experiments.sweep.scales import Scale
from gmplsd.daemon.experiments.sweep.series import PlacedRow, SeriesPlotter
from gmplsd.metrics.report import formatting, images
from gmplsd.metrics.report.images import MARKERS, SERIES_COLOURS, labels, plain_ticks, title
from gmplsd.topology.names import counted
from gmplsd.topology.services import DEFAULT_CLASS

MOST_PANELS = 12
MOST_SERIES = 24
_MOST_NAMED = 12  # points of a panel that are labelled with their value
_RARE = 0.01  # A share or a rate below this gets a logarithmic scale.
_WORDS = FIGURES | {
    "disruptions_per_year": "disruptions (per connection-year)",
    "recovery_seconds": "mean recovery time",
    "attempt_seconds": "mean time on attempts",
    "recovery_blocking": "recovery blocking probability",
    "setup_blocking": "set-up blocking probability",
    "bandwidth_blocking": "share of bandwidth blocked",
    "already_on_backup": "share of requests already on backup",
    "satisfaction": "connections satisfied",
}

_Key = tuple[str, ...]


def plots_of(result: SweepData) -> Iterator[tuple[str, "FigurePlot"]]:
    """By name, each plot that has something to show."""
    keys = [axis.key for axis in result.axes]
    # Scenarios are series, if anything else can go across.
    axes = sorted(result.axes, key=lambda axis: axis.key == SCENARIO)
    scales = [Scale(axis, keys) for axis in axes if len(axis.values) > 1]
    refused: Counter[_Key] = Counter()
    figures = defaultdict(list)
    for row in result.summary:
        figures[row.figure].append(row)
        refused[identity(row.settings)] += row.refused if row.figure == "unavailability" else 0
    shown = [name for name in FIGURES if any(row.above_zero for row in figures[name])]
    for name in shown:
        yield name, FigurePlot(figures[name], scales[0], scales[1:], refused)
    rows = [row for row in figures["unavailability"] if row.wavelength_links or row.refused]
    schemes = [each for each in scales if each.key.rpartition(".")[2] in (SCENARIO, "protection")]
    if any(row.above_zero for row in rows) and (
        schemes or len({row.wavelength_links for row in rows}) > 1
    ):
        along = next((scale for scale in scales if scale.continuous), None)
        others = [scale for scale in scales if scale is not along]
        yield "capacity", CapacityPlot(rows, along, others, refused)


class FigurePlot:
    """One figure of the summary, `along` one axis."""

    def __init__(
        self,
        rows: Sequence[SummaryRow],
        along: Scale | None,
        others: Sequence[Scale],
        refused: Counter[_Key],
    ) -> None:
        self._name = rows[0].figure
        self._rows = sorted(rows, key=lambda row: along.place(row.settings) if along else 0)
        self._along, self._others, self._refused = along, others, refused
        self._classes = list(dict.fromkeys(row.service_class for row in rows))
        self._series = {
            self._series_of(row): ", ".join(scale.text(row.settings) for scale in others)
            for row in rows
        }
        values = [
            value
            for row in rows
            for value in (row.measured, row.predicted or row.predicted_high or row.predicted_low)
            if value
        ]
        self._unit, self._factor = "", 1
        if self._name.endswith("_seconds"):
            self._unit, self._factor = images.time_unit(max(values))
        elif self._name == "satisfaction":
            self._unit, self._factor = "%", 100
        rare = self._name == "unavailability" or (not self._unit and min(values) < _RARE)
        self._logarithmic = rare or (self._unit != "%" and images.is_wide(values))
        count = min(len(self._classes), MOST_PANELS)
        self._columns = 2 if count == 4 else min(count, 3)
        self._lines = ceil(count / self._columns)

    def images(self, formats: Sequence[str]) -> dict[str, bytes]:
        """Its file in each format."""
        key_lines = ceil(min(len(self._series), MOST_SERIES) / 3) + 1 if self._others else 0
        inches = 3.3 * self._columns + 2.2, 3.3 * self._lines + 0.7 + 0.25 * key_lines
        return images.render_each(self._draw, inches, formats, dpi=150)

    def _draw(self, figure: Figure) -> None:
        measured = any(row.measured is not None for row in self._rows)
        joined = bool(self._along and self._along.continuous)
        plotter = SeriesPlotter(self._factor, self._logarithmic, measured, joined)
        styles = self._styles()
        classes, colours = self._classes[:MOST_PANELS], images.class_colours(self._classes)
        panels: list[Axes] = []
        for name, heading in zip(classes, labels(classes, 30, 2), strict=True):
            first = panels[0] if panels else None
            panel = figure.add_subplot(
                self._lines, self._columns, len(panels) + 1, sharex=first, sharey=first
            )
            panels.append(panel)
            panel.set_yscale("log" if self._logarithmic else "linear")
            if self._classes != [DEFAULT_CLASS]:
                panel.set_title(images.class_title(name, heading, len(self._classes)))
            series = self._points(name, list(styles))
            own = {} if self._others else {"color": colours[name]}
            for key, points in series.items():
                plotter.series(panel, points, styles[key] | own)
            plotter.promise(panel, [(its, styles[key]["color"]) for key, its in series.items()])
            self._annotate(panel, [point for its in series.values() for point in its], plotter)
        self._set_limits(panels[0])
        for panel in panels:
            self._label_x(panel)
        for index, panel in enumerate(panels):
            column = index % self._columns
            self._label_y(panel, column == 0, column == self._columns - 1 or panel is panels[-1])
            panel.tick_params(labelleft=column == 0)
            panel.grid(axis="y", color="#e6e6e6", linewidth=0.6)
            panel.set_axisbelow(True)
        if self._others:
            self._add_key(figure, styles, joined)
        images.caption(figure, [*self._opening(), *plotter.caption(), *self._left_out()])

    def _series_of(self, row: SummaryRow) -> _Key:
        return identity({scale.key: row.settings[scale.key] for scale in self._others})

    def _styles(self) -> dict[_Key, dict[str, Any]]:
        keys = list(self._series)[:MOST_SERIES]
        shades = [colormaps["viridis"](0.9 * index / len(keys)) for index in range(len(keys))]
        colours: Sequence[object] = SERIES_COLOURS if len(keys) <= len(SERIES_COLOURS) else shades
        return {
            # Markers are hollow, since series with the same seeds often coincide.
            key: {"color": colours[at], "marker": MARKERS[at % len(MARKERS)], "fillstyle": "none"}
            for at, key in enumerate(keys)
        }

    def _points(self, name: str, keys: list[_Key]) -> dict[_Key, list[PlacedRow]]:
        series = defaultdict(list)
        for row in self._rows:
            if row.service_class == name and (key := self._series_of(row)) in keys:
                x = self._x(row, (keys.index(key) - (len(keys) - 1) / 2) / len(keys))
                series[key].append(PlacedRow(x, row, self._refused[identity(row.settings)]))
        return series

    def _x(self, row: SummaryRow, offset: float) -> float:
        """Series stand side by side where the values are not quantities."""
        assert self._along
        return self._along.place(row.settings) + (0 if self._along.continuous else 0.6 * offset)

    def _annotate(self, panel: Axes, points: list[PlacedRow], plotter: SeriesPlotter) -> None:
        """The ticks name these points already."""

    def _set_limits(self, panel: Axes) -> None:
        """Noise must not fill the panel."""
        low, high = panel.get_ylim()
        if not self._logarithmic:
            panel.set_ylim(0, 1.04 * high)
        elif high < 4 * low:
            panel.set_ylim((low * high) ** 0.5 / 2, (low * high) ** 0.5 * 2)

    def _label_x(self, panel: Axes) -> None:
        assert self._along
        self._along.apply(panel)

    def _label_y(self, panel: Axes, leftmost: bool, rightmost: bool) -> None:
        if leftmost:
            panel.set_ylabel(title(_WORDS[self._name], self._unit))
        if rightmost and self._name == "unavailability":
            images.promise_scale(panel, "right")

    def _add_key(self, figure: Figure, styles: dict[_Key, dict[str, Any]], joined: bool) -> None:
        handles = [
            images.key(linestyle="-" if joined else "", **style) for style in styles.values()
        ]
        names = labels([self._series[key] for key in styles], 36, 2)
        widest = max(len(line) for name in names for line in name.split("\n"))
        columns = min(len(names), max(1, int(figure.get_figwidth() * 11 / (widest + 7))))
        heading = images.wrapped(", ".join(scale.title for scale in self._others), figure)
        figure.legend(handles, names, title=heading, loc="outside upper center", ncols=columns)

    def _opening(self) -> list[str]:
        pooled = self._name in ("unavailability", "disruptions_per_year")
        return ["Each value is the mean over a class's connections."] if pooled else []

    def _left_out(self) -> Iterator[str]:
        if len(self._classes) > MOST_PANELS:
            yield f"The first {MOST_PANELS} of {len(self._classes):,} classes are drawn."
        if len(self._series) > MOST_SERIES:
            yield f"The first {MOST_SERIES} of {len(self._series):,} series are drawn."
        unknown = (row for row in self._rows if not (row.seeds or row.above_zero))
        if lost := sum(bool(row.refused) for row in unknown):
            yield f"Not drawn: {counted(lost, 'case')} in which a whole class was refused."


class CapacityPlot(FigurePlot):
    """Availability against capacity. The points of a series are joined `along` a quantity."""

    def _x(self, row: SummaryRow, offset: float) -> float:
        return row.wavelength_links or 0

    def _annotate(self, panel: Axes, points: list[PlacedRow], plotter: SeriesPlotter) -> None:
        for x, row, _ in points if self._names_points() else ():
            if self._along and (y := plotter.height(row)):
                text = self._along.text(row.settings)
                panel.annotate(text, (x, y), (9, 3), textcoords="offset points", fontsize="small")

    def _names_points(self) -> bool:
        return bool(self._along) and len(self._rows) <= _MOST_NAMED * len(self._classes)

    def _set_limits(self, panel: Axes) -> None:
        super()._set_limits(panel)
        panel.invert_yaxis()  # so that better is higher
        panel.set_xlim(0, 1.15 * max(row.wavelength_links or 0 for row in self._rows))

    def _label_x(self, panel: Axes) -> None:
        panel.set_xlabel(title("capacity", capacity_unit(self._rows)))
        plain_ticks(panel)
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=(1, 2, 5, 10)))
        panel.xaxis.set_major_formatter("{x:,.0f}")

    def _label_y(self, panel: Axes, leftmost: bool, rightmost: bool) -> None:
        panel.yaxis.set_major_formatter(lambda value, _: formatting.availability(value))
        if leftmost:
            panel.set_ylabel("Availability")
        if rightmost:
            images.promise_scale(panel, "right", availability=False)

    def _opening(self) -> list[str]:
        sentences = ["Availability is the mean over a class; capacity is that of all classes."]
        if self._along:
            what = "Labels" if self._names_points() else "Along each line"
            sentences.append(f"{what}: {self._along.title[0].lower()}{self._along.title[1:]}.")
        return sentences
