"""The lab that is a live daemon, reached by its HTTP API."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from gmplsd._lab import Lab
from gmplsd.daemon.errors import ConflictError, MissingError
from gmplsd.daemon.http import DEFAULT_URL, segment
from gmplsd.daemon.http.access import read_token
from gmplsd.daemon.http.client import ApiError, Client
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.errors import InputError
from gmplsd.topology.units import format_duration

_REFUSALS: dict[int | None, type[InputError]] = {
    400: InputError,
    404: MissingError,
    409: ConflictError,
}
_TOO_FAST = 429
_TRIES = 100
_PAUSE_SECONDS = 0.05
_ALL_EVENTS = "after=-10000&follow=false"
_DAEMONS_OWN = ("clock", "reset")


def connect(url: str = DEFAULT_URL, *, token: str | None = None) -> "DaemonLab":
    """A lab that is a running `gmplsd serve`. The token's default is the variable GMPLSD_TOKEN."""
    return DaemonLab(Client(url, token or read_token(None)))


class DaemonLab(Lab):
    """A live daemon. Its clock runs until `advance` or `pause`, and again after `close`."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._owes_resume = False
        self._call("GET", "clock")  # A wrong address or token is an error at once.

    @property
    def now(self) -> float:
        return float(self._call("GET", "clock")["seconds"])

    def pause(self) -> None:
        """Stop the daemon's clock."""
        if not self._call("GET", "clock")["paused"]:
            self._owes_resume = True
            self._call("PATCH", "clock", {"paused": True})

    def resume(self) -> None:
        """Let the daemon's clock follow real time."""
        self._call("PATCH", "clock", {"paused": False})
        self._owes_resume = False

    def reset(self) -> None:
        self._call("POST", "reset")

    def close(self) -> None:
        """Start the clock again, if this lab stopped it. Faults and connections stay."""
        if self._owes_resume:
            self.resume()

    def report(self) -> Report:
        return Report.from_dict(self._call("GET", "report"))

    def _advance(self, nanoseconds: int) -> None:
        self.pause()
        if nanoseconds:
            clock = self._call("POST", "clock/step", {"by": format_duration(nanoseconds)})
            while clock["stepping"]:
                time.sleep(_PAUSE_SECONDS)
                clock = self._call("GET", "clock")

    def _inject(self, event: Json) -> Mapping[str, Any] | None:
        answer: Json = self._call("POST", "faults", event)
        return None if answer["id"] is None else answer

    def _end(self, fault: int) -> None:
        self._call("DELETE", f"faults/{segment(str(fault))}")

    def _connection(self, name: str) -> Mapping[str, Any]:
        return dict(self._call("GET", f"connections/{segment(name)}"))

    def _connections(self) -> Iterable[Mapping[str, Any]]:
        return list(self._call("GET", "connections")["connections"])

    def _faults(self) -> Iterable[Mapping[str, Any]]:
        return list(self._call("GET", "faults")["faults"])

    def _events(self) -> Iterable[Mapping[str, Any]]:
        lines = _patiently(lambda: list(self._client.events(_ALL_EVENTS)))
        return [line for line in lines if line["event"] not in _DAEMONS_OWN]

    def _call(self, method: str, path: str, body: object = None) -> Any:
        return _patiently(lambda: self._client.call(method, path, body))


def _patiently(request: Callable[[], Any]) -> Any:
    """Ask, keeping to the daemon's rate limit. A refusal has the type that `emulate` gives it."""
    for _ in range(_TRIES):
        try:
            return request()
        except ApiError as error:
            if error.status in _REFUSALS:
                raise _REFUSALS[error.status](error.cause) from None
            if error.status != _TOO_FAST:
                raise
        time.sleep(_PAUSE_SECONDS)
    return request()
