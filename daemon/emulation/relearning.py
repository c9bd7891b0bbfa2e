"""Gives the controllers of a restored emulation their LSPs back, while time stands still.

They signal them again, over a channel that loses nothing and that nobody watches. Nothing
reaches a switch before the next nanosecond, so the light is exactly as it was saved.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, get_args

from gmplsd.protocol.interface import effects
from gmplsd.protocol.interface.events import NodeEvent
from gmplsd.protocol.interface.inputs import ChannelState, Input, Proceed, Receive, Relearn
from gmplsd.protocol.interface.state import ControllerState

if TYPE_CHECKING:
    from gmplsd.daemon.emulation.emulation import Emulation


def relearn(
    emulation: "Emulation", running: Mapping[str, ControllerState | None]
) -> Iterator[None]:
    """Yields after each input, for controllers that answer later. The others stay down."""
    agents, nodes = emulation.agents, list(emulation.scenario.network.nodes)
    down = frozenset(nodes) - running.keys()
    inputs: deque[tuple[str, Input]] = deque()

    def send(source: str, message: effects.Send) -> None:
        inputs.append((message.to, Receive(source, message.data)))

    def start(node: str) -> Relearn:
        state = running.get(node)
        failed = state.failed_links if state else emulation.plant.dark_inputs(node)
        return Relearn(emulation.management.ledgers[node].kept(failed), state, down)

    def postpone(node: str, effect: effects.Effect) -> None:
        if running.get(node):
            postponed.append((node, effect))

    usual, postponed = emulation.performers, list[tuple[str, effects.Effect]]()
    emulation.performers = {
        **usual,
        **dict.fromkeys((*get_args(NodeEvent), effects.Advertise), lambda _, __: None),
        **dict.fromkeys((effects.SetCrossConnect, effects.Remember), postpone),
        effects.Send: send,
    }
    # Scheduled first, so that it comes before the controllers' own timers.
    emulation.clock.at(emulation.now + 1, _perform, emulation, postponed)
    channel = ChannelState(emulation.channel.state.unreliable, refreshing=False)
    for stage in (lambda _: channel, start, lambda _: Proceed(), lambda _: Proceed()):
        inputs.extend((node, stage(node)) for node in nodes)
        while inputs:
            agents.tell(*inputs.popleft())
            yield
    emulation.performers = usual
    for node in down:
        agents.stop(node)
    restarting = [node for node, state in running.items() if state is None]
    emulation.clock.at(emulation.now + 1, _carry_on, emulation, restarting)


def _perform(emulation: "Emulation", postponed: list[tuple[str, effects.Effect]]) -> None:
    for node, effect in postponed:
        emulation.perform(node, [effect])


def _carry_on(emulation: "Emulation", restarting: list[str]) -> None:
    for node in filter(emulation.agents.is_running, restarting):
        emulation.channel.stir()
        emulation.management.restart(node)
    for node in emulation.scenario.network.nodes:
        emulation.agents.deliver(node, emulation.channel.state)
    emulation.management.repeat_requests()
