"""The report as JSON data, for the daemon's answers."""

from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.record import Record, Setting
from gmplsd.metrics.report.serialising import Json


def build_report(
    setting: Setting, record: Record, wall_seconds: float = 0.0, connections: bool = True
) -> Json:
    """`assemble_report`, written out."""
    return assemble_report(setting, record, wall_seconds, connections).to_dict()
