"""Paints the plain SVG of kcreport's own graphs and formulas.

WeasyPrint can draw them too, but it has Pango lay out each letter twice, and takes about ten times as long.
"""

import re
from collections.abc import Iterator, Mapping
from math import cos, radians, sin
from typing import Any
from xml.etree import ElementTree

from kcreport.render.maths import SIZE
from kcreport.render.pdf.adapter import PT
from kcreport.render.pdf.pen import Pen, placed

_PAINT = {"fill", "stroke", "stroke-width", "stroke-dasharray"}
_TEXT = {"x", "y", "fill", "font-size", "font-style", "font-weight", "transform"}
_KNOWN = {
    "g": set(),
    "title": set(),
    "path": {"d", *_PAINT},
    "rect": {"x", "y", "width", "height", *_PAINT},
    "text": _TEXT,
    "tspan": _TEXT - {"transform"},
}
_FORMS = {
    "d": re.compile(r"[MLQCZ\d\s.,e+-]*"),
    "fill": re.compile("none|#[0-9a-fA-F]{6}"),
    "stroke": re.compile("none|#[0-9a-fA-F]{6}"),
    "transform": re.compile(r"rotate\((\S+) (\S+) (\S+)\)"),
}
_STEP = re.compile("([MLQCZ])([^MLQCZ]*)")
_OPERATORS = {"M": "m", "L": "l", "C": "c", "Z": "h"}


class PaintedChart:
    """Has what WeasyPrint asks of an image."""

    def __init__(self, svg: str, pen: Pen, reading: str = "", *, letters_as_text: bool = False) -> None:
        """A formula's `reading` is found and copied in place of what is seen.

        Viewers draw outlines darker than text, so its letters are better set as text, if the text has their typeface.
        """
        self._letters_as_text = letters_as_text
        self._root, self._pen, self._reading = ElementTree.fromstring(svg), pen, reading
        self._left, self._top, self._width, self._height = map(float, self._root.attrib["viewBox"].split())
        # A graph may be shrunk to fit the rest of a page.
        self.scale = 1.0

    @property
    def is_plain(self) -> bool:
        """Whether it holds only what is painted here. Anything else is left to WeasyPrint."""
        return all(
            _tag(element) in _KNOWN
            and element.attrib.keys() - {"data-lab", "data-letter"} <= _KNOWN[_tag(element)]
            and all(_FORMS[name].fullmatch(value) for name, value in element.items() if name in _FORMS)
            for element in self._root.iterfind(".//*")
        )

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[float, float, float]:
        # A graph's units are pt, and a formula is always given its size.
        return self._width * self.scale / PT, self._height * self.scale / PT, self._width / self._height

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        x, y = width / self._width, height / self._height
        stream.transform(a=x, d=y, e=-self._left * x, f=-self._top * y)
        stream.set_color(style["color"])
        stream.stream.append(f"1 j {_colour(self._root.get('fill'), 'rg')}".encode())
        if self._reading:
            stream.stream.append(
                b"/Span <</ActualText <feff%b>>> BDC" % self._reading.encode("utf-16-be").hex().encode()
            )
            stream.stream.append(self._unseen(stream))
        for element in self._root.iter():
            if self._letters_as_text and "data-letter" in element.attrib and "fill" not in element.attrib:
                stream.stream.append(self._letter(stream, element.attrib["data-letter"]))
            elif _tag(element) in ("path", "rect"):
                stream.stream.append(_shape(element.attrib).encode())
            elif _tag(element) == "text":
                stream.stream.append(b" ".join(self._text(stream, element)))
        if self._reading:
            stream.stream.append(b"EMC")

    def _letter(self, stream: Any, note: str) -> bytes:
        letter, italic, *place = note.split()
        return b"BT %b ET" % placed(self._pen.shape(stream, letter, italic=italic == "1"), *map(float, place))

    def _unseen(self, stream: Any) -> bytes:
        """On the formula's baseline, and exactly as wide."""
        shape = self._pen.shape(stream, self._reading)
        stretch = 100 * self._width / (shape.width * SIZE or 1)
        return b"q BT 3 Tr %.3f Tz %b ET Q" % (stretch, placed(shape, self._left, 0, SIZE))

    def _text(self, stream: Any, text: ElementTree.Element) -> Iterator[bytes]:
        yield b"q"
        if turn := _FORMS["transform"].fullmatch(text.get("transform", "")):
            angle, x, y = map(float, turn.groups())
            c, s = cos(radians(angle)), sin(radians(angle))
            yield b"%.5f %.5f %.5f %.5f %.3f %.3f cm" % (c, s, -s, c, x - c * x + s * y, y - s * x - c * y)
        yield b"BT"
        for span in (span for span in text.iter() if span.text and _tag(span) != "title"):
            given = text.attrib | span.attrib
            face = given.get("font-weight") == "bold", given.get("font-style") == "italic"
            yield _colour(given.get("fill"), "rg").encode()
            shape = self._pen.shape(stream, span.text or "", *face)
            yield placed(shape, float(given["x"]), float(given["y"]), float(given["font-size"]))
        yield b"ET Q"


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _colour(colour: str | None, operator: str) -> str:
    if colour is None or colour == "none":
        return ""
    return " ".join([*(f"{channel / 255:.3f}" for channel in bytes.fromhex(colour[1:])), operator])


def _shape(given: Mapping[str, str]) -> str:
    if "d" in given:
        outline = " ".join(_steps(given["d"]))
    else:
        outline = " ".join(f"{float(given.get(name, 0)):.3f}" for name in ("x", "y", "width", "height")) + " re"
    filled, stroked = given.get("fill") != "none", given.get("stroke", "none") != "none"
    state = _colour(given.get("fill"), "rg")
    if stroked:
        dashes = given.get("stroke-dasharray", "")
        state += f" {_colour(given['stroke'], 'RG')} {given.get('stroke-width', 1)} w [{dashes}] 0 d"
        # The PDF operators: B fills and strokes, S only strokes, f only fills, and n paints nothing.
        operator = "B" if filled else "S"
    else:
        operator = "f" if filled else "n"
    return f"q {state} {outline} {operator} Q"


def _steps(path: str) -> Iterator[str]:
    start = here = ["0", "0"]
    for command, given in _STEP.findall(path):
        numbers = given.replace(",", " ").split()
        if "e" in given:
            numbers = [f"{float(number):.3f}" for number in numbers]
        if command == "Q":
            # PDF has only cubic curves.
            x0, y0, x1, y1, x2, y2 = map(float, (*here, *numbers))
            handles = (x0 + 2 * x1) / 3, (y0 + 2 * y1) / 3, (x2 + 2 * x1) / 3, (y2 + 2 * y1) / 3
            yield "{:.2f} {:.2f} {:.2f} {:.2f} {} {} c".format(*handles, *numbers[2:])
        else:
            yield " ".join((*numbers, _OPERATORS[command]))
        here = numbers[-2:] or start
        start = here if command == "M" else start
