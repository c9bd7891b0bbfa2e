"""The meter: it is told what the light does, and counts hits, disruptions and down time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from gmplsd.metrics.measurement.account import Account, pack_marks
from gmplsd.metrics.measurement.counters import CLASS_COLUMNS, CONNECTION_COLUMNS, Counters
from gmplsd.metrics.measurement.percentiles import Durations
from gmplsd.topology.saved import Saved
from gmplsd.topology.services import ServiceClass
from gmplsd.topology.timing import SECOND

MAX_BATCHES = 64
MAX_RETIRED = 1_000
_NEVER = 2**256


@dataclass(frozen=True)
class SavedAccounts(Saved):
    """Accounts by name. Their marks are apart, since they are many and seldom change."""

    counters: dict[str, Counters]
    marks: dict[str, bytes]
    """As `pack_marks` gives them."""


@dataclass(frozen=True)
class SavedMeter(Saved):
    """A copy of a meter."""

    classes: SavedAccounts
    connections: SavedAccounts
    batches: tuple[int, int, int]
    """How many are over, their width, and when the present one ends."""
    class_of: dict[str, str]
    retired: list[str]
    receivers: dict[str, tuple[str, int | None, bool, bool]]
    """Each one's class and recovery limit, whether its service has begun, and if it is dark."""
    unexcused: dict[str, int]
    rates: dict[str, SavedAccounts] = field(default_factory=dict)


class _Receiver:
    """The receiver at one connection's far end."""

    __slots__ = ("accounts", "dark", "limit", "service", "serving", "timed")

    def __init__(self, accounts: tuple[Account, ...], service: str, limit: int | None) -> None:
        self.service = service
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
        self.rates: dict[str, dict[str, Account]] = {}
        """By class and then by rate, the dynamic requests of a class that has several rates."""
        self.class_of: dict[str, str] = {}
        self.retired: dict[str, None] = {}
        self.batch_width = SECOND
        self.batches = 0
        self.weight = 1.0
        """What a hit now counts for in the percentiles. Failure biasing changes it."""
        self._batch_end = SECOND
        self._receivers: dict[str, _Receiver] = {}
        self.unexcused: dict[str, int] = {}
        """Since when each connection has been dark with no excuse."""
        self.on_recovery: Callable[[str, int], None] = lambda _, __: None
        """Hears of each such stretch as it ends: the connection, and how long it lasted."""

    # What the emulation tells it

    def enrol(self, now: int, connection_id: str, service: ServiceClass, transient: bool) -> None:
        """Watch a connection. A transient one counts for its class only."""
        self._end_batches(now)
        if not transient:
            if connection_id in self.retired or connection_id not in self.connections:
                self.retired.pop(connection_id, None)
                self.connections[connection_id] = Account(CONNECTION_COLUMNS, self.batches)
            self.class_of[connection_id] = service.name
        self._watch(connection_id, service.name, service.recovery_limit)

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
        accounts = self._counters(now, connection_id)
        for counters in accounts:
            counters.hit(duration)
        for of_class in accounts[:1]:
            of_class.durations = of_class.durations or Durations()
            of_class.durations.add(duration, self.weight)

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

    def cranked_back(self, now: int, connection_id: str) -> None:
        """A node refused a Path that its ingress had routed."""
        for counters in self._counters(now, connection_id):
            counters.crankbacks += 1

    def offered(self, now: int, class_name: str, accepted: bool, rate: str | None = None) -> None:
        """The fate of a dynamic set-up request. With a `rate`, it is counted under that too."""
        self._end_batches(now)
        accounts = [self._class(class_name)]
        if rate is not None:
            by_rate = self.rates.setdefault(class_name, {})
            if rate not in by_rate:
                by_rate[rate] = Account(CLASS_COLUMNS, self.batches)
            accounts.append(by_rate[rate])
        for account in accounts:
            account.counters.offered += 1
            account.counters.refused += not accepted

    # What others read

    def catch_up(self, now: int) -> None:
        """Count all that is under way, so that the accounts can be read."""
        self._end_batches(now)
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
        """The classes' accounts, then the connections', then the rates'."""
        yield from self.classes.values()
        yield from self.connections.values()
        for by_rate in self.rates.values():
            yield from by_rate.values()

    # Saving and restoring

    def save(self, now: int) -> SavedMeter:
        """Every counter, with the batches behind the intervals, and all that is under way."""
        self.catch_up(now)
        receivers = {
            name: (one.service, one.limit, one.serving, one.dark)
            for name, one in self._receivers.items()
        }
        return SavedMeter(
            _save_accounts(now, self.classes),
            _save_accounts(now, self.connections),
            (self.batches, self.batch_width, self._batch_end),
            dict(self.class_of),
            list(self.retired),
            receivers,
            dict(self.unexcused),
            {name: _save_accounts(now, by_rate) for name, by_rate in self.rates.items()},
        )

    def restore(self, now: int, saved: SavedMeter) -> None:
        """Count on from what `save` gave at `now`."""
        self.batches, self.batch_width, self._batch_end = saved.batches
        self.classes = _restore_accounts(now, saved.classes, CLASS_COLUMNS)
        self.connections = _restore_accounts(now, saved.connections, CONNECTION_COLUMNS)
        self.rates = {
            name: _restore_accounts(now, by_rate, CLASS_COLUMNS)
            for name, by_rate in saved.rates.items()
        }
        self.class_of, self.retired = dict(saved.class_of), dict.fromkeys(saved.retired)
        self._receivers.clear()
        for name, (service, limit, serving, dark) in saved.receivers.items():
            receiver = self._watch(name, service, limit)
            receiver.serving, receiver.dark = serving, dark
            for account in receiver.accounts:
                account.serving += serving
                account.dark += dark
        self.unexcused = dict(saved.unexcused)
        for name, since in self.unexcused.items():
            self._receivers[name].timed = now - since

    # Batches

    def _end_batches(self, now: int) -> None:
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

    def start_over(self, now: int) -> None:
        """Count from zero, and end no more batches by time. No connection may be recovering."""
        self.batches, self._batch_end = 0, _NEVER
        for account in self.accounts():
            account.restore(now, Counters(), b"")

    def _class(self, name: str) -> Account:
        if name not in self.classes:
            self.classes[name] = Account(CLASS_COLUMNS, self.batches)
        return self.classes[name]

    def _watch(self, name: str, service: str, limit: int | None) -> _Receiver:
        accounts: tuple[Account, ...] = (self._class(service),)
        if name in self.connections and name not in self.retired:
            accounts += (self.connections[name],)
        self._receivers[name] = receiver = _Receiver(accounts, service, limit)
        return receiver

    def _receiver(self, now: int, connection_id: str) -> _Receiver | None:
        """None once it is retired: its teardown is no loss of service."""
        if now >= self._batch_end:
            self._end_batches(now)
        return self._receivers.get(connection_id)

    def _counters(self, now: int, connection_id: str) -> list[Counters]:
        receiver = self._receiver(now, connection_id)
        return [account.counters for account in receiver.accounts] if receiver else []


def _save_accounts(now: int, accounts: Mapping[str, Account]) -> SavedAccounts:
    return SavedAccounts(
        {name: account.read(now) for name, account in accounts.items()},
        {name: pack_marks(account.marks) for name, account in accounts.items()},
    )


def _restore_accounts(now: int, saved: SavedAccounts, columns: int) -> dict[str, Account]:
    accounts = {name: Account(columns) for name in saved.counters}
    for name, account in accounts.items():
        account.restore(now, saved.counters[name], saved.marks[name])
    return accounts
