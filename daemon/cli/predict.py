"""`gmplsd predict`: the report's predicted side alone."""

from typing import TYPE_CHECKING, Annotated

import typer

from gmplsd.daemon.cli.output import AsJson, print_json, printing, say

if TYPE_CHECKING:
    from gmplsd.metrics.report.reading import Json

ScenarioFile = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or `demo` for the bundled one.")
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
    from gmplsd.daemon.experiments.reporting import predict
    from gmplsd.daemon.scenario import load_scenario

    report = predict(load_scenario(source))
    show(report, shown, as_json)
    if strict:
        enforce(report)


def show(report: "Json", shown: int, as_json: bool) -> None:
    """Print a report on standard output."""
    if as_json:
        print_json(report)
    else:
        from gmplsd.metrics.report.tables import print_report

        with printing() as out:
            print_report(report, out, shown)


def enforce(report: "Json") -> None:
    """Exit with 1, and say why, if anything in a report is amiss."""
    from gmplsd.metrics.report.reading import failures

    if problems := failures(report):
        for problem in problems:
            say(problem)
        raise typer.Exit(1)
