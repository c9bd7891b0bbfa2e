"""Server-sent events. A listener holds only its place in the history, however slow it is."""

import asyncio
import json
import time
from contextlib import suppress

from aiohttp import hdrs, web

from gmplsd.daemon.experiments.recording import event_line
from gmplsd.daemon.http import PREFIX
from gmplsd.daemon.live.history import History, TimedEvent
from gmplsd.daemon.server.bodies import FlagParameter, IntegerParameter
from gmplsd.daemon.server.context import Context
from gmplsd.daemon.server.guard import RequestError
from gmplsd.daemon.server.routes import RouteTable
from gmplsd.protocol.interface.events import EventRecord

route = RouteTable(PREFIX)

MAX_LISTENERS = 100
STALL_SECONDS = 60.0

_AFTER = IntegerParameter(
    "after", "Start after this id, or with -N at the latest N.", -(2**53), 2**53
)
_FOLLOW = FlagParameter("follow", "With `false`, end the stream once it is up to date.")
_EVENT_STREAM = "text/event-stream"
# A listener gets at most this many events in each pause, so that it cannot take the loop's time.
_BATCH, _PAUSE_SECONDS = 200, 0.05
_KEEP_ALIVE_SECONDS = 15.0


@route("GET /events", {200: _EVENT_STREAM}, query=(_AFTER, _FOLLOW), saves=False)
async def follow_events(context: Context, request: web.Request) -> web.StreamResponse:
    """Every event from now on, as server-sent events."""
    history, follow = context.daemon.history, _FOLLOW.read(request)
    resumed = request.headers.get("Last-Event-ID")
    after = _AFTER.parse(resumed) if resumed else _AFTER.read(request)
    if context.listeners >= MAX_LISTENERS:
        raise RequestError(429, f"there are {MAX_LISTENERS} listeners, the limit")
    place, end = _place(history, after), None if follow else history.events_seen
    response = web.StreamResponse(headers={hdrs.CONTENT_TYPE: _EVENT_STREAM})
    context.listeners += 1
    try:
        with suppress(ConnectionError):
            await response.prepare(request)
            if request.method == hdrs.METH_GET:
                await _relay(context, request, response, place, end)
    finally:
        context.listeners -= 1
    return response


def _place(history: History, after: int | None) -> int:
    if after is None:
        return history.events_seen
    if after < 0:
        return history.events_seen - min(-after, len(history.events))
    return min(after, history.events_seen)  # a higher one is from before a restart


async def _relay(
    context: Context,
    request: web.Request,
    response: web.StreamResponse,
    place: int,
    end: int | None,
) -> None:
    history, written = context.daemon.history, -_KEEP_ALIVE_SECONDS
    while not context.stop.is_set() and (transport := request.transport):
        batch = history.events_after(place, _BATCH)
        if batch and (missed := batch[0][0] - place - 1):
            gap = TimedEvent(
                batch[0][1].at, None, EventRecord("missed", "events", {"count": missed})
            )
            batch.insert(0, (place + missed, gap))
        if batch or time.monotonic() - written > _KEEP_ALIVE_SECONDS:
            text = "".join(_frame(*each) for each in batch) or ":\n\n"
            try:
                await asyncio.wait_for(response.write(text.encode()), STALL_SECONDS)
            except TimeoutError:
                transport.abort()
                return
            place, written = batch[-1][0] if batch else place, time.monotonic()
        if end is not None and (place >= end or not batch):
            return
        await asyncio.sleep(_PAUSE_SECONDS if end is None else 0)


def _frame(number: int, timed: TimedEvent) -> str:
    return f"id: {number}\ndata: {json.dumps(event_line(*timed))}\n\n"
