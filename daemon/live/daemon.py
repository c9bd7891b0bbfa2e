"""The live daemon: it paces one experiment, and stores all that it acknowledges or shows."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import (
    AbstractContextManager,
    AsyncExitStack,
    asynccontextmanager,
    nullcontext,
    suppress,
)
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import structlog

from gmplsd.daemon.analysis.provision import provision, resume
from gmplsd.daemon.collector import collect_long_lived, collect_seldom, long_lived
from gmplsd.daemon.emulation.border import Outside
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.errors import ConflictError, is_refusal
from gmplsd.daemon.experiments.records import record_so_far
from gmplsd.daemon.http.notes import PREDICTING
from gmplsd.daemon.live.agents import LiveHosting, TaskAgents
from gmplsd.daemon.live.changes import Data
from gmplsd.daemon.live.checkpointer import Checkpointer
from gmplsd.daemon.live.checkpoints import Checkpoint, CheckpointStore, Provenance, StoredClock
from gmplsd.daemon.live.events import ClockSet, Reset
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.live.forecasting import Forecaster
from gmplsd.daemon.live.history import History
from gmplsd.daemon.live.identity import as_served, check_identity
from gmplsd.daemon.live.journal import Journal
from gmplsd.daemon.live.logs import EventLogger
from gmplsd.daemon.live.migration import migrate
from gmplsd.daemon.live.pacing import SLICE, STEP_WAIT, ClockReading, Pacer, Pacing
from gmplsd.daemon.live.recording import ClassRecorder
from gmplsd.daemon.live.replay import as_scenario
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.scenario import Scenario, actions, dump_scenario
from gmplsd.daemon.state.store import StorageError, Store
from gmplsd.metrics.report.record import RunRecord, Setting
from gmplsd.topology.progress import phase

# Real seconds that a save waits for recoveries to end
_SAVE_WAIT, _LAST_SAVE_WAIT = 0.02, 0.5

REAL_TIME = "external nodes keep real time, so the clock cannot be paused, stepped or sped up"

_log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Options:
    """A daemon's options. With no `speed` or `paused`, a resumed clock goes on as it was."""

    speed: float | None = None
    default_speed: float = 1.0
    paused: bool | None = None
    state: Path | None = None
    checkpoint_seconds: float = 10.0
    hosting: LiveHosting = TaskAgents
    lossy: bool = False
    """Whether the hosting can lose a message, so that each needs an Ack (RFC 2961 §4)."""
    outside: Outside | None = None
    """The way to the scenario's external nodes. With it, the clock keeps real time."""
    owns_process: bool = False
    """Whether it may tune the garbage collector."""


class Daemon:
    """A live experiment with its pacer, journal and checkpointer, and the lock that they share.

    Use it as `async with Daemon.running(scenario, options) as daemon`.
    """

    forecaster: Forecaster
    # A reset replaces these.
    experiment: Experiment
    _pacer: Pacer
    _checkpointer: Checkpointer
    _journal: Journal

    def __init__(self, scenario: Scenario, options: Options, store: Store) -> None:
        self.scenario = scenario
        self.history = History()
        self._options = options
        self._store = store
        self._checkpoints = CheckpointStore(store)
        self._hosted = AsyncExitStack()
        self._lock = asyncio.Lock()  # to move the clock, change the experiment or save it
        self._reading_journal = asyncio.Lock()
        self._wake = asyncio.Event()
        self._started = time.monotonic()
        self._forecast_revision = 0
        self._recorder: ClassRecorder | None = None
        self._error: Exception | None = None

    @classmethod
    @asynccontextmanager
    async def running(cls, scenario: Scenario, options: Options) -> AsyncIterator["Daemon"]:
        """Start or resume. The clock stands still until `run` is called."""
        served = as_served(scenario, options.lossy)
        async with AsyncExitStack() as stack:
            store = Store(options.state, dump_scenario(served))
            stack.callback(store.close)
            if store.durable:
                check_identity(store, scenario, options.lossy)
            daemon = cls(served, options, store)
            stack.push_async_callback(daemon._hosted.aclose)
            await daemon._resume()
            yield daemon

    async def run(self, stop: asyncio.Event) -> None:
        """Keep pace until `stop` is set, then save. An error of the emulation is raised here."""
        tasks = [
            asyncio.create_task(job)
            for job in (self._keep_pace(stop), self.forecaster.run(), self._keep_saving())
        ]
        try:
            done, _ = await asyncio.wait(tasks, return_when="FIRST_COMPLETED")
            for task in done:
                task.result()
            if self._store.durable:
                async with self._locked():
                    await self._save_after_recoveries(_LAST_SAVE_WAIT)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    # The clock

    @property
    def now(self) -> int:
        """Emulated nanoseconds since the start."""
        return self.experiment.now

    def clock(self) -> ClockReading:
        """The clock as JSON data."""
        return self._pacer.reading()

    async def set_clock(
        self,
        speed: float | None = None,
        paused: bool | None = None,
        step: int | Literal["event"] | None = None,
    ) -> None:
        """Change the pace, forgiving any lag. A step pauses, and a long one goes on afterwards."""
        if self._options.outside and (speed not in (None, 1) or paused or step is not None):
            raise ConflictError(REAL_TIME)
        async with self._changing():
            speed = speed or self._pacer.pacing.speed
            paused = step is not None or (self._pacer.pacing.paused if paused is None else paused)
            await self._checkpointer.write(pacing=Pacing(self.now, speed, paused))
            if step == "event":
                await self._pacer.step_to_event()
            self._pacer.set(speed, paused, step if isinstance(step, int) else 0)
        deadline = time.monotonic() + STEP_WAIT
        while self.clock()["stepping"] and not self._error and time.monotonic() < deadline:
            await asyncio.sleep(SLICE)
        self.history.observe(self.now, None, ClockSet("clock", self.clock()))
        await (self.try_to_save() if step is None else self.save())

    async def _keep_pace(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            async with self._locked():
                caught_up = await self._pacer.run_slice()
            if not caught_up:
                await asyncio.sleep(0)
                continue
            self._wake.clear()
            alarm = asyncio.get_running_loop().call_later(
                self._pacer.idle_seconds(), self._wake.set
            )
            await self._wake.wait()
            alarm.cancel()

    # Changes

    async def act(self, action: actions.Action) -> ActiveFault | None:
        """Do something now, or raise InputError. It returns any fault that it starts."""
        async with self._changing():
            return await self._journal.carry_out(action)

    async def end_fault(self, fault_id: int) -> None:
        """Undo a fault before its time."""
        async with self._changing():
            await self._journal.end_fault(fault_id)

    async def receive(self, source: str, to: str, data: bytes) -> bool:
        """Take what an external node has sent to a neighbour. False if it is malformed."""
        async with self._changing():
            return self.experiment.receive(source, to, data)

    async def reset(self) -> None:
        """Start the scenario again, at the same pace."""
        async with self._reading_journal, self._changing():
            speed, paused = self._pacer.pacing.speed, self._pacer.pacing.paused
            clock = StoredClock(0, speed, paused)
            await self._checkpoints.write(clock, reset=True)
            await self._hosted.aclose()
            self.history.clear()
            await self._begin(clock)
            if self._options.owns_process:
                collect_long_lived()
            self._forecast_revision = -1
            self.history.observe(self.now, None, Reset(self.scenario.name))
            await self._checkpointer.try_to_write()  # A restart would start afresh too.
            self._pacer.set(speed, paused)
            self._started = time.monotonic()
        _log.info("reset")

    @asynccontextmanager
    async def _changing(self) -> AsyncIterator[None]:
        """Hold the lock with the clock brought up to date, and wake the pacer afterwards."""
        async with self._locked():
            await self._pacer.run_slice()
            try:
                yield
            finally:
                self._wake.set()

    @asynccontextmanager
    async def _locked(self) -> AsyncIterator[None]:
        """Hold the lock. An error that is no refusal is raised again to every later holder."""
        async with self._lock:
            if self._error:
                raise self._error
            try:
                yield
            except Exception as error:
                if not is_refusal(error):  # The emulation is now in doubt, and must not be saved.
                    self._error = error
                    self._wake.set()
                raise
            finally:
                self._follow_layout()

    # Reports

    async def database(self, node: str) -> dict[str, Any]:
        """What a controller knows of the links. One in an agent must first be told the news."""
        async with self._locked():
            if not self.experiment.agents.is_running(node):
                raise ConflictError(f"the controller of {node!r} is down")
            return await self.experiment.agents.database(node)

    def report_inputs(self, connections: bool) -> tuple[Setting, RunRecord, float]:
        """What `assemble_report` takes, copied so that another thread may use it."""
        self._follow_layout()
        emulation, provenance = self.experiment.emulation, self._checkpointer.provenance
        setting, fresh = self.forecaster.setting()
        by_hand = provenance.last_change > 0
        if connections:
            record = replace(record_so_far(emulation), by_hand=by_hand)
        else:
            if self._recorder is None or self._recorder.setting is not setting:
                self._recorder = ClassRecorder(setting)
            record = self._recorder.record(emulation, by_hand)
        if not fresh:
            record.notes.append(PREDICTING)
        record.notes += provenance.notes(self.now)
        return setting, record, time.monotonic() - self._started

    async def as_scenario(self) -> tuple[Data, int | None]:
        """The experiment so far, and the time, if any, from which a replay will differ."""
        async with self._reading_journal:
            async with self._changing():
                await self.experiment.run_until(self.now)
                now, entries = self.now, self._journal.entries()
                restart = self._checkpointer.provenance.first_restart
            document = await asyncio.to_thread(as_scenario, self.scenario, entries, now)
        return document, None if restart == now else restart

    def _follow_layout(self) -> None:
        if self._forecast_revision != self.experiment.revision:
            self._forecast_revision = self.experiment.revision
            self.forecaster.follow(self.experiment.frozen_layout())

    # Saving and resuming

    @property
    def storage_error(self) -> str | None:
        """Why the latest write failed, if it did."""
        return self._checkpoints.error

    async def save(self) -> None:
        """Store the state as it is now, or later. A running clock first lets recoveries end."""
        if not self._store.durable:
            return
        asked = time.monotonic()
        async with self._locked():
            if not self._checkpointer.has_saved_since(asked):
                await self._save_after_recoveries(_SAVE_WAIT)

    async def try_to_save(self) -> None:
        """Like `save`, but a full disk is only logged."""
        with suppress(StorageError):
            await self.save()

    async def _save_after_recoveries(self, wait: float) -> None:
        await self._pacer.finish_recoveries(wait)
        await self._checkpointer.write()

    async def _keep_saving(self) -> None:
        while True:
            await asyncio.sleep(self._options.checkpoint_seconds)
            await self.try_to_save()

    async def _resume(self) -> None:
        options = self._options
        stored = self._checkpoints.clock() or StoredClock(0, options.default_speed, paused=False)
        speed = options.speed or stored.speed
        paused = stored.paused if options.paused is None else options.paused
        await self._begin(StoredClock(stored.at, speed, paused), await self._stored_checkpoint())
        self.forecaster = Forecaster(self.scenario, self.experiment.frozen_layout())
        self._forecast_revision = self.experiment.revision
        await self._journal.finish_last_change()
        with self._long_lived():  # Most of the first checkpoint is part of every later one.
            await self._checkpointer.try_to_write()
        if options.owns_process:
            collect_seldom()
        self._pacer.set(speed, paused)

    async def _stored_checkpoint(self) -> Checkpoint | None:
        if self._store.version == 1:
            with phase("Converting the state folder"):
                return await migrate(self.scenario, self._store)
        return await in_background(self._checkpoints.latest)

    async def _begin(self, clock: StoredClock, checkpoint: Checkpoint | None = None) -> None:
        if checkpoint:
            release, _ = checkpoint.provenance.releases[-1]
            _log.info("resuming", state=self._store.name, stored_by=release)
            self.history.restore(checkpoint.history)
        saved = checkpoint.emulation if checkpoint else None
        experiment = await self._open_experiment(saved, clock.at)
        provenance = Provenance()
        if checkpoint:
            provenance = checkpoint.provenance.resumed(
                experiment.now, checkpoint.emulation.unsettled
            )
        self.experiment = experiment
        self._pacer = Pacer(experiment, clock.speed, clock.paused)
        self._checkpointer = Checkpointer(
            self._checkpoints, experiment, self.history, self._pacer, provenance
        )
        self._journal = Journal(self._store, experiment, self._checkpointer)

    async def _open_experiment(self, saved: SavedEmulation | None, at: int) -> Experiment:
        """An experiment whose LSPs are set up, or relearnt at the time `at`."""
        scenario = self.scenario
        if saved:
            provisioner = await in_background(resume, scenario, saved.layout.layout())
        else:
            provisioner = await in_background(provision, scenario)
        hosting, outside = self._options.hosting, self._options.outside
        experiment = Experiment(scenario, provisioner, hosting, saved=saved, outside=outside)
        emulation = experiment.emulation
        self._hosted.push_async_callback(experiment.agents.close)
        await experiment.agents.open(emulation.channel)
        self.history.follow(emulation.log, emulation.channel, emulation.queues)
        with phase("Signalling"), self._long_lived():
            await (experiment.resume(saved, at) if saved else experiment.set_up())
        emulation.observers.append(EventLogger())
        return experiment

    def _long_lived(self) -> AbstractContextManager[None]:
        return long_lived() if self._options.owns_process else nullcontext()
