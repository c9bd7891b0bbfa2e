"""The view of the nodes, links and SRLGs."""

from typing import NotRequired

from typing_extensions import TypedDict

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.plant import Fibre
from gmplsd.topology.failures import Risk
from gmplsd.topology.places import Places


class NodeState(TypedDict):
    """A node. `x` and `y` place it in the unit square, with `y` upwards."""

    id: str
    lon: float | None
    lat: float | None
    x: float
    y: float
    converter: bool
    up: bool
    controller_up: bool
    external: str | None
    regenerator: NotRequired[bool]


class Waypoint(TypedDict):
    """A point of a link's drawn route, in the nodes' unit square."""

    x: float
    y: float


class LinkState(TypedDict):
    """A link. It is `up` while both fibres are whole, and `cut` if a fault names the link."""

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
    """The network as it stands. On a `flexible` grid, its wavelengths are slots."""

    name: str
    wavelengths: int
    nodes: list[NodeState]
    links: list[LinkState]
    srlgs: list[SrlgState]
    flexible: NotRequired[bool]


def topology_view(emulation: Emulation, places: Places) -> TopologyState:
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
            controller_up=emulation.agents.is_up(name),
            external=str(node.external.address) if node.external else None,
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
    for node in nodes:
        if node["id"] in network.regenerators:
            node["regenerator"] = True
    state = TopologyState(
        name=network.name, wavelengths=network.wavelengths, nodes=nodes, links=links, srlgs=srlgs
    )
    return state | {"flexible": True} if network.flexible else state
