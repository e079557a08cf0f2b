"""OpenDocument spreadsheets (ODF 1.3, part 3, clause 9)."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from kcreport import limits
from kcreport.read.grid import cleaned
from kcreport.read.workbook.cells import NO_VALUE, CellFont, SheetCell, date_cell, error_cell, number_cell, text_cell
from kcreport.read.workbook.formats import format_from_text
from kcreport.read.workbook.package import WorkbookArchive
from kcreport.read.workbook.sheet import FilledCells, Sheet

_CELLS = ("table-cell", "covered-table-cell")
_STYLES = ("style", "font-face", "number-style", "percentage-style", "currency-style", "date-style", "master-page")
_FIELDS = ("sheet-name", "page-number", "page-count", "date", "time", "title", "file-name")
_MOST_CONDITIONS = 64
_SHEET_IN_ADDRESS = re.compile(r"'[^']*'|(?<![^\s:])[^\s:'.]*\.|\.")
# In any language: #DIV/0!, #WERT!, #¡VALOR!, #NV, Err:502, Fehler:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][^\s]*|[^\W\d_]+ ?: ?5\d\d")


def ods_sheets(package: WorkbookArchive) -> dict[str, Sheet]:
    sheets, styles = {}, _OdsStyles()
    for element in package.elements("styles.xml", *_STYLES) if package.has("styles.xml") else ():
        styles.add(element)
    for element in package.elements("content.xml", "table", *_STYLES):
        if element.tag == "table":
            name = cleaned(element.get("name", ""))
            cells = FilledCells(package.file, name, package.budget)
            _OdsTable(element, cells, styles).fill()
            sheets[name] = Sheet(styles.get(element.get("style-name"), "display") != "false", cells.grid)
        else:
            styles.add(element)
    return sheets


class _OdsStyles:
    def __init__(self) -> None:
        # By name: the attributes of the style and of all that it holds, with each tag as one more.
        self._styles: dict[str, dict[str, str]] = {}
        self._families: dict[str, str] = {}
        # By a cell's style: the styles that its conditions apply.
        self._conditional: dict[str | None, list[str | None]] = {}
        # By a page's style: the paragraphs of its headers and footers.
        self.margins: dict[str, list[str]] = {}

    def add(self, element: Element) -> None:
        if element.tag == "font-face":
            self._families[element.get("name", "")] = element.get("font-family", "")
            return
        if element.tag == "master-page":
            for field in (one for one in element.iter() if one.tag in _FIELDS):
                field.text = ""
            shown = (one for part in element if part.get("display") != "false" for one in part.iter("p"))
            self.margins[element.get("name", "")] = ["".join(one.itertext()) for one in shown]
            return
        found = {key: value for inner in element.iter() for key, value in ((inner.tag, "yes"), *inner.attrib.items())}
        self._styles[element.get("name", "")] = found
        # LibreOffice's own conditions call a style by the name that is shown.
        self._styles.setdefault(element.get("display-name") or element.get("name", ""), found)
        self._conditional[element.get("name")] = [one.get("apply-style-name") for one in element.iterfind("map")]

    def strikes(self, name: str | None) -> bool:
        return self.font(name, CellFont()).struck

    def may_strike(self, name: str | None) -> bool:
        return any(map(self.strikes, self._conditional.get(name, ())[:_MOST_CONDITIONS]))

    def get(self, name: str | None, key: str) -> str:
        for _ in range(20):
            style = self._styles.get(name or "", {})
            if key in style or not style:
                return style.get(key, "")
            name = style.get("parent-style-name")
        return ""

    def font(self, name: str | None, around: CellFont) -> CellFont:
        if not name:
            return around
        face = self.get(name, "font-name")
        position = self.get(name, "text-position")
        line = self.get(name, "text-line-through-style") or self.get(name, "text-line-through-type")
        return CellFont(
            self._families.get(face, face) or self.get(name, "font-family") or around.name,
            bool(re.match(r"super|[1-9]", position)) if position else around.raised,
            line != "none" if line else around.struck,
        )


class _OdsTable:
    def __init__(self, table: Element, cells: FilledCells, styles: _OdsStyles) -> None:
        self._table, self._cells, self._styles = table, cells, styles
        self._column_styles: list[str | None] = []

    def fill(self) -> None:
        for column in self._table.iter("table-column"):
            first = len(self._column_styles)
            end = min(first + _count(column, "number-columns-repeated"), limits.COLUMNS.most)
            self._column_styles += [column.get("default-cell-style-name")] * (end - first)
            if column.get("visibility", "visible") != "visible":
                self._cells.hidden_columns.update(range(first, end))
        first = 1
        for row in self._table.iter("table-row"):
            end, cells = first + _count(row, "number-rows-repeated"), self._row(row, first)
            for line in range(first, end) if cells else ():
                self._cells.hidden_lines.update([line] if row.get("visibility", "visible") != "visible" else [])
                for position, cell in cells.items():
                    self._cells.put(line, position, cell)
            first = end
        for shape in (*self._table.iter("text-box"), *self._table.iter("custom-shape")):
            self._cells.text_boxes.append(self._paragraphs(shape))
        page = self._styles.get(self._table.get("style-name"), "master-page-name") or "Default"
        self._cells.text_boxes += self._styles.margins.get(page, ())
        for rules in self._table.iter("conditional-format"):
            if any(self._styles.strikes(rule.get("apply-style-name")) for rule in rules):
                self._cells.rule_out(_SHEET_IN_ADDRESS.sub("", rules.get("target-range-address", "")))

    def _row(self, row: Element, line: int) -> dict[int, SheetCell]:
        cells: dict[int, SheetCell] = {}
        first = 0
        for element in row:
            end = first + (_count(element, "number-columns-repeated") if element.tag in _CELLS else 0)
            if element.tag == "table-cell":
                of_column = self._column_styles[first] if first < len(self._column_styles) else None
                style = element.get("style-name") or row.get("default-cell-style-name") or of_column
                cell = self._cell(element, style)
                comment = " ".join(map(self._paragraphs, element.iterfind("annotation")))
                if cell.text:
                    limits.COLUMNS.check(end, self._cells.place)
                    look = cell.look._replace(comment=comment, may_be_struck=self._styles.may_strike(style))
                    cell = SheetCell(cell.text, look, "formula" in element.attrib)
                    cells |= dict.fromkeys(range(first, end), cell)
                    if (spanned := _count(element, "number-rows-spanned")) > 1:
                        self._cells.merged.append((line, line + spanned - 1, first))
                elif comment:
                    self._cells.text_boxes.append(comment)
            first = end
        return cells

    def _cell(self, cell: Element, style: str | None) -> SheetCell:
        kind, font = cell.get("value-type"), self._styles.font(style, CellFont())
        runs = [run for paragraph in cell.iterfind("p") for run in (*self._runs(paragraph, font), (" ", font))]
        shown, data_style = cleaned("".join(text for text, _ in runs)), self._styles.get(style, "data-style-name")
        if kind == "error" or ("formula" in cell.attrib and _ERROR.fullmatch(shown)):
            return error_cell(shown)
        if kind in ("float", "percentage", "currency"):
            if "value" not in cell.attrib:
                return NO_VALUE
            value, factor = float(cell.attrib["value"]), self._styles.get(data_style, "display-factor")
            scale, coloured = -round(math.log10(float(factor or 1))), bool(self._styles.get(data_style, "color"))
            found = format_from_text(shown, value, percent=kind == "percentage", scale=scale, coloured=coloured)
            return number_cell(value, found._replace(has_digits=False) if runs and not shown else found, font)
        if kind == "date":
            has_day = not self._styles.get(data_style, "month") or bool(self._styles.get(data_style, "day"))
            text = cell.attrib["date-value"].removesuffix("T00:00:00").replace("T", " ")
            return date_cell(text, font, has_day=has_day)
        if kind == "boolean":
            return text_cell([(cell.attrib["boolean-value"], font)])
        if kind is None and "formula" in cell.attrib and not runs:
            return NO_VALUE
        return text_cell(runs if shown else [(cell.get("string-value", ""), font)])

    def _runs(self, element: Element, around: CellFont) -> Iterator[tuple[str, CellFont]]:
        font = self._styles.font(element.get("style-name"), around)
        yield (" " if element.tag in ("s", "tab", "line-break") else element.text or ""), font
        for child in element:
            yield from self._runs(child, font)
            yield child.tail or "", font

    def _paragraphs(self, element: Element) -> str:
        return cleaned(" ".join(text_cell(self._runs(one, CellFont())).text for one in element.iter("p")))


def _count(element: Element, name: str) -> int:
    return max(int(element.get(name, 1)), 1)
