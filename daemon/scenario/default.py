"""The default demand: the scenario that stands in when only a network is given."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise
from random import Random
from typing import Any

from gmplsd.daemon.scenario.root import VERSION
from gmplsd.topology.network import Network
from gmplsd.topology.timing import DAY, HOUR, YEAR
from gmplsd.topology.units import format_duration

PROMISE = "99.99%"
MOST_NODES_FOR_ALL_PAIRS = 50
SAMPLED_PAIRS = 100

_CLASS = "standard"
_MOST_WORK = 40_000
"""Faults, and hops of the connections that they hit. Each costs about as much to emulate."""
_DURATIONS = (
    *(years * YEAR for years in (100, 50, 20, 10, 5, 2, 1)),
    *(days * DAY for days in (100, 30, 10, 1)),
)

_Pair = tuple[str, str]


def default_scenario(source: str, network: Network, *, has_grid: bool) -> dict[str, Any]:
    """A document that asks the default demand of a network, which is read from `source`.

    Unless the source `has_grid` of its own, it gets enough wavelengths to refuse nothing.
    """
    nodes = network.emulated
    is_small = len(nodes) <= MOST_NODES_FOR_ALL_PAIRS
    pairs = list(combinations(nodes, 2)) if is_small else _sample(nodes)
    wavelengths = _wavelengths(network, len(pairs))
    plain = has_grid or wavelengths == network.wavelengths
    demand = {
        "pairs": "all" if is_small else [list(pair) for pair in pairs],
        "classes": [_CLASS],
        "protection": "auto",
    }
    return {
        "version": VERSION,
        "name": f"The default demand on {source}" + ("" if is_small else ", for a sample of pairs"),
        "duration": format_duration(_duration(network, pairs)),
        "topology": source if plain else {"source": source, "wavelengths": wavelengths},
        "classes": {_CLASS: {"availability": PROMISE}},
        "demands": [demand],
    }


def describe(document: dict[str, Any], network: Network, *, has_grid: bool) -> str:
    """What a default scenario asks for, in words."""
    pairs, total = document["demands"][0]["pairs"], math.comb(len(network.emulated), 2)
    which = "each" if pairs == "all" else f"each of a fixed sample of {len(pairs)}"
    if has_grid:
        grid = f"its own {network.wavelengths:,} {network.grid_key}, which may be too few for all"
    else:
        grid = f"{_wavelengths(network, total if pairs == 'all' else len(pairs)):,} wavelengths"
    return (
        f"a connection for {which} of its {total:,} pairs of nodes, promised {PROMISE}, with the "
        f"least protection that keeps that promise (auto), on {grid}"
    )


def _wavelengths(network: Network, connections: int) -> int:
    """One for each working route and one for each backup, even if all were to cross one link."""
    return max(network.wavelengths, 2 * connections)


def _sample(nodes: Sequence[str]) -> list[_Pair]:
    """The same pairs each time. `random` alone is the same in every version of Python."""
    random, chosen = Random(1).random, set[tuple[int, ...]]()
    while len(chosen) < SAMPLED_PAIRS:
        a, b = sorted(int(random() * len(nodes)) for _ in range(2))
        if a != b:
            chosen.add((a, b))
    return [(nodes[a], nodes[b]) for a, b in sorted(chosen)]


def _duration(network: Network, pairs: Sequence[_Pair]) -> int:
    """The longest round duration that takes seconds to emulate, judged by the fewest-hop routes."""
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from((link.a, link.b, {"id": link.id}) for link in network.links.values())
    rate = {risk: 1 / max(sum(network.rates(risk)), 1) for risk in network.links_of}
    work = sum(rate.values())
    for a, b in pairs:
        try:
            path = networkx.shortest_path(graph, a, b)
        except networkx.NetworkXNoPath:
            continue
        route = [graph.edges[hop]["id"] for hop in pairwise(path)]
        work += len(route) * math.fsum(rate[risk] for risk in network.risks_on(route))
    return next((duration for duration in _DURATIONS if work * duration <= _MOST_WORK), HOUR)
