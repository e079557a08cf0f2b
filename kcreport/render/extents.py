"""The room that each column of a table needs, in em."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from kcreport.model.table import Cell, Column, Table
from kcreport.render.metrics import Metrics, cell_runs, mark_runs, runs

# A mark hangs this far into the space between columns.
_HANG = 0.4
# A longer word is broken; among numbers, shorter text is never wrapped.
_LONGEST_WORD = 16.0
# Wrapped text is given at least this.
_NARROWEST_TEXT, _WRAPPED_AMONG_NUMBERS = 8.0, 12.0
# A longer heading of numbers is better wrapped than its column widened.
_WIDEST_HEADING = 8.5


@dataclass(frozen=True, slots=True)
class Extent:
    # With all that can wrap wrapped.
    least: float
    most: float
    # Of the widest cell, unwrapped.
    cells: float
    # Of a column of numbers: the widths before and after the decimal sign.
    before: float = 0
    after: float = 0
    # A column of "(25)" belongs to the column before it.
    bracketed: bool = False

    def within(self, limit: float) -> float:
        return max(self.least, min(self.most, limit))


def extents(table: Table, metrics: Metrics) -> list[Extent]:
    columns = table.columns
    cells = list(zip(*(row.cells for row in table.rows), strict=True)) or [()] * len(columns)
    among_numbers = 2 * sum(column.align == "number" for column in columns) >= len(columns)
    return [
        _numbers(column, own, metrics, 0 if _is_bracketed(following) else _HANG)
        if column.align == "number"
        else _text(column, own, metrics, among_numbers)
        for column, own, following in zip(columns, cells, [*cells[1:], ()], strict=False)
    ]


def _is_bracketed(cells: Sequence[Cell]) -> bool:
    first = next((cell.text for cell in cells if cell.text), "")
    return isinstance(first, str) and first.startswith("(")


def _numbers(column: Column, cells: Sequence[Cell], metrics: Metrics, hang: float) -> Extent:
    before = after = words = 0.0
    for cell in cells:
        halves = metrics.halves(cell.text, cell.failed) if isinstance(cell.text, str) else None
        if halves is None:
            words = max(words, metrics.line_width(cell_runs(cell)))
            continue
        mark = max(0, metrics.line_width(mark_runs(cell.mark, cell.failed)) - hang) if cell.mark else 0
        before, after = max(before, halves[0]), max(after, halves[1] + mark)
    heading = tuple(runs(column.heading))
    body = max(before + after, words)
    least = max(body, min(metrics.widest(heading, 0), _LONGEST_WORD))
    most = max(least, min(metrics.widest(heading, _WIDEST_HEADING), _LONGEST_WORD))
    return Extent(least, most, body, before, after, _is_bracketed(cells))


def _text(column: Column, cells: Sequence[Cell], metrics: Metrics, among_numbers: bool) -> Extent:
    lines = {cell_runs(cell) for cell in cells}
    heading = tuple(runs(column.heading))
    body = max((metrics.widest(line, inf) for line in lines), default=0)
    word = max(metrics.widest(line, 0) for line in (heading, *lines))
    unwrapped = min(body, _NARROWEST_TEXT)
    if among_numbers:
        unwrapped = body if body <= _LONGEST_WORD else _WRAPPED_AMONG_NUMBERS
    least = max(unwrapped, min(word, _LONGEST_WORD))
    return Extent(least, max(least, body, metrics.widest(heading, _LONGEST_WORD)), body)
