"""`gmplsd size`: how many backups a group needs, and how many it has time to try."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Annotated, NamedTuple, TypeVar

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, option, parse
from gmplsd.daemon.cli.output import print_json, show
from gmplsd.metrics.report.blocks import Table
from gmplsd.metrics.report.formatting import as_promised, duration
from gmplsd.metrics.theory import fawaz, lee, sizing
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import phase
from gmplsd.topology.timing import SECOND
from gmplsd.topology.units import parse_duration, parse_ratio

MOST_WORKING = 100_000

_Value = TypeVar("_Value")


class Blocked(StrEnum):
    """The policy of a connection that gets no backup."""

    WAIT = "wait"
    CLEAR = "clear"


class Bound(NamedTuple):
    """The count of backups that one limit sets, and the limited figure at that count."""

    limit: str
    backups: int | None
    figure: float
    model: str


_MODELS = {
    "lee-attempts": "attempts are independent (Lee, Griffith and Song)",
    "group-binomial": "blocked connections wait",
    "group-engset": "blocked connections are cleared",
}
_ROWS = {
    "time_limit": ("at most", "mean time on attempts {:.6g} s", ""),
    "failure_limit": ("at least", "failure probability {:.6g}", ""),
    "blocking": ("at least", "recovery blocking {:.6g}", "; backups never fail"),
    "availability": ("at least", "unavailability {:.6g}", "; backups fail as working paths do"),
}


def command(
    success: Annotated[str | None, option("P", "The chance that an attempt succeeds.")] = None,
    attempt_time: Annotated[str | None, option("T", "An attempt's mean time, as 10ms.")] = None,
    time_limit: Annotated[str | None, option("E", "The most mean time on attempts.")] = None,
    scenario: Annotated[
        str | None, option("FILE", "Take its slowest single-cut recovery off --time-limit.")
    ] = None,
    failure_limit: Annotated[
        str | None, option("D", "The greatest chance that every attempt fails.")
    ] = None,
    working: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=MOST_WORKING, help="The group's working paths."),
    ] = None,
    mttf: Annotated[str | None, option("TIME", "A path's mean time to failure.")] = None,
    mttr: Annotated[
        str, typer.Option(metavar="TIME", help="A path's mean time to repair.")
    ] = "12h",
    blocking: Annotated[str | None, option("B", "The greatest recovery blocking.")] = None,
    blocked: Annotated[
        Blocked, typer.Option(help="For --blocking: what a blocked connection does.")
    ] = Blocked.WAIT,
    availability: Annotated[str | None, option("A", "The least availability.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find the range of backup counts that meets limits on time, failure, blocking or availability.

    Give --success and --attempt-time with --time-limit or --failure-limit; or --working and --mttf
    with --blocking or --availability; or both sets.
    """
    bounds: list[Bound] = []
    if scenario is not None and time_limit is None:
        raise InputError("--time-limit is needed with --scenario")
    taken = 0 if scenario is None else _slowest_recovery(scenario)
    if any(each is not None for each in (success, attempt_time, time_limit, failure_limit)):
        bounds += _attempt_bounds(success, attempt_time, time_limit, failure_limit, taken)
    if any(each is not None for each in (working, mttf, blocking, availability)):
        if working is None or (blocking is None and availability is None):
            raise InputError("a group needs --working and --mttf, and --blocking or --availability")
        repair = _required("--mttr", mttr, _positive_duration)
        load = repair / _required("--mttf", mttf, _positive_duration)
        with phase("Sizing the group"):
            bounds += _group_bounds(working, load, blocking, blocked, availability)
    elif success is None:
        raise InputError("give --success and --attempt-time, or --working and --mttf; see --help")

    counts = {bound.limit: bound.backups for bound in bounds}
    most = counts.pop("time_limit", None)
    least = max((count for count in counts.values() if count is not None), default=None)
    feasible = most is None or most >= (1 if least is None else least)
    if as_json:
        limits = {
            limit: {"backups": backups, "figure": figure, "model": model}
            for limit, backups, figure, model in bounds
        }
        found = {"min_backups": least, "max_backups": most, "feasible": feasible, "limits": limits}
        print_json(found | ({"recovery_seconds": taken / SECOND} if scenario else {}))
    else:
        table = Table(("limit", "backups", "gives", "assuming that"), map(_row, bounds))
        note = f"Recovery from one cut takes up to {duration(taken / SECOND)} of the time limit."
        notes = [note] if scenario else []
        show([*([table] if bounds else []), *notes, _conclusion(least, most, feasible)])


def _slowest_recovery(source: str) -> int:
    from gmplsd.daemon.analysis.sizing import slowest_recovery

    if (slowest := slowest_recovery(gmplsd.load(source))) is None:
        raise InputError(
            "theory cannot time its recoveries: none is planned, or some reroute", source
        )
    return slowest


def _attempt_bounds(
    success: str | None,
    attempt_time: str | None,
    time_limit: str | None,
    failure_limit: str | None,
    taken: int,
) -> Iterator[Bound]:
    chance = _required("--success", success, _chance)
    mean = _required("--attempt-time", attempt_time, parse_duration)
    if time_limit is not None:
        left = _required("--time-limit", time_limit, parse_duration) - taken
        most = lee.max_backups(chance, mean, left) if left >= 0 else 0
        spent = lee.mean_recovery_time(chance, mean / SECOND, most)
        yield Bound("time_limit", most, spent, "lee-attempts")
    if failure_limit is not None:
        least = lee.min_backups(chance, _required("--failure-limit", failure_limit, _chance))
        yield Bound("failure_limit", least, lee.failure_probability(chance, least), "lee-attempts")


def _group_bounds(
    working: int, load: float, blocking: str | None, blocked: Blocked, availability: str | None
) -> Iterator[Bound]:
    if blocking is not None:
        waits = blocked is Blocked.WAIT
        limit = _required("--blocking", blocking, _chance)
        least = sizing.backups_for_blocking(working, load, limit, "wait" if waits else "clear")
        least = _reached("--blocking", least)
        figure = (lee.waiting_blocking if waits else lee.engset_blocking)(working, least, load)
        yield Bound("blocking", least, figure, "group-binomial" if waits else "group-engset")
    if availability is not None:
        target = _required("--availability", availability, parse_ratio)
        least = sizing.backups_for_availability(working, load, target) if target < 1 else None
        least = _reached("--availability", least)
        figure = fawaz.unavailability(working, load, least)
        yield Bound("availability", least, figure, "group-binomial")


def _required(flag: str, text: str | None, reader: Callable[[str], _Value]) -> _Value:
    if (value := parse(flag, text, reader)) is None:
        raise InputError(f"{flag} is needed with the options given")
    return value


def _chance(text: str) -> float:
    if (chance := parse_ratio(text)) < 1e-200:
        raise InputError(f"must be above 0 (at least 1e-200), not {text!r}")
    return chance


def _positive_duration(text: str) -> int:
    if not (time := parse_duration(text)):
        raise InputError("must be longer than 0")
    return time


def _reached(flag: str, backups: int | None) -> int:
    if backups is None:
        raise InputError(f"not even {sizing.MOST_BACKUPS:,} backups reach it", place=flag)
    return backups


def _conclusion(least: int | None, most: int | None, feasible: bool) -> str:
    if not feasible:
        if least is None:
            return "Not feasible: the time limit is too short for one attempt."
        return f"Not feasible: it needs {least}, and has time to try {most}."
    if most is None:
        return "Backups: any number." if least is None else f"Backups: {least} or more."
    if least is None:
        return f"Backups: at most {most}."
    return f"Backups: exactly {most}." if least == most else f"Backups: {least} to {most}."


def _row(bound: Bound) -> tuple[str, ...]:
    side, gives, proviso = _ROWS[bound.limit]
    count = "no bound" if bound.backups is None else f"{side} {bound.backups}"
    assumption = _MODELS[bound.model] + proviso
    gives = gives.format(bound.figure)
    if bound.limit == "availability":
        gives += f": {as_promised(bound.figure)}"
    return bound.limit.replace("_", " "), count, gives, assumption
