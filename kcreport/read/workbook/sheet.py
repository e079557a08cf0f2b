"""Collects the cells of a sheet into a grid, in the same way for the three kinds of workbook."""

import re
import sys
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from kcreport import limits
from kcreport.diagnostics import Place
from kcreport.read.grid import PLAIN, Grid, Look, StoredNumber, cleaned
from kcreport.read.workbook.cells import SheetCell

_UNCALCULATED = "its formula holds 0, like every formula of this sheet, so it may never have been calculated"
# The codes in the header or footer of a page: a font, a size, a colour, or a letter for a part or a field.
_PAGE_CODE = re.compile(r'&(?:"[^"]*"|\d+|K[\dA-Fa-f+-]{6}|[A-Z])')
_RANGE = re.compile(r"\b(?=\w)([A-Z]{0,3})(\d{0,7})(?::([A-Z]{0,3})(\d{0,7}))?(?!\S)")


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


class Sheet(NamedTuple):
    visible: bool
    grid: Callable[[], Grid]


class FilledCells:
    """Collects the filled cells only, so that one in a far corner costs nothing. Lines count from 1, columns from 0."""

    def __init__(self, file: str, sheet: str, budget: limits.Budget) -> None:
        self.place = Place(file, sheet=sheet)
        self.hidden_lines: set[int] = set()
        self.hidden_columns: set[int] = set()
        # The first line, last line and first column of each merged range.
        self.merged: list[tuple[int, int, int]] = []
        self.text_boxes: list[str] = []
        # The lines and columns of each range that a conditional format may strike through.
        self.ruled: list[tuple[range, range]] = []
        self._budget = budget
        self._rows: dict[int, list[str]] = {}
        self._looks: dict[tuple[int, int], Look] = {}
        self._zero_formulas: list[tuple[int, int]] = []
        self._calculated = False

    def put(self, line: int, column: int, cell: SheetCell) -> None:
        if not cell.text:
            return
        row = self._rows.setdefault(line, [])
        if column >= len(row):
            limits.COLUMNS.check(column + 1, self.place, "delete what stands far to the right of the table")
            self._budget.spend(self._budget.cells, column + 1 - len(row), self.place)
            row.extend([""] * (column + 1 - len(row)))
        row[column] = cell.text
        if cell.look != PLAIN:
            self._looks[line, column] = cell.look
        if cell.formula and isinstance(cell.text, StoredNumber) and not cell.text.strip("-0.%"):
            self._zero_formulas.append((line, column))
        elif cell.formula:
            self._calculated = True

    def comment(self, line: int, column: int, text: str) -> None:
        """After the cell has been put. The comment of an empty cell floats like a text box."""
        if any(self._rows.get(line, ())[column : column + 1]):
            self._looks[line, column] = self._looks.get((line, column), PLAIN)._replace(comment=cleaned(text))
        else:
            self.text_boxes.append(text)

    def page_margin(self, coded: str) -> None:
        """The header or the footer of the printed page, which may hold a note."""
        self.text_boxes += [_PAGE_CODE.sub("", part) for part in re.split("&[LCR]", coded)]

    def rule_out(self, addresses: str) -> None:
        """Ranges that a conditional format may strike through, as in "B2:C9 E:E"."""
        for found in _RANGE.finditer(addresses.replace("$", "")):
            left, top, right, bottom = found.groups() if ":" in found[0] else found.groups()[:2] * 2
            lines = range(int(top or 1), int(bottom or sys.maxsize - 1) + 1)
            self.ruled.append((lines, range(column_index(left or "A"), column_index(right or "ZZZ") + 1)))

    def grid(self) -> Grid:
        """A range that is merged downwards holds for each of its rows."""
        for key in () if self._calculated else self._zero_formulas:
            self._looks[key] = self._looks.get(key, PLAIN)._replace(doubt=_UNCALCULATED)
        lines = sorted(self._rows)
        for first, last, column in self.merged:
            top = self._rows.get(first, [])
            cell = SheetCell(top[column] if column < len(top) else "", self._looks.get((first, column), PLAIN))
            below = lines[bisect_left(lines, first + 1) : bisect_left(lines, last + 1)]
            self._budget.spend(self._budget.cells, len(below), self.place)
            for line in below:
                self.put(line, column, cell)
        for down, across in self.ruled:
            for line in lines[bisect_left(lines, down.start) : bisect_left(lines, down.stop)]:
                columns = range(across.start, min(across.stop, len(self._rows[line])))
                self._budget.spend(self._budget.markup, len(columns) + 1, self.place)
                for column in columns:
                    self._looks[line, column] = self._looks.get((line, column), PLAIN)._replace(may_be_struck=True)
        return Grid(
            self.place.file,
            [self._rows[line] for line in lines],
            lines,
            sheet=self.place.sheet,
            hidden_lines=frozenset(self.hidden_lines),
            hidden_columns=frozenset(self.hidden_columns),
            looks=self._looks,
            text_boxes=list(filter(None, map(cleaned, self.text_boxes))),
        )
