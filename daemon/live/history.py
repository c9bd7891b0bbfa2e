"""The latest events and messages, in fixed memory."""

from collections import deque
from itertools import islice
from typing import NamedTuple

from gmplsd.daemon.emulation import Emulation
from gmplsd.protocol.interface.effects import Event

MAX_EVENTS = 10_000
MAX_MESSAGES = 50_000


class Happening(NamedTuple):
    """An event, with its time and the node that reported it."""

    at: int
    node: str | None
    event: Event


class Sent(NamedTuple):
    """A message, at the time that it left."""

    at: int
    source: str
    target: str
    data: bytes
    lost: bool = False


class History:
    """Listeners read from here at their own pace, so a slow one costs nothing."""

    def __init__(self) -> None:
        self.events: deque[Happening] = deque(maxlen=MAX_EVENTS)
        self.messages: deque[Sent] = deque(maxlen=MAX_MESSAGES)
        self.events_seen = 0
        """Which is also the number of the latest."""

    def follow(self, emulation: Emulation) -> None:
        """Keep an emulation's events and messages from now on."""
        emulation.observers.append(self.observe)
        emulation.channel.taps.append(self.tap)
        emulation.channel.loss_taps.append(self._mark_lost)

    def observe(self, now: int, node: str | None, event: Event) -> None:
        """Keep an event."""
        self.events.append(Happening(now, node, event))
        self.events_seen += 1

    def tap(self, now: int, source: str, target: str, data: bytes) -> None:
        """Keep a message."""
        self.messages.append(Sent(now, source, target, data))

    def _mark_lost(self) -> None:
        self.messages[-1] = self.messages[-1]._replace(lost=True)

    def events_after(self, number: int, limit: int) -> list[tuple[int, Happening]]:
        """The oldest events that are still kept and have a higher number, with their numbers."""
        if number >= self.events_seen:
            return []
        first = self.events_seen - len(self.events) + 1
        skipped = max(0, number + 1 - first)
        return list(enumerate(islice(self.events, skipped, skipped + limit), first + skipped))

    def clear(self) -> None:
        """Forget an experiment. Numbers go on, so that listeners keep their place."""
        self.events.clear()
        self.messages.clear()
