"""What the three kinds of workbook share: a sheet's cells, and how a stored number is spelled."""

import datetime
import re
from bisect import bisect_left
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from kcreport import limits
from kcreport.diagnostics import Place
from kcreport.numbers import EXACT
from kcreport.read.grid import Grid, StoredNumber, Unusable

NO_VALUE = Unusable("a formula with no stored value")
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General', re.IGNORECASE)


class Sheet(NamedTuple):
    visible: bool
    grid: Callable[[], Grid]


class Format(NamedTuple):
    date: bool = False
    percent: bool = False
    decimals: int = 0
    # The least number of digits of a whole number: 3 shows 1 as 001.
    width: int = 1


class FilledCells:
    """Collects the filled cells only, so that one in a far corner costs nothing. Lines count from 1, columns from 0."""

    def __init__(self, file: str, sheet: str, budget: limits.Budget) -> None:
        self.place = Place(file, sheet=sheet)
        self.hidden_lines: set[int] = set()
        self.hidden_columns: set[int] = set()
        # The first line, last line and first column of each merged range.
        self.merged: list[tuple[int, int, int]] = []
        self._budget = budget
        self._rows: dict[int, list[str]] = {}

    def put(self, line: int, column: int, text: str) -> None:
        if not text:
            return
        row = self._rows.setdefault(line, [])
        if column >= len(row):
            limits.COLUMNS.check(column + 1, self.place, "delete what stands far to the right of the table")
            self._budget.spend(self._budget.cells, column + 1 - len(row), self.place)
            row.extend([""] * (column + 1 - len(row)))
        row[column] = text

    def grid(self) -> Grid:
        """A range that is merged downwards holds for each of its rows."""
        lines = sorted(self._rows)
        for first, last, column in self.merged:
            top = self._rows.get(first, [])
            below = lines[bisect_left(lines, first + 1) : bisect_left(lines, last + 1)]
            self._budget.spend(self._budget.cells, len(below), self.place)
            for line in below:
                self.put(line, column, top[column] if column < len(top) else "")
        rows, hidden = [self._rows[line] for line in lines], (self.hidden_lines, self.hidden_columns)
        return Grid(self.place.file, rows, lines, None, self.place.sheet, *map(frozenset, hidden))


def error_cell(code: str) -> Unusable:
    return Unusable(f"the error {code}")


@lru_cache(maxsize=256)
def format_of(code: str) -> Format:
    """From a number format of Excel's, such as `0.00%` or `dd/mm/yyyy`."""
    code = _LITERAL.sub("", code[:300]).partition(";")[0].lower()
    if re.search("[dmyhs]", code):
        return Format(date=True)
    decimals = re.search(r"\.(0+)", code) if "e" not in code else None
    return Format(False, "%" in code, len(decimals[1]) if decimals else 0, len(code) if set(code) == {"0"} else 1)


def number_cell(value: float, shown: Format, *, from_1904: bool = False) -> str:
    """Every digit that is stored, and the trailing zeros that are shown: they tell how the number was rounded."""
    number = Decimal(repr(value))
    if not number.is_finite():
        return error_cell("#NUM!")
    if shown.date:
        return _date_cell(value, from_1904)
    number = number.scaleb(2 * shown.percent, EXACT).normalize(EXACT)
    if abs(number.adjusted()) > 20:
        return StoredNumber(f"{number}{'%' * shown.percent}")
    whole, _, fraction = f"{number:f}".partition(".")
    fraction = fraction.ljust(min(shown.decimals, 20), "0")
    return StoredNumber(f"{whole.zfill(min(shown.width, 20))}{'.' * bool(fraction)}{fraction}{'%' * shown.percent}")


def _date_cell(days: float, from_1904: bool) -> str:
    if not 0 <= days < 2_900_000:
        return Unusable("a number that is formatted as a date")
    start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    moment = start + datetime.timedelta(seconds=round(days * 86400))
    return moment.time().isoformat() if days < 1 else moment.isoformat(" ").removesuffix(" 00:00:00")
