"""All that a report is made from: the setting, which no run changes, and the record of a run."""

from collections import Counter
from dataclasses import dataclass, field

from gmplsd.metrics.measurement.intervals import Estimate, Estimator
from gmplsd.metrics.measurement.measurements import Measurements, Series
from gmplsd.metrics.measurement.queues import QueueRecords, merged
from gmplsd.metrics.measurement.scales import Scales
from gmplsd.metrics.measurement.spectrum import SpectrumSamples
from gmplsd.metrics.measurement.standings import Finding
from gmplsd.metrics.prediction import Forecast
from gmplsd.metrics.report.entries import Method, State, Stop
from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.network import Network
from gmplsd.topology.services import Services


@dataclass(frozen=True, slots=True)
class Setting:
    """The context of a report: the scenario, its layout and its forecast, which no run changes."""

    name: str
    seed: int
    services: Services
    layout: Layout
    scales: Scales
    forecast: Forecast
    warnings: list[str] = field(default_factory=list)
    network: Network | None = None
    has_queues: bool = False


@dataclass(slots=True)
class SamplingState:
    """The report's `sampling`, while a run still adds to it."""

    method: Method = "plain"
    stopped: Stop | None = None
    target_precision: float | None = None
    precision: float | None = None
    pieces: int = 1
    cycles: int | None = None


@dataclass(slots=True)
class RunRecord:
    """The counts and measurements of a run, or of several independent replications of one."""

    measurements: Measurements = field(default_factory=Measurements)
    emulated: int = 0
    faults: int = 0
    misconnections: int = 0
    messages: Counter[str] = field(default_factory=Counter)
    states: dict[str, State] = field(default_factory=dict)
    class_of: dict[str, str] = field(default_factory=dict)
    sampling: SamplingState = field(default_factory=SamplingState)
    notes: list[str] = field(default_factory=list)
    tried: set[int] = field(default_factory=set)
    """Under failure biasing, the sampler's numbers of the risks that it has had down."""
    by_hand: bool = False
    """Whether an operator has changed the network, which no prediction knows."""
    queues: QueueRecords = field(default_factory=dict)
    spectrum: SpectrumSamples = field(default_factory=SpectrumSamples)
    passing: dict[str, Placement] = field(default_factory=dict)
    """The dynamic traffic that is in service at its end."""
    judged: dict[str, tuple[Finding, float]] = field(default_factory=dict)
    """The connections whose totals settle their promise, each with the finding and its
    unavailability. A record for the classes alone needs no Series of them."""

    def merge(self, other: "RunRecord") -> None:
        """Add one more replication. The states are those at its end."""
        self.measurements.merge(other.measurements)
        self.emulated += other.emulated
        self.faults += other.faults
        self.misconnections += other.misconnections
        self.messages += other.messages
        self.tried |= other.tried
        self.queues = merged(self.queues, other.queues)
        self.spectrum += other.spectrum
        self.states, self.passing = other.states, other.passing
        self.class_of = other.class_of
        self.sampling.pieces += other.sampling.pieces
        if other.sampling.cycles is not None:
            self.sampling.cycles = (self.sampling.cycles or 0) + other.sampling.cycles


def class_estimator(record: RunRecord, scales: Scales, name: str) -> Estimator:
    """The estimator of a class's figures."""
    measurements = record.measurements
    series = measurements.classes.get(name) or Series.empty()
    outage = scales.class_outages.get(name, scales.memory)
    members = (member for member, service in record.class_of.items() if service == name)
    if any(member not in scales.connection_outages for member in members):
        outage = scales.memory  # It came or went, and may have waited for any repair.
    crowd = max(1, round(series.counters.service / max(1, record.emulated)))
    size = measurements.outage_size(name, outage)
    return Estimator(series, measurements.batch_width, scales.memory, size, crowd)


def class_estimates(setting: Setting, record: RunRecord, name: str) -> dict[str, Estimate]:
    """The figures that apply to a class, by name."""
    counters = (record.measurements.classes.get(name) or Series.empty()).counters
    estimator = class_estimator(record, setting.scales, name)
    predictions = setting.forecast.classes.get(name, {})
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
    if name in setting.services.mixed_rates():
        estimates["bandwidth_blocking"] = request_estimate(record, setting.scales, name, None)
    return estimates


def request_estimate(record: RunRecord, scales: Scales, name: str, rate: str | None) -> Estimate:
    """The share of a class's dynamic requests of one rate that were refused, or of its Gb/s."""
    measurements = record.measurements
    requests, size = (
        measurements.requests(name, rate),
        measurements.outage_size(name, scales.memory),
    )
    estimator = Estimator(requests, measurements.batch_width, scales.memory, size)
    return estimator.share("refused", "offered")


def connection_estimator(record: RunRecord, scales: Scales, name: str) -> Estimator:
    """The estimator of a connection's figures."""
    measurements = record.measurements
    series = measurements.connections.get(name) or Series.empty()
    size = measurements.outage_size(record.class_of.get(name, ""), scales.outage_of(name))
    return Estimator(series, measurements.batch_width, scales.memory, size)
