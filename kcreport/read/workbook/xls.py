"""Workbooks of Excel 97 to 2003."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.biffh import unpack_string, unpack_unicode
from xlrd.compdoc import CompDoc

from kcreport import limits
from kcreport.diagnostics import Place
from kcreport.read.grid import Grid, cleaned
from kcreport.read.workbook.cells import (
    EMPTY,
    NO_VALUE,
    CellFont,
    SheetCell,
    error_cell,
    formatted_text_cell,
    number_cell,
    text_cell,
)
from kcreport.read.workbook.formats import format_of
from kcreport.read.workbook.sheet import FilledCells, Sheet

# Records of the file format, [MS-XLS] 2.3.
_FORMULA, _RECALC_ID, _BOF = 0x0006, 0x01C1, 0x0809
_HEADER, _FOOTER, _CONDITIONS, _CONDITION = 0x0014, 0x0015, 0x01B0, 0x01B1
_WORKSHEET, _RAISED = b"\x10\0", 1
_HAS_FORMAT, _HAS_FONT, _STRUCK = 1 << 25, 1 << 26, 1 << 7

_Records = list[tuple[int, bytes]]


def xls_sheets(content: bytes, file: str, budget: limits.Budget) -> dict[str, Sheet]:
    budget.spend(budget.bytes, len(content), Place(file))
    with _as_damage():
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        records = _records(content)
        formulas, calculated = _formulas(records)
    empty = EMPTY if book.user_name == "Calc" or calculated else NO_VALUE
    return {
        cleaned(one.name): Sheet(
            not one.visibility, partial(_grid, one, file, budget, empty, formulas, records[one.number])
        )
        for one in book
    }


def _records(content: bytes) -> dict[int, _Records]:
    """Those that xlrd passes over, by the number of their sheet."""
    document = CompDoc(content, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    position, sheet = 0, -1
    records: dict[int, _Records] = defaultdict(list)
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        record = stream[position + 4 : position + 4 + size]
        if kind == _BOF and record[2:4] == _WORKSHEET:
            sheet += 1
        elif kind in (_FORMULA, _RECALC_ID, _HEADER, _FOOTER, _CONDITIONS, _CONDITION):
            records[sheet].append((kind, record))
        position += 4 + size
    return records


def _formulas(records: dict[int, _Records]) -> tuple[set[tuple[int, int, int]], bool]:
    """The sheet, row and column of each formula, which xlrd does not tell, and whether they were calculated.

    A program that calculates nothing stores an empty text for each formula, just as Excel does for ="".
    Excel leaves a record of its calculation, and LibreOffice signs as Calc. Any other shows itself by a value.
    """
    calculated, formulas = False, set()
    for sheet, own in records.items():
        for kind, record in own:
            if kind == _FORMULA:
                row, column = struct.unpack_from("<HH", record)
                formulas.add((sheet, row, column))
                calculated |= (record[6:7], record[12:14]) != (b"\3", b"\xff\xff")
            calculated |= kind == _RECALC_ID
    return formulas, calculated or not formulas


@contextmanager
def _as_damage() -> Iterator[None]:
    """xlrd meets a damaged file with exceptions of every kind, assertions among them."""
    try:
        yield
    except Exception as error:
        raise ValueError("damaged workbook") from error


def _grid(
    sheet: Any,
    file: str,
    budget: limits.Budget,
    empty: SheetCell,
    formulas: set[tuple[int, int, int]],
    records: _Records,
) -> Grid:
    cells = FilledCells(file, cleaned(sheet.name), budget)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                cell = _cell(sheet, row, column, empty)
                cells.put(row + 1, column, cell._replace(formula=(sheet.number, row, column) in formulas))
    for (row, column), note in sheet.cell_note_map.items():
        cells.comment(row + 1, column, note.text)
    cells.hidden_lines.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    cells.hidden_columns.update(column for column, info in sheet.colinfo_map.items() if info.hidden)
    cells.merged.extend((top + 1, end, left) for top, end, left, _ in sheet.merged_cells)
    ranges = b""
    for kind, record in records:
        if kind in (_HEADER, _FOOTER) and record:
            book = sheet.book
            is_unicode = book.biff_version >= 80
            cells.page_margin(unpack_unicode(record, 0) if is_unicode else unpack_string(record, 0, book.encoding))
        elif kind == _CONDITIONS:
            ranges = record[14:]
        elif kind == _CONDITION and _strikes(record):
            for top, bottom, left, right in struct.iter_unpack("<4H", ranges):
                cells.ruled.append((range(top + 1, bottom + 2), range(left, right + 1)))
            ranges = b""
    return cells.grid()


def _strikes(condition: bytes) -> bool:
    """Its style, a DXFN, may hold a number format, and then a font with its flags and those that it leaves alone."""
    parts, more = struct.unpack_from("<IH", condition, 6)
    if not parts & _HAS_FONT:
        return False
    start = 12
    if parts & _HAS_FORMAT:
        start += struct.unpack_from("<H", condition, start)[0] if more & 1 else 2
    flags, unchanged = struct.unpack_from("<I16xI", condition, start + 68)
    return bool(flags & ~unchanged & _STRUCK)


def _cell(sheet: Any, row: int, column: int, empty: SheetCell) -> SheetCell:
    cell, book = sheet.cell(row, column), sheet.book
    style = book.xf_list[cell.xf_index]
    font = _font(book, style.font_index)
    known = book.format_map.get(style.format_key)
    code = (known and known.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return text_cell([("true" if cell.value else "false", font)])
    if cell.ctype == xlrd.XL_CELL_TEXT:
        # Where each font starts.
        starts = [(0, style.font_index), *sheet.rich_text_runlist_map.get((row, column), ()), (None, 0)]
        runs = ((cell.value[start:end], _font(book, index)) for (start, index), (end, _) in pairwise(starts))
        return formatted_text_cell(runs, code, font) if cell.value else empty
    shown = format_of(code, negative=cell.value < 0)
    if cell.ctype == xlrd.XL_CELL_DATE and not shown.date:
        shown = format_of("d")
    return number_cell(float(cell.value), shown, font, from_1904=bool(book.datemode))


def _font(book: Any, index: int) -> CellFont:
    if index >= len(book.font_list):
        return CellFont()
    font = book.font_list[index]
    return CellFont(font.name, font.escapement == _RAISED, bool(font.struck_out))
