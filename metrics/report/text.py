"""The report as lines and tables. They fit 80 columns, and stay short for any network."""

from collections import Counter
from collections.abc import Iterator, Sequence

from gmplsd.metrics.report import formatting, queues, wording
from gmplsd.metrics.report.blocks import Block, Cell, Table, Text, Tone, judged
from gmplsd.metrics.report.entries import LABELS, ConnectionEntry, Figure, ReportData

SHOWN = 10


def report_blocks(
    report: ReportData, shown: int = SHOWN, notebook: bool = False
) -> Iterator[Block]:
    """The classes, the promises, and the `shown` worst connections."""
    if report.scenario:
        yield Text(report.scenario, "strong")
    yield from (Text(line, "bad") for line in wording.refusal_summary(report))
    yield from wording.summary(report)
    more = "to_dataframe() has them all" if notebook else "--connections N shows more"
    whole = "to_dict()" if notebook else "--json"
    refused = [f"{name}: {reason}" for name, reason in wording.refusals(report)]
    tables = (
        wording.rate_table(report, max(shown, SHOWN)),
        wording.promise_table(report),
        wording.recovery_table(report),
        wording.percentile_table(report),
        queues.cut_table(report),
        queues.queue_table(report.nodes, queues.SHOWN),
    )
    sections: list[list[Block]] = [
        [*_classes(report)],
        *(list[Block]([table]) for table in tables if table.rows),
        [*_connections(report, shown, more)],
        [Text(line, "faint") for line in wording.next_steps(report)],
        [*_listing("Refused", "bad", refused, shown, whole)],
        [
            *_listing("Warning", "doubtful", report.warnings, shown, whole),
            *_listing("Note", "faint", report.notes, shown, whole),
        ],
    ]
    for section in filter(None, sections):
        yield ""
        yield from section


def _classes(report: ReportData) -> Iterator[Block]:
    headings = (">measured", ">95% interval", ">predicted", "!verdict")
    table = Table(
        (
            "class and figure",
            *(headings if report.emulated else (">predicted", ">bounds", "model")),
        ),
        _class_rows(report),
    )
    nothing = "No long-run figure" if report.cuts else "Nothing"
    yield table if table.rows else f"{nothing} was measured or predicted."
    if any("±" in str(cell) for row in table.rows for cell in row[3:4]):
        yield Text("± gives the bounds that the model proves.", "faint")
    yield from (Text(line, "faint") for line in wording.advice(report))


def _class_rows(report: ReportData) -> Iterator[tuple[Cell, ...]]:
    for name, entry in report.classes.items():
        if entry.figures:
            yield (Text(name, "strong"),)
        for key, figure in entry.figures.items():
            if key == "already_on_backup" and figure.model is None:
                continue  # The table of recoveries counts these.
            label = f" {LABELS[key]}"
            measured, interval, predicted = formatting.compared(key, figure)
            if report.emulated:
                within = formatting.predicted_within(key, figure)
                yield label, measured, interval, within, _verdict(figure)
            else:
                yield label, predicted, formatting.bounds(key, figure), figure.model or ""
            if key == "unavailability":
                for words, *cells, foreseen in wording.restated(figure):
                    yield f"  {words}", *(cells if report.emulated else ()), foreseen


def _verdict(figure: Figure) -> Text:
    """A verdict and, if it is an agreement, its resolution."""
    resolved = figure.verdict == "agrees" and figure.resolution
    return judged(
        figure.verdict, f" {formatting.resolution(figure.resolution)}" if resolved else ""
    )


def _connections(report: ReportData, shown: int, more: str) -> Iterator[Block]:
    ranked = wording.worst_connections(report)
    if not ranked or not shown:
        return
    headings = (">predicted", "!verdict") if report.emulated else ("main cause",)
    yield Table(
        ("connection", "class", *formatting.PROMISED, ">unavail.", *headings),
        ((name, each.service_class, *_cells(report, each)) for name, each in ranked[:shown]),
        optional=("class",),
    )
    if len(ranked) > shown:
        yield Text(f"The worst {shown} of {len(ranked):,}; {more}.", "faint")
        if report.emulated:
            verdicts = Counter(entry.unavailability.verdict for _, entry in ranked)
            tally = ", ".join(f"{count:,} {word}" for word, count in verdicts.most_common())
            yield Text(f"Verdicts on their unavailability: {tally}.", "faint")


def _cells(report: ReportData, entry: ConnectionEntry) -> tuple[Cell, ...]:
    figure = entry.unavailability
    predicted = formatting.predicted_within("unavailability", figure)
    promised = wording.promised_cells(report, figure)
    if not report.emulated:
        return *promised, predicted, wording.cause(entry)
    verdict = judged("disagrees") if entry.disagrees else _verdict(figure)
    return *promised, formatting.number(figure.measured), predicted, verdict


def _listing(word: str, tone: Tone, lines: Sequence[str], shown: int, whole: str) -> Iterator[Text]:
    shown = max(shown, SHOWN)
    for line in lines[:shown]:
        yield Text(f"{word}: ", tone, line)
    if len(lines) > shown:
        yield Text(f"… and {len(lines) - shown:,} more; {whole} has them all.", "faint")
