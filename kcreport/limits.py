"""How much kcreport takes on. Each limit is far above real use, and is checked before the work that it bounds."""

from dataclasses import dataclass

from kcreport.diagnostics import Place, fault


@dataclass(frozen=True, slots=True)
class Limit:
    most: int
    of: str

    def check(self, count: int, place: Place | None, hint: str | None = None) -> None:
        if count > self.most:
            raise fault(place, f"more than the limit of {self.most:_} {self.of}".replace("_", " "), hint)


FILE_BYTES = Limit(50_000_000, "bytes in a file")
FOLDER_BYTES = Limit(250_000_000, "bytes in all the files that are read")
TEXT_BYTES = Limit(2_000_000, "bytes in a file of prose, a template or a style sheet")
SETTINGS_BYTES = Limit(250_000, "bytes in a file of settings")
RESULTS_BYTES = Limit(5_000_000, "bytes in a text file of results")
UNPACKED_BYTES = Limit(50_000_000, "bytes in an unpacked workbook")
WORKBOOK_ELEMENTS = Limit(400_000, "XML elements in the parts of a workbook that are read")
WORKBOOK_CELLS = Limit(1_000_000, "cells in the used range of a workbook")
RESULT_FILES = Limit(500, "files or sheets of results")
COLUMNS = Limit(2_000, "columns in a table")
TABLE_ROWS = Limit(501_000, "rows in a table")
TABLE_CELLS = Limit(8_000_000, "cells in a table")
RESULT_CELLS = Limit(300_000, "cells in the results")
RESULTS = Limit(20_000, "results")
LABORATORIES = Limit(200, "laboratories")
POINTS = Limit(1_000, "points")
PAIRS = Limit(500_000, "pairs of results")
TRIALS = Limit(10_000_000, "Monte Carlo trials at a point")
DRAWS = Limit(20_000_000_000, "Monte Carlo draws (trials times results)")
DIGITS = Limit(60, "digits in a number")
# Squares and inverse squares of such numbers still fit a float.
EXPONENT = Limit(100, "for a power of ten")
