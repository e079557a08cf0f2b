"""The diagram of who measured which artefact: a row for each artefact, and a column for each laboratory."""

from matplotlib.path import Path

from kcreport.model.chart import DesignChart, Measured
from kcreport.render.charts.abscissa import category_axis
from kcreport.render.charts.drawing import WHITE, XY, Box, Drawing, Item, Shape, ShapeGroup, strokes
from kcreport.render.charts.lettering import aligned, widest
from kcreport.render.charts.look import TALLEST, ChartStyle

_ROW, _WIDEST_COLUMN, _RADIUS = 24.0, 48.0, 5.5
_LONGEST_NAME = 120.0
_BAND = "#f0f0f0"
# A smaller mark has no room for its number.
_LEGIBLE_RADIUS = 4.0


def draw_design(chart: DesignChart, look: ChartStyle) -> Drawing:
    title = look.lettering.line(chart.y_label, look.length("axes.labelsize"))
    pitch = min(_ROW, (TALLEST - 90) / len(chart.artefacts))
    names = look.lettering.shortened(chart.artefacts, min(look.font_size, pitch / 1.1), _LONGEST_NAME)
    margin = widest([*names, title]) + 7
    for _ in range(3):
        width = min(look.width - margin - 2, _WIDEST_COLUMN * len(chart.labs))
        left = (look.width - width + margin - 2) / 2
        axis = category_axis(chart.labs, (), left, left + width, look)
        margin = max(margin, axis.overhang + 1)
    top = title.size + 4
    heights = [top + (row + 0.5) * pitch for row in range(len(names))]
    radius = min(_RADIUS, 0.4 * pitch, 0.4 * width / len(chart.labs))
    items: list[Item] = [aligned(title, left - 6, top / 2, 1)]
    for name, y in zip(names, heights, strict=True):
        band = Box(left, y - 0.4 * pitch, left + width, y + 0.4 * pitch)
        items += [Shape(band.outline(), fill=_BAND), aligned(name, left - 6, y, 1)]
    for column, lab in enumerate(chart.labs):
        x = axis.scale(column)
        own = [((x, y), one) for y, row in zip(heights, chart.measured, strict=True) if (one := row[column])]
        tied = [at for at, one in own if one.contributes]
        line = [Shape(strokes([[tied[0], tied[-1]]]), look.palette[0], radius / 3)] if len(tied) > 1 else []
        items.append(ShapeGroup((*line, *(item for at, one in own for item in _mark(at, one, radius, look))), lab.lab))
    bottom = top + pitch * len(names)
    return Drawing(look.width, bottom + axis.depth + 1, (*items, *axis.labels(bottom)))


def _mark(at: XY, measured: Measured, radius: float, look: ChartStyle) -> list[Item]:
    colour = look.palette[0]
    fill, ink = (colour, WHITE) if measured.contributes else (WHITE, colour)
    items: list[Item] = [Shape(Path.circle(at, radius), colour, 0.9, fill)]
    if measured.runs > 1 and radius >= _LEGIBLE_RADIUS:
        items.append(aligned(look.lettering.line(str(measured.runs), 1.35 * radius, bold=True), *at, 0.5, colour=ink))
    return items
