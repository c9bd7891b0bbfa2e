"""A capture's RSVP messages and OSPF packets, decoded."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gmplsd.daemon.capture.frames import CaptureFile
from gmplsd.daemon.capture.ospf import describe_packet, summarise_packet
from gmplsd.daemon.capture.packets import Packet, packets
from gmplsd.daemon.capture.summary import describe, summarise
from gmplsd.protocol.codec import DecodeError, Message, decode
from gmplsd.protocol.codec.message import checksum_holds
from gmplsd.protocol.codec.ospf import packets as ospf
from gmplsd.topology.names import tidy
from gmplsd.topology.progress import Phase
from gmplsd.topology.timing import SECOND


@dataclass(frozen=True, slots=True)
class Captured:
    """One `message` of RSVP, or one packet of OSPF's `routing`; or the `error` that it has."""

    packet: Packet
    sender: str
    """The node's name where the capture gives one, and otherwise its address."""
    receiver: str
    message: Message | None = None
    routing: ospf.Packet | None = None
    error: str | None = None

    @property
    def checksum(self) -> str | None:
        """`correct`, `incorrect` or `absent`; None for a malformed message."""
        if self.error:
            return None
        data = self.packet.data
        holds = ospf.checksum_holds(data) if self.routing else checksum_holds(data)
        if holds and not any(data[12:14] if self.routing else data[2:4]):
            return "absent"
        return "correct" if holds else "incorrect"

    @property
    def summary(self) -> str:
        """One line."""
        warning = " [wrong checksum]" * (self.checksum == "incorrect")
        if self.routing:
            return summarise_packet(self.routing) + warning
        return summarise(self.message) + warning if self.message else f"malformed: {self.error}"

    def document(self) -> dict[str, Any]:
        """Everything, as JSON data."""
        kind, contents = None, {"objects": list[Any]()}
        if self.message:
            kind = self.message.type.name
            contents = {"objects": [*map(describe, self.message.objects)]}
        elif self.routing:
            kind, contents = self.routing.body.TYPE.name, describe_packet(self.routing)
        return {
            "type": kind,
            "frame": self.packet.frame,
            "seconds": self.packet.time / SECOND,
            "nanoseconds": self.packet.time,
            "from": self.sender,
            "to": self.receiver,
            "source": self.packet.source,
            "destination": self.packet.destination,
            "length": len(self.packet.data),
            "checksum": self.checksum,
            "error": self.error,
            "summary": self.summary,
            **contents,
        }


class Capture:
    """A capture file's messages. Each iteration reads it afresh, in constant memory."""

    def __init__(self, path: str | Path, progress: Phase | None = None) -> None:
        self.file = CaptureFile(Path(path))
        self.messages = 0
        self.progress = progress or Phase("Decoding")

    def __iter__(self) -> Iterator[Captured]:
        file = self.file = CaptureFile(self.file.path)
        self.messages = 0
        for packet in packets(file):
            self.messages += 1
            self.progress.detail = f"frame {file.frames:,}"
            ends = packet.source, packet.destination
            sender, receiver = (tidy(file.names.get(end, "")) or end for end in ends)
            try:
                if packet.is_ospf:
                    routing = ospf.decode(packet.data, verify=False)
                    captured = Captured(packet, sender, receiver, routing=routing)
                else:
                    captured = Captured(packet, sender, receiver, decode(packet.data, verify=False))
            except DecodeError as fault:
                captured = Captured(packet, sender, receiver, error=str(fault))
            yield captured
