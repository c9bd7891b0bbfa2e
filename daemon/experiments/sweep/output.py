"""What a sweep gives its user: files, a table for the terminal, or a JSON document."""

from collections.abc import Iterator

from rich.console import Console

from gmplsd.daemon.experiments.sweep.grid import label
from gmplsd.daemon.experiments.sweep.results import FIGURES, VERDICTS, Results
from gmplsd.metrics.report import reading
from gmplsd.metrics.report.reading import UNKNOWN, Json
from gmplsd.metrics.report.tables import add_row, new_table
from gmplsd.topology.names import counted
from gmplsd.topology.progress import phase

VERSION = 1
MOST_ROWS = 60
MOST_REMARKS = 10


@phase("Making tables and plots")
def files_of(results: Results, plots: bool = True) -> dict[str, bytes]:
    """Three tables and, if anything varies, a plot of each figure."""
    files = {f"{name}.csv": results.as_csv(name, rows) for name, rows in _tables(results).items()}
    axes = [axis for axis in results.axes if len(axis.values) > 1]
    for name in FIGURES if plots and axes else ():
        rows = [row for row in results.summary if row["figure"] == name]
        if any(map(_shows, rows)):
            from gmplsd.daemon.experiments.sweep.plots import plot  # loads matplotlib

            files[f"{name}.png"] = plot(name, rows, axes)
    return files


def document_of(results: Results) -> Json:
    """The three tables as lists of rows."""
    axes = {axis.key: axis.values for axis in results.axes}
    return {"version": VERSION, "axes": axes, **_tables(results), "notes": [*results.remarks]}


def print_results(results: Results, console: Console) -> None:
    """The summary of the main figure, and whatever casts doubt on any figure."""
    name = _main_figure(results)
    rows = [row for row in results.summary if row["figure"] == name]
    keys = [axis.key for axis in results.axes]
    if rows:
        console.print(FIGURES[name].capitalize(), style="bold")
        headings: tuple[str, ...]
        if any(row["seeds"] for row in results.summary):
            headings, cells = (">measured", ">95% interval", ">predicted", "verdicts"), _compared
        else:
            headings, cells = (">predicted", ">bounds"), _predicted
        table = new_table(*map(reading.printable, keys), "class", *headings)
        for row in rows[:MOST_ROWS]:
            add_row(table, *(label(row[key]) for key in (*keys, "class")), *cells(name, row))
        console.print(table)
    if len(rows) > MOST_ROWS:
        console.print(f"… and {len(rows) - MOST_ROWS:,} more in summary.csv.", style="dim")
    for line in [*_doubts(results), *list(results.remarks)[:MOST_REMARKS]]:
        console.print(f"Note: {reading.printable(line)}")


def _compared(name: str, row: Json) -> tuple[str, ...]:
    measured, interval, _ = reading.compared(name, row)
    verdicts = ", ".join(f"{row[key]} {key}" for key in VERDICTS if row[key]).replace("_", "-")
    return measured, interval, reading.predicted_within(name, row), verdicts or UNKNOWN


def _predicted(name: str, row: Json) -> tuple[str, ...]:
    return reading.predicted(name, row), reading.bounds(name, row)


def _tables(results: Results) -> dict[str, list[Json]]:
    return {"results": results.figures, "summary": results.summary, "runs": results.runs}


def _shows(row: Json) -> bool:
    return any(row[key] for key in ("measured", "predicted", "predicted_high"))


def _main_figure(results: Results) -> str:
    """Unavailability or, where nothing ever goes down, set-up blocking."""
    known = {row["figure"] for row in results.summary if _shows(row)}
    dynamic = "setup_blocking" in known and "unavailability" not in known
    return "setup_blocking" if dynamic else "unavailability"


def _doubts(results: Results) -> Iterator[str]:
    if count := sum(row["disagree"] for row in results.summary):
        yield f"The verdict is `disagrees` for {counted(count, 'figure')}; see results.csv."
    main = _main_figure(results)
    if any(row["too_few_events"] for row in results.summary if row["figure"] == main):
        yield "Some runs saw too few events to judge; give --precision, or a longer --duration."
    if count := sum(run["status"] == "time-limit" for run in results.runs):
        yield f"The time limit stopped {counted(count, 'run')}, so the results will not repeat."
    if count := sum(bool(run["refused"]) for run in results.runs):
        yield f"Connections were refused in {counted(count, 'run')}; see runs.csv."
    if count := sum(bool(run["missed"]) for run in results.runs):
        yield f"A promise was missed in {counted(count, 'run')}; see runs.csv."
    if count := sum(bool(run["misconnections"]) for run in results.runs):
        yield f"Light was misconnected in {counted(count, 'run')}; see runs.csv."
