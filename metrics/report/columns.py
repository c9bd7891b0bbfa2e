"""The fitting of a table into a width. No word is broken, and no number leaves its unit.

Text and headings wrap between words. If that is not enough, each row takes several *tiers*: its
later columns go on a line below, under headings that are set the same way.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len

GAP = 2
"""Between columns, and before each tier but the first."""

_LEGIBLE = 16  # Text is not squeezed into less than this.
_WORD = re.compile(r"(?:[≈≤≥] |\(in )?\S+(?:(?<=\d) (?:ms|s|min|h|d|y|km|Gb/s)\b\S*)?")


class Column(NamedTuple):
    """A column's place in its table, and the widths that it can have."""

    place: int
    heading: str
    is_text: bool
    least: int
    unwrapped: int
    """The width that its cells need, if its heading wraps."""

    @classmethod
    def of(cls, place: int, heading: str, cells: Sequence[str], is_text: bool) -> "Column":
        """Measure a column. Only the cells of text may wrap."""
        unwrapped = max(_longest_word(heading), *map(cell_len, cells), 0)
        least = unwrapped
        if is_text and unwrapped > _LEGIBLE:
            least = max(_LEGIBLE, *map(_longest_word, (heading, *cells)))
        return cls(place, heading, is_text, least, unwrapped)


def wrap(text: str, width: int) -> list[slice]:
    """The part of the text on each line. A word that is too long has a line to itself."""
    if cell_len(text) <= width:
        return [slice(0, len(text))]
    lines: list[slice] = []
    for word in _WORD.finditer(text):
        if lines and cell_len(text[lines[-1].start : word.end()]) <= width:
            lines[-1] = slice(lines[-1].start, word.end())
        else:
            lines.append(slice(word.start() if lines else 0, word.end()))
    return lines or [slice(0, 0)]


def fits(columns: Sequence[Column], width: int) -> bool:
    """Whether they can stand side by side."""
    return sum(column.least + GAP for column in columns) - GAP <= width


def arrange(columns: Sequence[Column], width: int) -> list[dict[int, int]]:
    """For each tier, the widths of its columns by their places."""
    tiers = _tiers(columns, width, width - GAP)
    return [_widths(tier, width - GAP * bool(index)) for index, tier in enumerate(tiers)]


def _tiers(columns: Sequence[Column], width: int, below: int) -> Iterator[Sequence[Column]]:
    if len(columns) == 1 or fits(columns, width):
        yield columns
        return

    def harm(split: int) -> tuple[bool, int, bool, int]:
        """A third tier is worst, then wrapping, and then parting numbers from one another."""
        first, rest = columns[:split], columns[split:]
        if not fits(rest, below):
            return True, 0, False, -split
        wrapped = _excess(first, width) + _excess(rest, below)
        return False, wrapped, not (first[-1].is_text or rest[0].is_text), -split

    splits = (at for at in range(1, len(columns)) if at == 1 or fits(columns[:at], width))
    split = min(splits, key=harm)
    yield columns[:split]
    yield from _tiers(columns[split:], below, below)


def _excess(columns: Sequence[Column], width: int) -> int:
    return max(0, sum(column.unwrapped + GAP for column in columns) - GAP - width)


def _widths(columns: Sequence[Column], width: int) -> dict[int, int]:
    """Spare room goes to the narrowest text that wraps, and then to headings."""
    widths = {column.place: min(column.least, width) for column in columns}
    spare = width - sum(widths.values()) - GAP * (len(columns) - 1)
    cells = {column.place: column.unwrapped for column in columns}
    for wanted in (cells, {column.place: cell_len(column.heading) for column in columns}):
        while spare > 0 and (short := [at for at in widths if widths[at] < wanted[at]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    for place, heading, *_ in columns:  # A heading that still wraps gives back what it cannot use.
        used = max(cell_len(heading[line]) for line in wrap(heading, widths[place]))
        widths[place] = min(widths[place], max(used, cells[place]))
    return widths


def _longest_word(text: str) -> int:
    indent = len(text) - len(text.lstrip())
    return indent + max(map(cell_len, _WORD.findall(text)), default=0)
