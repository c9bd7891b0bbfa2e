"""Where to put each node in a picture, and the picture itself."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple
from unicodedata import east_asian_width

from gmplsd.topology.fonts import add_fallback_fonts
from gmplsd.topology.geography import Point
from gmplsd.topology.network import Network

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINK_COLOUR = "#8a97a6"
NODE_COLOUR = "#1f3b57"
MOST_LABELS = 100
_MOST_RELAXED = 200  # nodes; Kamada and Kawai's method is quadratic
_PIVOTS = 30
_FINEST = 1e-4  # of the picture's width: a few pixels at the live map's closest zoom
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

_Key = str | tuple[str, int]
"""A node, or a link and the index of one of its waypoints."""


class Places(NamedTuple):
    """Where a network's parts go in the unit square, with y upwards and one scale on both axes."""

    nodes: dict[str, Point]
    waypoints: dict[str, list[Point]]
    """By link, for those whose route is drawn."""


def positions(network: Network) -> dict[str, Point]:
    """Each node's place in the unit square, as `place` gives it."""
    return place(network).nodes


def place(network: Network) -> Places:
    """A place for each node and waypoint, the same on every call.

    Nodes with coordinates form a map, and the others sit among their neighbours. A network that
    mostly lacks coordinates is laid out by its links, and its routes are not drawn.
    """
    located: dict[_Key, Point] = {n.id: n.point for n in network.nodes.values() if n.point}
    if len(network.nodes) < 2:
        return Places(dict.fromkeys(network.nodes, (0.5, 0.5)), {})
    waypoints: dict[_Key, Point] = {}
    if 2 * len(set(located.values())) > len(network.nodes):
        for link in network.links.values():
            waypoints |= {(link.id, index): point for index, point in enumerate(link.waypoints)}
        points = _with_strays(network, _fitted(_projected(located | waypoints)))
    else:
        points = _laid_out(network)
    points = _fitted(points)
    routes = {
        link.id: _thinned(points[link.id, index] for index in range(len(link.waypoints)))
        for link in network.links.values()
        if (link.id, 0) in waypoints
    }
    return Places({node: points[node] for node in network.nodes}, routes)


def _thinned(line: Iterable[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in line:
        if not kept or math.dist(point, kept[-1]) > _FINEST:
            kept.append(point)
    return kept


def _projected(located: Mapping[_Key, Point]) -> dict[_Key, Point]:
    """An equirectangular map, split at the widest gap so that the Pacific can be its middle."""
    lons = sorted(lon for lon, _ in located.values())
    gap, west = max((east - lon, east) for lon, east in pairwise(lons))
    if gap <= 180:
        west = lons[0]
    lats = [lat for _, lat in located.values()]
    shrink = math.cos(math.radians((min(lats) + max(lats)) / 2))
    return {key: ((lon - west) % 360 * shrink, lat) for key, (lon, lat) in located.items()}


def _with_strays(network: Network, points: dict[_Key, Point]) -> dict[_Key, Point]:
    """Draw each node without coordinates to the middle of its neighbours, and a little aside."""
    strays = [node for node in network.nodes if node not in points]
    for _ in range(20):
        for node in strays:
            ends = (link.other(node) for link in network.links_at[node])
            if near := [points[end] for end in ends if end in points]:
                xs, ys = zip(*near, strict=True)
                points[node] = sum(xs) / len(xs), sum(ys) / len(ys)
    aside = 0.25 / math.sqrt(len(network.nodes))
    for index, node in enumerate(strays):
        x, y = points.get(node, (index / len(strays), -0.1))
        turn = index * _GOLDEN_ANGLE
        points[node] = x + aside * math.cos(turn), y + aside * math.sin(turn)
    return points


def _laid_out(network: Network) -> dict[_Key, Point]:
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from((link.a, link.b) for link in network.links.values())
    # Unseen ties keep the parts of a disconnected network near one another.
    nx.add_star(graph, [min(part) for part in nx.connected_components(graph)])
    points = _scaled_by_pivots(graph)
    if len(graph) <= _MOST_RELAXED:
        points = nx.kamada_kawai_layout(graph, pos=points)
    return {node: (float(x), float(y)) for node, (x, y) in points.items()}


def _scaled_by_pivots(graph: Any) -> dict[str, Any]:
    """Brandes and Pich, "Eigensolver Methods for Progressive Multidimensional Scaling"."""
    import networkx as nx
    import numpy as np

    nodes = list(graph)
    pivots = nodes[:: max(1, len(nodes) // _PIVOTS)]
    hops = [nx.single_source_shortest_path_length(graph, pivot) for pivot in pivots]
    squares = np.array([[row[node] for row in hops] for node in nodes], dtype=float) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, values, _ = np.linalg.svd(squares, full_matrices=False)
    points = vectors[:, :2] * np.sqrt(values[:2])
    # Nodes with the same neighbours would coincide.
    points += np.random.default_rng(0).normal(0, 0.02 * points.std(), points.shape)
    return dict(zip(nodes, points, strict=True))


def _fitted(points: Mapping[_Key, Point]) -> dict[_Key, Point]:
    xs, ys = zip(*points.values(), strict=True)
    size = max(max(xs) - min(xs), max(ys) - min(ys)) or 1.0
    mid_x, mid_y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return {
        key: (round(0.5 + (x - mid_x) / size, 6), round(0.5 + (y - mid_y) / size, 6))
        for key, (x, y) in points.items()
    }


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
