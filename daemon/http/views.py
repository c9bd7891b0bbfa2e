"""The API's answers. The OpenAPI description is made from these types."""

from collections.abc import Iterator
from typing import Any, Literal

from typing_extensions import TypedDict

from gmplsd.daemon.capture import summarise
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.emulation import State
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.plant import Fibre
from gmplsd.daemon.live import episodes
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.scenario import dump_action
from gmplsd.protocol.codec import decode
from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.drawing import Places
from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Placement, Refusal
from gmplsd.topology.timing import SECOND


class Error(TypedDict):
    """The cause, in words."""

    error: str


class Health(TypedDict):
    """The daemon is running, and can store changes."""

    status: Literal["ok"]


class Figure(TypedDict):
    """A measurement with its 95% interval, beside its prediction."""

    measured: float | None
    low: float | None
    high: float | None
    predicted: float | None
    model: str | None
    verdict: Literal["agrees", "disagrees", "too-few-events", "no-model"]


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


class NodeState(TypedDict):
    """`x` and `y` place it in the unit square, with `y` upwards."""

    id: str
    lon: float | None
    lat: float | None
    x: float
    y: float
    converter: bool
    up: bool
    controller_up: bool


class Waypoint(TypedDict):
    """A point of a link's drawn route, in the nodes' unit square."""

    x: float
    y: float


class LinkState(TypedDict):
    """It is `up` while both fibres are whole, and `cut` if a fault names the link itself."""

    id: str
    a: str
    b: str
    km: float
    srlgs: list[str]
    up: bool
    cut: bool
    a_to_b: bool
    b_to_a: bool
    lit_wavelengths: int
    waypoints: list[Waypoint]


class SrlgState(TypedDict):
    """A shared-risk link group."""

    id: str
    links: list[str]
    up: bool


class TopologyState(TypedDict):
    """The network as it stands."""

    name: str
    wavelengths: int
    nodes: list[NodeState]
    links: list[LinkState]
    srlgs: list[SrlgState]


ConnectionState = TypedDict(
    "ConnectionState",
    {
        "id": str,
        "class": str,
        "from": str,
        "to": str,
        "protection": str,
        "group": str | None,
        "state": State,
        "reason": str | None,
        "command": Command | None,
        "working": list[str],
        "backups": list[list[str]],
        "route": list[str] | None,
    },
)


class Connections(TypedDict):
    """Every connection but dynamic traffic."""

    connections: list[ConnectionState]


class EpisodeEvent(TypedDict):
    """An event, timed from its episode's start."""

    after_seconds: float
    event: str
    subject: str
    node: str | None
    detail: dict[str, Any]


EpisodeMessage = TypedDict(
    "EpisodeMessage",
    {
        "after_seconds": float,
        "from": str,
        "to": str,
        "type": str,
        "summary": str,
        "length": int,
        "lost": bool,
    },
)


class Episode(TypedDict):
    """One burst of a connection's events and messages. `nodes` are the rails of a ladder."""

    seconds: float
    kind: episodes.Kind
    dark_seconds: float | None
    nodes: list[str]
    events: list[EpisodeEvent]
    messages: list[EpisodeMessage]


class Episodes(TypedDict):
    """Newest first."""

    episodes: list[Episode]


class Fault(TypedDict):
    """A fault in force, and when it began."""

    id: int
    seconds: float
    random: bool
    event: dict[str, Any]


class NoFault(TypedDict):
    """The event took place, and leaves no fault to repair."""

    id: None


class Faults(TypedDict):
    """Random ones included."""

    faults: list[Fault]


class CommandInForce(TypedDict):
    """An operator's command to a connection or a group."""

    command: Command
    target: str


class Commands(TypedDict):
    """The operator commands in force."""

    commands: list[CommandInForce]


class Lsp(TypedDict):
    """An LSP, as one node knows it."""

    name: str
    ingress: str
    egress: str
    tunnel: int
    lsp: int
    role: str
    state: str
    in_link: str | None
    in_wavelength: int | None
    out_link: str | None
    out_wavelength: int | None


class Lsps(TypedDict):
    """A node's LSP table."""

    node: str
    lsps: list[Lsp]


class Agent(TypedDict):
    """Where a node's controller runs. `attached` means in a process of its own."""

    node: str
    up: bool
    attached: bool
    pid: int
    host: str | None
    port: int | None


class Agents(TypedDict):
    """`host` and `port` are those of a node's UDP socket, if it has one."""

    transport: Literal["memory", "udp"]
    agents: list[Agent]


def topology(emulation: Emulation, places: Places) -> TopologyState:
    """The nodes, links and SRLGs, with their state."""
    network, plant = emulation.scenario.network, emulation.plant
    down = {risk for active in emulation.faults.active.values() for risk in active.down}
    nodes = [
        NodeState(
            id=name,
            lon=node.lon,
            lat=node.lat,
            x=places.nodes[name][0],
            y=places.nodes[name][1],
            converter=node.converter,
            up=Risk("node", name) not in down,
            controller_up=emulation.agents.is_running(name),
        )
        for name, node in network.nodes.items()
    ]
    links = [
        LinkState(
            id=name,
            a=link.a,
            b=link.b,
            km=link.km,
            srlgs=list(link.srlgs),
            up=plant.link_up(name),
            cut=Risk("link", name) in down,
            a_to_b=plant.fibre_up(Fibre(name, link.a)),
            b_to_a=plant.fibre_up(Fibre(name, link.b)),
            lit_wavelengths=plant.wavelengths_lit(name),
            waypoints=[Waypoint(x=x, y=y) for x, y in places.waypoints.get(name, ())],
        )
        for name, link in network.links.items()
    ]
    srlgs = [
        SrlgState(id=risk.id, links=members, up=risk not in down)
        for risk, members in network.links_of.items()
        if risk.kind == "srlg"
    ]
    return TopologyState(
        name=network.name, wavelengths=network.wavelengths, nodes=nodes, links=links, srlgs=srlgs
    )


def connections(experiment: Experiment, *fates: Placement | Refusal) -> Iterator[ConnectionState]:
    """Where each connection's light is, and where it could be."""
    emulation, commands = experiment.emulation, experiment.commands()
    for fate in fates:
        connection, placed = fate.connection, fate if isinstance(fate, Placement) else None
        route = emulation.route_of(connection.id) if placed else None
        yield {
            "id": connection.id,
            "class": connection.service.name,
            "from": connection.source,
            "to": connection.target,
            "protection": connection.protection.value,
            "group": connection.group,
            "state": emulation.state_of(connection.id),
            "reason": fate.reason if isinstance(fate, Refusal) else None,
            "command": commands.get(connection.id) or commands.get(connection.group or ""),
            "working": list(placed.working.route) if placed else [],
            "backups": [list(backup.route) for backup in placed.backups] if placed else [],
            "route": None if route is None else list(route),
        }


def episode(found: episodes.Episode, source: str, target: str) -> Episode:
    """An episode of the connection between two nodes, which are its outermost rails."""
    events = [
        EpisodeEvent(
            after_seconds=(at - found.start) / SECOND,
            event=event.kind,
            subject=event.subject,
            node=node,
            detail=event.detail,
        )
        for at, node, event in found.events
    ]
    messages: list[EpisodeMessage] = [
        {
            "after_seconds": (sent.at - found.start) / SECOND,
            "from": sent.source,
            "to": sent.target,
            "type": (message := decode(sent.data)).type.name,
            "summary": summarise(message),
            "length": len(sent.data),
            "lost": sent.lost,
        }
        for sent in found.messages
    ]
    named = [node for sent in found.messages for node in (sent.source, sent.target)]
    named += [happening.node for happening in found.events if happening.node]
    between = [node for node in dict.fromkeys(named) if node not in (source, target)]
    return Episode(
        seconds=found.start / SECOND,
        kind=found.kind,
        dark_seconds=None if found.dark is None else found.dark / SECOND,
        nodes=[source, *between, target],
        events=events,
        messages=messages,
    )


def fault(active: ActiveFault) -> Fault:
    """A fault, with the event that began it."""
    event, random = dump_action(active.fault), active.on_end is not None
    return Fault(id=active.id, seconds=active.since / SECOND, random=random, event=event)


def commands(experiment: Experiment) -> Commands:
    """The operator commands in force."""
    given = experiment.commands().items()
    return Commands(commands=[CommandInForce(command=word, target=name) for name, word in given])
