"""The context that the handlers of routes share."""

import asyncio

from aiohttp import hdrs

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.http.access import Access
from gmplsd.daemon.live.daemon import Daemon
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.server.guard import RequestError
from gmplsd.daemon.transport.gateway import Gateway
from gmplsd.daemon.transport.registry import AgentRegistry
from gmplsd.topology.network import Network
from gmplsd.topology.places import Places, place


class Context:
    """A handler's way to the daemon. It gives a 503 until that is ready, and once it must stop."""

    def __init__(self, network: Network, access: Access, stop: asyncio.Event) -> None:
        self.network = network
        self.access = access
        self.stop = stop
        self.started: Daemon | None = None
        """The daemon, once it is ready."""
        self.registry: AgentRegistry | None = None
        """None unless the transport is UDP."""
        self.gateway: Gateway | None = None
        """None unless the scenario has external nodes."""
        self.listeners = 0
        self.long_job = asyncio.Lock()
        """Held by a request that needs a thread, since each one slows the event loop."""
        self._places: asyncio.Task[Places] | None = None

    @property
    def daemon(self) -> Daemon:
        """The daemon, or RequestError if it cannot take a request."""
        if self.started is None or self.stop.is_set():
            cause = "the daemon is stopping" if self.stop.is_set() else "the daemon is starting"
            raise RequestError(503, cause, {hdrs.RETRY_AFTER: "1"})
        return self.started

    @property
    def emulation(self) -> Emulation:
        """The daemon's emulation, which a reset replaces."""
        return self.daemon.experiment.emulation

    async def places(self) -> Places:
        """Where the map draws each node and waypoint."""
        if self._places is None:
            self._places = asyncio.create_task(in_background(place, self.network))
        return await self._places
