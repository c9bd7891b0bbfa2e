"""The failures that split a network, against which no protection scheme can help."""

from collections.abc import Iterable
from dataclasses import dataclass
from random import Random

import networkx as nx

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Network


@dataclass(frozen=True, slots=True)
class WeakPoints:
    """The places where few failures cut a network apart, in the order of its file."""

    components: list[list[str]]
    """The nodes of each connected part, largest part first."""
    bridges: list[str]
    cut_nodes: list[str]
    cut_srlgs: list[str]
    double_cuts: list[list[str]]
    """Sets of links, none a bridge, of which any two split the network when both are down."""


def find_weak_points(network: Network) -> WeakPoints:
    """Find every link, node, SRLG and pair of links whose loss parts nodes that were joined."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from((link.a, link.b, link.id) for link in network.links.values())
    order = {node: index for index, node in enumerate(network.nodes)}
    parts = [sorted(part, key=order.__getitem__) for part in nx.connected_components(graph)]
    alike: dict[int, list[str]] = {}
    for link, cycles in _cycle_signatures(network, graph).items():
        alike.setdefault(cycles, []).append(link)
    bridges = alike.pop(0, [])
    return WeakPoints(
        components=sorted(parts, key=len, reverse=True),
        bridges=bridges,
        cut_nodes=sorted(nx.articulation_points(graph), key=order.__getitem__),
        cut_srlgs=[
            srlg
            for srlg in network.srlgs
            if _splits(network, graph, network.links_of[Risk("srlg", srlg)])
        ],
        double_cuts=[links for links in alike.values() if len(links) > 1],
    )


def _cycle_signatures(network: Network, graph: nx.MultiGraph) -> dict[str, int]:
    """For each link, a hash of the cycles through it.

    A bridge is on no cycle, and two links form a cut just when they are on the same cycles. See
    Pritchard and Thurimella, "Fast Computation of Small Cuts via Cycle Space Sampling".
    """
    tree = [(up, down, next(iter(graph[up][down]))) for up, down in nx.dfs_edges(graph)]
    stream = Random(0)
    signatures = {link: stream.getrandbits(128) for link in network.links}
    signatures |= {link: 0 for _, _, link in tree}
    leaving = dict.fromkeys(network.nodes, 0)
    for link in network.links.values():
        leaving[link.a] ^= signatures[link.id]
        leaving[link.b] ^= signatures[link.id]
    for up, down, branch in reversed(tree):
        signatures[branch] = leaving[down]
        leaving[up] ^= leaving[down]
    return signatures


def _splits(network: Network, graph: nx.MultiGraph, down: Iterable[str]) -> bool:
    edges = [(link.a, link.b, link.id) for link in map(network.links.__getitem__, down)]
    rest = nx.restricted_view(graph, (), edges)
    return not all(nx.has_path(rest, a, b) for a, b, _ in edges)
