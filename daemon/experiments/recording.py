"""Recordings of an emulation's messages and events, written to files as it runs."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO

from gmplsd.daemon.capture import PcapWriter
from gmplsd.daemon.emulation import Emulation
from gmplsd.protocol.interface.events import Event, EventRecord
from gmplsd.topology.outputs import Output
from gmplsd.topology.timing import SECOND

EVENTS_VERSION = 1


@contextmanager
def recording(pcap: Output | None, events: Output | None) -> Iterator[Callable[[Emulation], None]]:
    """A `watch` for a run, which records it. The files take their places as the block ends."""
    with ExitStack() as stack:
        recorders = [
            (record, stack.enter_context(output.open()))
            for record, output in ((record_messages, pcap), (record_events, events))
            if output
        ]

        def watch(emulation: Emulation) -> None:
            for record, file in recorders:
                record(emulation, file)

        yield watch


def record_messages(emulation: Emulation, file: BinaryIO) -> None:
    """Write every message as pcapng."""
    addresses = emulation.domain.addresses
    write = PcapWriter(file, emulation.domain.nodes)
    emulation.channel.taps.append(
        lambda now, source, to, data: write(now, addresses[source], addresses[to], data)
    )


def record_events(emulation: Emulation, file: BinaryIO) -> None:
    """Write every event as a line of JSON."""

    def write(now: int, node: str | None, event: Event) -> None:
        file.write(json.dumps(event_line(now, node, event)).encode() + b"\n")

    emulation.observers.append(write)


def event_line(now: int, node: str | None, event: Event | EventRecord) -> dict[str, Any]:
    """An event as JSON data."""
    return {
        "version": EVENTS_VERSION,
        "seconds": now / SECOND,
        "nanoseconds": now,
        "event": event.kind,
        "subject": event.subject,
        "node": node,
        "detail": event.detail,
    }
