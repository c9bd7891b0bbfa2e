"""DeepRMSA's baseline: first-fit on the five shortest routes of a flexible grid."""

from dataclasses import replace
from functools import cache
from itertools import combinations, islice, pairwise, permutations
from typing import NamedTuple

import networkx as nx

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.experiments.papers.bench import Bench, point_of
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Result
from gmplsd.daemon.experiments.papers.tables import figure, measured
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.report.entries import ClassEntry
from gmplsd.topology.failures import Failures
from gmplsd.topology.layout import Layout
from gmplsd.topology.modulation import FlexibleGrid
from gmplsd.topology.network import Link, Network, Route
from gmplsd.topology.plugins.registry import Algorithm, lending
from gmplsd.topology.routing.algorithms import ROUTING, MultiGraph
from gmplsd.topology.routing.request import Request
from gmplsd.topology.services import Routing, ServiceClass, Services, Traffic
from gmplsd.topology.timing import HOUR

PAPER = (
    "Chen, Li, Proietti, Lu, Zhu and Yoo, DeepRMSA: a deep reinforcement learning framework for "
    "routing, modulation and spectrum assignment in elastic optical networks"
)
_NSFNET_KM = {
    (1, 2): 1050, (1, 3): 1500, (1, 8): 2400, (2, 3): 600, (2, 4): 750, (3, 6): 1800,
    (4, 5): 600, (4, 11): 1950, (5, 6): 1200, (5, 7): 600, (6, 10): 1050, (6, 14): 1800,
    (7, 8): 750, (7, 10): 1350, (8, 9): 750, (9, 10): 750, (9, 12): 300, (9, 13): 300,
    (11, 12): 600, (11, 13): 750, (12, 14): 300, (13, 14): 150,
}  # fmt: skip
_ROUTES = 5
_HOLDING = HOUR  # The paper's set-up takes no time, and ours must be nothing beside this.
_WARM_UP = 10 * _HOLDING


class _Setting(NamedTuple):
    """One load, and the shares that a plain loop with no signalling blocks in 400,000 requests."""

    one_way: bool
    erlangs: int
    requests: float
    bandwidth: float

    @property
    def name(self) -> str:
        return f"{'one-way' if self.one_way else 'two-way'}, {self.erlangs} Erlang"


_SETTINGS = (
    _Setting(True, 172, 0.0520, 0.0647),
    _Setting(True, 250, 0.1366, 0.1650),
    _Setting(False, 90, 0.0649, 0.0802),
)
_PUBLISHED = 0.0510


def deeprmsa(bench: Bench) -> Result:
    """The blocking of KSP-FF, the heuristic that the paper's agent is compared with."""
    requests = bench.choose(200_000, quick=4_000)
    by_request: list[Point] = []
    by_bandwidth: list[Point] = []
    for setting in _SETTINGS:
        one, other = _points(bench, setting, requests)
        by_request.append(replace(one, paper=_PUBLISHED) if setting is _SETTINGS[0] else one)
        by_bandwidth.append(other)
    findings = [_finding("KSP-FF blocks 5.10% of requests", figure(_PUBLISHED), by_request[0])]
    for setting, one, other in zip(_SETTINGS, by_request, by_bandwidth, strict=True):
        findings += [
            _finding(f"Requests, {setting.name}", f"plain loop: {figure(setting.requests)}", one),
            _finding(
                f"Bandwidth, {setting.name}", f"plain loop: {figure(setting.bandwidth)}", other
            ),
        ]
    return Result(
        "Blocking of first-fit on a flexible grid, where the analysis is an approximation",
        PAPER,
        "NSFNET with 100 slots, four modulations and rates from 25 to 100 Gb/s. Each point is "
        f"about {requests:,} signalled requests. The paper's 250 Erlang are 172, since it draws "
        "again every holding time above twice the mean. The predictions are approximations.",
        [
            Chart(name, "lightpaths and load", f"share of {name} blocked", points, bars=True)
            for name, points in (("requests", by_request), ("bandwidth", by_bandwidth))
        ],
        findings,
    )


def scenario(one_way: bool, erlangs: float, requests: int) -> Scenario:
    """The paper's setting, for as long as so many requests take to come after the warm-up."""
    links = (Link(f"{a}-{b}", str(a), str(b), km) for (a, b), km in _NSFNET_KM.items())
    network = replace(
        Network.of(links, wavelengths=100), flexible=FlexibleGrid(), failures=Failures(random=False)
    )
    pairs = tuple(permutations(network.nodes, 2) if one_way else combinations(network.nodes, 2))
    service, rates = ServiceClass(), tuple(map(float, range(25, 101)))
    traffic = Traffic(
        pairs, (service,), erlangs, _HOLDING, one_way=one_way, rates=rates, warm_up=_WARM_UP
    )
    services = Services(
        {service.name: service}, traffic=(traffic,), routing=Routing("km", candidates=_ROUTES)
    )
    return Scenario(network, services, duration=_WARM_UP + round(requests / erlangs * _HOLDING))


def _points(bench: Bench, setting: _Setting, requests: int) -> list[Point]:
    """The blocking of requests and of bandwidth, beside the approximation for `km` routes."""
    by_km = scenario(setting.one_way, setting.erlangs, requests)
    [approximations] = forecast(by_km, Layout()).classes.values()
    entry = _emulate(bench, by_km)
    return [
        replace(
            point_of("KSP-FF (predictions are approximate)", setting.name, entry.figures[key]),
            predicted=approximations[key].value,
            verdict="approximate",
        )
        for key in ("setup_blocking", "bandwidth_blocking")
    ]


def _emulate(bench: Bench, by_km: Scenario) -> ClassEntry:
    """Routes of equal length go in networkx's order.

    NSFNET has so many that their order moves the blocking by a tenth. `km` puts fewer hops first.
    """

    def algorithm(_: MultiGraph, request: Request) -> list[Route]:
        return shortest_routes(request.source, request.target)

    routing = replace(by_km.services.routing, algorithm="networkx")
    with lending((Algorithm(ROUTING.kind, routing.algorithm, algorithm),)):
        report = bench.emulate(replace(by_km, services=replace(by_km.services, routing=routing)))
    [entry] = report.classes.values()
    return entry


@cache
def shortest_routes(source: str, target: str) -> list[Route]:
    """The five shortest by km, as networkx ranks them."""
    graph = nx.Graph([(a, b, {"km": km, "id": f"{a}-{b}"}) for (a, b), km in _NSFNET_KM.items()])
    paths = islice(nx.shortest_simple_paths(graph, int(source), int(target), "km"), _ROUTES)
    return [tuple(graph.edges[hop]["id"] for hop in pairwise(path)) for path in paths]


def _finding(claim: str, paper: str, point: Point) -> Finding:
    return Finding(claim, paper, f"≈ {figure(point.predicted)}", measured(point))
