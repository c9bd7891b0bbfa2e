"""A drill's plot: recovery time against the connections that a cut hits, by bottleneck."""

from collections import Counter, defaultdict
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gmplsd.daemon.experiments.drill.entries import DrillData, DrilledCase
from gmplsd.metrics.report.formatting import duration
from gmplsd.metrics.report.images import (
    COLOURS,
    MARKERS,
    caption,
    class_colours,
    class_title,
    is_wide,
    key,
    labels,
    plain_ticks,
    render,
    short,
    time_unit,
)
from gmplsd.topology.names import counted

_OTHER = "#777777"


def recovery_plot(result: DrillData, kind: str) -> bytes:
    """A png, svg or pdf of the single cuts."""
    return render(partial(_draw, result), (8.5, 5), kind)


def _draw(result: DrillData, figure: Figure) -> None:
    cases = [case for case in result.cases if len(case.cut) == 1 and case.mean_recovery_seconds]
    axes = figure.subplots()
    if not cases:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "No connection recovered from any single cut.", ha="center")
        return
    slowest = max(cases, key=_worst)
    unit, scale = time_unit(_worst(slowest))
    # The slowest cut's bottleneck always has a colour of its own.
    counts = Counter(case.bottleneck for case in cases)
    named = dict.fromkeys(filter(None, (slowest.bottleneck, *(n for n, _ in counts.most_common()))))
    styles = dict(zip(named, zip(COLOURS, MARKERS, strict=False), strict=False))
    for case in cases:
        colour, marker = styles.get(case.bottleneck or "", (_OTHER, "P"))
        worst, mean = scale * _worst(case), scale * (case.mean_recovery_seconds or 0)
        axes.vlines(case.affected, mean, worst, color=colour, linewidth=0.8, alpha=0.5)
        axes.plot(case.affected, worst, marker, color=colour)
        axes.plot(case.affected, mean, marker, color=colour, fillstyle="none")
        if predicted := _predicted_worst(case):
            axes.plot(case.affected, scale * predicted, "_", color="black", markersize=13, zorder=1)
    if wide := is_wide([_worst(slowest), *(case.mean_recovery_seconds or 0 for case in cases)]):
        axes.set_yscale("log")
    _draw_limits(result, axes, scale)
    name = short(slowest.cut[0].partition(":")[2])
    title = f"The slowest cut is {name}: {duration(_worst(slowest))}"
    where = f"\nIts bottleneck is {short(slowest.bottleneck)}" if slowest.bottleneck else ""
    axes.set(title=title + where, xlabel="Connections hit", ylabel=f"Recovery time ({unit})")
    limited = (entry for entry in result.classes.values() if entry.recovery_limit_seconds)
    if stuck := sum(entry.unrecovered for entry in limited):
        note = f"Not drawn: {counted(stuck, 'time')}, a connection stayed dark until the repair."
        caption(figure, [note])
    axes.update_datalim([(0, 0)], updatey=not wide)
    axes.autoscale()
    axes.set(xlim=(0, None), ylim=(None if wide else 0, None))
    plain_ticks(axes)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    keys = [key(label="worst", marker="o"), key(label="mean", marker="o", fillstyle="none")]
    keys += [key(label="predicted worst", marker="_")] if any(map(_predicted_worst, cases)) else []
    figure.legend(handles=keys, title="each cut", loc="outside right upper", alignment="left")
    if styles:
        keys = [
            key(label=node, color=colour, marker=marker)
            for node, (colour, marker) in zip(labels(list(styles)), styles.values(), strict=True)
        ]
        if counts.keys() - styles.keys():
            keys.append(key(label="another, or none", color=_OTHER, marker="P"))
        figure.legend(handles=keys, title="bottleneck", loc="outside right lower", alignment="left")


def _draw_limits(result: DrillData, axes: Axes, scale: float) -> None:
    """The recovery limits that are near enough to the times not to dwarf them."""
    top = axes.dataLim.ymax / scale
    classes: defaultdict[float, list[str]] = defaultdict(list)
    for name, entry in result.classes.items():
        if (limit := entry.recovery_limit_seconds) and limit < 4 * top:
            classes[limit].append(name)
    colours = class_colours(result.classes)
    whose = [
        ", ".join(class_title(name, name, len(colours)) for name in names)
        for names in classes.values()
    ]
    for (limit, names), text in zip(classes.items(), labels(whose, 40), strict=True):
        axes.axhline(scale * limit, color="black" if names[1:] else colours[names[0]], ls=":")
        label = f"limit of {text}: {duration(limit)}"
        axes.text(0.01, scale * limit, label, transform=axes.get_yaxis_transform(), va="bottom")


def _worst(case: DrilledCase) -> float:
    """Of the protected connections."""
    return max(part.worst_recovery_seconds or 0.0 for part in case.classes.values())


def _predicted_worst(case: DrilledCase) -> float | None:
    parts = [part.predicted for part in case.classes.values() if part.predicted]
    return max((part.worst_seconds.predicted or 0.0 for part in parts), default=None)
