"""Workbooks of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import xlrd

from kcreport import limits
from kcreport.diagnostics import Place
from kcreport.read.grid import Grid, cleaned
from kcreport.read.workbook.sheet import Cells, Sheet, error_cell, format_of, number_cell


def xls_sheets(content: bytes, file: str, budget: limits.Budget) -> dict[str, Sheet]:
    budget.spend(budget.bytes, len(content), Place(file))
    with _as_damage():
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return {cleaned(sheet.name): Sheet(not sheet.visibility, partial(_grid, sheet, file, budget)) for sheet in book}


@contextmanager
def _as_damage() -> Iterator[None]:
    """xlrd meets a damaged file with exceptions of every kind, assertions among them."""
    try:
        yield
    except Exception as error:
        raise ValueError("damaged workbook") from error


def _grid(sheet: Any, file: str, budget: limits.Budget) -> Grid:
    cells = Cells(file, cleaned(sheet.name), budget)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                cells.put(row + 1, column, _cell(sheet.cell(row, column), sheet.book))
    cells.hidden_lines.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    cells.hidden_columns.update(column for column, info in sheet.colinfo_map.items() if info.hidden)
    cells.merged.extend((top + 1, end, left) for top, end, left, _ in sheet.merged_cells)
    return cells.grid()


def _cell(cell: Any, book: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "true" if cell.value else "false"
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cleaned(cell.value)
    known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = "yyyy" if cell.ctype == xlrd.XL_CELL_DATE else (known and known.format_str) or ""
    return number_cell(float(cell.value), format_of(code), from_1904=bool(book.datemode))
