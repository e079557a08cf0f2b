"""The marks of a panel, their bars, and the lines that join them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from matplotlib.path import Path

from kcreport.model.chart import Mark, Panel, Series
from kcreport.render.charts.abscissa import coordinate, positions
from kcreport.render.charts.drawing import XY, Box, Item, Shape, ShapeGroup, merged, strokes
from kcreport.render.charts.look import ChartStyle, shade
from kcreport.render.charts.scales import AxisScale
from kcreport.render.charts.symbols import Symbol, arrowhead, marker

_ARROW = 10.0
# Of an inner bar: its width in markers, and its grey in print.
_INNER_WIDTH, _INNER_GREY = 0.8, 0.62


@dataclass(frozen=True, slots=True)
class Placed:
    """A mark with its place across the sheet, which is known before the panel's height is."""

    mark: Mark
    x: float
    symbol: Symbol
    size: float
    lab: str


def place_marks(panel: Panel, symbols: Sequence[Symbol], scale: AxisScale, look: ChartStyle) -> list[list[Placed]]:
    """Series stand side by side on categories, and wherever their bars would cover each other."""
    count = len(panel.series)
    xs = [scale(x) for x in (range(len(panel.categories)) if panel.categories else positions(panel))]
    gap = min((b - a for a, b in pairwise(xs)), default=scale.end - scale.start)
    size = look.length("lines.markersize")
    step = 0.0
    if _crowded(panel):
        step = min((0.78 if panel.categories else 0.7) * gap / count, (2.4 if panel.categories else 1.2) * size)
        size = min(size, max(1.25 * step, 3))
    elif panel.categories:
        size = min(size, max(0.5 * gap, 2))
    return [
        [
            Placed(mark, scale(coordinate(mark.x)) + (index - (count - 1) / 2) * step, symbol, size, _lab(mark, series))
            for mark in series.marks
        ]
        for index, (series, symbol) in enumerate(zip(panel.series, symbols, strict=True))
    ]


def joining_line(series: Series, marks: Sequence[Placed], scale: AxisScale, look: ChartStyle) -> list[Item]:
    points = [(placed.x, scale(placed.mark.y)) for placed in marks]
    if series.trend:
        points = [(placed.x, scale(y)) for placed, y in zip((marks[0], marks[-1]), series.trend, strict=True)]
    lines = _within(points, scale.end, scale.start) if series.joined else []
    if not lines:
        return []
    symbol = marks[0].symbol
    line = Shape(strokes(lines), symbol.colour, 0.75 * look.length("lines.linewidth"), dashes=symbol.dashes)
    return [ShapeGroup((line,), series.lab)]


def drawn_mark(placed: Placed, scale: AxisScale, look: ChartStyle) -> Item:
    """A bar that leaves the scale ends in an arrow, and a value beyond it is an arrow alone."""
    mark = placed.mark
    bar = _bar(placed, scale, look)
    if scale.low <= mark.y <= scale.high:
        shapes = marker(placed.symbol, mark, (placed.x, scale(mark.y)), placed.size, look, bar)
    else:
        edge, direction = (scale.end, -1) if mark.y > scale.high else (scale.start, 1)
        reaches_in = mark.low is not None and mark.high is not None and mark.low < scale.high and mark.high > scale.low
        if not reaches_in:
            stem = strokes([[(placed.x, edge - direction * _ARROW), (placed.x, edge)]])
            bar = merged(stem, arrowhead(placed.x, edge, direction))
        shapes = [Shape(bar, placed.symbol.colour, look.length("lines.linewidth"))]
    return ShapeGroup((*_inner(placed, scale), *shapes), placed.lab, mark.values)


def inner_bar(x: float, top: float, bottom: float, colour: str, size: float) -> Shape:
    """Paler than the marker that stands on it."""
    half = _INNER_WIDTH * size / 2
    return Shape(Box(x - half, top, x + half, bottom).outline(), fill=shade(colour, _INNER_GREY))


def _inner(placed: Placed, scale: AxisScale) -> list[Shape]:
    if placed.mark.inner is None:
        return []
    bottom, top = (min(max(scale(value), scale.end), scale.start) for value in placed.mark.inner)
    return [inner_bar(placed.x, top, bottom, placed.symbol.colour, placed.size)] if top < bottom else []


def _lab(mark: Mark, series: Series) -> str:
    return mark.lab or series.lab


def _crowded(panel: Panel) -> bool:
    """Whether two series meet at the same x."""
    met = Counter(
        x
        for series in panel.series
        for x in {mark.x for mark in series.marks if (panel.categories and not series.joined) or mark.low is not None}
    )
    return any(count > 1 for count in met.values())


def _bar(placed: Placed, scale: AxisScale, look: ChartStyle) -> Path:
    mark, x = placed.mark, placed.x
    cap = look.length("errorbar.capsize") * (placed.size / look.length("lines.markersize")) ** 2
    centre = scale(mark.y)
    paths = []
    for value, direction in ((mark.high, -1), (mark.low, 1)):
        # The bar starts at the marker's edge, so that an open marker stays open.
        if value is None or (scale(value) - centre) * direction <= 0.4 * placed.size:
            continue
        start, end = (
            min(max(y, scale.end), scale.start) for y in (centre + direction * 0.4 * placed.size, scale(value))
        )
        paths.append(strokes([[(x, start), (x, end)]]))
        if scale.low <= value <= scale.high:
            paths.append(strokes([[(x - cap, end), (x + cap, end)]]))
        else:
            paths.append(arrowhead(x, end, -1 if value > scale.high else 1))
    return merged(*paths)


def _within(points: Sequence[XY], top: float, bottom: float) -> list[list[XY]]:
    """The parts of a line between two heights. Cutting it here saves a clip path."""
    lines: list[list[XY]] = []
    for start, end in _segments(points, top, bottom):
        if lines and lines[-1][-1] == start:
            lines[-1].append(end)
        else:
            lines.append([start, end])
    return lines


def _segments(points: Sequence[XY], top: float, bottom: float) -> Iterator[tuple[XY, XY]]:
    def cut(point: XY, other: XY) -> XY:
        y = min(max(point[1], top), bottom)
        if y == point[1]:
            return point
        return point[0] + (other[0] - point[0]) * (y - point[1]) / (other[1] - point[1]), y

    for a, b in pairwise(points):
        if max(a[1], b[1]) >= top and min(a[1], b[1]) <= bottom:
            yield cut(a, b), cut(b, a)
