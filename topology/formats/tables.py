"""Link tables: a header that names the two ends, then one link a row."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import gather, is_blank
from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.formats.headings import QUANTITIES, RISKS, meaning, speaks_of_traffic, words_of
from gmplsd.topology.formats.refusals import TrafficError
from gmplsd.topology.formats.rows import HEADER_WITHIN, NUMBER, SEPARATORS, Row, split_rows, text_of
from gmplsd.topology.names import sample, tidy
from gmplsd.topology.units import LENGTH_UNITS, TIME_UNITS

_NODE_NAMES = {"a", "b", "u", "v", "z", "start", "end"}
_TOTAL = re.compile("(?:total|sum|summe):?", re.IGNORECASE)
_UNIT_WORDS = {*LENGTH_UNITS, *TIME_UNITS, "%", "/", "1", "per", "in", "fit", "db"}


def read(text: str, columns: Columns) -> Draft | None:
    """Read text as a table, if a header names the two ends."""
    found = [
        (separator != " ", *header, separator)
        for separator in SEPARATORS
        if (header := find_header(split_rows(text, separator, strict=False), columns, separator))
    ]
    if not found:
        return None
    # A title such as "Links from A to B" can pass for a header, but only when split at spaces.
    *_, rank, separator = max(found)
    draft = Draft("link table", separator=separator)
    add_links(draft, list(split_rows(text, separator)), -rank, columns)
    draft.add_sites_of_fibres()
    return draft


def find_header(
    rows: Iterable[Row], columns: Columns, separator: str = ""
) -> tuple[int, int] | None:
    """How many headings are known in the likeliest header, and the negative of its index."""
    found = (
        (sum(bool(columns.role(cell)) for cell in row.cells), -index)
        for index, row in enumerate(islice(rows, HEADER_WITHIN))
        if _is_header(row, columns) and not (separator == " " and row.is_comment)
    )
    return max(found, default=None)


def _is_header(row: Row, columns: Columns) -> bool:
    # `A B 100`, `A B` and `start end` are links between nodes of those names.
    if row.cells[2:] and re.match(r"[\d{]", row.cells[2]):
        return False
    names = {cell.casefold() for cell in row.cells}
    plausible = len(row.cells) > 2 or names.isdisjoint(_NODE_NAMES)
    return plausible and len(names) < 1000 and columns.ends(row.cells) is not None


def _is_traffic(header: Sequence[str], columns: Columns) -> bool:
    """Whether a header is that of a list of demands."""
    of_links = any(columns.role(cell) in (*QUANTITIES, *RISKS) for cell in header)
    ignored = [cell for cell in header if columns.role(cell) == "ignore"]
    return not of_links and any(speaks_of_traffic(cell) for cell in header if cell not in ignored)


def add_links(draft: Draft, rows: list[Row], start: int, columns: Columns) -> None:
    """Add the links under the header `rows[start]`."""
    header = rows[start]
    if _is_traffic(header.cells, columns):
        raise TrafficError(place=header.place)
    body = [row for row in rows[start + 1 :] if row.cells != header.cells and not _is_remark(row)]
    headings = [tidy(cell) for cell in header.cells]
    if body and (with_units := _with_units(headings, body[0].cells, columns)):
        headings, body = with_units, body[1:]
    if start:
        headings = _with_directions(headings, rows[start - 1].cells)
    draft.headings = headings = _distinct(headings)
    draft.remarks = text_of([*rows[:start], *filter(_is_remark, rows[start + 1 :])])
    a, b = (_end(headings, end, columns, header.place) for end in "ab")
    for place, cells in body:
        if len(cells) > len(headings) and draft.separator:
            cause = f"{len(cells)} cells under {len(headings)} headings; quote a cell that holds"
            raise InputError(f"{cause} {draft.separator!r}", place=place)
        names = headings + [f"column {i + 1}" for i in range(len(headings), len(cells))]
        values = dict(zip(names, cells, strict=False))
        if not (values.get(a) and values.get(b)):
            if any(map(_TOTAL.fullmatch, cells)):
                continue
            raise InputError("a link needs both of its ends", place=place)
        ends = tidy(values.pop(a)), tidy(values.pop(b))
        if values.get("column 1", "").isdecimal():  # pandas' index
            del values["column 1"]
        draft.add_fibre(Fibre(*ends, place=place, attributes=gather(values.items())))
    draft.drop_decimal_points()


def _is_remark(row: Row) -> bool:
    """In a table, `#1` may be a link's id."""
    return row.is_comment and (len(row.cells) == 1 or not row.cells[0][1:].isdigit())


def _with_units(headings: list[str], below: list[str], columns: Columns) -> list[str] | None:
    """The headings joined with the row below them, if that holds nothing but their units."""
    joined = []
    for heading, cell in zip_longest(headings, below, fillvalue=""):
        unit = "" if is_blank(cell.strip("[]()")) or cell == heading else cell.strip("[]()")
        role = columns.role(heading)
        if unit and (role in ("a", "b") or (role in QUANTITIES and NUMBER.fullmatch(unit))):
            return None
        is_unit = role in QUANTITIES or (not role and _UNIT_WORDS.issuperset(words_of(unit[:40])))
        joined.append(f"{heading} ({unit})" if unit and is_unit else heading)
    return joined


def _with_directions(headings: list[str], above: list[str]) -> list[str]:
    """The headings, marked where the row above puts them under `west`, as GNPy's sheet does."""
    sides = [{"east", "west"}.intersection(words_of(cell[:100])) for cell in above]
    if {"east"} not in sides or {"west"} not in sides:
        return headings
    marked, side = [], set[str]()
    for heading, own in zip(headings, sides + [set()] * len(headings), strict=False):
        side = own or side
        found = meaning(heading)
        is_west = side == {"west"} and found and found.role in (*QUANTITIES, *RISKS)
        marked.append(f"{heading} west" if is_west else heading)
    return marked


def _distinct(headings: list[str]) -> list[str]:
    uses: Counter[str] = Counter()
    distinct = []
    for number, heading in enumerate(headings, 1):
        uses[heading] += 1
        repeat = f" #{uses[heading]}" if uses[heading] > 1 else ""
        distinct.append(heading + repeat if heading else f"column {number}")
    return distinct


def _end(headings: list[str], end: str, columns: Columns, place: str) -> str:
    found = [heading for heading in headings if columns.role(heading) == end]
    if len(found) != 1:
        raise InputError(f"the columns {sample(found)} name the same end; {ADVICE}", place=place)
    return found[0]
