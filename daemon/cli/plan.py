"""`gmplsd plan`: spare capacity for span restoration."""

import math
from collections.abc import Iterator
from heapq import nlargest
from typing import Annotated, Any

import typer

from gmplsd.daemon.cli.options import AsJson, option, parse
from gmplsd.daemon.cli.output import print_json, show, warn
from gmplsd.metrics.report.blocks import Block, Table
from gmplsd.metrics.report.formatting import as_promised, availability, down_time, number
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.names import counted

METHODS = ("sca", "sfpp")
WORST_PATHS = 5


def command(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A scenario, a topology file or a name.")
    ],
    method: Annotated[
        str | None,
        option(
            "sca|sfpp",
            "sca: the cheapest spare that restores every single cut. "
            "sfpp: the least loss to double cuts within a budget. [default: sca]",
        ),
    ] = None,
    routes: Annotated[
        str | None, option("K|all", "Each span's K shortest detours. [default: 5]")
    ] = None,
    budget: Annotated[
        str | None, option("B", "The most km × spare units; implies sfpp. [default: sca's cost]")
    ] = None,
    time_limit: Annotated[
        str | None, option("D", "Then give the best plan found. [default: 1min]")
    ] = None,
    gbps: Annotated[
        float, typer.Option(metavar="R", help="Gb/s on each wavelength, for traffic loss.")
    ] = 10.0,
    as_json: AsJson = False,
) -> None:
    """Plan spare capacity for span restoration. The scenario's `spans` key sets the defaults."""
    from dataclasses import replace

    from gmplsd.daemon.experiments.plan import plan
    from gmplsd.daemon.scenario import load_source

    if not 0 < gbps < 1e9:
        raise InputError("must be above 0 and below 1e9", place="--gbps")
    changes = _settings(method, routes, budget, time_limit)
    scenario = load_source(source)
    services = replace(scenario.services, spans=replace(scenario.services.spans, **changes))
    document = plan(replace(scenario, services=services), gbps)
    warn(document["warnings"])
    if as_json:
        print_json(document)
    else:
        show(_blocks(document))


def _settings(
    method: str | None, routes: str | None, budget: str | None, time_limit: str | None
) -> dict[str, Any]:
    from gmplsd.topology.units import parse_duration, parse_number

    changes: dict[str, Any] = {}
    if budget is not None:
        changes |= {"method": "sfpp", "budget": parse("--budget", budget, parse_number)}
    if time_limit is not None:
        changes["time_limit"] = parse("--time-limit", time_limit, parse_duration)
    if method is not None:
        if method.lower() not in METHODS:
            raise InputError(f"{unknown('method', method, METHODS)} (choose sca or sfpp)")
        changes["method"] = method.lower()
    if routes is not None:
        if routes.lower() != "all" and not (routes.isdecimal() and 0 < float(routes) < math.inf):
            raise InputError(f"expected a count above 0, or all, not {routes!r}", place="--routes")
        changes["routes"] = int(routes) if routes.isdecimal() else None
    return changes


def _blocks(plan: dict[str, Any]) -> Iterator[Block]:
    spans, working, spare = plan["spans"], plan["working"], plan["spare"]
    capacity = (
        (link, f"{row['km']:,.0f}", str(working[link]), str(spare[link]), f"{row['rptl']:,.0f}")
        for link, row in spans.items()
    )
    worst = dict(nlargest(WORST_PATHS, plan["paths"].items(), lambda it: it[1]["unavailability"]))
    notes = {
        name: f" {counted(len(row['links']), 'hop')}, RPTL {row['rptl']:,.0f} Gb/y"
        for name, row in worst.items()
    }
    yield from (Table(("span", ">km", ">working", ">spare", ">RPTL Gb/y"), capacity), "")
    yield from (_unavailabilities("span", spans, {}), "")
    yield from (_unavailabilities("least available paths", worst, notes), "")
    yield Table(("", ""), _summary(plan))


def _unavailabilities(heading: str, rows: dict[str, Any], notes: dict[str, str]) -> Table:
    """Two lines for each span or path: with restoration, and without. A note is under its name."""
    lines = (
        (label, restored, number(lost), availability(lost), down_time(lost))
        for name, row in rows.items()
        for label, restored, lost in (
            (name, "yes", row["unavailability"]),
            (notes.get(name, ""), "no", row["physical_unavailability"]),
        )
    )
    return Table((heading, "!restored", ">unavailable", ">available", ">down a year"), lines)


def _as_promised(lost: float) -> str:
    return f"unavailability {number(lost)}: {as_promised(lost)}"


def _summary(plan: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "method", f"{plan['method'].upper()}, {plan['eligible_routes']:,} eligible routes in all"
    yield "gap", f"{plan['gap']:.2%}, at the time limit" if plan["gap"] else "0, proven optimal"
    budget = "" if plan["budget"] is None else f", of a budget of {plan['budget']:,.0f}"
    yield "cost", f"{plan['cost']:,.0f} km × spare units{budget}"
    if not plan["paths"]:
        return
    spare, working = (sum(plan[kind].values()) for kind in ("spare", "working"))
    yield "redundancy", f"{plan['redundancy']:.4f} ({spare:,} spare for {working:,} working units)"
    yield "R1", f"{plan['r1']:.6f}"
    if plan["r2"] is not None:
        yield "R2", f"{plan['r2']:.6f} ({plan['unrestored']:,} units unrestored over all pairs)"
    yield "mean path", _as_promised(plan["unavailability"])
    yield " not restored", _as_promised(plan["physical_unavailability"])
    yield "ARPTL", f"{plan['arptl']:,.0f} Gb a year at {plan['gbps']:g} Gb/s"
