"""Users' changes to a running network, and the journal's entries for them."""

from dataclasses import replace
from typing import Any, NamedTuple

from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.scenario import Scenario, dump_action
from gmplsd.daemon.scenario.actions import Action, Fault, Flap, Repair
from gmplsd.topology.services import DEFAULT_CLASS, WORST_PRIORITY, ServiceClass

Data = dict[str, Any]

CHANGED_BY_HAND = (
    "The network has been changed by hand. The measured figures include that; the "
    "predicted ones are for the present connections under random failures alone."
)
"""A report's note."""


class End(NamedTuple):
    """The end of one fault before its time. A scenario says this with the fault's `for`."""

    id: int
    since: int
    fault: Fault


Change = Action | End


def endings(active: ActiveFault) -> list[Change]:
    """What ends a fault, in terms that a scenario has too."""
    if isinstance(active.fault, Flap):
        return [Repair(active.fault.risk)]
    if active.on_end:
        return [Repair(risk) for risk in active.down]
    return [End(active.id, active.since, active.fault)]


def dump_change(at: int, change: Change) -> Data:
    """A journal entry."""
    entry = {"at": at}
    if isinstance(change, End):
        return entry | {"end": change.id, "since": change.since, "event": dump_action(change.fault)}
    return entry | {"event": dump_action(change)}


def with_default_class(scenario: Scenario) -> Scenario:
    """The scenario, with the class of a new connection that names none.

    Nodes were told the worst priority when they started, so a class that comes later takes that.
    """
    classes = dict(scenario.services.classes)
    worst = max((service.priority for service in classes.values()), default=WORST_PRIORITY)
    classes.setdefault(DEFAULT_CLASS, ServiceClass(priority=worst))
    return replace(scenario, services=replace(scenario.services, classes=classes))
