"""Each class's promises, judged connection by connection."""

from collections import defaultdict
from typing import NamedTuple

from gmplsd.metrics.judgements import Standing
from gmplsd.metrics.measurement.counters import Counters
from gmplsd.metrics.measurement.intervals import Estimate
from gmplsd.metrics.measurement.standings import (
    Finding,
    allowance,
    judge_availability,
    judge_recovery,
    worst,
)
from gmplsd.metrics.prediction import Prediction
from gmplsd.metrics.report.entries import (
    AvailabilityPromise,
    Promises,
    RecoveryPromise,
    Satisfaction,
)
from gmplsd.metrics.report.record import RunRecord, Setting, connection_estimator
from gmplsd.topology.services import ServiceClass
from gmplsd.topology.timing import SECOND


class _Member(NamedTuple):
    """A connection that is promised an availability. One that was refused has no figures."""

    finding: Finding
    measured: float | None = None
    prediction: Prediction | None = None
    refused: bool = False


class Standings:
    """The standing of every promise in one report."""

    def __init__(self, setting: Setting, record: RunRecord, alpha: float) -> None:
        self._setting, self._record, self._alpha = setting, record, alpha
        self._ran = record.sampling.method != "none"
        self._members: defaultdict[str, list[_Member]] = defaultdict(list)
        self.of_connections: dict[str, Standing] = {}
        """By connection, the standing of its availability."""
        self.unavailabilities: dict[str, Estimate] = {}
        """By connection, the estimate that it was judged by, which is costly to make again."""
        layout = setting.layout
        admissions = layout.refused | layout.placements
        services = {name: setting.services.classes.get(c) for name, c in record.class_of.items()}
        services |= {name: each.connection.service for name, each in admissions.items()}
        for name, service in services.items():
            if service is None or service.availability is None:
                continue
            member = self._judge(name, service.availability)
            # One that has been released can still have been failed, but it decides nothing else.
            if name in admissions or member.finding.standing == "missed":
                self._members[service.name].append(member)
                self.of_connections[name] = member.finding.standing

    def of_class(self, name: str, unavailability: Estimate, counters: Counters) -> Promises:
        """A class's promises."""
        service = self._setting.services.classes.get(name, ServiceClass(name))
        share, limit = service.availability, service.recovery_limit
        return Promises(
            None if share is None else self._availability(name, share, unavailability, counters),
            None if limit is None else self._recovery(name, limit, counters),
        )

    def _judge(self, name: str, promised: float) -> _Member:
        setting, record = self._setting, self._record
        if name in setting.layout.refused and name not in setting.layout.placements:
            return _Member(Finding("missed"), refused=True)
        prediction = setting.forecast.connections.get(name, {}).get("unavailability")
        measured: float | None
        if judged := record.judged.get(name):
            finding, measured = judged
        else:
            estimate = connection_estimator(record, setting.scales, name).unavailability()
            self.unavailabilities[name], measured = estimate, estimate.value
            finding = judge_availability(
                promised, estimate, prediction, self._alpha, record.by_hand
            )
        if measured is None and finding.standing == "kept" and record.emulated:
            finding = Finding("undecided")  # A model is of a connection that has been lit.
        return _Member(finding, measured, prediction)

    def _availability(
        self, name: str, promised: float, mean: Estimate, counters: Counters
    ) -> AvailabilityPromise:
        members = self._members[name]
        findings = [member.finding for member in members]
        missed_by = sum(finding.standing == "missed" for finding in findings)
        if counters.offered or not members:  # Dynamic traffic has only its class's figure.
            prediction = self._setting.forecast.classes.get(name, {}).get("unavailability")
            by_hand = self._record.by_hand
            findings.append(judge_availability(promised, mean, prediction, self._alpha, by_hand))
        finding = worst(findings)
        tested = bool(counters.down) or any(member.finding.measured for member in members)
        return AvailabilityPromise(
            promised=promised,
            standing=finding.standing,
            basis=finding.basis(self._ran),
            missed_by=missed_by,
            satisfaction=_satisfaction(members, allowance(promised), tested),
        )

    def _recovery(self, name: str, limit: int, counters: Counters) -> RecoveryPromise:
        forecast, placements = self._setting.forecast, self._setting.layout.placements
        late = sum(
            placements[each].connection.service.name == name
            for each in forecast.late
            if each in placements
        )
        late = max(late, forecast.late_after_cut.get(name, 0))
        mean = forecast.classes.get(name, {}).get("recovery_seconds")
        foreseen = bool(late or (mean and mean.bounds[0] > limit / SECOND))
        finding = judge_recovery(counters, foreseen, doubted=name in forecast.late_after_cut)
        return RecoveryPromise(
            promised=limit / SECOND,
            standing=finding.standing,
            basis=finding.basis(self._ran),
            missed_by=counters.late or counters.outcomes["exhausted"],
            predicted_late=late,
        )


def _satisfaction(members: list[_Member], allowed: float, tested: bool) -> Satisfaction:
    """The share of a class's requests that meet its availability (Fawaz and others' ASR).

    A refused request is not satisfied, so refusing the hard ones cannot raise the rate.
    """

    def share(met: list[bool | None]) -> float | None:
        return None if not members or None in met else met.count(True) / len(members)

    served = [member for member in members if not member.refused]
    measured = [None if each.measured is None else each.measured <= allowed for each in served]
    standings = [member.finding.standing for member in members]
    decided = any(standing != "undecided" for standing in standings)
    return Satisfaction(
        measured=share(measured) if tested else None,
        predicted=share([_is_predicted_within(each.prediction, allowed) for each in served]),
        low=share([standing == "kept" for standing in standings]) if decided else None,
        high=share([standing != "missed" for standing in standings]) if decided else None,
    )


def _is_predicted_within(prediction: Prediction | None, allowed: float) -> bool | None:
    """None where the model has no value, and its bounds leave the question open."""
    if prediction is None:
        return None
    least, most = prediction.bounds
    return None if prediction.value is None and least <= allowed < most else most <= allowed
