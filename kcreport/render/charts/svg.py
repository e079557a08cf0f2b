"""Writes a drawing as SVG with few elements and no ids, styles, clip paths or references.

Text is placed by its measured width and never by `text-anchor`, which costs WeasyPrint a form object each time.
"""

import base64
import re
from collections.abc import Iterable
from html import escape

from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from kcreport.render.charts.drawing import Drawing, GlyphRun, Item, Label, Photograph, Shape, ShapeGroup, placed
from kcreport.render.charts.look import ChartStyle

_COMMANDS = {int(Path.MOVETO): ("M", 1), int(Path.LINETO): ("L", 1), int(Path.CURVE3): ("Q", 2)}
_COMMANDS[int(Path.CURVE4)] = ("C", 3)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# WeasyPrint sets each letter by itself, so a browser must not kern or join them either.
_AS_MEASURED = "font-kerning:none;font-variant-ligatures:none;font-variant-numeric:normal;letter-spacing:0"


def as_svg(drawing: Drawing, look: ChartStyle, alternative: str, *, outlines: bool = False) -> str:
    """With `outlines` the glyphs are paths and the sheet is white, for a file that stands alone."""
    top, width, height = map(_number, (-drawing.headroom, drawing.width, drawing.height + drawing.headroom))
    shown = [_number(drawing.zoom * length) for length in (drawing.width, drawing.height + drawing.headroom)]
    root = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{shown[0]}pt" height="{shown[1]}pt" '
        f'viewBox="0 {top} {width} {height}" role="img" aria-label="{quoted(alternative)}" '
        f'fill="{look.colour("text.color")}" stroke-linejoin="round"'
    )
    if outlines:
        root += f'><rect y="{top}" width="{width}" height="{height}" fill="#ffffff"/>'
    else:
        families = ", ".join(typeface.family for typeface in look.lettering.typefaces)
        root += f' font-family="{families}" text-rendering="geometricPrecision" style="{_AS_MEASURED}">'
    return f"{root}{_Writer(look, outlines).elements(drawing.items)}</svg>"


def quoted(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


class _Writer:
    def __init__(self, look: ChartStyle, outlines: bool) -> None:
        self._lettering, self._outlines = look.lettering, outlines

    def elements(self, items: Iterable[Item]) -> str:
        return "".join(map(self._element, items))

    def _element(self, item: Item, lab: str = "", title: str = "") -> str:
        if isinstance(item, Shape):
            return _path(item.path, lab + _paint(item), title)
        if isinstance(item, Label):
            return self._label(item, lab)
        return _image(item) if isinstance(item, Photograph) else self._group(item)

    def _group(self, group: ShapeGroup) -> str:
        lab = f' data-lab="{quoted(group.lab)}"' if group.lab else ""
        title = f"<title>{quoted(group.values)}</title>" if group.values else ""
        if not lab and not title:
            return self.elements(group.items)
        first = group.items[0]
        if len(group.items) == 1 and (isinstance(first, Shape) or (isinstance(first, Label) and not title)):
            return self._element(first, lab, title)
        return f"<g{lab}>{title}{self.elements(group.items)}</g>"

    def _label(self, label: Label, lab: str) -> str:
        attributes = lab + (f' fill="{label.colour}"' if label.colour else "")
        if self._outlines:
            return _path(self._lettering.outline(label), attributes)
        turn = Affine2D().rotate_deg_around(label.x, label.y, -label.angle)
        formulas = "".join(
            _path(placed(run.formula, label.x + run.start, label.y - run.rise, run.size).transformed(turn), attributes)
            for run in label.line.runs
            if run.formula is not None
        )
        runs = [run for run in label.line.runs if run.text]
        if label.angle:
            attributes += f' transform="rotate({-label.angle:g} {_number(label.x)} {_number(label.y)})"'
        if len(runs) == 1:
            return f"{formulas}<text{attributes}{_setting(runs[0], label)}>{quoted(runs[0].text.rstrip(' '))}</text>"
        spans = "".join(f"<tspan{_setting(run, label)}>{quoted(run.text)}</tspan>" for run in runs)
        return f"{formulas}<text{attributes}>{spans}</text>" if spans else formulas


def _image(photograph: Photograph) -> str:
    image, box = photograph.image, photograph.box
    data = base64.b64encode(image.data if image.media_type == "image/svg+xml" else photograph.pixels).decode()
    return (
        f'<image xmlns:xlink="http://www.w3.org/1999/xlink" x="{_number(box.left)}" y="{_number(box.top)}" '
        f'width="{_number(box.width)}" height="{_number(box.height)}" '
        f'xlink:href="data:{image.media_type};base64,{data}"/>'
    )


def _setting(run: GlyphRun, label: Label) -> str:
    face = ' font-style="italic"' * run.italic + ' font-weight="bold"' * run.bold
    return (
        f' x="{_number(label.x + run.start)}" y="{_number(label.y - run.rise)}" font-size="{_number(run.size)}"{face}'
    )


def _paint(shape: Shape) -> str:
    paint = f' fill="{shape.fill or "none"}"'
    if shape.stroke:
        paint += f' stroke="{shape.stroke}" stroke-width="{_number(shape.width)}"'
    if shape.dashes:
        paint += f' stroke-dasharray="{" ".join(map(_number, shape.dashes))}"'
    return paint


def _path(path: Path, attributes: str, title: str = "") -> str:
    if not len(path):
        return ""
    return f'<path{attributes} d="{_data(path)}"' + (f">{title}</path>" if title else "/>")


def _data(path: Path) -> str:
    points = [(_number(x), _number(y)) for x, y in path.vertices.tolist()]  # type: ignore[union-attr]
    codes = [Path.MOVETO] + [Path.LINETO] * (len(points) - 1) if path.codes is None else path.codes.tolist()  # type: ignore[union-attr]
    data = []
    index = 0
    while index < len(points):
        command, count = _COMMANDS.get(int(codes[index]), ("Z", 1))
        own = points[index : index + count] if command != "Z" else []
        data.append(command + " ".join(f"{x} {y}" for x, y in own))
        index += count
    return "".join(data)


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"
