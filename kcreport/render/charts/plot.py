"""Panels and their legend on one sheet, never taller than a page."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from kcreport.model.chart import Panel, Plot
from kcreport.model.text import Text
from kcreport.render.charts.abscissa import Abscissa, category_axis, is_dated, number_axis, positions
from kcreport.render.charts.drawing import Drawing, Item
from kcreport.render.charts.legend import Legend
from kcreport.render.charts.look import TALLEST, ChartStyle
from kcreport.render.charts.panel import Ordinate, PanelLayout, y_limits
from kcreport.render.charts.symbols import Symbol, series_symbols
from kcreport.render.charts.wrapping import wrapped

# Heights of a frame: the least where there is room, what many series get on their own and among other panels,
# and the least that can be read.
_ALONE = 124.0
_CROWDED, _CROWDED_PANEL = 190.0, 132.0
_LEGIBLE = 52.0
# With more panels than fit at this height, the whole sheet is reduced.
_FLATTEST = 30.0
_RIGHT = 3.0
_USUAL_MARGIN = 50.0


def draw_plot(plot: Plot, look: ChartStyle) -> Drawing:
    """The panels stand one above the other; in two or three columns only if they would be too flat to read."""
    symbols = series_symbols(plot, look)
    rows = tuple(row for panel in plot.panels for row in wrapped(panel, look.width - _USUAL_MARGIN))
    sheet = _Sheet(replace(plot, panels=rows), symbols, 1, look)
    for columns in (2, 3) if rows == plot.panels else ():
        if sheet.room < _LEGIBLE and len(plot.panels) >= columns:
            sheet = max(sheet, _Sheet(plot, symbols, columns, look), key=lambda each: each.room)
    return sheet.drawing()


class _Sheet:
    def __init__(self, plot: Plot, symbols: Mapping[Text, Symbol], columns: int, look: ChartStyle) -> None:
        self._plot, self._symbols, self._columns, self._look = plot, symbols, columns, look
        self._pitch = (look.width + 6) / columns
        limits = [y_limits(panel, look) for panel in plot.panels]
        self.frame_height = _ALONE
        self._margin = self._ordinates = 0.0
        # The margin depends on the labels, they on the height, and that on the margin. It only grows, so this ends.
        while True:
            self._ordinates = max(
                (
                    Ordinate.of(panel, each, self.frame_height, look).width
                    for panel, each in zip(plot.panels, limits, strict=True)
                ),
                default=0,
            )
            if self._margin and min(max(self._ordinates, self._overhang), self._pitch / 2) <= self._margin:
                break
            self._margin = min(math.ceil(max(self._ordinates, self._overhang if self._margin else 1)), self._pitch / 2)
            self._arrange()

    def drawing(self) -> Drawing:
        items: list[Item] = []
        top = 0.0
        for row in self._rows:
            above = max(layout.above for layout in row)
            for column, layout in enumerate(row):
                left = column * self._pitch + self._margin - self._ordinates
                items += layout.items(left, top + above - layout.above, self.frame_height)
            top += _around(row) + self.frame_height
        if self._legend_left is None:
            items += self._legend.items(top)
        else:
            items += self._legend.items(self._rows[0][0].above - self._legend.depth, self._legend_left)
        height = max(top + self._legend_depth, 1)
        return Drawing(self._look.width, height, tuple(items), zoom=min(1, TALLEST / height))

    @property
    def _legend_depth(self) -> float:
        return self._legend.depth if self._legend_left is None else 0

    @property
    def _overhang(self) -> float:
        return max((layout.axis.overhang for row in self._rows for layout in row), default=0)

    def _arrange(self) -> None:
        panels, columns, look = self._plot.panels, self._columns, self._look
        layouts = []
        axes: dict[object, Abscissa] = {}
        for index, panel in enumerate(panels):
            shared = index + columns < len(panels) and _axis_of(panels[index + columns]) == _axis_of(panel)
            symbols = [self._symbols[series.name] for series in panel.series]
            key = (_axis_of(panel), index % columns)
            axes[key] = axes.get(key) or self._axis(panel, index % columns)
            layouts.append(PanelLayout(panel, symbols, axes[key], not shared, look))
        self._rows = [layouts[start : start + columns] for start in range(0, len(layouts), columns)]
        self._place_legend(layouts)
        taken = sum(map(_around, self._rows)) + self._legend_depth
        count = max(len(self._rows), 1)
        series = max((len(panel.series) for panel in panels), default=0)
        least = min(_CROWDED if count == 1 else _CROWDED_PANEL, _ALONE + 7 * max(series - 2, 0))
        self.room = (TALLEST - taken) / count
        self.frame_height = max(min(max((look.height - taken) / count, least), self.room), _FLATTEST)

    def _place_legend(self, layouts: Sequence[PanelLayout]) -> None:
        """A short legend stands above the frame. The arrow's entry is left out where it alone would cost a row."""
        full = Legend(self._plot, self._symbols, any(layout.off_scale for layout in layouts), self._look)
        short = Legend(self._plot, self._symbols, False, self._look)
        self._legend = short if short.depth < full.depth else full
        self._legend_left: float | None = None
        if self._columns > 1 or not layouts:
            return
        for legend in (full, short):
            if legend.row_width and (left := layouts[0].free_above(legend.row_width)) is not None:
                self._legend, self._legend_left = legend, left
                break
        # In a family the row is always there, so that all the frames have one height.
        layouts[0].keeps_top_row = self._legend_left is not None or bool(self._plot.family)

    def _axis(self, panel: Panel, column: int) -> Abscissa:
        left = column * self._pitch + self._margin
        right = (column + 1) * self._pitch - 6 - _RIGHT
        if panel.categories:
            return category_axis(panel.categories, panel.x_label, left, right, self._look)
        alike = (other for other in self._plot.panels if _axis_of(other) == _axis_of(panel))
        return number_axis(panel, sorted({x for other in alike for x in positions(other)}), left, right, self._look)


def _axis_of(panel: Panel) -> object:
    return panel.categories, panel.x_label, panel.x_scale, is_dated(panel)


def _around(row: Sequence[PanelLayout]) -> float:
    return max(layout.above for layout in row) + max(layout.below for layout in row)
