"""How wide text will be, from the fonts' own measures. All lengths are in em."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from kcreport.model.table import Cell
from kcreport.model.text import CrossReference, Footnote, Hyperlink, LabName, LineBreak, Math, Span, Text, plain
from kcreport.render.fonts import Typeface, advances
from kcreport.render.glyphs import built_advance

SCRIPT_SCALE = 0.72
_RISE = {"sup": 0.36, "sub": -0.16}
# Up to the decimal sign of the first number, or to where it would stand.
_WHOLE_PART = re.compile(r"\D*\d[\d\u202f\u2009]*")
# A line may end at a space, but "/ hPa" stays together.
_BREAK = re.compile(r"(\n|(?<!/) )")
_LINE_ENDS = re.compile("[\t-\r\x85\u2028\u2029]+")
_OVERLONG = re.compile(r"\S{45}")
_TEX_SYNTAX = re.compile(r"\\(?:math|text|operator|left|right|frac)[a-z]*|[{}_^ ]")


class Run(NamedTuple):
    """Text in one face and size."""

    text: str
    bold: bool = False
    italic: bool = False
    scale: float = 1
    rise: float = 0


Line = tuple[Run, ...]
_PLAIN = Run("")


def on_one_line(text: str) -> str:
    """As in HTML, a tab or the end of a line within a string is only a space."""
    return _LINE_ENDS.sub(" ", text)


def runs(text: str | Text, like: Run = _PLAIN) -> Iterator[Run]:
    """Mathematics becomes letters of about its width."""
    for inline in (text,) if isinstance(text, str) else text:
        match inline:
            case str():
                yield like._replace(text=on_one_line(inline))
            case Span(style="italic"):
                yield from runs(inline.text, like._replace(italic=True))
            case Span(style="bold"):
                yield from runs(inline.text, like._replace(bold=True))
            case Span(style="sub" | "sup"):
                rise = like.rise + like.scale * _RISE[inline.style]
                yield from runs(inline.text, like._replace(scale=like.scale * SCRIPT_SCALE, rise=rise))
            case Span():
                yield like._replace(text="0" * len(plain(inline.text)), scale=1.05 * like.scale)
            case Hyperlink():
                yield from runs(inline.text, like)
            case LabName() | CrossReference():
                yield like._replace(text=on_one_line(inline.shown))
            case Math():
                signs = re.sub(r"\\[A-Za-z]+", "M", _TEX_SYNTAX.sub("", inline.tex))
                yield like._replace(text=signs, scale=1.2 * like.scale)
            case Footnote():
                yield like._replace(text=f"\u00a0({inline.number})", scale=SCRIPT_SCALE)
            case LineBreak():
                yield like._replace(text="\n")


def is_ragged(text: Text) -> bool:
    """Whether it has so long a word or address that justifying would tear holes in its lines."""
    return bool(_OVERLONG.search("".join(run.text for run in runs(text))))


def mark_runs(mark: str, bold: bool) -> Line:
    """A cell's marks are raised, as the asterisk is already."""
    return tuple(
        Run(sign, bold) if sign == "*" else Run(sign, bold, scale=SCRIPT_SCALE, rise=_RISE["sup"]) for sign in mark
    )


def cell_runs(cell: Cell) -> Line:
    return (*runs(cell.text, Run("", cell.failed)), *mark_runs(cell.mark, cell.failed))


def whole_part(number: str) -> str:
    """What stands before the decimal sign; nothing if there is no digit."""
    found = _WHOLE_PART.match(number)
    return found[0] if found else ""


class Metrics:
    def __init__(self, typefaces: Sequence[Typeface]) -> None:
        self._typefaces = typefaces
        self._advance = cache(self._look_up)
        self._face = cache(lambda path: advances(path.read_bytes()))
        self.width = cache(self._width)
        self.halves = cache(self._halves)

    def line_width(self, line: Sequence[Run]) -> float:
        return sum(self.width(run.text, run.bold, run.italic) * run.scale for run in line)

    def wrapped(self, line: Sequence[Run], limit: float) -> list[Line]:
        """The lines that the text takes. A word that is wider than the limit has a line to itself."""
        lines: list[Line] = []
        for space, word in _words(line):
            joined = (*lines[-1], space, *word) if lines and space.text == " " else None
            if joined and self.line_width(joined) <= limit + 1e-6:
                lines[-1] = joined
            else:
                lines.append(word)
        return lines

    def widest(self, line: Sequence[Run], limit: float) -> float:
        return max(map(self.line_width, self.wrapped(line, limit)), default=0)

    def has(self, character: str) -> bool:
        return any(character in self._face(typeface.face(bold=False, italic=False)) for typeface in self._typefaces)

    def _width(self, text: str, bold: bool = False, italic: bool = False) -> float:
        return sum([self._advance(character, bold, italic) for character in text])

    def _halves(self, number: str, bold: bool) -> tuple[float, float] | None:
        """The widths before and after the place of the decimal sign."""
        whole = whole_part(number)
        return (self.width(whole, bold), self.width(number[len(whole) :], bold)) if whole else None

    def _look_up(self, character: str, bold: bool, italic: bool) -> float:
        if unicodedata.category(character) in ("Mn", "Cf", "Cc"):
            return 0
        for typeface in self._typefaces:
            advance = built_advance(character, self._face(typeface.face(bold=bold, italic=italic)))
            if advance is not None:
                return advance
        return 1


def _words(line: Sequence[Run]) -> Iterator[tuple[Run, Line]]:
    """Each word, with the space or line break before it."""
    space = _PLAIN
    word: list[Run] = []
    for run in line:
        for piece in filter(None, _BREAK.split(run.text)):
            if piece in (" ", "\n"):
                if word:
                    yield space, tuple(word)
                if word or piece == "\n":
                    space, word = run._replace(text=piece), []
            else:
                word.append(run._replace(text=piece))
    if word:
        yield space, tuple(word)
