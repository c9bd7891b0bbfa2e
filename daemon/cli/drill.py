"""`gmplsd drill`: every single failure, or every ordered pair, through the signalling."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmplsd.daemon.cli.options import option, parse
from gmplsd.daemon.cli.output import AsJson, console, print_json, printing
from gmplsd.daemon.cli.signals import INTERRUPTED, until_interrupted

if TYPE_CHECKING:
    from rich.console import Console

ROWS = 10
NAMES = 3

Json = dict[str, Any]


def command(
    source: Annotated[str, typer.Argument(metavar="SCENARIO", help="A scenario file, or demo.")],
    depth: Annotated[
        int,
        typer.Option(
            min=1, max=2, metavar="1|2", help="2 adds every ordered pair to the single failures."
        ),
    ] = 1,
    nodes: Annotated[
        bool, typer.Option("--nodes", help="Fail every node, not only those with a failure rate.")
    ] = False,
    loss: Annotated[
        str | None, option("SHARE", "Lose this share of messages during recovery, such as 10%.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 if a promise is missed.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Fail each link, SRLG and node in turn, and see who stays lit."""
    from gmplsd.daemon.experiments.drill import Drill
    from gmplsd.daemon.experiments.drill_report import DrillReport
    from gmplsd.daemon.scenario import load_scenario
    from gmplsd.topology.errors import InputError
    from gmplsd.topology.units import parse_ratio

    lost = parse("--loss", loss, parse_ratio) or 0.0
    scenario, errors = load_scenario(source), console(stderr=True)
    if not scenario.services.connections:
        raise InputError("there is nothing to drill: add `connections` or `demands`", source)
    drill = Drill(scenario, nodes, lost)
    report = DrillReport(drill, depth)
    with until_interrupted():
        for case in drill.cases(depth):
            report.add(case)
    document = report.document()
    if not document["complete"]:
        errors.print("interrupted: this is the report so far")
    for warning in document["warnings"]:
        errors.print(f"warning: {warning}", soft_wrap=True)
    if as_json:
        print_json(document)
    else:
        with printing() as out:
            _print_report(document, out)
    if not document["complete"]:
        raise typer.Exit(INTERRUPTED)
    if strict and (document["missed"] or document["misconnections"]):
        raise typer.Exit(1)


def _print_report(report: Json, out: "Console") -> None:
    from rich.table import Column, Table

    from gmplsd.topology.names import counted

    def table(*headings: str, text: Sequence[int]) -> Table:
        columns = (
            Column(name, overflow="fold") if index in text else Column(name, justify="right")
            for index, name in enumerate(headings)
        )
        return Table(*columns, box=None, pad_edge=False)

    if refused := report["refused"]:
        first = next(miss for miss in report["missed"] if miss["promise"] == "service")
        asked = counted(refused + len(report["connections"]), "connection")
        out.print(
            f"Not drilled: {refused:,} of {asked}. {first['connection']} was {first['cause']}.\n"
        )
    headings = ("class", "connections", "R1", "R2", "worst recovery", "limit", "late")
    classes = table(*headings, text=[0])
    for name, row in report["classes"].items():
        ratios = (_ratio(row[key]) for key in ("r1", "r2"))
        worst = "until repair" if row["unrecovered"] else _ms(row["worst_recovery_seconds"])
        times = worst, _ms(row["recovery_limit_seconds"])
        classes.add_row(name, str(row["connections"]), *ratios, *times, str(row["late"]))
    out.print(classes)

    harmful = [case for case in report["cases"] if case["down"]]
    harmful.sort(key=lambda case: (len(case["cut"]), -len(case["down"])))
    cases = table("cut", "affected", "down", "who went down", text=[0, 3])
    for case in harmful[:ROWS]:
        counts = str(case["affected"]), str(len(case["down"]))
        cases.add_row(" then ".join(case["cut"]), *counts, _some(case["down"], NAMES))
    missed = table("missed by", "promise", "cause", text=[0, 1, 2])
    for miss in report["missed"][:ROWS]:
        missed.add_row(miss["connection"], miss["promise"], miss["cause"])
    for rows, listed in ((cases, harmful), (missed, report["missed"])):
        if listed:
            out.print("", rows)
        if len(listed) > ROWS:
            out.print(f"and {len(listed) - ROWS:,} more; --json lists them all")
    out.print("", *_summary(report), sep="\n", soft_wrap=True)


def _summary(report: Json) -> Iterator[str]:
    for cuts, kind in enumerate(("Single failures", "Ordered pairs")[: report["depth"]], 1):
        cases = [case for case in report["cases"] if len(case["cut"]) == cuts]
        harmful = sum(bool(case["down"]) for case in cases)
        counts = f"{len(cases):,} drilled, {harmful:,} with a connection down"
        yield f"{kind}: {counts}. R{cuts} = {_ratio(report[f'r{cuts}'])}"
    if plans := [case["plan"] for case in report["cases"] if case["plan"]]:
        fewer = sum(plan["down"] < plan["unrestored"] for plan in plans)
        more = sum(plan["down"] > plan["unrestored"] for plan in plans)
        yield (
            f"Span connections down, against the plan's N(i,j): the same in "
            f"{len(plans) - fewer - more:,} pairs, fewer in {fewer:,}, more in {more:,}"
        )
    yield f"Missed promises: {len(report['missed']):,}. Misconnections: {report['misconnections']}"


def _some(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def _ratio(value: float | None) -> str:
    return "-" if value is None else f"{value:.6f}"


def _ms(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds * 1e3:,.2f} ms"
