"""The sentences and rows that a report's text and its page have in common."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple

from gmplsd.metrics.report.blocks import Cell, Table, Text, judged
from gmplsd.metrics.report.entries import (
    AvailabilityPromise,
    ClassEntry,
    ConnectionEntry,
    Culprit,
    Figure,
    Promise,
    RecoveryPromise,
    ReportData,
)
from gmplsd.metrics.report.formatting import (
    UNKNOWN,
    availability,
    compared,
    down_time,
    down_times,
    duration,
    percent,
    predicted,
    predicted_as_promised,
)
from gmplsd.topology.failures import Risk
from gmplsd.topology.names import counted

TO_SERVE = "`gmplsd improve` looks for the routes or new fibres that would serve them."

_TELLING_SHARE = 0.2
_FIRST_REASONS = 3
_ENDINGS: dict[str | None, str] = {
    "precision": "; the precision was reached",
    "time-limit": "; stopped at the time limit",
    "interrupted": "; interrupted",
}


def worst_connections(report: ReportData) -> list[tuple[str, ConnectionEntry]]:
    """The accepted connections: those that disagree, then the least available."""

    def badness(item: tuple[str, ConnectionEntry]) -> tuple[bool, float]:
        figure = item[1].unavailability
        values = figure.measured, figure.predicted, figure.predicted_low
        return item[1].disagrees, next((value for value in values if value is not None), 0.0)

    accepted = (item for item in report.connections.items() if item[1].state != "refused")
    return sorted(accepted, key=badness, reverse=True)


def refusals(report: ReportData) -> list[tuple[str, str]]:
    """Each refused connection, with the reason."""
    entries = report.connections.items()
    return [(name, each.reason or UNKNOWN) for name, each in entries if each.state == "refused"]


def restated(figure: Figure) -> Iterator[tuple[str, str, str, str]]:
    """An unavailability as promises are written: rows of label, measured, interval, predicted."""
    available, down = predicted_as_promised(figure)
    yield "availability", availability(figure.measured), "", available
    yield "down time/year", down_time(figure.measured), down_times(figure.low, figure.high), down


def promised_cells(report: ReportData, figure: Figure) -> tuple[str, str]:
    """The cells under PROMISED: of the measurement or, if nothing ran, of the prediction."""
    if not report.emulated:
        return predicted_as_promised(figure)
    return availability(figure.measured), down_time(figure.measured)


def advice(report: ReportData) -> Iterator[str]:
    """How to read the classes' verdicts, where they may surprise."""
    entries = report.classes.values()
    figures = (figure for entry in entries for figure in entry.figures.values())
    agreed = [figure for figure in figures if figure.verdict == "agrees"]
    if agreed:
        yield "× is the resolution: figures this many times apart could still have agreed."
    if any(
        not figure.low <= figure.predicted <= figure.high
        for figure in agreed
        if figure.low is not None and figure.predicted is not None and figure.high is not None
    ):
        yield "One 95% interval in 20 misses by chance, so verdicts use wider ones."
    if any(each.verdict == "approximate" for entry in entries for each in entry.figures.values()):
        yield "≈ marks an approximation. It proves no bounds, so nothing is judged by it."
    scarce = any(entry.unavailability.verdict == "too-few-events" for entry in entries)
    if scarce and report.sampling.stopped == "duration":
        yield "Outages were too few to judge by: --precision 5% runs until there are enough."


def cause(entry: ConnectionEntry) -> str:
    """What theory blames most for a connection's down time.

    On a large mesh no pair of risks explains much, and the risk in most pairs says more.
    """
    if not entry.causes:
        return UNKNOWN
    risks, share = entry.causes[0]
    if share < _TELLING_SHARE and entry.culprits:
        return f"{_risk(entry.culprits[0])} (in {entry.culprits[0].share:.0%})"
    return f"{' + '.join(map(_risk, risks))} ({share:.0%})"


def _risk(risk: Risk | Culprit) -> str:
    return risk.id if risk.kind == "link" else f"{risk.kind} {risk.id}"


def refusal_summary(report: ReportData) -> list[str]:
    """How many connections were refused, and why."""
    entries = report.classes.values()
    refused = sum(entry.refused for entry in entries)
    if not refused:
        return []
    asked = counted(refused + sum(entry.connections for entry in entries), "connection")
    lines = [f"{refused:,} of {asked} {'was' if refused == 1 else 'were'} refused:"]
    for reason, connections in report.refusals[:_FIRST_REASONS]:
        lines.append(f"  {connections:,} because {reason}")
        refused -= connections
    if refused:
        lines.append(f"  {refused:,} for other reasons, listed below")
    return [*lines, f"  {TO_SERVE}"]


def next_steps(report: ReportData) -> Iterator[str]:
    """Where to turn if a standing connection misses a promise. A refusal has said so already."""
    entries = [entry for entry in report.classes.values() if entry.connections]
    promises = (promise for entry in entries for promise in entry.promises.made().values())
    if not report.refusals and any(promise.standing == "missed" for promise in promises):
        yield "`gmplsd explain` shows why a promise is missed, and `gmplsd improve` what to change."


def summary(report: ReportData) -> Iterator[str]:
    """The run and its network in a few sentences."""
    if report.emulated:
        yield (
            f"{duration(report.emulated_seconds)} emulated in {report.wall_seconds:.1f} s "
            f"with seed {report.seed}{_ENDINGS.get(report.sampling.stopped, '')}"
        )
        each = report.messages_per_fault
        yield (
            f"{counted(report.faults, 'fault')}, {counted(report.messages, 'message')}"
            + (f" ({each:,.1f} per fault)" if each else "")
            + f", {counted(report.misconnections, 'misconnection')}"
        )
    spectrum = report.spectrum
    flexible = spectrum and spectrum.grid == "flexible"
    if report.connections and (used := report.capacity) and used.busiest_link is not None:
        schemes = sum(
            (Counter(each.protection) for each in report.classes.values()), Counter[str]()
        )
        unit = "slot-link" if flexible else "wavelength-link"
        yield (
            f"{counted(schemes.total(), 'connection')} on "
            f"{counted(used.wavelength_links, unit)} ({used.spare:,} spare); "
            f"the busiest fibre, {used.busiest_link}, has {used.busiest_wavelengths}"
        )
        if len(schemes) > 1:
            yield f"Protection: {', '.join(f'{n:,} {name}' for name, n in schemes.most_common())}"
        if used.regenerators:
            yield f"Their lightpaths use {counted(used.regenerators, 'regenerator')}"
    if spectrum and (spectrum.samples or (flexible and spectrum.use)):
        use, fragmented = percent(spectrum.use, 3), percent(spectrum.fragmentation, 3)
        what = "Spectrum, on average" if spectrum.samples else "Spectrum"
        yield f"{what}: {use} in use, and {fragmented} of the rest fragmented"


def rate_table(report: ReportData, most: int) -> Table:
    """The set-up blocking of each rate. Past the `most` of a class, they are evenly spaced."""
    rows: list[tuple[Cell, ...]] = []
    for name, entry in report.classes.items():
        known = (entry.blocking_by_rate or {}).items()
        rates = [(rate, each) for rate, each in known if each.measured is not None or each.model]
        last = len(rates) - 1
        count = min(most, len(rates))
        shown = {round(last * place / max(count - 1, 1)) for place in range(count)}
        for place, (rate, figure) in enumerate(rates):
            if place in shown or figure.verdict == "disagrees":
                rows.append((name, rate, *compared("blocking", figure), judged(figure.verdict)))
        if count < len(rates):
            rows.append((Text(f"{count} of {len(rates)} rates", "faint"),))
    if not report.emulated:
        return Table(("class", ">Gb/s", ">blocked"), ((*row[:2], *row[4:5]) for row in rows))
    return Table(("class", ">Gb/s", ">blocked", ">95% interval", ">predicted", "!verdict"), rows)


def promise_table(report: ReportData) -> Table:
    """Each promise, with its evidence and its standing."""
    return Table(("class", "promise", "evidence", "basis", "!standing"), _promise_rows(report))


def _promise_rows(report: ReportData) -> Iterator[tuple[Cell, ...]]:
    for name, entry in report.classes.items():
        if promise := entry.promises.availability:
            terms, evidence = (
                f"{percent(promise.promised, 12)} available",
                _satisfied(entry, promise),
            )
            yield name, terms, ", ".join(evidence), *_judgement(promise)
        if limit := entry.promises.recovery_limit:
            terms, evidence = f"recovery in {duration(limit.promised)}", _timed(entry, limit)
            yield name, terms, ", ".join(evidence), *_judgement(limit)


def _judgement(promise: Promise) -> tuple[Cell, Cell]:
    return promise.basis or UNKNOWN, judged(promise.standing)


def _satisfied(entry: ClassEntry, promise: AvailabilityPromise) -> Iterator[str]:
    shares = promise.satisfaction
    low, high = percent(shares.low, 3), percent(shares.high, 3)
    if shares.low is None:
        yield "too little evidence"
    else:
        yield f"{low} satisfied" if low == high else f"{low} to {high} satisfied"
    if entry.refused:
        yield f"{entry.refused:,} refused"


def _timed(entry: ClassEntry, promise: RecoveryPromise) -> Iterator[str]:
    if worst := entry.worst_recovery_seconds:
        yield f"worst {duration(worst)}, {entry.late:,} late"
    if not entry.late and entry.outcomes.exhausted:
        yield f"{entry.outcomes.exhausted:,} given up"
    if promise.predicted_late and not entry.late:
        yield f"{counted(promise.predicted_late, 'connection')} will be late"
    elif not entry.late and (cuts := entry.single_cuts) and cuts.worst_seconds.predicted:
        yield f"{duration(cuts.worst_seconds.predicted)} predicted"
    elif not worst:
        mean = entry.recovery_seconds
        yield f"mean {predicted('recovery_seconds', mean)}" if mean.model else "no recovery seen"


def recovery_table(report: ReportData) -> Table:
    """Each class's recovery requests by outcome, its preemptions and its slowest recovery."""
    rows = (
        (name, *(f"{count:,}" for count in counts), duration(entry.worst_recovery_seconds))
        for name, entry in report.classes.items()
        if any(counts := (*astuple(entry.outcomes), entry.preempted))
    )
    outcomes = ">recovered", ">on backup", ">no backup", ">exhausted"
    return Table(("class", *outcomes, ">preempted", ">worst"), rows)


def percentile_table(report: ReportData) -> Table:
    """The percentiles of each class's hits."""
    rows = (
        (name, f"{entry.hits:,}", *map(duration, entry.recovery_percentiles))
        for name, entry in report.classes.items()
        if entry.recovery_percentiles
    )
    return Table(("class", ">hits", ">50% within", ">95% within", ">99% within"), rows)
