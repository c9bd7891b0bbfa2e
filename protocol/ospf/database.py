"""The link-state database, and the ageing of its LSAs (RFC 2328 §12.2, §14)."""

from collections.abc import Callable
from dataclasses import dataclass

from gmplsd.protocol.codec.ospf.lsas import MAX_AGE, REFRESH_TIME, Lsa, LsaHeader, LsaKey
from gmplsd.protocol.signalling.context import Context
from gmplsd.topology.timing import SECOND

MAX_FOREIGN_LSAS = 1_000
"""The LSAs held of all routers that are not emulated, together. A further one is not taken."""


@dataclass(slots=True)
class Entry:
    """An LSA in the database."""

    lsa: Lsa
    born: int
    """When its age was 0, by the database's own clock."""
    flooded_at: int | None
    """When it came, if it came by flooding."""


class Database(dict[LsaKey, Entry]):
    """One node's LSAs. They age only while Hellos and refreshes run, so idle time is free."""

    def __init__(self, context: Context) -> None:
        self.flushed: dict[LsaKey, int] = {}
        """Those that were installed at MaxAge and are to be removed, each with that time."""
        self.on_change: Callable[[LsaKey], None] = lambda _: None
        self._context = context
        self._aged = 0
        self._ageing_since: int | None = None
        self._next_due = 0
        self._foreign = 0

    def set_ageing(self, ageing: bool) -> None:
        """Start or stop the clock by which LSAs age."""
        self._aged, self._ageing_since = self._clock(), self._context.now if ageing else None

    def header(self, key: LsaKey) -> LsaHeader:
        """An LSA's header, at its present age."""
        entry = self[key]
        return entry.lsa.header.aged((self._clock() - entry.born) // SECOND)

    def outgoing(self, key: LsaKey) -> Lsa:
        """An LSA as it is sent: a second older, for InfTransDelay."""
        header = self.header(key)
        return Lsa(header.aged(header.age + 1), self[key].lsa.body)

    def live_body(self, key: LsaKey) -> bytes | None:
        """An LSA's body, if it is held and not being flushed."""
        return self[key].lsa.body if key in self and key not in self.flushed else None

    def lacks(self, header: LsaHeader) -> bool:
        """Whether an instance is more recent than any that is held."""
        return header.key not in self or header.compare(self.header(header.key)) > 0

    def has_room_for(self, key: LsaKey) -> bool:
        """Whether an LSA may be installed. An emulated router has only those that it originates."""
        return key in self or not self._is_foreign(key) or self._foreign < MAX_FOREIGN_LSAS

    def install(self, lsa: Lsa, *, flooded: bool = False) -> None:
        """Take an instance, in place of any other."""
        key, age = lsa.header.key, lsa.header.age
        self._foreign += key not in self and self._is_foreign(key)
        entry = Entry(lsa, self._clock() - age * SECOND, self._context.now if flooded else None)
        self[key], self._next_due = entry, min(self._next_due, self._due(key, entry))
        if age == MAX_AGE:
            self.flushed[key] = self._context.now
        else:
            self.flushed.pop(key, None)
        self.on_change(key)

    def remove(self, key: LsaKey) -> None:
        """Forget an LSA that has been flushed."""
        del self[key], self.flushed[key]
        self._foreign -= self._is_foreign(key)

    def overdue(self) -> list[LsaKey]:
        """Our own LSAs that need a refresh, and others' that have reached MaxAge."""
        now = self._clock()
        if now < self._next_due:
            return []
        dues = {key: self._due(key, e) for key, e in self.items() if key not in self.flushed}
        self._next_due = min(dues.values(), default=now)
        return [key for key, due in dues.items() if due <= now]

    def _due(self, key: LsaKey, entry: Entry) -> int:
        is_own = key.router == self._context.address
        return entry.born + (REFRESH_TIME if is_own else MAX_AGE) * SECOND

    def _is_foreign(self, key: LsaKey) -> bool:
        return key not in self._context.domain.lsa_keys

    def _clock(self) -> int:
        since = self._ageing_since
        return self._aged if since is None else self._aged + self._context.now - since
