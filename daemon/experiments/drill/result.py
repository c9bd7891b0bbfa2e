"""`DrillResult`, what a drill found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from gmplsd.daemon.experiments.drill.entries import (
    DrillData,
    DrilledCase,
    DrilledClass,
    DrilledConnection,
)
from gmplsd.daemon.experiments.drill.text import drill_blocks
from gmplsd.metrics.report.dataframes import check_table, frame, named_frame
from gmplsd.metrics.report.formats import parse_formats
from gmplsd.metrics.report.serialising import dump
from gmplsd.topology.names import counted

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class DrillResult(DrillData):
    """Who stayed lit in each case of a drill, and which promises were missed."""

    def failures(self) -> list[str]:
        """What `--strict` fails for: missed promises and misconnections."""
        found = [
            f"{miss.connection} missed its {miss.promise.replace('_', ' ')}: {miss.cause}"
            for miss in self.missed
        ]
        if self.misconnections:
            found.append(counted(self.misconnections, "misconnection"))
        return found

    def to_dict(self) -> dict[str, Any]:
        """The document of `drill --json`."""
        return dump(self)

    def to_dataframe(
        self, table: Literal["cases", "connections", "classes"] = "cases"
    ) -> "DataFrame":
        """A row for each, by name. A case is named as `link:a then link:b`, and counts its down."""
        check_table(table, ("cases", "connections", "classes"))
        if table == "classes":
            return named_frame(DrilledClass, self.classes, "class")
        if table == "connections":
            return named_frame(DrilledConnection, self.connections, "connection")
        first: dict[str, list[object]] = {
            "cut": [" then ".join(case.cut) for case in self.cases],
            "depth": [len(case.cut) for case in self.cases],
            "down": [len(case.down) for case in self.cases],
            "disrupted": [len(case.disrupted) for case in self.cases],
        }
        return frame(DrilledCase, self.cases, first).set_index("cut")

    def to_image(self, kind: Literal["png", "svg", "pdf"] = "png") -> bytes:
        """The plot of `drill --plot`: each single cut's recovery times, and its bottleneck."""
        from gmplsd.daemon.experiments.drill.plot import recovery_plot

        return recovery_plot(self, parse_formats([kind])[0])

    def __str__(self) -> str:
        from gmplsd.metrics.report.terminal import as_text

        return as_text(drill_blocks(self))

    def __repr__(self) -> str:
        missed = counted(len(self.missed), "missed promise")
        return f"<DrillResult: {counted(len(self.cases), 'case')}, {missed}>"

    def _repr_html_(self) -> str:
        from gmplsd.metrics.report.notebook import as_html

        return as_html(drill_blocks(self, notebook=True))
