"""The waits of `gmplsd ctl`: for a connection's state, and for a report that can be judged."""

import asyncio
import time
from collections.abc import Collection
from contextlib import suppress
from http import HTTPStatus
from itertools import count
from typing import Any

from gmplsd.daemon.console.streams import say
from gmplsd.daemon.http import segment
from gmplsd.daemon.http.client import ApiError, Client
from gmplsd.daemon.http.notes import NOT_PREDICTED, PREDICTING
from gmplsd.daemon.live.threads import in_background
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.progress import phase

STATES = {
    "working": {"working"},
    "backup": {"backup"},
    "up": {"working", "backup"},
    "down": {"down"},
    "refused": {"refused"},
}
"""The states that each word of `ctl wait` stands for."""

_POLL_SECONDS = 0.1
_LEAST_PATIENCE_SECONDS = 1.0  # for an answer, however little of the limit is left
_BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_PAUSED = "the clock is paused; `gmplsd ctl resume` or `gmplsd ctl step` moves it"

_Json = dict[str, Any]


class NotReachedError(Exception):
    """The reason why a wait ended with its connection in another state."""


def wait_for_state(client: Client, name: str, words: Collection[str], seconds: float) -> _Json:
    """The connection, once it is in one of the states, or NotReachedError."""
    for word in words:
        if word not in STATES:
            raise InputError(f"{unknown('state', word[:100], STATES)} (one of {', '.join(STATES)})")
    wanted = {state for word in words for state in STATES[word]}
    path, deadline = f"connections/{segment(name)}", time.monotonic() + seconds

    def is_paused() -> bool:
        clock = _get_by(client, "clock", deadline)
        return bool(clock["paused"] and not clock["stepping"])

    with phase("Waiting for the connection"):
        for look in count():
            connection = _get_by(client, path, deadline)
            if connection["state"] in wanted:
                return connection
            if connection["state"] == "refused":
                raise NotReachedError(f"{name!r} was refused: {connection['reason']}")
            if time.monotonic() >= deadline:
                break
            if look == 0 and is_paused():
                say(_PAUSED)
            time.sleep(_POLL_SECONDS)
        cause = f"after {seconds:g} s, {name!r} is {connection['state']}, not {' or '.join(words)}"
        with suppress(ApiError):  # The state is known, whether or not the clock can be read.
            cause += ", and the clock is paused" if is_paused() else ""
        raise NotReachedError(cause)


def _get_by(client: Client, path: str, deadline: float) -> _Json:
    """A document, by a monotonic deadline. A daemon that is starting or busy is asked again."""
    while True:
        patience = max(deadline - time.monotonic(), _LEAST_PATIENCE_SECONDS)
        try:  # A socket's own timeout would start afresh with each byte.
            return dict(asyncio.run(asyncio.wait_for(in_background(client.get, path), patience)))
        except TimeoutError:
            raise ApiError(f"the daemon at {client.url} did not answer in time") from None
        except ApiError as error:
            if error.status not in _BUSY or time.monotonic() >= deadline:
                raise
        time.sleep(_POLL_SECONDS)


def predicted_report(client: Client) -> _Json:
    """The report, once it has its predictions. Without them, nothing could disagree."""

    def says(report: _Json, words: str) -> bool:
        return any(note.startswith(words) for note in report["notes"])

    with phase("Waiting for the predictions"):
        while says(report := dict(client.get("report")), PREDICTING):
            time.sleep(_POLL_SECONDS)
    if says(report, NOT_PREDICTED):
        raise InputError("the report cannot be judged: its prediction failed; see the daemon's log")
    return report
