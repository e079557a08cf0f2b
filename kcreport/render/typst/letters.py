"""Keeps track of the characters that are printed, and replaces those that no font has."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from kcreport.render.fonts import Typeface, advances, code_typeface
from kcreport.render.glyphs import built_advance, is_extensible
from kcreport.render.typst.fonts import maths_font

_REPLACEMENT = "\ufffd"
# Joiners, the soft hyphen, marks of direction and variation selectors shape their neighbours, and need no glyph.
_INVISIBLE = re.compile("[\n\xad\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufe00-\ufe0f]")
# PDF/A does not allow the byte order mark as text.
_FORBIDDEN = re.compile("[\x00-\x08\x0e-\x1f\x7f\ufeff\ufffe\uffff]")


class Letters:
    """PDF/A forbids a font's sign for a missing glyph, so the replacement character stands in its place."""

    def __init__(self, typefaces: Sequence[Typeface]) -> None:
        self._typefaces = typefaces
        self._font = cache(lambda path: path.read_bytes())
        self.used: set[str] = set()
        self.missing: dict[str, None] = {}

    def printable(self, text: str) -> str:
        if self.used.issuperset(text):
            return text
        return "".join(map(self._printable, _FORBIDDEN.sub("", unicodedata.normalize("NFC", text))))

    def code(self, text: str) -> str:
        own = advances(self._font(code_typeface().regular))
        return "".join(sign if sign in own and sign.isprintable() else self.printable(sign) for sign in text)

    def lacking_in_maths(self, signs: str) -> str:
        others = [sign for sign in signs if not sign.isascii() and sign not in advances(self._font(maths_font()))]
        self.used.update(filter(self._has, others))
        return "".join(sign for sign in others if sign not in self.used)

    def _printable(self, character: str) -> str:
        if character not in self.used and not self._has(character):
            if character.isspace():
                return " "
            self.missing[character] = None
            character = _REPLACEMENT
        self.used.add(character)
        return character

    def _has(self, character: str) -> bool:
        if _INVISIBLE.match(character):
            return True
        for typeface in self._typefaces:
            font = self._font(typeface.regular)
            own = advances(font)
            if character in own or (is_extensible(font) and built_advance(character, own) is not None):
                return True
        return False
