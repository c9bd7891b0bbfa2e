"""Users' changes to a running network, as the journal keeps them and as a scenario tells them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.scenario import Scenario, dump_action, dump_scenario
from gmplsd.daemon.scenario.actions import Action, Fault, Flap, Repair
from gmplsd.topology.services import DEFAULT_CLASS, WORST_PRIORITY, ServiceClass
from gmplsd.topology.units import format_duration

Data = dict[str, Any]

CHANGED_BY_HAND = (
    "The network has been changed by hand. The measured figures include that; the "
    "predicted ones are for the present connections under random failures alone."
)
"""A report's note."""

_COMMANDS = ("lockout", "force", "manual", "clear")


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


def as_scenario(scenario: Scenario, journal: Iterable[Data], now: int) -> Data:
    """A document that `gmplsd run` plays as the daemon played the scenario and the journal."""
    events: dict[int, list[Data]] = {}
    for at, action in scenario.events:
        events.setdefault(at, []).append(dump_action(action))
    for entry in journal:
        if entry["at"] > now:
            break
        if "end" in entry:
            started = events[entry["since"]]
            lasting = format_duration(entry["at"] - entry["since"])
            started[started.index(entry["event"])]["for"] = lasting
        else:
            events.setdefault(entry["at"], []).append(entry["event"])
    script = [{"at": format_duration(at), **event} for at in sorted(events) for event in events[at]]
    if any("class" not in event["connect"] for event in script if "connect" in event):
        scenario = with_default_class(scenario)
    changes = {"duration": format_duration(now), "events": _playable(script, scenario)}
    return dump_scenario(scenario) | changes


def _playable(script: list[Data], scenario: Scenario) -> list[Data]:
    """Leave out the scripted events that a user's change made void: a file may not hold them."""
    services = scenario.services
    names = {entry.id for entry in services.connections} | {group.id for group in services.groups}
    playable = []
    for event in script:
        if "connect" in event:
            void = event["connect"]["id"] in names
            names.add(event["connect"]["id"])
        elif "disconnect" in event:
            void = event["disconnect"] not in names
            names.discard(event["disconnect"])
        else:
            void = any(event[command] not in names for command in _COMMANDS if command in event)
        if not void:
            playable.append(event)
    return playable
