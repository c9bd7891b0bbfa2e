"""Find the RSVP messages and OSPF packets in captured frames, under whatever carries them."""

from collections import Counter
from collections.abc import Iterator
from ipaddress import ip_address
from typing import NamedTuple

from gmplsd.daemon.capture import pcapng
from gmplsd.daemon.capture.frames import CaptureFile, Frame
from gmplsd.protocol.codec.ip import OSPF, RSVP
from gmplsd.protocol.codec.message import is_bundle, is_framed, unbundle

# By link type: where the EtherType is, if anywhere, and where the payload starts.
_LINKS: dict[int, tuple[int | None, int]] = {
    0: (None, 4),  # BSD loopback
    1: (12, 14),  # Ethernet
    12: (None, 0),  # raw IP, by an old number
    pcapng.RAW_IP: (None, 0),
    104: (2, 4),  # Cisco HDLC
    108: (None, 4),  # OpenBSD loopback
    113: (14, 16),  # Linux cooked
    228: (None, 0),  # IPv4
    229: (None, 0),  # IPv6
    276: (0, 20),  # Linux cooked, version 2
}
_PPP = 9
_IP_TYPES = (0x0800, 0x86DD)
_VLAN_TYPES = (0x8100, 0x88A8, 0x9100)
_MPLS = 0x8847
_HOP_BY_HOP, _IP_IN_IP, _UDP, _GRE = 0, 4, 17, 47
_RSVP_PORTS = {1698, 1699, 3455}  # RFC 2205 appendix C, and IANA's
_MOST_TUNNELS = 4
_MOST_PENDING = 1024  # datagrams, and fragments of each


class Packet(NamedTuple):
    """One RSVP message or OSPF packet, not yet decoded."""

    frame: int
    time: int
    source: str
    destination: str
    data: bytes
    is_ospf: bool


class _Datagram(NamedTuple):
    source: bytes
    destination: bytes
    protocol: int
    payload: bytes


def packets(capture: CaptureFile) -> Iterator[Packet]:
    """Every message in a capture. What could not be looked into becomes a warning."""
    fragments = _Fragments()
    foreign = Counter[int]()
    for frame in capture:
        if frame.link_type not in _LINKS and frame.link_type != _PPP:
            foreign[frame.link_type] += 1
        elif datagram := _innermost(_network_layer(frame), fragments):
            for data in _messages(datagram):
                ends = str(ip_address(datagram.source)), str(ip_address(datagram.destination))
                yield Packet(frame.number, frame.time, *ends, data, datagram.protocol == OSPF)
    for link_type, count in foreign.items():
        capture.warnings.append(f"link type {link_type} is not supported; frames skipped: {count}")
    if fragments.incomplete:
        capture.warnings.append(f"RSVP messages that lack a fragment: {fragments.incomplete}")


def _word(data: bytes, start: int) -> int:
    return int.from_bytes(data[start : start + 2])


def _network_layer(frame: Frame) -> bytes:
    if frame.link_type == _PPP:
        data = frame.data.removeprefix(b"\xff\x03")
        return data[2:] if _word(data, 0) in (0x21, 0x57) else b""
    type_at, start = _LINKS[frame.link_type]
    if type_at is None:
        return frame.data[start:]
    return _under_ethertype(_word(frame.data, type_at), frame.data, start)


def _under_ethertype(kind: int, data: bytes, start: int) -> bytes:
    while kind in _VLAN_TYPES:
        kind, start = _word(data, start + 2), start + 4
    if kind == _MPLS:
        bottom = (at for at in range(start, len(data) - 4, 4) if data[at + 2] & 1)
        return data[next(bottom, len(data)) + 4 :]
    return data[start:] if kind in _IP_TYPES else b""


def _innermost(data: bytes, fragments: "_Fragments") -> _Datagram | None:
    """Out-of-band control channels often run in GRE or IP-in-IP tunnels."""
    for _ in range(_MOST_TUNNELS):
        datagram = _datagram(data, fragments)
        if datagram is None or datagram.protocol not in (_IP_IN_IP, _GRE):
            return datagram
        data = datagram.payload
        if datagram.protocol == _GRE:  # its checksum, key and sequence number are optional
            start = 4 + 4 * (_word(data, 0) & 0xB000).bit_count()
            data = _under_ethertype(_word(data, 2), data, start)
    return None


def _datagram(data: bytes, fragments: "_Fragments") -> _Datagram | None:
    if len(data) >= 40 and data[0] >> 4 == 6:
        protocol, payload = data[6], data[40 : 40 + _word(data, 4)]
        if protocol == _HOP_BY_HOP and len(payload) >= 8:  # Router Alert
            protocol, payload = payload[0], payload[8 + 8 * payload[1] :]
        return _Datagram(data[8:24], data[24:40], protocol, payload)
    if len(data) < 20 or data[0] >> 4 != 4:
        return None
    payload = data[4 * (data[0] & 15) : _word(data, 2) or None]
    datagram = _Datagram(data[12:16], data[16:20], data[9], payload)
    if _word(data, 6) & 0x3FFF:
        return fragments.add(datagram, serial=_word(data, 4), flags=_word(data, 6))
    return datagram


class _Fragments:
    """IPv4 reassembly (RFC 791 §3.2), with bounded memory."""

    def __init__(self) -> None:
        self._pending: dict[tuple[int, bytes, int], dict[int, tuple[bytes, bool]]] = {}
        self._dropped = 0

    @property
    def incomplete(self) -> int:
        return self._dropped + sum(key[0] == RSVP for key in self._pending)

    def add(self, part: _Datagram, serial: int, flags: int) -> _Datagram | None:
        key = part.protocol, part.source + part.destination, serial
        parts = self._pending.setdefault(key, {})
        if len(parts) < _MOST_PENDING:
            parts[8 * (flags & 0x1FFF)] = part.payload, bool(flags & 0x2000)
        whole = bytearray()
        while len(whole) in parts:
            payload, more = parts[len(whole)]
            whole += payload
            if not more or not payload:
                del self._pending[key]
                return part._replace(payload=bytes(whole))
        if len(self._pending) > _MOST_PENDING:
            oldest = next(iter(self._pending))
            self._dropped += oldest[0] == RSVP
            del self._pending[oldest]
        return None


def _messages(datagram: _Datagram) -> Iterator[bytes]:
    data = datagram.payload
    if datagram.protocol == OSPF:
        yield from [data] if len(datagram.source) == 4 else []  # Over IPv6 it is OSPFv3.
        return
    if datagram.protocol == _UDP:
        ports, data = (_word(data, 0), _word(data, 2)), data[8:]
        # A live daemon's nodes may use any port.
        if _RSVP_PORTS.isdisjoint(ports) and not is_framed(data):
            return
    elif datagram.protocol != RSVP:
        return
    if is_bundle(data):
        yield from unbundle(data)
    else:
        yield data[: _word(data, 6)] if 8 <= _word(data, 6) < len(data) else data
