"""Questions about a report that is still JSON data."""

from gmplsd.metrics.report import formatting
from gmplsd.metrics.report.formatting import number
from gmplsd.metrics.report.serialising import Json, load

__all__ = ["Json", "compared", "failures", "number"]


def failures(report: Json) -> list[str]:
    """`Report.failures`."""
    from gmplsd.metrics.report.result import Report

    return Report.from_dict(report).failures()


def compared(name: str, figure: Json) -> tuple[str, str, str]:
    """`formatting.compared`."""
    from gmplsd.metrics.report.entries import Comparison

    return formatting.compared(name, load(Comparison, figure))
