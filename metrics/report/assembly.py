"""The making of a report: what was measured is set beside what was predicted, and judged."""

from collections import Counter, defaultdict
from dataclasses import asdict, replace
from typing import TypedDict

from gmplsd.metrics.measurement.counters import RECOVERY_BUCKETS, Counters
from gmplsd.metrics.measurement.intervals import Estimate
from gmplsd.metrics.measurement.measurements import Series
from gmplsd.metrics.measurement.verdicts import comparison_alpha, resolution, verdict
from gmplsd.metrics.prediction import Prediction
from gmplsd.metrics.report.entries import (
    Bucket,
    ClassEntry,
    ConnectionEntry,
    Culprit,
    Figure,
    Outcomes,
    Refusal,
    Sampling,
    State,
)
from gmplsd.metrics.report.formatting import duration
from gmplsd.metrics.report.promises import Standings
from gmplsd.metrics.report.queues import assumptions, node_entries
from gmplsd.metrics.report.record import (
    RunRecord,
    Setting,
    class_estimates,
    connection_estimator,
    request_estimate,
)
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.spectrum import capacity_entry, spectrum_entry, transmission
from gmplsd.topology.layout import Layout
from gmplsd.topology.modulation import rate_name
from gmplsd.topology.services import Services
from gmplsd.topology.timing import SECOND

_BUCKET_BOUNDS = (*(bound / SECOND for bound in RECOVERY_BUCKETS), None)
_MOST_REASONS = 5


def assemble_report(
    setting: Setting, record: RunRecord, wall_seconds: float = 0.0, connections: bool = True
) -> Report:
    """The report on a record. Without `connections`, it has no `capacity` or `cuts` either."""
    builder = _EntryBuilder(setting, record)
    names = dict.fromkeys([*setting.services.classes, *record.measurements.classes])
    messages, network, layout = record.messages.total(), setting.network, setting.layout
    spectrum = None
    if network and (connections or record.spectrum.count):
        spectrum = spectrum_entry(network, layout, record.spectrum)
    return Report(
        scenario=setting.name,
        seed=setting.seed,
        emulated_seconds=record.emulated / SECOND,
        wall_seconds=wall_seconds,
        faults=record.faults,
        messages=messages,
        messages_per_fault=messages / record.faults if record.faults else None,
        messages_by_type=dict(sorted(record.messages.items())),
        misconnections=record.misconnections,
        sampling=Sampling(**asdict(record.sampling)),
        capacity=capacity_entry(network, layout) if connections else None,
        spectrum=spectrum,
        refusals=_refusals(setting.layout),
        classes={name: builder.service_class(name) for name in names},
        connections=builder.connections() if connections else {},
        nodes=node_entries(record.queues),
        cuts=tuple(setting.forecast.cuts) if connections else (),
        warnings=tuple(setting.warnings),
        notes=(
            *record.notes,
            *_never_lit(setting.layout, record),
            *_warming_up(setting.services, record),
            *setting.forecast.notes,
            *assumptions(setting.services, setting.has_queues),
        ),
        network=network,
        layout=replace(layout, placements=layout.placements | record.passing),
    )


class _EntryBuilder:
    """The maker of one report's entries for classes and connections, with their verdicts."""

    def __init__(self, setting: Setting, record: RunRecord) -> None:
        self._setting = setting
        self._record = record
        self._alpha = comparison_alpha(setting.forecast)
        self._mixed_rates = setting.services.mixed_rates()
        self._standings = Standings(setting, record, self._alpha)

    def connections(self) -> dict[str, ConnectionEntry]:
        layout = self._setting.layout
        asked = (connection.id for connection in self._setting.services.connections)
        known = dict.fromkeys([*layout.placements, *layout.refused, *self._record.class_of])
        in_order = dict.fromkeys([*(name for name in asked if name in known), *known])
        return {name: self._connection(name) for name in in_order}

    def service_class(self, name: str) -> ClassEntry:
        counters = (self._record.measurements.classes.get(name) or Series.empty()).counters
        predictions = self._setting.forecast.classes.get(name, {})
        estimates = class_estimates(self._setting, self._record, name)
        schemes, refused = _admissions(self._setting.layout, name)
        buckets = zip(_BUCKET_BOUNDS, counters.histogram, strict=True)
        return ClassEntry(
            **{key: self._figure(each, predictions.get(key)) for key, each in estimates.items()},
            blocking_by_rate=self._by_rate(name) or None,
            connections=schemes.total(),
            refused=refused,
            protection=dict(schemes.most_common()),
            service_seconds=counters.service / SECOND,
            **_counts(counters),
            outcomes=Outcomes(**counters.outcomes),
            setup_requests=counters.offered,
            setup_refusals=counters.refused,
            crankbacks=counters.crankbacks,
            recovery_histogram=tuple(Bucket(*each) for each in buckets),
            recovery_percentiles=counters.percentiles(),
            single_cuts=self._setting.forecast.single_cuts.get(name),
            promises=self._standings.of_class(name, estimates["unavailability"], counters),
        )

    def _by_rate(self, name: str) -> dict[str, Figure]:
        scales, predictions = self._setting.scales, self._setting.forecast.rates.get(name, {})
        return {
            rate: self._figure(
                request_estimate(self._record, scales, name, rate), predictions.get(rate)
            )
            for rate in map(rate_name, self._mixed_rates.get(name, ()))
        }

    def _connection(self, name: str) -> ConnectionEntry:
        setting, record, forecast = self._setting, self._record, self._setting.forecast
        placement, refusal = setting.layout.placements.get(name), setting.layout.refused.get(name)
        admission = placement or refusal
        connection = admission.connection if admission else None
        series = record.measurements.connections.get(name) or Series.empty()
        estimator = connection_estimator(record, setting.scales, name)
        unavailability = self._standings.unavailabilities.get(name) or estimator.unavailability()
        predictions = forecast.connections.get(name, {})
        backups = placement.backups if placement else ()
        culprits = forecast.culprits.get(name, {})
        unplaced: State = "refused" if refusal else "released"
        return ConnectionEntry(
            service_class=connection.service.name if connection else record.class_of[name],
            source=connection.source if connection else None,
            target=connection.target if connection else None,
            protection=connection.protection.value if connection else None,
            group=connection.group if connection else None,
            state=record.states.get(name, "working") if placement else unplaced,
            reason=refusal.reason if refusal and not placement else None,
            working=placement.working.route if placement else (),
            wavelengths=placement.working.wavelengths if placement else (),
            backups=tuple([backup.route for backup in backups]),
            backup_wavelengths=tuple([backup.wavelengths for backup in backups]),
            **transmission(setting.network, placement),
            **_counts(series.counters),
            unavailability=self._figure(unavailability, predictions.get("unavailability")),
            disruptions_per_year=self._figure(
                estimator.disruptions_per_year(), predictions.get("disruptions_per_year")
            ),
            promise=self._standings.of_connections.get(name),
            causes=tuple(forecast.causes.get(name, ())),
            culprits=tuple([Culprit(*risk, share) for risk, share in culprits.items()]),
        )

    def _figure(self, estimate: Estimate, prediction: Prediction | None) -> Figure:
        low, high = estimate.interval() or (None, None)
        predicted, least, most, model = prediction or (None, None, None, None)
        return Figure(
            measured=estimate.value,
            low=low,
            high=high,
            predicted=predicted,
            predicted_low=least,
            predicted_high=most,
            model=model,
            verdict=verdict(estimate, prediction, self._alpha),
            resolution=resolution(estimate, prediction, self._alpha),
        )


def _never_lit(layout: Layout, record: RunRecord) -> list[str]:
    """A note on the connections that have been placed, and have had no light."""
    series, placed = record.measurements.connections, layout.placements
    names = [name for name in series if name in placed and not series[name].counters.service]
    if not (names and record.emulated):
        return []
    others = f" and {len(names) - 1} more" if names[1:] else ""
    return [f"No light has reached {names[0]}{others} yet. Figures count from the first light."]


def _warming_up(services: Services, record: RunRecord) -> list[str]:
    """A note on the requests that are left out."""
    if not (services.warm_up and record.emulated):
        return []
    each = " of each piece" if record.sampling.pieces > 1 else ""
    warm_up = duration(services.warm_up / SECOND)
    return [f"Requests that came in the warm-up, the first {warm_up}{each}, are not counted."]


def _refusals(layout: Layout) -> tuple[Refusal, ...]:
    """Why connections were refused, the commonest reasons first, whichever ends each names."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for name, refusal in layout.refused.items():
        if name not in layout.placements:
            ends = f" {refusal.connection.source} and {refusal.connection.target}"
            alike[refusal.reason.replace(ends, " their ends", 1)].append(refusal.reason)
    commonest = sorted(alike.items(), key=lambda item: -len(item[1]))[:_MOST_REASONS]
    return tuple(
        Refusal(general if len(set(reasons)) > 1 else reasons[0], len(reasons))
        for general, reasons in commonest
    )


def _admissions(layout: Layout, name: str) -> tuple[Counter[str], int]:
    """A class's connections: those placed, counted by scheme, and how many were refused."""
    placed = (placement.connection for placement in layout.placements.values())
    schemes = Counter(each.protection.value for each in placed if each.service.name == name)
    refused = (
        each.connection for key, each in layout.refused.items() if key not in layout.placements
    )
    return schemes, sum(each.service.name == name for each in refused)


class _Counts(TypedDict):
    """The fields that both kinds of entry take from their counters."""

    down_seconds: float
    hits: int
    disruptions: int
    preempted: int
    reversions: int
    late: int
    worst_recovery_seconds: float | None


def _counts(counters: Counters) -> _Counts:
    return {
        "down_seconds": counters.down / SECOND,
        "hits": counters.hits,
        "disruptions": counters.disruptions,
        "preempted": counters.preempted,
        "reversions": counters.reversions,
        "late": counters.late,
        "worst_recovery_seconds": counters.worst_recovery / SECOND or None,
    }
