"""The files that a sweep writes for its user: three CSV tables, and plots."""

import csv
import io
from collections.abc import Sequence

from gmplsd.daemon.experiments.sweep.entries import FIGURES, Row, SweepData
from gmplsd.daemon.experiments.sweep.grid import label
from gmplsd.metrics.report.serialising import members
from gmplsd.topology.progress import phase


@phase("Making tables and plots")
def files_of(result: SweepData, plots: bool = True) -> dict[str, bytes]:
    """Three tables and, if anything varies, a plot of each figure."""
    keys = [axis.key for axis in result.axes]
    files = {f"{name}.csv": _as_csv(keys, *table) for name, table in result.tables().items()}
    axes = [axis for axis in result.axes if len(axis.values) > 1]
    for name in FIGURES if plots and axes else ():
        rows = [row for row in result.summary if row.figure == name]
        if any(row.above_zero for row in rows):
            from gmplsd.daemon.experiments.sweep.plots import plot  # loads matplotlib

            files[f"{name}.png"] = plot(name, rows, axes)
    return files


def _as_csv(keys: Sequence[str], kind: type, rows: Sequence[Row]) -> bytes:
    """The rows, unrounded. What is unknown is empty."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(map(_field, [*keys, *(member.key for member in members(kind))]))
    writer.writerows(map(_field, row.to_dict().values()) for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def _field(value: object) -> str:
    """A spreadsheet would run text that starts as a formula does, so that gets a quote."""
    text = "" if value is None else label(value)
    return f"'{text}" if isinstance(value, str) and text.lstrip()[:1] in tuple("=+-@") else text
