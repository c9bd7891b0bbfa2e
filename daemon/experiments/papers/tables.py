"""An experiment as tables: for a terminal, as CSV and as JSON."""

import csv
import io
from collections.abc import Iterator
from dataclasses import asdict, astuple, fields

from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.results import Chart, Point, Result
from gmplsd.metrics.report.blocks import Block, Table, Text
from gmplsd.metrics.report.formatting import UNKNOWN, number
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.names import counted


def result_blocks(result: Result, bench: Bench) -> Iterator[Block]:
    """Each chart's table, then the paper's claims beside our figures."""
    yield from (Text(result.title, "strong"), f"{result.paper}.", result.setting)
    if bench.runs:
        counts = {"run": bench.runs, "fault": bench.faults, "misconnection": bench.misconnections}
        yield ", ".join(counted(count, noun) for noun, count in counts.items()) + "."
    for chart in result.charts:
        yield from ("", Text(f"{chart.y[0].upper()}{chart.y[1:]}", "strong"))
        plain = all(point.paper is point.measured is None for point in chart.points)
        yield _by_series(chart) if plain else _by_source(chart)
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
            chart.name: {"x": chart.x, "y": chart.y, "points": [*map(asdict, chart.points)]}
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


def _by_series(chart: Chart) -> Table:
    """Analysis alone: a column for each series."""
    names = list(dict.fromkeys(point.series for point in chart.points))
    xs = dict.fromkeys(point.x for point in chart.points)
    rows = ((str(x), *(figure(chart.at(name, x).predicted) for name in names)) for x in xs)
    return Table((chart.x, *(f">{name}" for name in names)), rows)


def _by_source(chart: Chart) -> Table:
    """A row for each point, without the columns that hold nothing."""
    names = list(dict.fromkeys(point.series for point in chart.points))
    points = sorted(chart.points, key=lambda point: names.index(point.series))
    columns = {
        "": [point.series if len(names) > 1 else UNKNOWN for point in points],
        chart.x: [str(point.x) for point in points],
        ">paper": [figure(point.paper) for point in points],
        ">predicted": [figure(point.predicted) for point in points],
        ">measured": [figure(point.measured) for point in points],
        ">95% interval": [interval(point) for point in points],
        "!verdict": [point.verdict or UNKNOWN for point in points],
    }
    filled = {heading: cells for heading, cells in columns.items() if set(cells) != {UNKNOWN}}
    return Table(list(filled), zip(*filled.values(), strict=True))
