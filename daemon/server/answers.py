"""The answers that only the server gives. The OpenAPI description is made from their types."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from gmplsd.metrics.judgements import Verdict


class Error(TypedDict):
    """An error, with its cause in words."""

    error: str


class Health(TypedDict):
    """The answer of a daemon that is running, and can store changes."""

    status: Literal["ok"]


class Figure(TypedDict):
    """A measurement with its 95% interval, beside its prediction."""

    measured: float | None
    low: float | None
    high: float | None
    predicted: float | None
    model: str | None
    verdict: Verdict


class ClassReport(TypedDict):
    """A class's main figures."""

    unavailability: Figure
    disruptions_per_year: Figure
    recovery_blocking: Figure
    recovery_seconds: Figure


class ConnectionReport(TypedDict):
    """A connection's main figures."""

    down_seconds: float
    hits: int
    disruptions: int
    preempted: int
    unavailability: Figure


class Report(TypedDict):
    """The main fields of what `gmplsd run --json` prints."""

    version: int
    seed: int
    emulated_seconds: float
    wall_seconds: float
    faults: int
    messages: int
    misconnections: int
    classes: dict[str, ClassReport]
    connections: dict[str, ConnectionReport]


class NoFault(TypedDict):
    """The answer to an event that took place, and leaves no fault to repair."""

    id: None


class Lsp(TypedDict):
    """An LSP, as one node knows it."""

    name: str
    ingress: str | None
    egress: str
    tunnel: int
    lsp: int
    role: str
    state: str
    in_link: str | None
    in_wavelength: int | None
    out_link: str | None
    out_wavelength: int | None
    slots: NotRequired[int]


class Lsps(TypedDict):
    """A node's LSP table."""

    node: str
    lsps: list[Lsp]


class KnownLink(TypedDict):
    """A link as a node would route over it: whether it is whole, and its free wavelengths."""

    id: str
    up: bool
    free: list[int]


class OspfNeighbour(TypedDict):
    """A neighbour, with its router ID and its state (RFC 2328 §10.1)."""

    node: str
    router: str
    state: Literal["down", "init", "exstart", "exchange", "loading", "full"]


class Database(TypedDict):
    """A node's traffic-engineering database. Only OSPF-TE has neighbours and LSAs."""

    node: str
    protocol: Literal["ideal", "ospf-te"]
    links: list[KnownLink]
    neighbours: list[OspfNeighbour]
    lsas: list[dict[str, Any]]


class Agent(TypedDict):
    """The place where a node's controller runs. `attached` means in a process of its own."""

    node: str
    up: bool
    attached: bool
    pid: int
    host: str | None
    port: int | None


class Agents(TypedDict):
    """Every node's agent. `host` and `port` are those of its UDP socket, if it has one."""

    transport: Literal["memory", "udp"]
    agents: list[Agent]
