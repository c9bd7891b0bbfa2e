"""The report as JSON data. docs/reports.md describes every field."""

from collections import Counter, defaultdict
from dataclasses import asdict

from gmplsd.metrics.measurement.counters import RECOVERY_BUCKETS, Counters
from gmplsd.metrics.measurement.intervals import Estimate
from gmplsd.metrics.measurement.measurements import Series
from gmplsd.metrics.measurement.verdicts import comparison_alpha, resolution, verdict
from gmplsd.metrics.prediction import Prediction
from gmplsd.metrics.report.promises import Promises
from gmplsd.metrics.report.reading import Json
from gmplsd.metrics.report.record import Record, Setting, class_estimator, connection_estimator
from gmplsd.topology.layout import Layout
from gmplsd.topology.provisioning.capacity import capacity
from gmplsd.topology.timing import SECOND

VERSION = 1


def build_report(
    setting: Setting, record: Record, wall_seconds: float = 0.0, connections: bool = True
) -> Json:
    """Set what was measured beside what was predicted.

    Without `connections`, their entries and `capacity` are left out.
    """
    judge = _Judge(setting, record)
    names = dict.fromkeys([*setting.services.classes, *record.measurements.classes])
    messages = record.messages.total()
    return {
        "version": VERSION,
        "scenario": setting.name,
        "seed": setting.seed,
        "emulated_seconds": record.emulated / SECOND,
        "wall_seconds": wall_seconds,
        "faults": record.faults,
        "messages": messages,
        "messages_per_fault": messages / record.faults if record.faults else None,
        "messages_by_type": dict(sorted(record.messages.items())),
        "misconnections": record.misconnections,
        "sampling": asdict(record.sampling),
        "capacity": capacity(setting.layout)._asdict() if connections else None,
        "refusals": _refusals(setting.layout),
        "classes": {name: judge.service_class(name) for name in names},
        "connections": judge.connections() if connections else {},
        "warnings": setting.warnings,
        "notes": [*record.notes, *setting.forecast.notes],
    }


class _Judge:
    """Makes the entries of classes and connections, with their verdicts."""

    def __init__(self, setting: Setting, record: Record) -> None:
        self.setting = setting
        self.record = record
        self.alpha = comparison_alpha(setting.forecast)
        self.promises = Promises(setting, record, self.alpha)

    def connections(self) -> Json:
        layout = self.setting.layout
        asked = (connection.id for connection in self.setting.services.connections)
        known = dict.fromkeys([*layout.placements, *layout.refused, *self.record.class_of])
        in_order = dict.fromkeys([*(name for name in asked if name in known), *known])
        return {name: self._connection(name) for name in in_order}

    def service_class(self, name: str) -> Json:
        counters = (self.record.measurements.classes.get(name) or Series.empty()).counters
        estimator = class_estimator(self.record, self.setting.scales, name)
        predictions = self.setting.forecast.classes.get(name, {})
        estimates = {
            "unavailability": estimator.unavailability(),
            "disruptions_per_year": estimator.disruptions_per_year(),
            "recovery_blocking": estimator.share("unserved", "requests"),
            "recovery_seconds": estimator.mean_seconds("recovering", "hits"),
        }
        if counters.outcomes["on_backup"] or "already_on_backup" in predictions:
            estimates["already_on_backup"] = estimator.share("on_backup", "requests")
        if counters.checking or "attempt_seconds" in predictions:
            estimates["attempt_seconds"] = estimator.mean_seconds("checking", "requests")
        if counters.offered or "setup_blocking" in predictions:
            estimates["setup_blocking"] = estimator.share("refused", "offered")
        return {
            **self._figures(estimates, predictions),
            **_admissions(self.setting.layout, name),
            "service_seconds": counters.service / SECOND,
            **_counts(counters),
            "outcomes": counters.outcomes,
            "setup_requests": counters.offered,
            "setup_refusals": counters.refused,
            "recovery_histogram": _histogram(counters),
            "promises": self.promises.of_class(name, estimates["unavailability"], counters),
        }

    def _connection(self, name: str) -> Json:
        setting, measurements = self.setting, self.record.measurements
        placement, refusal = setting.layout.placements.get(name), setting.layout.refused.get(name)
        fate = placement or refusal
        connection = fate.connection if fate else None
        series = measurements.connections.get(name) or Series.empty()
        estimator = connection_estimator(self.record, setting.scales, name)
        estimates = {
            "unavailability": estimator.unavailability(),
            "disruptions_per_year": estimator.disruptions_per_year(),
        }
        predictions = setting.forecast.connections.get(name, {})
        backups = placement.backups if placement else ()
        state = "refused" if refusal else "released"
        return {
            "class": connection.service.name if connection else self.record.class_of[name],
            "from": connection.source if connection else None,
            "to": connection.target if connection else None,
            "protection": connection.protection.value if connection else None,
            "group": connection.group if connection else None,
            "state": self.record.states.get(name, "working") if placement else state,
            "reason": refusal.reason if refusal and not placement else None,
            "working": list(placement.working.route) if placement else [],
            "wavelengths": list(placement.working.wavelengths) if placement else [],
            "backups": [list(backup.route) for backup in backups],
            "backup_wavelengths": [list(backup.wavelengths) for backup in backups],
            **_counts(series.counters),
            **self._figures(estimates, predictions),
            "promise": self.promises.standings.get(name),
            "causes": [
                {"risks": [risk._asdict() for risk in cause.risks], "share": cause.share}
                for cause in setting.forecast.causes.get(name, ())
            ],
            "culprits": [
                risk._asdict() | {"share": share}
                for risk, share in setting.forecast.culprits.get(name, {}).items()
            ],
        }

    def _figures(self, estimates: dict[str, Estimate], predictions: dict[str, Prediction]) -> Json:
        return {
            name: _figure(estimate, predictions.get(name), self.alpha)
            for name, estimate in estimates.items()
        }


def _figure(estimate: Estimate, prediction: Prediction | None, alpha: float) -> Json:
    low, high = estimate.interval() or (None, None)
    predicted, least, most, model = prediction or (None, None, None, None)
    return {
        "measured": estimate.value,
        "low": low,
        "high": high,
        "predicted": predicted,
        "predicted_low": least,
        "predicted_high": most,
        "model": model,
        "verdict": verdict(estimate, prediction, alpha),
        "resolution": resolution(estimate, prediction, alpha),
    }


def _refusals(layout: Layout) -> list[Json]:
    """Why connections were refused, the commonest reasons first, whichever ends each names."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for name, refusal in layout.refused.items():
        if name not in layout.placements:
            ends = f" {refusal.connection.source} and {refusal.connection.target}"
            alike[refusal.reason.replace(ends, " their ends", 1)].append(refusal.reason)
    commonest = sorted(alike.items(), key=lambda item: -len(item[1]))[:5]
    return [
        {"reason": general if len(set(reasons)) > 1 else reasons[0], "connections": len(reasons)}
        for general, reasons in commonest
    ]


def _admissions(layout: Layout, name: str) -> Json:
    placed = (placement.connection for placement in layout.placements.values())
    schemes = Counter(each.protection.value for each in placed if each.service.name == name)
    refused = (
        each.connection for key, each in layout.refused.items() if key not in layout.placements
    )
    return {
        "connections": schemes.total(),
        "refused": sum(each.service.name == name for each in refused),
        "protection": dict(schemes.most_common()),
    }


def _counts(counters: Counters) -> Json:
    return {
        "down_seconds": counters.down / SECOND,
        "hits": counters.hits,
        "disruptions": counters.disruptions,
        "preempted": counters.preempted,
        "reversions": counters.reversions,
        "late": counters.late,
        "worst_recovery_seconds": counters.worst_recovery / SECOND or None,
    }


def _histogram(counters: Counters) -> list[Json]:
    bounds = [*(bound / SECOND for bound in RECOVERY_BUCKETS), None]
    return [
        {"up_to_seconds": bound, "hits": hits}
        for bound, hits in zip(bounds, counters.histogram, strict=True)
    ]
