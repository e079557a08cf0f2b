"""The head of a table of numbers, and runs of its rows, as images that paint themselves with real text."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

from kcreport.model.table import Cell, Row, Table
from kcreport.model.text import Text
from kcreport.render.fit import ROW_HEIGHT, ROW_SPACE, Part, Slot
from kcreport.render.metrics import Line, Metrics, Run, cell_runs, mark_runs, runs, whole_part
from kcreport.render.pdf.adapter import PT
from kcreport.render.pdf.pen import Pen, placed, write

# In em.
_BASELINE = 1.0
_LINE = 1.2
_PADDING = 0.28
_GROUP_RULE = 0.45
# A table with deeper cells is set as real cells.
_MOST_LINES = 3
_CHANGED = b"1 0.937 0.69 rg"


@dataclass(frozen=True)
class Setting:
    """What the strips of one part of a table share."""

    table: Table
    part: Part
    size: float
    metrics: Metrics
    pen: Pen

    def lines(self, cell: Cell, slot: Slot) -> list[Line]:
        """Only words are wrapped."""
        if not self.part.wraps or slot.anchor is not None:
            return [cell_runs(cell)]
        return self.metrics.wrapped(cell_runs(cell), (slot.right - slot.left) / self.size + 0.01) or [()]

    def cells_fit(self) -> bool:
        """Whether all words wrap into a few lines within their columns."""
        for index, slot in zip(self.part.columns, self.part.slots, strict=True) if self.part.wraps else ():
            room = (slot.right - slot.left) / self.size + 0.05
            for cell in {row.cells[index] for row in self.table.rows}:
                lines = self.lines(cell, slot)
                if len(lines) > _MOST_LINES or (
                    slot.anchor is None and max(map(self.metrics.line_width, lines)) > room
                ):
                    return False
        return True


class Strip(ABC):
    """Has what WeasyPrint asks of an image. Lengths are in pt."""

    def __init__(self, setting: Setting) -> None:
        self.table, self.part, self.size, self.pen = setting.table, setting.part, setting.size, setting.pen
        self.columns = setting.table.columns

    @property
    @abstractmethod
    def height(self) -> float: ...

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[float, float, float]:
        return self.part.width / PT, self.height / PT, self.part.width / self.height

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        stream.transform(a=width / self.part.width, d=height / self.height)
        stream.set_color(style["color"])
        self.paint(stream)

    @abstractmethod
    def paint(self, stream: Any) -> None: ...

    def _aligned(self, stream: Any, line: Line, left: float, right: float, align: str, y: float) -> list[bytes]:
        if not line:
            return []
        spare = right - left - self.pen.width(stream, _joined(line)) * self.size
        x = left + spare * {"left": 0, "right": 1}.get(align, 0.5)
        # The space keeps cells apart in copied text.
        ended = _joined((*line, line[-1]._replace(text=" ")))
        return self.pen.line(stream, ended, x, y, self.size)


class Head(Strip):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)

        def wrapped(text: Text, left: float, right: float) -> list[Line]:
            return setting.metrics.wrapped(tuple(runs(text)), (right - left) / self.size + 0.01)

        slots = iter(self.part.slots[len(self.table.stub) :])
        spans = [(group, list(islice(slots, len(group.columns)))) for group in self.part.groups]
        self._groups = [
            (own[0].left, own[-1].right, wrapped(group.heading, own[0].left, own[-1].right))
            for group, own in spans
            if group.heading
        ]
        self._headings = [
            wrapped(self.columns[index].heading, slot.left, slot.right)
            for index, slot in zip(self.part.columns, self.part.slots, strict=True)
        ]
        under_groups = (
            len(lines)
            for lines, slot in zip(self._headings, self.part.slots, strict=True)
            if any(left <= slot.left < right for left, right, _ in self._groups)
        )
        lower = max(under_groups, default=0) * _LINE
        # How far the groups' headings stand above the last line.
        self._lift = lower + _GROUP_RULE if lower else 0
        upper = max((len(lines) for _, _, lines in self._groups), default=0) * _LINE
        tallest = max(map(len, self._headings), default=0) * _LINE
        self._depth = max(upper + self._lift, tallest)

    @property
    def height(self) -> float:
        return (self._depth + 2 * _PADDING) * self.size

    def fits(self, metrics: Metrics) -> bool:
        own = [(slot.left, slot.right, lines) for slot, lines in zip(self.part.slots, self._headings, strict=True)]
        return all(
            metrics.line_width(line) <= (right - left) / self.size + 0.05
            for left, right, lines in own + self._groups
            for line in lines
        )

    def paint(self, stream: Any) -> None:
        last = self.height - (_PADDING + 0.32) * self.size
        text = []
        for left, right, lines in self._groups:
            y = last - self._lift * self.size
            text += self._lines(stream, lines, left, right, "centre", y)
            if self._lift:
                stream.stream.append(b"%.2f %.2f %.2f 0.35 re f" % (left, y + 0.48 * self.size, right - left))
        for index, slot, lines in zip(self.part.columns, self.part.slots, self._headings, strict=True):
            text += self._lines(stream, lines, slot.left, slot.right, self.columns[index].align, last)
        write(stream, text)

    def _lines(self, stream: Any, lines: list[Line], left: float, right: float, align: str, last: float) -> list[bytes]:
        first = last - (len(lines) - 1) * _LINE * self.size
        return [
            operator
            for n, line in enumerate(lines)
            for operator in self._aligned(stream, line, left, right, align, first + n * _LINE * self.size)
        ]


class Rows(Strip):
    def __init__(self, setting: Setting, rows: Sequence[Row], *, first: bool, last: bool) -> None:
        super().__init__(setting)
        self._lines = setting.lines
        self._rows = []
        words = [pair for pair in zip(self.part.columns, self.part.slots, strict=True) if pair[1].anchor is None]
        top = _PADDING * first
        for n, row in enumerate(rows):
            top += ROW_SPACE if row.spaced and (n or not first) else 0
            self._rows.append((top * self.size, row))
            depth = max((len(setting.lines(row.cells[index], slot)) for index, slot in words), default=1)
            top += ROW_HEIGHT + (depth - 1) * _LINE
        self._depth = top + _PADDING * last
        # What is added to the height of each row, to fill a page.
        self.row_change = 0.0

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def height(self) -> float:
        return self._depth * self.size + len(self) * self.row_change

    def paint(self, stream: Any) -> None:
        text: list[bytes] = []
        for n, (usual_top, row) in enumerate(self._rows):
            top = usual_top + (n + 0.5) * self.row_change
            y = top + _BASELINE * self.size
            for index, slot in zip(self.part.columns, self.part.slots, strict=True):
                cell = row.cells[index]
                if cell.changed:
                    self._mark_changed(stream, slot, top)
                whole = whole_part(cell.text) if isinstance(cell.text, str) else ""
                if whole and slot.anchor is not None:
                    text += self._number(stream, cell, whole, slot.anchor, y)
                else:
                    text += self._words(stream, cell, slot, self.columns[index].align, y)
        write(stream, text)

    def _words(self, stream: Any, cell: Cell, slot: Slot, align: str, y: float) -> list[bytes]:
        return [
            operator
            for n, line in enumerate(self._lines(cell, slot))
            for operator in self._aligned(stream, line, slot.left, slot.right, align, y + n * _LINE * self.size)
        ]

    def _number(self, stream: Any, cell: Cell, whole: str, anchor: float, y: float) -> list[bytes]:
        x = anchor - self.pen.number(stream, whole, cell.failed).width * self.size
        if not cell.mark:
            return [placed(self.pen.number(stream, f"{cell.text} ", cell.failed), x, y, self.size)]
        number, marks = self.pen.number(stream, f"{cell.text}", cell.failed), mark_runs(cell.mark, cell.failed)
        after = x + number.width * self.size
        return [placed(number, x, y, self.size), *self._aligned(stream, marks, after, after, "left", y)]

    def _mark_changed(self, stream: Any, slot: Slot, top: float) -> None:
        """Tinted, and underlined for printing in black and white."""
        left, width = slot.left - 0.2 * self.size, slot.right - slot.left + 0.4 * self.size
        tint = b"q %b %.2f %.2f %.2f %.2f re f Q" % (_CHANGED, left, top + 0.08 * self.size, width, 1.26 * self.size)
        stream.stream.append(b"%b %.2f %.2f %.2f 0.4 re f" % (tint, left, top + 1.28 * self.size, width))


def _joined(line: Line) -> list[Run]:
    """Neighbours in one face as one run."""
    alike = groupby(line, lambda run: run[1:])
    return [Run("".join(run.text for run in same), *face) for face, same in alike]
