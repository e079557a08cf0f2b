"""A part of a table, as fit.py has placed its columns, as a table of Typst's. All lengths are in pt."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from kcreport.model.table import Cell, Table
from kcreport.model.text import Text
from kcreport.render.fit import ROW_HEIGHT, ROW_SPACE, Fitted, Part
from kcreport.render.html.contents import first_sentence
from kcreport.render.metrics import mark_runs
from kcreport.render.paging.pieces import RowSize
from kcreport.render.typst.inline import TextWriter
from kcreport.render.typst.ruler import Ruler, Size
from kcreport.render.typst.source import NOTHING, Code, call, joined, literal

_ALIGNMENTS = {"left": Code("left"), "right": Code("right"), "centre": Code("center"), "number": Code("center")}
# So that text that just fits is not wrapped.
_SLACK = 1.0
# Room to the left of a number, so that it is never wrapped.
_NEVER_WRAPPED = -200.0
# In em: above the first row and below the last.
_PADDING = 0.24


class _HeadCell(NamedTuple):
    text: Text
    # The positions of the columns that it spans, and the number of rows.
    first: int
    last: int
    align: str
    depth: int = 1
    ruled: bool = False


class GridWriter:
    def __init__(self, table: Table, fitted: Fitted, part: Part, inline: TextWriter, continued: str) -> None:
        self.table, self.part, self._size, self._inline = table, part, fitted.size, inline
        self.fitted, self._continued = fitted, continued
        self._widths = part.widths
        self._columns = [table.columns[index] for index in part.columns]
        self._edges = list(pairwise(accumulate(part.widths, initial=0.0)))
        # For each column, the room to the right of each number, which puts its decimal sign in line.
        self._margins = [
            [self._margin(position, row.cells[index]) for row in table.rows]
            for position, index in enumerate(part.columns)
        ]
        counts = (Counter(margin for margin in column if margin is not None) for column in self._margins)
        self._usual_margins = [count.most_common(1)[0][0] if count else None for count in counts]

    def caption(self, *, further: bool) -> Code | None:
        table, text = self.table, self._inline.text
        if not further:
            number = table.number and f"{table.number}."
            return call("caption", text(number), text(table.caption)) if number or table.caption else None
        subject = first_sentence(table.caption)
        if subject and isinstance(subject[-1], str):
            subject = (*subject[:-1], subject[-1].removesuffix("."))
        words: Text = (f"({self._continued})", *((". ", *subject, ".") if subject else ()))
        return call("caption", text(table.number), text(words))

    def notes(self) -> Code:
        """They run on as one paragraph where room is short."""
        notes = [self._inline.text(note) for note in self.table.notes]
        run_in = self.fitted.turned or len(self.fitted.parts) > 1
        return call("table-notes", notes, run_in=run_in) if notes else NOTHING

    def bare_height(self, ruler: Ruler) -> Size:
        """Without the rows. Each cell of the head is measured alone, since the same ones recur in many tables."""

        def measured(cell: _HeadCell) -> Size:
            text = self._inline.text(cell.text, self._room(cell.first, cell.last))
            width = sum(self._widths[cell.first : cell.last + 1]) - sum(self._insets(cell.first, cell.last))
            return ruler.height(call("lone-head-cell", self._size, text, cell.ruled), width)

        rows = [[measured(cell) for cell in row if cell.depth == 1] for row in self._head]
        spanning = [measured(cell) for row in self._head for cell in row if cell.depth > 1]

        def height() -> float:
            stacked = sum(max((size() for size in row), default=0) for row in rows)
            return max([stacked, *(size() for size in spanning)]) + _PADDING * self._size + self._padding

        return height

    def row_sizes(self, ruler: Ruler) -> Callable[[], tuple[RowSize, ...]]:
        """A number takes one line. Each other cell is measured."""

        @cache
        def measured(position: int, cell: Cell) -> Size:
            content = call("cell-text", self._size, self._content(cell, position))
            return ruler.height(content, self._widths[position] - sum(self._insets(position, position)))

        rows = self.table.rows
        texts = [
            [
                measured(position, row.cells[index])
                for position, index in enumerate(self.part.columns)
                if self._margins[position][number] is None
            ]
            for number, row in enumerate(rows)
        ]

        def size(number: int) -> RowSize:
            tallest = max([self._size, *(height() for height in texts[number])])
            return RowSize(number, tallest + (ROW_HEIGHT - 1) * self._size, self._space_above(number))

        return lambda: tuple(map(size, range(len(rows))))

    def grid(self, numbers: Sequence[int], heights: Sequence[float] | None = None) -> Code:
        """The head, and the rows with these numbers. Typst is twice as quick if it is told their `heights`."""
        spaces = [self._space_above(number) for number in numbers]
        if spaces:
            spaces[0] = self._padding
        head = [list(map(self._head_cell, row)) for row in self._head]
        lines = (", ".join(self._cells(number)) for number in numbers)
        return call(
            "grid-of",
            self._size,
            [self._column(position) for position in range(len(self._columns))],
            head,
            spaces,
            None if heights is None else [height + space for height, space in zip(heights, spaces, strict=True)],
            Code("(\n" + "".join(f"{line},\n" for line in lines) + ")"),
        )

    @property
    def _padding(self) -> float:
        """Above the first row."""
        return _PADDING * self._size if self.table.rows else 0.0

    def _space_above(self, number: int) -> float:
        return ROW_SPACE * self._size if self.table.rows[number].spaced else 0.0

    def _column(self, position: int) -> dict[str, object]:
        """A column of numbers is set to the right, so that most of its cells are bare strings."""
        margin = self._usual_margins[position]
        left, right = self._insets(position, position) if margin is None else (_NEVER_WRAPPED, margin)
        align = _ALIGNMENTS[self._columns[position].align if margin is None else "right"]
        return {"width": self._widths[position], "align": align, "left": left, "right": right}

    def _insets(self, first: int, last: int) -> tuple[float, float]:
        left = self.part.slots[first].left - self._edges[first][0]
        right = self._edges[last][1] - self.part.slots[last].right
        share = {"left": 0, "right": 1}.get(self._columns[first].align, 0.5) if first == last else 0.5
        return left - share * _SLACK, right - (1 - share) * _SLACK

    def _margin(self, position: int, cell: Cell) -> float | None:
        anchor, metrics = self.part.slots[position].anchor, self._inline.metrics
        halves = metrics.halves(cell.text, cell.failed) if anchor is not None and isinstance(cell.text, str) else None
        if anchor is None or halves is None:
            return None
        after = halves[1] + (metrics.line_width(mark_runs(cell.mark, cell.failed)) if cell.mark else 0)
        return round(self._edges[position][1] - anchor - after * self._size, 2)

    def _room(self, first: int, last: int) -> float:
        return (self.part.slots[last].right - self.part.slots[first].left) / self._size

    def _cells(self, number: int) -> Iterator[Code]:
        cells = self.table.rows[number].cells
        for position, index in enumerate(self.part.columns):
            cell, margin, usual = cells[index], self._margins[position][number], self._usual_margins[position]
            content = self._content(cell, position)
            placing: dict[str, object] = {}
            if margin is None and usual is not None and (cell.text or cell.mark):
                placing = self._placing(position)
            elif margin is not None and margin != usual:
                placing = {"inset": {"right": margin}}
            if cell.changed:
                yield call("changed-cell", content, **placing)
            else:
                yield call("table.cell", content, **placing) if placing else content

    def _content(self, cell: Cell, position: int) -> Code:
        inline = self._inline
        if isinstance(cell.text, str) and self.part.slots[position].anchor is not None:
            content = Code(literal(inline.string(cell.text)))
        else:
            content = inline.text(cell.text, self._room(position, position))
        if cell.mark:
            signs = (inline.text(sign) if sign == "*" else call("super", inline.text(sign)) for sign in cell.mark)
            content = joined([content, *signs])
        return call("strong", content) if cell.failed else content

    def _placing(self, position: int) -> dict[str, object]:
        left, right = self._insets(position, position)
        return {"align": _ALIGNMENTS[self._columns[position].align], "inset": {"left": left, "right": right}}

    @cached_property
    def _head(self) -> list[list[_HeadCell]]:
        """Its one or two rows, if it has any."""
        if not self.table.has_head:
            return []
        positions = iter(range(len(self._columns)))
        stub = list(islice(positions, len(self.table.stub)))
        owned = [(group, list(islice(positions, len(group.columns)))) for group in self.part.groups if group.columns]
        two_rows = any(column.heading for group, _ in owned if group.heading for column in group.columns)
        depth = 2 if two_rows else 1
        upper, lower = [self._heading(position, depth) for position in stub], []
        for group, own in owned:
            if not group.heading:
                upper += [self._heading(position, depth) for position in own]
                continue
            upper.append(_HeadCell(group.heading, own[0], own[-1], "centre", ruled=two_rows))
            lower += [self._heading(position, 1) for position in own if two_rows]
        return [upper, lower] if two_rows else [upper]

    def _heading(self, position: int, depth: int) -> _HeadCell:
        column = self._columns[position]
        return _HeadCell(column.heading, position, position, column.align, depth)

    def _head_cell(self, cell: _HeadCell) -> Code:
        text = self._inline.text(cell.text, self._room(cell.first, cell.last))
        placing = (_ALIGNMENTS[cell.align], *self._insets(cell.first, cell.last))
        span = cell.last - cell.first + 1
        return call("head-cell", text, placing, colspan=span, rowspan=cell.depth, ruled=cell.ruled)
