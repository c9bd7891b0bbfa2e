"""A live experiment written as a scenario, which `gmplsd run` can replay."""

from collections.abc import Iterable
from typing import get_args

from gmplsd.daemon.live.changes import Data, with_default_class
from gmplsd.daemon.scenario import Scenario, dump_action, dump_scenario
from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.units import format_duration

_COMMANDS = get_args(Command)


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
