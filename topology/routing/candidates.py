"""The routes that a user's algorithm proposes: what it is shown, and the checks on its answers."""

import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import islice

from gmplsd.topology.failures import Risk
from gmplsd.topology.halting import halting_point
from gmplsd.topology.network import Network, Route
from gmplsd.topology.plugins.registry import Algorithm
from gmplsd.topology.routing.algorithms import MultiGraph, RoutingAlgorithm
from gmplsd.topology.routing.request import Request
from gmplsd.topology.spectrum import EMPTY, ascending, grid

MAX_ROUTES = 1_000
"""Taken from an algorithm for one request, so that one that never ends is no trap."""


class _BadRouteError(Exception):
    """An answer that is no route between the ends."""


def candidates(algorithm: Algorithm[RoutingAlgorithm], request: Request) -> Iterator[Route]:
    """The algorithm's routes, on demand. One that crosses a risk to avoid is passed over."""
    network = request.network
    barred = {link for risk in request.avoid for link in network.links_of[risk]}
    for answer in islice(_answers(algorithm, _graph(request, barred), request), MAX_ROUTES):
        halting_point()
        try:
            route = _route(answer, network, request.source, request.target)
        except _BadRouteError as error:
            raise algorithm.wrong(request, f"gave {reprlib.repr(answer)}: {error}") from None
        if barred.isdisjoint(route):
            yield route


def link_risks(links: Iterable[str]) -> frozenset[Risk]:
    """Links, as risks to avoid."""
    return frozenset(Risk("link", link) for link in links)


def _answers(
    algorithm: Algorithm[RoutingAlgorithm], graph: MultiGraph, request: Request
) -> Iterator[object]:
    from networkx import NetworkXNoPath

    try:
        answers: object = algorithm.function(graph, request)
        if isinstance(answers, Iterable):
            for answer in answers:
                yield list(answer) if isinstance(answer, Iterator) else answer
            return
    except NetworkXNoPath:  # networkx's way to say that there are no more
        return
    except (Exception, SystemExit) as error:
        raise algorithm.failed(request, error) from error
    raise algorithm.wrong(request, f"gave {reprlib.repr(answers)}, and must yield routes")


def _graph(request: Request, barred: Set[str]) -> MultiGraph:
    """The network without the barred links. Each call makes its own, which may be changed."""
    import networkx as nx

    network = request.network
    graph, everything = nx.MultiGraph(wavelengths=network.wavelengths), grid(network.wavelengths)
    for node in network.nodes.values():
        graph.add_node(
            node.id,
            converter=node.converter,
            regenerator=node.regenerator,
            lon=node.lon,
            lat=node.lat,
        )
    for link in network.links.values():
        if link.id not in barred:
            free = ascending(everything & ~request.busy.get(link.id, EMPTY))
            risks = [Risk("link", link.id), *(Risk("srlg", srlg) for srlg in link.srlgs)]
            graph.add_edge(
                link.a,
                link.b,
                link.id,
                km=link.km,
                srlgs=link.srlgs,
                reliability=math.prod(1 - network.rates(risk).unavailability for risk in risks),
                free=free,
                load=1 - len(free) / network.wavelengths,
            )
    return graph


def _route(answer: object, network: Network, source: str, target: str) -> Route:
    if isinstance(answer, str | Set | Mapping) or not isinstance(answer, Iterable):
        raise _BadRouteError("a route is a list of link ids, and each is yielded whole")
    route, visited = [], [source]
    for step in answer:
        # networkx gives an edge as its two nodes and its key.
        name = step[2] if isinstance(step, tuple) and len(step) == 3 else step
        if not isinstance(name, str) or name not in network.links:
            known = isinstance(name, str) and name in network.nodes
            raise _BadRouteError(f"{reprlib.repr(name)} is {'a node, ' * known}not a link id")
        link = network.links[name]
        if visited[-1] not in (link.a, link.b):
            raise _BadRouteError(f"link {link.id} does not go on from {visited[-1]}")
        if (node := link.other(visited[-1])) in visited:
            raise _BadRouteError(f"it comes back to {node}")
        route.append(link.id)
        visited.append(node)
    if visited[-1] != target:
        raise _BadRouteError(f"it ends at {visited[-1]}")
    return tuple(route)
