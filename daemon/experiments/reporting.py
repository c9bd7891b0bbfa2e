"""A report's predicted side, which takes no emulation."""

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.scales import Scales
from gmplsd.metrics.prediction import Forecast
from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.record import RunRecord, SamplingState, Setting
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.layout import Layout
from gmplsd.topology.progress import phase


def predict(scenario: Scenario) -> Json:
    """The document of `gmplsd predict --json`."""
    return predicted_report(scenario).to_dict()


def predicted_report(scenario: Scenario) -> Report:
    """The report's predicted side alone. Nothing is emulated."""
    layout = provision(scenario).layout
    setting = setting_of(scenario, layout, forecast(scenario, layout))
    with phase("Reporting"):
        return assemble_report(setting, RunRecord(sampling=SamplingState("none", pieces=0)))


def setting_of(scenario: Scenario, layout: Layout, forecast: Forecast) -> Setting:
    """What a report needs to know of a provisioned scenario."""
    network, services = scenario.network, scenario.services
    scales = Scales.of(network, services, layout, scenario.attempts)
    warnings = list(dict.fromkeys([*network.warnings, *layout.warnings]))
    return Setting(
        scenario.name,
        scenario.seed,
        services,
        layout,
        scales,
        forecast,
        warnings,
        network,
        scenario.equipment.has_queues,
    )
