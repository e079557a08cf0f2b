"""Titles are passed over, but not in silence where they give the numbers another meaning than the header does."""

import re
from collections.abc import Iterator, Sequence

from kcreport.diagnostics import Diagnostic
from kcreport.model.points import Axis
from kcreport.read.grid import filled, quoted
from kcreport.read.headings import UNCERTAINTIES
from kcreport.read.table import InputColumn, InputTable
from kcreport.read.units import conversion, fraction, same_unit

_UNIT = re.compile(r"(?:^|\b(?:in|en|units?:?) |/ |[(\[])([^\s,;()\[\]]+?)\.?(?=$|[,;)\]]| [(\[])", re.IGNORECASE)
_EXPANDED = re.compile(r"\bk ?= ?[2-9]|\bexpanded\b", re.IGNORECASE)


def contradicting_titles(table: InputTable, axes: Sequence[Axis], unit: str) -> Iterator[Diagnostic]:
    grid = table.grid
    columns = [column for series in table.series for column in series.columns.values()]
    roles = {column.heading.role for column in columns}
    bare = [one for one in columns if one.heading.role in ("value", *UNCERTAINTIES) and not one.heading.unit]
    above = [column for column in bare if _has_other_unit_above(column, table, unit)]
    for column in above:
        field = column.at(table.header_row - 1)
        message = f"the unit {quoted(field.text)} stands above the header, where it is not read"
        yield Diagnostic(field.place, message, "move the row of units under the header")
    for row in range(0 if above else table.header_row):
        for position in filled(grid.rows[row]):
            text, place = grid.text(row, position)[:500], grid.place(row, position)
            others = [one for one in _UNIT.findall(text) if not any(same_unit(one, axis.unit) for axis in axes)]
            if bare and (scaled := [one for one in others if conversion(one, unit)]):
                message = f'this title says {quoted(scaled[0])}, but {quoted(bare[0].heading.text)} is read in "{unit}"'
                yield Diagnostic(place, message, "give each column its unit in the header, as in u / Pa", "warning")
            if roles & {*UNCERTAINTIES} == {"u"} and _EXPANDED.search(text) and not _all_state_k(columns):
                message = "this title speaks of expanded uncertainties, but the column u is read as standard"
                yield Diagnostic(place, message, "head it U (k=2) if it is expanded, or u (k=1) if not", "warning")


def _has_other_unit_above(column: InputColumn, table: InputTable, unit: str) -> bool:
    text = column.at(table.header_row - 1).text[:50] if table.header_row and table.layout == "long" else ""
    return bool(conversion(text, unit)) or (fraction(text) is not None and conversion(text, unit) is None)


def _all_state_k(columns: Sequence[InputColumn]) -> bool:
    return all(column.heading.k for column in columns if column.heading.role == "u")
