"""What each provisioning scheme costs, and how many of its promises it keeps."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from gmplsd.daemon.experiments.papers.bench import Bench, point_of
from gmplsd.daemon.experiments.papers.networks import all_pairs, graded_network
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Promise, Result
from gmplsd.daemon.experiments.papers.tables import measured_unavailability
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.report.formatting import percent
from gmplsd.metrics.report.result import Report
from gmplsd.topology.network import Network
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Routing, ServiceClass

PAPER = (
    "Fawaz, Martignon, Chen and Pujolle, "
    "A Priority-Aware Protection Technique for Quality of Service Enabled WDM Networks"
)

_CLASSES = ServiceClass("gold", 0, 0.9999), ServiceClass("silver", 3, 0.999)


class _Scheme(NamedTuple):
    """A scheme, with its row of the paper's table 2."""

    protection: Protection
    preemption: bool
    satisfied: dict[str, float]
    busiest: int
    wavelength_links: int


_SCHEMES = {
    "none": _Scheme(Protection.NONE, False, {"gold": 0.05, "silver": 0.2}, 94, 3352),
    "dedicated": _Scheme(Protection.ONE_FOR_ONE, False, {"gold": 1, "silver": 1}, 180, 7961),
    "shared": _Scheme(Protection.SHARED, False, {"gold": 0.94, "silver": 1}, 150, 6182),
    "shared, priorities": _Scheme(Protection.SHARED, True, {"gold": 1, "silver": 1}, 150, 6182),
}


def provisioning(bench: Bench) -> Result:
    """Table 2. The paper's network is not published, so compare shares and ratios."""
    name = bench.choose("sndlib/janos-us", quick="sndlib/polska")
    precision = bench.choose(0.2, quick=0.5)
    pairs, step = bench.choose(("Every pair", 1), quick=("Every fifth pair", 5))
    network = graded_network(name)
    reports = {
        label: bench.emulate(_scenario(network, scheme, step), precision)
        for label, scheme in _SCHEMES.items()
    }
    satisfied, unavailability, worst, capacity = [], [], [], []
    for label, scheme in _SCHEMES.items():
        for service, entry in reports[label].classes.items():
            promise = entry.promises.availability
            share = promise.satisfaction.predicted if promise else None
            satisfied.append(Point(service, label, scheme.satisfied[service], share))
            unavailability.append(point_of(service, label, entry.unavailability))
            worst.append(Point(service, label, predicted=_worst(reports[label], service)))
        capacity += _capacity(label, reports)
    promises = [_promise(_CLASSES[0])._replace(side="left"), _promise(_CLASSES[1])]
    bars = partial(Chart, x="protection scheme", bars=True)
    rare = partial(bars, log=True, promises=promises, unavailability=True)
    charts = [
        bars("satisfied", y="share of connections satisfied", points=satisfied),
        bars("capacity", y="capacity, relative to no protection", points=capacity),
        rare("unavailability", y="mean unavailability", points=unavailability),
        rare("worst", y="worst connection's unavailability", points=worst),
    ]
    return Result(
        f"The four provisioning schemes, on {name} in place of the paper's network",
        PAPER,
        f"{pairs} of {name}, routed by hops; gold asks for 99.99% and silver for 99.9%. Fibres "
        f"are 99.995%, 99.95%, 99.9% or 99.8% available, by length. Sampled to {precision:.0%}.",
        charts,
        [_finding(label, *charts[:3]) for label in _SCHEMES],
    )


def _scenario(network: Network, scheme: _Scheme, step: int) -> Scenario:
    services = all_pairs(network, _CLASSES, scheme.protection)
    services = replace(services, connections=services.connections[::step])
    return Scenario(
        network, replace(services, preemption=scheme.preemption, routing=Routing("hops"))
    )


def _promise(service: ServiceClass) -> Promise:
    assert service.availability
    label = f"{service.name}'s promise, {percent(service.availability)}"
    return Promise(label, 1 - service.availability, service.name)


def _worst(report: Report, service: str) -> float:
    members = (each for each in report.connections.values() if each.service_class == service)
    return max(each.unavailability.predicted or 0.0 for each in members)


def _capacity(label: str, reports: dict[str, Report]) -> list[Point]:
    """The paper's W_Total and W."""
    ours, our_base = reports[label].capacity, reports["none"].capacity
    assert ours and our_base
    paper, base = _SCHEMES[label], _SCHEMES["none"]
    total = ours.wavelength_links / our_base.wavelength_links
    busiest = ours.busiest_wavelengths / our_base.busiest_wavelengths
    return [
        Point("wavelength-links", label, paper.wavelength_links / base.wavelength_links, total),
        Point("busiest fibre", label, paper.busiest / base.busiest, busiest),
    ]


def _finding(label: str, satisfied: Chart, capacity: Chart, unavailability: Chart) -> Finding:
    gold, silver = (satisfied.at(service.name, label) for service in _CLASSES)
    links = capacity.at("wavelength-links", label)
    row = "gold {}, silver {}, capacity {:.2f}".format
    return Finding(
        label,
        row(percent(gold.paper, 3), percent(silver.paper, 3), links.paper),
        row(percent(gold.predicted, 3), percent(silver.predicted, 3), links.predicted),
        f"gold's unavailability {measured_unavailability(unavailability.at('gold', label))}",
    )
