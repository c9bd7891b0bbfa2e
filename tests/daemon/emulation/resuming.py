"""What must hold of any scenario that is saved at any moment, and restored from its records.

`python -m tests.daemon.emulation.resuming FIRST LAST` tries a range of random cases.
"""

import sys
import traceback
from random import Random

from gmplsd.daemon.analysis.provision import resume
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.state import records
from gmplsd.protocol.interface.inputs import Receive
from tests.daemon.emulation.chaos import random_document
from tests.daemon.emulation.properties import Case


def saved(emulation):
    return emulation.save(emulation.agents.save())


def restored(emulation):
    """Another emulation, which knows only what a state folder would."""
    state = saved(emulation)
    loaded = records.join(SavedEmulation, dict(records.differences(records.NOTHING, state)))
    assert loaded == state
    scenario = emulation.scenario
    other = Emulation(scenario, resume(scenario, loaded.layout.layout()), saved=loaded)
    for _ in other.relearn(loaded.controllers):
        pass
    other.run_until(other.now)
    return other


def outcomes(emulation):
    """Each connection's channels and command, and every count but those of messages."""
    placements, plant = emulation.management.placements, emulation.plant
    ledgers = emulation.management.ledgers.items()
    return {
        "placements": dict(placements),
        "light": {
            name: plant.trace(name, one.connection.source)
            for name, one in placements.items()
            if name in plant.lit
        },
        "commands": {
            (node, name): note.command
            for node, ledger in ledgers
            for name, note in ledger.notes.items()
            if note.command
        },
        "faults": saved(emulation).faults.active,
        "classes": emulation.meter.class_counters(emulation.now),
        "connections": saved(emulation).meter.connections,
    }


def events_until(emulation, end):
    """What happens from now on. The order within an instant does not count."""
    events = []
    emulation.observers.append(lambda now, node, event: events.append((now, str((node, event)))))
    emulation.run_until(end)
    return sorted(events)


def is_calm(emulation):
    """Whether no message is on its way."""
    calls = emulation.clock.agenda()[emulation.agents.hand]
    return not any(isinstance(item, Receive) for *_, item, _ in calls)


def stopped(seed):
    """A random scenario, just after a random one of its instants."""
    scenario, rng = build_scenario(random_document(seed)), Random(seed)
    emulation = Emulation(scenario)
    emulation.run_until(rng.choice(scenario.events).at)
    for _ in range(rng.choice([0, 1, 2, 3, 5, 10, 30, 100])):
        if emulation.clock.next_due is not None:
            emulation.run_until(emulation.clock.next_due)
    return emulation


def check(seed):
    """It comes back as it was, and then keeps every invariant."""
    first = stopped(seed)
    second = restored(first)
    assert outcomes(second) == outcomes(first), "it is not as it was"
    assert saved(second).channel == saved(first).channel
    third = restored(second) if seed % 2 else second
    assert outcomes(third) == outcomes(first), "it is not as it was, the second time"
    Case(third).check()


def check_future(seed):
    """Stopped with no message on its way, it goes on as if it had not stopped."""
    first = stopped(seed)
    if first.channel.state.unreliable:
        return False
    while not is_calm(first):
        first.run_until(first.clock.next_due)
    second = restored(first)
    end = first.scenario.events[-1].at + (10**9 if first.traffic else 10**12)
    assert events_until(second, end) == events_until(first, end), "its future differs"
    assert outcomes(second) == outcomes(first), "its figures differ"
    return True


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:])
    for seed in range(first, last):
        for each in (check, check_future):
            try:
                each(seed)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                print(seed, f"{where.name}:{where.lineno}", repr(error)[:200], flush=True)
