"""The plain records that an improvement is made of. docs/design.md describes every field."""

from dataclasses import dataclass, field

from gmplsd.daemon.design.entries import Served
from gmplsd.daemon.experiments.drill.result import DrillResult
from gmplsd.metrics.report.result import Report

VERSION = 1


@dataclass(frozen=True, slots=True)
class NewFibre:
    """A link that is to be laid, and the connections whose routes cross it."""

    id: str
    a: str
    b: str
    km: float
    cost: float
    used_by: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Change:
    """A connection that is served in another way. Those that share a channel split its cost."""

    connection: str
    service_class: str = field(metadata={"key": "class"})
    cost: float
    before: Served
    after: Served


@dataclass(frozen=True, slots=True)
class Shortfall:
    """A connection that is still refused, or is not shown to keep its promises."""

    connection: str
    reason: str


@dataclass(frozen=True, kw_only=True, repr=False)
class ImprovementData:
    """The content of an improvement. `Improvement` adds the ways to write and show it."""

    version: int = VERSION
    name: str
    connections: int
    short_before: int
    """How many were refused, or not shown to keep their promises."""
    cost_before: float
    cost: float
    """What the changes add: that of the fibres, of the changes and `other_cost`."""
    other_cost: float
    """The change in spare capacity that is no one connection's."""
    budget: float | None
    fibres: tuple[NewFibre, ...]
    changes: tuple[Change, ...]
    out_of_reach: tuple[Shortfall, ...]
    drill: DrillResult
    confirmation: Report | None = None
    notes: tuple[str, ...]
