"""How much kcreport takes on. Each limit is far above real use, and is checked before the work that it bounds."""

from collections import Counter
from dataclasses import dataclass, field

from kcreport.diagnostics import Place, fault


@dataclass(frozen=True, slots=True)
class Limit:
    most: int
    of: str

    def __str__(self) -> str:
        return f"{self.most:_} {self.of}".replace("_", " ")

    def check(self, count: int, place: Place | None, hint: str | None = None) -> None:
        if count > self.most:
            raise fault(place, f"more than the limit of {self}", hint)


FILE_BYTES = Limit(50_000_000, "bytes in a file")
FOLDER_BYTES = Limit(250_000_000, "bytes in all the files that are read")
TEXT_BYTES = Limit(2_000_000, "bytes in a file of prose, a template or a style sheet")
SETTINGS_BYTES = Limit(250_000, "bytes in a file of settings")

UNPACKED_BYTES = Limit(50_000_000, "bytes in an unpacked workbook")
WORKBOOK_PARTS = Limit(10_000, "parts in a workbook")
COLUMNS = Limit(2_000, "columns in a table")
TABLE_ROWS = Limit(501_000, "rows in a table")
TABLE_CELLS = Limit(6_000_000, "cells in a table")
TABLE_MARKUP = Limit(3_000_000, "XML tags and attributes in a workbook")

WORD_BYTES = Limit(100_000_000, "bytes in an unpacked Word file")
WORD_PARTS = Limit(2_000, "parts in a Word file")
WORD_MARKUP = Limit(500_000, "XML tags in a Word file")
PDF_PAGES = Limit(200, "pages in a PDF")
PDF_OBJECTS = Limit(1_000_000, "objects in a PDF")
PDF_BYTES = Limit(500_000_000, "bytes in an unpacked PDF")
PDF_DRAWING = Limit(50_000_000, "bytes of drawing commands in a PDF")
PDF_PIXELS = Limit(150_000_000, "pixels in a picture of a PDF")

RESULT_FILES = Limit(500, "files or sheets of results")
RESULT_BYTES = Limit(5_000_000, "bytes of results in text or xls files")
RESULT_CELLS = Limit(200_000, "cells in the results")
RESULT_MARKUP = Limit(700_000, "XML tags and attributes in the workbooks of results")
RESULTS = Limit(20_000, "results")
LABORATORIES = Limit(200, "laboratories")
MEASURANDS = Limit(100, "measurands")
AXES = Limit(10, "axes")
POINTS = Limit(1_000, "points")
PAIRS = Limit(500_000, "pairs of results")
TRIALS = Limit(100_000_000, "Monte Carlo trials at a point")
DRAWS = Limit(20_000_000_000, "Monte Carlo draws (trials times results)")

STOPS = Limit(1_000, "rows in a sheet of participants or of the circulation")
BUDGET_FILES = Limit(1_000, "files of uncertainty budgets")
BUDGET_BYTES = Limit(10_000_000, "bytes of uncertainty budgets in text or xls files")
BUDGET_CELLS = Limit(500_000, "cells in the uncertainty budgets")
BUDGET_MARKUP = Limit(2_000_000, "XML tags and attributes in the workbooks of uncertainty budgets")
BUDGET_ROWS = Limit(20_000, "rows in a sheet of uncertainty budgets")
BUDGET_LINES = Limit(300, "components in one uncertainty budget")

NAME = Limit(200, "characters in a name")
DIGITS = Limit(60, "digits in a number")
# Squares and inverse squares of such numbers still fit a float.
EXPONENT = Limit(100, "for a power of ten")


@dataclass
class Budget:
    """The limits that the files and sheets of one table share."""

    bytes: Limit = FILE_BYTES
    cells: Limit = TABLE_CELLS
    markup: Limit = TABLE_MARKUP
    _spent: Counter[str] = field(default_factory=Counter)

    @classmethod
    def for_results(cls) -> "Budget":
        return cls(RESULT_BYTES, RESULT_CELLS, RESULT_MARKUP)

    @classmethod
    def for_budgets(cls) -> "Budget":
        return cls(BUDGET_BYTES, BUDGET_CELLS, BUDGET_MARKUP)

    @property
    def is_overdrawn(self) -> bool:
        return any(self._spent[limit.of] > limit.most for limit in (self.bytes, self.cells, self.markup))

    def spend(self, limit: Limit, count: int, place: Place) -> None:
        self._spent[limit.of] += count
        limit.check(self._spent[limit.of], place)
