"""A lab: a running network in which a program injects failures, and looks at what they did."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Self

from gmplsd._arguments import Duration, argument, plain
from gmplsd.metrics.report.serialising import Json, load
from gmplsd.topology.units import parse_duration

if TYPE_CHECKING:
    from gmplsd.metrics.report.result import Report


@dataclass(frozen=True, slots=True, kw_only=True)
class ConnectionState:
    """A connection's state: where its light is now, and where it could be."""

    id: str
    service_class: str = field(metadata={"key": "class"})
    source: str = field(metadata={"key": "from"})
    target: str = field(metadata={"key": "to"})
    protection: str
    group: str | None
    state: Literal["working", "backup", "down", "refused"]
    reason: str | None
    """Why it was refused."""
    command: Literal["lockout", "force", "manual"] | None
    working: tuple[str, ...]
    backups: tuple[tuple[str, ...], ...]
    route: tuple[str, ...] | None
    """The links that its light takes; None while it is dark."""
    one_way: bool = False
    external: bool = False
    """Whether an external node has started it."""


@dataclass(frozen=True, slots=True)
class Fault:
    """A fault, the time at which it began, and the event that a scenario would write for it."""

    id: int
    seconds: float
    random: bool
    event: Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Event:
    """Something that happened, as a line of `run --events` has it."""

    seconds: float
    kind: str
    subject: str
    node: str | None
    detail: Mapping[str, Any]


class Lab(ABC):
    """A running network. `gmplsd.emulate` and `gmplsd.connect` each give one.

    A change takes no emulated time, so `advance` before you look at its effects. One that names
    nothing raises MissingError, and one that cannot be made now raises ConflictError.
    """

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Time

    @property
    @abstractmethod
    def now(self) -> float:
        """Emulated seconds since the start."""

    def advance(self, by: Duration) -> None:
        """Let this much emulated time pass, such as "50ms", and stop the clock there."""
        with argument("by"):
            nanoseconds = parse_duration(plain(by))
        self._advance(nanoseconds)

    @abstractmethod
    def reset(self) -> None:
        """Start the scenario again, forgetting every change and counter."""

    def close(self) -> None:  # noqa: B027
        """Let go of the network, as the end of a `with` block does."""

    # Faults

    def cut(
        self, risk: str | Iterable[str], lasting: Duration | None = None, sender: str | None = None
    ) -> Fault:
        """Fail a link, SRLG or node, or several. With `sender`, only that node's fibre."""
        return self._fail({"cut": risk, "for": lasting, "from": sender})

    def repair(self, risk: str) -> None:
        """End every fault of a link, SRLG or node."""
        self.inject({"repair": risk})

    def crash(self, node: str, lasting: Duration | None = None) -> Fault:
        """Stop a node's controller. Its cross-connects keep carrying light."""
        return self._fail({"crash": node, "for": lasting})

    def restart(self, node: str) -> None:
        """Bring back a crashed controller."""
        self.inject({"restart": node})

    def inject(self, event: Mapping[str, object]) -> Fault | None:
        """Make any event of a scenario happen now. It returns the fault, if it starts one."""
        started = self._inject(plain(event))
        return None if started is None else _fault(started)

    def end(self, fault: Fault | int) -> None:
        """End one fault before its time."""
        self._end(fault.id if isinstance(fault, Fault) else fault)

    # Connections

    def connect(
        self,
        name: str,
        source: str | None = None,
        target: str | None = None,
        *,
        service_class: str | None = None,
        **keys: object,
    ) -> ConnectionState:
        """Set up a connection. `keys` are a scenario's, such as `protection` and `group`."""
        entry = {"id": name, "from": source, "to": target, "class": service_class, **keys}
        self.inject({"connect": entry})
        return self.connection(name)

    def disconnect(self, name: str) -> None:
        """Tear a connection down."""
        self.inject({"disconnect": name})

    def lockout(self, name: str) -> None:
        """Keep a connection, or a whole group, off its backups."""
        self.inject({"lockout": name})

    def force(self, name: str) -> None:
        """Move a connection to its backup, and keep it there."""
        self.inject({"force": name})

    def manual(self, name: str) -> None:
        """Move a connection to its backup, unless a fault stands in the way."""
        self.inject({"manual": name})

    def clear(self, name: str) -> None:
        """End an operator's command."""
        self.inject({"clear": name})

    # Looking

    def connection(self, name: str) -> ConnectionState:
        """One connection as it is now."""
        return load(ConnectionState, self._connection(str(name)))

    def connections(self) -> dict[str, ConnectionState]:
        """Every connection but dynamic traffic, by name."""
        return {each["id"]: load(ConnectionState, each) for each in self._connections()}

    def faults(self) -> list[Fault]:
        """The faults in force, random ones included."""
        return [_fault(each) for each in self._faults()]

    def events(self, subject: str | None = None) -> list[Event]:
        """The network's latest 10,000 events, or those of them that are about one subject."""
        return [
            Event(line["seconds"], line["event"], line["subject"], line["node"], line["detail"])
            for line in self._events()
            if subject in (None, line["subject"])
        ]

    @abstractmethod
    def report(self) -> "Report":
        """Measured beside predicted, so far."""

    def _fail(self, event: Mapping[str, object]) -> Fault:
        fault = self.inject(event)
        assert fault is not None
        return fault

    # What each kind of lab supplies, as the JSON of docs/api.md

    @abstractmethod
    def _advance(self, nanoseconds: int) -> None: ...
    @abstractmethod
    def _inject(self, event: Json) -> Mapping[str, Any] | None: ...
    @abstractmethod
    def _end(self, fault: int) -> None: ...
    @abstractmethod
    def _connection(self, name: str) -> Mapping[str, Any]: ...
    @abstractmethod
    def _connections(self) -> Iterable[Mapping[str, Any]]: ...
    @abstractmethod
    def _faults(self) -> Iterable[Mapping[str, Any]]: ...
    @abstractmethod
    def _events(self) -> Iterable[Mapping[str, Any]]: ...


def _fault(data: Mapping[str, Any]) -> Fault:
    return Fault(data["id"], data["seconds"], data["random"], data["event"])
