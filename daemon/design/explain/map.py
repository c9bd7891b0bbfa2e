"""A connection's routes, drawn on its network."""

from functools import partial

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gmplsd.daemon.design.explain.entries import ExplanationData
from gmplsd.metrics.report.formatting import printable
from gmplsd.metrics.report.images import render
from gmplsd.topology.drawing import NODE_COLOUR, draw_network, overlay
from gmplsd.topology.network import Network

_WORKING, _SPARE, _CUT = "#0072b2", ("#e69f00", "#009e73", "#cc79a7"), "#d1492e"
_DASHES = "--", ":", "-."


def route_map(result: ExplanationData, network: Network, kind: str) -> bytes:
    """An svg, png or pdf."""
    return render(partial(_draw, result, network), (9, 7), kind, dpi=150, cropped=True)


def _draw(result: ExplanationData, network: Network, figure: Figure) -> None:
    axes, ends = figure.add_subplot(), (result.source, result.target)
    draw_network(axes, network, node_colours=dict.fromkeys(ends, NODE_COLOUR))
    handles: list[Artist] = []

    def line(links: list[str], label: str, colour: str, dashes: str, width: float) -> None:
        style = {"color": colour, "linestyle": dashes, "linewidth": width}
        overlay(axes, network, links, **style)
        handles.append(Line2D([], [], label=label, **style))  # type: ignore[arg-type]

    best = result.best_possible
    if best.cut and best.short_of_promise:
        cut = [link for risk in best.cut for link in network.links_of[risk]]
        line(cut, "the cut that limits it", f"{_CUT}50", "-", 11)
    backups = [one for one in result.routes if one.role == "backup"]
    for place, backup in enumerate(backups):
        label = f"backup{f' {place + 1}' if backups[1:] else ''}, {backup.km:,.0f} km"
        style = _SPARE[place % len(_SPARE)], _DASHES[place % len(_DASHES)]
        line(list(backup.links), label, *style, max(4 - place, 2))
    if detours := [link for one in result.routes if one.role == "detour" for link in one.links]:
        line(detours, "detours", _SPARE[0], _DASHES[0], 3)
    for working in result.routes[:1]:
        line(list(working.links), f"working route, {working.km:,.0f} km", _WORKING, "-", 3)
    axes.set_title(
        printable(f"{result.source} to {result.target}; protection: {result.served.scheme}"),
        wrap=True,
    )
    if handles:
        axes.legend(
            handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, handlelength=3
        )
