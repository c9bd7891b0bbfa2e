"""One emulation whose nodes answer asynchronously."""

import math
import time
from dataclasses import replace
from typing import cast

from gmplsd.daemon.emulation import Emulation, events
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.experiments.reporting import static_layout
from gmplsd.daemon.live.agents import LiveAgents, LiveHosting
from gmplsd.daemon.live.changes import Change, Data, End, with_default_class
from gmplsd.daemon.scenario import Scenario, actions, parse_action, parse_connection
from gmplsd.daemon.scenario.checking import located
from gmplsd.daemon.scenario.limits import MAX_FAULTS, MAX_IMPAIRMENTS, check_timers
from gmplsd.protocol.interface import events as node_events
from gmplsd.protocol.interface.events import Event
from gmplsd.protocol.interface.orders import Command
from gmplsd.topology.documents import Document
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.layout import Layout, Placement, Refusal
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.services import MAX_CONNECTIONS, Connection
from gmplsd.topology.timing import SECOND

SET_UP_TIME = SECOND

_LAYOUT_EVENTS = (events.Connected.kind, events.Disconnected.kind, node_events.Refused.kind)


class MissingError(InputError):
    """A request names something that is not there."""


class ConflictError(InputError):
    """A request is well formed, but the network as it stands cannot meet it."""


class Experiment:
    """Only one task at a time may move its clock or change it. Any may read it."""

    def __init__(
        self,
        scenario: Scenario,
        provisioner: Provisioner,
        hosting: LiveHosting,
        start: int = 0,
        saved: SavedEmulation | None = None,
    ) -> None:
        self.emulation = Emulation(scenario, provisioner, hosting, start, saved)
        self.agents = cast(LiveAgents, self.emulation.agents)
        self.steps = 0
        """Counts changes and the clock's calls. While it stands still, only time passes."""
        self.revision = 0
        """Counts the changes to the list of connections."""
        self.refusal: str | None = None
        """Why a node would not obey the latest change."""
        self._clock = self.emulation.clock
        self._last_busy = self._clock.now
        self.emulation.observers.append(self._observe)

    # Time

    async def run_until(self, end: int, deadline: float = math.inf) -> bool:
        """Emulate up to `end`. False if the monotonic wall clock reached `deadline` first."""
        clock, settle = self._clock, self.agents.settle
        while (due := clock.next_due) is not None and due <= end:
            clock.step()
            self.steps += 1
            self._last_busy = due
            await settle()
            if time.monotonic() >= deadline:
                return False
        clock.run_until(end)
        return True

    async def set_up(self) -> None:
        """Signal the scenario's connections, stopping short of its first event."""
        events = self.emulation.scenario.events
        end = min(SET_UP_TIME, max(0, events[0].at - 1)) if events else SET_UP_TIME
        while (due := self._clock.next_due) is not None and due <= end:
            await self.run_until(due)

    async def resume(self, saved: SavedEmulation, at: int) -> None:
        """In place of `set_up`: go to a time before which nothing happens, and relearn the LSPs."""
        self._clock.run_until(at)
        self._last_busy = self._clock.now
        for _ in self.emulation.relearn(saved.controllers):
            await self.agents.settle()

    async def save(self) -> SavedEmulation:
        """Finish the present instant, and copy the state."""
        await self.run_until(self._clock.now)
        return self.emulation.save(await self.agents.states())

    async def finish_recoveries(self, end: int, deadline: float) -> None:
        """Emulate on while a connection is recovering, but not past `end` or the wall clock's."""
        while (due := self._clock.next_due) is not None and due <= end:
            if not (self.emulation.is_recovering() and await self.run_until(due, deadline)):
                return

    async def find_quiet_instant(self) -> None:
        """Move to a nanosecond at which nothing else happens.

        A replay schedules a change long before the events around it. It could not keep their order
        if they shared an instant.
        """
        await self.run_until(self._clock.now)
        while self._last_busy == self._clock.now:
            await self.run_until(self._clock.now + 1)

    # Changes

    def check(self, change: Change) -> None:
        """Refuse a change that names nothing, or is past a limit."""
        emulation = self.emulation
        faults = [active.fault for active in emulation.faults.active.values() if not active.on_end]
        match change:
            case actions.Connect(connection) if emulation.admission.knows(connection.id):
                raise ConflictError(f"the id {connection.id!r} is in use")
            case actions.Connect() if len(emulation.layout.placements) >= MAX_CONNECTIONS:
                raise ConflictError(f"there are {MAX_CONNECTIONS:,} connections, the limit")
            case actions.Disconnect(name):
                self.fate(name)
            case actions.Operate(_, name) if name not in emulation.layout.groups:
                self.fate(name)
            case actions.Impair() if (
                sum(isinstance(fault, actions.Impair) for fault in faults) >= MAX_IMPAIRMENTS
            ):
                raise ConflictError(f"{MAX_IMPAIRMENTS} impairments are in force, the limit")
        if isinstance(change, actions.Impair | actions.Partition | actions.Crash):
            with located(Document({})):
                check_timers(emulation.scenario.signalling)
        if isinstance(change, actions.Fault) and len(faults) >= MAX_FAULTS:
            raise ConflictError(f"{MAX_FAULTS:,} faults are in force, the limit")

    def fault(self, fault_id: int) -> ActiveFault:
        """A fault in force."""
        if fault_id not in self.emulation.faults.active:
            raise MissingError(f"no fault in force has the id {fault_id}")
        return self.emulation.faults.active[fault_id]

    def endings(self, fault_id: int) -> list[Change]:
        """What ends a fault, in terms that a scenario has too."""
        active = self.fault(fault_id)
        if isinstance(active.fault, actions.Flap):
            return [actions.Repair(active.fault.risk)]
        if active.on_end:
            return [actions.Repair(risk) for risk in active.down]
        return [End(fault_id, active.since, active.fault)]

    async def apply(self, change: Change) -> ActiveFault | None:
        """Make a change, with all that follows at this instant. It returns any fault that it is."""
        self.refusal, self._last_busy, active = None, self._clock.now, None
        self.steps += 1
        if isinstance(change, End):
            self.emulation.faults.end(change.id)
        elif (fault_id := self.emulation.apply(change)) is not None:
            active = self.fault(fault_id)
        await self.agents.settle()
        await self.run_until(self._clock.now)
        return active

    def parse_entry(self, entry: Data) -> Change:
        """The change that a journal entry holds."""
        action = self.parse(entry["event"])
        if "end" in entry and isinstance(action, actions.Fault):
            return End(entry["end"], entry["since"], action)
        return action

    def parse(self, data: object) -> actions.Action:
        """Check an event against the network and the connections as they are now."""
        connects = isinstance(data, dict) and "connect" in data
        return parse_action(data, self._scenario_now() if connects else self.emulation.scenario)

    def parse_connection(self, data: object) -> Connection:
        """Check a request for a connection."""
        return parse_connection(data, self._scenario_now())

    def _scenario_now(self) -> Scenario:
        scenario = with_default_class(self.emulation.scenario)
        connections = tuple(fate.connection for fate in self.fates().values())
        return replace(scenario, services=replace(scenario.services, connections=connections))

    # Connections

    def fates(self) -> dict[str, Placement | Refusal]:
        """Every connection but dynamic traffic."""
        layout = self.emulation.layout
        placed = {name: one for name, one in layout.placements.items() if self._is_listed(name)}
        return {**placed, **layout.refused}

    def fate(self, name: str) -> Placement | Refusal:
        """One of `fates`."""
        layout = self.emulation.layout
        if name in layout.placements and self._is_listed(name):
            return layout.placements[name]
        if name in layout.refused:
            return layout.refused[name]
        raise MissingError(unknown("connection", name[:100], self.fates()))

    def frozen_layout(self) -> Layout:
        """A copy of the layout without dynamic traffic, which later changes leave alone."""
        layout = static_layout(self.emulation)
        return replace(layout, refused=dict(layout.refused), warnings=list(layout.warnings))

    def commands(self) -> dict[str, Command]:
        """The operator's command that each connection or group is under."""
        ledgers = self.emulation.management.ledgers.values()
        notes = (item for ledger in ledgers for item in ledger.notes.items())
        return dict(sorted((name, note.command) for name, note in notes if note.command))

    def _is_listed(self, name: str) -> bool:
        return name in self.emulation.meter.class_of

    def _observe(self, _: int, node: str | None, event: Event) -> None:
        if node is None and event.kind in _LAYOUT_EVENTS:
            self.revision += 1
        elif isinstance(event, node_events.CommandRefused):
            self.refusal = event.reason
