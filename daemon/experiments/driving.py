"""Ways to move an emulation's clock that stay able to stop."""

import time
from collections.abc import Callable

from gmplsd.daemon.emulation.clock import Clock
from gmplsd.topology.halting import halting_when

Halt = Callable[[], bool]
"""Asked many times a second whether to stop."""

_ASKING_SECONDS = 0.02  # by real time, since one event may cost a thousand times another
_LONGEST_EVENT_SECONDS = 0.25


def drain(clock: Clock, end: int, halt: Halt) -> bool:
    """Emulate all that is due by `end`, leaving the clock at the last event. False if halted."""
    while not halt():
        if clock.run_due(end, time.monotonic() + _ASKING_SECONDS):
            return True
    return False


def advance(clock: Clock, end: int, halt: Halt) -> bool:
    """Emulate up to `end`, and move there. False if halted."""
    if not drain(clock, end, halt):
        return False
    clock.run_until(end)
    return True


def drive(clock: Clock, end: int, halt: Halt) -> bool:
    """As `advance`, but a long event is dropped half done, so a halted emulation cannot go on.

    One event may route a connection for minutes. It is left at a halting point, of which none is
    within the meter, so what was measured is whole.
    """
    asked = time.monotonic()

    def ask() -> bool:
        nonlocal asked
        asked = time.monotonic()
        return halt()

    def overdue() -> bool:
        return time.monotonic() > asked + _LONGEST_EVENT_SECONDS and ask()

    with halting_when(overdue):
        return advance(clock, end, ask)
    return False
