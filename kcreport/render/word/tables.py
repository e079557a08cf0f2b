"""A block of a table as a real Word table."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate

from kcreport.model.table import Cell, Row, Table
from kcreport.model.text import Text, plain
from kcreport.render.fit import Part
from kcreport.render.metrics import Metrics, mark_runs
from kcreport.render.word.inline import WordInlineWriter
from kcreport.render.word.markup import KEEP_NEXT, borders, element, paragraph_properties, rule, twips
from kcreport.render.word.styles import table_text

_SIDES = {"number": "center", "left": "left", "centre": "center", "right": "right"}
_CHANGED = element("shd", "clear", color="auto", fill="FFEFB0")
# Word's letters may be a little wider than those that were measured.
_SLACK = 2.0
_ROUNDING = 0.8
# So many rows stay with the heading, and with the last row.
_KEPT_ROWS = 2


def table_start(widths: Sequence[int], *properties: str, style: str = "ReportTable") -> str:
    """`properties` are those that follow `w:tblLook`."""
    margins = element("left", w=0, type="dxa") + element("right", w=0, type="dxa")
    return (
        f"<w:tbl><w:tblPr>{element('tblStyle', style)}{element('tblW', w=sum(widths), type='dxa')}"
        f"{element('jc', 'center')}{element('tblLayout', type='fixed')}<w:tblCellMar>{margins}</w:tblCellMar>"
        f"{element('tblLook', '0620')}{''.join(properties)}</w:tblPr>"
        f"<w:tblGrid>{''.join(element('gridCol', w=width) for width in widths)}</w:tblGrid>"
    )


def cell_start(width: int, *properties: str) -> str:
    return f"<w:tc><w:tcPr>{element('tcW', w=width, type='dxa')}{''.join(properties)}</w:tcPr>"


class PartWriter:
    """Numbers are set flush right, each with the indent that brings its decimal sign to the column's.

    Word's decimal tab would follow the decimal sign of the reader's computer, not that of the report.
    """

    def __init__(self, table: Table, part: Part, size: float, inline: WordInlineWriter, metrics: Metrics) -> None:
        self._table, self._part, self._inline, self._metrics = table, part, inline, metrics
        self._size = max(int(2 * size), 2) / 2
        self._aligns = [table.columns[column].align for column in part.columns]
        self._edges = [0.0, *(self._edge(at, usual) for at, usual in enumerate(accumulate(part.widths)))]
        self._widths = [twips(self._edges[at + 1]) - twips(self._edges[at]) for at in range(len(part.columns))]
        self._start = cache(self._cell_start)

    def xml(self, held: bool) -> str:
        """If `held`, the last row stays with the paragraph after it."""
        rows, table = self._table.rows, self._table
        title = element("tblCaption", f"{table.number} {plain(table.caption)}".strip()[:255]) if table.caption else ""
        body = (
            self._row(row, index, held if index == len(rows) - 1 else self._keeps(index))
            for index, row in enumerate(rows)
        )
        return table_start(self._widths, title) + self._head() + "".join(body) + "</w:tbl>"

    def _edge(self, at: int, usual: float) -> float:
        """Word hides what leaves a cell, so a column is widened for the marks that hang out of it."""
        slots, column = self._part.slots, self._part.columns[at]
        anchor = slots[at].anchor
        if anchor is None or at + 1 == len(slots):
            return usual
        marked = (row.cells[column] for row in self._table.rows if row.cells[column].mark)
        needed = anchor + max((self._after_sign(cell, at) or 0 for cell in marked), default=0)
        return max(usual, min(needed, slots[at + 1].left - _ROUNDING))

    def _keeps(self, index: int) -> bool:
        return self._part.short or not _KEPT_ROWS - 1 <= index < len(self._table.rows) - _KEPT_ROWS

    def _head(self) -> str:
        if not self._table.has_head:
            return ""
        below = f"<w:tcBorders>{rule('bottom', 4)}</w:tcBorders>{element('vAlign', 'bottom')}"
        columns = self._table.columns
        headings = [
            self._heading(columns[column].heading, self._widths[at], below, *self._placed(at))
            for at, column in enumerate(self._part.columns)
        ]
        rows = [self._group_headings()] if any(group.heading for group in self._part.groups) else []
        start = "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
        return "".join(f"{start}{''.join(cells)}</w:tr>" for cells in [*rows, headings])

    def _group_headings(self) -> list[str]:
        """Each has a rule of its own, which stops short of its neighbours'."""
        first, slots = len(self._table.stub), self._part.slots
        cells = [self._heading((), width, "") for width in self._widths[:first]]
        for group in self._part.groups:
            end = first + len(group.columns)
            left, right = slots[first].left - self._edges[first], self._edges[end] - slots[end - 1].right
            place = [element("jc", "center"), _indent(min(left - _SLACK, 6), min(right - _SLACK, 6))]
            place += [borders(rule("bottom", 2, space=1))] if group.heading else []
            span = element("gridSpan", len(group.columns)) + element("vAlign", "bottom")
            cells.append(self._heading(group.heading, sum(self._widths[first:end]), span, *place))
            first = end
        return cells

    def _heading(self, text: Text, width: int, cell: str, *place: str) -> str:
        space = element("spacing", before=40, after=40)
        properties = paragraph_properties(element("pStyle", table_text(self._size)), KEEP_NEXT, space, *place)
        return f"{cell_start(width, cell)}<w:p>{properties}{self._inline.text(text)}</w:p></w:tc>"

    def _row(self, row: Row, index: int, kept: bool) -> str:
        space = 110 if row.spaced and index else 50 if not index else 0
        cells = (self._cell(row.cells[column], at, space, kept) for at, column in enumerate(self._part.columns))
        return f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>"

    def _cell(self, cell: Cell, at: int, space: int, kept: bool) -> str:
        bold = ("bold",) if cell.failed else ()
        content = self._inline.text(cell.text, (*bold, "changed") if cell.changed else bold)
        content += "".join(self._inline.text(sign, bold if sign == "*" else (*bold, "sup")) for sign in cell.mark)
        return f"{self._start(at, self._after_sign(cell, at), space, kept, cell.changed)}{content}</w:p></w:tc>"

    def _after_sign(self, cell: Cell, at: int) -> float | None:
        """The width of a number from its decimal sign on, in points; None for words."""
        if self._aligns[at] != "number" or not isinstance(cell.text, str):
            return None
        halves = self._metrics.halves(cell.text, cell.failed)
        if halves is None:
            return None
        # Word raises a mark at about two thirds of the size.
        marks = (
            self._metrics.width(sign.text, sign.bold) * (0.65 if sign.rise else 1)
            for sign in mark_runs(cell.mark, cell.failed)
        )
        return self._size * (halves[1] + sum(marks))

    def _cell_start(self, at: int, after_sign: float | None, space: int, kept: bool, changed: bool) -> str:
        anchor = self._part.slots[at].anchor
        if after_sign is None or anchor is None:
            place = self._placed(at)
        else:
            place = (element("jc", "right"), _indent(0, self._edges[at + 1] - anchor - after_sign))
        properties = paragraph_properties(
            element("pStyle", table_text(self._size)),
            KEEP_NEXT if kept else "",
            element("spacing", before=space) if space else "",
            *place,
        )
        return f"{cell_start(self._widths[at], _CHANGED if changed else '')}<w:p>{properties}"

    def _placed(self, at: int) -> tuple[str, str]:
        """Words keep to the column's own room, and have slack on the side that they do not touch."""
        slot, side = self._part.slots[at], _SIDES[self._aligns[at]]
        left, right = slot.left - self._edges[at], self._edges[at + 1] - slot.right
        slack = min(left, right) if side == "center" else _SLACK
        if side != "left":
            left -= slack
        if side != "right":
            right -= slack
        return element("jc", side), _indent(left, right)


def _indent(left: float, right: float) -> str:
    return element("ind", left=max(twips(left), 0), right=max(twips(right), 0))
