"""OpenDocument spreadsheets (ODF 1.3, part 3, clause 9)."""

import re
from xml.etree.ElementTree import Element

from kcreport import limits
from kcreport.read.grid import cleaned
from kcreport.read.workbook.package import WorkbookArchive
from kcreport.read.workbook.sheet import NO_VALUE, FilledCells, Format, Sheet, error_cell, number_cell

_CELLS = ("table-cell", "covered-table-cell")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def ods_sheets(package: WorkbookArchive) -> dict[str, Sheet]:
    sheets, hidden_styles = {}, set()
    for element in package.elements("content.xml", "style", "table"):
        if element.tag == "table":
            name = cleaned(element.get("name", ""))
            cells = FilledCells(package.file, name, package.budget)
            _note_hidden_columns(element, cells)
            _fill(element, cells)
            sheets[name] = Sheet(element.get("style-name") not in hidden_styles, cells.grid)
        elif element.find("table-properties[@display='false']") is not None:
            hidden_styles.add(element.get("name"))
    return sheets


def _note_hidden_columns(table: Element, cells: FilledCells) -> None:
    first = 0
    for column in table.iter("table-column"):
        end = first + _count(column, "number-columns-repeated")
        if column.get("visibility", "visible") != "visible":
            cells.hidden_columns.update(range(first, min(end, limits.COLUMNS.most)))
        first = end


def _fill(table: Element, cells: FilledCells) -> None:
    first = 1
    for row in table.iter("table-row"):
        end, texts = first + _count(row, "number-rows-repeated"), _row(row, first, cells)
        for line in range(first, end) if texts else ():
            cells.hidden_lines.update([line] if row.get("visibility", "visible") != "visible" else [])
            for column, text in texts.items():
                cells.put(line, column, text)
        first = end


def _row(row: Element, line: int, cells: FilledCells) -> dict[int, str]:
    texts: dict[int, str] = {}
    first = 0
    for cell in row:
        end = first + _count(cell, "number-columns-repeated") * (cell.tag in _CELLS)
        if cell.tag == "table-cell" and (text := _cell(cell)):
            limits.COLUMNS.check(end, cells.place)
            texts |= dict.fromkeys(range(first, end), text)
            if (spanned := _count(cell, "number-rows-spanned")) > 1:
                cells.merged.append((line, line + spanned - 1, first))
        first = end
    return texts


def _count(element: Element, name: str) -> int:
    return max(int(element.get(name, 1)), 1)


def _cell(cell: Element) -> str:
    kind, shown = cell.get("value-type"), cleaned(" ".join(map(_text, cell.iterfind("p"))))
    if "formula" in cell.attrib and _ERROR.fullmatch(shown):
        return error_cell(shown)
    if kind in ("float", "percentage", "currency"):
        if "value" not in cell.attrib:
            return NO_VALUE
        return number_cell(
            float(cell.attrib["value"]), _format(shown, float(cell.attrib["value"]), kind == "percentage")
        )
    if kind == "date":
        return cell.attrib["date-value"].removesuffix("T00:00:00").replace("T", " ")
    if kind == "boolean":
        return cell.attrib["boolean-value"]
    if kind is None and "formula" in cell.attrib and cell.find("p") is None:
        return NO_VALUE
    return shown or cleaned(cell.get("string-value", ""))


def _format(shown: str, value: float, percent: bool) -> Format:
    """From the text that the cell shows, which is stored beside its value."""
    digits = re.fullmatch(r"[-−]?(\d+)(?:[.,](\d+))? ?%?", shown)
    if not digits:
        return Format(percent=percent)
    # In "1,000" for a thousand, the zeros are no decimals.
    grouped = abs(value) * (100 if percent else 1) > 10 ** len(digits[1][:30])
    return Format(False, percent, 0 if grouped else len(digits[2] or ""), len(digits[1]) if shown[0] == "0" else 1)


def _text(element: Element) -> str:
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return " " if element.tag in ("s", "tab", "line-break") else (element.text or "") + inner
