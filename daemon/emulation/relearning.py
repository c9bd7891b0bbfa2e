"""Relearning: how the controllers of a restored emulation get their LSPs back.

They signal them again while time stands still, over a channel that loses nothing and that nobody
watches. Nothing reaches a switch before the next nanosecond, so the light is as it was saved.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import get_args

from gmplsd.daemon.emulation.agents import Agents, Performers
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.emulation.flooding import Flooding
from gmplsd.daemon.emulation.management import Management
from gmplsd.daemon.emulation.plant import Plant
from gmplsd.protocol.interface import effects
from gmplsd.protocol.interface.events import NodeEvent
from gmplsd.protocol.interface.inputs import ChannelState, Input, Proceed, Receive, Relearn
from gmplsd.protocol.interface.state import ControllerState


class Relearning:
    """One relearning, by the controllers that were `running`. The others stay down."""

    def __init__(
        self,
        running: Mapping[str, ControllerState | None],
        clock: Clock,
        agents: Agents,
        channel: ControlChannel,
        plant: Plant,
        management: Management,
        flooding: Flooding,
    ) -> None:
        self._running = running
        self._clock = clock
        self._agents = agents
        self._channel = channel
        self._plant = plant
        self._management = management
        self._flooding = flooding
        self._nodes = list(agents.domain.network.emulated)
        self._down = frozenset(self._nodes) - running.keys()
        self._inputs: deque[tuple[str, Input]] = deque()
        self._postponed: list[tuple[str, effects.Effect]] = []

    def run(self, performers: Performers) -> Iterator[None]:
        """Yield after each input, for controllers that answer later.

        Until it is done, it has its own entries in `performers`.
        """
        usual, next_instant = dict(performers), self._clock.now + 1
        performers |= dict.fromkeys((*get_args(NodeEvent), effects.Advertise), lambda _, __: None)
        performers |= dict.fromkeys((effects.SetCrossConnect, effects.Remember), self._postpone)
        performers[effects.Send] = self._send
        # Scheduled first, so that it comes before the controllers' own timers.
        self._clock.at(next_instant, self._perform_postponed)
        channel = ChannelState(self._channel.state.unreliable, refreshing=False)
        for stage in (lambda _: channel, self._start, lambda _: Proceed(), lambda _: Proceed()):
            self._inputs.extend((node, stage(node)) for node in self._nodes)
            while self._inputs:
                self._agents.tell(*self._inputs.popleft())
                yield
        performers |= usual
        for node in self._down:
            self._agents.stop(node)
        self._clock.at(next_instant, self._resume)

    def _start(self, node: str) -> Relearn:
        state = self._running.get(node)
        failed = state.failed_links if state else self._plant.dark_inputs(node)
        return Relearn(self._management.ledgers[node].for_restart(failed), state, self._down)

    def _send(self, source: str, message: effects.Send) -> None:
        if message.to in self._agents.views:
            self._inputs.append((message.to, Receive(source, message.data)))

    def _postpone(self, node: str, effect: effects.Effect) -> None:
        if self._running.get(node):
            self._postponed.append((node, effect))

    def _perform_postponed(self) -> None:
        for node, effect in self._postponed:
            self._agents.perform(node, [effect])

    def _resume(self) -> None:
        # A controller with no state was saved during a graceful restart, and begins that again.
        restarting = [node for node, state in self._running.items() if state is None]
        for node in filter(self._agents.is_running, restarting):
            self._channel.start_refresh()
            self._management.restart(node)
            self._flooding.on_control_change()
        for node in self._nodes:
            self._agents.deliver(node, self._channel.state)
        self._management.admission.repeat_requests()
