"""The best that any scheme could do, beside a sum over every state of a small network."""

from itertools import combinations, product
from math import prod
from random import Random

import networkx as nx
import pytest

from gmplsd.metrics.theory.connectivity import Connectivity
from gmplsd.topology.failures import NEVER
from gmplsd.topology.network import Link, Network, Node, Srlg
from gmplsd.topology.timing import HOUR


def draw(seed):
    stream = Random(seed)

    def mttf():
        return 10 ** stream.uniform(2, 5) * HOUR

    pairs = stream.choices(list(combinations("ABCDE", 2)), k=8)
    links = [
        Link(f"k{place}", a, b, 100, ("duct",) * (stream.random() < 0.3), mttf())
        for place, (a, b) in enumerate(pairs)
    ]
    nodes = [Node(name, mttf=mttf() if stream.random() < 0.15 else None) for name in "ABCDE"]
    return Network.of(links, nodes, [Srlg("duct", mttf())])


def is_apart(network, down):
    gone = {link for risk in down for link in network.links_of[risk]}
    graph = nx.empty_graph(network.nodes)
    graph.add_edges_from((k.a, k.b) for k in network.links.values() if k.id not in gone)
    return not nx.has_path(graph, "A", "E")


def exactly(network):
    rates = {risk: network.rates(risk) for risk in network.links_of}
    shares = {risk: one.unavailability for risk, one in rates.items() if one.mttf != NEVER}
    return sum(
        prod(share if out else 1 - share for share, out in zip(shares.values(), state, strict=True))
        for state in product((False, True), repeat=len(shares))
        if is_apart(network, [risk for risk, out in zip(shares, state, strict=True) if out])
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_hold_the_exact_value_and_name_a_minimal_cut(seed):
    network = draw(seed)
    truth, found = exactly(network), Connectivity(network).disconnection("A", "E")
    assert found.low * (1 - 1e-9) <= truth <= found.high * (1 + 1e-9)
    assert found.high <= 1.003 * found.low
    assert is_apart(network, found.cut)
    assert not any(is_apart(network, set(found.cut) - {risk}) for risk in found.cut)
    rough = Connectivity(network).disconnection("A", "E", states=3)
    assert rough.low * (1 - 1e-9) <= truth <= rough.high * (1 + 1e-9)
