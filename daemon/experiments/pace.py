"""An early estimate of a long run's real time, with what makes it long and what to do about it.

The pace is measured, so it holds on any machine. The scenario only says what to put it down to.
"""

import math
import time
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.sampling.chain import failing_risks
from gmplsd.daemon.scenario.actions import (
    Crash,
    Cut,
    Fault,
    Flap,
    Impair,
    Partition,
    Repair,
    Restart,
)
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.topology.progress import notice
from gmplsd.topology.timing import SECOND
from gmplsd.topology.units import TIME_UNITS

LONG_SECONDS = 60.0
SAMPLE_SECONDS = 0.15

_REPETITIONS = 10  # of a load, before its pace is trusted
_MANY_HELLOS = 100_000
_MOST_FAULTS = 20  # that are looked at for a cause


class Load(NamedTuple):
    """Work that recurs once a `period`, until `end`."""

    period: float
    cause: str
    remedy: str
    end: float = math.inf
    settling: int = 0
    """A fault of the control plane may cost nothing once this time has passed, or may go on."""


class _Sample(NamedTuple):
    wall: float
    now: int
    messages: int


class Pace:
    """The pace of an emulation, which may be one of `pieces` that `jobs` processes share."""

    def __init__(self, emulation: Emulation, pieces: int = 1, jobs: int = 1) -> None:
        self._emulation = emulation
        self._pieces, self._turns = pieces, math.ceil(pieces / jobs)
        self._due = 0.0
        self._loads: list[Load] = []
        self._samples: list[_Sample] = []

    def observe(self, end: int) -> None:
        """Call it often on the way to `end`. It gives one notice, if that is a long way."""
        emulation, wall = self._emulation, time.monotonic()
        if wall < self._due:
            return
        self._due = wall + SAMPLE_SECONDS
        if (loads := sorted(_loads(emulation))) != self._loads:
            self._loads, self._samples = loads, []
        self._samples.append(_Sample(wall, emulation.now, emulation.channel.sent.total()))
        # The first half of the samples may hold the set-up, or the start of a fault.
        start, last = self._samples[len(self._samples) // 2], self._samples[-1]
        window = last.now - start.now
        for load in loads:
            needed = max(_REPETITIONS * load.period, load.settling)
            if min(window, start.now - self._samples[0].now) < needed:
                return
            if not load.settling or last.messages - start.messages >= window / load.period / 2:
                self._estimate(load, min(end, load.end), (last.wall - start.wall) / window)
                return

    def _estimate(self, load: Load, end: float, pace: float) -> None:
        seconds = pace * (end * self._turns - self._emulation.now)
        if seconds > LONG_SECONDS:
            self._due = math.inf
            goal, wall = _time(end * self._pieces, digits=4), _time(seconds * SECOND)
            text = f"at this pace, reaching {goal} takes about {wall}: {load.cause}. {load.remedy}."
            notice(load.remedy, text)


def fault_rate(scenario: Scenario) -> float:
    """Random faults in a nanosecond, while the network is whole."""
    network = scenario.network
    return sum(1 / network.rates(risk).mttf for risk in failing_risks(network))


def arrival_rate(scenario: Scenario) -> float:
    """Dynamic requests in a nanosecond."""
    return sum(flow.erlangs / flow.holding for flow in scenario.services.traffic)


def _loads(emulation: Emulation) -> Iterator[Load]:
    scenario, lifetime = emulation.scenario, emulation.domain.lifetime
    timers, network = scenario.signalling, scenario.network
    if timers.always_refresh:
        yield Load(
            period := min(timers.hello, timers.refresh),
            f"`signalling.always_refresh` sends Hellos or refreshes every {_time(period)}",
            "Leave it out, or shorten the duration",
        )
    elif emulation.channel.state.refreshing and lifetime > _MANY_HELLOS * timers.hello:
        yield Load(
            timers.hello,
            f"Hellos go every {_time(timers.hello)} for {_time(lifetime)} after a control fault",
            "Lengthen `signalling.hello`, or shorten `signalling.refresh`",
            end=(emulation.now // lifetime + 1) * lifetime,
        )
    faults = emulation.faults.active.values()
    scripted = list(islice((f for f in faults if not isinstance(f.fault, Cut)), _MOST_FAULTS))
    for active in scripted:
        yield from _fault_loads(scenario, active.fault, active.since, lifetime)

    shorten = "Shorten the duration"
    if rate := arrival_rate(scenario):
        cause = f"a request arrives every {_time(1 / rate)}"
        yield Load(1 / rate, cause, f"{shorten}, or lengthen the traffic's `holding`")
    # A risk that is down waits for its repair, unless faults repeat.
    cycles = (network.rates(risk) for risk in failing_risks(network))
    if rate := sum(1 / (mttf + mttr * (not network.failures.repeat)) for mttf, mttr in cycles):
        cause, remedy = f"a random fault comes every {_time(1 / rate)}", "use --precision or --jobs"
        if any(isinstance(active.fault, Impair) for active in scripted):
            cause += ", and the impairment adds to the messages of each"
            remedy = "end the impairment sooner with `for`"
        yield Load(1 / rate, cause, f"{shorten}, or {remedy}")


def _fault_loads(scenario: Scenario, fault: Fault, since: int, lifetime: int) -> Iterator[Load]:
    def until(lasting: int | None, undoing: Repair | Restart | None = None) -> float:
        undone = (at for at, action in scenario.events if at > since and action == undoing)
        return min(since + (lasting or math.inf), next(undone, math.inf))

    timers, settling = scenario.signalling, 4 * lifetime
    remedy = "End it sooner with `for`, or shorten the duration"
    again = f"has messages sent again every {_time(timers.refresh)}"
    match fault:
        case Flap(risk, times, down, up):
            cause = f"{risk.id} flaps every {_time(down + up)}"
            end = until(times * (down + up), Repair(risk))
            yield Load(down + up, cause, "Give the flap fewer `times`", end)
        case Crash(node, lasting):
            cause = f"the crash of {node} at {_time(since, 4)} {again}"
            yield Load(timers.refresh, cause, remedy, until(lasting, Restart(node)), settling)
        case Partition(lasting=lasting):
            cause = f"the partition at {_time(since, 4)} {again}"
            yield Load(timers.refresh, cause, remedy, until(lasting), settling)
        case Impair(loss=loss, lasting=lasting) if loss:
            cause = f"the impairment at {_time(since, 4)} keeps Hellos and refreshes running"
            yield Load(min(timers.hello, timers.refresh), cause, remedy, until(lasting), settling)


def _time(nanoseconds: float, digits: int = 2) -> str:
    """Rounded, in the largest unit that it fills."""
    units = ("y", "d", "h", "min", "s", "ms", "us")
    unit = next((each for each in units if nanoseconds >= TIME_UNITS[each]), "ns")
    return f"{float(f'{nanoseconds / TIME_UNITS[unit]:.{digits}g}'):,g} {unit}"
