"""The results of the models: a connection's outages, and all its figures."""

from dataclasses import dataclass, field

from gmplsd.metrics.theory.bounded import ZERO, Bounded


@dataclass(frozen=True, slots=True)
class Outages:
    """The outages of one connection by a model, were switching instant. Rates are per ns."""

    model: str
    down: Bounded
    disruptions: Bounded
    blocked: Bounded
    """The rate of failures of a whole working path that get no backup."""
    causes: dict[int, float] = field(default_factory=dict)
    """The share of time that it is dark through each minimal set of risks."""
    broken: float | None = None
    """The share of time that its working path is broken, where recovery changes that."""
    bound_only: bool = False


@dataclass(frozen=True, slots=True)
class Requests:
    """The rates of a connection's recovery requests, and of the time that their attempts take."""

    made: Bounded
    blocked: Bounded
    on_backup: Bounded
    checking: Bounded


@dataclass(frozen=True, slots=True)
class Figures:
    """The predicted figures of a connection. Rates are per ns. None is `no model`."""

    model: str
    unavailability: Bounded
    disruptions: Bounded | None
    causes: dict[int, float]
    bound_only: bool = False
    hits: Bounded | None = ZERO
    recovery: Bounded = ZERO
    requests: Requests | None = Requests(ZERO, ZERO, ZERO, ZERO)


def without_switching(outages: Outages) -> Figures:
    """The figures of a connection that never switches."""
    return Figures(outages.model, outages.down, outages.disruptions, outages.causes)
