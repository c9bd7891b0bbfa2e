"""Reports on an emulation as it stands, and on a scenario that has not run."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.measurement.measurements import Measurements
from gmplsd.metrics.measurement.scales import Scales
from gmplsd.metrics.prediction import Forecast
from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.record import RunRecord, SamplingState, Setting
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.layout import Layout
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from gmplsd.daemon.emulation import Emulation


def report_on(
    emulation: "Emulation", forecast: Forecast, wall_seconds: float = 0.0, connections: bool = True
) -> Json:
    """The report so far, as JSON data. It is quicker without its `connections`."""
    setting = setting_of(emulation.scenario, static_layout(emulation), forecast)
    record = record_so_far(emulation, connections)
    return assemble_report(setting, record, wall_seconds, connections).to_dict()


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


def record_so_far(emulation: "Emulation", connections: bool = True) -> RunRecord:
    """The record of a plain run. Without `connections`, it has those that promises need."""
    meter, classes = emulation.meter, emulation.scenario.services.classes
    promising = {name for name, service in classes.items() if service.availability is not None}
    promised = [name for name, service in meter.class_of.items() if service in promising]
    measurements = Measurements.of(meter, emulation.now, None if connections else promised)
    return record_of(emulation, measurements, states=connections)


def record_of(emulation: "Emulation", measurements: Measurements, states: bool = True) -> RunRecord:
    """What has happened in an emulation, with the `states` of the connections measured."""
    # A run that was halted during its set-up has connections that the meter has yet to meet.
    names = (*measurements.connections, *static_layout(emulation).placements) if states else ()
    return RunRecord(
        measurements,
        emulation.now,
        emulation.faults.injected,
        emulation.plant.misconnections,
        Counter({kind.name: count for kind, count in emulation.channel.sent.items()}),
        {name: emulation.state_of(name) for name in names},
        dict(emulation.meter.class_of),
        queues=emulation.queues.records(),
        spectrum=emulation.gauge.samples,
        passing=emulation.passing() if states else {},
    )


def static_layout(emulation: "Emulation") -> Layout:
    """The layout now, without the dynamic traffic that is passing through it."""
    layout, serving = emulation.layout, emulation.management.placements
    placements = {
        name: placement
        for name, placement in layout.placements.items()
        if name in emulation.meter.class_of or name not in serving
    }
    return replace(layout, placements=placements)
