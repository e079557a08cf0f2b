"""Workbooks for tests, written by libraries other than the ones that read them."""

import datetime
import io
import zipfile

import openpyxl
import xlwt
from odf import opendocument, table, text


def xlsx(sheets, merged=(), edit=lambda book: None):
    """`sheets` is a list of rows, or maps names to such lists. `merged` holds (top, bottom, left, right), from 0."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in _named(sheets):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for top, bottom, left, right in merged:
            sheet.merge_cells(start_row=top + 1, end_row=bottom + 1, start_column=left + 1, end_column=right + 1)
    edit(book)
    return _saved(book)


def xls(sheets, merged=(), edit=lambda book: None):
    book = xlwt.Workbook()
    for name, rows in _named(sheets):
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, bottom, left, right in merged:
            sheet.merge(top, bottom, left, right)
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                code = "yyyy-mm-dd" if isinstance(cell, datetime.date) else "General"
                sheet.write(line, column, cell, xlwt.easyxf(num_format_str=code))
    edit(book)
    return _saved(book)


def ods(sheets, merged=()):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(top, left): bottom - top + 1 for top, bottom, left, _ in merged}
    for name, rows in _named(sheets):
        sheet = table.Table(name=name)
        for line, row in enumerate(rows):
            sheet.addElement(element := table.TableRow())
            for column, cell in enumerate(row):
                element.addElement(_ods_cell(cell, spans.get((line, column), 1)))
        book.spreadsheet.addElement(sheet)
    return _saved(book)


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}


def edited(content, part, edit):
    """The archive with one part passed through `edit`."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return result.getvalue()


def _ods_cell(value, rows):
    if isinstance(value, dict):
        cell = table.TableCell(**{key: inner for key, inner in value.items() if key != "shown"})
        value = value.get("shown")
    elif isinstance(value, datetime.date):
        cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, int | float):
        cell = table.TableCell(valuetype="float", value=value, numberrowsspanned=rows)
    else:
        cell = table.TableCell(numberrowsspanned=rows, **({"valuetype": "string"} if value else {}))
    if value is not None:
        cell.addElement(text.P(text=str(value)))
    return cell


def _named(sheets):
    return sheets.items() if isinstance(sheets, dict) else [("Results", sheets)]


def _saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
