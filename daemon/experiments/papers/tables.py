"""An experiment as tables: for a terminal, as CSV and as JSON."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import asdict, astuple, fields

from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.results import Chart, Point, Result
from gmplsd.metrics.report.blocks import Block, Table, Text
from gmplsd.metrics.report.formatting import UNKNOWN, availability, down_time, number
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.names import counted


def result_blocks(result: Result, bench: Bench) -> Iterator[Block]:
    """Each chart's table, then the paper's claims beside our figures."""
    yield from (Text(result.title, "strong"), f"{result.paper}.", result.setting)
    if bench.runs:
        counts = {"run": bench.runs, "fault": bench.faults, "misconnection": bench.misconnections}
        yield ", ".join(counted(count, noun) for noun, count in counts.items()) + "."
    for chart in result.charts:
        heading = chart.y + (f"; {chart.title}" if chart.title else "")
        yield from ("", Text(heading[0].upper() + heading[1:], "strong"))
        plain = all(point.paper is point.measured is None for point in chart.points)
        yield _by_series(chart) if plain else _by_source(chart)
        if chart.unavailability:
            yield from ("", "The same, as availability and down time:", _as_promised(chart))
    yield from ("", Text("Beside the paper", "strong"))
    yield from (Table(("claim", "paper", "predicted", "measured"), result.findings), "")


def as_document(result: Result, bench: Bench) -> Json:
    """Everything but the curves, which the closed forms give."""
    return {
        "title": result.title,
        "paper": result.paper,
        "setting": result.setting,
        "runs": bench.runs,
        "faults": bench.faults,
        "misconnections": bench.misconnections,
        "charts": {
            chart.name: {
                "title": chart.title,
                "x": chart.x,
                "y": chart.y,
                "points": [*map(asdict, chart.points)],
            }
            for chart in result.charts
        },
        "findings": [finding._asdict() for finding in result.findings],
    }


def as_csv(result: Result) -> bytes:
    """One row for each point, unrounded."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(["chart", *(field.name for field in fields(Point))])
    writer.writerows((c.name, *astuple(point)) for c in result.charts for point in c.points)
    return text.getvalue().encode()


def figure(value: float | None) -> str:
    """Four significant digits, since curves may lie close together."""
    return f"{value:.4g}" if value is not None and 0.01 <= value < 1 else number(value)


def interval(point: Point) -> str:
    """A point's 95% interval."""
    return UNKNOWN if point.low is None else f"{figure(point.low)} to {figure(point.high)}"


def measured(point: Point) -> str:
    """A measurement with its interval, for a finding."""
    return figure(point.measured) + ("" if point.low is None else f" ({interval(point)})")


def measured_unavailability(point: Point) -> str:
    """The same for an unavailability, and then as promises are written."""
    lost = point.measured
    return f"{measured(point)}: {availability(lost)}, down {down_time(lost)} a year"


def _by_series(chart: Chart) -> Table:
    """Analysis alone: a column for each series."""
    values = {(point.series, point.x): point.predicted for point in chart.points}
    xs = dict.fromkeys(point.x for point in chart.points)
    rows = ((_place(x), *(figure(values.get((name, x))) for name in chart.series)) for x in xs)
    return Table((chart.x, *(f">{name}" for name in chart.series)), rows)


def _by_source(chart: Chart) -> Table:
    return _by_point(
        chart,
        (">paper", lambda point: figure(point.paper)),
        (">predicted", lambda point: figure(point.predicted)),
        (">measured", lambda point: figure(point.measured)),
        (">95% interval", interval),
        ("!verdict", lambda point: point.verdict or UNKNOWN),
    )


def _as_promised(chart: Chart) -> Table:
    return _by_point(
        chart,
        (">predicted", lambda point: availability(point.predicted)),
        (">down a year", lambda point: down_time(point.predicted)),
        (">measured", lambda point: availability(point.measured)),
        (">down a year", lambda point: down_time(point.measured)),
    )


def _by_point(chart: Chart, *columns: tuple[str, Callable[[Point], str]]) -> Table:
    """A row for each point, under the name of its series. An empty column is left out."""
    filled = [each for each in columns if set(map(each[1], chart.points)) != {UNKNOWN}]
    indent = " " if len(chart.series) > 1 else ""
    rows = []
    for name in chart.series:
        if indent:
            rows.append([name])
        rows += [
            [indent + _place(point.x), *(cell(point) for _, cell in filled)]
            for point in chart.points
            if point.series == name
        ]
    return Table([chart.x, *(heading for heading, _ in filled)], rows)


def _place(x: float | str) -> str:
    return x if isinstance(x, str) else f"{x:.4g}"
