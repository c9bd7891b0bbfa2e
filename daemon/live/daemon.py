"""The live daemon: it paces one experiment, and stores all that it acknowledges or shows."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import structlog

from gmplsd.daemon.analysis.provision import provision, resume
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.experiments.reporting import record_so_far
from gmplsd.daemon.live.agents import LiveHosting, TaskAgents
from gmplsd.daemon.live.changes import Change, Data, as_scenario, dump_change
from gmplsd.daemon.live.checkpoints import Checkpoint, Checkpoints, Provenance, StoredClock
from gmplsd.daemon.live.events import ClockSet, Reset
from gmplsd.daemon.live.experiment import ConflictError, Experiment, MissingError
from gmplsd.daemon.live.forecasting import Forecaster
from gmplsd.daemon.live.heap import long_lived, sweep
from gmplsd.daemon.live.history import History
from gmplsd.daemon.live.identity import as_served, check_identity
from gmplsd.daemon.live.logs import EventLogger
from gmplsd.daemon.live.migration import migrate
from gmplsd.daemon.live.pacing import ClockReading, Pacing
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.scenario import Scenario, actions, dump_scenario
from gmplsd.daemon.state.store import StorageError, Store
from gmplsd.metrics.report.record import Record, Setting
from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Refusal
from gmplsd.topology.progress import phase
from gmplsd.topology.timing import SECOND

# In seconds of the wall clock
_SLICE = 0.005  # the longest that the emulation keeps a request waiting
_TICK = 0.05  # how stale an idle clock may read
_STEP_WAIT = 5.0
_SAVE_WAIT, _LAST_SAVE_WAIT = 0.02, 0.5  # for recoveries to end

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
        self._options = options
        self._store = store
        self._checkpoints = Checkpoints(store)
        self._provenance = Provenance()
        self._hosted = AsyncExitStack()
        self._turn = asyncio.Lock()  # to move the clock, change the experiment or save it
        self._reading_journal = asyncio.Lock()
        self._wake = asyncio.Event()
        self._started = time.monotonic()
        self._forecast_revision = 0
        self._saves_begun = self._last_save = 0
        self._saved_progress: tuple[object, ...] = ()
        self._fault: Exception | None = None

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
        """Keep pace until `stop` is set, then save. A fault of the emulation is raised here."""
        tasks = [
            asyncio.create_task(job)
            for job in (self._keep_pace(stop), self.forecaster.run(), self._keep_saving())
        ]
        try:
            done, _ = await asyncio.wait(tasks, return_when="FIRST_COMPLETED")
            for task in done:
                task.result()
            await self.save(_LAST_SAVE_WAIT)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    @property
    def storage_error(self) -> str | None:
        """Why the latest write failed, if it did."""
        return self._checkpoints.error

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
            await self._write(pace=Pacing(self.now, speed, paused))
            if step == "event":
                await self._step_to_event()
            self.pacing = Pacing(self.now + (step if isinstance(step, int) else 0), speed, paused)
        deadline = time.monotonic() + _STEP_WAIT
        while self.clock()["stepping"] and time.monotonic() < deadline:
            await asyncio.sleep(_SLICE)
        self.history.observe(self.now, None, ClockSet("clock", self.clock()))
        await (self.try_to_save() if step is None else self.save())

    async def _step_to_event(self) -> None:
        emulation, deadline = self.experiment.emulation, time.monotonic() + _STEP_WAIT
        before = self.history.events_seen, emulation.channel.sent.total()
        while (due := emulation.clock.next_due) is not None and time.monotonic() < deadline:
            await self.experiment.run_until(due)
            if (self.history.events_seen, emulation.channel.sent.total()) != before:
                return

    async def _keep_pace(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            async with self._taking_turn():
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
        return await self.experiment.run_until(self.pacing.target(), time.monotonic() + _SLICE)

    # Changes

    async def act(self, action: actions.Action) -> ActiveFault | None:
        """Do something now, or raise InputError. It returns any fault that it starts."""
        async with self._changing():
            return await self._carry_out(action)

    async def end_fault(self, fault_id: int) -> None:
        """Undo a fault before its time."""
        async with self._changing():
            await self.experiment.find_quiet_instant()
            for change in self.experiment.endings(fault_id):
                await self._make(change)

    async def reset(self) -> None:
        """Start the scenario again, at the same pace."""
        async with self._reading_journal, self._changing():
            speed, paused = self.pacing.speed, self.pacing.paused
            await self._checkpoints.write(StoredClock(0, speed, paused), reset=True)
            await self._hosted.aclose()
            self.history.clear()
            await self._begin()
            if self._options.owns_process:
                sweep()
            self._provenance, self._forecast_revision = Provenance(), -1
            self.history.observe(self.now, None, Reset(self.scenario.name))
            with suppress(StorageError):  # A restart would start afresh too.
                await self._write()
            self.pacing = Pacing(self.now, speed, paused)
            self._started = time.monotonic()
        _log.info("reset")

    @asynccontextmanager
    async def _changing(self) -> AsyncIterator[None]:
        async with self._taking_turn():
            await self._run_slice()
            try:
                yield
            finally:
                self._wake.set()

    @asynccontextmanager
    async def _taking_turn(self) -> AsyncIterator[None]:
        async with self._turn:
            if self._fault:
                raise self._fault
            try:
                yield
            except InputError:
                raise
            except Exception as error:  # The emulation is now in doubt, and must not be saved.
                self._fault = error
                self._wake.set()
                raise
            finally:
                self._follow_layout()

    async def _carry_out(self, change: Change) -> ActiveFault | None:
        active = await self._make(change)
        if isinstance(change, actions.Connect):
            fate = self.experiment.fate(change.connection.id)
            if isinstance(fate, Refusal):
                await self._make(actions.Disconnect(change.connection.id))
                raise ConflictError(f"refused: {fate.reason}")
        if isinstance(change, actions.Operate) and self.experiment.refusal:
            raise ConflictError(f"refused: {self.experiment.refusal}")
        return active

    async def _make(self, change: Change) -> ActiveFault | None:
        """Journal a change beside the state that it meets, make it, and store its outcome."""
        experiment = self.experiment
        experiment.check(change)  # before the clock moves, so that a refusal changes nothing
        await experiment.find_quiet_instant()
        number, entry = self._provenance.last_change + 1, dump_change(self.now, change)
        await self._write({number: entry})
        try:
            active = await experiment.apply(change)
        except Exception as error:  # whatever it is, a restart must not meet it again
            await self._checkpoints.write(self._stored_clock(self.pacing), journal={number: None})
            if isinstance(error, InputError):
                raise ConflictError(error.cause) from None
            raise
        self._provenance = replace(self._provenance, last_change=number)
        with suppress(StorageError):  # A restart would make it again, on the same state.
            await self._write()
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
        record.by_hand = self._provenance.last_change > 0
        record.notes += self._provenance.notes(self.now)
        return setting, record, time.monotonic() - self._started

    async def as_scenario(self) -> tuple[Data, int | None]:
        """The experiment so far, and the time, if any, from which a replay will differ."""
        async with self._reading_journal:
            async with self._changing():
                await self.experiment.run_until(self.now)
                now, past = self.now, self._provenance
            changes = self._store.changes()
            journal = (entry for number, entry in changes if number <= past.last_change)
            document = await asyncio.to_thread(as_scenario, self.scenario, journal, now)
        return document, None if past.first_restart == now else past.first_restart

    def _follow_layout(self) -> None:
        if self._forecast_revision != self.experiment.revision:
            self._forecast_revision = self.experiment.revision
            self.revision += 1
            self.forecaster.follow(self.experiment.frozen_layout())

    # Durability

    async def save(self, patience: float = _SAVE_WAIT) -> None:
        """Store the state as it is now, or later. A running clock first lets recoveries end."""
        if not self._store.durable:
            return
        begun = self._saves_begun
        async with self._taking_turn():
            if self._last_save <= begun:  # or another has saved it while we waited
                end, deadline = self.pacing.target(patience), time.monotonic() + patience
                await self.experiment.finish_recoveries(end, deadline)
                await self._write()

    async def try_to_save(self) -> None:
        """Like `save`, but a full disk is only logged."""
        with suppress(StorageError):
            await self.save()

    async def _keep_saving(self) -> None:
        while True:
            await asyncio.sleep(self._options.checkpoint_seconds)
            await self.try_to_save()

    async def _write(
        self, journal: dict[int, Data | None] | None = None, pace: Pacing | None = None
    ) -> None:
        """Store a checkpoint if anything has happened, and the clock. The caller has the turn."""
        experiment, pace = self.experiment, pace or self.pacing
        number = self._saves_begun = self._saves_begun + 1
        checkpoint = None
        if self._store.durable and self._progress() != self._saved_progress:
            checkpoint = Checkpoint(await experiment.save(), self.history.save(), self._provenance)
        progress = self._progress()
        await self._checkpoints.write(self._stored_clock(pace), checkpoint, journal)
        self._saved_progress, self._last_save = progress, number

    def _stored_clock(self, pace: Pacing) -> StoredClock:
        return StoredClock(self.now, pace.speed, pace.paused)

    def _progress(self) -> tuple[object, ...]:
        return self.experiment.steps, self.history.events_seen, self._provenance

    async def _resume(self) -> None:
        options, clock = self._options, self._checkpoints.clock()
        if self._store.version == 1:
            with phase("Converting the state folder"):
                checkpoint: Checkpoint | None = await migrate(self.scenario, self._store)
        else:
            checkpoint = await in_background(self._checkpoints.latest)
        if checkpoint:
            past, at = checkpoint.provenance, clock.at if clock else 0
            _log.info("resuming", state=self._store.name, stored_by=past.releases[-1][0])
            self.history.restore(checkpoint.history)
            await self._begin(checkpoint.emulation, at)
            self._provenance = past.resumed(self.now, checkpoint.emulation.unsettled)
        else:
            await self._begin()
        self.forecaster = Forecaster(self.scenario, self.experiment.frozen_layout())
        self._forecast_revision = self.experiment.revision
        speed = options.speed or (clock.speed if clock else options.default_speed)
        paused = bool(clock and clock.paused) if options.paused is None else options.paused
        self.pacing = Pacing(self.now, speed, paused)
        await self._finish_last_change()
        with suppress(StorageError):
            await self._write()
        self.pacing = Pacing(self.now, speed, paused)

    async def _finish_last_change(self) -> None:
        """Make the change, if any, that the last daemon journaled with no outcome."""
        last = self._provenance.last_change
        if pending := next(self._store.changes(last), None):
            try:
                await self._carry_out(self.experiment.parse_entry(pending[1]))
            except (ConflictError, MissingError):
                if self._provenance.last_change == last:
                    await self._write({pending[0]: None})

    async def _begin(self, saved: SavedEmulation | None = None, at: int = 0) -> None:
        scenario = self.scenario
        if saved:
            provisioner = await in_background(resume, scenario, saved.layout.layout())
        else:
            provisioner = await in_background(provision, scenario)
        experiment = Experiment(scenario, provisioner, self._options.hosting, saved=saved)
        self._hosted.push_async_callback(experiment.agents.close)
        await experiment.agents.open(experiment.emulation)
        self.history.follow(experiment.emulation)
        with phase("Signalling"), long_lived() if self._options.owns_process else nullcontext():
            await (experiment.resume(saved, at) if saved else experiment.set_up())
        experiment.emulation.observers.append(EventLogger())
        self.experiment = experiment
