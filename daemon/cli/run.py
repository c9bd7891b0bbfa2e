"""`gmplsd run`: emulate in virtual time, and print measured beside predicted."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from gmplsd.daemon.cli import demo
from gmplsd.daemon.cli.options import (
    INTERRUPTED,
    MOST_JOBS,
    option,
    parse,
    parse_precision,
    parse_seconds,
    stopping_on_signals,
)
from gmplsd.daemon.cli.output import AsJson, console, writing
from gmplsd.daemon.cli.predict import ScenarioFile, Shown, enforce, show
from gmplsd.topology.errors import InputError

if TYPE_CHECKING:
    from gmplsd.daemon.emulation import Emulation
    from gmplsd.daemon.experiments.run import Progress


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
    from gmplsd.daemon.experiments.run import Run
    from gmplsd.daemon.scenario import load_scenario, scenario_path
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
    _check_outputs(scenario_path(source), [path for path in (pcap, events, html) if path])
    if length is not None:
        scenario = replace(scenario, duration=length)
    if seed is not None:
        scenario = replace(scenario, seed=seed)

    with console(stderr=True).status("Provisioning and predicting"):
        run = Run(scenario, target, limit, None if pcap or events else jobs)
    if target and length is not None and run.seeks_precision:
        run.notices.append("--precision sets the run's length, so --duration has no effect.")
    if not console().is_terminal or as_json:  # Else the report's notes say it, on the same screen.
        for notice in run.notices:
            typer.echo(f"gmplsd: {notice}", err=True)
    with (
        _recording(pcap, events) as watch,
        stopping_on_signals(run.interrupt),
        _progress_bar() as progress,
    ):
        report = run.execute(watch, progress)

    try:
        show(report, shown, as_json)
    finally:  # A reader that closes the pipe, as `head` does, must not cost the page.
        if html:
            from gmplsd.metrics.report.page import render_page

            page = render_page(report, scenario.network)
            with writing(html):
                html.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")
    if report["sampling"]["stopped"] == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if strict:
        enforce(report)


def _check_outputs(scenario: Path, outputs: list[Path]) -> None:
    """Find out before a long run, not after it, that a file cannot or should not be written."""
    taken = {scenario.resolve(): "the scenario"}
    for path in outputs:
        if path.resolve() in taken:
            raise InputError(f"writing it would overwrite {taken[path.resolve()]}", str(path))
        taken[path.resolve()] = "another output"
        with writing(path):
            if not path.exists():
                path.touch()
                path.unlink()
            elif not path.is_fifo():
                path.open("ab").close()


@contextmanager
def _recording(pcap: Path | None, events: Path | None) -> Iterator[Callable[["Emulation"], None]]:
    from gmplsd.daemon.experiments.recording import record_events, record_messages

    with ExitStack() as stack:

        def opened(path: Path) -> BinaryIO:
            stack.enter_context(writing(path))
            return stack.enter_context(path.open("wb"))

        def watch(emulation: "Emulation") -> None:
            if pcap:
                record_messages(emulation, opened(pcap))
            if events:
                record_events(emulation, opened(events))

        yield watch


@contextmanager
def _progress_bar() -> Iterator[Callable[["Progress"], None] | None]:
    from rich import progress as bars

    from gmplsd.metrics.report.reading import duration, percent
    from gmplsd.topology.names import counted
    from gmplsd.topology.timing import SECOND

    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield None
        return
    columns = bars.BarColumn(24), bars.TaskProgressColumn(), bars.TimeElapsedColumn()
    with bars.Progress(*columns, "{task.description}", console=terminal, transient=True) as bar:
        task = bar.add_task("starting", total=1)

        def update(progress: "Progress") -> None:
            text = f"{duration(progress.emulated / SECOND)}, {counted(progress.faults, 'fault')}"
            if progress.precision is not None:
                text += f", ±{percent(progress.precision, 2)}"
            bar.update(task, completed=progress.done, description=text)

        yield update
