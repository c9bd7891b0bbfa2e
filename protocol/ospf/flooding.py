"""Reliable flooding (RFC 2328 §13), and the removal of LSAs that have been flushed (§14)."""

from collections.abc import Callable, Collection

from gmplsd.protocol.codec.ospf import lsas
from gmplsd.protocol.codec.ospf.lsas import MAX_AGE, Lsa, LsaKey
from gmplsd.protocol.codec.ospf.packets import Acknowledgement, Update
from gmplsd.protocol.ospf.adjacency import Adjacency, State
from gmplsd.protocol.ospf.database import Database
from gmplsd.protocol.signalling.context import Context
from gmplsd.topology.timing import MINUTE, SECOND


class Flooder:
    """The part of a router that keeps its database and its neighbours' the same."""

    def __init__(
        self,
        context: Context,
        database: Database,
        adjacencies: Collection[Adjacency],
        on_work: Callable[[], None],
    ) -> None:
        self.on_own: Callable[[LsaKey], None] = lambda _: None
        """Called when a more recent instance of one of our own LSAs has come (§13.4)."""
        self._context = context
        self._database = database
        self._adjacencies = adjacencies
        self._on_work = on_work
        self._next_removal = 0
        # MinLSArrival: 1 s beside a MinLSInterval of 5 s, and in proportion beside a shorter one
        self._min_arrival = min(SECOND, context.domain.services.routing.origination_interval // 5)

    def on_update(self, source: Adjacency, update: Update) -> None:
        acknowledged = [lsa.header for lsa in update.lsas if self._receive(source, lsa)]
        source.acknowledge(acknowledged)

    def on_acknowledgement(self, source: Adjacency, acknowledgement: Acknowledgement) -> None:
        """Take acknowledged LSAs off a neighbour's retransmission list (§13.7)."""
        for header in acknowledgement.headers:
            key = header.key
            if key in source.unacknowledged and not header.compare(self._database.header(key)):
                del source.unacknowledged[key]

    def flood(self, lsa: Lsa, source: Adjacency | None = None) -> None:
        """Install a new instance, and send it to each neighbour that may lack it (§13.3)."""
        key = lsa.header.key
        self._database.install(lsa, flooded=source is not None and key not in source.requests)
        for adjacency in self._adjacencies:
            adjacency.unacknowledged.pop(key, None)
            lead = lsa.header.compare(adjacency.requests[key]) if key in adjacency.requests else 1
            if lead >= 0:
                adjacency.requests.pop(key, None)
            if lead > 0 and adjacency.state >= State.EXCHANGE and adjacency is not source:
                adjacency.flood(key)

    def flush(self, key: LsaKey) -> None:
        """Age an LSA out of every database (§14.1)."""
        header, body = self._database[key].lsa
        self.flood(Lsa(header.aged(MAX_AGE), body))

    def remove_flushed(self) -> list[LsaKey]:
        """Forget the flushed LSAs that every neighbour has acknowledged, and return them.

        Where packets can be overtaken, each stays a while, or a late copy would bring it back.
        """
        context, flushed = self._context, self._database.flushed
        if not flushed or self._exchanging:
            return []
        hold = MINUTE + context.domain.services.routing.dead_interval if context.unreliable else 0
        ends = {key: since + hold for key, since in flushed.items()}
        ahead = [end for end in ends.values() if end > context.now]
        if ahead and self._next_removal <= context.now:
            self._next_removal = min(ahead)
            context.after(self._next_removal - context.now, self._on_work)
        waiting = {key for adjacency in self._adjacencies for key in adjacency.unacknowledged}
        done = [key for key, end in ends.items() if end <= context.now and key not in waiting]
        for key in done:
            self._database.remove(key)
        return done

    @property
    def _exchanging(self) -> bool:
        return any(each.state in (State.EXCHANGE, State.LOADING) for each in self._adjacencies)

    def _receive(self, source: Adjacency, lsa: Lsa) -> bool:
        """The steps of §13 for one LSA. Returns whether to acknowledge it (§13.5)."""
        database, header, key = self._database, lsa.header, lsa.header.key
        if source.state < State.EXCHANGE or key.type not in lsas.KNOWN_TYPES:
            return False
        if not lsa.checksum_holds:
            return False
        if key.type == lsas.LINK_OPAQUE:  # It goes no further, and says nothing that we use.
            return True
        if key not in database and header.age == MAX_AGE and not self._exchanging:
            if self._context.unreliable and database.has_room_for(key):
                database.install(lsa)  # It may have overtaken the instance that it flushes.
            return True
        lead = header.compare(database.header(key)) if key in database else 1
        if lead > 0:
            return self._accept(source, lsa)
        if key in source.requests:
            source.start_exchange()
        elif lead == 0:
            return source.unacknowledged.pop(key, None) is None  # Else it was an implied Ack.
        elif key not in database.flushed or database.header(key).sequence != lsas.LAST_SEQUENCE:
            source.send_back([key])
        return False

    def _accept(self, source: Adjacency, lsa: Lsa) -> bool:
        key = lsa.header.key
        came = self._database[key].flooded_at if key in self._database else None
        if came is not None and self._context.now - came < self._min_arrival:
            return False
        if not self._database.has_room_for(key):
            return False
        self.flood(lsa, source)
        if key.router == self._context.address:
            self.on_own(key)
        return True
