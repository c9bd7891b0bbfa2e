"""The heuristics against the optimum. Routing is static, so there is nothing to emulate."""

from itertools import combinations, product
from math import isclose
from random import Random
from statistics import fmean

from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.networks import random_network
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Result
from gmplsd.metrics.report.formatting import UNKNOWN, percent
from gmplsd.topology.network import Network
from gmplsd.topology.routing import Router
from gmplsd.topology.services import Routing

PAPER = "Yuan, Reliable lightpath routing in optical mesh networks under multiple link failures"

_PAIRS = 20  # networks differ more than their pairs do, so take many networks and few pairs
_ALGORITHMS = {
    "exact": Routing("exact"),
    "OA-1": Routing("oa1"),
    "HA-2": Routing("ha2"),
    "HA-1": Routing("ha1"),
    "A-1": Routing("a1"),
}


def heuristics(bench: Bench) -> Result:
    """Figures 2 and 3: mean reliability of a route, against the number of SRLGs."""
    shapes = bench.choose([*product((20, 40), (2.6, 3.0))], quick=[(20, 3.0)])
    counts = bench.choose([2, 4, 6, 8, 10], quick=[2, 8])
    samples = bench.choose(30, quick=5)
    charts = []
    everything: dict[str, list[float]] = {name: [] for name in _ALGORITHMS}
    for nodes, degree in shapes:
        points = []
        for srlgs in counts:
            seeds = range(samples * bench.seed, samples * (bench.seed + 1))
            networks = [random_network(nodes, degree, srlgs, seed) for seed in seeds]
            for name, routing in _ALGORITHMS.items():
                found = [each for one in networks for each in _reliabilities(one, routing)]
                everything[name] += found
                points.append(Point(name, srlgs, predicted=fmean(found)))
        name, title = f"{nodes}-nodes-degree-{degree}", f"{nodes} nodes of degree {degree}"
        charts.append(Chart(name, "number of SRLGs", "mean route reliability", points, title=title))
    claims = {
        "OA-1": "optimal",
        "HA-2": "cannot be told from the optimum",
        "HA-1": "close to the optimum",
        "A-1": "optimal only if no SRLG is shared",
    }
    return Result(
        "Routing heuristics against the optimum, in random networks",
        PAPER,
        f"Each point is {_PAIRS} pairs of nodes in each of {samples} random networks. Each link is "
        "in one SRLG, whose reliability is drawn between 0.9 and 0.9999.",
        charts,
        [
            Finding(name, claim, _standing(everything[name], everything["exact"]), UNKNOWN)
            for name, claim in claims.items()
        ],
    )


def _reliabilities(network: Network, routing: Routing) -> list[float]:
    router = Router(network, routing)
    pairs = Random(str(list(network.links))).sample([*combinations(network.nodes, 2)], _PAIRS)
    return [router.reliability(router.best(*pair)) for pair in pairs]


def _standing(found: list[float], best: list[float]) -> str:
    optimal = fmean(map(isclose, found, best))
    return (
        f"optimal for {percent(optimal)} of {len(found):,} routes; "
        f"mean reliability {abs(fmean(best) - fmean(found)):.5f} lower"
    )
