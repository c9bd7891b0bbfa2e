"""Blocks as a terminal shows them. Every command's tables are set here."""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style

from gmplsd.metrics.report.blocks import PIPE_WIDTH, TABLE_WIDTH, Block, Cell, Table, Text, Tone
from gmplsd.metrics.report.columns import GAP, Column, arrange, fits, wrap
from gmplsd.metrics.report.formatting import printable

_STYLES: dict[Tone, Style | None] = {
    "plain": None,
    "strong": Style(bold=True),
    "faint": Style(dim=True),
    "good": Style(color="green"),
    "doubtful": Style(color="yellow"),
    "bad": Style(color="red"),
    "alarming": Style(color="red", bold=True),
}

_Line = list[Text]


def print_blocks(blocks: Iterable[Block], console: Console) -> None:
    """Print each in turn."""
    rule = "-" if console.options.ascii_only else "─"
    for block in blocks:
        if isinstance(block, Table):
            lines = list(_table(block, _table_width(console), rule))
        else:
            text = _printable(block)
            lines = [[part] for part in (_wrapped(text, console.width) if text.wrap else [text])]
        console.print(Segments(each for line in lines for each in _segments(line)), crop=False)


def as_text(blocks: Iterable[Block]) -> str:
    """What a command would print into a pipe, less the last newline."""
    text = io.StringIO()
    print_blocks(
        blocks, Console(file=text, width=PIPE_WIDTH, color_system=None, force_jupyter=False)
    )
    return text.getvalue().removesuffix("\n")


def _table_width(console: Console) -> int:
    if console.file.isatty():
        return console.width
    asked = os.environ.get("COLUMNS", "")
    return (asked.isdecimal() and int(asked)) or TABLE_WIDTH


def _table(table: Table, width: int, rule: str) -> Iterator[_Line]:
    headings = [_printable(Text(heading.lstrip(">!"), "strong")) for heading in table.headings]
    rows = [[*map(_printable, row)] for row in table.rows]
    spanning = len(headings) > 1
    gridded = [row for row in rows if not (spanning and len(row) == 1)]
    columns = [
        Column.of(
            place,
            str(headings[place]),
            [str(row[place]) for row in gridded if place < len(row)],
            is_text=not heading.startswith((">", "!")),
        )
        for place, heading in enumerate(table.headings)
    ]
    choices = (
        [each for each in columns if str(headings[each.place]) not in table.optional[:count]]
        for count in range(len(table.optional) + 1)
    )
    tiers = arrange(next((each for each in choices if fits(each, width)), columns), width)
    if any(table.headings):
        yield from _row(headings, table.headings, tiers, from_below=True)
        ends = (sum(tier.values()) + GAP * (len(tier) - (not at)) for at, tier in enumerate(tiers))
        yield [Text(rule * max(ends))]
    for row in rows:
        if spanning and len(row) == 1:
            yield from ([part] for part in _wrapped(row[0], width))
        else:
            yield from _row(row, table.headings, tiers)


def _row(
    cells: Sequence[Text],
    headings: Sequence[str],
    tiers: list[dict[int, int]],
    from_below: bool = False,
) -> Iterator[_Line]:
    for index, tier in enumerate(tiers):
        wrapped = [_wrapped(cells[at], width) for at, width in tier.items() if at < len(cells)]
        if from_below:
            height = max(map(len, wrapped))
            wrapped = [[Text("")] * (height - len(lines)) + lines for lines in wrapped]
        for parts in zip_longest(*wrapped, fillvalue=Text("")):
            line: _Line = []
            blank = GAP if index else 0  # Spaces are written only before something.
            for part, (place, width) in zip(parts, tier.items(), strict=False):
                spare = max(0, width - cell_len(str(part)))
                before = spare if headings[place].startswith(">") else 0
                blank += before
                if str(part):
                    line += [Text(" " * blank), part]
                    blank = 0
                blank += spare - before + GAP
            if line or len(tiers) == 1:
                yield line


def _wrapped(text: Text, width: int) -> list[Text]:
    """Each line keeps the indent of the first, which says what a row belongs to."""
    words = text.words.lstrip(" ")
    indent, whole = " " * (len(text.words) - len(words)), words + text.rest
    return [
        Text(indent + words[line], text.tone, whole[max(line.start, len(words)) : line.stop])
        for line in wrap(whole, width - len(indent))
    ]


def _printable(cell: Cell) -> Text:
    text = Text(cell) if isinstance(cell, str) else cell
    return Text(printable(text.words), text.tone, printable(text.rest), text.wrap)


def _segments(line: _Line) -> Iterator[Segment]:
    for text in line:
        yield Segment(text.words, _STYLES[text.tone])
        yield Segment(text.rest)
    yield Segment.line()
