"""`Report`, the result of a run or a prediction. What shows it is loaded only when it is used."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Self

from gmplsd.metrics.report.dataframes import check_table, named_frame
from gmplsd.metrics.report.entries import VERSION, ClassEntry, ConnectionEntry, ReportData
from gmplsd.metrics.report.serialising import NOT_WRITTEN, dump, load
from gmplsd.metrics.report.text import report_blocks
from gmplsd.topology.errors import InputError
from gmplsd.topology.names import counted

if TYPE_CHECKING:
    from pandas import DataFrame

    from gmplsd.topology.layout import Layout
    from gmplsd.topology.network import Network


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(ReportData):
    """Measured beside predicted, for each class and connection. docs/reports.md has the fields."""

    network: "Network | None" = field(default=None, compare=False, metadata=NOT_WRITTEN)
    """The network that `to_html` draws. A report that was read from JSON has none."""
    layout: "Layout | None" = field(default=None, compare=False, metadata=NOT_WRITTEN)
    """The lightpaths at the end, dynamic traffic included, whose spectrum it draws."""

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Read what `to_dict`, `run --json` or a daemon gave, in this release or an earlier one."""
        if not isinstance(document, Mapping) or not {"version", "sampling"} <= document.keys():
            raise InputError("this is not the report of a run or a prediction")
        if (version := document["version"]) != VERSION:
            raise InputError(f"the report has version {version!r}, and this gmplsd reads {VERSION}")
        try:
            return load(cls, document)
        except InputError as error:
            place = f"the report's {error.place}" if error.place else "the report"
            raise InputError(error.cause, place=place) from None

    def to_dict(self) -> dict[str, Any]:
        """The document of `run --json`."""
        return dump(self)

    def to_dataframe(self, table: Literal["connections", "classes"] = "connections") -> "DataFrame":
        """A row for each, by name, with columns such as `unavailability_measured`."""
        check_table(table, ("connections", "classes"))
        if table == "classes":
            return named_frame(ClassEntry, self.classes, "class")
        return named_frame(ConnectionEntry, self.connections, "connection")

    def to_html(self) -> str:
        """The page of `run --html`."""
        from gmplsd.metrics.report.page import render_page

        return render_page(self, self.network, self.layout)

    def __str__(self) -> str:
        from gmplsd.metrics.report.terminal import as_text

        return as_text(report_blocks(self))

    def __repr__(self) -> str:
        name = f" {self.scenario!r}" if self.scenario else ""
        work = counted(self.faults, "fault") if self.emulated else "predicted"
        size = counted(len(self.connections), "connection")
        return f"<Report{name}: {size}, {work}>"

    def _repr_html_(self) -> str:
        from gmplsd.metrics.report.notebook import as_html

        return as_html(report_blocks(self, notebook=True))
