"""The experiments that end in a result: run, predict, drill and sweep.

Each imports its machinery as it is called. None prints or handles a signal, unless `progress` or
`catch_signals` asks it to.
"""

import os
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from gmplsd._arguments import (
    Duration,
    Share,
    argument,
    plain,
    read,
    real_seconds,
    relative_precision,
    whole,
)
from gmplsd._loading import Source, load, origin_of, seeded
from gmplsd.daemon.console.progress import Display
from gmplsd.daemon.console.signals import stopping_on_signals, until_interrupted
from gmplsd.daemon.experiments import MOST_JOBS
from gmplsd.daemon.scenario import Scenario, demo_path, read_document
from gmplsd.topology.claims import guarding_files
from gmplsd.topology.errors import ArgumentError
from gmplsd.topology.outputs import Output
from gmplsd.topology.progress import listener, listening
from gmplsd.topology.units import format_duration, parse_duration, parse_ratio

if TYPE_CHECKING:
    from gmplsd.daemon.experiments.drill.result import DrillResult
    from gmplsd.daemon.experiments.sweep.result import SweepResult
    from gmplsd.metrics.report.result import Report

File = str | os.PathLike[str]

DEMO_PRECISION = 0.07
"""The demo's real failures are too rare to wait for, so by default it is sampled."""

PATIENCE_SECONDS = 1.5
"""After Ctrl-C, how long the emulation has to reach a point from which it can report."""


def run(
    scenario: Source,
    *,
    duration: Duration | None = None,
    seed: int | None = None,
    precision: Share | None = None,
    time_limit: Duration | float | None = None,
    jobs: int | None = None,
    pcap: File | None = None,
    events: File | None = None,
    progress: bool = False,
    catch_signals: bool = False,
) -> "Report":
    """Emulate a scenario in virtual time, and report measured beside predicted.

    The options are those of `gmplsd run`. With `catch_signals`, Ctrl-C gives the report so far.
    """
    from gmplsd.daemon.experiments.recording import recording
    from gmplsd.daemon.experiments.run import Run

    target = read("precision", precision, relative_precision)
    limit = read("time_limit", time_limit, real_seconds)
    length = read("duration", duration, parse_duration)
    jobs = read("jobs", jobs, whole(1, MOST_JOBS))
    records = bool(pcap or events)
    if records and (target or (jobs or 1) > 1):
        raise ArgumentError(
            "`pcap` and `events` record one timeline: leave out `precision` and `jobs`"
        )
    with showing(progress), guarding_files():
        loaded = load(scenario)
        if not (target or records) and length is None and _is_demo(loaded):
            target = DEMO_PRECISION
        loaded = seeded(loaded if length is None else replace(loaded, duration=length), seed)
        capture, log = (Output(Path(file)) if file else None for file in (pcap, events))

        work = Run(loaded, target, limit, None if records else jobs)
        if length is not None and work.seeks_precision:
            work.notices.append("--precision sets the run's length, so --duration has no effect.")
        for note in work.notices:
            listener().note(note)
        stopping = stopping_on_signals(work.interrupt, PATIENCE_SECONDS)
        with recording(capture, log) as watch:  # No file is replaced until there is a report.
            with stopping if catch_signals else nullcontext():
                work.emulate(watch)
            return work.report()


def predict(scenario: Source, *, progress: bool = False) -> "Report":
    """The report's predicted side alone. Nothing is emulated."""
    from gmplsd.daemon.experiments.reporting import predicted_report

    with showing(progress):
        return predicted_report(load(scenario))


def drill(
    scenario: Source,
    *,
    depth: int = 1,
    nodes: bool = False,
    loss: Share | None = None,
    progress: bool = False,
    catch_signals: bool = False,
) -> "DrillResult":
    """Fail each link, SRLG and node in turn, or with `depth=2` each ordered pair too.

    The options are those of `gmplsd drill`. With `catch_signals`, Ctrl-C gives the cases so far.
    """
    from gmplsd.daemon.experiments.drill import run_drill

    depth, lost = read("depth", depth, whole(1, 2)) or 1, read("loss", loss, parse_ratio) or 0.0
    with showing(progress):
        loaded = load(scenario)
        return run_drill(
            loaded,
            depth,
            nodes=nodes,
            loss=lost,
            source=loaded.origin.document.file if loaded.origin else None,
            interruptible=until_interrupted if catch_signals else nullcontext,
        )


def sweep(
    scenario: Source | Iterable[Source],
    vary: Mapping[str, Iterable[Any]] | Iterable[str] | None = None,
    *,
    seeds: Iterable[int] | str | None = None,
    duration: Duration | None = None,
    precision: Share | None = None,
    time_limit: Duration | float | None = None,
    predict: bool = False,
    out: File | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    formats: Iterable[str] | str | None = None,
    reports: bool = True,
    progress: bool = False,
    catch_signals: bool = False,
) -> "SweepResult":
    """Run each combination of the values in `vary`, such as {"failures.mttr": ["4h", "12h"]}.

    A list of scenarios is one more axis. The options are those of `gmplsd sweep`. With `out`, the
    files go there, with plots in `formats`, and finished runs are reused.
    Without `reports`, the points keep none, so that a large grid stays small.
    """
    from gmplsd.daemon.experiments.sweep.execution import run_sweep
    from gmplsd.daemon.experiments.sweep.grid import Grid, parse_axes, parse_seeds
    from gmplsd.metrics.report.formats import FORMATS, parse_formats

    length = read("duration", duration, parse_duration)
    with argument("vary"):
        axes = parse_axes(plain(vary or ()))
    single = isinstance(scenario, str | bytes | Mapping) or not isinstance(scenario, Iterable)
    sources: list[Any] = [scenario] if single else [*cast("Iterable[Source]", scenario)]
    if not sources:
        raise ArgumentError("the list is empty", place="`scenario`")
    with showing(progress), guarding_files():
        first, *others = map(origin_of, sources)
        return run_sweep(
            Grid(first, axes, read("seeds", seeds, parse_seeds), others),
            duration=None if length is None else format_duration(length),
            precision=read("precision", precision, relative_precision),
            time_limit=read("time_limit", time_limit, real_seconds),
            predict=predict,
            out=None if out is None else Path(out),
            jobs=read("jobs", jobs, whole(1, MOST_JOBS)),
            scheduler=scheduler,
            formats=read("formats", formats, parse_formats) or FORMATS,
            keep_reports=reports,
            interruptible=until_interrupted if catch_signals else nullcontext,
        )


def showing(progress: bool) -> AbstractContextManager[object]:
    """A block that shows its progress on standard error, if that is asked for."""
    return listening(Display()) if progress else nullcontext()


def _is_demo(scenario: Scenario) -> bool:
    """Whether it is the demo, with no duration of its user's own."""
    document = scenario.origin.document if scenario.origin else None
    if document is None or document.file != str(demo_path()):
        return False
    return bool(document.data["duration"] == read_document(demo_path())["duration"])
