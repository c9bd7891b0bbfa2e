"""The origination of a router's own LSAs, each at most once in an interval (RFC 2328 §12.4)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from gmplsd.protocol.codec.ospf.lsas import FIRST_SEQUENCE, LAST_SEQUENCE, Lsa, LsaKey
from gmplsd.protocol.interface.state import Origination
from gmplsd.protocol.ospf.database import Database
from gmplsd.protocol.ospf.flooding import Flooder
from gmplsd.protocol.signalling.context import Context


@dataclass(slots=True)
class _Own:
    """One of our LSAs. It may not be originated again before `not_before`."""

    sequence: int = FIRST_SEQUENCE - 1
    not_before: int = 0
    forced: bool = False
    """Whether it needs a new instance, even if that says the same."""
    waiting: bool = False


class Originator:
    """The originator of a router's LSAs. `describe` gives each one's body, or None to flush it."""

    def __init__(
        self,
        context: Context,
        database: Database,
        flooder: Flooder,
        describe: Callable[[LsaKey], bytes | None],
        on_work: Callable[[], None],
    ) -> None:
        self._context = context
        self._database = database
        self._flooder = flooder
        self._describe = describe
        self._on_work = on_work
        self._interval = context.domain.services.routing.origination_interval
        self._own: dict[LsaKey, _Own] = {}
        self._to_review: dict[LsaKey, None] = {}

    def review(self, key: LsaKey, *, force: bool = False) -> None:
        """Have an LSA compared with what it should say, by the next `originate`."""
        self._own.setdefault(key, _Own()).forced |= force
        self._to_review[key] = None
        self._on_work()

    def originate(self) -> None:
        """Bring up to date each LSA that may have changed, or have it wait for its turn."""
        keys, self._to_review = self._to_review, {}
        for key in keys:
            if not self._own[key].waiting:
                self._originate(key, self._own[key])

    def save(self) -> tuple[Origination, ...]:
        own = self._own.items()
        return tuple(Origination(key, e.sequence, e.not_before, e.forced) for key, e in own)

    def restore(self, saved: Iterable[Origination]) -> None:
        self._own = {each.key: _Own(each.sequence, each.not_before, each.forced) for each in saved}
        self._to_review = dict.fromkeys(self._own)

    def _originate(self, key: LsaKey, own: _Own) -> None:
        context, database = self._context, self._database
        body, held = self._describe(key), database.live_body(key)
        if key not in context.domain.lsa_keys:  # Another's claim in our name
            del self._own[key]
        if key in database:
            own.sequence = max(own.sequence, database.header(key).sequence)
        if body == held and (body is None or not own.forced):
            return
        if context.now < own.not_before:
            own.waiting = True
            context.after(own.not_before - context.now, partial(self._on_turn, key))
        elif body is not None and (own.sequence < LAST_SEQUENCE or key not in database):
            own.sequence = own.sequence + 1 if own.sequence < LAST_SEQUENCE else FIRST_SEQUENCE
            own.forced, own.not_before = False, context.now + self._interval
            self._flooder.flood(Lsa.of(key, own.sequence, body))
        elif held is not None:  # It is withdrawn, or its numbers have run out (§12.1.6).
            own.not_before = context.now + self._interval
            self._flooder.flush(key)

    def _on_turn(self, key: LsaKey) -> None:
        self._own[key].waiting = False
        self.review(key)
