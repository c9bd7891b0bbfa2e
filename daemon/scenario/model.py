"""A scenario once it has been read and checked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gmplsd.daemon.scenario.actions import ControlFault, Scripted
from gmplsd.topology.costs import Costs
from gmplsd.topology.documents import Document
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.failures import Attempts
from gmplsd.topology.names import counted
from gmplsd.topology.network import Network
from gmplsd.topology.services import Services
from gmplsd.topology.timing import YEAR, Signalling, Timing


class Origin(NamedTuple):
    """A scenario as it was written, and the folder in which its topology file is looked for."""

    document: Document
    folder: Path | None = None


@dataclass(frozen=True, slots=True, repr=False)
class Scenario:
    """One experiment. Every name in it refers to something that exists."""

    network: Network
    services: Services = field(default_factory=Services)
    events: tuple[Scripted, ...] = ()
    timing: Timing = field(default_factory=Timing)
    attempts: Attempts = field(default_factory=Attempts)
    signalling: Signalling = field(default_factory=Signalling)
    seed: int = 1
    duration: int = 100 * YEAR
    name: str = ""
    costs: Costs = field(default_factory=Costs)
    origin: Origin | None = field(default=None, init=False, compare=False)
    """What `gmplsd.load` made it from. A changed copy has none."""

    @property
    def equipment(self) -> Equipment:
        """Each node's timing."""
        return Equipment(self.network, self.timing)

    @property
    def equipment_delays(self) -> int:
        """A generous time for the nodes to recover every connection at once, travel apart."""
        return self.equipment.delays(self.services.expected_connections)

    @property
    def acknowledges(self) -> bool:
        """Whether messages are acknowledged from the start, not from the first control fault."""
        if self.signalling.acknowledge is None:
            return any(isinstance(action, ControlFault) for _, action in self.events)
        return self.signalling.acknowledge

    def __repr__(self) -> str:
        parts = {
            "node": self.network.nodes,
            "link": self.network.links,
            "connection": self.services.connections,
        }
        sizes = ", ".join(counted(len(part), noun) for noun, part in parts.items())
        return f"<Scenario{f' {self.name!r}' if self.name else ''}: {sizes}>"
