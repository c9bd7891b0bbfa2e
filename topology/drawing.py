"""A network drawn with matplotlib."""

import math
from collections import Counter
from collections.abc import Container, Iterator, Mapping
from typing import TYPE_CHECKING, Any
from unicodedata import east_asian_width

from gmplsd.topology.fonts import add_fallback_fonts
from gmplsd.topology.geography import Point
from gmplsd.topology.network import Network
from gmplsd.topology.places import place

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINK_COLOUR = "#8a97a6"
NODE_COLOUR = "#1f3b57"
MOST_LABELS = 100


def positions(network: Network) -> dict[str, Point]:
    """Each node's place in the unit square, as `place` gives it."""
    return place(network).nodes


def draw_network(
    axes: "Axes",
    network: Network,
    colours: Mapping[str, Any] | None = None,
    node_colours: Mapping[str, Any] | None = None,
) -> None:
    """Draw a network on matplotlib axes. Links given a colour are bold; parallel links fan out."""
    from matplotlib.collections import LineCollection

    colours, node_colours = colours or {}, node_colours or {}
    points, waypoints = place(network)
    scale = min(1.0, max(0.3, math.sqrt(60 / max(1, len(points)))))
    lines = LineCollection(
        list(_curves(network, points, waypoints)),
        colors=[colours.get(link, LINK_COLOUR) for link in network.links],
        linewidths=[scale * (2.4 if link in colours else 1.2) for link in network.links],
        zorder=1,
    )
    axes.add_collection(lines)
    axes.scatter(
        [x for x, _ in points.values()],
        [y for _, y in points.values()],
        s=[scale**2 * (70 if node in node_colours else 34) for node in points],
        c=[node_colours.get(node, NODE_COLOUR) for node in points],
        edgecolors="white",
        linewidths=0.8 * scale,
        zorder=2,
    )
    axes.set_aspect("equal")
    axes.margins(0.06)
    axes.set_axis_off()
    if len(points) <= MOST_LABELS:
        _label(axes, points)
        add_fallback_fonts(axes)


def overlay(axes: "Axes", network: Network, links: Container[str], **style: Any) -> None:
    """Draw some links again in a line style, over those of `draw_network` and under its nodes."""
    from matplotlib.collections import LineCollection

    curves = zip(network.links, _curves(network, *place(network)), strict=True)
    axes.add_collection(
        LineCollection([c for link, c in curves if link in links], zorder=1.5, **style)
    )


def _label(axes: "Axes", points: Mapping[str, Point]) -> None:
    """Put each name on a free side of its node. One that fits nowhere is left out."""
    from matplotlib.patheffects import withStroke
    from matplotlib.transforms import Bbox

    size = 8 if len(points) <= 30 else 6.5
    axes.autoscale_view()
    axes.apply_aspect()
    spots = {
        node: axes.transData.transform(xy) * 72 / axes.figure.dpi for node, xy in points.items()
    }
    taken = [Bbox.from_bounds(x - 2, y - 2, 4, 4) for x, y in spots.values()]
    for node, (x, y) in spots.items():
        text = node if len(node) <= 24 else f"{node[:23]}…"
        width = size * sum(1 if east_asian_width(letter) in "WF" else 0.6 for letter in text)
        across, up = width / 2 + 4, size / 2 + 4
        for dx, dy in ((0, up), (0, -up), (across, 0), (-across, 0)):
            box = Bbox.from_bounds(x + dx - width / 2, y + dy - size / 2, width, size)
            if not box.count_overlaps(taken):
                taken.append(box)
                axes.annotate(
                    text, points[node], (dx, dy), textcoords="offset points", ha="center",
                    va="center", fontsize=size, color=NODE_COLOUR, parse_math=False,
                    path_effects=[withStroke(linewidth=2, foreground="white")],
                )  # fmt: skip
                break


def _curves(
    network: Network, points: Mapping[str, Point], waypoints: Mapping[str, list[Point]]
) -> Iterator[list[Point]]:
    pairs = {link.id: (min(link.a, link.b), max(link.a, link.b)) for link in network.links.values()}
    total = Counter(pair for link, pair in pairs.items() if link not in waypoints)
    drawn = Counter[tuple[str, str]]()
    for link in network.links.values():
        if link.id in waypoints:
            yield [points[link.a], *waypoints[link.id], points[link.b]]
            continue
        pair = pairs[link.id]
        (ax, ay), (bx, by) = points[pair[0]], points[pair[1]]
        spacing = min(1, 0.2 / (math.hypot(bx - ax, by - ay) or 1)) / max(3, total[pair])
        bend = (drawn[pair] - (total[pair] - 1) / 2) * spacing
        drawn[pair] += 1
        steps = [step / 16 for step in range(17)] if bend else [0, 1]
        yield [
            (
                ax + t * (bx - ax) - bend * t * (1 - t) * (by - ay),
                ay + t * (by - ay) + bend * t * (1 - t) * (bx - ax),
            )
            for t in steps
        ]
