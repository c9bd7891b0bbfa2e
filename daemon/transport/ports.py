"""The two ways to reach an external node: raw IP, and UDP. Each hears that node's address alone."""

import asyncio
import socket
import struct
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from gmplsd.daemon.transport.datagrams import bind
from gmplsd.protocol.codec.ip import NETWORK_CONTROL, OSPF, RSVP, TTLS, protocol_of
from gmplsd.protocol.codec.ospf.packets import is_ospf
from gmplsd.topology.errors import InputError
from gmplsd.topology.network import Address

Arrive = Callable[[str | None, bytes], None]
"""Takes a payload for a neighbour of the external node, or with None, one that is refused."""

_ALL_SPF_ROUTERS = "224.0.0.5"
_IP_PKTINFO = 8  # Linux's; Python has it from 3.12
_LARGEST = 0xFFFF


class Port(ABC):
    """The sockets to one external node. `local` has each of its neighbours' addresses."""

    def __init__(
        self, node: str, peer: Address, local: Mapping[str, Address], arrive: Arrive
    ) -> None:
        self._node = node
        self._peer = peer
        self._local = local
        self._arrive = arrive
        self._first = next(iter(local))
        """The neighbour that relays for every other node, as a Notify needs."""

    @abstractmethod
    async def open(self) -> None:
        """Open the sockets, or raise InputError."""

    @abstractmethod
    def send(self, source: str, data: bytes) -> None:
        """Send a node's message, or raise OSError."""

    @abstractmethod
    def close(self) -> None:
        """Close whichever sockets were opened."""


class UdpPort(Port):
    """RSVP in UDP datagrams, with a socket for each neighbour."""

    def __init__(
        self, node: str, peer: Address, local: Mapping[str, Address], arrive: Arrive
    ) -> None:
        super().__init__(node, peer, local, arrive)
        self._transports: dict[str, asyncio.DatagramTransport] = {}

    async def open(self) -> None:
        loop = asyncio.get_running_loop()
        for neighbour, address in self._local.items():
            try:
                bound = bind(address.host, address.port or 0)
            except OSError as error:
                cause = f"cannot open {address} for {neighbour!r} to reach {self._node!r}"
                raise InputError(f"{cause}: {error.strerror}") from None
            receiver = partial(_UdpReceiver, self._peer.host, neighbour, self._arrive)
            transport, _ = await loop.create_datagram_endpoint(receiver, sock=bound)
            self._transports[neighbour] = transport

    def send(self, source: str, data: bytes) -> None:
        transport = self._transports.get(source) or self._transports[self._first]
        transport.sendto(data, tuple(self._peer))

    def close(self) -> None:
        for transport in self._transports.values():
            transport.abort()


class _UdpReceiver(asyncio.DatagramProtocol):
    def __init__(self, host: str, neighbour: str, arrive: Arrive) -> None:
        self._host = host
        self._neighbour = neighbour
        self._arrive = arrive

    def datagram_received(self, data: bytes, addr: tuple[str, int]) -> None:
        self._arrive(self._neighbour if addr[0] == self._host and not is_ospf(data) else None, data)


class RawPort(Port):
    """RSVP as IP protocol 46 and, if nodes run it, OSPF as protocol 89."""

    def __init__(
        self, node: str, peer: Address, local: Mapping[str, Address], arrive: Arrive, ospf: bool
    ) -> None:
        super().__init__(node, peer, local, arrive)
        self._protocols = (RSVP, OSPF) if ospf else (RSVP,)
        self._sockets: dict[int, socket.socket] = {}
        self._neighbours = {address.host: neighbour for neighbour, address in local.items()}

    async def open(self) -> None:
        instead = f"give it a port, as in {self._peer}:3455, to speak RSVP over UDP"
        if sys.platform != "linux":
            raise InputError(f"raw IP to {self._node!r} needs Linux; {instead}")
        try:
            for protocol in self._protocols:
                self._open(protocol)
        except PermissionError:
            cause = f"raw IP to {self._node!r} needs root, or the capability CAP_NET_RAW"
            raise InputError(f"{cause}; or {instead}") from None
        except OSError as error:
            raise InputError(f"cannot open raw IP to {self._node!r}: {error.strerror}") from None

    def send(self, source: str, data: bytes) -> None:
        own = self._local.get(source) or self._local[self._first]
        sender = socket.IPPROTO_IP, _IP_PKTINFO, struct.pack("4x4s4x", socket.inet_aton(own.host))
        raw = self._sockets[protocol_of(data)]
        if sys.platform == "linux":  # Nowhere else does the port open.
            raw.sendmsg([data], [sender], 0, (self._peer.host, 0))

    def close(self) -> None:
        for raw in self._sockets.values():
            asyncio.get_running_loop().remove_reader(raw)
            raw.close()

    def _open(self, protocol: int) -> None:
        self._sockets[protocol] = raw = socket.socket(socket.AF_INET, socket.SOCK_RAW, protocol)
        raw.setblocking(False)
        raw.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, TTLS[protocol])
        raw.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, NETWORK_CONTROL)
        for host in self._neighbours if protocol == OSPF else ():
            group = socket.inet_aton(_ALL_SPF_ROUTERS) + socket.inet_aton(host)
            with suppress(OSError):  # Another neighbour's address is on the same interface.
                raw.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group)
        asyncio.get_running_loop().add_reader(raw, self._read, protocol)

    def _read(self, protocol: int) -> None:
        try:
            packet, (source, _) = self._sockets[protocol].recvfrom(_LARGEST)
        except OSError:
            return
        if source != self._peer.host:  # A raw socket sees all of its protocol, others' included.
            return
        destination, data = socket.inet_ntoa(packet[16:20]), packet[4 * (packet[0] & 15) :]
        if protocol_of(data) != protocol:
            self._arrive(None, data)
        elif destination == _ALL_SPF_ROUTERS:
            for neighbour in self._local:
                self._arrive(neighbour, data)
        else:  # A Path may be addressed to its egress (RFC 2205 §3.1.3).
            self._arrive(self._neighbours.get(destination, self._first), data)
