"""The plain records that an explanation is made of. docs/design.md describes every field."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gmplsd.daemon.design.entries import Served
from gmplsd.metrics.prediction import Cause, Prediction
from gmplsd.metrics.report.entries import Culprit
from gmplsd.topology.failures import Risk

VERSION = 1


@dataclass(frozen=True, slots=True)
class RouteEntry:
    """One of a connection's routes, and the share of time that it is broken."""

    role: Literal["working", "backup", "detour"]
    links: tuple[str, ...]
    nodes: tuple[str, ...]
    km: float
    unavailability: float


@dataclass(frozen=True, slots=True)
class Rival:
    """A connection that may want the same spare capacity, on some `links`."""

    connection: str
    service_class: str = field(metadata={"key": "class"})
    precedence: Literal["better", "equal", "worse"]
    """A better one preempts this connection, and a worse one is preempted by it."""
    links: tuple[str, ...]
    working_unavailability: float
    """How often its own working route is broken, so that it wants that capacity."""


@dataclass(frozen=True, slots=True)
class Recovery:
    """The slowest recovery from a single failure, phase by phase."""

    failure: Risk
    seconds: float
    phases: Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Alternative:
    """A scheme on routes of its own, were there wavelengths for it and no waiting in nodes."""

    protection: str
    working: tuple[str, ...]
    backups: tuple[tuple[str, ...], ...]
    cost: float
    unavailability: float
    """An upper bound, which is exact unless a check can be refused."""
    slowest_recovery_seconds: float | None
    keeps_promises: bool


@dataclass(frozen=True, slots=True)
class BestPossible:
    """Bounds on the share of time that no route at all joins the two ends."""

    low: float
    high: float
    cut: tuple[Risk, ...] | None
    """The cut that does most of that; empty if nothing ever joins them."""
    cut_unavailability: float
    cause: str | None
    """That cut in words."""
    short_of_promise: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class ExplanationData:
    """The content of an explanation. `Explanation` adds the ways to write and show it."""

    version: int = VERSION
    connection: str
    service_class: str = field(metadata={"key": "class"})
    source: str = field(metadata={"key": "from"})
    target: str = field(metadata={"key": "to"})
    asked: str
    """The scheme that the scenario names."""
    promised_availability: float | None
    recovery_limit_seconds: float | None
    served: Served
    routes: tuple[RouteEntry, ...]
    rivals: tuple[Rival, ...]
    causes: tuple[Cause, ...]
    culprits: tuple[Culprit, ...]
    recovery: Recovery | None
    mean_recovery_seconds: Prediction | None
    alternatives: tuple[Alternative, ...]
    best_possible: BestPossible
    notes: tuple[str, ...]

    @property
    def is_short(self) -> bool:
        """Whether it is refused, or not shown to keep a promise."""
        served = self.served
        undecided = served.standing in ("missed", "undecided")
        return served.refusal is not None or undecided or served.in_time is False
