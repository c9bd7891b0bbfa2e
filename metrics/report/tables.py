"""The report as tables for a terminal. They fit 80 columns, and stay short for any network."""

from collections import Counter
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from gmplsd.metrics.report import reading
from gmplsd.metrics.report.reading import Json

SHOWN = 10

_STYLES = {
    "agrees": "green",
    "kept": "green",
    "disagrees": "bold red",
    "missed": "bold red",
    "too-few-events": "yellow",
    "undecided": "yellow",
    "no-model": "dim",
}


def print_report(report: Json, console: Console, shown: int = SHOWN) -> None:
    """Print the classes, the promises, and the `shown` worst connections."""
    if report["scenario"]:
        console.print(_text(report["scenario"], "bold"))
    for line in reading.refusal_summary(report):
        console.print(_text(line, "red"))
    for line in reading.summary(report):
        console.print(_text(line))
    for section in (_classes, _promises, _recoveries, _connections, _refusals, _remarks):
        parts = list(section(report, shown))
        if parts:
            console.print()
        for part in parts:
            console.print(part)


def _classes(report: Json, _: int) -> Iterator[RenderableType]:
    ran = reading.ran(report)
    if ran:
        table = new_table("class and figure", ">measured", ">95% interval", ">predicted", "verdict")
    else:
        table = new_table("class and figure", ">predicted", ">bounds", "model")
    for name, entry in report["classes"].items():
        figures = list(reading.figures(entry))
        if figures:
            table.add_row(_text(name, "bold"))
        for key, figure in figures:
            if key == "already_on_backup" and figure["model"] is None:
                continue  # The table of recoveries counts these.
            label = f" {reading.LABELS[key]}"
            if ran:
                measured, interval = reading.compared(key, figure)[:2]
                predicted = reading.predicted_within(key, figure)
                add_row(table, label, measured, interval, predicted, _verdict(figure))
            else:
                cells = reading.predicted(key, figure), reading.bounds(key, figure)
                add_row(table, label, *cells, figure["model"])
    yield table if table.row_count else _text("Nothing was measured or predicted.")
    if any("±" in str(cell) for column in table.columns[3:4] for cell in column.cells):
        yield _text("± gives the bounds that the model proves.", "dim")
    yield from (_text(line, "dim") for line in reading.advice(report))


def _verdict(figure: Json) -> Text:
    """A verdict and, if it is an agreement, its resolution."""
    word = judged(figure["verdict"])
    resolved = figure["verdict"] == "agrees" and figure["resolution"]
    return Text.assemble(word, f" {reading.resolution(figure)}") if resolved else word


def _promises(report: Json, _: int) -> Iterator[RenderableType]:
    table = new_table(*reading.PROMISE_HEADINGS, "standing")
    for *cells, standing in reading.promise_rows(report):
        add_row(table, *cells, judged(standing))
    if table.row_count:
        yield table


def _recoveries(report: Json, _: int) -> Iterator[RenderableType]:
    table = new_table(*reading.RECOVERY_HEADINGS)
    for row in reading.recovery_rows(report):
        add_row(table, *row)
    if table.row_count:
        yield table


def _connections(report: Json, shown: int) -> Iterator[RenderableType]:
    ranked = reading.worst_connections(report)
    if not ranked or not shown:
        return
    ran = reading.ran(report)
    if ran:
        table = new_table("connection", "class", ">down", ">unavail.", ">predicted", "verdict")
    else:
        table = new_table("connection", "class", ">unavail.", "main cause")
    for name, entry in ranked[:shown]:
        figure = entry["unavailability"]
        predicted = reading.predicted_within("unavailability", figure)
        if ran:
            verdict = judged("disagrees") if reading.disagrees(entry) else _verdict(figure)
            down, measured = reading.down_time(report, entry), figure["measured"]
            add_row(table, name, entry["class"], down, reading.number(measured), predicted, verdict)
        else:
            add_row(table, name, entry["class"], predicted, reading.cause(entry))
    yield table
    if len(ranked) > shown:
        yield _text(f"The worst {shown} of {len(ranked):,}; --connections N shows more.", "dim")
        if ran:
            verdicts = Counter(entry["unavailability"]["verdict"] for _, entry in ranked)
            tally = ", ".join(f"{count:,} {word}" for word, count in verdicts.most_common())
            yield _text(f"Verdicts on their unavailability: {tally}.", "dim")


def _refusals(report: Json, shown: int) -> Iterator[RenderableType]:
    lines = (f"{name}: {reason}" for name, reason in reading.refusals(report))
    return _listing("Refused", lines, shown, "red")


def _remarks(report: Json, shown: int) -> Iterator[RenderableType]:
    yield from _listing("Warning", report["warnings"], shown, "yellow")
    yield from _listing("Note", report["notes"], shown, "dim")


def _listing(word: str, lines: Iterable[str], shown: int, style: str) -> Iterator[RenderableType]:
    lines, shown = list(lines), max(shown, SHOWN)
    for line in lines[:shown]:
        yield Text.assemble((f"{word}: ", style), _text(line))
    if len(lines) > shown:
        yield _text(f"… and {len(lines) - shown:,} more; --json has them all.", "dim")


def new_table(*headings: str) -> Table:
    """A heading that starts with > is that of a column of numbers, which never wraps."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        if heading.startswith(">"):
            table.add_column(heading[1:], justify="right", no_wrap=True)
        else:
            table.add_column(heading, overflow="fold", no_wrap=heading in ("verdict", "standing"))
    return table


def add_row(table: Table, *cells: str | Text) -> None:
    """Add cells that are never read as markup."""
    table.add_row(*(_text(cell) if isinstance(cell, str) else cell for cell in cells))


def judged(word: str) -> Text:
    """A verdict or a standing, in its colour."""
    return Text(word, _STYLES[word])


def _text(words: str, style: str = "") -> Text:
    return Text(reading.printable(words), style)
