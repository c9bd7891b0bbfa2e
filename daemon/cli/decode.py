"""`gmplsd decode`: read the RSVP messages and OSPF packets in a packet capture."""

import json
import os
import stat
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, pairwise
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING, Annotated

import typer

from gmplsd.daemon.cli.options import AsJson, option
from gmplsd.topology.progress import phase

if TYPE_CHECKING:
    from gmplsd.daemon.capture.reader import Capture, Captured

_SPOOLED_BYTES = 1 << 22


def command(
    capture: Annotated[Path, typer.Argument(help="A pcap or pcapng file, gzipped or not.")],
    connection: Annotated[
        str | None, option("ID", "Show only this connection's messages, as a ladder.")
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
    """One document, written a message at a time, since a capture may outgrow memory.

    OSPF's packets wait in a file for their turn, since a pipe can be read only once.
    """
    counts, ospf_counts = Counter[str](), Counter[str]()

    def rsvp_items(ospf: IO[str]) -> Iterator[str]:
        for each in messages:
            document, is_ospf = each.document(), each.packet.is_ospf
            (ospf_counts if is_ospf else counts)[document["type"] or "malformed"] += 1
            if is_ospf:
                print(json.dumps(document), file=ospf)
            else:
                yield json.dumps(document)

    with SpooledTemporaryFile(_SPOOLED_BYTES, "w+") as ospf:
        yield '{"version": 1, "messages": ['
        yield from _with_commas(rsvp_items(ospf))
        yield '], "ospf": ['
        ospf.seek(0)
        yield from _with_commas(map(str.rstrip, ospf))
    totals = {
        "counts": counts,
        "ospf_counts": ospf_counts,
        "frames": source.file.frames,
        "warnings": source.file.warnings,
    }
    yield f"], {json.dumps(totals).removeprefix('{')}"


def _with_commas(items: Iterable[str]) -> Iterator[str]:
    for item, following in pairwise(chain(items, [""])):
        yield f"  {item}," if following else f"  {item}"
