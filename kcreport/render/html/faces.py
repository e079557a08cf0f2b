"""The font files that a report's characters call for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO
from pathlib import Path

from kcreport.cache import Cache
from kcreport.render.fonts import Typeface, advances, code_typeface
from kcreport.render.glyphs import built_advance, extended, is_extensible
from kcreport.render.html.assets import data_address

# Always in the text's typeface, so that an edit to the prose seldom calls for new subsets.
_USUAL = frozenset(map(chr, (*range(0x20, 0x7F), *range(0xA0, 0x100)))) | frozenset("–—‘’‚“”„†‡•…−≤≥\u202f⁰⁴⁵⁶⁷⁸⁹⁻")

_DIGEST = frozenset("0123456789abcdef")


@dataclass(frozen=True, slots=True)
class Face:
    family: str
    bold: bool
    italic: bool
    font: bytes
    # Those that it supplies, and those among them that must be built first.
    characters: str
    lacking: str

    def whole(self, cache: Cache) -> bytes:
        if not self.lacking:
            return self.font
        return cache.fetch(
            "font", (sha256(self.font).digest(), self.lacking), lambda: extended(self.font, self.lacking)
        )

    def rule(self, address: str) -> str:
        return (
            f"@font-face{{font-family:{self.family};font-weight:{700 if self.bold else 400};"
            f"font-style:{'italic' if self.italic else 'normal'};src:url({address})}}\n"
        )


def faces(typefaces: Sequence[Typeface], html: str) -> list[Face]:
    characters = {character for character in set(html) if character >= " "} | _USUAL
    code = set("".join(re.findall(r"<code>(.*?)</code>", html, re.DOTALL)))
    return _supplying(typefaces, characters) + _supplying([code_typeface()], code and code | _DIGEST)


def embedded_faces(needed: Sequence[Face], cache: Cache) -> str:
    """CSS that holds a subset of each."""
    return "".join(face.rule(data_address(_subset(face, cache), "font/woff")) for face in needed)


def _supplying(typefaces: Sequence[Typeface], characters: set[str]) -> list[Face]:
    found: dict[tuple[str, Path], Face] = {}
    for bold, italic in ((False, False), (False, True), (True, False), (True, True)):
        wanted = set(characters)
        for typeface in typefaces:
            if not wanted:
                break
            path = typeface.face(bold=bold, italic=italic)
            font = path.read_bytes()
            has = advances(font)
            lacking = {c for c in wanted - has.keys() if is_extensible(font) and built_advance(c, has) is not None}
            supplied = (wanted & has.keys()) | lacking
            wanted -= supplied
            if supplied:
                # One file may stand for several faces.
                same = found.get((typeface.family, path)) or Face(typeface.family, bold, italic, font, "", "")
                both = (
                    "".join(sorted(new | set(old)))
                    for new, old in ((supplied, same.characters), (lacking, same.lacking))
                )
                found[typeface.family, path] = Face(same.family, same.bold, same.italic, font, *both)
    return list(found.values())


def _subset(face: Face, cache: Cache) -> bytes:
    def make() -> bytes:
        from fontTools import subset
        from fontTools.ttLib import TTFont

        font = TTFont(BytesIO(face.whole(cache)), recalcBBoxes=False, recalcTimestamp=False, lazy=True)
        options = subset.Options(hinting=False)
        options.drop_tables += ["FFTM", "MATH", "name"]
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=face.characters)
        # The names, with the copyright, are kept whole. Pruning them would take a third of the time.
        names = font.get("name")
        subsetter.subset(font)
        if names:
            font["name"] = names
        font.flavor = "woff"
        saved = BytesIO()
        font.save(saved)
        return saved.getvalue()

    return cache.fetch("subset", (sha256(face.font).digest(), face.characters), make)
