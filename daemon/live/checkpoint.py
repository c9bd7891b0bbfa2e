"""What outlives a daemon, and how the next one carries on from it.

A short experiment is emulated again from its journal, and comes back exactly as it was. A long one
is set up afresh from its checkpoint, just before that moment, and given its counters back.
"""

from collections import Counter
from dataclasses import replace
from functools import cache

from pydantic import TypeAdapter

from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.experiments.reporting import static_layout
from gmplsd.daemon.live.changes import Data
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.scenario import Scenario, actions, dump_action
from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Layout
from gmplsd.topology.timing import MINUTE

MAX_REPLAYED_STEPS = 50_000

_SETTLING = MINUTE


def take_checkpoint(experiment: Experiment, last_change: int) -> Data:
    """A copy, as JSON data, of all that a restart keeps but the layout."""
    emulation = experiment.emulation
    return {
        "at": emulation.now,
        "steps": experiment.steps,
        "last_change": last_change,
        "commands": _commands_in_order(experiment),
        "faults": [_dump_fault(active) for active in emulation.faults.active.values()],
        "next_fault": experiment.next_fault,
        "meter": emulation.meter.save(emulation.now),
        "injected": emulation.faults.injected,
        "sent": {kind.name: count for kind, count in emulation.channel.sent.items()},
        "lost": emulation.channel.lost,
        "misconnections": emulation.plant.misconnections,
    }


def dump_layout(experiment: Experiment) -> Data:
    """Where the connections are, as JSON data."""
    data: Data = _layouts().dump_python(static_layout(experiment.emulation), mode="json")
    return data


def is_placed_as(experiment: Experiment, layout: Data) -> bool:
    """Whether every connection has the routes and wavelengths that `dump_layout` once gave."""
    stored = _layouts().validate_python(layout)
    return stored.placements == static_layout(experiment.emulation).placements


def is_short(checkpoint: Data, scenario: Scenario) -> bool:
    """Whether emulating everything again is cheap, or no dearer than a warm-up."""
    return bool(checkpoint["steps"] <= MAX_REPLAYED_STEPS or checkpoint["at"] <= _warm_up(scenario))


def sequel(checkpoint: Data, layout: Data, scenario: Scenario) -> tuple[Scenario, Layout, int]:
    """The scenario, the layout and the start of the emulation that `restore` needs.

    It has a new seed, since the same failures over again would pass for more evidence.
    """
    at = checkpoint["at"]
    events = tuple(event for event in scenario.events if event.at > at)
    following = replace(scenario, events=events, seed=scenario.seed + (at << 64))
    return following, _layouts().validate_python(layout), at - _warm_up(scenario)


async def restore(experiment: Experiment, checkpoint: Data) -> None:
    """Bring a sequel to the checkpoint's time and state."""
    emulation, at = experiment.emulation, checkpoint["at"]
    # Far from any id that the journal holds, so that a new random fault cannot take one.
    experiment.next_fault = checkpoint["next_fault"] + 10**9
    await experiment.run_until(at - 2 * _SETTLING)
    for name, command in checkpoint["commands"].items():
        await experiment.apply(actions.Operate(command, name))
        await experiment.run_until(emulation.now + _SETTLING // 2 // len(checkpoint["commands"]))
    await experiment.run_until(at - _SETTLING)
    # Crashes come last, or their nodes would miss recoveries that they may have made.
    for saved in sorted(checkpoint["faults"], key=lambda saved: "cut" not in saved["event"]):
        await _restore_fault(experiment, saved, at)
        await experiment.run_until(emulation.now + _SETTLING // 2 // len(checkpoint["faults"]))
    await experiment.run_until(at)
    emulation.meter.restore(at, checkpoint["meter"])
    emulation.faults.injected = checkpoint["injected"]
    emulation.channel.sent = Counter({MessageType[k]: n for k, n in checkpoint["sent"].items()})
    emulation.channel.lost = checkpoint["lost"]
    emulation.plant.misconnections += checkpoint["misconnections"]
    experiment.steps = checkpoint["steps"]


def _commands_in_order(experiment: Experiment) -> dict[str, Command]:
    """Weakest first, or a node would refuse it. Among equals, whoever has the backup is first."""
    strength, state_of = ("manual", "force", "lockout").index, experiment.emulation.state_of
    given = experiment.commands().items()
    return dict(sorted(given, key=lambda one: (strength(one[1]), state_of(one[0]) != "backup")))


def _warm_up(scenario: Scenario) -> int:
    """Time for the set-up, the commands and the faults, and for dynamic traffic to build up."""
    holding = max((traffic.holding for traffic in scenario.services.traffic), default=0)
    return 3 * _SETTLING + 5 * holding


@cache
def _layouts() -> TypeAdapter[Layout]:
    return TypeAdapter(Layout)


def _dump_fault(active: ActiveFault) -> Data:
    return {
        "id": active.id,
        "since": active.since,
        "random": active.on_end is not None,
        "event": dump_action(active.fault),
        "down": list(active.down),
    }


async def _restore_fault(experiment: Experiment, saved: Data, at: int) -> None:
    """Inject what is left of a fault, under its old id."""
    emulation, fault = experiment.emulation, experiment.parse(saved["event"])
    if not isinstance(fault, actions.Fault):
        raise InputError("a fault in the checkpoint is no fault")
    since, rest = saved["since"], fault
    if isinstance(rest, actions.Flap):
        rest = replace(rest, times=max(1, rest.times - (at - since) // (rest.down + rest.up)))
    elif rest.lasting is not None:
        rest = replace(rest, lasting=since + rest.lasting - emulation.now)
    if isinstance(rest, actions.Cut):
        rest = replace(rest, risks=tuple(Risk(*risk) for risk in saved["down"]))
    if isinstance(rest, actions.Flap):  # it may be over within the warm-up
        emulation.clock.at(at, _resume_fault, experiment, rest, fault, saved)
    else:
        _resume_fault(experiment, rest, fault, saved)


def _resume_fault(
    experiment: Experiment, rest: actions.Fault, whole: actions.Fault, saved: Data
) -> None:
    faults, following = experiment.emulation.faults, experiment.next_fault
    experiment.next_fault = saved["id"]
    active = faults.active[faults.start(rest, (lambda: None) if saved["random"] else None)]
    active.fault, active.since = whole, saved["since"]
    experiment.next_fault = following
