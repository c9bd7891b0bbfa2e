"""All that a report is made from: the setting, which no run changes, and the record of a run."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from gmplsd.metrics.measurement.intervals import Estimator
from gmplsd.metrics.measurement.measurements import Measurements, Series
from gmplsd.metrics.measurement.scales import Scales
from gmplsd.metrics.prediction import Forecast
from gmplsd.topology.layout import Layout
from gmplsd.topology.services import Services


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


@dataclass(slots=True)
class Sampling:
    """How the faults were drawn, and why the run ended."""

    method: Literal["plain", "failure-biasing", "none"] = "plain"
    stopped: Literal["duration", "precision", "time-limit", "interrupted"] | None = None
    target_precision: float | None = None
    precision: float | None = None
    pieces: int = 1
    cycles: int | None = None


@dataclass(slots=True)
class Record:
    """What happened in a run, or in several independent pieces of one."""

    measurements: Measurements = field(default_factory=Measurements)
    emulated: int = 0
    faults: int = 0
    misconnections: int = 0
    messages: Counter[str] = field(default_factory=Counter)
    states: dict[str, str] = field(default_factory=dict)
    class_of: dict[str, str] = field(default_factory=dict)
    sampling: Sampling = field(default_factory=Sampling)
    notes: list[str] = field(default_factory=list)
    tried: set[int] = field(default_factory=set)
    """Under failure biasing, the sampler's numbers of the risks that it has had down."""
    by_hand: bool = False
    """Whether an operator has changed the network, which no prediction knows."""

    def merge(self, piece: "Record") -> None:
        """Add one more piece. The states are those at its end."""
        self.measurements.merge(piece.measurements)
        self.emulated += piece.emulated
        self.faults += piece.faults
        self.misconnections += piece.misconnections
        self.messages += piece.messages
        self.tried |= piece.tried
        self.states = piece.states
        self.class_of = piece.class_of
        self.sampling.pieces += piece.sampling.pieces
        if piece.sampling.cycles is not None:
            self.sampling.cycles = (self.sampling.cycles or 0) + piece.sampling.cycles


def class_estimator(record: Record, scales: Scales, name: str) -> Estimator:
    """The estimator of a class's figures."""
    measurements = record.measurements
    series = measurements.classes.get(name) or Series.empty()
    outage = scales.class_outages.get(name, scales.memory)
    members = (member for member, service in record.class_of.items() if service == name)
    if any(member not in scales.connection_outages for member in members):
        outage = scales.memory  # It came or went, and may have waited for any repair.
    crowd = max(1, round(series.counters.service / max(1, record.emulated)))
    grain = measurements.grain(name, outage)
    return Estimator(series, measurements.batch_width, scales.memory, grain, crowd)


def connection_estimator(record: Record, scales: Scales, name: str) -> Estimator:
    """The estimator of a connection's figures."""
    measurements = record.measurements
    series = measurements.connections.get(name) or Series.empty()
    outage = scales.connection_outages.get(name, scales.memory)
    grain = measurements.grain(record.class_of.get(name, ""), outage)
    return Estimator(series, measurements.batch_width, scales.memory, grain)
