"""Measures and breaks the words of a graph with the report's own font files, so that no system font has a say."""

import io
import math
import pathlib
import re
import unicodedata
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from kcreport.model.text import Hyperlink, Math, Span, Text, plain
from kcreport.render.charts.drawing import GlyphRun, Label, Line, merged, placed
from kcreport.render.fonts import Typeface, advances
from kcreport.render.glyphs import built_advance, extended, is_extensible

LEADING = 1.15
# Half the height of a digit, in ems: a label is centred on a tick by this.
HALF_HEIGHT = 0.33

_EM = 1000
_PLAIN = ("-kern", "-liga")
_SCRIPT_SIZE = 0.72
_SCRIPT_RISE = {"sup": 0.38, "sub": -0.2}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_LOWERED = str.maketrans(_RAISED, "0123456789−+")
_BLANKS = re.compile("[\x00-\x20\x7f-\x9f\ufffe\uffff]+")

# TeX to its outline and width, at a size of 1.
Typesetter = Callable[[str], tuple[Path, float]]


class _Face(NamedTuple):
    size: float
    rise: float = 0
    italic: bool = False
    bold: bool = False


class _PlacedLetter(NamedTuple):
    text: str
    face: _Face
    width: float
    formula: Path | None = None


class Lettering:
    def __init__(self, typefaces: Sequence[Typeface], typeset: Typesetter) -> None:
        self.typefaces = tuple(typefaces)
        # The letters that no typeface has.
        self.missing: set[str] = set()
        self._typeset = typeset
        self._fonts: dict[pathlib.Path, FT2Font] = {}
        self._glyphs: dict[tuple[str, bool, bool], tuple[FT2Font, float]] = {}

    def line(self, text: str | Text, size: float, *, bold: bool = False) -> Line:
        return _joined(list(self._letters(text, _Face(size, bold=bold))), size)

    def wrapped(self, text: str | Text, size: float, width: float, breaks: str = "-/") -> list[Line]:
        """Broken after spaces, and after the `breaks` within a word. A word longer than `width` stays whole."""
        lines: list[list[_PlacedLetter]] = [[]]
        for word in _words(list(self._letters(text, _Face(size))), breaks):
            if lines[-1] and _joined(lines[-1] + word, size).width > width:
                lines.append([])
            lines[-1] += word
        return [_joined(line, size) for line in lines if line]

    def fitted(self, text: str | Text, size: float, width: float, most: int) -> list[Line]:
        """In at most `most` lines, and smaller where that is the only way."""
        while True:
            # A slash within a title belongs to a unit.
            lines = self.wrapped(text, size, width, "-")
            if size < 2 or (len(lines) <= most and all(line.width <= width for line in lines)):
                return lines
            size *= 0.94

    def shortened(self, names: Sequence[str], size: float, width: float) -> list[Line]:
        """Each on one line. A name loses its middle, unless it could then be taken for another: it shrinks instead."""
        cut = {name: self._cut(name, size, width) for name in names}
        cuts = list(cut.values())
        lines = [self.line(cut[name] if cuts.count(cut[name]) == 1 else name, size) for name in names]
        return [
            line if line.width <= width else self.line(name, size * width / line.width)
            for name, line in zip(names, lines, strict=True)
        ]

    def outline(self, label: Label) -> Path:
        """The glyphs as paths, in their place on the sheet."""
        paths = [placed(path, run.start, -run.rise, run.size) for run in label.line.runs for path in self._paths(run)]
        return merged(*paths).transformed(Affine2D().rotate_deg(-label.angle).translate(label.x, label.y))

    def _cut(self, name: str, size: float, width: float) -> str:
        def keeping(count: int) -> str:
            return name[: count - count // 3].rstrip() + "…" + name[len(name) - count // 3 :].lstrip()

        if self.line(name, size).width <= width:
            return name
        return keeping(max(bisect(range(len(name)), width, key=lambda n: self.line(keeping(n), size).width) - 1, 2))

    def _paths(self, run: GlyphRun) -> Iterator[Path]:
        # Only a figure that stands alone needs this, and it loads matplotlib's list of fonts.
        from matplotlib.textpath import TextToPath

        if run.formula is not None:
            yield run.formula
            return
        start = 0.0
        for font, letters in groupby(run.text, lambda letter: self._glyph(letter, run.italic, run.bold)[0]):
            text = "".join(letters)
            glyphs, shapes, _ = TextToPath().get_glyphs_with_font(font, text, features=_PLAIN)  # type: ignore[arg-type]
            slant = 0.25 if run.italic and not re.search("Italic|Oblique", font.style_name) else 0
            for name, x, y, _ in glyphs:
                if len(shapes[name][0]):
                    to_ems = Affine2D().translate(x, y).skew(slant, 0).scale(1 / _EM, -1 / _EM).translate(start, 0)
                    yield Path(*shapes[name]).transformed(to_ems)
            start += sum(self._glyph(letter, run.italic, run.bold)[1] for letter in text)

    def _letters(self, text: str | Text, face: _Face) -> Iterator[_PlacedLetter]:
        for inline in (text,) if isinstance(text, str) else text:
            match inline:
                case Span():
                    yield from self._letters(inline.text, _styled(face, inline.style))
                case Hyperlink():
                    yield from self._letters(inline.text, face)
                case Math():
                    path, width = self._typeset(inline.tex)
                    yield _PlacedLetter("", face, width * face.size, path)
                case _:
                    yield from self._literal(plain((inline,)), face)

    def _literal(self, text: str, face: _Face) -> Iterator[_PlacedLetter]:
        for letter in unicodedata.normalize("NFC", _BLANKS.sub(" ", text)):
            # The text's typeface lacks most raised digits, and those of another would not match.
            shown, own = (letter.translate(_LOWERED), _styled(face, "sup")) if letter in _RAISED else (letter, face)
            font, width = self._glyph(shown, own.italic, own.bold)
            if not font.get_char_index(ord(shown)):
                self.missing.add(shown)
            yield _PlacedLetter(shown, own, width * own.size)

    def _glyph(self, letter: str, italic: bool, bold: bool) -> tuple[FT2Font, float]:
        """The first font that has the letter, and the letter's width in ems."""
        if (letter, italic, bold) not in self._glyphs:
            files = [typeface.face(bold=bold, italic=italic) for typeface in self.typefaces]
            font = next(filter(None, (self._having(file, letter) for file in files)), None) or self._font(files[0])
            glyph = font.load_glyph(font.get_char_index(ord(letter)), LoadFlags.NO_HINTING)
            self._glyphs[letter, italic, bold] = font, glyph.linearHoriAdvance / 65536 / _EM
        return self._glyphs[letter, italic, bold]

    def _having(self, file: pathlib.Path, letter: str) -> FT2Font | None:
        """The font, with the letter built from its own parts if need be, as it is for the text."""
        if self._font(file).get_char_index(ord(letter)):
            return self._font(file)
        # Only an accented letter is worth the time that building takes.
        if letter.isalpha() and is_extensible(font := file.read_bytes()) and built_advance(letter, advances(font)):
            return _sized(FT2Font(io.BytesIO(extended(font, letter))))
        return None

    def _font(self, file: pathlib.Path) -> FT2Font:
        if file not in self._fonts:
            self._fonts[file] = _sized(FT2Font(io.BytesIO(file.read_bytes())))
        return self._fonts[file]


def _sized(font: FT2Font) -> FT2Font:
    font.set_size(_EM, 72)
    return font


def aligned(line: Line, x: float, y: float, anchor: float = 0, angle: float = 0, colour: str = "") -> Label:
    """The line with the middle of its digits at (x, y): its start for an `anchor` of 0, its end for 1."""
    along, across = anchor * line.width, HALF_HEIGHT * line.size
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return Label(line, x - along * cos + across * sin, y + along * sin + across * cos, angle, colour)


def stacked(lines: Sequence[Line], x: float, y: float, anchor: float = 0, angle: float = 0) -> list[Label]:
    """Lines one below the other, the middle of the block at (x, y)."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    steps = [(index - (len(lines) - 1) / 2) * LEADING * line.size for index, line in enumerate(lines)]
    return [
        aligned(line, x + step * sin, y + step * cos, anchor, angle) for line, step in zip(lines, steps, strict=True)
    ]


def height(lines: Sequence[Line]) -> float:
    return sum(LEADING * line.size for line in lines)


def widest(lines: Sequence[Line]) -> float:
    return max((line.width for line in lines), default=0)


def _styled(face: _Face, style: str) -> _Face:
    if style in _SCRIPT_RISE:
        return face._replace(size=face.size * _SCRIPT_SIZE, rise=face.rise + _SCRIPT_RISE[style] * face.size)
    return face._replace(italic=face.italic or style == "italic", bold=face.bold or style == "bold")


def _words(letters: list[_PlacedLetter], breaks: str) -> Iterator[list[_PlacedLetter]]:
    start = 0
    for end, letter in enumerate(letters, 1):
        # "d / hPa" breaks before its slash, not after it.
        after_slash = end > 1 and letters[end - 2].text == "/"
        inside_word = end < len(letters) and letters[end].text != " "
        if (letter.text == " " and not after_slash) or (letter.text in tuple(breaks) and inside_word):
            yield letters[start:end]
            start = end
    if letters[start:]:
        yield letters[start:]


def _joined(letters: list[_PlacedLetter], size: float) -> Line:
    """No run starts with a space or holds two together, as SVG would drop them."""
    runs: list[GlyphRun] = []
    start = end = 0.0
    previous: _PlacedLetter | None = None
    for letter in letters:
        if letter.text == " " and (previous is None or previous.text == " "):
            continue
        face = letter.face
        if previous and previous.formula is letter.formula is None and (letter.text == " " or previous.face == face):
            runs[-1] = runs[-1]._replace(text=runs[-1].text + letter.text)
        elif letter.text != " ":
            runs.append(GlyphRun(letter.text, start, face.rise, face.size, face.italic, face.bold, letter.formula))
        start += letter.width
        if letter.text != " ":
            end, previous = start, letter
        elif previous:
            previous = previous._replace(text=" ")
    return Line(tuple(runs), end, size)
