"""A node's UDP socket. Each datagram is one RSVP message, with nothing added."""

import asyncio
import errno
import hashlib
import socket
from collections.abc import Callable

from gmplsd.daemon.transport.wire import Address
from gmplsd.protocol.codec.message import SEND_TTL
from gmplsd.topology.errors import InputError

RSVP_PORT = 3455  # IANA's, which Wireshark knows
LOSS_SECONDS = 0.25
"""Real seconds after a datagram is known to have left, until it counts as lost."""


def digest_of(data: bytes) -> bytes:
    """Names a message without revealing it."""
    return hashlib.blake2b(data, digest_size=16).digest()


class RsvpSocket(asyncio.DatagramProtocol):
    """A socket that takes only the datagram that it is told to expect, so it needs no queue."""

    address: Address
    _transport: asyncio.DatagramTransport

    def __init__(self, on_bad: Callable[[], None]) -> None:
        self._on_bad = on_bad
        self._digest: bytes | None = None
        self._arrival: asyncio.Future[bytes] = asyncio.Future()

    async def open(self, host: str, port: int | None = None) -> None:
        """Bind, or raise InputError. The default port is RSVP's, or any if that is taken."""
        try:
            bound = _bind_by_default(host) if port is None else bind(host, port)
        except OSError as error:
            raise InputError(f"cannot open a UDP socket on {host}: {error.strerror}") from None
        self.address = bound.getsockname()[:2]
        loop = asyncio.get_running_loop()
        self._transport, _ = await loop.create_datagram_endpoint(lambda: self, sock=bound)

    def close(self) -> None:
        """Give up the address."""
        self._transport.abort()

    def send(self, data: bytes, address: Address) -> None:
        """A datagram that cannot leave is lost like any other."""
        self._transport.sendto(data, address)

    def expect(self, digest: bytes) -> None:
        """Get ready for one message."""
        self._digest, self._arrival = digest, asyncio.Future()

    async def collect(self) -> bytes | None:
        """The expected message, unless it is lost."""
        if not self._arrival.done():
            await asyncio.wait([self._arrival], timeout=LOSS_SECONDS)
        self._digest = None
        return self._arrival.result() if self._arrival.done() else None

    def datagram_received(self, data: bytes, addr: object) -> None:
        if self._digest is not None and digest_of(data) == self._digest:
            self._digest = None
            self._arrival.set_result(data)
        else:
            self._on_bad()


def _bind_by_default(host: str) -> socket.socket:
    try:
        return bind(host, RSVP_PORT)
    except OSError as error:
        # Only Linux answers on the whole of 127.0.0.0/8.
        if error.errno == errno.EADDRNOTAVAIL and host.startswith("127."):
            host = "127.0.0.1"
        return bind(host, 0)


def bind(host: str, port: int) -> socket.socket:
    """A UDP socket for RSVP."""
    family, kind, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
    bound = socket.socket(family, kind)
    try:
        # The header's Send_TTL states the TTL that the packet left with (RFC 2205 §3.1.1).
        if family == socket.AF_INET6:
            bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS, SEND_TTL)
        else:
            bound.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, SEND_TTL)
        bound.bind(address)
    except OSError:
        bound.close()
        raise
    return bound
