"""The record of a live experiment, for a report on its classes alone."""

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.records import record_of
from gmplsd.metrics.measurement.measurements import Measurements
from gmplsd.metrics.measurement.standings import PromiseTerms, allowance, proven_standing
from gmplsd.metrics.report.record import RunRecord, Setting


class ClassRecorder:
    """A maker of run records for the classes alone, as a scrape needs. It serves one setting.

    Reading a connection's batches and making its interval is slow, so it does that only where the
    totals leave a promise in doubt.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        scales, predictions = setting.scales, setting.forecast.connections
        self._terms = {
            name: PromiseTerms(
                allowance(promised),
                proven_standing(promised, predictions.get(name, {}).get("unavailability")),
                scales.outage_of(name) if scales.memory else None,
            )
            for name, placement in setting.layout.placements.items()
            if (promised := placement.connection.service.availability) is not None
        }

    def record(self, emulation: Emulation, by_hand: bool) -> RunRecord:
        """The classes now, and as little of each connection as its promise takes."""
        meter, now = emulation.meter, emulation.now
        classes = self.setting.services.classes
        promising = {name for name, service in classes.items() if service.availability is not None}
        judged, in_doubt = {}, []
        meter.catch_up(now)
        for name, account in meter.connections.items():
            account.accrue(now)
            down, service = account.counters.down, account.counters.service
            # One that has never been lit is always read, since the report has a note on it.
            if service and meter.class_of[name] not in promising:
                continue
            terms = self._terms.get(name)
            if terms and service and (finding := terms.judge(down, service, by_hand)):
                judged[name] = finding, down / service
            else:
                in_doubt.append(name)
        record = record_of(emulation, Measurements.of(meter, now, only=in_doubt), states=False)
        record.judged, record.by_hand = judged, by_hand
        return record
