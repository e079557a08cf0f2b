"""Workbooks of Excel 97 to 2003."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from kcreport import limits
from kcreport.diagnostics import Place
from kcreport.read.grid import Grid, cleaned
from kcreport.read.workbook.sheet import NO_VALUE, FilledCells, Sheet, error_cell, format_of, number_cell

# Records of the file format, [MS-XLS] 2.3.
_FORMULA, _RECALC_ID = 0x0006, 0x01C1


def xls_sheets(content: bytes, file: str, budget: limits.Budget) -> dict[str, Sheet]:
    budget.spend(budget.bytes, len(content), Place(file))
    with _as_damage():
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        empty = "" if book.user_name == "Calc" or _was_calculated(content) else NO_VALUE
    return {cleaned(one.name): Sheet(not one.visibility, partial(_grid, one, file, budget, empty)) for one in book}


def _was_calculated(content: bytes) -> bool:
    """A program that calculates nothing stores an empty text for each formula, just as Excel does for ="".

    Excel leaves a record of its calculation, and LibreOffice signs as Calc. Any other shows itself by a value.
    """
    document = CompDoc(content, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    position, formulas = 0, False
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        result = stream[position + 10 : position + 18]
        if kind == _RECALC_ID or (kind == _FORMULA and (result[:1], result[6:]) != (b"\3", b"\xff\xff")):
            return True
        formulas |= kind == _FORMULA
        position += 4 + size
    return not formulas


@contextmanager
def _as_damage() -> Iterator[None]:
    """xlrd meets a damaged file with exceptions of every kind, assertions among them."""
    try:
        yield
    except Exception as error:
        raise ValueError("damaged workbook") from error


def _grid(sheet: Any, file: str, budget: limits.Budget, empty: str) -> Grid:
    cells = FilledCells(file, cleaned(sheet.name), budget)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                cells.put(row + 1, column, _cell(sheet.cell(row, column), sheet.book, empty))
    cells.hidden_lines.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    cells.hidden_columns.update(column for column, info in sheet.colinfo_map.items() if info.hidden)
    cells.merged.extend((top + 1, end, left) for top, end, left, _ in sheet.merged_cells)
    return cells.grid()


def _cell(cell: Any, book: Any, empty: str) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "true" if cell.value else "false"
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cleaned(cell.value) if cell.value else empty
    known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = "yyyy" if cell.ctype == xlrd.XL_CELL_DATE else (known and known.format_str) or ""
    return number_cell(float(cell.value), format_of(code), from_1904=bool(book.datemode))
