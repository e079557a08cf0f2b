"""Office Open XML workbooks (ECMA-376, part 1, clause 18)."""

import posixpath
import re
from functools import cached_property, partial
from xml.etree.ElementTree import Element

from kcreport import limits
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
from kcreport.read.workbook.package import WorkbookArchive
from kcreport.read.workbook.sheet import FilledCells, Sheet, column_index

_TRUE = ("1", "true")
_DATES = [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)]
_BUILT_IN = {2: "0.00", 4: "0.00", 9: "0%", 10: "0.00%", 39: "0.00", 40: "0.00"} | dict.fromkeys(_DATES, "d")
_BUILT_IN[17] = "mmm-yy"
_MARGINS = [pages + part for pages in ("odd", "even", "first") for part in ("Header", "Footer")]
_ESCAPE = re.compile(r"_x((?:00|[Ff]0)[0-9A-Fa-f]{2})_")

# The parts of a text, each with its own font if it has one.
_Runs = list[tuple[str, CellFont | None]]


def xlsx_sheets(package: WorkbookArchive) -> dict[str, Sheet]:
    return _Workbook(package).sheets


class _Workbook:
    def __init__(self, package: WorkbookArchive) -> None:
        self._package = package
        main = dict(_relations(package, "").values())["officeDocument"]
        relations = _relations(package, main)
        self._parts = dict(relations.values())
        self._from_1904 = self._uncalculated = self._manual = False
        self.sheets: dict[str, Sheet] = {}
        for element in package.elements(main, "sheet", "workbookPr", "calcPr"):
            self._from_1904 |= element.get("date1904") in _TRUE
            self._uncalculated |= element.get("fullCalcOnLoad") in _TRUE
            self._manual |= element.get("calcMode") == "manual" and element.get("calcOnSave", "1") not in _TRUE
            kind, part = relations.get(element.get("id", ""), ("", ""))
            if kind == "worksheet":
                name = cleaned(element.attrib["name"])
                self.sheets[name] = Sheet(element.get("state", "visible") == "visible", partial(self._grid, name, part))

    @cached_property
    def _strings(self) -> list[_Runs]:
        part = self._parts.get("sharedStrings")
        return [_runs(item) for item in self._package.elements(part, "si")] if part else []

    @cached_property
    def _styles(self) -> dict[int, tuple[str, CellFont]]:
        """The number format and the font of each style."""
        codes, fonts, styles = dict(_BUILT_IN), {}, {}
        part = self._parts.get("styles")
        for element in self._package.elements(part, "numFmts", "fonts", "cellXfs") if part else ():
            if element.tag == "numFmts":
                codes |= {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in element}
            elif element.tag == "fonts":
                fonts = dict(enumerate(map(_font, element)))
            else:
                for index, style in enumerate(element):
                    code, font = (int(style.get(key) or 0) for key in ("numFmtId", "fontId"))
                    styles[index] = codes.get(code, ""), fonts.get(font, CellFont())
        return styles

    @cached_property
    def _striking(self) -> set[str]:
        """The numbers of the conditional styles that strike a cell through."""
        part = self._parts.get("styles")
        lists = self._package.elements(part, "dxfs") if part else ()
        return {str(index) for styles in lists for index, style in enumerate(styles) if _strikes(style)}

    def _grid(self, name: str, part: str) -> Grid:
        cells, line = FilledCells(self._package.file, name, self._package.budget), 0
        for element in self._package.elements(part, "row", "col", "mergeCell", "conditionalFormatting", *_MARGINS):
            hidden = element.get("hidden") in _TRUE or float(element.get("ht") or element.get("width") or 1) == 0
            if element.tag == "row":
                line, column = int(element.get("r") or line + 1), -1
                cells.hidden_lines.update([line] if hidden else [])
                for cell in element.iterfind("c"):
                    column = _position(cell.attrib["r"])[1] if cell.get("r") else column + 1
                    found = self._cell(cell)
                    cells.put(line, column, found if cell.find("f") is None else self._of_formula(found))
            elif element.tag == "mergeCell":
                corners = [_position(corner) for corner in element.attrib["ref"].split(":")]
                cells.merged.append((corners[0][0], corners[-1][0], corners[0][1]))
            elif element.tag == "conditionalFormatting":
                # The newer kind of rule holds its own font and range.
                if _strikes(element) or any(rule.get("dxfId") in self._striking for rule in element):
                    cells.rule_out(element.get("sqref") or element.findtext("sqref", ""))
            elif element.tag != "col":
                cells.page_margin(element.text or "")
            elif hidden and len(cells.hidden_columns) < limits.COLUMNS.most:
                first, last = max(int(element.attrib["min"]), 1), min(int(element.attrib["max"]), limits.COLUMNS.most)
                cells.hidden_columns.update(range(first - 1, last))
        self._add_remarks(part, cells)
        return cells.grid()

    def _add_remarks(self, sheet: str, cells: FilledCells) -> None:
        for kind, part in _relations(self._package, sheet).values():
            if kind in ("comments", "drawing") and self._package.has(part):
                for element in self._package.elements(part, "comment", "txBody"):
                    paragraphs = list(element.iter("p")) or [element]
                    text = " ".join("".join(one.text or "" for one in inner.iter("t")) for inner in paragraphs)
                    cells.comment(*_position(element.get("ref", "A0").partition(":")[0]), text)

    def _cell(self, cell: Element) -> SheetCell:
        kind, value = cell.get("t") or "n", cell.findtext("v")
        code, font = self._styles.get(int(cell.get("s") or 0), ("", CellFont()))
        if kind == "inlineStr":
            runs = ((text, own or font) for item in cell.iterfind("is") for text, own in _runs(item))
            return formatted_text_cell(runs, code, font)
        # A program that cannot calculate stores nothing, or else 0 and asks Excel to calculate on loading.
        zero = self._uncalculated and re.fullmatch(r"0(\.0*)?", value or "")
        if (value is None or zero or (kind != "str" and not value)) and cell.find("f") is not None:
            return NO_VALUE
        if not value:
            return EMPTY
        if kind == "n":
            number = float(value)
            return number_cell(number, format_of(code, negative=number < 0), font, from_1904=self._from_1904)
        if kind == "s":
            return formatted_text_cell(((text, own or font) for text, own in self._strings[int(value)]), code, font)
        if kind == "b":
            value = "true" if value in _TRUE else "false"
        return error_cell(value) if kind == "e" else text_cell([(value, font)])

    def _of_formula(self, cell: SheetCell) -> SheetCell:
        doubt = "the workbook does not calculate by itself, so its formula may be out of date" if self._manual else ""
        return SheetCell(cell.text, cell.look._replace(doubt=cell.look.doubt or doubt), formula=True)


def _relations(package: WorkbookArchive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and name of each part that `part` refers to, by id."""
    directory, name = posixpath.split(part)
    listing = posixpath.join(directory, "_rels", f"{name}.rels")
    return {
        relation.attrib["Id"]: (
            relation.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(directory, relation.attrib["Target"])).lstrip("/"),
        )
        for relation in (package.elements(listing, "Relationship") if package.has(listing) else ())
    }


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    if not (0 < len(letters) < 4 and letters.isascii() and letters.isalpha()):
        raise ValueError(reference)
    return int(reference[len(letters) :]), column_index(letters.upper())


def _runs(item: Element) -> _Runs:
    runs: _Runs = [(item.findtext("t", ""), None)]
    for run in item.iterfind("r"):
        own = run.find("rPr")
        runs.append((run.findtext("t", ""), None if own is None else _font(own)))
    return [(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text), font) for text, font in runs if text]


def _strikes(element: Element) -> bool:
    return any(_font(font).struck for font in element.iter("font"))


def _font(element: Element) -> CellFont:
    values = {one.tag: one.get("val", "true") for one in element}
    name = values.get("name") or values.get("rFont", "")
    return CellFont(name, values.get("vertAlign") == "superscript", values.get("strike") in _TRUE)
