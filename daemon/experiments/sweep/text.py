"""A sweep's result as lines and tables."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter

from gmplsd.daemon.experiments.sweep.entries import FIGURES, SummaryRow, SweepData, capacity_unit
from gmplsd.daemon.experiments.sweep.grid import describe, identity
from gmplsd.daemon.experiments.sweep.naming import key_words
from gmplsd.metrics.report import formatting
from gmplsd.metrics.report.blocks import Block, Cell, Table, Text, judged
from gmplsd.metrics.report.entries import LABELS
from gmplsd.metrics.report.formatting import UNKNOWN, availability, down_time, signed
from gmplsd.metrics.report.wording import TO_SERVE
from gmplsd.topology.names import counted

MOST_ROWS = 60
MOST_NOTES = 10

_Column = tuple[str, Callable[[SummaryRow], Cell]]
"""A heading, and what a row has under it."""
_LOSS = "down time/year"
# Notes, intervals and the other columns tell of these too.
_OPTIONAL = ("verdicts", "spare", "failures", "at least", _LOSS)
_FAILURES = {"all": "same", "some": "partly", "none": "other", None: UNKNOWN}


def sweep_blocks(result: SweepData, notebook: bool = False) -> Iterator[Block]:
    """The summary of the main figures, and whatever casts doubt on any figure."""
    # A sweep from Python may have no files.
    place = ('to_dataframe("{}")' if notebook else "{}.csv").format
    sections: list[list[Block]] = []
    for name in _main_figures(result):
        rows = [row for row in result.summary if row.figure == name]
        table = partial(_table, result, place("summary"))
        sections.append([*table(FIGURES[name].capitalize(), rows, _values(result, name))])
        if name == "unavailability":
            title = "Availability"
            if any(row.wavelength_links for row in rows):
                title += f", and the capacity of all classes in {capacity_unit(rows)}"
            sections.append([*table(title, rows, _as_promised(rows))])
        if compared := [row for row in rows if _is_compared(row)]:
            title = f"Difference in {FIGURES[name]} from {describe(result.points[0].settings)}"
            title += ", on the same failures" if _on_same_failures(compared) else ""
            sections.append([*table(title, compared, _differences(compared))])
    if any(run.in_time is not None for run in result.runs):
        name = "single_cut_seconds"
        rows = [row for row in result.summary if row.figure == name]
        title, columns = FIGURES[name].capitalize(), _values(result, name)
        sections.append(
            [*_table(result, place("summary"), title, rows, columns), _capacity(result)]
        )
    sections.append([] if result.summary else ["Nothing was measured or predicted."])
    notes = [*_doubts(result, place), *result.unlike[:MOST_NOTES], *result.notes[:MOST_NOTES]]
    sections.append([f"Note: {line}" for line in notes])
    for index, section in enumerate(filter(None, sections)):
        yield from ("", *section) if index else section


def _table(
    result: SweepData, whole: str, title: str, rows: list[SummaryRow], columns: Sequence[_Column]
) -> Iterator[Block]:
    """The rows under their settings and class, without the columns that hold nothing."""
    shown = rows[:MOST_ROWS]
    filled = [(head, cell) for head, cell in columns if any(cell(row) != UNKNOWN for row in shown)]
    if shown:
        yield Text(title, "strong")
        yield Table(
            (*_headings(result), "class", *(head for head, _ in filled)),
            (
                (*identity(row.settings), _class(row), *(cell(row) for _, cell in filled))
                for row in shown
            ),
            _OPTIONAL,
        )
    if any(row.refused for row in shown):
        yield Text("* Some of its connections were refused, and are not counted.", "bad")
    if len(rows) > MOST_ROWS:
        yield Text(f"… and {len(rows) - MOST_ROWS:,} more in {whole}.", "faint")


def _headings(result: SweepData) -> Iterator[str]:
    """The axes in words, which can wrap where a key could not."""
    keys = [axis.key for axis in result.axes]
    for words, unit in (key_words(key, keys) for key in keys):
        yield f"{words} ({unit})" if unit else words


def _class(row: SummaryRow) -> Cell:
    return Text(f"{row.service_class}*", "bad") if row.refused else row.service_class


def _values(result: SweepData, name: str) -> list[_Column]:
    if name not in LABELS or not any(row.seeds for row in result.summary):
        return [
            (">predicted", partial(formatting.predicted, name)),
            (">bounds", partial(formatting.bounds, name)),
        ]
    return [
        (">measured", lambda row: formatting.value(name, row.measured)),
        (">95% interval", lambda row: formatting.span(name, row.low, row.high)),
        (">predicted", partial(formatting.predicted_within, name)),
        ("verdicts", _verdicts),
    ]


def _verdicts(row: SummaryRow) -> str:
    counts = {"agree": row.agree, "disagree": row.disagree, "too-few-events": row.too_few_events}
    if row.seeds == 1 and row.too_few_events:
        return "too-few-events"
    return ", ".join(f"{count} {word}" for word, count in counts.items() if count) or UNKNOWN


def _as_promised(rows: list[SummaryRow]) -> list[_Column]:
    """The measurement with the worse end of its interval or, if nothing ran, the prediction."""
    available, down = formatting.PROMISED
    columns: list[_Column] = [
        (available, lambda row: availability(row.measured)),
        (">at least", lambda row: availability(row.high)),
        (down, lambda row: down_time(row.measured)),
    ]
    if not any(row.seeds for row in rows):
        columns = [
            (available, lambda row: formatting.predicted_as_promised(row)[0]),
            (down, lambda row: formatting.predicted_as_promised(row)[1]),
        ]
    columns.append(("!promise", lambda row: judged(row.standing) if row.standing else UNKNOWN))
    if any(row.wavelength_links for row in rows):
        columns += [
            (">capacity", lambda row: formatting.number(row.wavelength_links)),
            (">spare", lambda row: formatting.number(row.spare)),
        ]
    if any(row.refused for row in rows):
        columns.append((">refused", lambda row: f"{row.refused:,}"))
    return columns


def _is_compared(row: SummaryRow) -> bool:
    known = row.difference, row.predicted_difference, row.predicted_difference_low
    return any(each is not None for each in (*known, row.predicted_difference_high))


def _differences(rows: list[SummaryRow]) -> list[_Column]:
    def write(amount: float | None) -> str:
        return signed(amount, formatting.number)

    def between(low: float | None, high: float | None) -> str:
        if low is None:
            return UNKNOWN if high is None else f"≤ {write(high)}"
        if high is None:
            return f"≥ {write(low)}"
        return write(low) if low == high else f"{write(low)} to {write(high)}"

    def bounds(row: SummaryRow) -> str:
        return between(row.predicted_difference_low, row.predicted_difference_high)

    def predicted(row: SummaryRow) -> str:
        """Bounds that leave its sign in doubt are shown in its place."""
        best, low = row.predicted_difference, row.predicted_difference_low
        high = row.predicted_difference_high
        if best is not None and low is high is None:
            return f"≈ {write(best)}"
        vague = best is None or low is None or high is None or high - low > abs(best)
        return bounds(row) if vague else write(best)

    emulated = any(row.same_failures for row in rows)
    columns: list[_Column] = [
        (">measured", lambda row: write(row.difference)),
        (">95% interval", lambda row: between(row.difference_low, row.difference_high)),
        (">predicted", predicted),
    ]
    if rows[0].figure == "unavailability":
        amount = attrgetter("difference" if emulated else "predicted_difference")
        columns.append((f">{_LOSS}", lambda row: signed(amount(row), down_time)))
    if not _on_same_failures(rows):
        columns.append(("failures", lambda row: _FAILURES[row.same_failures]))
    return columns


def _on_same_failures(rows: list[SummaryRow]) -> bool:
    return all(row.same_failures == "all" for row in rows)


def _capacity(result: SweepData) -> str:
    """The point that carries most connections within their recovery limits."""
    in_time = [run for run in result.runs if run.in_time]
    if not in_time:
        return "At no point are the recovery limits predicted to hold after every single cut."
    best = max(in_time, key=lambda run: run.connections or 0)
    where = f", at {describe(best.settings)}" if best.settings else ""
    return f"The most connections predicted to recover in time: {best.connections:,}{where}."


def _main_figures(result: SweepData) -> list[str]:
    """Unavailability, unless nothing ever goes down, and set-up blocking if there is any."""
    known = {row.figure for row in result.summary if row.above_zero or row.refused}
    main: list[str] = [name for name in ("unavailability", "setup_blocking") if name in known]
    return main or ["unavailability"]


def _doubts(result: SweepData, place: Callable[[str], str]) -> Iterator[str]:
    if errors := [run.error for run in result.runs if run.error]:
        yield f"{counted(len(errors), 'run')} failed; see {place('runs')}. The first: {errors[0]}"
    if count := sum(row.disagree for row in result.summary):
        yield f"The verdict is `disagrees` for {counted(count, 'figure')}; see {place('results')}."
    main = _main_figures(result)
    if any(row.too_few_events for row in result.summary if row.figure in main):
        yield "Some runs saw too few events to judge; give --precision, or a longer --duration."
    if count := sum(run.status == "time-limit" for run in result.runs):
        yield f"The time limit stopped {counted(count, 'run')}, so the results will not repeat."
    if count := sum(bool(run.refused) for run in result.runs):
        yield (
            f"Connections were refused in {counted(count, 'run')}; see {place('runs')}. "
            f"They take no capacity, so those points look cheaper than they are. {TO_SERVE}"
        )
    if count := sum(bool(run.missed) for run in result.runs):
        yield f"A promise was missed in {counted(count, 'run')}; see {place('runs')}."
    if count := sum(bool(run.misconnections) for run in result.runs):
        yield f"Light was misconnected in {counted(count, 'run')}; see {place('runs')}."
