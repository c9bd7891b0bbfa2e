"""The latest events, messages and waits, in fixed memory."""

from collections import deque
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple, TypeVar

from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.events import EventLog
from gmplsd.daemon.emulation.queues import NodeQueues, Wait
from gmplsd.protocol.interface.events import Event, EventRecord
from gmplsd.topology.saved import Saved

MAX_EVENTS = 10_000
MAX_MESSAGES = 50_000
MAX_WAITS = 20_000

_PAGE = 100  # items; a save writes the oldest and the newest page again
_Item = TypeVar("_Item")


class TimedEvent(NamedTuple):
    """An event, with its time and the node that reported it."""

    at: int
    node: str | None
    event: EventRecord


class SentMessage(NamedTuple):
    """A message, at the time that it left."""

    at: int
    source: str
    target: str
    data: bytes
    lost: bool = False


@dataclass(frozen=True)
class SavedEvents(Saved):
    """A page of events."""

    items: list[TimedEvent]


@dataclass(frozen=True)
class SavedMessages(Saved):
    """A page of messages."""

    items: list[SentMessage]


@dataclass(frozen=True)
class SavedWaits(Saved):
    """A page of waits in queues."""

    items: list[Wait]


@dataclass(frozen=True)
class SavedHistory(Saved):
    """A history in numbered pages, so that a save writes only the oldest and the new."""

    events: dict[str, SavedEvents]
    events_seen: int
    messages: dict[str, SavedMessages]
    messages_seen: int
    waits: dict[str, SavedWaits] = field(default_factory=dict)
    waits_seen: int = 0


class History:
    """The recent past. Listeners read it at their own pace, so a slow one costs nothing."""

    def __init__(self) -> None:
        self.events: deque[TimedEvent] = deque(maxlen=MAX_EVENTS)
        self.messages: deque[SentMessage] = deque(maxlen=MAX_MESSAGES)
        self.waits: deque[Wait] = deque(maxlen=MAX_WAITS)
        self.events_seen = 0
        """How many there have been, which is also the number of the latest."""
        self._messages_seen = self._waits_seen = 0

    def follow(self, log: EventLog, channel: ControlChannel, queues: NodeQueues) -> None:
        """Keep an emulation's events, messages and waits from now on."""
        queues.taps.append(self._keep_wait)
        log.observers.append(self.observe)
        channel.taps.append(self._keep_message)
        channel.loss_taps.append(self._mark_lost)

    def observe(self, now: int, node: str | None, event: Event) -> None:
        """Keep an event."""
        self.events.append(
            TimedEvent(now, node, EventRecord(event.kind, event.subject, event.detail))
        )
        self.events_seen += 1

    def _keep_message(self, now: int, source: str, target: str, data: bytes) -> None:
        self.messages.append(SentMessage(now, source, target, data))
        self._messages_seen += 1

    def _keep_wait(self, wait: Wait) -> None:
        self.waits.append(wait)
        self._waits_seen += 1

    def _mark_lost(self) -> None:
        self.messages[-1] = self.messages[-1]._replace(lost=True)

    def events_after(self, number: int, limit: int) -> list[tuple[int, TimedEvent]]:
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
        self.waits.clear()

    def save(self) -> SavedHistory:
        """A copy of it, in pages."""
        events = _pages(self.events, self.events_seen)
        messages = _pages(self.messages, self._messages_seen)
        waits = _pages(self.waits, self._waits_seen)
        return SavedHistory(
            {number: SavedEvents(page) for number, page in events.items()},
            self.events_seen,
            {number: SavedMessages(page) for number, page in messages.items()},
            self._messages_seen,
            {number: SavedWaits(page) for number, page in waits.items()},
            self._waits_seen,
        )

    def restore(self, saved: SavedHistory) -> None:
        """Go on from a saved state."""
        self.events_seen, self._messages_seen = saved.events_seen, saved.messages_seen
        for number in sorted(saved.events, key=int):
            self.events.extend(saved.events[number].items)
        for number in sorted(saved.messages, key=int):
            self.messages.extend(saved.messages[number].items)
        self._waits_seen = saved.waits_seen
        for number in sorted(saved.waits, key=int):
            self.waits.extend(saved.waits[number].items)


def _pages(kept: deque[_Item], seen: int) -> dict[str, list[_Item]]:
    items, first = list(kept), seen - len(kept)
    starts = range(first - first % _PAGE, seen, _PAGE)
    return {str(start): items[max(0, start - first) : start + _PAGE - first] for start in starts}
