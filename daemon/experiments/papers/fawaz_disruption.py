"""A 1:N group with and without priorities: its availability, and how often it is disrupted."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from scipy.optimize import brentq

from gmplsd.daemon.experiments.papers.bench import Bench, point_of
from gmplsd.daemon.experiments.papers.networks import group_scenario, path
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Promise, Result
from gmplsd.daemon.experiments.papers.tables import figure, measured, measured_unavailability
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.theory import fawaz
from gmplsd.topology.failures import Failures
from gmplsd.topology.network import Link
from gmplsd.topology.services import ServiceClass
from gmplsd.topology.timing import HOUR, YEAR

PAPER = (
    "Fawaz, Martignon, Chen and Pujolle, "
    "A Novel Protection Scheme for Quality of Service Aware WDM Networks"
)

_HIGH, _LOW = ServiceClass("high priority", 0), ServiceClass("low priority", 3)
_EQUAL = ServiceClass("no priorities")
_MTTF, _MTTR = 250 * HOUR, 12 * HOUR
_CUTS = Failures(fit_per_km=501_142 / 1609.344)  # table I: FIT for each 1,000 miles
_FIVE_NINES = Promise("promise of 99.999%", 1e-5)

_Values = dict[str, float]
"""One figure, by the name of the class."""


def availability(bench: Bench) -> Result:
    """Figure 3: a 1:3 group's unavailability against the length of its paths."""
    precision = bench.choose(0.1, quick=0.4)
    points: list[Point] = []
    for km in bench.choose([300, 600, 850, 1400, 2000], quick=[600, 850]):
        link = path(km, _CUTS.fibre_mttf(km), _MTTR)
        reports = [bench.emulate(scenario, precision) for scenario in _schemes(3, link)]
        points += _points(km, reports, "unavailability", _unavailabilities(km))
    chart = Chart(
        "unavailability",
        "length (km)",
        "unavailability",
        points,
        _curves(_unavailabilities, range(200, 2101, 20)),
        log=True,
        promises=[_FIVE_NINES],
        unavailability=True,
    )

    def five_nines(service: ServiceClass, paper: str, near: int) -> Finding:
        km = brentq(lambda km: _unavailabilities(km)[service.name] - _FIVE_NINES.value, 1, 10_000)
        evidence = f"at {near} km, {measured_unavailability(chart.at(service.name, near))}"
        return Finding(f"{service.name}: 99.999% holds", paper, f"up to {km:.2f} km", evidence)

    return Result(
        "Unavailability in a 1:3 group, against path length",
        PAPER,
        "A 1:3 group with one connection of high priority and two of low, and the same without "
        f"priorities. 501,142 FIT per 1,000 miles, 12 h to repair. Sampled to {precision:.0%}.",
        [chart],
        [five_nines(_HIGH, "up to 850 km", 850), five_nines(_EQUAL, "at no length", 600)],
    )


def disruptions(bench: Bench) -> Result:
    """Figure 4: disruptions a year against the number of connections that share a backup."""
    years = bench.choose(40, quick=5)
    points: list[Point] = []
    for size in bench.choose([2, 3, 4, 6, 8, 10], quick=[3, 5]):
        schemes = _schemes(size, path(mttf=_MTTF, mttr=_MTTR))
        reports = [bench.emulate(replace(each, duration=years * YEAR)) for each in schemes]
        points += _points(size, reports, "disruptions_per_year", _disruption_rates(size))
    curves = _curves(_disruption_rates, range(2, 11))
    chart = Chart(
        "disruptions", "connections, N", "disruptions a year per connection", points, curves
    )
    claims = {chart.at(service.name, 3): n for service, n in ((_EQUAL, 6), (_HIGH, 3), (_LOW, 7))}
    return Result(
        "Disruptions in a 1:N group, against its size",
        PAPER,
        "A 1:N group with one connection of high priority, and the same without priorities. Each "
        f"path has an MTTF of 250 h and an MTTR of 12 h. Each run lasts {years} years.",
        [chart],
        [
            Finding(f"1:3, {point.series}", f"about {n}", figure(point.predicted), measured(point))
            for point, n in claims.items()
        ],
    )


def _schemes(size: int, link: Link) -> Iterator[Scenario]:
    yield group_scenario([_HIGH] + [_LOW] * (size - 1), link, [link])
    yield group_scenario([_EQUAL] * size, link, [link], preemption=False)


def _unavailabilities(km: float) -> _Values:
    """Equations 8 and 20."""
    load = _MTTR / _CUTS.fibre_mttf(km)
    high, low = fawaz.class_unavailabilities([1, 2], load)
    return {_HIGH.name: high, _LOW.name: low, _EQUAL.name: fawaz.unavailability(3, load)}


def _disruption_rates(size: int) -> _Values:
    """Equations 10 and 21."""
    load, rate = _MTTR / _MTTF, YEAR / _MTTF
    high, low = fawaz.class_disruption_rates([1, size - 1], load, rate)
    return {_HIGH.name: high, _LOW.name: low, _EQUAL.name: fawaz.disruption_rate(size, load, rate)}


def _points(x: int, reports: list[Report], name: str, paper: _Values) -> Iterator[Point]:
    for report in reports:
        for service, entry in report.classes.items():
            yield point_of(service, x, entry.figures[name], paper[service])


def _curves(
    formula: Callable[[int], _Values], xs: Iterable[int]
) -> dict[str, list[tuple[float, float]]]:
    values = {x: formula(x) for x in xs}
    names = (_HIGH.name, _LOW.name, _EQUAL.name)
    return {name: [(x, each[name]) for x, each in values.items()] for name in names}
