"""One daemon behind one port, from its start to a clean stop."""

import asyncio
import errno
import socket
from collections.abc import Awaitable
from contextlib import AsyncExitStack
from dataclasses import replace
from functools import partial
from typing import Literal, TypeVar

import structlog
from aiohttp import web

from gmplsd.daemon.http.access import Access
from gmplsd.daemon.live.daemon import REAL_TIME, Daemon, Options
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.server.application import application
from gmplsd.daemon.server.context import Context
from gmplsd.daemon.transport.gateway import Gateway
from gmplsd.daemon.transport.hosting import UdpAgents
from gmplsd.daemon.transport.registry import AgentRegistry
from gmplsd.daemon.transport.spawning import spawned_agents
from gmplsd.topology.errors import InputError

Transport = Literal["memory", "udp", "agents"]
"""Where the controllers run. `agents` is `udp`, with a process started for each node."""

_Result = TypeVar("_Result")

_GRACE_SECONDS = 2.0

_log = structlog.get_logger()


class Server:
    """The HTTP server. It listens before its daemon starts, and stops before that does."""

    url: str

    def __init__(self, scenario: Scenario, access: Access, stop: asyncio.Event) -> None:
        self.scenario = scenario
        self.access = access
        self.stop = stop
        self.ready = asyncio.Event()
        self.context = Context(scenario.network, access, stop)

    @property
    def daemon(self) -> Daemon:
        """The daemon, from when `ready` is set until `stop` is."""
        return self.context.daemon

    async def run(
        self, options: Options, transport: Transport = "memory", *, allow_external: bool = False
    ) -> None:
        """Serve until `stop` is set."""
        for warning in self.scenario.network.warnings:
            _log.warning("topology", warning=warning)
        async with AsyncExitStack() as stack:
            if self.scenario.network.externals:
                options = await self._open_gateway(stack, options, allow_external)
            runner = await self._listen(stack, transport)
            if registry := self.context.registry:
                options = replace(options, hosting=partial(UdpAgents, registry), lossy=True)
                if transport == "agents":
                    agents = spawned_agents(
                        self.scenario, registry.is_attached, self.url, self.access.token
                    )
                    await self._unless_stopped(stack.enter_async_context(agents))
            starting = stack.enter_async_context(Daemon.running(self.scenario, options))
            if (daemon := await self._unless_stopped(starting)) is None:
                return
            stack.push_async_callback(runner.cleanup)  # requests end before their daemon does
            stack.callback(self.stop.set)
            self.context.started, clock = daemon, daemon.clock()
            if registry:
                await stack.enter_async_context(registry.supervising(daemon, self.stop))
            if gateway := self.context.gateway:
                await stack.enter_async_context(gateway.feeding(daemon))
            self.ready.set()
            _log.info("serving", url=self.url, scenario=self.scenario.name, speed=clock["speed"])
            await daemon.run(self.stop)
        _log.info("stopped", seconds=daemon.clock()["seconds"])

    async def _open_gateway(
        self, stack: AsyncExitStack, options: Options, allowed: bool
    ) -> Options:
        network = self.scenario.network
        if not allowed:
            node, external = next(iter(network.externals.items()))
            cause = f"the scenario would speak to {external.address} as the node {node!r}"
            raise InputError(f"{cause}; to let it, add --allow-external")
        if options.speed not in (None, 1) or options.paused:
            raise InputError(REAL_TIME)
        opening = Gateway.open(network, self.scenario.services.routing.by_ospf)
        gateway = self.context.gateway = await stack.enter_async_context(opening)
        return replace(options, speed=1.0, paused=False, outside=gateway.outside)

    async def _listen(self, stack: AsyncExitStack, transport: Transport) -> web.AppRunner:
        listener = stack.enter_context(_bind(self.access))
        host, port = listener.getsockname()[:2]
        reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.url = f"http://[{reachable}]:{port}" if ":" in host else f"http://{reachable}:{port}"
        if transport != "memory":
            registry = AgentRegistry.open(self.scenario, host)
            self.context.registry = await stack.enter_async_context(registry)
        runner = web.AppRunner(
            application(self.context), access_log=None, shutdown_timeout=_GRACE_SECONDS
        )
        await runner.setup()
        stack.push_async_callback(_close, runner)
        stack.callback(self.stop.set)
        await web.SockSite(runner, listener).start()
        return runner

    async def _unless_stopped(self, work: Awaitable[_Result]) -> _Result | None:
        task, stop = asyncio.ensure_future(work), asyncio.create_task(self.stop.wait())
        try:
            await asyncio.wait([task, stop], return_when=asyncio.FIRST_COMPLETED)
        finally:
            stop.cancel()
            task.cancel()
            await asyncio.wait([task])
        return None if task.cancelled() else task.result()


async def _close(runner: web.AppRunner) -> None:
    if runner.sites:
        await runner.cleanup()


def _bind(access: Access) -> socket.socket:
    family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
    try:
        return socket.create_server((access.host, access.port), family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            cause += "; is another gmplsd running? Choose another port with --listen"
        raise InputError(f"cannot listen on {access.host}:{access.port}: {cause}") from None
