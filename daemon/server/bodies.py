"""The JSON bodies and the parameters of requests."""

import asyncio
import re
from typing import Annotated, Any, NamedTuple

from aiohttp import web

from gmplsd.daemon.live.pacing import MAX_SPEED, MIN_SPEED
from gmplsd.daemon.scenario.checking import Section
from gmplsd.daemon.scenario.values import Flag, Period, number
from gmplsd.daemon.server.guard import RequestError
from gmplsd.topology.documents import parse_json
from gmplsd.topology.errors import InputError
from gmplsd.topology.text import decode_text

_BODY_SECONDS = 10


class ClockChange(Section):
    """A new pace. What is left out stays as it is."""

    paused: Flag | None = None
    speed: Annotated[float, number(MIN_SPEED, MAX_SPEED)] | None = None


class Step(Section):
    """A step of the clock. With no `by`, it goes as far as the next event or message."""

    by: Period | None = None


class FlagParameter(NamedTuple):
    """A parameter of the query that is true unless it says `false`."""

    name: str
    description: str

    @property
    def schema(self) -> dict[str, Any]:
        """Its JSON Schema."""
        return {"type": "boolean", "default": True}

    def read(self, request: web.Request) -> bool:
        """Its value."""
        text = request.query.get(self.name, "true").casefold()
        if text not in ("true", "false"):
            raise InputError(f"expected true or false, not {text[:100]!r}", place=self.name)
        return text == "true"


class IntegerParameter(NamedTuple):
    """A parameter of the query that is a whole number."""

    name: str
    description: str
    low: int
    high: int

    @property
    def schema(self) -> dict[str, Any]:
        """Its JSON Schema."""
        return {"type": "integer", "minimum": self.low, "maximum": self.high}

    def read(self, request: web.Request) -> int | None:
        """Its value, if it is given."""
        text = request.query.get(self.name)
        return None if text is None else self.parse(text)

    def parse(self, text: str) -> int:
        """Check a value."""
        if not re.fullmatch("-?[0-9]{1,20}", text) or not self.low <= int(text) <= self.high:
            cause = f"expected a whole number from {self.low:,} to {self.high:,}"
            raise InputError(f"{cause}, not {text[:100]!r}", place=self.name)
        return int(text)


async def read_json(request: web.Request) -> Any:
    """The body, whatever its Content-Type, so that `curl -d` works. An empty one is `{}`."""
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            body = await request.read()
    except TimeoutError:
        raise RequestError(408, f"the body did not arrive within {_BODY_SECONDS} s") from None
    except (ConnectionError, web.RequestPayloadError):
        raise InputError("the body is cut short, or badly encoded") from None
    return parse_json(decode_text(body)).data if body.strip() else {}
