"""Reports on an emulation that a test drives itself."""

from gmplsd.daemon.experiments.records import record_so_far, static_layout
from gmplsd.daemon.experiments.reporting import setting_of
from gmplsd.daemon.live.recording import ClassRecorder
from gmplsd.metrics.report.assembly import assemble_report


def report_on(emulation, forecast, connections=True):
    """The report so far, as JSON data. Without `connections`, it is made as for a scrape."""
    setting = setting_of(emulation.scenario, static_layout(emulation), forecast)
    if connections:
        record = record_so_far(emulation)
    else:
        record = ClassRecorder(setting).record(emulation, by_hand=False)
    return assemble_report(setting, record, 0.0, connections).to_dict()
