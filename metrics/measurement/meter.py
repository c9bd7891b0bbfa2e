"""The meter: it is told what the light does, and counts hits, disruptions and down time."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from gmplsd.metrics.measurement.account import Account
from gmplsd.metrics.measurement.counters import CLASS_COLUMNS, CONNECTION_COLUMNS, Counters
from gmplsd.topology.errors import InputError
from gmplsd.topology.services import ServiceClass
from gmplsd.topology.timing import SECOND

FORMAT_VERSION = 1
MAX_BATCHES = 64
MAX_RETIRED = 1_000


class _Receiver:
    """What one connection's far end sees."""

    __slots__ = ("accounts", "dark", "limit", "serving", "timed")

    def __init__(self, accounts: tuple[Account, ...], limit: int | None) -> None:
        self.accounts = accounts
        self.limit = limit
        self.serving = False
        self.dark = False
        self.timed = 0  # how much of the present recovery has been counted

    def time_recovery(self, duration: int) -> None:
        """Count a recovery that has taken this long, whether or not it is over."""
        late = self.limit is not None and self.timed <= self.limit < duration
        self.timed = duration
        for account in self.accounts:
            counters = account.counters
            counters.late += late
            counters.worst_recovery = max(counters.worst_recovery, duration)


class Meter:
    """Counters by class and by connection. Every `now` is in nanoseconds, and never falls.

    The run is also cut into equal batches for the intervals. They double in width whenever there
    would be too many, so memory does not grow with time.
    """

    def __init__(self, classes: Mapping[str, ServiceClass]) -> None:
        self.classes = {name: Account(CLASS_COLUMNS) for name in classes}
        self.connections: dict[str, Account] = {}
        """Every connection but dynamic traffic. The latest MAX_RETIRED stay once retired."""
        self.class_of: dict[str, str] = {}
        self.retired: dict[str, None] = {}
        self.batch_width = SECOND
        self.batches = 0
        self._batch_end = SECOND
        self._receivers: dict[str, _Receiver] = {}
        self.unexcused: dict[str, int] = {}
        """Since when each connection has been dark with no excuse."""
        self.on_recovery: Callable[[str, int], None] = lambda _, __: None
        """Hears of each such stretch as it ends: the connection, and how long it lasted."""

    # What the emulation tells it

    def enrol(self, now: int, connection_id: str, service: ServiceClass, transient: bool) -> None:
        """Watch a connection. A transient one counts for its class only."""
        self.advance(now)
        accounts: tuple[Account, ...] = (self._class(service.name),)
        if not transient:
            if connection_id in self.retired or connection_id not in self.connections:
                self.retired.pop(connection_id, None)
                self.connections[connection_id] = Account(CONNECTION_COLUMNS, self.batches)
            self.class_of[connection_id] = service.name
            accounts += (self.connections[connection_id],)
        self._receivers[connection_id] = _Receiver(accounts, service.recovery_limit)

    def retire(self, now: int, connection_id: str) -> None:
        """End a connection's service."""
        self.recovering(now, connection_id, False)
        receiver = self._receivers.pop(connection_id, None)
        if receiver is None:
            return
        for account in receiver.accounts:
            account.accrue(now)
            account.serving -= receiver.serving
            account.dark -= receiver.dark
        if len(receiver.accounts) > 1:
            self.retired[connection_id] = None
            if len(self.retired) > MAX_RETIRED:
                oldest = next(iter(self.retired))
                del self.retired[oldest], self.connections[oldest], self.class_of[oldest]

    def light(self, now: int, connection_id: str, lit: bool) -> None:
        """The traced light came or went. Service starts with the first."""
        receiver = self._receiver(now, connection_id)
        if receiver is None or not (lit or receiver.serving):
            return
        for account in receiver.accounts:
            account.accrue(now)
            account.serving += not receiver.serving
            account.dark += (not lit) - receiver.dark
        receiver.serving, receiver.dark = True, not lit

    def recovering(self, now: int, connection_id: str, unexcused: bool) -> None:
        """Whether it is now dark with no excuse. Each such stretch is a recovery time."""
        receiver = self._receiver(now, connection_id)
        if receiver is None or unexcused == (connection_id in self.unexcused):
            return
        if unexcused:
            self.unexcused[connection_id], receiver.timed = now, 0
        else:
            receiver.time_recovery(now - self.unexcused.pop(connection_id))
            self.on_recovery(connection_id, receiver.timed)

    def hit(self, now: int, connection_id: str, duration: int) -> None:
        """Its own recovery ended an interruption."""
        for counters in self._counters(now, connection_id):
            counters.hit(duration)

    def disrupted(self, now: int, connection_id: str) -> None:
        """An interruption has turned out to be no hit."""
        for counters in self._counters(now, connection_id):
            counters.disruptions += 1

    def request(self, now: int, connection_id: str, outcome: str) -> None:
        """A recovery request ended in one of OUTCOMES."""
        for counters in self._counters(now, connection_id):
            counters.outcomes[outcome] += 1

    def checked(self, now: int, connection_id: str, checking: int) -> None:
        """A request spent this long checking backups."""
        for counters in self._counters(now, connection_id):
            counters.checking += checking

    def preempted(self, now: int, connection_id: str) -> None:
        """Its backup was taken."""
        for counters in self._counters(now, connection_id):
            counters.preempted += 1

    def reverted(self, now: int, connection_id: str) -> None:
        """It went back to its working path."""
        for counters in self._counters(now, connection_id):
            counters.reversions += 1

    def offered(self, now: int, class_name: str, accepted: bool) -> None:
        """The fate of a dynamic set-up request."""
        self.advance(now)
        counters = self._class(class_name).counters
        counters.offered += 1
        counters.refused += not accepted

    # What others read

    def catch_up(self, now: int) -> None:
        """Count all that is under way, so that the accounts can be read."""
        self.advance(now)
        for name, since in self.unexcused.items():
            self._receivers[name].time_recovery(now - since)

    def class_counters(self, now: int) -> dict[str, Counters]:
        """A copy of each class's counters, open interruptions included."""
        self.catch_up(now)
        return {name: account.read(now) for name, account in self.classes.items()}

    def connection_counters(self, now: int, connection_id: str) -> Counters:
        """A copy of one connection's counters, its open interruption included."""
        self.catch_up(now)
        return self.connections[connection_id].read(now)

    def is_up(self, connection_id: str) -> bool:
        """Whether light reaches both of its ends."""
        receiver = self._receivers.get(connection_id)
        return receiver is not None and receiver.serving and not receiver.dark

    def accounts(self) -> Iterator[Account]:
        """The classes' accounts, then the connections'."""
        yield from self.classes.values()
        yield from self.connections.values()

    # Checkpoints

    def save(self, now: int) -> dict[str, Any]:
        """Every counter, with the batches behind the intervals, as JSON data."""
        self.catch_up(now)
        return {
            "version": FORMAT_VERSION,
            "batches": self.batches,
            "batch_width": self.batch_width,
            "batch_left": self._batch_end - now,
            "recovering": {name: now - since for name, since in self.unexcused.items()},
            "classes": {name: account.save(now) for name, account in self.classes.items()},
            "connections": {
                name: account.save(now)
                for name, account in self.connections.items()
                if name not in self.retired
            },
        }

    def restore(self, now: int, saved: Mapping[str, Any]) -> None:
        """Replace the counters with saved ones, and count on from `now`.

        Enrol the connections first. One that was not saved starts from nothing, unless retired.
        """
        if saved.get("version") != FORMAT_VERSION:
            raise InputError(f"the saved counters are not of version {FORMAT_VERSION}")
        self.batches, self.batch_width = saved["batches"], saved["batch_width"]
        self._batch_end = now + saved["batch_left"]
        for name in saved["classes"]:
            self._class(name)
        serving = {name: one for name, one in self.connections.items() if name not in self.retired}
        for kind, accounts in (("classes", self.classes), ("connections", serving)):
            for name, account in accounts.items():
                state = saved[kind].get(name) or Account(account.columns, self.batches).save(now)
                account.restore(now, state)
        for name, since in self.unexcused.items():
            age = saved.get("recovering", {}).get(name, now - since)
            self.unexcused[name], self._receivers[name].timed = now - age, age

    # Batches

    def advance(self, now: int) -> None:
        """End every batch that is over by `now`."""
        if now < self._batch_end:
            return
        start = self._batch_end - (self.batches + 1) * self.batch_width
        factor = 1
        while now - start >= MAX_BATCHES * self.batch_width * factor:
            factor *= 2
        if factor > 1:
            self.batch_width *= factor
            self.batches //= factor
            self._batch_end = start + (self.batches + 1) * self.batch_width
            for account in self.accounts():
                account.widen(factor)
        while self._batch_end <= now:
            for account in self.accounts():
                account.mark(self._batch_end)
            self.batches += 1
            self._batch_end += self.batch_width

    def _class(self, name: str) -> Account:
        if name not in self.classes:
            self.classes[name] = Account(CLASS_COLUMNS, self.batches)
        return self.classes[name]

    def _receiver(self, now: int, connection_id: str) -> _Receiver | None:
        """None once it is retired: its teardown is no loss of service."""
        if now >= self._batch_end:
            self.advance(now)
        return self._receivers.get(connection_id)

    def _counters(self, now: int, connection_id: str) -> list[Counters]:
        receiver = self._receiver(now, connection_id)
        return [account.counters for account in receiver.accounts] if receiver else []
