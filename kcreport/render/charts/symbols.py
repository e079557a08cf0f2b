"""How series and kinds of mark are told apart. Colour only repeats what the shapes say."""

from dataclasses import dataclass
from functools import cache
from statistics import median
from typing import Literal

from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from kcreport.model.chart import Mark, Plot
from kcreport.model.text import Text
from kcreport.render.charts.drawing import WHITE, XY, Box, Shape, merged, placed, strokes
from kcreport.render.charts.look import ChartStyle

Filling = Literal["full", "left", "right", "top", "bottom"]

# matplotlib's markers, with the sizes that give them about the same weight.
_MARKERS = {"o": 1, "s": 0.88, "^": 1.1, "D": 0.82, "v": 1.1, "P": 1.15, "<": 1.1, "*": 1.35, ">": 1.1, "X": 1.15}
# An open marker is kept for a result that does not contribute.
_FILLINGS: tuple[Filling, ...] = ("full", "left", "right", "top", "bottom")
_DASHES = ((), (4.0, 1.6), (1.0, 1.4), (5.0, 1.4, 1.0, 1.4), (2.2, 2.2), (8.0, 2.0))
# A marker that is half filled is larger, so that the half can be seen.
_HALVED = 1.2
_RING = 1.0
_FRAME = 0.8


@dataclass(frozen=True, slots=True)
class Symbol:
    marker: str
    filling: Filling
    colour: str
    dashes: tuple[float, ...]


# For the series that the legend does not name.
UNNAMED = Symbol("o", "full", "#b8b8b8", ())
_MOST_NAMED, _NAMED_IN_A_CROWD = len(_MARKERS) * len(_FILLINGS), 12


def series_symbols(plot: Plot, look: ChartStyle) -> dict[Text, Symbol]:
    """Of more series than can be told apart, only those that lie farthest out get a symbol of their own."""
    names = list(dict.fromkeys(series.name for panel in plot.panels for series in panel.series))
    named = names
    if len(names) > _MOST_NAMED:
        distances = _distances(plot)
        farthest = sorted(names, key=lambda name: -distances.get(name, 0))[:_NAMED_IN_A_CROWD]
        named = [name for name in names if name in farthest]
    return dict.fromkeys(names, UNNAMED) | {name: nth_symbol(index, look) for index, name in enumerate(named)}


def _distances(plot: Plot) -> dict[Text, float]:
    """How far each series gets from the median of the marks at the same x."""
    distances: dict[Text, float] = {}
    for panel in plot.panels:
        columns: dict[object, list[tuple[Text, float]]] = {}
        for series in panel.series:
            for mark in series.marks:
                columns.setdefault(mark.x, []).append((series.name, mark.y))
        for column in columns.values():
            centre = median(y for _, y in column)
            for name, y in column:
                distances[name] = max(distances.get(name, 0), abs(y - centre))
    return distances


def nth_symbol(index: int, look: ChartStyle) -> Symbol:
    """Fifty series differ in their marker; more than that, in their line too."""
    round_, place = divmod(index, len(_MARKERS))
    return Symbol(
        list(_MARKERS)[place],
        _FILLINGS[round_ % len(_FILLINGS)],
        look.palette[index % len(look.palette)],
        _DASHES[index % len(_DASHES)],
    )


def marker(symbol: Symbol, mark: Mark, at: XY, size: float, look: ChartStyle, bar: Path | None = None) -> list[Shape]:
    """Open if it does not contribute, ringed if it fails, and in a square if it is disturbed."""
    width = look.length("lines.linewidth") * min(1, 0.3 + size / 6)
    halved = symbol.filling != "full" and not mark.hollow
    whole = placed(_outline(symbol.marker, "full"), *at, size * (_HALVED if halved else 1))
    path = whole if bar is None else merged(bar, whole)
    fill = WHITE if halved or mark.hollow else symbol.colour
    shapes = [Shape(path, symbol.colour, width * (0.7 if halved else 1), fill)]
    if halved:
        shapes.append(Shape(placed(_outline(symbol.marker, symbol.filling), *at, size * _HALVED), fill=symbol.colour))
    if mark.disturbed:
        half = size * (_RING if mark.failed else _FRAME) + 0.4
        square = Box(at[0] - half, at[1] - half, at[0] + half, at[1] + half)
        shapes.append(Shape(square.outline(), look.colour("axes.edgecolor"), 0.7 * width))
    if mark.failed:
        shapes.append(Shape(placed(_circle(), *at, 2 * _RING * size), look.failure_colour, 1.2 * width))
    return shapes


def arrowhead(x: float, y: float, direction: int) -> Path:
    """Its tip is at (x, y); a `direction` of −1 points up the sheet. Two strokes, so that no fill closes it."""
    return strokes([[(x + side, y - 4 * direction), (x, y)] for side in (-2, 2)])


@cache
def _outline(name: str, filling: Filling) -> Path:
    if (name, filling) == ("o", "full"):
        return _circle()
    style = MarkerStyle(name, filling)
    return style.get_path().transformed(style.get_transform() + Affine2D().scale(_MARKERS[name], -_MARKERS[name]))


@cache
def _circle() -> Path:
    """Of diameter 1, in four curves: matplotlib's own has eight."""
    arc = Path.arc(0, 360, n=4)
    return placed(arc, 0, 0, 0.5)
