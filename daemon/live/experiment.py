"""One emulation whose nodes answer asynchronously."""

import math
import time
from dataclasses import replace
from typing import cast

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.border import Outside
from gmplsd.daemon.emulation.events import Connected, Disconnected
from gmplsd.daemon.emulation.faults import ActiveFault
from gmplsd.daemon.emulation.lookup import active_fault
from gmplsd.daemon.emulation.saved import SavedEmulation
from gmplsd.daemon.experiments.records import static_layout
from gmplsd.daemon.live.agents import LiveAgents, LiveHosting
from gmplsd.daemon.live.changes import Change, End
from gmplsd.daemon.scenario import Scenario
from gmplsd.protocol.interface.events import CommandRefused, Event, Refused
from gmplsd.topology.layout import Layout
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.timing import SECOND

SET_UP_TIME = SECOND


class Experiment:
    """A live emulation. One task at a time may move its clock or change it; any may read it."""

    def __init__(
        self,
        scenario: Scenario,
        provisioner: Provisioner,
        hosting: LiveHosting,
        start: int = 0,
        saved: SavedEmulation | None = None,
        outside: Outside | None = None,
    ) -> None:
        self.emulation = Emulation(scenario, provisioner, hosting, start, saved, outside)
        self.agents = cast(LiveAgents, self.emulation.agents)
        self.steps = 0
        """Counts changes, external messages and the clock's calls. While it stands still, only time
        passes, and a save needs no checkpoint."""
        self.revision = 0
        """Counts the changes to the list of connections."""
        self.refusal: str | None = None
        """Why a node would not obey the latest change."""
        self._clock = self.emulation.clock
        self._last_busy = self._clock.now
        self._events = 0
        self.emulation.observers.append(self._observe)

    @property
    def now(self) -> int:
        """Emulated nanoseconds since the start."""
        return self._clock.now

    @property
    def activity(self) -> int:
        """A count that grows with each event and each message."""
        return self._events + self.emulation.channel.sent.total()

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

    async def move_to_idle_instant(self) -> None:
        """Move to a nanosecond at which nothing else happens.

        A replay schedules a change long before the events around it. It could not keep their order
        if they shared an instant.
        """
        await self.run_until(self._clock.now)
        while self._last_busy == self._clock.now:
            await self.run_until(self._clock.now + 1)

    # Changes

    async def apply(self, change: Change) -> ActiveFault | None:
        """Make a change, with all that follows at this instant. It returns any fault that it is."""
        self.refusal, self._last_busy, active = None, self._clock.now, None
        self.steps += 1
        if isinstance(change, End):
            self.emulation.faults.end(change.id)
        elif (fault_id := self.emulation.apply(change)) is not None:
            active = active_fault(self.emulation, fault_id)
        await self.agents.settle()
        await self.run_until(self._clock.now)
        return active

    def receive(self, source: str, to: str, data: bytes) -> bool:
        """Carry what an external node has sent to a neighbour. False if it is malformed."""
        self.steps += 1  # The message is counted at once, long before it is delivered.
        border = self.emulation.border
        return border is not None and border.receive(source, to, data)

    def frozen_layout(self) -> Layout:
        """A copy of the layout without dynamic traffic, which later changes leave alone."""
        layout = static_layout(self.emulation)
        return replace(layout, refused=dict(layout.refused), warnings=list(layout.warnings))

    def _observe(self, _: int, node: str | None, event: Event) -> None:
        self._events += 1
        match event:
            case Connected() | Disconnected() | Refused() if node is None:
                self.revision += 1
            case CommandRefused():
                self.refusal = event.reason
