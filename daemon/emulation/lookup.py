"""Look-ups of the connections and faults that a user may name in a running emulation."""

from gmplsd.daemon.emulation.emulation import Emulation
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.foreign import ForeignLightpath, foreign_lightpaths
from gmplsd.daemon.errors import ConflictError, MissingError
from gmplsd.topology.errors import unknown
from gmplsd.topology.layout import Placement, Refusal


def standing_connections(emulation: Emulation) -> dict[str, Placement | Refusal]:
    """Every connection but dynamic traffic, whether it was placed or refused."""
    layout, standing = emulation.layout, emulation.meter.class_of
    placed = {name: one for name, one in layout.placements.items() if name in standing}
    return {**placed, **layout.refused}


def foreign_connections(emulation: Emulation) -> dict[str, ForeignLightpath]:
    """The lightpaths that external nodes have started."""
    found = foreign_lightpaths(emulation.scenario.network, emulation.management.ledgers)
    return {lightpath.name: lightpath for lightpath in found}


def standing_connection(emulation: Emulation, name: str) -> Placement | Refusal:
    """One of `standing_connections`, or MissingError."""
    layout = emulation.layout
    if name in layout.placements and name in emulation.meter.class_of:
        return layout.placements[name]
    if name in layout.refused:
        return layout.refused[name]
    if foreign := foreign_connections(emulation).get(name):
        raise ConflictError(f"{name!r} is a lightpath of the external node {foreign.source!r}")
    raise MissingError(unknown("connection", name[:100], standing_connections(emulation)))


def active_fault(emulation: Emulation, fault_id: int) -> ActiveFault:
    """A fault in force, or MissingError."""
    if fault_id not in emulation.faults.active:
        raise MissingError(f"no fault in force has the id {fault_id}")
    return emulation.faults.active[fault_id]
