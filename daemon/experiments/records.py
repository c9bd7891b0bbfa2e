"""The record of an emulation as it stands: all that a report needs of it."""

from collections import Counter
from dataclasses import replace

from gmplsd.daemon.emulation import Emulation
from gmplsd.metrics.measurement.measurements import Measurements
from gmplsd.metrics.report.record import RunRecord
from gmplsd.topology.layout import Layout


def record_so_far(emulation: Emulation) -> RunRecord:
    """The record of a plain run."""
    return record_of(emulation, Measurements.of(emulation.meter, emulation.now))


def record_of(emulation: Emulation, measurements: Measurements, states: bool = True) -> RunRecord:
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


def static_layout(emulation: Emulation) -> Layout:
    """The layout now, without the dynamic traffic that is passing through it."""
    layout, serving = emulation.layout, emulation.management.placements
    placements = {
        name: placement
        for name, placement in layout.placements.items()
        if name in emulation.meter.class_of or name not in serving
    }
    return replace(layout, placements=placements)
