"""`gmplsd predict`: the report's predicted side alone."""

from typing import Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, ScenarioFile, Shown
from gmplsd.daemon.cli.output import enforce, print_report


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
