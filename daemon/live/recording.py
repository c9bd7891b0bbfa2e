"""The record of a live experiment, for a report on its classes alone."""

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.reporting import record_of
from gmplsd.metrics.measurement.measurements import Measurements, Series
from gmplsd.metrics.report.promises import NO_BATCHES, finding_by_totals, promises_made
from gmplsd.metrics.report.record import RunRecord, Setting


def record_of_classes(emulation: Emulation, setting: Setting, by_hand: bool) -> RunRecord:
    """The classes, and as little of each connection as its promise takes.

    It shares counters with the meter, so it holds only until the clock moves.
    """
    meter, now = emulation.meter, emulation.now
    meter.catch_up(now)
    totals: dict[str, Series] = {}
    in_doubt = []
    for name, _, promised in promises_made(setting, meter.class_of):
        if account := meter.connections.get(name):
            account.accrue(now)
            totals[name] = Series(account.counters, NO_BATCHES)
            if not finding_by_totals(setting, name, promised, account.counters, by_hand):
                in_doubt.append(name)
    measurements = Measurements.of(meter, now, only=in_doubt)
    measurements.connections = totals | measurements.connections
    return record_of(emulation, measurements, states=False)
