"""Where each node and waypoint goes in a picture of a network."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from gmplsd.topology.geography import Point
from gmplsd.topology.network import Network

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
        points = _with_unlocated(network, _fitted(_projected(located | waypoints)))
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


def _with_unlocated(network: Network, points: dict[_Key, Point]) -> dict[_Key, Point]:
    """Draw each node without coordinates to the middle of its neighbours, and a little aside."""
    unlocated = [node for node in network.nodes if node not in points]
    for _ in range(20):
        for node in unlocated:
            ends = (link.other(node) for link in network.links_at[node])
            if near := [points[end] for end in ends if end in points]:
                xs, ys = zip(*near, strict=True)
                points[node] = sum(xs) / len(xs), sum(ys) / len(ys)
    aside = 0.25 / math.sqrt(len(network.nodes))
    for index, node in enumerate(unlocated):
        x, y = points.get(node, (index / len(unlocated), -0.1))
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
