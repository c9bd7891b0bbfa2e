"""The routing algorithms, by name. docs/routing.md describes the built-in ones."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from gmplsd.topology.network import Network, Route
from gmplsd.topology.plugins.registry import Registry, registering
from gmplsd.topology.routing import yuan
from gmplsd.topology.routing.costs import RiskCosts
from gmplsd.topology.routing.exact import WORK_LIMIT, ExactSearch
from gmplsd.topology.routing.graph import Graph
from gmplsd.topology.routing.metric import Additive, Metric, Reliability
from gmplsd.topology.routing.ranking import ranked
from gmplsd.topology.routing.request import Request

if TYPE_CHECKING:
    from networkx import MultiGraph as MultiGraph
else:
    MultiGraph = Any  # Most runs never load networkx for this.

RoutingAlgorithm: TypeAlias = Callable[[MultiGraph, Request], Iterable[Sequence[Any]]]
"""Gives the routes to try, the best first, each as its link ids."""

ROUTING: Registry[RoutingAlgorithm] = Registry("routing algorithm")


def by_km(network: Network) -> dict[str, float]:
    """Each link's weight by length. Ties go to fewer hops."""
    return {link.id: link.km + 1e-9 for link in network.links.values()}


def by_hops(network: Network) -> dict[str, float]:
    """Each link's weight as one hop. Ties go to fewer km."""
    total = 1 + sum(link.km for link in network.links.values())
    return {link.id: 1 + 1e-3 * link.km / total for link in network.links.values()}


@dataclass(frozen=True, slots=True)
class LeastCost:
    """A routing algorithm that minimises a known cost, so that `Router` can search for sets too."""

    lengths: Callable[[Network], dict[str, float]] | None = None
    """The links' weights, if it seeks short routes and not reliable ones."""
    each_srlg_once: bool = False
    """Whether a route pays for an SRLG once, and not on each of its links."""
    method: Callable[[Graph, RiskCosts, str, str, Collection[str]], Route | None] | None = None
    """Its own search for the best route."""
    tries_subsets: bool = False
    """Whether that search tries subsets of the SRLGs, which makes it optimal and slow."""

    def weights(self, costs: RiskCosts) -> dict[str, float]:
        """Each link's weight."""
        return self.lengths(costs.network) if self.lengths else costs.link_weights()

    def metric(self, additive: Additive, costs: RiskCosts, work_limit: int) -> Metric:
        """What it ranks routes by."""
        if self.each_srlg_once and costs.srlg_count:
            return Reliability(ExactSearch(additive.graph, costs), work_limit)
        return additive

    def __call__(self, graph: MultiGraph, request: Request) -> Iterator[Route]:
        network, ends = request.network, (request.source, request.target)
        avoid = network.links.keys() - {link for _, _, link in graph.edges(keys=True)}
        links, costs = Graph(network), RiskCosts(network)
        if best := self.method and self.method(links, costs, *ends, avoid):
            yield best
        metric = self.metric(Additive(links, self.weights(costs)), costs, WORK_LIMIT)
        routes = (found.routes[0] for found in ranked(network, metric, *ends, avoid))
        yield from (route for route in routes if route != best)


def shortest_routes(
    graph: MultiGraph, request: Request, weight: str | Callable[[dict[str, Any]], float] = "km"
) -> Iterator[Route]:
    """Every loopless route of a request in `graph`, the lightest first, each found on demand.

    `weight` names an attribute of the edges, or is a function of an edge's attributes.
    """
    weights = {
        link: float(edge[weight] if isinstance(weight, str) else weight(edge))
        for _, _, link, edge in graph.edges(keys=True, data=True)
    }
    for link, value in weights.items():
        if not value >= 0:
            raise ValueError(f"the weight of link {link} is {value}, and must be at least 0")
    network = request.network
    metric, avoid = Additive(Graph(network), weights), network.links.keys() - weights.keys()
    ranking = ranked(network, metric, request.source, request.target, avoid)
    return (found.routes[0] for found in ranking)


with registering():
    ROUTING("exact")(LeastCost(each_srlg_once=True))
    ROUTING("a1")(LeastCost())
    ROUTING("oa1")(LeastCost(each_srlg_once=True, method=yuan.oa1, tries_subsets=True))
    ROUTING("oa2")(LeastCost(each_srlg_once=True, method=yuan.oa2, tries_subsets=True))
    ROUTING("ha1")(LeastCost(each_srlg_once=True, method=yuan.ha1))
    ROUTING("ha2")(LeastCost(each_srlg_once=True, method=yuan.ha2))
    ROUTING("km")(LeastCost(by_km))
    ROUTING("hops")(LeastCost(by_hops))
