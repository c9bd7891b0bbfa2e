"""One node's controller as a process of its own, attached to a daemon."""

import asyncio
import os
from contextlib import closing, suppress
from dataclasses import dataclass

import aiohttp
import structlog

from gmplsd.daemon.http import PREFIX, segment
from gmplsd.daemon.http.client import ApiError, Client, authorization, parse_url
from gmplsd.daemon.transport import wire
from gmplsd.daemon.transport.datagrams import RsvpSocket
from gmplsd.daemon.transport.speaker import Speaker
from gmplsd.topology.errors import InputError
from gmplsd.topology.routing.plugins import plugins_of

_RETRY_SECONDS = 0.5
_REPORT_SECONDS = 0.2
_HEARTBEAT_SECONDS = 30.0
_TRANSIENT = (429, 503)

_log = structlog.get_logger()


@dataclass(slots=True)
class Agent:
    """An agent. With no `host` or `port`, its UDP socket is where the daemon suggests."""

    node: str
    url: str
    token: str | None = None
    host: str | None = None
    port: int | None = None
    _dropped: int = 0

    async def run(self) -> None:
        """Attach, and attach again whenever the daemon has been away."""
        attached = warned = False
        while True:
            try:
                await self.run_once()
                attached, warned = True, False
                _log.warning("detached", node=self.node)
            except ApiError as error:
                # After a lost connection, the daemon may take a while to miss its old agent.
                if error.status not in (None, *_TRANSIENT) and not (
                    attached and error.status == 409
                ):
                    raise
                if not warned:
                    _log.warning("waiting", node=self.node, cause=error.cause)
                warned = True
            await asyncio.sleep(_RETRY_SECONDS)

    async def run_once(self) -> None:
        """Attach, and serve until the daemon goes."""
        path = f"agents/{segment(self.node)}"
        async with aiohttp.ClientSession(headers=authorization(self.token)) as session:
            try:
                channel = await session.ws_connect(
                    f"{parse_url(self.url).geturl()}{PREFIX}/{path}",
                    heartbeat=_HEARTBEAT_SECONDS,
                    max_msg_size=wire.MAX_FRAME_BYTES,
                )
            except aiohttp.WSServerHandshakeError as error:
                raise await self._explain(error.status, path) from None
            except (aiohttp.ClientError, TimeoutError):
                raise ApiError(f"no daemon answers at {self.url}") from None
            async with channel:
                with suppress(ConnectionError):
                    await self._serve(channel)

    async def _explain(self, status: int, path: str) -> ApiError:
        """aiohttp keeps no body of a failed handshake, so ask again for the cause."""
        try:
            await asyncio.to_thread(Client(self.url, self.token).get, path)
        except ApiError as error:
            if error.status == status:
                return error
        return ApiError(f"the daemon answered with status {status}", status)

    async def _serve(self, channel: aiohttp.ClientWebSocketResponse) -> None:
        if (frame := await _next_frame(channel)) is None:
            return
        (welcome,) = wire.decode(frame, wire.Welcome)
        if welcome.version != wire.VERSION:
            raise InputError("the daemon is another version of gmplsd; install the same one here")
        plugins_of(welcome.routing)  # Refuse a missing one before the node is disturbed.
        socket = RsvpSocket(self._count_bad)
        await socket.open(self.host or welcome.host, self.port)
        reporting = asyncio.create_task(self._report(channel))
        try:
            with closing(socket):
                await channel.send_str(wire.encode([wire.Listening(socket.address, os.getpid())]))
                _log.info(
                    "attached", node=self.node, host=socket.address[0], port=socket.address[1]
                )
                speaker = Speaker(self.node, socket)
                while (frame := await _next_frame(channel)) is not None:
                    answers = await speaker.answer(wire.decode(frame, wire.Question))
                    await channel.send_str(wire.encode(answers))
        finally:
            reporting.cancel()

    async def _report(self, channel: aiohttp.ClientWebSocketResponse) -> None:
        """In batches, so that a flood of bad datagrams does not become one of frames."""
        with suppress(ConnectionError):
            while True:
                await asyncio.sleep(_REPORT_SECONDS)
                if count := self._dropped:
                    self._dropped = 0
                    await channel.send_str(wire.encode([wire.Dropped(count)]))

    def _count_bad(self) -> None:
        self._dropped += 1


async def _next_frame(channel: aiohttp.ClientWebSocketResponse) -> str | None:
    frame = await channel.receive()
    if frame.type is aiohttp.WSMsgType.CLOSE and frame.data == aiohttp.WSCloseCode.POLICY_VIOLATION:
        raise InputError(f"the daemon refused this agent: {frame.extra}")
    return frame.data if frame.type is aiohttp.WSMsgType.TEXT else None
