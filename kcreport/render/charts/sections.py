"""The names above the parts of a panel that dividing lines set apart."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from kcreport.model.chart import Panel
from kcreport.render.charts.drawing import Item, Line, Shape, strokes
from kcreport.render.charts.lettering import aligned
from kcreport.render.charts.look import ChartStyle
from kcreport.render.charts.scales import AxisScale

_GAP = 5.0


class _Name(NamedTuple):
    line: Line
    left: float
    # The middle of its part.
    middle: float
    # Counted upwards from the frame.
    row: int


class SectionNames:
    """A name that finds no room above its own part stands higher, with a line down to that part."""

    def __init__(self, panel: Panel, scale: AxisScale, look: ChartStyle) -> None:
        self._look, self._pitch = look, look.length("legend.fontsize") + 3
        edges = [scale.start, *(scale(index - 0.5) for index in panel.dividers), scale.end]
        lines = [
            look.lettering.fitted(name, look.length("legend.fontsize"), (scale.end - scale.start) / 2, 1)
            for name in panel.sections
        ]
        parts = [(line[0], *span) for line, span in zip(lines, pairwise(edges), strict=False) if line]
        self._names = [
            _Name(line, (left + right - line.width) / 2, (left + right) / 2, 0)
            for line, left, right in parts
            if line.width + _GAP <= right - left
        ]
        self._raise([part for part in parts if part[0].width + _GAP > part[2] - part[1]], scale)

    def _raise(self, narrow: Sequence[tuple[Line, float, float]], scale: AxisScale) -> None:
        """A name reaches to the left of its line, or to the right where there is no room. So none crosses a line."""
        limit, rightwards = scale.start, []
        for line, left, right in narrow:
            middle = (left + right) / 2
            if middle - line.width < limit:
                rightwards.append((line, middle))
                limit = middle + _GAP
            else:
                self._put_on_top(line, middle + _GAP / 2 - line.width, middle)
        for line, middle in reversed(rightwards):
            self._put_on_top(line, min(middle - _GAP / 2, scale.end - line.width), middle)

    def _put_on_top(self, line: Line, left: float, middle: float) -> None:
        start, end = left - _GAP, left + line.width + _GAP
        below = [one.row for one in self._names if start < one.left + one.line.width and one.left < end]
        self._names.append(_Name(line, left, middle, max(below, default=0) + 1))

    @property
    def depth(self) -> float:
        return max((self._pitch * (name.row + 1) for name in self._names), default=0)

    def items(self, bottom: float) -> list[Item]:
        ink, width = self._look.colour("axes.edgecolor"), self._look.length("axes.linewidth")
        lines = [[(one.middle, bottom), (one.middle, bottom - self._pitch * one.row)] for one in self._names if one.row]
        names = [aligned(one.line, one.left, bottom - self._pitch * (one.row + 0.5)) for one in self._names]
        return [*([Shape(strokes(lines), ink, width)] if lines else []), *names]
