"""The plain records that a report is made of. docs/reports.md describes every field.

What is unknown is None. A field with a default is one that an older report may lack.
This module loads no numpy, so that `gmplsd ctl` can read a daemon's report quickly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from gmplsd.metrics.judgements import Basis, Standing, Verdict
from gmplsd.metrics.measurement.percentiles import Percentiles
from gmplsd.metrics.measurement.spectrum import SpectrumUse
from gmplsd.metrics.prediction import Cause, ClassRecovery, CutPrediction
from gmplsd.metrics.report.serialising import OMITTED_IF_NONE
from gmplsd.topology.failures import RiskKind
from gmplsd.topology.names import counted

VERSION = 1

State = Literal["working", "backup", "down", "refused", "released"]
Method = Literal["plain", "failure-biasing", "none"]
Stop = Literal["duration", "precision", "time-limit", "interrupted"]

LABELS = {
    "unavailability": "unavailability",
    "disruptions_per_year": "disruptions/year",
    "recovery_blocking": "recovery blocking",
    "already_on_backup": "already on backup",
    "setup_blocking": "set-up blocking",
    "bandwidth_blocking": "bandwidth blocking",
    "recovery_seconds": "recovery time",
    "attempt_seconds": "attempt time",
}
"""The name of each figure, in the order in which they are shown, and its words for people."""


@dataclass(frozen=True, slots=True)
class Comparison:
    """A measurement with its 95% interval, beside a prediction with the range that is proven."""

    measured: float | None
    low: float | None
    high: float | None
    predicted: float | None
    predicted_low: float | None
    predicted_high: float | None


@dataclass(frozen=True, slots=True)
class Figure(Comparison):
    """One quantity, measured and predicted, with the verdict on whether the two agree."""

    model: str | None
    verdict: Verdict
    resolution: float | None = None
    """The largest factor by which the two could differ and still agree."""


@dataclass(frozen=True, slots=True)
class Satisfaction:
    """The share of a class's connections that meet its availability."""

    measured: float | None
    predicted: float | None
    low: float | None = None
    """The share shown to meet it."""
    high: float | None = None
    """The share not shown to miss it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Promise:
    """A class's promise, and whether it was kept."""

    promised: float
    standing: Standing
    basis: Basis | None = None
    missed_by: int


@dataclass(frozen=True, slots=True, kw_only=True)
class AvailabilityPromise(Promise):
    """A promise of availability to each connection. `missed_by` counts connections."""

    satisfaction: Satisfaction


@dataclass(frozen=True, slots=True, kw_only=True)
class RecoveryPromise(Promise):
    """A promised limit on recovery time, in seconds. `missed_by` counts recoveries."""

    predicted_late: int | None = None
    """The connections that theory shows will miss it."""


@dataclass(frozen=True, slots=True)
class Promises:
    """The promises of a class. One that it does not make is None."""

    availability: AvailabilityPromise | None = field(default=None, metadata=OMITTED_IF_NONE)
    recovery_limit: RecoveryPromise | None = field(default=None, metadata=OMITTED_IF_NONE)

    def made(self) -> dict[str, Promise]:
        """Those that it makes, by name."""
        both = {"availability": self.availability, "recovery_limit": self.recovery_limit}
        return {kind: promise for kind, promise in both.items() if promise}


@dataclass(frozen=True, slots=True)
class Outcomes:
    """A class's recovery requests, counted by how they ended."""

    recovered: int
    on_backup: int
    no_backup: int
    exhausted: int


class Bucket(NamedTuple):
    """A bar of the histogram of recovery times. The last has no bound."""

    up_to_seconds: float | None
    hits: int


class Culprit(NamedTuple):
    """A risk, and the share of a connection's down time in which it takes part."""

    kind: RiskKind
    id: str
    share: float


class _Entry:
    __slots__ = ()

    @property
    def figures(self) -> dict[str, Figure]:
        """The figures that were measured or predicted, by name."""
        return {
            name: figure
            for name in LABELS
            if (figure := getattr(self, name, None))
            and (figure.measured is not None or figure.model is not None)
        }

    @property
    def disagrees(self) -> bool:
        """Whether any figure disagrees with its prediction."""
        return any(figure.verdict == "disagrees" for figure in self.figures.values())


@dataclass(frozen=True, slots=True, kw_only=True)
class ClassEntry(_Entry):
    """A service class's part of a report. A figure that does not apply to it is None."""

    unavailability: Figure
    disruptions_per_year: Figure
    recovery_blocking: Figure
    recovery_seconds: Figure
    already_on_backup: Figure | None = field(default=None, metadata=OMITTED_IF_NONE)
    attempt_seconds: Figure | None = field(default=None, metadata=OMITTED_IF_NONE)
    setup_blocking: Figure | None = field(default=None, metadata=OMITTED_IF_NONE)
    bandwidth_blocking: Figure | None = field(default=None, metadata=OMITTED_IF_NONE)
    blocking_by_rate: Mapping[str, Figure] | None = field(default=None, metadata=OMITTED_IF_NONE)
    """Set-up blocking by Gb/s, where its traffic has several rates."""
    connections: int
    refused: int
    protection: Mapping[str, int]
    service_seconds: float
    down_seconds: float
    hits: int
    disruptions: int
    preempted: int
    reversions: int
    late: int
    worst_recovery_seconds: float | None
    outcomes: Outcomes
    setup_requests: int
    setup_refusals: int
    crankbacks: int = 0
    recovery_histogram: tuple[Bucket, ...]
    recovery_percentiles: Percentiles | None = None
    single_cuts: ClassRecovery | None = None
    """What theory says of it over all the report's `cuts`."""
    promises: Promises


@dataclass(frozen=True, slots=True, kw_only=True)
class ConnectionEntry(_Entry):
    """A connection's part of a report. One that was released has no ends and no routes."""

    service_class: str = field(metadata={"key": "class"})
    source: str | None = field(metadata={"key": "from"})
    target: str | None = field(metadata={"key": "to"})
    protection: str | None
    group: str | None
    state: State
    reason: str | None
    working: tuple[str, ...]
    wavelengths: tuple[int, ...] = ()
    backups: tuple[tuple[str, ...], ...]
    backup_wavelengths: tuple[tuple[int, ...], ...] = ()
    # On a flexible grid
    rate: float | None = field(default=None, metadata=OMITTED_IF_NONE)
    slots: int | None = field(default=None, metadata=OMITTED_IF_NONE)
    modulation: str | None = field(default=None, metadata=OMITTED_IF_NONE)
    backup_slots: tuple[int, ...] | None = field(default=None, metadata=OMITTED_IF_NONE)
    backup_modulations: tuple[str, ...] | None = field(default=None, metadata=OMITTED_IF_NONE)
    # Where reach is limited, or a node has a regenerator
    regenerators: tuple[str, ...] | None = field(default=None, metadata=OMITTED_IF_NONE)
    backup_regenerators: tuple[tuple[str, ...], ...] | None = field(
        default=None, metadata=OMITTED_IF_NONE
    )
    down_seconds: float
    hits: int
    disruptions: int
    preempted: int
    reversions: int
    late: int
    worst_recovery_seconds: float | None
    unavailability: Figure
    disruptions_per_year: Figure
    promise: Standing | None
    causes: tuple[Cause, ...]
    culprits: tuple[Culprit, ...]


@dataclass(frozen=True, slots=True)
class Sampling:
    """How the faults were drawn, and why the run ended."""

    method: Method
    stopped: Stop | None
    target_precision: float | None
    precision: float | None
    pieces: int
    cycles: int | None


@dataclass(frozen=True, slots=True)
class Capacity:
    """The wavelength-links that the layout takes. A shared channel counts once."""

    wavelength_links: int
    working: int
    spare: int
    busiest_link: str | None
    busiest_wavelengths: int
    regenerators: int | None = field(default=None, metadata=OMITTED_IF_NONE)
    """None where reach is unlimited, and no node has one."""


@dataclass(frozen=True, slots=True)
class Spectrum:
    """The grid, and the mean over its links: as `samples` of dynamic requests found them."""

    grid: Literal["fixed", "flexible"]
    size: int
    use: float
    fragmentation: float
    samples: int
    """With none, the figures are those of the layout."""
    links: Mapping[str, SpectrumUse]


class QueueEntry(NamedTuple):
    """The most jobs that waited at once in one of a node's queues, and the longest wait."""

    longest: int
    longest_wait_seconds: float


@dataclass(frozen=True, slots=True)
class NodeEntry:
    """A node's queues. One that has no limit is None."""

    messages: QueueEntry | None = None
    cross_connects: QueueEntry | None = None


class Refusal(NamedTuple):
    """A reason for refusal, and how many connections it stopped."""

    reason: str
    connections: int


@dataclass(frozen=True, kw_only=True, repr=False)
class ReportData:
    """The content of a report. `Report` adds the ways to write and show it."""

    version: int = VERSION
    scenario: str
    seed: int
    emulated_seconds: float
    wall_seconds: float
    faults: int
    messages: int
    messages_per_fault: float | None
    messages_by_type: Mapping[str, int]
    misconnections: int
    sampling: Sampling
    capacity: Capacity | None
    """None in a report that leaves out its connections."""
    spectrum: Spectrum | None = None
    refusals: tuple[Refusal, ...] = ()
    classes: Mapping[str, ClassEntry]
    connections: Mapping[str, ConnectionEntry]
    nodes: Mapping[str, NodeEntry] = field(default_factory=dict)
    """Those that have a queue."""
    cuts: tuple[CutPrediction, ...] = ()
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def emulated(self) -> bool:
        """Whether it has a measured side, unlike a prediction."""
        return self.sampling.method != "none"

    def failures(self) -> list[str]:
        """What `--strict` fails for: disagreements, missed promises and misconnections."""
        found = []
        for name, entry in self.classes.items():
            found += [
                f"class {name}: {LABELS[key]} disagrees with its prediction"
                for key, figure in entry.figures.items()
                if figure.verdict == "disagrees"
            ]
            found += [
                f"class {name}: the blocking of {rate} Gb/s disagrees with its prediction"
                for rate, figure in (entry.blocking_by_rate or {}).items()
                if figure.verdict == "disagrees"
            ]
            found += [
                f"class {name} missed its {kind.replace('_', ' ')}"
                for kind, promise in entry.promises.made().items()
                if promise.standing == "missed"
            ]
        if count := sum(entry.disagrees for entry in self.connections.values()):
            found.append(f"measurement and prediction disagree for {counted(count, 'connection')}")
        if self.misconnections:
            found.append(counted(self.misconnections, "misconnection"))
        return found
