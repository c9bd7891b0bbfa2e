"""`gmplsd predict`: the report's predicted side alone."""

from typing import TYPE_CHECKING, Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.output import AsJson, print_json, show
from gmplsd.daemon.console.streams import say

if TYPE_CHECKING:
    from gmplsd.metrics.report.result import Report

ScenarioFile = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A scenario file, or `demo`. A topology file or a name such as sndlib/nobel-us "
        "gets a default demand.",
    ),
]
Shown = Annotated[
    int, typer.Option("--connections", metavar="N", min=0, help="List the N worst connections.")
]


def command(
    source: ScenarioFile,
    shown: Shown = 10,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a promise would be missed.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Predict availability and recovery by analysis, without emulating."""
    report = gmplsd.predict(source)
    print_report(report, shown, as_json)
    if strict:
        enforce(report)


def print_report(report: "Report", shown: int, as_json: bool) -> None:
    """Print a report on standard output."""
    if as_json:
        print_json(report.to_dict())
    else:
        from gmplsd.metrics.report.text import report_blocks

        show(report_blocks(report, shown))


def enforce(report: "Report") -> None:
    """Exit with 1, and say why, if anything in a report is amiss."""
    if problems := report.failures():
        for problem in problems:
            say(problem)
        raise typer.Exit(1)
