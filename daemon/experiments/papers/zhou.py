"""What more eligible detours do to the spare capacity of span restoration, and to its R2."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Literal

from gmplsd.daemon.experiments.drill import DrillResult
from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.networks import all_pairs, whole_km_network
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Result
from gmplsd.daemon.experiments.papers.tables import figure
from gmplsd.daemon.experiments.plan import plan
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.report.formatting import UNKNOWN, percent
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Routing, ServiceClass, SpanPlanning
from gmplsd.topology.timing import MINUTE

PAPER = "Zhou and Held, Optimization of path availability of span-restorable optical networks"

_NETWORK = "sndlib/polska"

_Method = Literal["sca", "sfpp"]
_Case = tuple[_Method, str]
"""A method, and how many routes are eligible."""

_METHODS: tuple[_Method, ...] = ("sca", "sfpp")
_PUBLISHED = {  # tables 3 and 2, over the paper's four networks
    "5": {"sca": "0.639 to 0.752", "sfpp": "0.659 to 0.760", "gain": "0.6% to 5.1%"},
    "all": {"sca": "0.538 to 0.640", "sfpp": "0.570 to 0.675", "gain": "3.7% to 14.3%"},
}


def spans(bench: Bench) -> Result:
    """Tables 2 and 3 and figures 1 and 2, on a network of like size to the paper's own."""
    counts = bench.choose(["1", "2", "3", "5", "10", "all"], quick=["1", "5"])
    plans = {case: plan(_scenario(*case)) for case in product(_METHODS, counts)}
    drilled = bench.choose([*product(_METHODS, ["2", "5", "all"])], quick=[(_METHODS[1], "5")])
    drills = {case: bench.drill(_scenario(*case)) for case in drilled}

    def points(key: str) -> list[Point]:
        found = {case: drill.r2 for case, drill in drills.items() if key == "r2"}
        return [
            Point(method.upper(), routes, None, each[key], found.get((method, routes)))
            for (method, routes), each in plans.items()
        ]

    x = "eligible routes"
    charts = [
        Chart("redundancy", x, "spare units for each working unit", points("redundancy")),
        Chart("r2", x, "dual-failure restorability, R2", points("r2")),
        Chart("arptl", x, "ARPTL (Gb a year)", points("arptl")),
    ]
    gap = max(each["gap"] for each in plans.values())
    proof = f"The worst optimality gap is {percent(gap)}." if gap else "Every plan is optimal."
    return Result(
        "Redundancy, R2 and ARPTL against eligible routes",
        PAPER,
        f"One 10 Gb/s unit between every pair of {_NETWORK}, routed by km. SFPP's budget is basic "
        f"SCA's cost. {proof} A drill cuts every ordered pair of spans. A connection that crosses "
        "both counts once in a drill's R2, and twice in a plan's.",
        charts,
        list(_findings(plans, drills)),
    )


def _scenario(method: _Method, routes: str) -> Scenario:
    network = whole_km_network(_NETWORK)
    services = all_pairs(network, [ServiceClass()], Protection.SPAN)
    count = None if routes == "all" else int(routes)
    planning = SpanPlanning(method, count, time_limit=10 * MINUTE)
    return Scenario(network, replace(services, routing=Routing("km"), spans=planning))


def _findings(plans: dict[_Case, Json], drills: dict[_Case, DrillResult]) -> Iterator[Finding]:
    planned_r1 = min(each["r1"] for each in plans.values())
    drilled_r1 = min(each.r1 for each in drills.values() if each.r1 is not None)
    yield Finding("R1, at its lowest", "1", figure(planned_r1), figure(drilled_r1))
    r2 = {case: drill.r2 for case, drill in drills.items()}
    for routes, paper in _PUBLISHED.items():
        if ("sca", routes) not in plans:
            continue
        planned = [plans[method, routes]["r2"] for method in _METHODS]
        drilled = [r2.get((method, routes)) for method in _METHODS]
        for method, *ours in zip(_METHODS, map(figure, planned), map(figure, drilled), strict=True):
            yield Finding(f"{method.upper()}'s R2, {routes} routes", paper[method], *ours)
        yield Finding(
            f"SFPP's gain, {routes} routes", paper["gain"], _gain(*planned), _gain(*drilled)
        )


def _gain(sca: float | None, sfpp: float | None) -> str:
    return percent(sfpp / sca - 1, 2) if sca and sfpp else UNKNOWN
