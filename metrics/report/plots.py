"""The plots of the report's page. Each leaves its figure empty if it has nothing to show."""

from typing import Any

from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gmplsd.metrics.report.entries import ReportData
from gmplsd.metrics.report.images import COLOURS, MARKERS, error_bars, plain_ticks, short
from gmplsd.topology.drawing import draw_network
from gmplsd.topology.network import Network


def classes(report: ReportData, canvas: Figure) -> None:
    """Each class's unavailability with its interval, beside the prediction and the promise."""
    shown = {name: each for name, each in report.classes.items() if each.unavailability.measured}
    if not shown:
        return
    axes = canvas.subplots()
    handles: dict[str, Any] = {}
    for row, entry in enumerate(shown.values()):
        figure, measured = entry.unavailability, entry.unavailability.measured or 0.0
        bars = error_bars([(figure.low, measured, figure.high)])
        handles["measured, 95% interval"] = axes.errorbar(
            measured, row, xerr=bars, fmt="o", color=COLOURS[0], capsize=4
        )
        if figure.predicted:
            (handles["predicted"],) = axes.plot(figure.predicted, row + 0.2, "^", color=COLOURS[1])
        if (promise := entry.promises.availability) and promise.promised < 1:
            (handles["promised"],) = axes.plot(
                1 - promise.promised, row, "|", color="black", markersize=22
            )
    axes.set(xscale="log", xlabel="unavailability", ylim=(len(shown) - 0.4, -0.6))
    axes.set_yticks(range(len(shown)), [short(name) for name in shown])
    plain_ticks(axes)
    canvas.legend(handles.values(), handles, loc="outside upper center", ncols=3)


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
    axes = canvas.subplots()
    handles: list[tuple[Any, str]] = []
    for index, (name, points) in enumerate(series.items()):
        if not points:
            continue
        colour = COLOURS[index % len(COLOURS)]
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
        handles.append((markers, short(name)))
    predictions = [predicted for points in series.values() for predicted, _ in points]
    ends = min(predictions) / 1.5, max(predictions) * 1.5
    handles.append((axes.plot(ends, ends, "--", color="grey", linewidth=1)[0], "equal"))
    axes.set(xscale="log", yscale="log")
    axes.set(xlabel="predicted unavailability", ylabel="measured, with its 95% interval")
    plain_ticks(axes)
    canvas.legend(*zip(*handles, strict=True), loc="outside upper center", ncols=3)


def recovery_times(report: ReportData, canvas: Figure) -> None:
    """The share of each class's hits in each bucket of recovery time."""
    shown = {name: entry for name, entry in report.classes.items() if entry.hits}
    if not shown:
        return
    axes = canvas.subplots()
    histograms = [entry.recovery_histogram for entry in shown.values()]
    used = [at for each in histograms for at, bucket in enumerate(each) if bucket.hits]
    buckets = range(max(0, min(used) - 1), min(len(histograms[0]), max(used) + 2))
    width = 0.85 / len(shown)
    bars = [
        axes.bar(
            [at + (index - (len(shown) - 1) / 2) * width for at in buckets],
            [100 * entry.recovery_histogram[at].hits / entry.hits for at in buckets],
            width,
            color=COLOURS[index % len(COLOURS)],
        )
        for index, entry in enumerate(shown.values())
    ]
    # A bucket's bound stands at its right edge.
    bounds = {at + 0.5: histograms[0][at].up_to_seconds for at in buckets}
    edges = {place: f"{1000 * bound:g}" for place, bound in bounds.items() if bound is not None}
    axes.set_xticks(list(edges), edges.values())
    axes.set(xlabel="time dark (ms)", ylabel="share of the class's hits (%)")
    axes.legend(bars, map(short, shown))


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
    canvas.colorbar(scale, ax=axes, label="working routes", shrink=0.6, ticks=ticks)
