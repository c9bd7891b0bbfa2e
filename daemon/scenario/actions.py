"""What a scenario's `events`, or a request over HTTP, can do to a running network.

An action with `lasting` undoes itself after that many nanoseconds.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from gmplsd.topology.failures import Risk
from gmplsd.topology.services import Connection


@dataclass(frozen=True, slots=True)
class Cut:
    """A failure of one risk, or of all in a region. With `sender`, of that node's fibre alone."""

    risks: tuple[Risk, ...]
    sender: str | None = None
    lasting: int | None = None


@dataclass(frozen=True, slots=True)
class Flap:
    """A risk that fails `times` times, each for `down`, with `up` between."""

    risk: Risk
    times: int
    down: int
    up: int


@dataclass(frozen=True, slots=True)
class Repair:
    """The end of every fault of a risk."""

    risk: Risk


@dataclass(frozen=True, slots=True)
class Impair:
    """A degraded control channel. Each message is delayed by `delay` plus up to `jitter`."""

    loss: float = 0.0
    delay: int = 0
    jitter: int = 0
    duplication: float = 0.0
    lasting: int | None = None


@dataclass(frozen=True, slots=True)
class Partition:
    """A break in the control channel between these nodes and the rest."""

    nodes: frozenset[str]
    lasting: int | None = None


@dataclass(frozen=True, slots=True)
class Crash:
    """A stop of a node's controller. Its cross-connects keep carrying light."""

    node: str
    lasting: int | None = None


@dataclass(frozen=True, slots=True)
class Restart:
    """The return of a crashed controller."""

    node: str


@dataclass(frozen=True, slots=True)
class Operate:
    """An operator's command to a protected connection. A group takes `lockout` and `clear`."""

    command: Literal["lockout", "force", "manual", "clear"]
    target: str


@dataclass(frozen=True, slots=True)
class Connect:
    """A request for one more connection."""

    connection: Connection


@dataclass(frozen=True, slots=True)
class Disconnect:
    """A connection's teardown."""

    connection: str


ControlFault = Impair | Partition | Crash
Fault = Cut | Flap | ControlFault
Action = Fault | Repair | Restart | Operate | Connect | Disconnect


class Scripted(NamedTuple):
    """An action and its time."""

    at: int
    action: Action
