"""The protocol between the daemon and a speaker.

A frame is a JSON list of `[kind, fields]` records. The daemon asks, and the speaker answers each
frame with one of its own, in order. `Dropped` alone comes unasked.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, get_args

from pydantic import ConfigDict, TypeAdapter

from gmplsd.protocol.interface import effects, inputs
from gmplsd.protocol.interface.domain import Domain
from gmplsd.protocol.interface.events import NodeEvent
from gmplsd.protocol.interface.orders import Order
from gmplsd.protocol.interface.state import ControllerState
from gmplsd.topology.fibres import OneWay
from gmplsd.topology.services import Routing
from gmplsd.topology.spectrum import Occupancy, Wavelengths

VERSION = 6
MAX_FRAME_BYTES = 2**26

Address = tuple[str, int]


class WireError(ValueError):
    """A frame that the conversation does not allow."""


@dataclass(frozen=True, slots=True)
class Welcome:
    """The daemon's first word, with the host that an agent's socket should have by default."""

    version: int
    host: str
    routing: Routing = field(default_factory=Routing)
    """It names the algorithms that the agent must have."""


@dataclass(frozen=True, slots=True)
class Listening:
    """The answer to a Welcome."""

    address: Address
    pid: int


@dataclass(frozen=True, slots=True)
class Start:
    """An order to replace the controller by one that knows nothing."""

    domain: Domain
    epoch: int
    spare: Occupancy


@dataclass(frozen=True, slots=True)
class Exceptions:
    """The parts of a view that few links have: failures, and wavelengths taken in one direction."""

    failed: dict[str, set[str]]
    planned_one_way: OneWay
    one_way: OneWay


@dataclass(frozen=True, slots=True)
class Moment:
    """The time of the next input, and the changes to the traffic-engineering view by then."""

    now: int
    planned: dict[str, Wavelengths]
    busy: dict[str, Wavelengths]
    exceptions: Exceptions | None


@dataclass(frozen=True, slots=True)
class Wake:
    """A stand-in for a SetTimer, whose closure cannot leave the speaker."""

    at: int
    timer: int


@dataclass(frozen=True, slots=True)
class Expire:
    """Notice that the time of a Wake has come."""

    timer: int


@dataclass(frozen=True, slots=True)
class Expect:
    """The one datagram that is not bad, until it is collected."""

    digest: bytes


@dataclass(frozen=True, slots=True)
class Transmit:
    """An order to put a message that the controller sent on the wire."""

    data: bytes
    address: Address


@dataclass(frozen=True, slots=True)
class Collect:
    """An order to give the expected datagram to the controller, or answer Lost."""

    source: str
    waited: int = 0


@dataclass(frozen=True, slots=True)
class Lost:
    """The answer that the expected datagram did not come."""


@dataclass(frozen=True, slots=True)
class PluginFailed:
    """The answer that a user's algorithm has raised an exception, or answered wrongly."""

    cause: str


@dataclass(frozen=True, slots=True)
class ListLsps:
    """A request for a Listing of the LSPs that the controller knows."""


@dataclass(frozen=True, slots=True)
class ListDatabase:
    """A request for a Listing of what it knows of the links."""


@dataclass(frozen=True, slots=True)
class Listing:
    """Part of the controller's state, as JSON data."""

    data: Any


@dataclass(frozen=True, slots=True)
class Save:
    """A request for a SavedState."""


@dataclass(frozen=True, slots=True)
class SavedState:
    """The state that the controller needs to go on after the daemon has stopped."""

    state: ControllerState | None


@dataclass(frozen=True, slots=True)
class Dropped:
    """A count of the bad datagrams since the last one."""

    count: int


PlainInput = (
    inputs.Receive
    | inputs.CrossConnectSet
    | inputs.Alarm
    | inputs.ViewChanged
    | inputs.Advertising
    | inputs.ChannelState
    | inputs.Recover
    | inputs.Relearn
    | inputs.Proceed
    | Order
)
PlainEffect = (
    effects.Send
    | effects.SetCrossConnect
    | effects.Expedite
    | effects.Advertise
    | effects.WatchView
    | effects.Remember
    | NodeEvent
)
Question = (
    Start
    | Moment
    | PlainInput
    | Expire
    | Expect
    | Transmit
    | Collect
    | ListLsps
    | ListDatabase
    | Save
)
Answer = PlainEffect | Wake | Lost | PluginFailed | Listing | SavedState
WireRecord = Welcome | Listening | Question | Answer | Dropped

_KINDS: dict[str, Any] = {kind.__name__: kind for kind in get_args(WireRecord)}
_CONFIG = ConfigDict(ser_json_bytes="hex", val_json_bytes="hex", ser_json_inf_nan="constants")


def encode(records: Iterable[WireRecord]) -> str:
    """Frame records."""
    return json.dumps([_dump(record) for record in records], separators=(",", ":"))


def decode(frame: str, allowed: Any) -> list[Any]:
    """Read a frame whose records are all of an `allowed` type, or raise WireError."""
    try:
        records = [_load(kind, fields) for kind, fields in json.loads(frame)]
    except (KeyError, RecursionError, TypeError, ValueError) as error:
        raise WireError("a frame cannot be read") from error
    for record in records:
        if not isinstance(record, allowed):
            raise WireError(f"a {type(record).__name__} is out of place")
    return records


def _dump(record: WireRecord) -> tuple[str, object]:
    kind = type(record).__name__
    return kind, _adapter(kind).dump_python([record], mode="json")[0]


def _load(kind: str, fields: object) -> WireRecord:
    record: WireRecord = _adapter(kind).validate_python([fields])[0]
    return record


@cache
def _adapter(kind: str) -> TypeAdapter[list[Any]]:
    """Of a list, since pydantic takes no configuration for a bare dataclass."""
    return TypeAdapter(list[_KINDS[kind]], config=_CONFIG)  # type: ignore[valid-type]
