"""Workbooks: a sheet of links or a distance matrix, and perhaps a sheet of nodes."""

import re

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats import gnpy_workbook, matrix, tables
from gmplsd.topology.formats.attributes import read_site
from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.draft import Draft
from gmplsd.topology.formats.excel import Sheets
from gmplsd.topology.formats.headings import node_role
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.refusals import TrafficError
from gmplsd.topology.formats.rows import HEADER_WITHIN, Row
from gmplsd.topology.formats.vocabulary import TELLING_REMARK
from gmplsd.topology.names import counted, sample, tidy

_OF_LINKS = re.compile("link|edge|span|fib(?:re|er)", re.IGNORECASE)
_OF_NODES = re.compile("node|site|cit[yi]|location|knoten", re.IGNORECASE)


def read(sheets: Sheets, overrides: Overrides) -> Draft:
    """Read the sheet that the user names, or else the likeliest."""
    name, draft = _links(sheets, overrides)
    draft.format = "Excel workbook"
    others = [title for title, rows in sheets.items() if title != name and not _is_prose(rows)]
    for title in others:
        if not draft.sites and (start := _node_header(title, sheets[title])) is not None:
            _add_sites(draft, sheets[title][start:])
            others.remove(title)
            if gnpy_workbook.is_its_layout(draft, sheets[title][start].cells):
                gnpy_workbook.apply(draft)
                others = [other for other in others if other not in gnpy_workbook.OTHER_SHEETS]
            break
    if not draft.sites:
        draft.add_sites_of_fibres()
    if others and not overrides.sheet:
        draft.warnings.append(
            f"the links are those of the sheet {name!r}, and {counted(len(others), 'sheet')} not "
            f"read: {sample([tidy(title) for title in others])}; `topology.sheet` "
            "(or `gmplsd topology --sheet`) settles this"
        )
    return draft


def _links(sheets: Sheets, overrides: Overrides) -> tuple[str, Draft]:
    names = sorted(sheets, key=lambda name: (name != "Links", not _OF_LINKS.search(name)))
    if wanted := overrides.sheet:
        names = [name for name in names if tidy(name).casefold() == wanted.casefold()]
        if not names:
            raise InputError(f"{unknown('sheet', wanted, sheets)} (of {sample([*sheets], 12)})")
    errors = []
    for name in names:
        try:
            if draft := _read_sheet(name, sheets[name], overrides.columns):
                return name, draft
        except TrafficError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    raise InputError(
        "no sheet holds a distance matrix, or a header that names the two ends of a link "
        f"(as `from` and `to` do); {ADVICE}"
    )


def _read_sheet(name: str, rows: list[Row], columns: Columns) -> Draft | None:
    if draft := matrix.from_rows(rows, "", columns, name):
        return draft
    if header := tables.find_header(rows, columns):
        tables.add_links(draft := Draft("", separator=""), rows, -header[1], columns)
    return draft


def _is_prose(rows: list[Row]) -> bool:
    """Whether a sheet is a cover or a few notes, with nothing on risks or lengths."""
    return len(rows) < 10 and not any(
        row.cells[1:] or TELLING_REMARK.search(row.cells[0]) for row in rows
    )


def _node_header(name: str, rows: list[Row]) -> int | None:
    """The index of the header in a sheet of nodes, which its name or its coordinates show."""
    for index, row in enumerate(rows[:HEADER_WITHIN]):
        roles = set(map(node_role, row.cells))
        located = {"lon", "lat"} <= roles or {"x", "y"} <= roles
        if _keys(row.cells) and (located or (_OF_NODES.search(name) and row.cells[1:])):
            return index
    return None


def _keys(header: list[str]) -> list[str]:
    """The headings under which a node's name or id may stand."""
    return [cell for cell in header if node_role(cell) in ("site", "name", "label")]


def _add_sites(draft: Draft, rows: list[Row]) -> None:
    header = rows[0].cells
    records = [(place, dict(zip(header, cells, strict=False))) for place, cells in rows[1:]]
    ends = {end for fibre in draft.fibres for end in (fibre.a, fibre.b)}
    key = max(_keys(header), key=lambda key: sum(values.get(key) in ends for _, values in records))
    for place, values in records:
        if not values.get(key):
            raise InputError(f"this node has no {key}", place=place)
        pairs = [pair for pair in values.items() if pair[1]]
        site = read_site(tidy(values[key]), pairs, place)
        site.label = None  # links and scenarios know it by the same name
        draft.add_site(site)
