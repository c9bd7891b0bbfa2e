"""The UDP host of the node cores, which drives speakers in step with the emulation's clock.

The daemon performs all of an input's effects, cross-connects included, before any message among
them leaves. It holds a message for its emulated latency, and then has it really sent:

    sender                   daemon                   receiver
      |                        |---- Expect(digest) ---->|
      |<------ Transmit -------|                         |
      |==================== UDP datagram ===============>|
      |                        |------- Collect -------->|
      |                        |<--- effects, or Lost ---|

So the real network can lose a message, but its delay never enters a measured figure.
"""

from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from copy import deepcopy
from functools import partial
from typing import Any, Protocol

import structlog

from gmplsd.daemon.emulation.agents import Perform, Views
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Clock
from gmplsd.daemon.errors import ConflictError
from gmplsd.daemon.live.agents import LiveAgents
from gmplsd.daemon.transport import wire
from gmplsd.daemon.transport.datagrams import digest_of
from gmplsd.daemon.transport.endpoints import Endpoint, GoneError
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.effects import Effect, SetTimer
from gmplsd.protocol.interface.inputs import Input, Receive, Timer
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.protocol.interface.view import TeView
from gmplsd.topology.errors import PluginError
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths

_log = structlog.get_logger()


class Endpoints(Protocol):
    """The directory of where controllers are to run. It outlives experiments."""

    def endpoint_of(self, node: str) -> Endpoint:
        """Where a node's next controller starts."""


class _Controller:
    """One start of one node, and what it has been told of the view."""

    def __init__(self, node: str, endpoint: Endpoint) -> None:
        self.node = node
        self.endpoint = endpoint
        self._planned: dict[str, Wavelengths] = {}
        self._busy: dict[str, Wavelengths] = {}
        self._exceptions = wire.Exceptions({}, {}, {})
        self._saved: ControllerState | None = None

    async def save(self) -> ControllerState | None:
        """Its state; None if its agent has died. It is asked only if it has had an input."""
        if self._saved is None:
            with suppress(GoneError):
                match await self.endpoint.ask(wire.Save()):
                    case [wire.SavedState(state)]:
                        self._saved = state
        return self._saved

    def moment(self, now: int, view: TeView) -> wire.Moment:
        """What goes before each input."""
        self._saved = None
        links = view.links
        links.catch_up(now)
        rest = wire.Exceptions(links.failed, view.planned_one_way, links.one_way)
        if changed := rest != self._exceptions:
            self._exceptions = deepcopy(rest)
        planned, busy = _follow(self._planned, view.planned), _follow(self._busy, links.busy)
        return wire.Moment(now, planned, busy, self._exceptions if changed else None)


class UdpAgents(LiveAgents):
    """The host that puts each core behind its own UDP socket."""

    _channel: ControlChannel

    def __init__(
        self, endpoints: Endpoints, domain: Domain, views: Views, clock: Clock, perform: Perform
    ) -> None:
        super().__init__(domain, views, clock, perform)
        self._endpoints = endpoints
        self._running: dict[str, _Controller] = {}
        self._senders: dict[str, Endpoint] = {}
        """Each node's latest endpoint, from which a stopped controller's last messages leave."""
        self._jobs: deque[Callable[[], Awaitable[object]]] = deque()
        self._losing: set[tuple[str, str]] = set()

    def start(self, node: str) -> None:
        self.epochs[node] += 1
        endpoint = self._senders[node] = self._endpoints.endpoint_of(node)
        self._running[node] = _Controller(node, endpoint)
        start = wire.Start(self.domain, self.epochs[node], self.views[node].spare)
        self._jobs.append(partial(endpoint.ask, start))

    def stop(self, node: str) -> None:
        del self._running[node]

    def is_running(self, node: str) -> bool:
        return node in self._running

    def runs_at(self, node: str) -> Endpoint | None:
        """The endpoint of a node's controller, if that is running."""
        return self._senders.get(node) if node in self._running else None

    def hand(self, node: str, item: Input, epoch: int) -> None:
        controller = self._running.get(node)
        if controller is None or epoch != self.epochs[node]:
            return
        if isinstance(item, Receive) and item.source in self._senders:  # not an external node
            self._jobs.append(partial(self._transfer, item, controller))
        elif not isinstance(item, Timer):
            self._jobs.append(partial(self._give, controller, item))
        elif item.action:
            item.action()

    def tell(self, node: str, item: Input) -> None:
        assert not isinstance(item, Timer)
        self._jobs.append(partial(self._give, self._running[node], item))

    async def open(self, channel: ControlChannel) -> None:
        self._channel = channel
        await self.settle()

    async def settle(self) -> None:
        while self._jobs:
            # A dead agent misses its input, like the crashed controller that it is about to be.
            with suppress(GoneError):
                await self._jobs.popleft()()

    async def lsp_table(self, node: str) -> list[dict[str, Any]]:
        listing: list[dict[str, Any]] = await self._list(node, wire.ListLsps())
        return listing

    async def database(self, node: str) -> dict[str, Any]:
        moment = self._running[node].moment(self.clock.now, self.views[node])
        listing: dict[str, Any] = await self._list(node, moment, wire.ListDatabase())
        return listing

    async def states(self) -> dict[str, ControllerState | None]:
        await self.settle()
        return {node: await controller.save() for node, controller in self._running.items()}

    async def close(self) -> None:
        self._jobs.clear()

    async def _list(self, node: str, *questions: wire.Question) -> Any:
        with suppress(GoneError):
            match await self._senders[node].ask(*questions):
                case [wire.Listing(data)]:
                    return data
        raise ConflictError(f"the controller of {node!r} is down")

    async def _transfer(self, message: Receive, receiver: _Controller) -> None:
        way = message.source, receiver.node
        await receiver.endpoint.ask(wire.Expect(digest_of(message.data)))
        sent = await self._transmit(message, receiver.endpoint)
        if sent and await self._give(receiver, wire.Collect(message.source, message.waited)):
            self._losing.discard(way)
            return
        self._channel.lost += 1
        self._channel.start_refresh()
        if way not in self._losing:
            self._losing.add(way)
            _log.warning("datagram_lost", sender=message.source, receiver=receiver.node)

    async def _transmit(self, message: Receive, to: Endpoint) -> bool:
        """A message on its way outlives its agent: it leaves from the node's next endpoint."""
        for sender in (self._senders[message.source], self._endpoints.endpoint_of(message.source)):
            with suppress(GoneError):
                await sender.ask(wire.Transmit(message.data, to.address_for(sender)))
                return True
        return False

    async def _give(
        self, controller: _Controller, question: wire.PlainInput | wire.Expire | wire.Collect
    ) -> bool:
        """Have a core take an input, and perform its effects. False if the input was lost."""
        effects: list[Effect] = []
        moment = controller.moment(self.clock.now, self.views[controller.node])
        for answer in await controller.endpoint.ask(moment, question):
            if isinstance(answer, wire.Wake):
                expire = partial(self._give, controller, wire.Expire(answer.timer))
                effects.append(SetTimer(answer.at, Timer(partial(self._jobs.append, expire))))
            elif isinstance(answer, wire.PlainEffect):
                effects.append(answer)
            elif isinstance(answer, wire.PluginFailed):
                raise PluginError(answer.cause)
            else:
                return False
        self.perform(controller.node, effects)
        return True


def _follow(known: dict[str, Wavelengths], latest: Occupancy) -> dict[str, Wavelengths]:
    """Bring `known` up to date, and return what changed."""
    if known == latest:
        return {}
    changes = dict.fromkeys(known.keys() - latest.keys(), EMPTY) | dict(
        latest.items() - known.items()
    )
    known.clear()
    known.update(latest)
    return changes
