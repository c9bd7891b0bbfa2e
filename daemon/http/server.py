"""One daemon behind one port, from its start to a clean stop."""

import asyncio
import errno
import socket
from collections.abc import AsyncIterator, Awaitable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import replace
from functools import partial
from typing import Literal, TypeVar

import structlog
from aiohttp import hdrs, web

from gmplsd.daemon import web as page
from gmplsd.daemon.http import PREFIX, experiment, network, stream
from gmplsd.daemon.http.access import Access
from gmplsd.daemon.http.guard import MAX_BODY_BYTES, Guard, RequestError, add_headers
from gmplsd.daemon.http.openapi import describe
from gmplsd.daemon.http.table import Route, Table
from gmplsd.daemon.live.daemon import Daemon, Options
from gmplsd.daemon.live.experiment import ConflictError
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.transport.hosting import UdpAgents
from gmplsd.daemon.transport.spawning import spawned_agents
from gmplsd.daemon.transport.switchboard import Switchboard
from gmplsd.topology.drawing import Places, place
from gmplsd.topology.errors import InputError

Transport = Literal["memory", "udp", "agents"]
"""`agents` is `udp`, with a process started for each node."""

_Result = TypeVar("_Result")

_GRACE_SECONDS = 2.0
_PAGE_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}

_log = structlog.get_logger()

route = Table(PREFIX)


class Server:
    """What the routes share. It answers 503 until the daemon is ready, and once it must stop."""

    url: str

    def __init__(self, scenario: Scenario, access: Access, stop: asyncio.Event) -> None:
        self.scenario = scenario
        self.access = access
        self.switchboard: Switchboard | None = None
        self.ready = asyncio.Event()
        self.stop = stop
        self.listeners = 0
        self.long_job = asyncio.Lock()
        """Held by a request that needs a thread, since each one slows the event loop."""
        self._daemon: Daemon | None = None
        self._places: asyncio.Task[Places] | None = None

    @property
    def daemon(self) -> Daemon:
        """The daemon, or RequestError if it cannot take a request."""
        if self._daemon is None or self.stop.is_set():
            cause = "the daemon is stopping" if self.stop.is_set() else "the daemon is starting"
            raise RequestError(503, cause, {hdrs.RETRY_AFTER: "1"})
        return self._daemon

    async def places(self) -> Places:
        """Where the map draws each node and waypoint."""
        if self._places is None:
            self._places = asyncio.create_task(in_background(place, self.scenario.network))
        return await self._places

    async def run(self, options: Options, transport: Transport = "memory") -> None:
        """Serve until `stop` is set."""
        for warning in self.scenario.network.warnings:
            _log.warning("topology", warning=warning)
        async with AsyncExitStack() as stack:
            runner = await self._listen(stack, transport)
            if board := self.switchboard:
                options = replace(options, hosting=partial(UdpAgents, board), lossy=True)
                if transport == "agents":
                    agents = spawned_agents(board, self.url, self.access.token)
                    await self._unless_stopped(stack.enter_async_context(agents))
            starting = stack.enter_async_context(Daemon.running(self.scenario, options))
            if (daemon := await self._unless_stopped(starting)) is None:
                return
            stack.push_async_callback(runner.cleanup)  # requests end before their daemon does
            stack.callback(self.stop.set)
            self._daemon, clock = daemon, daemon.clock()
            if board:
                await stack.enter_async_context(board.supervising(daemon, self.stop))
            self.ready.set()
            _log.info("serving", url=self.url, scenario=self.scenario.name, speed=clock["speed"])
            await daemon.run(self.stop)
        _log.info("stopped", seconds=daemon.clock()["seconds"])

    async def _listen(self, stack: AsyncExitStack, transport: Transport) -> web.AppRunner:
        listener = stack.enter_context(_bind(self.access))
        host, port = listener.getsockname()[:2]
        reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.url = f"http://[{reachable}]:{port}" if ":" in host else f"http://{reachable}:{port}"
        if transport != "memory":
            board = Switchboard.open(self.scenario.network.nodes, host)
            self.switchboard = await stack.enter_async_context(board)
        runner = web.AppRunner(
            self._application(), access_log=None, shutdown_timeout=_GRACE_SECONDS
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

    def _application(self) -> web.Application:
        guard = Guard(self.access)
        app = web.Application(middlewares=[guard.middleware], client_max_size=MAX_BODY_BYTES)
        app.on_response_prepare.append(add_headers)
        app.on_shutdown.append(self._dismiss_agents)
        for each in ROUTES:
            path, handler = each.path.replace("{id}", "{id:[^/]+}"), partial(self._answer, each)
            app.add_routes([web.route(each.method, path, handler)])
        app.router.add_get(f"{PREFIX}/agents/{{id:[^/]+}}", self._attach, allow_head=False)
        app.router.add_get("/", _serve_page)
        app.router.add_get("/static/{name}", _serve_page)
        return app

    async def _answer(self, route: Route, request: web.Request) -> web.StreamResponse:
        response = await route.handler(self, request)
        if route.method == hdrs.METH_GET and route.saves and self._daemon:
            await self._daemon.try_to_save()
        return response

    async def _attach(self, request: web.Request) -> web.StreamResponse:
        """An agent's WebSocket. It is between two gmplsd, so the description leaves it out."""
        node = network.node_named(self, request)
        if self.switchboard is None:
            raise ConflictError("this daemon takes no agents; serve it with --transport udp")
        if self.stop.is_set():
            raise RequestError(503, "the daemon is stopping")
        return await self.switchboard.attach(node, request)

    async def _dismiss_agents(self, _: web.Application) -> None:
        if self.switchboard:
            self.switchboard.dismiss_all()


@route("GET /openapi.json", {200: "application/json"}, saves=False)
async def describe_api(server: Server, request: web.Request) -> web.Response:
    """This description."""
    async with server.long_job:
        return web.json_response(await in_background(describe, ROUTES, bool(server.access.token)))


ROUTES = [*experiment.route.routes, *network.route.routes, *stream.route.routes, *route.routes]


@asynccontextmanager
async def serving(
    scenario: Scenario,
    options: Options | None = None,
    access: Access | None = None,
    transport: Transport = "memory",
) -> AsyncIterator[Server]:
    """A server that is ready, for a program that has more to do than serve."""
    server = Server(scenario, access or Access(), asyncio.Event())
    running = asyncio.create_task(server.run(options or Options(), transport))
    running.add_done_callback(lambda _: server.ready.set())
    try:
        await server.ready.wait()
        if running.done():
            running.result()
        yield server
    finally:
        server.stop.set()
        await running


async def _serve_page(request: web.Request) -> web.Response:
    name = request.match_info.get("name", "index.html")
    for file in page.FOLDER.iterdir():
        if file.name == name and (kind := _PAGE_TYPES.get(file.suffix)):
            return web.Response(body=file.read_bytes(), content_type=kind, charset="utf-8")
    raise web.HTTPNotFound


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
