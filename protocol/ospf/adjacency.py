"""One OSPF neighbour: Hellos, the exchange of databases, and retransmission (RFC 2328 §10)."""

from collections import deque
from collections.abc import Callable, Iterable
from enum import IntEnum
from itertools import islice

from gmplsd.protocol.codec import DecodeError
from gmplsd.protocol.codec.ospf import lsas, packets
from gmplsd.protocol.codec.ospf.lsas import Lsa, LsaHeader, LsaKey
from gmplsd.protocol.codec.ospf.packets import Description, Hello
from gmplsd.protocol.interface import events
from gmplsd.protocol.interface.effects import Send
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.ospf.database import MAX_FOREIGN_LSAS, Database
from gmplsd.protocol.signalling.context import Context
from gmplsd.topology.services import WORST_PRIORITY
from gmplsd.topology.timing import MILLISECOND, SECOND

_MAX_HEADERS = (packets.MAX_BODY - 8) // lsas.HEADER.size  # in one packet
_SEQUENCES = 2**32


class State(IntEnum):
    """A neighbour's state (§10.1). On a point-to-point network, none stays at 2-Way."""

    DOWN = 0
    INIT = 1
    EXSTART = 2
    EXCHANGE = 3
    LOADING = 4
    FULL = 5


class Adjacency:
    """The control channel to one neighbouring node, however many links join the two."""

    def __init__(
        self, context: Context, database: Database, peer: str, on_change: Callable[[], None]
    ) -> None:
        self.peer = peer
        self.router = context.domain.addresses[peer]
        """Its router ID. An external one's is learnt from its Hellos."""
        self.state = State.DOWN
        self.requests: dict[LsaKey, LsaHeader] = {}
        """What it has and we lack."""
        self.unacknowledged: dict[LsaKey, int] = {}
        """The retransmission list: when each LSA was last sent."""
        self._context = context
        self._database = database
        self._on_change = on_change
        self._timers = context.domain.services.routing
        self._heard = 0
        self._inactivity: Timer | None = None
        self._retransmission: Timer | None = None
        self._outbox: dict[LsaKey, None] = {}
        # The exchange
        self._master = True
        self._sequence = context.now // MILLISECOND + (context.epoch << 20)
        self._options = lsas.OPTIONS
        self._summary: deque[LsaKey] = deque()
        self._sent = self._received = Description(0, False, False, False)
        self._described_at = self._requested_at = 0
        self._requested: tuple[LsaKey, ...] = ()

    # Hellos

    def send_hello(self) -> None:
        heard = (self.router,) if self.state is not State.DOWN else ()
        self.send(Hello(self._timers.hello // SECOND, self._timers.dead_interval // SECOND, heard))

    def on_hello(self, router: int, hello: Hello) -> None:
        """Receive a Hello (§10.5)."""
        ours = self._timers.hello // SECOND, self._timers.dead_interval // SECOND
        if (hello.interval, hello.dead) != ours:
            cause = "its Hello and dead intervals are {} s and {} s, and ours {} s and {} s"
            raise DecodeError(cause.format(hello.interval, hello.dead, *ours))
        if not hello.options & lsas.EXTERNAL_ROUTING:
            raise DecodeError("its area is a stub, and ours is not")
        self._heard, hears_us = self._context.now, self._context.address in hello.neighbours
        is_new = self.state is State.DOWN or router != self.router
        if is_new or (self.state > State.INIT and not hears_us):
            self.router = router
            self._enter(State.INIT)
            self.send_hello()  # It need not wait for the next, and while all is idle there is none.
        if hears_us and self.state is State.INIT:
            self.start_exchange()

    def set_listening(self, listening: bool) -> None:
        """Start or stop expecting Hellos."""
        if self._inactivity:
            self._inactivity.cancel()
        if listening:
            self._heard = self._context.now
            self._check_activity()

    def _check_activity(self) -> None:
        wait = self._heard + self._timers.dead_interval - self._context.now
        if wait <= 0:
            self._enter(State.DOWN)
        wait = wait if wait > 0 else self._timers.dead_interval
        self._inactivity = self._context.after(wait, self._check_activity)

    # The exchange of databases

    def start_exchange(self) -> None:
        """Begin the exchange of databases, or after an error begin it again."""
        self._enter(State.EXSTART)
        self._master, self._sequence = True, (self._sequence + 1) % _SEQUENCES
        self._describe(Description(self._sequence, init=True, more=True, master=True))

    def on_description(self, description: Description) -> None:
        """Receive a Database Description (§10.6)."""
        if self.state is State.DOWN:
            return
        if self.state > State.EXSTART and description == self._received:
            if not self._master:
                self.send(self._sent)
            return
        if self.state is not State.EXSTART and not self._is_next(description):
            self.start_exchange()
        if self.state is State.EXSTART and not self._negotiate(description):
            return
        self._received = description
        if not self._note_requests(description.headers):
            self.start_exchange()
            return
        self._sequence = (description.sequence + self._master) % _SEQUENCES
        if not self._master or description.more or self._sent.more:
            self._describe_next()
            if self._master:
                return
        if not (description.more or self._sent.more):
            self._enter(State.LOADING)

    def on_request(self, request: packets.Request) -> None:
        """Receive a Link State Request (§10.7)."""
        if all(key in self._database for key in request.keys):
            self.send_back(request.keys)
        else:
            self.start_exchange()

    def _is_next(self, description: Description) -> bool:
        expected = (self._sequence + (not self._master)) % _SEQUENCES
        stated = description.init, description.master, description.options, description.sequence
        is_next = stated == (False, not self._master, self._options, expected)
        return self.state is State.EXCHANGE and is_next

    def _negotiate(self, description: Description) -> bool:
        """Whether a packet settles who is master: the one with the higher router ID."""
        self._master = self._context.address > self.router
        if self._master:
            is_answer = not (description.init or description.master)
            settled = is_answer and description.sequence == self._sequence
        else:
            claims = description.init and description.more and description.master
            settled = claims and not description.headers
        if settled:
            self._options = description.options
            self._enter(State.EXCHANGE)
            for key in filter(self._takes, self._database):
                if key in self._database.flushed:
                    self.flood(key)
                else:
                    self._summary.append(key)
        return settled

    def _note_requests(self, headers: Iterable[LsaHeader]) -> bool:
        """False if they are of an unknown type, or more than any database may hold."""
        for header in headers:
            if header.key.type not in lsas.KNOWN_TYPES:
                return False
            if header.key.type != lsas.LINK_OPAQUE and self._database.lacks(header):
                self.requests[header.key] = header
        return len(self.requests) <= MAX_FOREIGN_LSAS + len(self._context.domain.lsa_keys)

    def _describe_next(self) -> None:
        keys = [self._summary.popleft() for _ in range(min(len(self._summary), _MAX_HEADERS))]
        headers = tuple(self._database.header(key) for key in keys if key in self._database)
        more = bool(self._summary)
        self._describe(Description(self._sequence, False, more, self._master, headers))

    def _describe(self, description: Description) -> None:
        self._sent, self._described_at = description, self._context.now
        self.send(description)

    def _request_next(self) -> None:
        self._requested = tuple(islice(self.requests, _MAX_HEADERS))
        self._requested_at = self._context.now
        self.send(packets.Request(self._requested))

    # Flooding

    def flood(self, key: LsaKey) -> None:
        """Send an LSA until it is acknowledged."""
        if self._takes(key):
            self.unacknowledged[key], self._outbox[key] = self._context.now, None

    def send_back(self, keys: Iterable[LsaKey]) -> None:
        """Send LSAs once."""
        self._outbox |= dict.fromkeys(keys)

    def acknowledge(self, headers: list[LsaHeader]) -> None:
        for start in range(0, len(headers), _MAX_HEADERS):
            self.send(packets.Acknowledgement(tuple(headers[start : start + _MAX_HEADERS])))

    def advance(self) -> None:
        """Send what the input in hand has left to send, and time what needs an answer."""
        if self._outbox:
            self._send_updates()
        if self.requests and self.requests.keys().isdisjoint(self._requested):
            self._request_next()
        elif self.state is State.LOADING and not self.requests:
            self._enter(State.FULL)
        if not self._retransmission and (sent := self._oldest_unanswered()) is not None:
            wait = max(sent + self._timers.retransmit - self._context.now, 0)
            self._retransmission = self._context.after(wait, self._retransmit)

    def send(self, body: packets.Body) -> None:
        """Hellos go first, so that a busy neighbour is not taken for dead (RFC 4222 §2)."""
        priority = 0 if isinstance(body, Hello) else WORST_PRIORITY
        data = packets.encode(self._context.address, body)
        self._context.effects.append(Send(self.peer, body.TYPE, data, None, priority))

    def _send_updates(self) -> None:
        batch, size = list[Lsa](), 4
        for lsa in map(self._database.outgoing, filter(self._database.__contains__, self._outbox)):
            if batch and size + lsa.header.length > packets.MAX_BODY:
                self.send(packets.Update(tuple(batch)))
                batch, size = [], 4
            batch.append(lsa)
            size += lsa.header.length
        if batch:
            self.send(packets.Update(tuple(batch)))
        self._outbox.clear()

    @property
    def _awaits_description(self) -> bool:
        return self.state is State.EXSTART or (self.state is State.EXCHANGE and self._master)

    def _oldest_unanswered(self) -> int | None:
        times = [*self.unacknowledged.values()]
        times += [self._described_at] if self._awaits_description else []
        times += [self._requested_at] if self.requests else []
        return min(times, default=None)

    def _retransmit(self) -> None:
        self._retransmission, overdue = None, self._context.now - self._timers.retransmit
        if self._awaits_description and self._described_at <= overdue:
            self._describe(self._sent)
        if self.requests and self._requested_at <= overdue:
            self._request_next()
        for key in [key for key, sent in self.unacknowledged.items() if sent <= overdue]:
            self.flood(key)
        self.advance()

    def _takes(self, key: LsaKey) -> bool:
        """Only a neighbour that says so is sent opaque LSAs (RFC 5250 §3.1)."""
        return key.type < lsas.LINK_OPAQUE or bool(self._options & lsas.OPAQUE_CAPABLE)

    def _enter(self, state: State) -> None:
        before, self.state = self.state, state
        if state <= State.EXSTART:
            for held in (self.requests, self.unacknowledged, self._outbox, self._summary):
                held.clear()
            self._requested = ()
        if (before is State.FULL) != (state is State.FULL):
            kind = events.AdjacencyFull if state is State.FULL else events.AdjacencyLost
            self._context.emit(kind(self.peer))
        if state is not before:
            self._on_change()
