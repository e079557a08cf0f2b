"""The font files that Typst is given. It has no others."""

from collections.abc import Iterator, Sequence
from hashlib import sha256
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from kcreport.cache import Cache
from kcreport.render.fonts import Typeface, code_typeface
from kcreport.render.html.faces import Face, faces

_FAMILY_NAME, _STYLE_NAME, _FULL_NAME, _POSTSCRIPT_NAME = 1, 2, 4, 6
_OTHER_FAMILY_NAMES = (16, 17, 21, 22)
# Bits of fsSelection, in the table OS/2.
_ITALIC, _BOLD, _REGULAR, _OBLIQUE = 1 << 0, 1 << 5, 1 << 6, 1 << 9


def maths_font() -> Path:
    """STIX Two Math, in which the HTML's equations are set too."""
    spec = find_spec("ziamath")
    assert spec and spec.origin
    return Path(spec.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf"


def font_files(typefaces: Sequence[Typeface], characters: str, cache: Cache) -> Iterator[bytes]:
    code = code_typeface()
    for face in (*faces(typefaces, characters), Face(code.family, False, False, code.regular.read_bytes(), "", "")):
        yield _renamed(face, cache)
    yield maths_font().read_bytes()


def _renamed(face: Face, cache: Cache) -> bytes:
    """Typst chooses a font by what its file says, so the file must name the family and face that it stands for."""

    def make() -> bytes:
        from fontTools.ttLib import TTFont

        font = TTFont(BytesIO(face.whole(cache)), recalcBBoxes=False, recalcTimestamp=False, lazy=True)
        style = ("Bold " * face.bold + "Italic" * face.italic).strip() or "Regular"
        names = font["name"]
        # Typst has families of its own for some well-known PostScript names, such as Latin Modern's.
        postscript = f"{names.getDebugName(_POSTSCRIPT_NAME) or face.family}-kc"
        new = {
            _FAMILY_NAME: face.family,
            _STYLE_NAME: style,
            _FULL_NAME: f"{face.family} {style}",
            _POSTSCRIPT_NAME: postscript,
        }
        names.names = [name for name in names.names if name.nameID not in (*new, *_OTHER_FAMILY_NAMES)]
        for number, name in new.items():
            names.setName(name, number, platformID=3, platEncID=1, langID=0x409)
        if "OS/2" in font:
            measures = font["OS/2"]
            measures.usWeightClass, measures.usWidthClass = 700 if face.bold else 400, 5
            measures.fsSelection &= ~(_ITALIC | _BOLD | _REGULAR | _OBLIQUE)
            measures.fsSelection |= (_ITALIC * face.italic | _BOLD * face.bold) or _REGULAR
            font["head"].macStyle = face.bold + 2 * face.italic
            # Compiling this table would otherwise read and write the whole map of characters.
            measures.updateFirstAndLastCharIndex = lambda font: None
        saved = BytesIO()
        font.save(saved, reorderTables=None)
        return saved.getvalue()

    key = (sha256(face.font).digest(), face.family, face.bold, face.italic, face.lacking)
    return cache.fetch("typst-font", key, make)
