"""The head and rows of a table as real cells."""

from collections.abc import Callable, Sequence
from html import escape
from itertools import islice

from kcreport.model.table import Cell, Group, Row, Table
from kcreport.render.html.inline import InlineWriter, attribute

# The classes and the style that place a cell, or the heading (None), in the column with this index.
Placing = Callable[[int, Cell | None], tuple[str, str]]


class CellWriter:
    """Of the stub and some groups; `indexes` are their places in a row."""

    def __init__(
        self, writer: InlineWriter, table: Table, groups: Sequence[Group], indexes: Sequence[int], placing: Placing
    ) -> None:
        self.writer, self.table, self.groups, self.indexes, self.placing = writer, table, groups, indexes, placing
        self.columns = table.columns

    def head(self) -> str:
        if not self.table.has_head:
            return ""
        stub = self.indexes[: len(self.table.stub)]
        if not any(group.heading for group in self.groups):
            return f'<tr class="top last">{self._headings(self.indexes)}</tr>'
        rest = iter(self.indexes[len(stub) :])
        owned = [(group, list(islice(rest, len(group.columns)))) for group in self.groups if group.columns]
        two_rows = any(column.heading for group in self.groups if group.heading for column in group.columns)
        span = ' rowspan="2"' if two_rows else ""
        upper = self._headings(stub, span) + "".join(
            self._group_heading(group) if group.heading else self._headings(own, span) for group, own in owned
        )
        if not two_rows:
            return f'<tr class="top last">{upper}</tr>'
        lower = "".join(self._headings(own, attribute("data-lab", group.lab)) for group, own in owned if group.heading)
        return f'<tr class="top">{upper}</tr><tr class="last">{lower}</tr>'

    def rows(self) -> str:
        rows = self.table.rows
        return "\n".join(self._row(row, first=n == 1, last=n == len(rows)) for n, row in enumerate(rows, 1))

    def _group_heading(self, group: Group) -> str:
        return (
            f'<th class="group" scope="colgroup" colspan="{len(group.columns)}"{attribute("data-lab", group.lab)}>'
            f"<span>{self.writer.text(group.heading)}</span></th>"
        )

    def _headings(self, indexes: Sequence[int], more: str = "") -> str:
        headings = []
        for index in indexes:
            classes, style = self.placing(index, None)
            placed = attribute("class", classes) + attribute("style", style) + more
            text = self.writer.text(self.columns[index].heading)
            headings.append(f'<th scope="col"{placed}>{text}</th>' if text else f"<td{placed}></td>")
        return "".join(headings)

    def _row(self, row: Row, *, first: bool, last: bool) -> str:
        stub = len(self.table.stub)
        cells = "".join([self._cell(index, row.cells[index], index < stub) for index in self.indexes])
        applies = {"top": first and not self.table.has_head, "spaced": row.spaced, "bottom": last}
        classes = " ".join(name for name in applies if applies[name])
        return f"<tr{attribute('class', classes)}{attribute('data-lab', row.lab)}>{cells}</tr>"

    def _cell(self, index: int, cell: Cell, in_stub: bool) -> str:
        classes, style = self.placing(index, cell)
        classes += " failed" * cell.failed + " changed" * cell.changed
        text = self.writer.text(cell.text)
        if cell.mark:
            signs = "".join(sign if sign == "*" else f"<sup>{escape(sign)}</sup>" for sign in cell.mark)
            text += f'<span class="mark">{signs}</span>'
        placed = f' class="{classes}" style="{style}"' if style else f' class="{classes}"'
        return f'<th scope="row"{placed}>{text}</th>' if in_stub and text else f"<td{placed}>{text}</td>"
