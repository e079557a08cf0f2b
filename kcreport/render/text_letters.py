"""Sets the letters and digits of a formula in STIX General, the typeface of the text.

Those of ziamath's font, STIX Two Math, are wider and darker, most of all in subscripts. That font still gives the
layout, the signs that must stretch, and the bold, script and other alphabets.
"""

from functools import cache
from typing import Any

from ziafont.font import Font
from ziamath.drawable import Glyph
from ziamath.nodes.nodetools import subglyph
from ziamath.styles import MathVariant, styledchr

from kcreport.render.fonts import stix

_SIGNS = "+−=<>≤≥±×,.;:"
# The variants from here on, such as ϕ, differ between fonts.
_END_OF_GREEK = "ϐ"


class _Letter:
    """Has what ziamath asks of a glyph when it draws one."""

    def __init__(self, laid_out: Any, letter: str, italic: bool, is_script: bool) -> None:
        self.id, self.advance = laid_out.id, laid_out.advance
        self._letter, self._italic, self._shown = letter, italic, _font(italic).glyph(letter)
        # In em: the room that was laid out for it and that it does not need, and how far it is moved.
        self.spare = _width(laid_out) - _width(self._shown)
        self.indent = 0 if is_script else self.spare / 2

    def place(self, x: float, y: float, size: float) -> Any:
        """The outline, with a note from which the PDF can set the same letter as text."""
        x += self.indent * size
        path = self._shown.place(x, y, size)
        path.set("data-letter", f"{self._letter} {self._italic:d} {x:.2f} {y:.2f} {size:.2f}")
        return path


def use_text_letters(node: Any) -> None:
    """For a node of a formula that is laid out, but not yet drawn."""
    saved = 0.0
    for child in getattr(node, "nodes", ()):
        if not isinstance(child, Glyph):
            use_text_letters(child)
        elif letter := _text_letter(child.glyph, child.char):
            # The letters of a word close up.
            letter.indent -= saved
            saved += letter.spare
            child.glyph = letter  # type: ignore[assignment]


def _text_letter(glyph: Any, character: str) -> _Letter | None:
    """Only where the glyph is certainly this character, upright or italic."""
    if len(character) != 1 or not (character in _SIGNS or (character.isalnum() and character < _END_OF_GREEK)):
        return None
    for italic in (False, True):
        usual = glyph.font.glyph(styledchr(character, MathVariant(italic=italic)))
        if glyph.index in (usual.index, subglyph(usual, glyph.font).index) and _font(italic).glyphindex(character):
            return _Letter(glyph, character, italic, is_script=glyph.index != usual.index)
    return None


def _width(glyph: Any) -> float:
    return float(glyph.advance() / glyph.font.info.layout.unitsperem)


@cache
def _font(italic: bool) -> Any:
    return Font(stix().face(italic=italic))
