"""Moves an emulation's clock, and stays able to stop."""

import time
from collections.abc import Callable

from gmplsd.daemon.emulation.clock import Clock

Halt = Callable[[], bool]
"""Asked many times a second whether to stop."""

_ASKING_SECONDS = 0.02  # by real time, since one event may cost a thousand times another


def drain(clock: Clock, end: int, halt: Halt) -> bool:
    """Emulate all that is due by `end`, leaving the clock at the last event. False if halted."""
    step, wall = clock.step, time.monotonic
    while not halt():
        ask_again = wall() + _ASKING_SECONDS
        while wall() < ask_again:
            due = clock.next_due
            if due is None or due > end:
                return True
            step()
    return False


def advance(clock: Clock, end: int, halt: Halt) -> bool:
    """Emulate up to `end`, and move there. False if halted."""
    if not drain(clock, end, halt):
        return False
    clock.run_until(end)
    return True
