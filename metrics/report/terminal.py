"""Blocks as a terminal shows them. Every command's tables are set here."""

import io
from collections.abc import Iterable

import rich.table
import rich.text
from rich import box
from rich.console import Console

from gmplsd.metrics.report.blocks import PIPE_WIDTH, Block, Cell, Table, Tone
from gmplsd.metrics.report.formatting import printable

_STYLES: dict[Tone, str] = {
    "plain": "",
    "strong": "bold",
    "faint": "dim",
    "good": "green",
    "doubtful": "yellow",
    "bad": "red",
    "alarming": "bold red",
}

# Where the output is not Unicode, rich would put bars between the columns.
_ASCII_HEAD = box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True)


def print_blocks(blocks: Iterable[Block], console: Console) -> None:
    """Print each in turn."""
    rules = _ASCII_HEAD if console.options.ascii_only else box.SIMPLE_HEAD
    for block in blocks:
        if isinstance(block, Table):
            console.print(_table(block, rules))
        else:
            console.print(_text(block), soft_wrap=not (isinstance(block, str) or block.wrap))


def as_text(blocks: Iterable[Block]) -> str:
    """What a command would print into a pipe, less the last newline."""
    text = io.StringIO()
    print_blocks(
        blocks, Console(file=text, width=PIPE_WIDTH, color_system=None, force_jupyter=False)
    )
    return text.getvalue().removesuffix("\n")


def _table(table: Table, rules: box.Box) -> rich.table.Table:
    headed = any(table.headings)
    made = rich.table.Table(
        box=rules if headed else None,
        show_header=headed,
        show_edge=False,
        pad_edge=False,
        collapse_padding=headed,
    )
    for heading in table.headings:
        if heading.startswith(">"):
            made.add_column(_text(heading[1:]), justify="right", no_wrap=True)
        else:
            title = _text(heading.removeprefix("!"))
            made.add_column(title, overflow="fold", no_wrap=heading.startswith("!"))
    for row in table.rows:
        made.add_row(*map(_text, row))
    return made


def _text(cell: Cell) -> rich.text.Text:
    if isinstance(cell, str):
        return rich.text.Text(printable(cell))
    toned = printable(cell.words), _STYLES[cell.tone]
    return rich.text.Text.assemble(toned, printable(cell.rest))
