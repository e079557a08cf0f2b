"""Office Open XML workbooks (ECMA-376, part 1, clause 18)."""

import posixpath
import re
from functools import cached_property, partial
from xml.etree.ElementTree import Element

from kcreport import limits
from kcreport.numbers import RAISED
from kcreport.read.grid import Grid, cleaned
from kcreport.read.workbook.package import WorkbookArchive
from kcreport.read.workbook.sheet import NO_VALUE, FilledCells, Format, Sheet, error_cell, format_of, number_cell

_TRUE = ("1", "true")
_DATES = [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)]
_BUILT_IN = {2: "0.00", 4: "0.00", 9: "0%", 10: "0.00%", 39: "0.00", 40: "0.00"} | dict.fromkeys(_DATES, "yyyy")


def xlsx_sheets(package: WorkbookArchive) -> dict[str, Sheet]:
    return _Workbook(package).sheets


class _Workbook:
    def __init__(self, package: WorkbookArchive) -> None:
        self._package = package
        main = dict(_relations(package, "").values())["officeDocument"]
        relations = _relations(package, main)
        self._parts = dict(relations.values())
        self._from_1904 = self._uncalculated = False
        self.sheets: dict[str, Sheet] = {}
        for element in package.elements(main, "sheet", "workbookPr", "calcPr"):
            self._from_1904 |= element.get("date1904") in _TRUE
            self._uncalculated |= element.get("fullCalcOnLoad") in _TRUE
            kind, part = relations.get(element.get("id", ""), ("", ""))
            if kind == "worksheet":
                name = cleaned(element.attrib["name"])
                self.sheets[name] = Sheet(element.get("state", "visible") == "visible", partial(self._grid, name, part))

    @cached_property
    def _strings(self) -> list[str]:
        part = self._parts.get("sharedStrings")
        return [_text(item) for item in self._package.elements(part, "si")] if part else []

    @cached_property
    def _formats(self) -> dict[int, Format]:
        codes, formats = dict(_BUILT_IN), {}
        part = self._parts.get("styles")
        for element in self._package.elements(part, "numFmts", "cellXfs") if part else ():
            if element.tag == "numFmts":
                codes |= {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in element}
            else:
                formats = {n: format_of(codes.get(int(xf.get("numFmtId", 0)), "")) for n, xf in enumerate(element)}
        return formats

    def _grid(self, name: str, part: str) -> Grid:
        cells, line = FilledCells(self._package.file, name, self._package.budget), 0
        for element in self._package.elements(part, "row", "col", "mergeCell"):
            hidden = element.get("hidden") in _TRUE
            if element.tag == "row":
                line, column = int(element.get("r", line + 1)), -1
                cells.hidden_lines.update([line] if hidden else [])
                for cell in element.iterfind("c"):
                    column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                    cells.put(line, column, self._cell(cell))
            elif element.tag == "mergeCell":
                corners = [_position(corner) for corner in element.attrib["ref"].split(":")]
                cells.merged.append((corners[0][0], corners[-1][0], corners[0][1]))
            elif hidden and len(cells.hidden_columns) < limits.COLUMNS.most:
                first, last = max(int(element.attrib["min"]), 1), min(int(element.attrib["max"]), limits.COLUMNS.most)
                cells.hidden_columns.update(range(first - 1, last))
        return cells.grid()

    def _cell(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("is")))
        # A program that cannot calculate stores nothing, or else 0 and asks Excel to calculate on loading.
        missing = value is None or (kind != "str" and value in (("", "0") if self._uncalculated else ("",)))
        if missing and cell.find("f") is not None:
            return NO_VALUE
        if not value:
            return ""
        if kind == "n":
            return number_cell(
                float(value), self._formats.get(int(cell.get("s", 0)), Format()), from_1904=self._from_1904
            )
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "true" if value in _TRUE else "false"
        return error_cell(value) if kind == "e" else cleaned(value)


def _relations(package: WorkbookArchive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and name of each part that `part` refers to, by id."""
    directory, name = posixpath.split(part)
    return {
        relation.attrib["Id"]: (
            relation.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(directory, relation.attrib["Target"])).lstrip("/"),
        )
        for relation in package.elements(posixpath.join(directory, "_rels", f"{name}.rels"), "Relationship")
    }


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    if not (0 < len(letters) < 4 and letters.isascii() and letters.isalpha()):
        raise ValueError(reference)
    column = 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]), column - 1


def _text(item: Element) -> str:
    """Raised digits stay raised, or 10² would read as 102."""
    text = item.findtext("t", "")
    for run in item.iterfind("r"):
        raised = run.find("rPr/vertAlign[@val='superscript']") is not None
        text += run.findtext("t", "").translate(RAISED if raised else {})
    return cleaned(re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda escape: chr(int(escape[1], 16)), text))
