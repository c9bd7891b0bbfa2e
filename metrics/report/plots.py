"""The plots of the report's page. Each leaves its figure empty if it has nothing to show."""

from bisect import bisect_left
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gmplsd.metrics.report.entries import ReportData
from gmplsd.metrics.report.images import (
    MARKERS,
    class_colours,
    class_title,
    error_bars,
    key,
    labels,
    plain_ticks,
    promise_scale,
)
from gmplsd.topology.drawing import draw_network
from gmplsd.topology.network import Network


def classes(report: ReportData, canvas: Figure) -> None:
    """Each class's unavailability with its interval, beside the prediction and the promise."""
    shown = {
        name: entry
        for name, entry in report.classes.items()
        if entry.unavailability.measured or entry.unavailability.predicted
    }
    if not shown:
        return
    axes, (names, colours) = canvas.subplots(), _styles(report)
    keys = {}
    for row, (name, entry) in enumerate(shown.items()):
        figure = entry.unavailability
        if measured := figure.measured:
            bars = (
                None if figure.high is None else error_bars([(figure.low, measured, figure.high)])
            )
            axes.errorbar(measured, row, xerr=bars, fmt="o", color=colours[name], capsize=4)
            keys["measured, 95% interval" if bars else "measured"] = key(marker="o")
        if figure.predicted:
            axes.plot(figure.predicted, row + 0.2, "^", color=colours[name], fillstyle="none")
            keys["predicted"] = key(marker="^", fillstyle="none")
        if (promise := entry.promises.availability) and promise.promised < 1:
            axes.plot([1 - promise.promised] * 2, [row - 0.4, row + 0.4], ":", color="black")
            keys["promised"] = key(linestyle=":")
    axes.set(xscale="log", xlabel="Unavailability", ylim=(len(shown) - 0.4, -0.6))
    axes.set_yticks(range(len(shown)), [names[name] for name in shown])
    plain_ticks(axes, most=5)
    promise_scale(axes, "top")
    canvas.legend(keys.values(), keys, loc="outside lower center", ncols=3)


def connections(report: ReportData, canvas: Figure) -> None:
    """Each connection's measured unavailability against its prediction."""
    series: dict[str, list[tuple[float, tuple[float | None, float, float | None]]]]
    series = {name: [] for name in report.classes}
    for entry in report.connections.values():
        figure = entry.unavailability
        if figure.measured and figure.predicted:
            interval = figure.low, figure.measured, figure.high
            series[entry.service_class].append((figure.predicted, interval))
    if not any(series.values()):
        return
    axes, (names, colours) = canvas.subplots(), _styles(report)
    handles: list[tuple[Any, str]] = []
    for index, (name, points) in enumerate(series.items()):
        if not points:
            continue
        colour = colours[name]
        markers = axes.errorbar(
            [predicted for predicted, _ in points],
            [measured for _, (_, measured, _) in points],
            yerr=error_bars(interval for _, interval in points),
            fmt=MARKERS[index % len(MARKERS)],
            color=colour,
            ecolor=(colour, max(0.08, min(0.7, 20 / len(points)))),
            markersize=4 if len(points) < 200 else 2,
            elinewidth=1,
        )
        handles.append((markers, names[name]))
    predictions = [predicted for points in series.values() for predicted, _ in points]
    ends = min(predictions) / 1.5, max(predictions) * 1.5
    handles.append((axes.plot(ends, ends, "--", color="grey", linewidth=1)[0], "equal"))
    axes.set(xscale="log", yscale="log")
    barred = any(low is not None for points in series.values() for _, (low, _, _) in points)
    measured = "Measured, with its 95% interval" if barred else "Measured unavailability"
    axes.set(xlabel="Predicted unavailability", ylabel=measured)
    plain_ticks(axes)
    promise_scale(axes, "right")
    canvas.legend(*zip(*handles, strict=True), loc="outside lower center", ncols=3)


def recovery_times(report: ReportData, canvas: Figure) -> None:
    """The share of each class's hits in each bucket of recovery time."""
    shown = {name: entry for name, entry in report.classes.items() if entry.hits}
    if not shown:
        return
    axes, (names, colours) = canvas.subplots(), _styles(report)
    histograms = [entry.recovery_histogram for entry in shown.values()]
    used = [at for each in histograms for at, bucket in enumerate(each) if bucket.hits]
    tops = [bucket.up_to_seconds for bucket in histograms[0] if bucket.up_to_seconds is not None]
    limits = {
        name: promise.promised
        for name, entry in shown.items()
        if (promise := entry.promises.recovery_limit) and tops[0] <= promise.promised <= tops[-1]
    }
    used += [bisect_left(tops, limit) for limit in limits.values()]
    buckets = range(max(0, min(used) - 1), min(len(histograms[0]), max(used) + 2))
    width = 0.85 / len(shown)
    bars = [
        axes.bar(
            [at + (index - (len(shown) - 1) / 2) * width for at in buckets],
            [100 * entry.recovery_histogram[at].hits / entry.hits for at in buckets],
            width,
            color=colours[name],
        )
        for index, (name, entry) in enumerate(shown.items())
    ]
    # A bucket's bound stands at its right edge.
    bounds = {at + 0.5: histograms[0][at].up_to_seconds for at in buckets}
    edges = {place: f"{1000 * bound:g}" for place, bound in bounds.items() if bound is not None}
    axes.set_xticks(list(edges), edges.values())
    axes.set(xlabel="Recovery time (ms)", ylabel="Share of the class's hits (%)")
    keys: list[tuple[Any, str]] = [*zip(bars, map(names.__getitem__, shown), strict=True)]
    for name, limit in limits.items():
        place = float(np.interp(limit, tops, range(len(tops)))) + 0.5
        line = axes.axvline(place, color=colours[name], linestyle=":")
        keys.append((line, f"limit of {names[name]}"))
    canvas.legend(*zip(*keys, strict=True), loc="outside right upper")


def _styles(report: ReportData) -> tuple[dict[str, str], dict[str, str]]:
    """By class, its label and its colour. They are the same in every plot."""
    names = list(report.classes)
    pairs = zip(names, labels(names), strict=True)
    return {name: class_title(name, text, len(names)) for name, text in pairs}, class_colours(names)


def network_load(report: ReportData, network: Network, canvas: Figure) -> None:
    """The network, each link coloured by the working routes that it carries."""
    if not network.links:
        return
    load = dict.fromkeys(network.links, 0)
    for entry in report.connections.values():
        for link in entry.working:
            load[link] += 1
    most = max([1, *load.values()])
    scale = ScalarMappable(Normalize(0, most), "viridis_r")
    colours = {
        link: to_hex(scale.cmap(count / most)) if count else "#c8c8c8"
        for link, count in load.items()
    }
    draw_network(axes := canvas.subplots(), network, colours=colours)
    ticks = MaxNLocator(integer=True)
    canvas.colorbar(scale, ax=axes, label="Working routes", shrink=0.6, ticks=ticks)
