"""The report as JSON data. docs/reports.md describes every field."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field

from gmplsd.metrics.measurement.counters import RECOVERY_BUCKETS, Counters
from gmplsd.metrics.measurement.intervals import Estimate, Estimator
from gmplsd.metrics.measurement.measurements import Series
from gmplsd.metrics.measurement.scales import Scales
from gmplsd.metrics.measurement.verdicts import (
    Standing,
    allowance,
    comparison_alpha,
    standing,
    verdict,
)
from gmplsd.metrics.prediction import Forecast, Prediction
from gmplsd.metrics.report.reading import Json
from gmplsd.metrics.report.record import Record
from gmplsd.topology.layout import Layout
from gmplsd.topology.provisioning.capacity import capacity
from gmplsd.topology.services import Services
from gmplsd.topology.timing import SECOND

VERSION = 1


@dataclass(frozen=True, slots=True)
class Setting:
    """What a report says that no run changes."""

    name: str
    seed: int
    services: Services
    layout: Layout
    scales: Scales
    forecast: Forecast
    warnings: list[str] = field(default_factory=list)


def build_report(
    setting: Setting, record: Record, wall_seconds: float = 0.0, connections: bool = True
) -> Json:
    """Set what was measured beside what was predicted.

    Without `connections`, all that needs each connection's figures is left out, or null.
    """
    judge = _Judge(setting, record)
    entries = judge.connections() if connections else {}
    members = defaultdict(list)
    for entry in entries.values():
        members[entry["class"]].append(entry)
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
        "classes": {
            name: judge.service_class(name, members[name] if connections else None)
            for name in names
        },
        "connections": entries,
        "warnings": setting.warnings,
        "notes": [*record.notes, *setting.forecast.notes],
    }


def class_estimator(record: Record, scales: Scales, name: str) -> tuple[Estimator, int]:
    """A class's estimator, and how many of its connections are in service on average."""
    series = record.measurements.classes.get(name) or Series.empty()
    outage = scales.class_outages.get(name, scales.memory)
    members = (member for member, service in record.class_of.items() if service == name)
    if any(member not in scales.connection_outages for member in members):
        outage = scales.memory  # It came or went, and may have waited for any repair.
    crowd = max(1, round(series.counters.service / max(1, record.emulated)))
    return Estimator(series, record.measurements.batch_width, scales.memory, outage), crowd


class _Judge:
    """Makes the entries of classes and connections, with their verdicts."""

    def __init__(self, setting: Setting, record: Record) -> None:
        self.setting = setting
        self.record = record
        self.alpha = comparison_alpha(setting.forecast)

    def connections(self) -> Json:
        layout = self.setting.layout
        asked = (connection.id for connection in self.setting.services.connections)
        known = dict.fromkeys([*layout.placements, *layout.refused, *self.record.class_of])
        in_order = dict.fromkeys([*(name for name in asked if name in known), *known])
        return {name: self._connection(name) for name in in_order}

    def service_class(self, name: str, members: list[Json] | None) -> Json:
        counters = (self.record.measurements.classes.get(name) or Series.empty()).counters
        estimator, crowd = class_estimator(self.record, self.setting.scales, name)
        predictions = self.setting.forecast.classes.get(name, {})
        estimates = {
            "unavailability": estimator.unavailability(crowd),
            "disruptions_per_year": estimator.disruptions_per_year(crowd),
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
            "promises": self._promises(name, estimates["unavailability"], counters, members),
        }

    def _connection(self, name: str) -> Json:
        setting, measurements = self.setting, self.record.measurements
        placement, refusal = setting.layout.placements.get(name), setting.layout.refused.get(name)
        fate = placement or refusal
        connection = fate.connection if fate else None
        series = measurements.connections.get(name) or Series.empty()
        outage = setting.scales.connection_outages.get(name, setting.scales.memory)
        estimator = Estimator(series, measurements.batch_width, setting.scales.memory, outage)
        estimates = {
            "unavailability": estimator.unavailability(),
            "disruptions_per_year": estimator.disruptions_per_year(),
        }
        predictions = setting.forecast.connections.get(name, {})
        promised = placement.connection.service.availability if placement else None
        evidence = estimates["unavailability"], predictions.get("unavailability"), self.alpha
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
            "backups": [list(backup.route) for backup in placement.backups] if placement else [],
            **_counts(series.counters),
            **self._figures(estimates, predictions),
            "promise": None if promised is None else standing(promised, *evidence),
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

    def _promises(
        self, name: str, unavailability: Estimate, counters: Counters, members: list[Json] | None
    ) -> Json:
        service = self.setting.services.classes.get(name)
        predictions = self.setting.forecast.classes.get(name, {})
        promises: Json = {}
        if service and service.availability is not None:
            prediction = predictions.get("unavailability")
            whole = standing(service.availability, unavailability, prediction, self.alpha)
            standings = [entry["promise"] for entry in members or () if entry["promise"]]
            if members is None:  # A mean that keeps the promise may hide a member that does not.
                standings = ["undecided"]
            by_mean = not members or not standings or counters.offered
            promises["availability"] = {
                "promised": service.availability,
                "standing": _worst([*standings, whole] if by_mean else standings),
                "missed_by": None if members is None else standings.count("missed"),
                "satisfaction": _satisfaction(members or [], allowance(service.availability)),
            }
        if service and service.recovery_limit is not None:
            broken = counters.late + counters.outcomes["exhausted"]
            limit, mean = service.recovery_limit / SECOND, predictions.get("recovery_seconds")
            missed = broken or (mean and (mean.low or 0) > limit)
            promises["recovery_limit"] = {
                "promised": limit,
                "standing": "missed" if missed else "kept" if counters.hits else "undecided",
                "missed_by": broken,
            }
        return promises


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
    }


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


def _worst(standings: Iterable[Standing]) -> Standing:
    return min(standings, key=("missed", "undecided", "kept").index)


def _satisfaction(members: list[Json], allowed: float) -> Json:
    """The share of a class's requests that meet its availability (Fawaz and others' ASR).

    A refused request is not satisfied, so refusing the hard ones cannot raise the rate.
    """
    asked = [entry for entry in members if entry["state"] != "released"]
    accepted = [entry["unavailability"] for entry in asked if entry["state"] != "refused"]

    def rate(key: str) -> float | None:
        values = [figure[key] for figure in accepted]
        if not asked or None in values:
            return None
        return sum(1 for value in values if value <= allowed) / len(asked)

    return {"measured": rate("measured"), "predicted": rate("predicted_high")}
