"""Pacing: how emulated time follows the wall clock."""

import time

from typing_extensions import TypedDict

from gmplsd.daemon.live.experiment import Experiment
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import SECOND
from gmplsd.topology.units import parse_number

MIN_SPEED, MAX_SPEED = 1e-6, 1e12

# In seconds of the wall clock
SLICE = 0.005  # the longest that the emulation keeps a request waiting
STEP_WAIT = 5.0  # the longest that a step keeps its own request waiting
_TICK = 0.05  # how stale an idle clock may read


def parse_speed(text: str) -> float:
    """Emulated seconds in a real one."""
    if not MIN_SPEED <= (speed := parse_number(text)) <= MAX_SPEED:
        raise InputError(f"the speed must be from {MIN_SPEED:g} to {MAX_SPEED:g}")
    return speed


class ClockReading(TypedDict):
    """The clock. `lag_seconds` is how far the emulation is behind, in real seconds."""

    seconds: float
    speed: float
    paused: bool
    stepping: bool
    lag_seconds: float


class Pacing:
    """A pace: emulated time should be `speed` times the wall time since it was `start`.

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


class Pacer:
    """The driver of one experiment's clock. It works in slices, so that requests are answered."""

    def __init__(self, experiment: Experiment, speed: float, paused: bool) -> None:
        self.pacing = Pacing(experiment.now, speed, paused)
        self._experiment = experiment
        self._clock = experiment.emulation.clock

    def set(self, speed: float, paused: bool, step: int = 0) -> None:
        """Keep this pace from `step` after the present, forgiving any lag."""
        self.pacing = Pacing(self._clock.now + step, speed, paused)

    def reading(self) -> ClockReading:
        """The clock as JSON data."""
        pacing, now, due = self.pacing, self._clock.now, self._clock.next_due
        lag = 0.0 if pacing.paused or due is None else -pacing.wall_seconds_until(due)
        return {
            "seconds": now / SECOND,
            "speed": pacing.speed,
            "paused": pacing.paused,
            "stepping": pacing.paused and now < pacing.target(),
            "lag_seconds": max(0.0, lag),
        }

    def idle_seconds(self) -> float:
        """How long a clock that has caught up may be left alone."""
        due = self._clock.next_due
        if due is None or self.pacing.paused:
            return _TICK
        return min(_TICK, self.pacing.wall_seconds_until(due))

    async def run_slice(self) -> bool:
        """Emulate for a moment. True if the clock has caught up."""
        return await self._experiment.run_until(self.pacing.target(), time.monotonic() + SLICE)

    async def step_to_event(self) -> None:
        """Move to the next event or message."""
        experiment, deadline = self._experiment, time.monotonic() + STEP_WAIT
        before = experiment.activity
        while (due := self._clock.next_due) is not None and time.monotonic() < deadline:
            await experiment.run_until(due)
            if experiment.activity != before:
                return

    async def finish_recoveries(self, seconds: float) -> None:
        """Emulate on while a connection is recovering, for at most so many real seconds."""
        emulation = self._experiment.emulation
        end, deadline = self.pacing.target(seconds), time.monotonic() + seconds
        while (due := self._clock.next_due) is not None and due <= end:
            if not (emulation.is_recovering() and await self._experiment.run_until(due, deadline)):
                return
