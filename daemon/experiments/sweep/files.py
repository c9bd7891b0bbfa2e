"""The files that a sweep writes for its user: three CSV tables, and plots."""

import csv
import io
from collections.abc import Sequence

from gmplsd.daemon.experiments.sweep.entries import Row, SweepData
from gmplsd.daemon.experiments.sweep.grid import label
from gmplsd.metrics.report.formats import FORMATS
from gmplsd.metrics.report.serialising import members
from gmplsd.topology.progress import phase


@phase("Making tables and plots")
def files_of(
    result: SweepData, plots: bool = True, formats: Sequence[str] = FORMATS
) -> dict[str, bytes]:
    """Three tables and, if anything varies, each plot in each format."""
    keys = [axis.key for axis in result.axes]
    files = {f"{name}.csv": _as_csv(keys, *table) for name, table in result.tables().items()}
    if plots and len(result.points) > 1:
        from gmplsd.daemon.experiments.sweep.plots import plots_of  # loads matplotlib

        for name, plot in plots_of(result):
            files |= {f"{name}.{kind}": image for kind, image in plot.images(formats).items()}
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
