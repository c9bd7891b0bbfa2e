"""`gmplsd run`: emulate in virtual time, and print measured beside predicted."""

from pathlib import Path
from typing import Annotated

import typer

import gmplsd
from gmplsd.daemon.cli.options import AsJson, ScenarioFile, Shown, naming_flags, option, parse
from gmplsd.daemon.cli.output import enforce, print_report
from gmplsd.daemon.console.signals import INTERRUPTED
from gmplsd.daemon.console.streams import say
from gmplsd.daemon.experiments import MOST_JOBS
from gmplsd.topology.errors import InputError
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import phase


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
    save: Annotated[
        Path | None, option("FILE", "Write the scenario to a new file, to edit, and run nothing.")
    ] = None,
    shown: Shown = 10,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="Exit with 1 if a verdict disagrees or a promise is missed."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Emulate a scenario in virtual time, and print measured beside predicted."""
    if save:
        if precision or time_limit or jobs or pcap or events or html or strict or as_json:
            raise InputError("--save runs nothing: it takes only --duration and --seed")
        _save(source, save, duration, seed)
        return
    scenario = gmplsd.load(source)
    page = Output(html) if html else None
    with naming_flags():
        report = gmplsd.run(
            scenario,
            duration=duration,
            seed=seed,
            precision=precision,
            time_limit=time_limit,
            jobs=jobs,
            pcap=pcap,
            events=events,
            catch_signals=True,
        )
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


def _save(source: str, file: Path, duration: str | None, seed: int | None) -> None:
    from gmplsd._loading import origin_of
    from gmplsd.daemon.scenario.writing import dump_origin
    from gmplsd.topology.documents import format_yaml
    from gmplsd.topology.units import parse_duration

    parse("--duration", duration, parse_duration)
    changes = {"duration": duration, "seed": seed}
    scenario = gmplsd.load(source, {key: new for key, new in changes.items() if new is not None})
    output = Output(file)
    if output.replaces:  # It may have been edited since.
        raise InputError("it exists already; give --save another name", str(file))
    output.write(format_yaml(dump_origin(origin_of(scenario), file.parent)).encode())
    say(f"wrote {file}")
