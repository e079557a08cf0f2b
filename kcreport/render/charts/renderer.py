"""From a figure to the bytes of its picture."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree

from matplotlib.path import Path

from kcreport.cache import Cache
from kcreport.model.chart import DesignChart, HeatMap
from kcreport.model.document import Document, Figure, Image
from kcreport.render.charts.design import draw_design
from kcreport.render.charts.drawing import Box, Drawing, Photograph, merged, placed
from kcreport.render.charts.heat import draw_heat_map
from kcreport.render.charts.lettering import Lettering, height, stacked
from kcreport.render.charts.look import ChartStyle
from kcreport.render.charts.plot import draw_plot
from kcreport.render.charts.svg import as_svg
from kcreport.render.fonts import Typeface

_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "C": Path.CURVE4, "Z": Path.CLOSEPOLY}


class ChartRenderer:
    def __init__(self, typefaces: Sequence[Typeface], document: Document, cache: Cache) -> None:
        lettering = Lettering(typefaces, partial(_typeset, cache))
        self._look = ChartStyle(lettering, document.numbers, document.style.colour, document.style.paper)

    def picture(self, figure: Figure, form: str, banner: str) -> tuple[bytes, str]:
        """The picture, and the letters in it that no typeface has."""
        look = self._look
        look.lettering.missing.clear()
        drawing = self._drawing(figure)
        if banner:
            lines = look.lettering.fitted(banner, look.font_size, drawing.width - 4, 3)
            labels = stacked(lines, drawing.width / 2, -4 - height(lines) / 2, 0.5)
            drawing = replace(drawing, items=(*drawing.items, *labels), headroom=height(lines) + 6)
        if form == "png":
            from kcreport.render.charts.raster import as_png

            picture = as_png(drawing, look)
        else:
            picture = as_svg(drawing, look, figure.alternative, outlines=form == "svg").encode()
        return picture, "".join(sorted(look.lettering.missing))

    def _drawing(self, figure: Figure) -> Drawing:
        content = figure.content
        if isinstance(content, HeatMap):
            return draw_heat_map(content, self._look)
        if isinstance(content, DesignChart):
            return draw_design(content, self._look)
        if not isinstance(content, Image):
            return draw_plot(content, self._look)
        from kcreport.render.bitmaps import bitmap

        pixels = bitmap(content, self._look.lettering.typefaces, figure.place)
        width, tall = pixels.fitted(content.width, self._look.width, 3 * self._look.width)
        # A small picture still leaves room for the banner.
        sheet = max(width, self._look.width / 2)
        box = Box((sheet - width) / 2, 0, (sheet + width) / 2, tall)
        return Drawing(sheet, tall, (Photograph(content, pixels.data, box),))


def _typeset(cache: Cache, tex: str) -> tuple[Path, float]:
    """The outline of a formula as the text has it, and its width, in ems."""
    from kcreport.render.maths import formula

    typeset = formula(tex, cache)
    left, _, width, _ = map(float, typeset.view_box.split())
    scale = typeset.width / width
    outline = merged(*map(_outline, ElementTree.fromstring(f"<g>{typeset.shapes}</g>").iter()))
    return placed(outline, -left * scale, 0, scale), typeset.width


def _outline(element: ElementTree.Element) -> Path:
    """ziamath draws with rectangles, and with paths in absolute coordinates."""
    if element.tag == "rect":
        x, y, width, tall = (float(element.attrib[name]) for name in ("x", "y", "width", "height"))
        return Box(x, y, x + width, y + tall).outline()
    vertices, codes = [], []
    for command, arguments in re.findall("([MLQCZ])([^MLQCZ]*)", element.get("d", "")):
        numbers = [float(number) for number in arguments.replace(",", " ").split()] or [0, 0]
        vertices += list(zip(numbers[::2], numbers[1::2], strict=True))
        codes += [_CODES[command]] * (len(numbers) // 2)
    return Path(vertices, codes) if vertices else merged()
