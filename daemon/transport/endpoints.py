"""Endpoints: the daemon's handles on speakers, in its own process or in an agent's."""

import asyncio
import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from ipaddress import ip_address

from aiohttp import WSMsgType, web

from gmplsd.daemon.transport import wire
from gmplsd.daemon.transport.datagrams import RsvpSocket
from gmplsd.daemon.transport.speaker import Speaker
from gmplsd.topology.services import Routing

ANSWER_SECONDS = 10.0


class GoneError(ConnectionError):
    """The loss of an agent: it has died, or has not answered in time."""


class Endpoint(ABC):
    """The address of a speaker, and the way to ask it."""

    address: wire.Address
    """What its socket is bound to."""
    pid: int
    host: str
    """Its host, as the daemon sees it."""
    daemon_host: str
    """The daemon's host, as it sees it."""

    @abstractmethod
    async def ask(self, *questions: wire.Question) -> list[wire.Answer]:
        """Send a frame and wait for its answer, or raise GoneError."""

    def address_for(self, sender: "Endpoint") -> wire.Address:
        """Where `sender` reaches this speaker, which may be bound to all its host's addresses."""
        host, port = self.address
        if ip_address(host).is_unspecified:
            host = sender.daemon_host if self.host == self.daemon_host else self.host
        return host, port


class LocalEndpoint(Endpoint):
    """A speaker in the daemon's own process."""

    def __init__(self, node: str, socket: RsvpSocket) -> None:
        self.address, self.pid = socket.address, os.getpid()
        bound = ip_address(self.address[0])
        loopback = "::1" if bound.version == 6 else "127.0.0.1"
        self.host = self.daemon_host = loopback if bound.is_unspecified else str(bound)
        self._speaker = Speaker(node, socket)

    async def ask(self, *questions: wire.Question) -> list[wire.Answer]:
        return await self._speaker.answer(questions)


class AgentEndpoint(Endpoint):
    """A speaker at the far end of a WebSocket."""

    def __init__(self, channel: web.WebSocketResponse) -> None:
        self.host = channel.get_extra_info("peername")[0]
        self.daemon_host = channel.get_extra_info("sockname")[0]
        self._channel = channel
        self._unanswered: deque[asyncio.Future[list[wire.Answer] | None]] = deque()
        self._gone = asyncio.Event()

    async def handshake(self, default_host: str, routing: Routing) -> None:
        """Learn where the agent listens, or raise GoneError or WireError."""
        try:
            welcome = wire.Welcome(wire.VERSION, default_host, routing)
            await self._channel.send_str(wire.encode([welcome]))
            frame = await asyncio.wait_for(self._channel.receive(), ANSWER_SECONDS)
        except OSError as error:
            raise GoneError from error
        if frame.type is not WSMsgType.TEXT:
            raise GoneError
        match wire.decode(frame.data, wire.Listening):
            case [wire.Listening(address, pid)] if _is_address(*address):
                self.address, self.pid = address, pid
            case _:
                raise wire.WireError("the agent gave no address")

    async def serve(self, on_dropped: Callable[[int], None]) -> None:
        """Take the agent's frames until it is gone, or raise WireError."""
        reading = asyncio.create_task(self._read(on_dropped))
        reading.add_done_callback(lambda _: self.disconnect())
        try:
            await self._gone.wait()
            if reading.done():
                reading.result()
        finally:
            reading.cancel()

    def disconnect(self) -> None:
        """Count the agent as gone from now on."""
        self._gone.set()
        while self._unanswered:
            self._resolve(None)

    async def ask(self, *questions: wire.Question) -> list[wire.Answer]:
        if self._gone.is_set():
            raise GoneError
        frame, answered = wire.encode(questions), asyncio.get_running_loop().create_future()
        self._unanswered.append(answered)
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                await self._channel.send_str(frame)
                answers: list[wire.Answer] | None = await answered
        except OSError:  # a time-out is one
            answers = None
        if answers is None:
            self.disconnect()
            raise GoneError
        return answers

    async def _read(self, on_dropped: Callable[[int], None]) -> None:
        async for frame in self._channel:
            if frame.type is not WSMsgType.TEXT:
                return
            match wire.decode(frame.data, wire.Answer | wire.Dropped):
                case [wire.Dropped(count)] if count > 0:
                    on_dropped(count)
                case answers if self._unanswered:
                    self._resolve(answers)
                case _:
                    raise wire.WireError("the agent answered no question")

    def _resolve(self, answers: list[wire.Answer] | None) -> None:
        answered = self._unanswered.popleft()
        if not answered.cancelled():
            answered.set_result(answers)


def _is_address(host: str, port: int) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return 0 < port < 2**16
