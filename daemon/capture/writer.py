"""Write RSVP messages and OSPF packets as raw IPv4 packets, stamped with emulated time.

The file is pcapng, since classic pcap's clock ends after 136 years. Even pcapng's 64 bits of
nanoseconds end after 584, so the writer then declares another interface with a coarser clock.
"""

import struct
from collections.abc import Mapping
from typing import BinaryIO

from gmplsd.daemon.capture import pcapng
from gmplsd.protocol.codec.ip import NETWORK_CONTROL, TTLS, protocol_of

_IP_HEADER = struct.Struct("!BBHHHBBHII")
_PACKET_HEAD = struct.Struct("<5I")
_LONGEST_NAME = 255  # bytes
_LAST_TICK = 2**64 - 1


class PcapWriter:
    """A pcapng writer, called with each message. It records the nodes' `names` by address."""

    def __init__(self, file: BinaryIO, names: Mapping[int, str] | None = None) -> None:
        self._file = file
        self._packets = 0
        self._interface = -1
        self._tick = 1
        section = struct.pack("<IHHq", pcapng.BYTE_ORDER, 1, 0, -1)
        self._block(pcapng.SECTION, section + _options([(pcapng.APPLICATION, b"gmplsd")]))
        self._add_interface()
        if names:
            records = [(pcapng.IPV4_NAME, _name_record(*each)) for each in names.items()]
            self._block(pcapng.NAMES, _options(records))

    def __call__(self, now: int, source: int, destination: int, message: bytes) -> None:
        """Write a message sent at `now` nanoseconds between two IPv4 addresses."""
        while now // self._tick > _LAST_TICK and self._interface < 3:
            self._add_interface()
        high, low = divmod(min(now // self._tick, _LAST_TICK), 2**32)
        self._packets += 1
        packet = _ip_header(source, destination, message, self._packets & 0xFFFF) + message
        head = _PACKET_HEAD.pack(self._interface, high, low, len(packet), len(packet))
        self._block(pcapng.PACKET, head + _padded(packet))

    def _add_interface(self) -> None:
        """The first counts nanoseconds; the next ones microseconds, milliseconds and seconds."""
        self._interface += 1
        self._tick = 1000**self._interface
        resolution = _options([(pcapng.RESOLUTION, bytes([9 - 3 * self._interface]))])
        self._block(pcapng.INTERFACE, struct.pack("<HxxI", pcapng.RAW_IP, 0xFFFF) + resolution)

    def _block(self, kind: int, body: bytes) -> None:
        length = (len(body) + 12).to_bytes(4, "little")
        self._file.write(kind.to_bytes(4, "little") + length + body + length)


def _ip_header(source: int, destination: int, payload: bytes, serial: int) -> bytes:
    """With no Router Alert, since each message is addressed to its reader (RFC 3473 §10.2)."""
    size, protocol = _IP_HEADER.size + len(payload), protocol_of(payload)
    head = (0x45, NETWORK_CONTROL, size, serial, 0, TTLS[protocol], protocol)
    checksum = -int.from_bytes(_IP_HEADER.pack(*head, 0, source, destination)) % 0xFFFF
    return _IP_HEADER.pack(*head, checksum, source, destination)


def _name_record(address: int, name: str) -> bytes:
    text = name.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore")
    return address.to_bytes(4) + text.encode() + b"\0"


def _options(options: list[tuple[int, bytes]]) -> bytes:
    packed = (struct.pack("<HH", code, len(value)) + _padded(value) for code, value in options)
    return b"".join(packed) + bytes(4)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
