"""A network as arrays, for searches that relax many nodes at once."""

from collections.abc import Callable, Container, Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gmplsd.topology.routing.graph import REMEMBERED, Graph


class Tables:
    """Nodes and links by number. Each node has a column of exits, padded with ways to itself."""

    def __init__(
        self, graph: Graph, lengths: Mapping[str, float], converters: Container[str]
    ) -> None:
        self.nodes, self.links = list(graph.neighbours), list(lengths)
        self.lengths = np.array(list(lengths.values()))
        self.converts = np.array([node in converters for node in self.nodes])
        self.degrees = np.array([len(exits) for exits in graph.neighbours.values()])
        self.ahead = np.tile(np.arange(len(self.nodes)), (self.degrees.max(), 1))
        """The node that each exit leads to."""
        self.over = np.zeros_like(self.ahead)
        """The link that it takes."""
        nodes = {node: number for number, node in enumerate(self.nodes)}
        links = {link: number for number, link in enumerate(self.links)}
        for column, exits in enumerate(graph.neighbours.values()):
            for row, (node, link) in enumerate(exits):
                self.ahead[row, column], self.over[row, column] = nodes[node], links[link]

        def distances(source: str) -> NDArray[np.float64]:
            found = graph.distances(source, lengths.__getitem__, ())
            return np.array([found.get(node, np.inf) for node in self.nodes])

        self.distances: Callable[[str], NDArray[np.float64]] = lru_cache(REMEMBERED)(distances)
