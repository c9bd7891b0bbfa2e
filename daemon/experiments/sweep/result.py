"""`SweepResult`, what a sweep found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from gmplsd.daemon.experiments.sweep.entries import SweepData
from gmplsd.daemon.experiments.sweep.text import sweep_blocks
from gmplsd.metrics.report.dataframes import check_table, frame
from gmplsd.topology.names import counted

if TYPE_CHECKING:
    from pandas import DataFrame

VERSION = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepResult(SweepData):
    """A sweep's points with their reports, and its tables: by figure, over the seeds and by run."""

    written: tuple[str, ...] = ()
    """The tables and plots that were written in its folder."""
    reused: int = 0
    """The runs that were found in its folder. Here and below, identical runs count as one."""
    pending: int = 0
    """The runs that an interruption left to do."""
    failed: int = 0

    def failures(self) -> list[str]:
        """Why runs have no report, such as a plug-in's exception. Each cause stands once."""
        return list(dict.fromkeys(run.error for run in self.runs if run.error))

    def to_dict(self) -> dict[str, Any]:
        """The document of `sweep --json`."""
        tables = {
            name: [row.to_dict() for row in rows] for name, (_, rows) in self.tables().items()
        }
        axes = {axis.key: list(axis.values) for axis in self.axes}
        return {"version": VERSION, "axes": axes, **tables, "notes": [*self.unlike, *self.notes]}

    def to_dataframe(self, table: Literal["summary", "results", "runs"] = "summary") -> "DataFrame":
        """A table, with the columns of its CSV file."""
        check_table(table, self.tables())
        kind, rows = self.tables()[table]
        settings = {axis.key: [row.settings[axis.key] for row in rows] for axis in self.axes}
        return frame(kind, rows, settings)

    def __str__(self) -> str:
        from gmplsd.metrics.report.terminal import as_text

        return as_text(sweep_blocks(self))

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.points), 'point')}, {counted(len(self.runs), 'run')}"
        return f"<SweepResult: {sizes}{f', {self.failed:,} failed' if self.failed else ''}>"

    def _repr_html_(self) -> str:
        from gmplsd.metrics.report.notebook import as_html

        return as_html(sweep_blocks(self, notebook=True))
