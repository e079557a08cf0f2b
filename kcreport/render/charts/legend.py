"""The legend of a graph. It holds only what occurs in the graph."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from kcreport.model.chart import Mark, Plot, Series
from kcreport.model.text import Text, plain
from kcreport.render.charts.drawing import Box, Item, Line, Shape, ShapeGroup, merged, strokes
from kcreport.render.charts.lettering import aligned, widest
from kcreport.render.charts.look import ChartStyle
from kcreport.render.charts.marks import inner_bar
from kcreport.render.charts.panel import FAILING_BAR, band_colours
from kcreport.render.charts.symbols import UNNAMED, Symbol, arrowhead, marker, nth_symbol

_GAP = 11.0
_LONGEST_NAME = 115.0


@dataclass(frozen=True, slots=True)
class _Entry:
    # Draws the key around a centre.
    key: Callable[[float, float], Sequence[Shape]]
    key_width: float
    line: Line
    lab: str = ""

    @property
    def width(self) -> float:
        return self.key_width + 3 + self.line.width


class Legend:
    """Many series stand in columns. A few of them, and the kinds of mark, run on in centred rows."""

    def __init__(self, plot: Plot, symbols: Mapping[Text, Symbol], off_scale: bool, look: ChartStyle) -> None:
        self._look = look
        self._room = look.width - 4
        every = [series for panel in plot.panels for series in panel.series if series.name and series.marks]
        named = {series.name: series for series in every if symbols[series.name] != UNNAMED}
        self._size = look.length("legend.fontsize") - (1 if len(named) > 20 else 0)
        series = self._series([named[name] for name in symbols if name in named], symbols)
        if plot.others and UNNAMED in symbols.values():
            series.append(_Entry(self._key(UNNAMED, Mark(0, 0)), 7, self._line(plot.others)))
        others = [*self._bands(plot), *self._bars(plot), *self._kinds(plot, off_scale)]
        if sum(entry.width + _GAP for entry in series) > self._room:
            self._rows = self._columns(series) + self._running(others)
        elif sum(entry.width + _GAP for entry in series + others) > self._room:
            self._rows = self._running(series) + self._running(others)
        else:
            self._rows = self._running(series + others)

    @property
    def depth(self) -> float:
        return len(self._rows) * (self._size + 3) + 2 if self._rows else 0

    @property
    def row_width(self) -> float | None:
        """None unless it has exactly one row."""
        return sum(entry.width + _GAP for _, entry in self._rows[0]) - _GAP if len(self._rows) == 1 else None

    def items(self, top: float, left: float | None = None) -> list[Item]:
        """Centred on the sheet, or starting at `left`."""
        shift = 0 if left is None else left - self._rows[0][0][0]
        items: list[Item] = []
        for index, row in enumerate(self._rows):
            y = top + 1 + (index + 0.5) * (self._size + 3)
            for start, entry in row:
                x = start + shift
                label = aligned(entry.line, x + entry.key_width + 3, y)
                items.append(ShapeGroup((*entry.key(x + entry.key_width / 2, y), label), entry.lab))
        return items

    def _series(self, named: Sequence[Series], symbols: Mapping[Text, Symbol]) -> list[_Entry]:
        lines = [self._line(series.name) for series in named]
        # A dozen names still take few rows in two columns.
        longest = _LONGEST_NAME if len(named) > 12 else max(_LONGEST_NAME, self._room / 2 - 2 * _GAP)
        if len(named) > 6 and widest(lines) > longest:
            lines = self._look.lettering.shortened([plain(each.name) for each in named], self._size, longest)
        return [
            _Entry(
                self._key(symbols[each.name], None if each.curve else Mark(0, 0), each.joined),
                20 if each.joined else 7,
                line,
                each.lab,
            )
            for each, line in zip(named, lines, strict=True)
        ]

    def _bands(self, plot: Plot) -> list[_Entry]:
        fill, line = band_colours(self._look)

        def key(x: float, y: float) -> list[Shape]:
            area = Box(x - 7, y - 3.5, x + 7, y + 3.5).outline()
            return [Shape(area, fill=fill), Shape(strokes([[(x - 7, y), (x + 7, y)]]), line, 0.5)]

        names = dict.fromkeys(panel.band.name for panel in plot.panels if panel.band and panel.band.name)
        return [_Entry(key, 14, self._line(name)) for name in names]

    def _bars(self, plot: Plot) -> list[_Entry]:
        if not any(mark.inner for panel in plot.panels for series in panel.series for mark in series.marks):
            return []
        look = self._look
        colour = look.palette[0]

        def outer(x: float, y: float) -> list[Shape]:
            caps = [[(x - 1.8, end), (x + 1.8, end)] for end in (y - 4, y + 4)]
            return [Shape(strokes([[(x, y - 4), (x, y + 4)], *caps]), colour, look.length("lines.linewidth"))]

        def inner(x: float, y: float) -> list[Shape]:
            return [inner_bar(x, y - 4, y + 4, colour, look.length("lines.markersize"))]

        keys = ((outer, plot.outer_bar), (inner, plot.inner_bar))
        return [_Entry(key, 5, self._line(words)) for key, words in keys if words]

    def _kinds(self, plot: Plot, off_scale: bool) -> list[_Entry]:
        marks = [mark for panel in plot.panels for series in panel.series for mark in series.marks]
        symbol = nth_symbol(0, self._look)
        if len({series.name for panel in plot.panels for series in panel.series}) > 1:
            symbol = replace(symbol, colour=self._look.colour("axes.edgecolor"))
        kinds = (
            (plot.hollow, any(mark.hollow for mark in marks), Mark(0, 0, hollow=True)),
            (plot.failed, any(mark.failed for mark in marks), Mark(0, 0, failed=True)),
            (plot.disturbed, any(mark.disturbed for mark in marks), Mark(0, 0, disturbed=True)),
        )
        entries = [_Entry(self._key(symbol, mark), 9, self._line(word)) for word, met, mark in kinds if word and met]

        def bar(x: float, y: float) -> list[Shape]:
            area = Box(x - 7, y - FAILING_BAR / 2, x + 7, y + FAILING_BAR / 2).outline()
            return [Shape(area, fill=self._look.colour("axes.edgecolor"))]

        if plot.failed and any(panel.failing for panel in plot.panels):
            entries.append(_Entry(bar, 14, self._line(plot.failed)))

        def arrow(x: float, y: float) -> list[Shape]:
            path = merged(strokes([[(x, y + 4), (x, y - 4)]]), arrowhead(x, y - 4, -1))
            return [Shape(path, symbol.colour, self._look.length("lines.linewidth"))]

        return [*entries, _Entry(arrow, 6, self._line(plot.off_scale))] if off_scale and plot.off_scale else entries

    def _key(self, symbol: Symbol, mark: Mark | None, joined: bool = False) -> Callable[[float, float], list[Shape]]:
        look = self._look

        def key(x: float, y: float) -> list[Shape]:
            width = 0.75 * look.length("lines.linewidth")
            line = Shape(strokes([[(x - 10, y), (x + 10, y)]]), symbol.colour, width, dashes=symbol.dashes)
            markers = marker(symbol, mark, (x, y), look.length("lines.markersize"), look) if mark else []
            return [line, *markers] if joined else markers

        return key

    def _line(self, text: str | Text) -> Line:
        lines = self._look.lettering.fitted(text, self._size, self._room - 25, 1)
        return lines[0] if lines else Line((), 0, self._size)

    def _columns(self, entries: Sequence[_Entry]) -> list[list[tuple[float, _Entry]]]:
        """Read downwards, in the fewest rows that fit."""
        for count in range(1, len(entries) + 1):
            columns = [entries[index * count : (index + 1) * count] for index in range(math.ceil(len(entries) / count))]
            widths = [max(entry.width for entry in column) + _GAP for column in columns]
            if sum(widths) - _GAP <= self._room:
                break
        left = (self._look.width - sum(widths) + _GAP) / 2
        return [
            [(left + sum(widths[:index]), column[row]) for index, column in enumerate(columns) if row < len(column)]
            for row in range(count)
        ]

    def _running(self, entries: Sequence[_Entry]) -> list[list[tuple[float, _Entry]]]:
        rows: list[list[_Entry]] = []
        for entry in entries:
            if not rows or sum(each.width + _GAP for each in rows[-1]) + entry.width > self._room:
                rows.append([])
            rows[-1].append(entry)
        return [self._columns(row)[0] for row in rows]
