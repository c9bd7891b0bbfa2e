"""Node cores that run beside the emulation, and answer later."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from gmplsd.daemon.emulation.agents import Agents, Perform, Views
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.inputs import Input, Timer
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.protocol.node import Node


class LiveAgents(Agents, ABC):
    """A way to host the cores, in which `hand` may only post an input.

    The clock waits for `settle` after each of its calls, so inputs are handled in the order of
    `gmplsd run`, at the same emulated times.
    """

    @abstractmethod
    async def open(self, channel: ControlChannel) -> None:
        """Get ready for the first input."""

    @abstractmethod
    async def settle(self) -> None:
        """Wait until every input has been handled, and its effects performed."""

    async def lsp_table(self, node: str) -> list[dict[str, Any]]:
        """The LSPs that a running controller knows."""
        return self.nodes[node].lsp_table()

    async def database(self, node: str) -> dict[str, Any]:
        """What a running controller knows of the links."""
        return self.nodes[node].database(self.clock.now)

    async def states(self) -> dict[str, ControllerState | None]:
        """What `save` gives, from wherever the cores are."""
        return self.save()

    @abstractmethod
    async def close(self) -> None:
        """Let go of every task, socket and process."""


LiveHosting = Callable[[Domain, Views, Clock, Perform], LiveAgents]


class _Delivery(NamedTuple):
    """An input on its way to a core."""

    node: str
    core: Node
    item: Input


class TaskAgents(LiveAgents):
    """The host that gives each core an asyncio task, with its own inbox."""

    _handled: "asyncio.Future[None]"

    def __init__(self, domain: Domain, views: Views, clock: Clock, perform: Perform) -> None:
        super().__init__(domain, views, clock, perform)
        self._inboxes = {node: asyncio.Queue[_Delivery]() for node in domain.network.emulated}
        self._delivery: _Delivery | None = None
        self._tasks: list[asyncio.Task[None]] = []

    def hand(self, node: str, item: Input, epoch: int) -> None:
        """Post an input to the core that is running now."""
        core = self.nodes.get(node)
        cancelled = isinstance(item, Timer) and item.action is None
        if core is not None and core.epoch == epoch and not cancelled:
            self._delivery = _Delivery(node, core, item)

    async def open(self, channel: ControlChannel) -> None:
        self._tasks = [
            asyncio.create_task(self._host(inbox), name=f"node {node}")
            for node, inbox in self._inboxes.items()
        ]

    async def settle(self) -> None:
        if delivery := self._delivery:
            self._delivery = None
            self._handled = asyncio.get_running_loop().create_future()
            self._inboxes[delivery.node].put_nowait(delivery)
            await self._handled

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _host(self, inbox: asyncio.Queue[_Delivery]) -> None:
        while True:
            node, core, item = await inbox.get()
            if self._handled.cancelled():
                continue
            try:
                self.perform(node, core.handle(self.clock.now, item))
            except Exception as error:  # it belongs to whoever moves the clock
                self._handled.set_exception(error)
            else:
                self._handled.set_result(None)


class InlineAgents(LiveAgents):
    """The host that calls each core at once, as `gmplsd run` does. It needs no event loop."""

    async def open(self, channel: ControlChannel) -> None: ...
    async def settle(self) -> None: ...
    async def close(self) -> None: ...
