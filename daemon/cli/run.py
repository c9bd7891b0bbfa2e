"""`gmplsd run`: emulate in virtual time, and print measured beside predicted."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from gmplsd.daemon.cli import demo
from gmplsd.daemon.cli.options import MOST_JOBS, option, parse, parse_precision, parse_seconds
from gmplsd.daemon.cli.output import AsJson, console, say
from gmplsd.daemon.cli.predict import ScenarioFile, Shown, enforce, print_report
from gmplsd.daemon.cli.signals import INTERRUPTED, stopping_on_signals
from gmplsd.topology.errors import InputError
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import phase

PATIENCE_SECONDS = 1.5
"""After Ctrl-C, how long the emulation has to reach a point from which it can report."""


def command(
    source: ScenarioFile,
    duration: Annotated[str | None, option("D", "Emulated time, such as 100y.")] = None,
    seed: Annotated[
        int | None, option("N", "Replace the scenario's seed.", min=0, max=2**64 - 1)
    ] = None,
    precision: Annotated[
        str | None,
        option("P", "Run until each class's unavailability is known this well, such as 5%."),
    ] = None,
    time_limit: Annotated[
        str | None, option("D", "Stop after this much real time. With --precision: 10min.")
    ] = None,
    jobs: Annotated[
        int | None, option("N", "Spread the run over N processes.", min=1, max=MOST_JOBS)
    ] = None,
    pcap: Annotated[Path | None, option("FILE", "Write every message as pcapng.")] = None,
    events: Annotated[Path | None, option("FILE", "Write every event as JSON lines.")] = None,
    html: Annotated[Path | None, option("FILE", "Write the report as one web page.")] = None,
    shown: Shown = 10,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="Exit with 1 if a verdict disagrees or a promise is missed."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Emulate a scenario in virtual time, and print measured beside predicted."""
    from gmplsd.daemon.experiments.recording import recording
    from gmplsd.daemon.experiments.run import Run
    from gmplsd.daemon.scenario import load_scenario
    from gmplsd.topology.units import parse_duration

    target = parse("--precision", precision, parse_precision)
    limit = parse("--time-limit", time_limit, parse_seconds)
    length = parse("--duration", duration, parse_duration)
    if (pcap or events) and (target or (jobs or 1) > 1):
        raise InputError(
            "--pcap and --events record one timeline: leave out --precision and --jobs"
        )
    if demo.is_named(source) and not (target or pcap or events) and length is None:
        target = demo.PRECISION
    scenario = load_scenario(source)
    capture, log, page = (Output(path) if path else None for path in (pcap, events, html))
    if length is not None:
        scenario = replace(scenario, duration=length)
    if seed is not None:
        scenario = replace(scenario, seed=seed)

    run = Run(scenario, target, limit, None if pcap or events else jobs)
    if target and length is not None and run.seeks_precision:
        run.notices.append("--precision sets the run's length, so --duration has no effect.")
    if not console().is_terminal or as_json:  # Else the report's notes say it, on the same screen.
        for notice in run.notices:
            say(notice)
    with recording(capture, log) as watch:  # No file is replaced until there is a report.
        with stopping_on_signals(run.interrupt, PATIENCE_SECONDS):
            run.emulate(watch)
        report = run.report()

    try:
        print_report(report, shown, as_json)
    finally:  # A reader that closes the pipe, as `head` does, must not cost the page.
        if page:
            with phase("Drawing the page"):
                text = report.to_html()
            page.write(text.encode(errors="xmlcharrefreplace"))
    if report.sampling.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if strict:
        enforce(report)
