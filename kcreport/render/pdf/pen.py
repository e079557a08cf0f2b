"""Writes text straight into a PDF page, in the fonts that WeasyPrint embeds.

WeasyPrint's cost is per box, and a report has thousands of cells and labels. The pen has Pango shape each
distinct string or digit once, keeps the PDF operators that WeasyPrint makes of it, and repeats them.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from kcreport.render.fonts import Typeface
from kcreport.render.metrics import Run, on_one_line
from kcreport.render.pdf.adapter import shaped

# Everything is shaped at this size, and scaled where it is placed.
SHAPED_SIZE = 100
# WeasyPrint drops a string of only spaces, so they go with a neighbour.
_SIGNS = re.compile(r"\s*\S\s*")


class PenShape(NamedTuple):
    # In em.
    width: float
    operators: bytes


class Pen:
    def __init__(self, typefaces: Sequence[Typeface], fonts: Any) -> None:
        self._families = [typeface.family for typeface in typefaces]
        self._fonts = fonts
        self._shapes: dict[tuple[str, bool, bool], PenShape] = {}
        self._numbers: dict[tuple[str, bool], PenShape] = {}

    def shape(self, stream: Any, text: str, bold: bool = False, italic: bool = False) -> PenShape:
        key = text, bold, italic
        if key not in self._shapes:
            self._shapes[key] = self._shaped(stream, *key)
        return self._shapes[key]

    def number(self, stream: Any, text: str, bold: bool = False) -> PenShape:
        """Put together sign by sign, as figures are not kerned."""
        key = text, bold
        if key not in self._numbers:
            signs = [self.shape(stream, sign, bold) for sign in _SIGNS.findall(text)]
            operators = b" ".join([sign.operators for sign in signs])
            font = operators.partition(b" Tf ")[0]
            if operators.count(b" Tf ") == operators.count(font + b" Tf "):
                operators = operators.replace(b"] TJ " + font + b" Tf [", b"").replace(b"><", b"")
            self._numbers[key] = PenShape(sum([sign.width for sign in signs]), operators)
        return self._numbers[key]

    def width(self, stream: Any, line: Sequence[Run]) -> float:
        return sum(self.shape(stream, run.text, run.bold, run.italic).width * run.scale for run in line)

    def line(self, stream: Any, line: Sequence[Run], x: float, y: float, size: float) -> list[bytes]:
        operators = []
        for run in line:
            shape = self.shape(stream, run.text, run.bold, run.italic)
            operators.append(placed(shape, x, y - run.rise * size, size * run.scale))
            x += shape.width * size * run.scale
        return operators

    def _shaped(self, stream: Any, text: str, bold: bool, italic: bool) -> PenShape:
        width, operators = shaped(
            stream,
            on_one_line(text),
            self._fonts,
            font_family=self._families,
            font_size=SHAPED_SIZE,
            font_weight=700 if bold else 400,
            font_style="italic" if italic else "normal",
            white_space="pre",
            # As the text was measured.
            font_kerning="none",
            font_variant_ligatures="none",
        )
        return PenShape(width / SHAPED_SIZE, operators)


def placed(shape: PenShape, x: float, y: float, size: float) -> bytes:
    """With its baseline at y, where y runs down the page."""
    scale = size / SHAPED_SIZE
    return b"%.4g 0 0 %.4g %.2f %.2f Tm %b" % (scale, -scale, x, y, shape.operators)


def write(stream: Any, operators: Sequence[bytes]) -> None:
    stream.stream.append(b"\n".join((b"BT", *operators, b"ET")))
