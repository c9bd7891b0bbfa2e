"""A capture's RSVP messages, decoded."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gmplsd.daemon.capture.frames import CaptureFile
from gmplsd.daemon.capture.packets import Packet, packets
from gmplsd.daemon.capture.summary import describe, summarise
from gmplsd.protocol.codec import DecodeError, Message, decode
from gmplsd.protocol.codec.message import checksum_holds
from gmplsd.topology.names import tidy
from gmplsd.topology.progress import Phase
from gmplsd.topology.timing import SECOND


@dataclass(frozen=True, slots=True)
class Captured:
    """One message as it was seen. If it is malformed, `error` says how and `message` is None."""

    packet: Packet
    sender: str
    """The node's name where the capture gives one, and otherwise its address."""
    receiver: str
    message: Message | None
    error: str | None = None

    @property
    def checksum(self) -> str | None:
        """`correct`, `incorrect` or `absent`; None for a malformed message."""
        if self.message is None:
            return None
        if not any(self.packet.data[2:4]):
            return "absent"
        return "correct" if checksum_holds(self.packet.data) else "incorrect"

    @property
    def summary(self) -> str:
        """One line."""
        if self.message is None:
            return f"malformed: {self.error}"
        return summarise(self.message) + " [wrong checksum]" * (self.checksum == "incorrect")

    def document(self) -> dict[str, Any]:
        """Everything, as JSON data."""
        return {
            "type": self.message and self.message.type.name,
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
            "objects": [describe(item) for item in self.message.objects] if self.message else [],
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
                message, error = decode(packet.data, verify=False), None
            except DecodeError as fault:
                message, error = None, str(fault)
            yield Captured(packet, sender, receiver, message, error)
