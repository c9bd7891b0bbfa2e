"""A cut between two nodes, in words."""

from collections.abc import Sequence

from gmplsd.topology.failures import Risk
from gmplsd.topology.names import sample
from gmplsd.topology.network import Network
from gmplsd.topology.routing.graph import Graph
from gmplsd.topology.routing.results import name_risks

_NUMBERS = {1: "one link", 2: "two links", 3: "three links", 4: "four links"}
_MOST_NAMED = 4


def name_cut(network: Network, source: str, target: str, cut: Sequence[Risk]) -> str:
    """Such as "Atlanta has only two links"."""
    if not cut:
        return f"no route joins {source} and {target}"
    if any(risk.kind != "link" for risk in cut):
        if len(cut) == 1 and cut[0].kind == "node" and cut[0].id in (source, target):
            return f"the node {cut[0].id} itself fails"
        return f"every route crosses {name_risks(cut, 'or')}"
    links, graph = [risk.id for risk in cut], Graph(network)
    side = min((graph.reachable(end, links) for end in (source, target)), key=len)
    names = [node for node in network.nodes if node in side]
    count = _NUMBERS.get(len(links), f"{len(links)} links")
    if len(names) == 1:
        return f"{names[0]} has only {count}"
    joins = "joins" if len(links) == 1 else "join"
    return f"only {count} ({'; '.join(links)}) {joins} {sample(names, _MOST_NAMED)} to the rest"
