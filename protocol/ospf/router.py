"""One node's OSPF router: its adjacencies, its database, and the timers that they share."""

from collections.abc import Callable
from typing import Any

from gmplsd.protocol.codec import DecodeError
from gmplsd.protocol.codec.ospf import packets
from gmplsd.protocol.codec.ospf.bodies import RouterAddress, RouterLinks, te_instance, te_key
from gmplsd.protocol.codec.ospf.lsas import MAX_AGE, ROUTER, Lsa, LsaKey
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.state import OspfState
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.ospf.adjacency import Adjacency, State
from gmplsd.protocol.ospf.database import Database
from gmplsd.protocol.ospf.flooding import Flooder
from gmplsd.protocol.ospf.links import OwnLinks
from gmplsd.protocol.ospf.listing import describe_lsa, dotted
from gmplsd.protocol.ospf.origination import Originator
from gmplsd.protocol.ospf.reading import Reader
from gmplsd.protocol.signalling.lsp import Lsp
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.timing import SECOND


class OspfRouter:
    """A node's OSPF-TE. It fills the node's view, and calls `on_news` when that has changed."""

    def __init__(self, signaller: Signaller, plan: TeView, on_news: Callable[[], None]) -> None:
        self._context = context = signaller.context
        self._table = signaller.table
        self._on_news = on_news
        self._timers = context.domain.services.routing
        self._database = database = Database(context)
        self._links = OwnLinks(signaller, plan)
        externals = context.domain.network.externals
        self._adjacencies = {
            peer: Adjacency(context, database, peer, self._on_adjacency_change)
            for peer in context.address_for
            if peer not in externals or externals[peer].address.port is None  # UDP is for RSVP.
        }
        self._flooder = Flooder(context, database, self._adjacencies.values(), self._wake)
        self._originator = Originator(context, database, self._flooder, self._describe, self._wake)
        self._reader = Reader(context, database)
        self._router_key = LsaKey(ROUTER, context.address, context.address)
        self._hellos: Timer | None = None
        self._started = self._refreshing = self._awake = False
        self._silent_until: int | None = None
        """It originates nothing until its neighbours have told it its old LSAs, or until this."""
        self._unreachable_since: dict[int, int] = {}
        database.on_change = self._reader.note
        self._flooder.on_own = lambda key: self._originator.review(key, force=True)
        self._table.on_change = self._on_lsp_change
        self._reader.read()

    # Inputs

    def advertise(self) -> None:
        """Advertise the node's links as they are now. The first call starts the router."""
        self._links.take_plan()
        if not self._started:
            self._start()
        for instance in (0, *self._links.by_interface):
            self._originator.review(te_key(self._context.address, instance))
        self._originator.review(self._router_key)
        self._context.deferred.append(self._on_news)

    def alarm(self, link: str, failed: bool) -> None:
        """Withdraw a link, or advertise it again. Even a fault that is over too soon is news."""
        (self._links.dark.add if failed else self._links.dark.discard)(link)
        self._originator.review(self._key_of(link), force=not self._context.relearning)
        if not failed:
            self._context.deferred.append(self._on_news)

    def set_refreshing(self, refreshing: bool) -> None:
        """Start or stop Hellos, ageing and refreshes."""
        if refreshing != self._refreshing:
            self._refreshing = refreshing
            if self._started:
                self._set_timers()

    def receive(self, source: str, data: bytes) -> None:
        """Take a packet, or raise DecodeError (RFC 2328 §8.2)."""
        packet, adjacency = packets.decode(data), self._adjacencies.get(source)
        if adjacency is None:
            raise DecodeError("it is no OSPF neighbour")
        if packet.area or packet.authentication:
            raise DecodeError("we are in area 0.0.0.0, with no authentication")
        domain = self._context.domain
        if source in domain.network.externals and packet.router in domain.emulated:
            raise DecodeError(f"its router ID, {dotted(packet.router)}, is an emulated node's")
        if self._started:
            self._wake()
            self._dispatch(adjacency, packet)

    def _dispatch(self, adjacency: Adjacency, packet: packets.Packet) -> None:
        match packet.body:
            case packets.Hello() as hello:
                adjacency.on_hello(packet.router, hello)
            case _ if packet.router != adjacency.router:
                pass
            case packets.Description() as description:
                adjacency.on_description(description)
            case _ if adjacency.state < State.EXCHANGE:
                pass
            case packets.Request() as request:
                adjacency.on_request(request)
            case packets.Update() as update:
                self._flooder.on_update(adjacency, update)
            case packets.Acknowledgement() as acknowledgement:
                self._flooder.on_acknowledgement(adjacency, acknowledgement)

    # Its state

    def listing(self) -> dict[str, Any]:
        """Its neighbours and its database, as JSON data."""
        neighbours = [
            {"node": each.peer, "router": dotted(each.router), "state": each.state.name.lower()}
            for each in self._adjacencies.values()
        ]
        lsas = sorted(self._lsas(), key=lambda lsa: lsa.header.key)
        return {"neighbours": neighbours, "lsas": list(map(describe_lsa, lsas))}

    def save(self) -> OspfState:
        emulated, adjacencies = self._context.domain.network.emulated, self._adjacencies.values()
        full = (each for each in adjacencies if each.state is State.FULL and each.peer in emulated)
        return OspfState(
            tuple(lsa.pack() for lsa in self._lsas()),
            {each.peer: tuple(each.unacknowledged) for each in full},
            self._originator.save(),
            tuple(sorted(self._links.dark)),
        )

    def restore(self, saved: OspfState) -> None:
        """Take up a saved state. Nothing is sent until `advertise` is called."""
        for data in saved.lsas:
            self._database.install(Lsa.unpack(data))
        for peer, unacknowledged in saved.full.items():
            self._adjacencies[peer].state = State.FULL
            for key in unacknowledged:
                self._adjacencies[peer].flood(key)
        self._originator.restore(saved.originations)
        self._links.dark = set(saved.dark)
        self._links.take_plan()
        self._reader.read()

    def _lsas(self) -> list[Lsa]:
        database = self._database
        return [Lsa(database.header(key), entry.lsa.body) for key, entry in database.items()]

    # Its own LSAs

    def _describe(self, key: LsaKey) -> bytes | None:
        context, instance = self._context, te_instance(key)
        if key == self._router_key:
            full = (each for each in self._adjacencies.values() if each.state is State.FULL)
            return RouterLinks(tuple(each.router for each in full)).pack()
        if instance == 0:
            return RouterAddress(context.address).pack()
        link = self._links.by_interface.get(instance or 0)
        if link is None or link.id in self._links.dark:
            return None
        peer = link.other(context.node)
        adjacency = self._adjacencies.get(peer)
        router = adjacency.router if adjacency else context.domain.addresses[peer]
        return self._links.describe(link, router).pack()

    def _key_of(self, link: str) -> LsaKey:
        return te_key(self._context.address, self._context.domain.interfaces[link])

    def _on_lsp_change(self, lsp: Lsp) -> None:
        for side in lsp.sides:
            self._originator.review(self._key_of(side.link.id))
        if lsp.key not in self._table:  # No LSA need ever have said that its channels were taken.
            self._context.after(0, self._on_news)  # By then its own head end may be waiting.

    def _on_adjacency_change(self) -> None:
        self._originator.review(self._router_key)
        for link in self._links.by_interface.values():
            if link.other(self._context.node) in self._context.domain.network.externals:
                self._originator.review(self._key_of(link.id))  # Its router ID may be new.

    # Timers, and the work that follows each input

    def _start(self) -> None:
        self._started, self._silent_until = True, self._context.now + self._timers.retransmit
        self._context.after(self._timers.retransmit, self._wake)
        if self._refreshing:
            self._set_timers()
            return
        for adjacency in self._adjacencies.values():
            if adjacency.state is State.DOWN:
                adjacency.send_hello()

    def _set_timers(self) -> None:
        if self._hellos:
            self._hellos.cancel()
        self._database.set_ageing(self._refreshing)
        for adjacency in self._adjacencies.values():
            adjacency.set_listening(self._refreshing)
        if self._refreshing:
            self._tick()

    def _tick(self) -> None:
        for adjacency in self._adjacencies.values():
            adjacency.send_hello()
        for key in self._database.overdue():
            if key.router == self._context.address:
                self._originator.review(key, force=True)
            else:
                self._flooder.flush(key)
                self._wake()
        self._hellos = self._context.after(self._timers.hello, self._tick)

    def _wake(self) -> None:
        if self._started and not self._awake:
            self._awake = True
            self._context.deferred.append(self._work)

    def _work(self) -> None:
        """Originate, send and read once for each input, however much it has changed."""
        self._awake, reachable = False, self._reader.reachable
        if self._may_originate():
            self._originator.originate()
        for adjacency in self._adjacencies.values():
            adjacency.advance()
        if self._reader.read():
            self._on_news()
        if self._reader.reachable is not reachable:
            self._note_unreachable()
        for key in self._flooder.remove_flushed():
            if key.router == self._context.address and key in self._context.domain.lsa_keys:
                self._originator.review(key)

    def _may_originate(self) -> bool:
        if self._silent_until is not None and self._context.now < self._silent_until:
            emulated = self._context.domain.network.emulated
            adjacencies = self._adjacencies.values()
            if any(each.state is not State.FULL for each in adjacencies if each.peer in emulated):
                return False
        self._silent_until = None
        return True

    def _note_unreachable(self) -> None:
        """An unreachable router's LSAs age out in idle time too (RFC 1793 §2.3)."""
        lost = {key.router for key in self._database} - self._reader.reachable
        before, now = self._unreachable_since, self._context.now
        self._unreachable_since = {router: before.get(router, now) for router in lost}
        if lost - before.keys():
            self._context.after(MAX_AGE * SECOND, self._flush_unreachable)

    def _flush_unreachable(self) -> None:
        overdue = self._context.now - MAX_AGE * SECOND
        gone = {router for router, since in self._unreachable_since.items() if since <= overdue}
        for key in [key for key in self._database if key.router in gone]:
            if key not in self._database.flushed:
                self._flooder.flush(key)
                self._wake()
