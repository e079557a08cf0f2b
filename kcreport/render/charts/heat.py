"""The heat map of En. Its shades print as the size of En; a failure is dark and framed."""

import math
from collections.abc import Sequence

from matplotlib.colors import to_rgb

from kcreport.model.chart import Category, HeatMap, Tile
from kcreport.render.charts.abscissa import NAME_PITCH, category_axis, is_cut
from kcreport.render.charts.drawing import WHITE, XY, Box, Drawing, Item, Shape, ShapeGroup, merged, strokes
from kcreport.render.charts.lettering import aligned, widest
from kcreport.render.charts.look import TALLEST, ChartStyle, shade

# The greys of |En| up to 0.25, 0.5, 0.75 and 1, and of a failure.
_GREYS = (0.96, 0.89, 0.8, 0.69, 0.3)
_WARM, _COOL = "#c2571a", "#1d5f9e"
_ROW = 13.0
_WIDEST_TILE = 48.0
_LONGEST_NAME = 120.0
_SMALLEST_TEXT = 5.5
_TALLEST_FRAME = TALLEST - 90
_MOST_BLOCKS, _BETWEEN_BLOCKS = 4, 8.0
_KEY_DEPTH = 28.0
_KEY_STEP = 19.0


def draw_heat_map(chart: HeatMap, look: ChartStyle) -> Drawing:
    """Very many rows stand in blocks side by side, so that their names stay legible."""
    columns = [Category(name) for name in chart.columns]
    blocks = min(math.ceil(len(chart.rows) * NAME_PITCH / _TALLEST_FRAME), _MOST_BLOCKS) or 1
    count = math.ceil(len(chart.rows) / blocks) or 1
    room = (look.width + _BETWEEN_BLOCKS) / blocks - _BETWEEN_BLOCKS
    size = min(look.font_size - 0.5, _TALLEST_FRAME / count / 1.1)
    labels = look.lettering.shortened([row.name for row in chart.rows], size, min(_LONGEST_NAME, 0.45 * room))
    margin = widest(labels) + 5
    for _ in range(3):
        width = min(room - margin - 2, _WIDEST_TILE * max(len(columns), 1))
        left = (room - width + margin - 2) / 2
        axis = category_axis(columns, chart.x_label, left, left + width, look)
        margin = max(margin, axis.overhang + 1)
    pitch = min(_ROW, (TALLEST - axis.depth - _KEY_DEPTH - 2) / count)
    painter = _Painter(chart, width / max(len(columns), 1), pitch, look)
    rows = list(zip(chart.rows, labels, chart.tiles, strict=True))
    items: list[Item] = []
    for block in range(blocks):
        own, start = rows[block * count : (block + 1) * count], left + block * (room + _BETWEEN_BLOCKS)
        frame = Box(start, 1, start + width, 1 + pitch * max(len(own), 1))
        for index, (row, label, tiles) in enumerate(own):
            top = frame.top + index * pitch
            name = ShapeGroup(
                (aligned(label, start - 4, top + pitch / 2, 1),), values=row.name if is_cut([label]) else ""
            )
            items.append(ShapeGroup((name, *painter.row(tiles, start, top)), row.lab))
        items.append(Shape(frame.outline(), look.colour("axes.edgecolor"), look.length("axes.linewidth")))
        items += category_axis(columns, chart.x_label, frame.left, frame.right, look).labels(frame.bottom)
    bottom = 1 + pitch * count + axis.depth
    items += painter.key(chart, bottom + 7)
    return Drawing(look.width, bottom + _KEY_DEPTH + 1, tuple(items))


class _Painter:
    def __init__(self, chart: HeatMap, width: float, height: float, look: ChartStyle) -> None:
        self._width, self._height, self._look = width, height, look
        red, _, blue = to_rgb(look.house_colour)
        below, above = (_COOL, look.house_colour) if red > blue + 0.1 else (look.house_colour, _WARM)
        self._shades = {sign: [shade(hue, grey) for grey in _GREYS] for sign, hue in ((-1, below), (1, above))}
        texts = {(tile.text, tile.failed) for row in chart.tiles for tile in row if tile}
        self._longest = widest([look.lettering.line(text, 1, bold=failed) for text, failed in texts])
        self._text_size = min(7.5, height / 1.25, (width - 3.5) / (self._longest or 1))

    def row(self, tiles: Sequence[Tile | None], left: float, top: float) -> list[Item]:
        items: list[Item] = []
        dashes: list[list[XY]] = []
        for index, tile in enumerate(tiles):
            box = Box(left + index * self._width, top, left + (index + 1) * self._width, top + self._height)
            if tile:
                items.append(ShapeGroup(self._tile(tile, box), values=tile.values))
            else:
                # Not measured: struck through, so that it is not taken for a value near zero.
                dashes.append([(box.left + 1, box.bottom - 1), (box.right - 1, box.top + 1)])
        return [*items, Shape(strokes(dashes), "#999999", 0.35)]

    def key(self, chart: HeatMap, top: float) -> list[Item]:
        look = self._look
        title = look.lettering.line(chart.scale_label, look.length("axes.labelsize"))
        left = (look.width - 10 * _KEY_STEP + title.width + 6) / 2
        items: list[Item] = [aligned(title, left - 6, top + 4.5, 1)]
        for index, fill in enumerate(self._shades[-1][::-1] + self._shades[1]):
            box = Box(left + index * _KEY_STEP, top, left + (index + 1) * _KEY_STEP, top + 9)
            items += self._failure(box, fill, 1 if index else -1) if index in (0, 9) else [self._patch(box, fill)]
        values = (-1, -0.5, 0, 0.5, 1)
        for value, text in zip(values, look.numbers.ticks(values), strict=True):
            line = look.lettering.line(text, look.length("legend.fontsize"))
            items.append(aligned(line, left + (5 + 4 * value) * _KEY_STEP, top + 15.5, 0.5))
        return items

    def _tile(self, tile: Tile, box: Box) -> tuple[Item, ...]:
        sign = -1 if tile.value < 0 else 1
        shades = self._shades[sign]
        if tile.failed:
            items = self._failure(box, shades[-1], sign)
        else:
            items = [self._patch(box, shades[min(int(abs(tile.value) * 4), 3)])]
        if self._text_size >= _SMALLEST_TEXT:
            line = self._look.lettering.line(tile.text, self._text_size, bold=tile.failed)
            # Flush right, so that the decimal signs of a column stand in line.
            end = box.left + (box.width + self._longest * self._text_size) / 2
            items.append(aligned(line, end, box.top + box.height / 2, 1, colour=WHITE if tile.failed else ""))
        return tuple(items)

    def _patch(self, box: Box, fill: str) -> Shape:
        return Shape(_inset(box, 0.25).outline(), fill=fill)

    def _failure(self, box: Box, fill: str, sign: int) -> list[Item]:
        """Where the tiles are too small for their values, a plus or a minus gives the sign without colour."""
        items: list[Item] = [Shape(_inset(box, 0.6).outline(), "#000000", 0.9, fill)]
        if self._text_size < _SMALLEST_TEXT:
            x, y, arm = box.left + box.width / 2, box.top + box.height / 2, min(box.width, box.height) / 4
            minus, upright = strokes([[(x - arm, y), (x + arm, y)]]), strokes([[(x, y - arm), (x, y + arm)]])
            items.append(Shape(merged(minus, upright) if sign > 0 else minus, WHITE, 0.8))
        return items


def _inset(box: Box, by: float) -> Box:
    return Box(box.left + by, box.top + by, box.right - by, box.bottom - by)
