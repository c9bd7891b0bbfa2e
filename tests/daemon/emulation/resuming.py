"""What must hold of any scenario that is saved at any moment, and restored from its records.

`python -m tests.daemon.emulation.resuming FIRST LAST` tries a range of random cases, as
`properties` does.
"""

from random import Random

from gmplsd.daemon.analysis.provision import resume
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.scenario import build_scenario
from gmplsd.daemon.state import records
from tests.daemon.emulation.properties import Case, try_cases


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
            name: plant.channels_of(one.connection)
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
    """Whether no message is on its way, and no node waits for its switch."""
    waits = any(ledger.unfinished for ledger in emulation.management.ledgers.values())
    return not (waits or emulation.channel.inboxes.has_mail(emulation.clock.agenda()))


def stopped(document):
    """A random scenario, just after a random one of its instants."""
    scenario, rng = build_scenario(document), Random(document["seed"])
    emulation = Emulation(scenario)
    emulation.run_until(rng.choice(scenario.events).at)
    for _ in range(rng.choice([0, 1, 2, 3, 5, 10, 30, 100])):
        if emulation.clock.next_due is not None:
            emulation.run_until(emulation.clock.next_due)
    return emulation


def check(document):
    """It comes back as it was, and then keeps every invariant."""
    first = stopped(document)
    second = restored(first)
    assert outcomes(second) == outcomes(first), "it is not as it was"
    assert saved(second).channel == saved(first).channel
    third = restored(second) if document["seed"] % 2 else second
    assert outcomes(third) == outcomes(first), "it is not as it was, the second time"
    Case(third).check()


def check_future(document):
    """Stopped with no message on its way, it goes on as if it had not stopped."""
    first = stopped(document)
    # The reports that are sent again after a stop would take their turns in a queue.
    if first.channel.state.unreliable or first.scenario.equipment.has_queues:
        return False
    if first.scenario.services.routing.by_ospf:  # Its retransmissions start afresh.
        return False
    while not is_calm(first):
        if first.traffic and first.now > first.scenario.events[-1].at + 10**9:
            return False  # Some node always waits for its slow switch.
        first.run_until(first.clock.next_due)
    second = restored(first)
    end = first.scenario.events[-1].at + (10**9 if first.traffic else 10**12)
    assert events_until(second, end) == events_until(first, end), "its future differs"
    assert outcomes(second) == outcomes(first), "its figures differ"
    return True


if __name__ == "__main__":
    try_cases(check, check_future)
