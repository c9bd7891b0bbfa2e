"""The registry of which process hosts each node, as agents come and go.

To the emulation, an agent that dies is a controller's crash, and one that attaches is a graceful
restart (RFC 3473 §9). Both are journaled like a user's change, so a saved scenario has them.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress
from ipaddress import IPv4Address

import structlog
from aiohttp import WSCloseCode, web

from gmplsd.daemon.errors import ConflictError
from gmplsd.daemon.http.access import is_loopback
from gmplsd.daemon.live.daemon import Daemon
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.scenario.actions import Crash, Restart
from gmplsd.daemon.transport import wire
from gmplsd.daemon.transport.datagrams import RsvpSocket
from gmplsd.daemon.transport.descriptors import reserve_descriptors
from gmplsd.daemon.transport.endpoints import (
    ANSWER_SECONDS,
    AgentEndpoint,
    Endpoint,
    GoneError,
    LocalEndpoint,
)
from gmplsd.daemon.transport.hosting import UdpAgents
from gmplsd.topology.errors import InputError

# On loopback each node has an address of its own, so that all can have RSVP's port.
_FIRST_LOCAL, _FIRST_AGENT = IPv4Address("127.1.0.1"), IPv4Address("127.2.0.1")
_RETRY_SECONDS = 1.0

_log = structlog.get_logger()


class AgentRegistry:
    """Each node's endpoint: its agent if it has one, and otherwise a speaker in the daemon."""

    def __init__(self, scenario: Scenario, host: str) -> None:
        self.nodes = {node: index for index, node in enumerate(scenario.network.emulated)}
        self._routing = scenario.services.routing
        self.bad_datagrams = 0
        self._host = host
        self._local: dict[str, LocalEndpoint] = {}
        self._agents: dict[str, AgentEndpoint] = {}
        self._claimed: set[str] = set()
        self._moved: asyncio.Queue[str] = asyncio.Queue()

    @classmethod
    @asynccontextmanager
    async def open(cls, scenario: Scenario, host: str) -> AsyncIterator["AgentRegistry"]:
        """Give each node a UDP socket that is no more exposed than `host`, the daemon's own."""
        registry = cls(scenario, host)
        reserve_descriptors(len(registry.nodes), f"UDP for {len(registry.nodes)} nodes")
        with ExitStack() as sockets:
            for node, index in registry.nodes.items():
                socket = RsvpSocket(registry._count_bad)
                await socket.open(str(_FIRST_LOCAL + index) if is_loopback(host) else host)
                sockets.callback(socket.close)
                registry._local[node] = LocalEndpoint(node, socket)
            yield registry

    def endpoint_of(self, node: str) -> Endpoint:
        """Where a node's next controller starts."""
        return self._agents.get(node) or self._local[node]

    def is_attached(self, node: str) -> bool:
        """Whether a node has an agent."""
        return node in self._agents

    def disconnect_all(self) -> None:
        """Close the connection of every agent."""
        for endpoint in self._agents.values():
            endpoint.disconnect()

    async def attach(self, node: str, request: web.Request) -> web.WebSocketResponse:
        """Serve an agent for as long as it stays."""
        if node in self._claimed:
            raise ConflictError(f"{node!r} has an agent already")
        channel = web.WebSocketResponse(
            timeout=_RETRY_SECONDS,
            heartbeat=ANSWER_SECONDS,
            compress=False,
            max_msg_size=wire.MAX_FRAME_BYTES,
        )
        self._claimed.add(node)
        try:
            await channel.prepare(request)
            with suppress(GoneError):
                await self._serve(node, AgentEndpoint(channel))
        except wire.WireError as error:
            _log.warning("agent_refused", node=node, cause=str(error))
            await channel.close(code=WSCloseCode.POLICY_VIOLATION, message=str(error).encode())
        finally:
            self._claimed.discard(node)
        return channel

    @asynccontextmanager
    async def supervising(self, daemon: Daemon, stop: asyncio.Event) -> AsyncIterator[None]:
        """Crash and restart the daemon's controllers, as their agents leave and attach."""
        task = asyncio.create_task(self._supervise(daemon, stop))
        try:
            yield
        finally:
            task.cancel()
            await asyncio.wait([task])

    async def _serve(self, node: str, endpoint: AgentEndpoint) -> None:
        if is_loopback(self._host):
            await endpoint.handshake(str(_FIRST_AGENT + self.nodes[node]), self._routing)
            if not is_loopback(endpoint.address[0]):
                raise wire.WireError("the daemon is on loopback, so its agents must be too")
        else:
            host = self._host if endpoint.host == endpoint.daemon_host else endpoint.host
            await endpoint.handshake(host, self._routing)
        self._agents[node] = endpoint
        self._moved.put_nowait(node)
        _log.info("agent_attached", node=node, host=endpoint.address[0], pid=endpoint.pid)
        try:
            await endpoint.serve(self._count_bad)
        finally:
            del self._agents[node]
            self._moved.put_nowait(node)

    async def _supervise(self, daemon: Daemon, stop: asyncio.Event) -> None:
        while (node := await self._moved.get()) and not stop.is_set():
            try:
                await self._follow(daemon, node)
            except InputError as error:  # such as a full disk
                _log.error("agent_not_followed", node=node, cause=str(error))
                self._moved.put_nowait(node)
                await asyncio.sleep(_RETRY_SECONDS)

    async def _follow(self, daemon: Daemon, node: str) -> None:
        agents = daemon.experiment.agents
        assert isinstance(agents, UdpAgents)
        endpoint = agents.runs_at(node)
        if endpoint is self.endpoint_of(node):
            return
        if endpoint is not None:
            if not self.is_attached(node):
                _log.warning("agent_lost", node=node)
            await daemon.act(Crash(node))
        if self.is_attached(node):
            await daemon.act(Restart(node))

    def _count_bad(self, count: int = 1) -> None:
        self.bad_datagrams += count
