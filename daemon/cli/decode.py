"""`gmplsd decode`: read the RSVP messages and OSPF packets in a packet capture."""

import json
import os
import stat
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gmplsd.daemon.cli.output import AsJson
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from gmplsd.daemon.capture.reader import Capture, Captured


def command(
    capture: Annotated[Path, typer.Argument(help="A pcap or pcapng file, gzipped or not.")],
    connection: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Show only this connection's messages, as a ladder."),
    ] = None,
    ladder: Annotated[bool, typer.Option("--ladder", help="Show a ladder, not a list.")] = False,
    as_json: AsJson = False,
) -> None:
    """Decode the RSVP-TE and OSPF-TE in a capture, ours or anyone's."""
    from gmplsd.daemon.capture import listing
    from gmplsd.daemon.capture.reader import Capture
    from gmplsd.daemon.capture.selection import Selection

    with ExitStack() as decoding:
        source = Capture(capture, decoding.enter_context(phase("Decoding")))
        messages: Iterable[Captured] = source
        if connection is not None:
            messages = Selection(source, connection)
        if as_json:
            lines = _json_lines(source, messages)
        elif ladder or connection is not None:
            lines = listing.ladder(messages)
        else:
            lines = listing.listing(messages)
        shares_screen = _may_share_screen()
        for line in lines:
            if shares_screen:  # From here the lines themselves show the progress.
                decoding.close()
            print(line)
    for warning in source.file.warnings:
        print(f"gmplsd: {capture}: {warning}", file=sys.stderr)
    if not source.messages:
        print(
            f"gmplsd: {capture}: no RSVP or OSPF in its {source.file.frames} frames",
            file=sys.stderr,
        )


def _may_share_screen() -> bool:
    """Whether the output may reach the terminal that shows progress, as through a pager."""
    return sys.stderr.isatty() and not stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)


def _json_lines(source: "Capture", messages: "Iterable[Captured]") -> Iterator[str]:
    """One document, written a message at a time, since a capture may outgrow memory."""
    counts, ospf_counts = Counter[str](), Counter[str]()
    yield '{"version": 1, "messages": ['
    yield from _json_items((each for each in messages if not each.packet.is_ospf), counts)
    yield '], "ospf": ['
    if source.ospf_packets:
        yield from _json_items((each for each in messages if each.packet.is_ospf), ospf_counts)
    totals = {
        "counts": counts,
        "ospf_counts": ospf_counts,
        "frames": source.file.frames,
        "warnings": source.file.warnings,
    }
    yield f"], {json.dumps(totals).removeprefix('{')}"


def _json_items(messages: "Iterable[Captured]", counts: Counter[str]) -> Iterator[str]:
    pending = None
    for each in messages:
        if pending:
            yield f"{pending},"
        document = each.document()
        counts[document["type"] or "malformed"] += 1
        pending = f"  {json.dumps(document)}"
    if pending:
        yield pending
