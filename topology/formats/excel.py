"""The cells of Excel workbooks, through openpyxl (.xlsx) and xlrd (.xls).

calamine reads both, but a sheet with two cells far apart makes it abort the process.
"""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import time, timedelta
from typing import Any

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.archives import pack
from gmplsd.topology.formats.draft import MAX_VALUES, Numeral, refuse_excess
from gmplsd.topology.formats.rows import Row, tidy_cell, trimmed

Sheets = dict[str, list[Row]]
"""The rows of each sheet that has any, by its name."""

MAX_SHEETS = 200

_SHEET = re.compile(rb"<(?:\w+:)?sheet\s")
_MOST_CELLS = 4 * MAX_VALUES  # counting the empty ones before a row's last, and each empty row
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")

_Grid = dict[int, list[str]]
"""Cells by the number of their row, from 1."""
_Merge = tuple[int, int, int]
"""A merged cell's column from 0, and its first and last rows."""


def read_xlsx(members: dict[str, bytes]) -> Sheets:
    """The sheets of an unpacked .xlsx file."""
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    if sum(part.count(b"<") - part.count(b"</") for part in members.values()) > MAX_VALUES:
        raise InputError(f"past the limit of {MAX_VALUES:,} XML elements")
    if len(_SHEET.findall(members["xl/workbook.xml"])) > MAX_SHEETS:
        raise InputError(f"past the limit of {MAX_SHEETS} sheets")
    book = _Book()
    with _failing_as_input():
        packed = pack(members)
        values, formulas = (
            load_workbook(packed, read_only=True, data_only=results, keep_links=False)
            for results in (True, False)
        )
        for sheet in values.worksheets:
            # A streamed sheet does not tell of merged cells, and trusts a size that may be false.
            source = members.pop(sheet._worksheet_path)
            areas = (range_boundaries(area.decode()) for area in _MERGED.findall(source))
            sheet.reset_dimensions()
            grid = book.grid([_xlsx_cell(cell) for cell in row] for row in sheet.iter_rows())
            book.add(sheet.title, grid, [(left - 1, top, low) for left, top, _, low in areas])
            if _FORMULA.search(source):
                _refuse_uncalculated(sheet, formulas[sheet.title])
    return book.sheets


def read_xls(data: bytes) -> Sheets:
    """The sheets of an .xls file."""
    import xlrd.compdoc

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook has a password; save it without one")
    book = _Book()
    with _failing_as_input():
        _refuse_endless_streams(xlrd.compdoc.CompDoc(data, logfile=_Silence()))
        source = xlrd.open_workbook(
            file_contents=data, logfile=_Silence(), formatting_info=True, on_demand=True,
            ragged_rows=True,
        )  # fmt: skip
        for sheet in map(source.sheet_by_index, range(source.nsheets)):
            rows = ([_xls_cell(cell, source) for cell in row] for row in sheet.get_rows())
            merges = [(left, top + 1, low) for top, low, left, _ in sheet.merged_cells]
            book.add(sheet.name, book.grid(rows), merges)
    return book.sheets


def _refuse_endless_streams(container: Any) -> None:
    """xlrd would follow a short stream's chain of sectors round a loop for ever."""
    for entry in container.dirlist:
        if entry.name.casefold() in ("workbook", "book"):
            sector = entry.first_SID if entry.tot_size < container.min_size_std_stream else -1
            for _ in container.SSAT:
                sector = container.SSAT[sector] if sector >= 0 else sector
            if sector >= 0:
                raise InputError("the workbook is damaged: its sectors form a loop")


class _Silence(io.TextIOBase):
    """A log for xlrd's remarks, which it would otherwise print."""

    def write(self, text: str) -> int:
        return len(text)


@contextmanager
def _failing_as_input() -> Iterator[None]:
    """Neither library has one class of error for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"not a workbook that can be read: {cause}") from None


class _Book:
    """The sheets read so far, within a limit on the cells of them all."""

    def __init__(self) -> None:
        self.sheets: Sheets = {}
        self._cells = 0

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > _MOST_CELLS:
            raise InputError(f"past the limit of {_MOST_CELLS:,} cells, empty ones included")

    def grid(self, rows: Iterable[list[str]]) -> _Grid:
        grid: _Grid = {}
        for number, cells in enumerate(rows, 1):
            self._count(len(cells) + 1)
            if any(cells):
                grid[number] = trimmed(cells)
                refuse_excess(len(grid), "rows")
        return grid

    def add(self, name: str, grid: _Grid, merges: list[_Merge]) -> None:
        """A cell that is merged down a column holds for each of its rows."""
        for column, first, last in merges:
            if value := grid.get(first, [])[column : column + 1]:
                self._count((last - first) * (column + 1))
                for cells in filter(None, map(grid.get, range(first + 1, last + 1))):
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value[0]
        if grid:
            self.sheets[name] = [Row(f"sheet {name!r}, row {n}", row) for n, row in grid.items()]


def _refuse_uncalculated(values: Any, formulas: Any) -> None:
    """A program that writes a formula does not write its result, which would read as blank."""
    formulas.reset_dimensions()
    for results, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for result, cell in zip(results, written, strict=True):
            if cell.data_type == "f" and result.value is None and result.data_type != "str":
                cause = "this formula has no result; open the workbook in a spreadsheet and save it"
                raise InputError(cause, place=f"sheet {values.title!r}, cell {cell.coordinate}")


def _xlsx_cell(cell: Any) -> str:
    return "" if cell.value is None else _text(cell.value, cell.number_format)


def _xls_cell(cell: Any, book: Any) -> str:
    import xlrd

    value = cell.value
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return ""
    style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code[value]
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_DATE:
        is_span = value < 1 or style.startswith("[h")
        value = timedelta(days=value) if is_span else xlrd.xldate_as_datetime(value, book.datemode)
    return _text(value, style)


def _text(value: object, style: str) -> str:
    """A cell as it would be typed: `7` for 7.0, `99.9%` for a share, `28800 s` for 8:00."""
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return f"{round(value.total_seconds())} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy_cell(str(value))
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return Numeral(f"{value * 100:.15g}%")
    return Numeral(f"{value:.15g}")
