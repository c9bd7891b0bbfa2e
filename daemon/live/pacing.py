"""How emulated time follows the wall clock."""

import time

from typing_extensions import TypedDict

from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import SECOND
from gmplsd.topology.units import parse_number

MIN_SPEED, MAX_SPEED = 1e-6, 1e12


def parse_speed(text: str) -> float:
    """Emulated seconds in a real one."""
    if not MIN_SPEED <= (speed := parse_number(text)) <= MAX_SPEED:
        raise InputError(f"the speed must be from {MIN_SPEED:g} to {MAX_SPEED:g}")
    return speed


class ClockReading(TypedDict):
    """`lag_seconds` is how far the emulation is behind, in real seconds."""

    seconds: float
    speed: float
    paused: bool
    stepping: bool
    lag_seconds: float


class Pacing:
    """Emulated time should be `speed` times the wall time since it was `start`.

    A paused clock should be at `start`, which a step puts ahead of it.
    """

    def __init__(self, start: int, speed: float, paused: bool) -> None:
        self.speed = speed
        self.paused = paused
        self._start = start
        self._since = time.monotonic()

    def target(self, seconds: float = 0.0) -> int:
        """Where emulated time should be now, or so many real seconds from now."""
        if self.paused:
            return self._start
        return self._start + int((time.monotonic() + seconds - self._since) * self.speed * SECOND)

    def wall_seconds_until(self, emulated: int) -> float:
        """How long until a running clock should reach a time. Negative if it should have."""
        return (emulated - self.target()) / self.speed / SECOND
