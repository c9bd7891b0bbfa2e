"""The migration of a state folder of format 1 to a checkpoint.

That format has the journal, and at most a checkpoint with the layout, the commands, the faults and
the counters. It does not say which backups are in use, so that has to be emulated: a short
experiment from its start, and a long one from just before its checkpoint. The stored counters then
replace whatever that emulation has counted.
"""

from collections import Counter
from contextlib import AsyncExitStack, suppress
from dataclasses import replace

from pydantic import TypeAdapter

from gmplsd.daemon.analysis.provision import provision, resume
from gmplsd.daemon.emulation.failures import failure_processes
from gmplsd.daemon.emulation.traffic import TrafficSource
from gmplsd.daemon.experiments.records import static_layout
from gmplsd.daemon.live.agents import TaskAgents
from gmplsd.daemon.live.changes import Data
from gmplsd.daemon.live.checkpoints import Checkpoint, Provenance
from gmplsd.daemon.live.experiment import SET_UP_TIME, Experiment
from gmplsd.daemon.live.history import History
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.live.validation import read_entry, read_event
from gmplsd.daemon.scenario import Scenario, actions
from gmplsd.daemon.state.store import Store
from gmplsd.metrics.measurement.account import pack_marks
from gmplsd.metrics.measurement.counters import Counters
from gmplsd.metrics.measurement.meter import SavedAccounts
from gmplsd.protocol.codec import MessageType
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Risk
from gmplsd.topology.layout import Layout
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.timing import MINUTE

MAX_REPLAYED_STEPS = 50_000

_RELEASE = "0.1.0"  # the only one that wrote this format
_SETTLING = MINUTE


async def migrate(scenario: Scenario, store: Store) -> Checkpoint:
    """The checkpoint that the folder's daemon would have taken as it stopped."""
    async with AsyncExitStack() as hosted:
        return await _Migration(scenario, store, hosted).run()


class _Migration:
    """One migration, with the experiment that it emulates."""

    experiment: Experiment

    def __init__(self, scenario: Scenario, store: Store, hosted: AsyncExitStack) -> None:
        self._scenario = scenario
        self._hosted = hosted
        self._journal = dict(store.changes())
        self._old: Data = store.get("checkpoint") or {}
        self._layout = TypeAdapter(Layout).validate_python(store.get("layout") or {})
        self._reached = max(self._old.get("at", 0), (store.get("clock") or {}).get("at", 0))
        self._history = History()
        last = self._old.get("last_change", 0)
        if last and last not in self._journal:
            raise store.damaged("its journal is cut short")
        self._before = [entry for number, entry in self._journal.items() if number <= last]
        self._after = [entry for number, entry in self._journal.items() if number > last]

    async def run(self) -> Checkpoint:
        if not self._old:
            await self._begin()
        else:
            if not await self._replays_to_checkpoint():
                await self._rebuild()
            self._take_counters()
        await self._replay(self._after, self._reached)
        self._resume_traffic()
        provenance = Provenance(
            ((_RELEASE, 0),), max(self._journal, default=0), self._old.get("rebuilt_at")
        )
        return Checkpoint(await self.experiment.save(), self._history.save(), provenance)

    async def _open(self, scenario: Scenario, provisioner: Provisioner, start: int = 0) -> None:
        self.experiment = Experiment(scenario, provisioner, TaskAgents, start)
        self._history = History()
        self._hosted.push_async_callback(self.experiment.agents.close)
        await self.experiment.agents.open(self.experiment.emulation.channel)

    def _record_history(self) -> None:
        emulation = self.experiment.emulation
        self._history.follow(emulation.log, emulation.channel, emulation.queues)

    # A short experiment

    async def _begin(self) -> None:
        await self._open(self._scenario, await in_background(provision, self._scenario))
        self._record_history()
        await self.experiment.set_up()

    async def _replays_to_checkpoint(self) -> bool:
        """Whether emulating it all again is cheap, and leads to the state that was stored."""
        old = self._old
        if old["steps"] > MAX_REPLAYED_STEPS and old["at"] > _warm_up(self._scenario):
            return False
        await self._begin()
        await self._replay(self._before, old["at"])
        emulation = self.experiment.emulation
        faults = [(active.id, active.since) for active in emulation.faults.active.values()]
        return (
            static_layout(emulation).placements == self._layout.placements
            and emulation.management.orders.commands() == old["commands"]
            and faults == [(fault["id"], fault["since"]) for fault in old["faults"]]
            and emulation.faults.injected == old["injected"]
        )

    async def _replay(self, entries: list[Data], until: int) -> None:
        experiment, faults = self.experiment, self.experiment.emulation.faults
        for entry in entries:
            await experiment.run_until(entry["at"])
            # A fault gets the id that its user was told.
            following, faults.next_id = faults.next_id, entry["next_fault"]
            with suppress(InputError):  # The daemon died before it could retract this one.
                await experiment.apply(read_entry(experiment.emulation, entry))
            faults.next_id = max(following, faults.next_id)
        await experiment.run_until(until)

    # A long one

    async def _rebuild(self) -> None:
        """Signal the stored layout afresh, and give it its commands and faults."""
        old, at, scenario = self._old, self._old["at"], self._rebuild_scenario()
        start = at - _warm_up(scenario)
        await self._open(scenario, resume(self._scenario, self._layout), start)
        experiment, faults = self.experiment, self.experiment.emulation.faults
        await experiment.run_until(start + SET_UP_TIME)
        await experiment.run_until(at - _SETTLING)
        # Forced switches choose first, and manual ones take what the cuts leave. Crashes come last,
        # or their nodes would miss recoveries that they may have made.
        commands = [actions.Operate(word, name) for name, word in old["commands"].items()]
        steps: list[actions.Operate | Data] = [
            *(one for one in commands if one.command != "manual"),
            *(fault for fault in old["faults"] if "cut" in fault["event"]),
            *(one for one in commands if one.command == "manual"),
            *(fault for fault in old["faults"] if "cut" not in fault["event"]),
        ]
        for step in steps:
            if isinstance(step, actions.Operate):
                await experiment.apply(step)
            else:
                self._inject(step)
            await experiment.run_until(experiment.emulation.now + _SETTLING // 2 // len(steps))
        await experiment.run_until(at)
        faults.active = dict(sorted(faults.active.items()))
        # Far from any id that the journal holds, so that a new random fault cannot take one.
        faults.next_id = old["next_fault"] + (10**9 if self._after else 0)
        self._resume_failures()
        self._record_history()

    def _rebuild_scenario(self) -> Scenario:
        """The rebuild's scenario: no chance adds a fault, or takes a later connection's place.

        It has a new seed, since the same failures over again would pass for more evidence.
        """
        scenario, at = self._scenario, self._old["at"]
        network, services = scenario.network, scenario.services
        connects = any("connect" in entry["event"] for entry in self._after)
        return replace(
            scenario,
            network=replace(network, failures=replace(network.failures, random=False)),
            services=replace(services, traffic=()) if connects else services,
            events=tuple(event for event in scenario.events if event.at > at),
            seed=scenario.seed + (at << 64),
        )

    def _inject(self, old: Data) -> None:
        """Start what is left of a fault, under its old id."""
        emulation, at, since = self.experiment.emulation, self._old["at"], old["since"]
        rest = whole = read_event(emulation, old["event"])
        assert isinstance(whole, actions.Fault)
        assert isinstance(rest, actions.Fault)
        if isinstance(rest, actions.Flap):
            rest = replace(rest, times=max(1, rest.times - (at - since) // (rest.down + rest.up)))
        elif rest.lasting is not None:
            rest = replace(rest, lasting=since + rest.lasting - emulation.now)
        if isinstance(rest, actions.Cut):
            rest = replace(rest, risks=tuple(Risk(*risk) for risk in old["down"]))

        def start(rest: actions.Fault) -> None:
            emulation.faults.next_id = old["id"]
            active = emulation.faults.active[emulation.faults.start(rest)]
            active.fault, active.since = whole, since

        # A flap could be over before the checkpoint.
        emulation.clock.at(at if isinstance(rest, actions.Flap) else emulation.now, start, rest)

    def _resume_failures(self) -> None:
        emulation, network = self.experiment.emulation, self._scenario.network
        seed, clock, faults = emulation.scenario.seed, emulation.clock, emulation.faults
        down = {":".join(f["down"][0]): f["id"] for f in self._old["faults"] if f["random"]}
        emulation.failures = failure_processes(network, seed, clock, faults)
        agenda = clock.agenda()
        for risk, process in emulation.failures.items():
            if down.get(risk) in faults.active:
                process.restore(replace(process.save(agenda), fault=down[risk]))
            else:
                process.schedule_failure()

    def _resume_traffic(self) -> None:
        emulation = self.experiment.emulation
        parts = emulation.scenario.seed, emulation.clock, emulation.admission, emulation.gauge
        for index in range(len(emulation.traffic), len(traffic := self._scenario.services.traffic)):
            emulation.traffic.append(TrafficSource(traffic[index], index, *parts))
            emulation.traffic[-1].schedule_arrival()

    # Both

    def _take_counters(self) -> None:
        emulation, old, at = self.experiment.emulation, self._old, self._old["at"]
        meter, emulated = old["meter"], emulation.meter.save(at)
        ages = meter.get("recovering", {})
        stored = replace(
            emulated,
            classes=_accounts(meter["classes"], emulated.classes),
            connections=_accounts(meter["connections"], emulated.connections),
            batches=(meter["batches"], meter["batch_width"], at + meter["batch_left"]),
            unexcused={n: at - ages.get(n, at - since) for n, since in emulated.unexcused.items()},
        )
        emulation.meter.restore(at, stored)
        emulation.faults.injected = old["injected"]
        emulation.channel.sent = Counter({MessageType[k]: n for k, n in old["sent"].items()})
        emulation.channel.lost = old["lost"]
        emulation.plant.misconnections = old["misconnections"]


def _accounts(old: Data, emulated: SavedAccounts) -> SavedAccounts:
    """The stored accounts, and the emulated ones of deleted connections, which were not stored."""
    counters = {name: Counters(**account["counters"]) for name, account in old.items()}
    marks = {name: pack_marks(account["marks"]) for name, account in old.items()}
    return SavedAccounts(emulated.counters | counters, emulated.marks | marks)


def _warm_up(scenario: Scenario) -> int:
    """Time for the set-up, the commands and the faults, and for dynamic traffic to build up."""
    holding = max((traffic.holding for traffic in scenario.services.traffic), default=0)
    return 3 * _SETTLING + 5 * holding
