"""Builds the characters that a typeface lacks from those that it has.

STIX General has no thin space, few raised digits and no ș or ệ. Taken from another typeface they would stand out,
and a missing space is printed with the ordinary space's glyph, which spoils the text that is copied from a PDF.
"""

import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from io import BytesIO
from typing import Any

_SPACES = {"\u202f": 0.17, "\u2009": 0.17, "\u200a": 0.08, "\u2002": 0.5, "\u2003": 1.0, "\u2007": 0.5}
# The full-size sign of each raised or lowered one, and how far it is raised, in em.
_SCRIPTS = {
    small: (full, rise)
    for signs, rise in (("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", 0.275), ("₀₁₂₃₄₅₆₇₈₉₊₋", -0.15))
    for small, full in zip(signs, "0123456789+−", strict=True)
}
_SCRIPT_SCALE = 0.6
# The sign that stands in for each combining accent.
_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0309\u030a\u030b\u030c", "`´ˆ˜¯˘˙¨’˚˝ˇ", strict=True)
)
_BELOW = dict(zip("\u0323\u0324\u0325\u0326\u0327\u0328\u032d\u032e\u0330\u0331", "˙¨˚,¸˛ˆ˘˜¯", strict=True))
_JOINED = "¸˛"
_ACCENT_GAP = 0.045

Outline = list[tuple[str, tuple[Any, ...]]]


def built_advance(character: str, advances: Mapping[str, float]) -> float | None:
    """The width in em of a character that the font has or can be given."""
    if character in advances:
        return advances[character]
    if character in _SPACES:
        return _SPACES[character]
    if character in _SCRIPTS:
        full = advances.get(_SCRIPTS[character][0])
        return full and full * _SCRIPT_SCALE
    parts = _accented(character)
    return built_advance(parts[0], advances) if parts and parts[1] in advances else None


def is_extensible(font: bytes) -> bool:
    """Glyphs are added only to plain TrueType outlines."""
    directory = font[12 : 12 + 16 * int.from_bytes(font[4:6])]
    return b"glyf" in directory and b"fvar" not in directory


@lru_cache(maxsize=16)
def extended(font: bytes, characters: str) -> bytes:
    """The font with the `characters` added. Each must have a `built_advance`."""
    from fontTools.pens.recordingPen import replayRecording
    from fontTools.pens.ttGlyphPen import TTGlyphPen
    from fontTools.ttLib import TTFont

    face = TTFont(BytesIO(font), recalcBBoxes=False, recalcTimestamp=False)
    builder = _Builder(face)
    # Tables with an entry for every glyph, which a page has no need of.
    for table in {"hdmx", "LTSH", "vmtx", "vhea", "DSIG"} & set(face.keys()):
        del face[table]
    face["post"].formatType = 3.0
    for character in characters:
        outline, advance = builder.drawn(character)
        pen = TTGlyphPen(None)
        replayRecording(outline, pen)
        name, glyph = f"built{ord(character):04X}", pen.glyph()
        face["glyf"][name] = glyph
        glyph.recalcBounds(face["glyf"])
        face["hmtx"][name] = (round(advance), glyph.xMin)
        for table in face["cmap"].tables:
            if table.isUnicode() and table.format in (4, 12):
                table.cmap[ord(character)] = name
    face.setGlyphOrder(face["glyf"].glyphOrder)
    saved = BytesIO()
    face.save(saved, reorderTables=None)
    return saved.getvalue()


def _accented(character: str) -> tuple[str, str, bool] | None:
    """The letter, the sign for its accent, and whether that goes above."""
    codes = unicodedata.decomposition(character).split()
    if len(codes) != 2 or codes[0].startswith("<"):
        return None
    letter, accent = (chr(int(code, 16)) for code in codes)
    sign = _ABOVE.get(accent) or _BELOW.get(accent)
    return (letter, sign, accent in _ABOVE) if sign else None


class _Builder:
    def __init__(self, face: Any) -> None:
        self.glyphs = face.getGlyphSet()
        self.names = {chr(code): name for code, name in face.getBestCmap().items()}
        self.em: int = face["head"].unitsPerEm

    def drawn(self, character: str) -> tuple[Outline, float]:
        """The outline and the advance, in the font's units."""
        from fontTools.pens.recordingPen import DecomposingRecordingPen

        if character in self.names:
            glyph, pen = self.glyphs[self.names[character]], DecomposingRecordingPen(self.glyphs)
            glyph.draw(pen)
            return pen.value, glyph.width
        if character in _SPACES:
            return [], _SPACES[character] * self.em
        if character in _SCRIPTS:
            full, rise = _SCRIPTS[character]
            outline, advance = self.drawn(full)
            return _moved(outline, 0, rise * self.em, _SCRIPT_SCALE), advance * _SCRIPT_SCALE
        parts = _accented(character)
        assert parts
        return self._with_accent(*parts)

    def _with_accent(self, letter: str, sign: str, above: bool) -> tuple[Outline, float]:
        outline, advance = self.drawn("ı" if above and letter == "i" and "ı" in self.names else letter)
        accent = _moved(self.drawn(sign)[0], 0, 0, 0.8 if sign in ",’" else 1)
        left, bottom, right, top = _bounds(outline)
        accent_left, accent_bottom, accent_right, accent_top = _bounds(accent)
        gap = _ACCENT_GAP * self.em
        rise = top + gap - accent_bottom if above else 0 if sign in _JOINED else bottom - gap - accent_top
        return outline + _moved(accent, (left + right - accent_left - accent_right) / 2, rise), advance


def _moved(outline: Outline, x: float, y: float, scale: float = 1) -> Outline:
    return [
        (step, tuple(point and (point[0] * scale + x, point[1] * scale + y) for point in points))
        for step, points in outline
    ]


def _bounds(outline: Outline) -> tuple[float, float, float, float]:
    xs, ys = zip(*([point for _, points in outline for point in points if point] or [(0, 0)]), strict=True)
    return min(xs), min(ys), max(xs), max(ys)
