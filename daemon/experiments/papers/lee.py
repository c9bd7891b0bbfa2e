"""How many backups a group needs, and how often a recovery finds none."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from gmplsd.daemon.experiments.papers.bench import Bench, point_of
from gmplsd.daemon.experiments.papers.networks import AT_ONCE, group_scenario, path
from gmplsd.daemon.experiments.papers.results import Chart, Finding, Point, Promise, Result
from gmplsd.daemon.experiments.papers.tables import figure, measured
from gmplsd.metrics.report.entries import ClassEntry
from gmplsd.metrics.report.formatting import UNKNOWN
from gmplsd.metrics.theory import lee
from gmplsd.topology.failures import NEVER, Attempts, Failures
from gmplsd.topology.services import DEFAULT_CLASS, ServiceClass
from gmplsd.topology.timing import HOUR, MILLISECOND, SECOND

PAPER = (
    "Lee, Griffith and Song, "
    "An Analytical Approach to Shared Backup Path Provisioning in GMPLS Networks"
)

_SUCCESS, _ATTEMPT_MS, _FAILURE_LIMIT = 0.7, 10, 0.01
_BACKUPS, _LOAD = 10, 0.1
_MTTR = 12 * HOUR
_ERLANG = "Erlang B at Nλ/μ"
_LOAD_AXIS = "path load, λ/μ"
_EFFECTIVE = "effective rate"


def backups(bench: Bench) -> Result:
    """Figure 1: the range of backup counts that meets a time limit and a failure limit."""
    requests = bench.choose(6000, quick=300)
    times, failures = [], []
    for count in bench.choose([1, 2, 3, 4, 5], quick=[1, 4]):
        entry = _attempts(bench, count, requests)
        seconds = lee.mean_recovery_time(_SUCCESS, _ATTEMPT_MS * MILLISECOND / SECOND, count)
        failure = lee.failure_probability(_SUCCESS, count)
        times.append(point_of("equation 4", count, entry.attempt_seconds, seconds))
        failures.append(point_of("equation 8", count, entry.recovery_blocking, failure))
    limits = (10, 11, 12, 13, 13.5, 14, 14.2, 14.25, 14.28)
    fewest = lee.min_backups(_SUCCESS, _FAILURE_LIMIT)
    most = [Point("most (equation 7)", limit, predicted=_most(limit)) for limit in limits]
    least = [Point("fewest (equation 9)", limit, predicted=fewest) for limit in limits]
    xs = [limit / 200 for limit in range(2000, 2857)]
    curves: dict[str, list[tuple[float, float]]] = {
        most[0].series: [(x, _most(x) or 0) for x in xs],
        least[0].series: [(x, fewest) for x in xs],
    }
    promise = Promise(f"limit of {_FAILURE_LIMIT:.0%}", _FAILURE_LIMIT, side="left")
    x, fails = "backups", "probability that recovery fails"
    charts = [
        Chart("range", "limit on the mean time (ms)", x, most + least, curves),
        Chart("time", x, "mean time spent on attempts (s)", times),
        Chart("failure", x, fails, failures, log=True, promises=[promise]),
    ]
    time, failure_point = charts[1].at("equation 4", fewest), charts[2].at("equation 8", fewest)
    return Result(
        "The range of backup counts, and the time and the failure probability that bound it",
        PAPER,
        f"An attempt succeeds with probability {_SUCCESS} and takes {_ATTEMPT_MS} ms on average. "
        f"Recovery may fail {_FAILURE_LIMIT:.0%} of the time. A run has about {requests:,} faults.",
        charts,
        [
            _beside(f"seconds spent, with {fewest} backups", time),
            _beside(f"recovery fails, with {fewest} backups", failure_point),
            Finding("backups within 14 ms", "equation 11", _range(fewest, 14), UNKNOWN),
            Finding("backups within 14.2 ms", "equation 11", _range(fewest, 14.2), UNKNOWN),
            Finding("backups within 15 ms", "undefined", _range(fewest, 15), UNKNOWN),
        ],
    )


def blocking(bench: Bench) -> Result:
    """Figure 5: recovery blocking and the effective failure rate against load."""
    faults = bench.choose(8000, quick=500)
    loads = bench.choose(
        {50: [0.1, 0.15, 0.2, 0.3], 100: [0.05, 0.075, 0.1, 0.15]}, quick={100: [_LOAD]}
    )
    charts = [_blocking_chart(bench, size, each, faults) for size, each in loads.items()]
    repeated = {
        size: {load: _group(bench, size, load, faults, "clear", repeat=True) for load in each}
        for size, each in loads.items()
    }
    rates = [_effective_rate_chart(size, entries) for size, entries in repeated.items()]
    entry = repeated[100][_LOAD]
    published = lee.request_shares(lee.time_congestion(100, _BACKUPS, _LOAD), _LOAD)
    blocked = point_of("p_f", _LOAD, entry.recovery_blocking, published.blocked)
    on_backup = point_of("p_a", _LOAD, entry.already_on_backup, published.on_backup)
    return Result(
        f"Recovery blocking and the effective failure rate, with {_BACKUPS} backups for N paths",
        PAPER,
        f"N connections share {_BACKUPS} backups that never fail. λ is a path's failure rate and μ "
        "its repair rate. The effective rate λ_f leaves out the failures that find their "
        "connection on a backup already. The paper's column is its equation 16, and 20, 22 and 23 "
        f"for p_f, p_a and λ_f. Claims are at λ/μ = {_LOAD}. A run has about {faults:,} faults.",
        [*charts, *rates],
        [
            *(_beside(f"{c.y}, {c.title}", c.at("blocked: clear", _LOAD)) for c in charts),
            *(_beside(f"{p.series}, N = 100, repeated faults", p) for p in (blocked, on_backup)),
            *(_beside(f"{c.y}, {c.title}", c.at(_EFFECTIVE, _LOAD)) for c in rates),
        ],
    )


def _attempts(bench: Bench, count: int, requests: int) -> ClassEntry:
    """One connection, whose backups fail only their checks."""
    mttf = 1000 * HOUR
    scenario = group_scenario([ServiceClass()], path(mttf=mttf), [path(mttf=NEVER)] * count)
    attempts = Attempts(_SUCCESS, _ATTEMPT_MS * MILLISECOND)
    report = bench.emulate(replace(scenario, attempts=attempts, duration=requests * mttf))
    return report.classes[DEFAULT_CLASS]


def _most(limit: float) -> int | None:
    return lee.max_backups(_SUCCESS, _ATTEMPT_MS, limit)


def _range(fewest: int, limit: float) -> str:
    most = _most(limit)
    if most is None:
        return f"{fewest} or more"
    return f"at least {fewest}, at most {most}" + ("" if fewest <= most else ": none")


def _blocking_chart(bench: Bench, size: int, loads: list[float], faults: int) -> Chart:
    points = []
    for load in loads:
        published = lee.time_congestion(size, _BACKUPS, load)
        clear, wait = (_group(bench, size, load, faults, policy) for policy in ("clear", "wait"))
        points.append(point_of("blocked: clear", load, clear.recovery_blocking, published))
        points.append(point_of("blocked: wait", load, wait.recovery_blocking))
        points.append(Point(_ERLANG, load, predicted=lee.erlang_b(_BACKUPS, size * load)))
    formulas: dict[str, Callable[[int, int, float], float]] = {
        "blocked: clear": lee.engset_blocking,
        "blocked: wait": lee.waiting_blocking,
        "equation 16": lee.time_congestion,
        _ERLANG: lambda size, backups, load: lee.erlang_b(backups, size * load),
    }
    curves = {
        name: [(x, formula(size, _BACKUPS, x)) for x in _curve_loads(size)]
        for name, formula in formulas.items()
    }
    return Chart(
        f"n-{size}",
        _LOAD_AXIS,
        "recovery blocking",
        points,
        curves,
        log=True,
        title=f"N = {size}",
        labels={
            "blocked: clear": "blocked paths are replaced",
            "blocked: wait": "blocked paths wait",
        },
    )


def _effective_rate_chart(size: int, entries: dict[float, ClassEntry]) -> Chart:
    """Figure 5's second graph, from runs in which faults also strike a path that is down."""

    def share(blocking: Callable[[int, int, float], float], load: float) -> float:
        return lee.effective_failure_rate(1, blocking(size, _BACKUPS, load), load)

    points = [
        _effective_share(entry, load, share(lee.time_congestion, load))
        for load, entry in entries.items()
    ]
    xs = _curve_loads(size)
    curves = {
        _EFFECTIVE: [(x, share(lee.engset_blocking, x)) for x in xs],
        "equation 23": [(x, share(lee.time_congestion, x)) for x in xs],
        "nominal rate": [(x, 1.0) for x in xs],
    }
    y = "effective ÷ nominal failure rate"
    return Chart(f"effective-rate-n-{size}", _LOAD_AXIS, y, points, curves, title=f"N = {size}")


def _effective_share(entry: ClassEntry, load: float, published: float) -> Point:
    """λ_f/λ by equation 13: (n_f − n_a)/n_f, which is 1 − p_a."""
    p_a = point_of(_EFFECTIVE, load, entry.already_on_backup)
    shares = p_a.predicted, p_a.measured, p_a.high, p_a.low
    predicted, found, low, high = (None if share is None else 1 - share for share in shares)
    return replace(p_a, paper=published, predicted=predicted, measured=found, low=low, high=high)


def _curve_loads(size: int) -> list[float]:
    """Values of λ/μ that offer the group 4 to 16 Erlang."""
    return [erlangs / 10 / size for erlangs in range(40, 161, 2)]


def _group(
    bench: Bench,
    size: int,
    load: float,
    faults: int,
    blocked: Literal["wait", "clear"],
    repeat: bool = False,
) -> ClassEntry:
    mttf = _MTTR / load
    spares, policy = [path(mttf=NEVER)] * _BACKUPS, replace(AT_ONCE, blocked=blocked)
    scenario = group_scenario([ServiceClass()] * size, path(mttf=mttf), spares, policy)
    network = replace(scenario.network, failures=Failures(repeat=repeat, mttr=_MTTR))
    report = bench.emulate(replace(scenario, network=network, duration=round(faults * mttf / size)))
    return report.classes[DEFAULT_CLASS]


def _beside(claim: str, point: Point) -> Finding:
    return Finding(claim, figure(point.paper), figure(point.predicted), measured(point))
