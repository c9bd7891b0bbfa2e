"""The views of faults."""

from typing import Any

from typing_extensions import TypedDict

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.scenario import dump_action
from gmplsd.topology.timing import SECOND


class Fault(TypedDict):
    """A fault in force, and when it began."""

    id: int
    seconds: float
    random: bool
    event: dict[str, Any]


class Faults(TypedDict):
    """The faults in force, random ones included."""

    faults: list[Fault]


def fault_view(active: ActiveFault) -> Fault:
    """A fault, with the event that began it."""
    event, random = dump_action(active.fault), active.on_end is not None
    return Fault(id=active.id, seconds=active.since / SECOND, random=random, event=event)


def faults_view(emulation: Emulation) -> Faults:
    """The faults in force, random ones included."""
    return Faults(faults=[fault_view(one) for one in emulation.faults.active.values()])
