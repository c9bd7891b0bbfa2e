"""What more eligible detours do to the spare capacity of span restoration, and to its R2."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from gmplsd.daemon.experiments.drill import DrillResult
from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.networks import all_pairs, whole_km_network
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Result
from gmplsd.daemon.experiments.papers.tables import figure
from gmplsd.daemon.experiments.plan import plan
from gmplsd.daemon.scenario import Scenario
from gmplsd.metrics.report.formatting import UNKNOWN, percent
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.network import Network
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Routing, ServiceClass, SpanPlanning
from gmplsd.topology.timing import MINUTE

PAPER = "Zhou and Held, Optimization of path availability of span-restorable optical networks"

_NETWORK = "sndlib/polska"
_COUNTS = "1", "2", "3", "5", "10", "all"

_R2, _ARPTL = "dual-failure restorability, R2", "traffic loss, ARPTL (Gb a year)"
_REDUNDANCY = "redundancy (spare ÷ working units)"
_LABELS = {"SCA": "basic SCA (least cost)", "SFPP": "SFPP (best R2 at that cost)"}


class Case(NamedTuple):
    """A plan to make: its method, its eligible routes, and the routes of the SCA that pays for it.

    With no `budget_of`, SFPP may spend what basic SCA does on the same routes.
    """

    method: Literal["sca", "sfpp"]
    routes: str
    budget_of: str | None = None

    def __str__(self) -> str:
        return f"{self.method.upper()}, {self.routes} routes"


_TABLE_2 = Case("sca", "all"), Case("sfpp", "all")
_TABLE_3 = Case("sca", "5"), Case("sfpp", "5"), Case("sfpp", "all", budget_of="5")

# The range over the paper's networks. It gives table 3's last column for three of the four.
_PUBLISHED_R2 = {
    _TABLE_3[0]: "0.639 to 0.752",
    _TABLE_3[1]: "0.659 to 0.760",
    _TABLE_3[2]: "0.688 to 0.772",
    _TABLE_2[0]: "0.538 to 0.640",
    _TABLE_2[1]: "0.570 to 0.675",
}
_PUBLISHED_GAINS = {  # The second is worked out from the columns of table 3.
    (_TABLE_3[0], _TABLE_3[1]): "0.6% to 5.1%",
    (_TABLE_3[0], _TABLE_3[2]): "2.7% to 7.7%",
    (_TABLE_2[0], _TABLE_2[1]): "3.7% to 14.3%",
}


def spans(bench: Bench) -> Result:
    """Tables 2 and 3 and figures 1 to 3, on a network of like size to the paper's own."""
    cases = [Case("sca", routes) for routes in _COUNTS]
    cases += [Case("sfpp", routes) for routes in bench.choose(_COUNTS, quick=_COUNTS[:4])]
    cases += bench.choose([_TABLE_3[2]], quick=[])
    network = whole_km_network(_NETWORK)
    scenarios = {case: scenario(network, case) for case in cases}
    plans = {case: plan(each) for case, each in scenarios.items()}
    drills = {
        case: bench.drill(scenarios[case]) for case in bench.choose(cases, quick=[_TABLE_3[1]])
    }
    gap = max(each["gap"] for each in plans.values())
    proof = f"The worst optimality gap is {percent(gap)}." if gap else "Every plan is optimal."
    return Result(
        "Spare capacity, restorability after two cuts (R2) and mean traffic loss (ARPTL) under "
        "span restoration",
        PAPER,
        f"One 10 Gb/s unit between every pair of {_NETWORK}, routed by km. SFPP's budget is basic "
        f"SCA's cost: on the same routes, or in table 3 on five. {proof} A drill cuts every "
        "ordered pair of spans. A connection that crosses both counts once in a drill's R2, and "
        "twice in a plan's."
        + bench.choose("", quick=" --quick leaves out SFPP on all routes, which is slow to solve."),
        _charts(plans, drills),
        list(_findings(plans, drills)),
    )


def scenario(network: Network, case: Case) -> Scenario:
    """One span-protected connection between every two nodes, planned as the case says."""
    services = all_pairs(network, [ServiceClass()], Protection.SPAN)
    count = None if case.routes == "all" else int(case.routes)
    planning = SpanPlanning(case.method, count, time_limit=10 * MINUTE)
    if case.budget_of:
        budget = plan(scenario(network, Case("sca", case.budget_of)))["cost"]
        planning = replace(planning, budget=budget)
    return Scenario(network, replace(services, routing=Routing("km"), spans=planning))


def _charts(plans: dict[Case, Json], drills: dict[Case, DrillResult]) -> list[Chart]:
    def point(case: Case, x: float | str, key: str) -> Point:
        drilled = drills[case].r2 if key == "r2" and case in drills else None
        return Point(case.method.upper(), x, predicted=plans[case][key], measured=drilled)

    def by_routes(key: str, y: str, title: str) -> Chart:
        points = [point(case, case.routes, key) for case in plans if not case.budget_of]
        return Chart(key, "eligible routes for each span", y, points, title=title, labels=_LABELS)

    def by_redundancy(key: str, y: str) -> Chart:
        basic = {case: plans[case]["redundancy"] for case in _by_redundancy(plans)}
        points = [point(case, redundancy, key) for case, redundancy in basic.items()]
        title = "basic SCA, as in the paper's figure 3"
        return Chart(f"{key}-by-redundancy", _REDUNDANCY, y, points, title=title)

    equal_cost = [
        replace(point(case, str(case), "r2"), series="R2") for case in _TABLE_3 if case in plans
    ]
    return [
        by_routes("r2", _R2, "as in the paper's figure 2"),
        by_routes("arptl", _ARPTL, "as in the paper's figure 2"),
        by_redundancy("r2", _R2),
        by_redundancy("arptl", _ARPTL),
        by_routes("redundancy", _REDUNDANCY, "as in the paper's figure 1"),
        Chart(
            "r2-on-one-budget",
            "method and eligible routes",
            _R2,
            equal_cost,
            bars=True,
            title="on one budget, as in the paper's table 3",
        ),
    ]


def _by_redundancy(plans: dict[Case, Json]) -> list[Case]:
    """The cases of basic SCA, from the least spare capacity to the most."""
    basic = (case for case in plans if case.method == "sca")
    return sorted(basic, key=lambda case: plans[case]["redundancy"])


def _findings(plans: dict[Case, Json], drills: dict[Case, DrillResult]) -> Iterator[Finding]:
    planned_r1 = min(each["r1"] for each in plans.values())
    drilled_r1 = min(each.r1 for each in drills.values() if each.r1 is not None)
    yield Finding("R1, at its lowest", "1", figure(planned_r1), figure(drilled_r1))
    planned = {case: each["r2"] for case, each in plans.items()}
    drilled = {case: each.r2 for case, each in drills.items()}
    for case, paper in _PUBLISHED_R2.items():
        if case in plans:
            ours = figure(planned[case]), figure(drilled.get(case))
            yield Finding(_claim("R2", case), paper, *ours)
    for (basic, case), paper in _PUBLISHED_GAINS.items():
        if case in plans:
            gains = (_gain(r2.get(basic), r2.get(case)) for r2 in (planned, drilled))
            yield Finding(_claim("gain", case), paper, *gains)
    rising = _by_redundancy(plans)
    trends = (_trend([r2.get(case) for case in rising]) for r2 in (planned, drilled))
    yield Finding("SCA's R2, as redundancy rises", "rises", *trends)
    losses = _trend([plans[case]["arptl"] for case in rising])
    yield Finding("SCA's ARPTL, as redundancy rises", "falls", losses, UNKNOWN)


def _claim(what: str, case: Case) -> str:
    budget = f" on the budget of {case.budget_of}" if case.budget_of else ""
    return f"{case.method.upper()}'s {what}, {case.routes} routes{budget}"


def _gain(sca: float | None, sfpp: float | None) -> str:
    return percent(sfpp / sca - 1, 2) if sca and sfpp else UNKNOWN


def _trend(values: list[float | None]) -> str:
    """Whether some figures rise or fall at every step."""
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return UNKNOWN
    if all(a < b for a, b in pairwise(known)):
        return "rises"
    return "falls" if all(a > b for a, b in pairwise(known)) else "goes both ways"
