"""One panel: its frame, scales, reference band and marks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from kcreport.model.chart import Band, Panel
from kcreport.render.charts.abscissa import Abscissa, coordinate
from kcreport.render.charts.drawing import XY, Box, Item, Line, Shape, merged, polygon, strokes
from kcreport.render.charts.lettering import aligned, height, stacked, widest
from kcreport.render.charts.look import ChartStyle, shade
from kcreport.render.charts.marks import drawn_mark, joining_line, place_marks
from kcreport.render.charts.off_scale import ROW, OffScaleStrip
from kcreport.render.charts.ranges import panel_range
from kcreport.render.charts.scales import AxisScale, linear_ticks, padded
from kcreport.render.charts.sections import SectionNames
from kcreport.render.charts.symbols import UNNAMED, Symbol

_DASHED = (3.5, 2.0)
# Between a legend and other words in its row.
_CLEAR = 10.0
# The height of the bar that marks a range of disagreement.
FAILING_BAR = 4.0


@dataclass(frozen=True, slots=True)
class Ordinate:
    """The vertical axis of a frame of some height."""

    ticks: Sequence[tuple[float, Line]]
    title: Sequence[Line]

    @classmethod
    def of(cls, panel: Panel, limits: tuple[float, float], length: float, look: ChartStyle) -> "Ordinate":
        ticks = linear_ticks(*limits, min(max(round(length / 15), 3), 9), look.numbers)
        return cls(
            [(value, look.lettering.line(text, look.font_size)) for value, text in ticks],
            look.lettering.fitted(panel.y_label, look.length("axes.labelsize"), length + 4, 3),
        )

    @property
    def width(self) -> float:
        return 1 + height(self.title) + 4 + widest([line for _, line in self.ticks]) + 4


def y_limits(panel: Panel, look: ChartStyle) -> tuple[float, float]:
    return padded(*panel_range(panel), look.length("axes.ymargin"))


def band_colours(look: ChartStyle) -> tuple[str, str]:
    """Of the band, and of the line through its middle."""
    return shade(look.house_colour, 0.88), shade(look.house_colour, 0.4)


class PanelLayout:
    """A panel whose width is settled. It tells what it needs above and below its frame, and draws at any height."""

    def __init__(
        self, panel: Panel, symbols: Sequence[Symbol], axis: Abscissa, labelled: bool, look: ChartStyle
    ) -> None:
        """A panel is not `labelled` where the one below it shows the same axis."""
        self.panel, self.axis = panel, axis
        self.limits = y_limits(panel, look)
        self._labelled, self._look = labelled, look
        self._marks = place_marks(panel, symbols, axis.scale, look)
        across = (axis.scale.start, axis.scale.end)
        every = [placed for series in self._marks for placed in series]
        self._over, self._under = (OffScaleStrip(every, self.limits, across, side, look) for side in (-1, 1))
        self._sections = SectionNames(panel, axis.scale, look)
        # Whether a row is kept above the frame even without a title or a value that is off scale.
        self.keeps_top_row = False
        self._title = look.lettering.fitted(panel.title, look.length("axes.titlesize"), across[1] - across[0], 2)

    @property
    def off_scale(self) -> bool:
        return bool(self._over.depth or self._under.depth)

    @property
    def above(self) -> float:
        return 3 + max(height(self._title) + self._sections.depth + self._over.depth, ROW if self.keeps_top_row else 0)

    def free_above(self, width: float) -> float | None:
        """The rightmost start at which something of this `width` fits into the row above the frame."""
        # Markers there would be taken for keys of the legend, and the names of sections need the whole row.
        if self._over.has_markers or self._sections.depth:
            return None
        left, right = self.axis.scale.start, self.axis.scale.end
        taken = self._over.spans or [(left, left + widest(self._title))]
        for start, end in [*sorted(taken, reverse=True), (left - _CLEAR, left - _CLEAR)]:
            if right - width >= end + _CLEAR:
                return right - width
            right = min(right, start - _CLEAR)
        return None

    @property
    def below(self) -> float:
        return self._under.depth + (self.axis.depth if self._labelled else 0) + 3

    def items(self, left: float, top: float, length: float) -> list[Item]:
        """`left` is where the title of the vertical axis stands, and `length` the height of the frame."""
        look, panel = self._look, self.panel
        frame = Box(self.axis.scale.start, top + self.above, self.axis.scale.end, top + self.above + length)
        scale = AxisScale(*self.limits, frame.bottom, frame.top)
        ordinate = Ordinate.of(panel, self.limits, length, look)
        heights = [scale(value) for value, _ in ordinate.ticks]
        pad = look.length("xtick.major.pad")
        items = [*self._grid(frame, heights), *self._band(frame, scale), *self._rules(frame, scale, heights)]
        items += self._failing(frame)
        items += stacked(self._title, frame.left, top + 0.5 + height(self._title) / 2)
        items += self._sections.items(frame.top - self._over.depth)
        items += stacked(ordinate.title, left + 1 + height(ordinate.title) / 2, frame.top + length / 2, 0.5, 90)
        items += [aligned(line, frame.left - pad, scale(value), 1) for value, line in ordinate.ticks]
        if self._labelled:
            items += self.axis.labels(frame.bottom + self._under.depth)
        items += self._series(scale, unnamed=True) + self._series(scale, unnamed=False)
        return [*items, *self._over.items(frame.top), *self._under.items(frame.bottom)]

    def _series(self, scale: AxisScale, unnamed: bool) -> list[Item]:
        pairs = zip(self.panel.series, self._marks, strict=True)
        chosen = [(series, marks) for series, marks in pairs if marks and (marks[0].symbol == UNNAMED) == unnamed]
        lines = [item for series, marks in chosen for item in joining_line(series, marks, scale, self._look)]
        marked = (placed for series, marks in chosen for placed in marks if not series.curve or len(marks) == 1)
        # Failures come last, so that nothing covers them.
        every = sorted(marked, key=lambda placed: placed.mark.failed)
        return lines + [drawn_mark(placed, scale, self._look) for placed in every]

    def _failing(self, frame: Box) -> list[Item]:
        across = self.axis.scale
        # A single point gets a width that can be seen.
        boxes = (
            Box(across(first) - 0.6, frame.bottom - FAILING_BAR, across(last) + 0.6, frame.bottom).outline()
            for first, last in self.panel.failing
        )
        return [Shape(merged(*boxes), fill=self._look.colour("axes.edgecolor"))] if self.panel.failing else []

    def _grouped(self) -> bool:
        """Whether several marks share a category, which then has lines at its sides instead of a tick."""
        places = {placed.x for marks in self._marks for placed in marks}
        return len(places) > len(self.panel.categories) > 0

    def _grid(self, frame: Box, heights: Sequence[float]) -> list[Item]:
        lines = [[(frame.left, y), (frame.right, y)] for y in heights]
        if self._grouped():
            sides = (self.axis.scale(index - 0.5) for index in range(1, len(self.panel.categories)))
            lines += [[(x, frame.top), (x, frame.bottom)] for x in sides]
        return [Shape(strokes(lines), self._look.colour("grid.color"), self._look.length("grid.linewidth"))]

    def _rules(self, frame: Box, scale: AxisScale, heights: Sequence[float]) -> list[Item]:
        look = self._look
        tick = look.length("xtick.major.size")
        solid: list[list[XY]] = [[(frame.left, y), (frame.left + tick, y)] for y in heights]
        solid += [[(frame.right, y), (frame.right - tick, y)] for y in heights]
        if not self._grouped():
            solid += [[(each.x, frame.bottom), (each.x, frame.bottom - tick)] for each in self.axis.ticks]
        dividers = (self.axis.scale(index - 0.5) for index in self.panel.dividers)
        solid += [[(x, frame.top), (x, frame.bottom)] for x in dividers]
        dashed: list[list[XY]] = []
        for level in self.panel.levels:
            (dashed if level else solid).append([(frame.left, scale(level)), (frame.right, scale(level))])
        ink, width = look.colour("axes.edgecolor"), look.length("axes.linewidth")
        return [
            Shape(merged(frame.outline(), strokes(solid)), ink, width),
            Shape(strokes(dashed), ink, width, dashes=_DASHED),
        ]

    def _band(self, frame: Box, scale: AxisScale) -> list[Item]:
        band = self.panel.band
        if band is None or not band.centre:
            return []
        stretches = self._stretches(band, frame)
        areas = [
            polygon([(x, scale(band.low[i])) for x, i in each] + [(x, scale(band.high[i])) for x, i in each[::-1]])
            for each in stretches
        ]
        centre = strokes([(x, scale(band.centre[i])) for x, i in each] for each in stretches)
        fill, line = band_colours(self._look)
        # A band that stands alone is the subject of the graph, and no background.
        width = self._look.length("axes.linewidth" if self.panel.series else "lines.linewidth")
        return [Shape(merged(*areas), fill=fill), Shape(centre, line, width)]

    def _stretches(self, band: Band, frame: Box) -> list[list[tuple[float, int]]]:
        """Each unbroken part of the band: places across the sheet, with the index of the band's value there."""
        across = self.axis.scale
        if not band.x:
            return [[(frame.left, 0), (frame.right, 0)]]
        if self.panel.categories:
            return [[(across(x - 0.5), index), (across(x + 0.5), index)] for index, x in enumerate(band.x)]
        places = sorted((across(x), index) for index, x in enumerate(band.x))
        # It is level under marks that stand side by side, so that each is seen against the value of its own point.
        moved = (abs(placed.x - across(coordinate(placed.mark.x))) for marks in self._marks for placed in marks)
        reach = max(moved, default=0) * 1.1 or (0 if len(places) > 1 else 20)
        runs = (list(run) for is_gap, run in groupby(places, lambda one: math.isnan(band.centre[one[1]])) if not is_gap)
        return [
            [(x + side, index) for x, index in run for side in _sides(reach if reach or len(run) > 1 else 1)]
            for run in runs
        ]


def _sides(reach: float) -> tuple[float, ...]:
    return (-reach, reach) if reach else (0,)
