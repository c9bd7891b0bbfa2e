"""The live daemon: it paces one experiment, and journals each change before making it."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

import structlog

from gmplsd.daemon.emulation.emulation import acknowledges
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.experiments.reporting import record_so_far
from gmplsd.daemon.live.agents import LiveHosting, TaskAgents
from gmplsd.daemon.live.changes import Change, Data, as_scenario, dump_change
from gmplsd.daemon.live.checkpoint import (
    dump_layout,
    is_placed_as,
    is_short,
    restore,
    sequel,
    take_checkpoint,
)
from gmplsd.daemon.live.experiment import SET_UP_TIME, ConflictError, Experiment
from gmplsd.daemon.live.forecasting import Forecaster
from gmplsd.daemon.live.heap import long_lived, sweep
from gmplsd.daemon.live.history import History
from gmplsd.daemon.live.logs import EventLogger
from gmplsd.daemon.live.pacing import ClockReading, Pacing
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.provision import provision, resume
from gmplsd.daemon.scenario import Scenario, actions, dump_scenario
from gmplsd.daemon.state.store import StorageError, Store
from gmplsd.metrics.report.record import Record, Setting
from gmplsd.protocol.interface.effects import Event
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Refusal
from gmplsd.topology.timing import SECOND

# In seconds of the wall clock
_SLICE = 0.005  # the longest that the emulation keeps a request waiting
_TICK = 0.05  # how stale an idle clock may read
_STEP_WAIT = 5.0

_Written = TypeVar("_Written")

_log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Options:
    """How to run a scenario. With no `speed` or `paused`, a resumed clock goes on as it was."""

    speed: float | None = None
    default_speed: float = 1.0
    paused: bool | None = None
    state: Path | None = None
    checkpoint_seconds: float = 10.0
    hosting: LiveHosting = TaskAgents
    lossy: bool = False
    """Whether the hosting can lose a message, so that each needs an Ack (RFC 2961 §4)."""
    owns_process: bool = False
    """Whether it may tune the garbage collector."""


class Daemon:
    """Use it as `async with Daemon.running(scenario, options) as daemon`."""

    experiment: Experiment
    forecaster: Forecaster
    pacing: Pacing

    def __init__(self, scenario: Scenario, options: Options, store: Store) -> None:
        self.scenario = scenario
        self.history = History()
        self.revision = 0
        """Counts resets and changes to the list of connections."""
        self.storage_error: str | None = None
        """Why the latest write failed, if it did."""
        self._options = options
        self._store = store
        self._hosted = AsyncExitStack()
        self._turn = asyncio.Lock()  # to move the clock, or change the experiment
        self._saving = asyncio.Lock()
        self._wake = asyncio.Event()
        self._started = time.monotonic()
        self._last_change = 0
        self._forecast_revision = 0
        self._saved_revision = -1
        self._rebuilt_at: int | None = None
        self._broken: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    @classmethod
    @asynccontextmanager
    async def running(cls, scenario: Scenario, options: Options) -> AsyncIterator["Daemon"]:
        """Start or resume. The clock stands still until `run` is called."""
        scenario = _with_acknowledgements_stated(scenario, options.lossy)
        async with AsyncExitStack() as stack:
            store = Store(options.state, dump_scenario(scenario))
            stack.callback(store.close)
            daemon = cls(scenario, options, store)
            stack.push_async_callback(daemon._hosted.aclose)
            await daemon._resume()
            yield daemon

    async def run(self, stop: asyncio.Event) -> None:
        """Keep pace until `stop` is set, then save. A fault of the emulation is raised here."""
        tasks = [
            asyncio.create_task(job)
            for job in (self._keep_pace(stop), self.forecaster.run(), self._keep_saving())
        ]
        try:
            done, _ = await asyncio.wait([*tasks, self._broken], return_when="FIRST_COMPLETED")
            for task in done:
                task.result()
            await self.save()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    # The clock

    @property
    def now(self) -> int:
        """Emulated nanoseconds since the start."""
        return self.experiment.emulation.now

    def clock(self) -> ClockReading:
        """The clock as JSON data."""
        pacing, due = self.pacing, self.experiment.emulation.clock.next_due
        lag = 0.0 if pacing.paused or due is None else -pacing.wall_seconds_until(due)
        return {
            "seconds": self.now / SECOND,
            "speed": pacing.speed,
            "paused": pacing.paused,
            "stepping": pacing.paused and self.now < pacing.target(),
            "lag_seconds": max(0.0, lag),
        }

    async def set_clock(
        self,
        speed: float | None = None,
        paused: bool | None = None,
        step: int | Literal["event"] | None = None,
    ) -> None:
        """Change the pace, forgiving any lag. A step pauses, and a long one goes on afterwards."""
        async with self._changing():
            speed = speed or self.pacing.speed
            paused = step is not None or (self.pacing.paused if paused is None else paused)
            await self._save_clock(speed, paused)
            if step == "event":
                await self._step_to_event()
            self.pacing = Pacing(self.now + (step if isinstance(step, int) else 0), speed, paused)
        if step is not None:
            deadline = time.monotonic() + _STEP_WAIT
            while self.clock()["stepping"] and time.monotonic() < deadline:
                await asyncio.sleep(_SLICE)
            async with self._changing():
                await self._save_clock(self.pacing.speed, self.pacing.paused)
        self.history.observe(self.now, None, Event("clock", "clock", dict(self.clock())))

    async def _save_clock(self, speed: float, paused: bool) -> None:
        clock = {"at": self.now, "speed": speed, "paused": paused}
        await self._write(self._store.put, {"clock": clock})

    async def _step_to_event(self) -> None:
        emulation, deadline = self.experiment.emulation, time.monotonic() + _STEP_WAIT
        before = self.history.events_seen, emulation.channel.sent.total()
        while (due := emulation.clock.next_due) is not None and time.monotonic() < deadline:
            await self.experiment.run_until(due)
            if (self.history.events_seen, emulation.channel.sent.total()) != before:
                return

    async def _keep_pace(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            async with self._turn:
                caught_up = await self._run_slice()
            if not caught_up:
                await asyncio.sleep(0)
                continue
            due, nap = self.experiment.emulation.clock.next_due, _TICK
            if due is not None and not self.pacing.paused:
                nap = min(nap, self.pacing.wall_seconds_until(due))
            self._wake.clear()
            alarm = asyncio.get_running_loop().call_later(nap, self._wake.set)
            await self._wake.wait()
            alarm.cancel()

    async def _run_slice(self) -> bool:
        caught_up = await self.experiment.run_until(self.pacing.target(), time.monotonic() + _SLICE)
        self._follow_layout()
        return caught_up

    # Changes

    async def act(self, action: actions.Action) -> ActiveFault | None:
        """Do something now, or raise InputError. It returns any fault that it starts."""
        async with self._changing():
            active = await self._make(action)
            if isinstance(action, actions.Connect):
                fate = self.experiment.fate(action.connection.id)
                if isinstance(fate, Refusal):
                    await self._make(actions.Disconnect(action.connection.id))
                    raise ConflictError(f"refused: {fate.reason}")
            if isinstance(action, actions.Operate) and self.experiment.refusal:
                raise ConflictError(f"refused: {self.experiment.refusal}")
            return active

    async def end_fault(self, fault_id: int) -> None:
        """Undo a fault before its time."""
        async with self._changing():
            await self.experiment.find_quiet_instant()
            for change in self.experiment.endings(fault_id):
                await self._make(change)

    async def reset(self) -> None:
        """Start the scenario again, at the same pace."""
        async with self._saving, self._changing():
            speed, paused = self.pacing.speed, self.pacing.paused
            clock = {"at": 0, "speed": speed, "paused": paused}
            await self._write(self._store.reset, {"clock": clock})
            await self._hosted.aclose()
            self.history.clear()
            self.experiment = await self._begin(None)
            self.pacing = Pacing(self.now, speed, paused)
            if self._options.owns_process:
                sweep()
            self._last_change, self._rebuilt_at, self._forecast_revision = 0, None, -1
            self.experiment.emulation.observers.append(EventLogger())
            self.history.observe(self.now, None, Event("reset", self.scenario.name, {}))
            self._started = time.monotonic()
        _log.info("reset")

    @asynccontextmanager
    async def _changing(self) -> AsyncIterator[None]:
        async with self._turn:
            try:
                await self._run_slice()
                yield
            except InputError:
                raise
            except Exception as error:  # the emulation is now in doubt
                if not self._broken.done():
                    self._broken.set_exception(error)
                raise
            finally:
                self._follow_layout()
                self._wake.set()

    async def _make(self, change: Change) -> ActiveFault | None:
        experiment = self.experiment
        experiment.check(change)  # before the clock moves, so that a refusal changes nothing
        await experiment.find_quiet_instant()
        entry = dump_change(self.now, change, experiment.next_fault)
        number = await self._write(self._store.append, entry)
        try:
            active = await experiment.apply(change)
        except Exception as error:  # whatever it is, a restart must not meet it again
            await self._write(self._store.retract, number)
            if isinstance(error, InputError):
                raise ConflictError(error.cause) from None
            raise
        self._last_change = number
        _log.info("ended" if "end" in entry else "changed", change=entry["event"])
        return active

    # Reports

    def evidence(self, connections: bool) -> tuple[Setting, Record, float]:
        """What `build_report` takes, copied so that another thread may use it."""
        self._follow_layout()
        record = record_so_far(self.experiment.emulation, connections)
        setting, fresh = self.forecaster.setting()
        if not fresh:
            record.notes.append("Predictions for the present connections are being computed.")
        if self._last_change:
            record.by_hand = True
            record.notes.append(
                "The network has been changed by hand. The measured figures include that; the "
                "predicted ones are for the present connections under random failures alone."
            )
        return setting, record, time.monotonic() - self._started

    async def as_scenario(self) -> tuple[Data, int | None]:
        """The experiment so far, and the time, if any, from which a replay will differ."""
        async with self._saving:
            async with self._changing():
                await self.experiment.run_until(self.now)
                now, last = self.now, self._last_change
            journal = (entry for number, entry in self._store.changes() if number <= last)
            return await asyncio.to_thread(
                as_scenario, self.scenario, journal, now
            ), self._rebuilt_at

    def _follow_layout(self) -> None:
        if self._forecast_revision != self.experiment.revision:
            self._forecast_revision = self.experiment.revision
            self.revision += 1
            self.forecaster.follow(self.experiment.frozen_layout())

    # Durability

    async def save(self) -> None:
        """Take a checkpoint."""
        if not self._store.durable:
            return
        async with self._saving:
            async with self._changing():
                await self.experiment.run_until(self.now)
                self._follow_layout()
                checkpoint, revision = (
                    take_checkpoint(self.experiment, self._last_change),
                    self.revision,
                )
                documents = {"checkpoint": checkpoint | {"rebuilt_at": self._rebuilt_at}}
                if revision != self._saved_revision:  # it is large, and seldom changes
                    documents["layout"] = dump_layout(self.experiment)
            await self._write(self._store.put, documents)
            self._saved_revision = revision

    async def _keep_saving(self) -> None:
        saved = None
        while True:
            await asyncio.sleep(self._options.checkpoint_seconds)
            if saved != (moment := (self.experiment, self.now)):
                with suppress(StorageError):
                    await self.save()
                    saved = moment

    async def _write(self, write: Callable[..., _Written], *arguments: Any) -> _Written:
        try:
            written = await asyncio.to_thread(write, *arguments)
        except StorageError as error:
            _log.error("storage_failed", cause=str(error))
            self.storage_error = str(error)
            raise
        self.storage_error = None
        return written

    async def _resume(self) -> None:
        options, store = self._options, self._store
        checkpoint, clock = store.get("checkpoint"), store.get("clock") or {}
        reached = max(clock.get("at", 0), checkpoint["at"] if checkpoint else 0)
        if not (checkpoint and await self._replay_up_to(checkpoint)):
            self.experiment = await self._begin(checkpoint)
        await self._replay(reached)
        self.forecaster = Forecaster(self.scenario, self.experiment.frozen_layout())
        self._forecast_revision = self.experiment.revision
        speed = options.speed or clock.get("speed", options.default_speed)
        paused = clock.get("paused", False) if options.paused is None else options.paused
        self.pacing = Pacing(self.now, speed, paused)
        self.experiment.emulation.observers.append(EventLogger())

    async def _replay_up_to(self, checkpoint: Data) -> bool:
        """Emulate a short experiment again, unless this release would place it otherwise."""
        if not is_short(checkpoint, self.scenario):
            return False
        self.experiment = await self._begin(None)
        await self._replay(checkpoint["at"], checkpoint["last_change"])
        if is_placed_as(self.experiment, self._store.get("layout")):
            # The release that stored them may have counted by other rules.
            self.experiment.emulation.meter.restore(checkpoint["at"], checkpoint["meter"])
            return True
        await self._hosted.aclose()
        self.history.clear()
        return False

    async def _replay(self, until: int, last_change: float = math.inf) -> None:
        for number, entry in self._store.changes(self._last_change):
            if number > last_change:
                break
            await self.experiment.replay(entry)
            self._last_change = number
        await self.experiment.run_until(until)

    async def _begin(self, checkpoint: Data | None) -> Experiment:
        if checkpoint:
            scenario, layout, start = sequel(checkpoint, self._store.get("layout"), self.scenario)
            provisioner = resume(scenario, layout)
        else:
            scenario, start = self.scenario, 0
            provisioner = await in_background(provision, scenario)
        experiment = Experiment(scenario, provisioner, self._options.hosting, start)
        self._hosted.push_async_callback(experiment.agents.close)
        await experiment.agents.open(experiment.emulation)
        with long_lived() if self._options.owns_process else nullcontext():
            if checkpoint:
                await experiment.run_until(start + SET_UP_TIME)
            else:
                self.history.follow(experiment.emulation)
                await experiment.set_up()
        if checkpoint:
            await restore(experiment, checkpoint)
            self.history.follow(experiment.emulation)
            self._last_change = checkpoint["last_change"]
            self._rebuilt_at = checkpoint["rebuilt_at"] or checkpoint["at"]
        return experiment


def _with_acknowledgements_stated(scenario: Scenario, lossy: bool) -> Scenario:
    """Else a user's later fault would make the saved scenario send Acks from the start."""
    signalling = replace(scenario.signalling, acknowledge=acknowledges(scenario) or lossy)
    return replace(scenario, signalling=signalling)
