"""Provisioning a shared mesh, beside networkx and beside fewer connections."""

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from benchmarks.meshes import shared_mesh
from benchmarks.timing import cpu_seconds, row
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario import Scenario, build_scenario


class Timed(NamedTuple):
    """A scenario, and the CPU time that provisioning it took."""

    scenario: Scenario
    seconds: float

    def __str__(self) -> str:
        return f"{len(self.scenario.services.connections):,} in {self.seconds:.1f} s"


def provisioned(source: str, every: int = 1) -> Timed:
    scenario = build_scenario(shared_mesh(source, every))
    return Timed(scenario, cpu_seconds(lambda: provision(scenario)))


def route_pairs(scenario: Scenario) -> None:
    """The shortest route of each connection and a link-disjoint backup, with no wavelengths."""
    graph = nx.Graph()
    graph.add_weighted_edges_from((k.a, k.b, k.km) for k in scenario.network.links.values())
    for connection in scenario.services.connections:
        ends = connection.source, connection.target
        working = nx.dijkstra_path(graph, *ends)
        links = [(a, b, graph[a][b]) for a, b in pairwise(working)]
        graph.remove_edges_from(links)
        with suppress(nx.NetworkXNoPath):
            nx.dijkstra_path(graph, *ends)
        graph.add_edges_from(links)


def beside_networkx(source: str, target: str = "") -> Timed:
    ours = provisioned(source)
    peer = cpu_seconds(lambda: route_pairs(ours.scenario))
    row(f"All pairs of {source}", str(ours), f"networkx: {peer:.1f} s", ours.seconds / peer, target)
    return ours


def main() -> None:
    beside_networkx("sndlib/germany50")
    half = beside_networkx("gabriel/100/0")
    whole = beside_networkx("gabriel/200/0", "under 60 s")
    quarter = provisioned("gabriel/200/0", every=4)
    for name, fewer in ("a quarter of its pairs", quarter), ("gabriel/100/0", half):
        ratio = whole.seconds / fewer.seconds
        row(f"gabriel/200/0 beside {name}", str(whole), str(fewer), ratio, "at most 8")


if __name__ == "__main__":
    main()
