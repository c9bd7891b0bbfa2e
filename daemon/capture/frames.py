"""The frames in a pcap or pcapng file, gzipped or not, read one at a time.

dpkt's readers give times as floats and know one interface, which loses a long run's milliseconds.
"""

import gzip
import struct
import zlib
from collections.abc import Iterator
from io import BufferedIOBase
from ipaddress import IPv4Address
from pathlib import Path
from typing import NamedTuple

from gmplsd.daemon.capture import pcapng
from gmplsd.topology.claims import claim_input
from gmplsd.topology.errors import InputError
from gmplsd.topology.timing import SECOND

MAX_BLOCK = 16 * 2**20

_PCAP_MAGIC = {0xA1B2C3D4: 1000, 0xA1B23C4D: 1}  # and the nanoseconds in its tick


class Frame(NamedTuple):
    """One captured frame, numbered from 1 as in Wireshark."""

    number: int
    time: int
    link_type: int
    data: bytes


class _Interface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset: int


class _DamagedError(Exception):
    """The file cannot be followed any further."""


class CaptureFile:
    """A capture file, as an iterable of frames. `names` and `warnings` fill as it is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.frames = 0
        self.names: dict[str, str] = {}
        self.warnings: list[str] = []
        self._order = "<"

    def __iter__(self) -> Iterator[Frame]:
        claim_input(self.path)
        try:
            with self.path.open("rb") as file:
                zipped = file.peek(2).startswith(b"\x1f\x8b")
                yield from self._read(gzip.GzipFile(fileobj=file) if zipped else file)
        except (_DamagedError, struct.error, EOFError, zlib.error, gzip.BadGzipFile) as error:
            cause = error if isinstance(error, _DamagedError) else "the file is damaged"
            if not self.frames:
                raise InputError(str(cause), str(self.path), "before its first frame") from None
            # A capture that was interrupted is still worth reading.
            self.warnings.append(f"after frame {self.frames}: {cause}")
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", str(self.path)) from error

    def _read(self, file: BufferedIOBase) -> Iterator[Frame]:
        magic = file.read(4)
        if int.from_bytes(magic) == pcapng.SECTION:
            return self._read_pcapng(file, magic)
        for self._order, number in (("<", magic[::-1]), (">", magic)):
            if tick := _PCAP_MAGIC.get(int.from_bytes(number)):
                return self._read_pcap(file, tick)
        cause = "this is not a pcap or pcapng file" if magic else "the file is empty"
        raise InputError(cause, str(self.path))

    def _unpack(self, layout: str, data: bytes) -> tuple[int, ...]:
        return struct.unpack_from(self._order + layout, data)

    def _frame(self, time: int, link_type: int, data: bytes) -> Frame:
        self.frames += 1
        return Frame(self.frames, time, link_type, data)

    def _read_pcap(self, file: BufferedIOBase, tick: int) -> Iterator[Frame]:
        (link_type,) = self._unpack("16xI", _exactly(file, 20))
        while head := file.read(16):
            seconds, ticks, size = self._unpack("III", head + _exactly(file, 16 - len(head)))
            data = _exactly(file, size)
            yield self._frame(seconds * SECOND + ticks * tick, link_type & 0xFFFF, data)

    def _read_pcapng(self, file: BufferedIOBase, start: bytes) -> Iterator[Frame]:
        interfaces: list[_Interface] = []
        for kind, body in self._blocks(file, start):
            if kind == pcapng.SECTION:
                interfaces = []
            elif kind == pcapng.INTERFACE:
                interfaces.append(self._interface(body))
            elif kind == pcapng.NAMES:
                self._learn_names(body)
            elif kind in (pcapng.PACKET, pcapng.OLD_PACKET, pcapng.SIMPLE_PACKET):
                yield self._packet(kind, body, interfaces)

    def _blocks(self, file: BufferedIOBase, start: bytes) -> Iterator[tuple[int, bytes]]:
        while start:
            head = start + _exactly(file, 12 - len(start))
            if int.from_bytes(head[:4]) == pcapng.SECTION:
                self._order = ">" if int.from_bytes(head[8:]) == pcapng.BYTE_ORDER else "<"
            kind, length = self._unpack("II", head)
            rest = head[8:] + _exactly(file, length - 12)
            if rest[-4:] != head[4:8]:
                raise _DamagedError("a block's two lengths differ")
            yield kind, rest[:-4]
            start = file.read(4)

    def _options(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        start = 0
        while start < len(data):
            code, size = self._unpack("HH", data[start : start + 4])
            if code == 0:
                return
            yield code, data[start + 4 : start + 4 + size]
            start += 4 + size + -size % 4

    def _interface(self, body: bytes) -> _Interface:
        options = dict(self._options(body[8:]))
        (resolution,) = self._unpack("B", options.get(pcapng.RESOLUTION, b"\6"))
        (offset,) = self._unpack("q", options.get(pcapng.TIME_OFFSET, bytes(8)))
        base = 2 if resolution & 0x80 else 10
        return _Interface(self._unpack("H", body)[0], base ** (resolution & 0x7F), offset * SECOND)

    def _learn_names(self, body: bytes) -> None:
        for code, record in self._options(body):
            if code == pcapng.IPV4_NAME and len(record) > 5:
                name = record[4:].partition(b"\0")[0].decode(errors="replace")
                self.names[str(IPv4Address(record[:4]))] = name

    def _packet(self, kind: int, body: bytes, interfaces: list[_Interface]) -> Frame:
        if kind == pcapng.SIMPLE_PACKET:
            index, high, low, data = 0, 0, 0, body[4:]
        else:
            layout = "IIII" if kind == pcapng.PACKET else "HxxIII"
            index, high, low, size = self._unpack(layout, body)
            data = body[20 : 20 + size]
        if index >= len(interfaces):
            raise _DamagedError(f"a frame names interface {index}, which is not declared")
        link_type, ticks_per_second, offset = interfaces[index]
        time = (high << 32 | low) * SECOND // ticks_per_second + offset
        return self._frame(time, link_type, data)


def _exactly(file: BufferedIOBase, size: int) -> bytes:
    if not 0 <= size <= MAX_BLOCK:
        raise _DamagedError(f"a record's length is outside the limit of {MAX_BLOCK >> 20} MiB")
    data = file.read(size)
    if len(data) < size:
        raise _DamagedError("the file is cut short")
    return data
