"""The text's typeface in Word. A house font travels in the file, where its licence bits allow that."""

import hashlib
import uuid
from io import BytesIO

from kcreport.folder import Folder
from kcreport.render.word.markup import element, part, quoted
from kcreport.render.word.package import WordPackage
from kcreport.settings.appearance import Font

# Every copy of Word has it, and its letters are as wide as those of STIX, by which the tables are fitted.
_USUAL = "Times New Roman"
# In OS/2.fsType: restricted, for print and preview only (Word would lock the file), bitmaps only.
_NOT_FOR_EDITING = 0x0002 | 0x0004 | 0x0200


def add_typeface(font: Font | None, folder: Folder, package: WordPackage) -> str:
    """Returns the family's name."""
    family, faces = _USUAL, ""
    if font:
        from fontTools.ttLib import TTFont

        family = TTFont(BytesIO(folder.read_bytes(font.regular)), lazy=True)["name"].getDebugName(1) or _USUAL
        names = {"Regular": font.regular, "Bold": font.bold, "Italic": font.italic, "BoldItalic": font.bold_italic}
        for face, name in names.items():
            tables = TTFont(BytesIO(folder.read_bytes(name)), lazy=True) if name else {}
            if name and "glyf" in tables and "OS/2" in tables and not tables["OS/2"].fsType & _NOT_FOR_EDITING:
                faces += _embedded(face, folder.read_bytes(name), package)
    stand_in = element("altName", _USUAL) if font else ""
    entry = f'<w:font w:name="{quoted(family)}">{stand_in}{element("family", "roman")}{faces}</w:font>'
    package.add("fontTable.xml", "fontTable", part("fonts", entry))
    return family


def _embedded(face: str, font: bytes, package: WordPackage) -> str:
    """Obfuscated as ECMA-376, part 1, 17.8.1 demands."""
    key = uuid.UUID(bytes=hashlib.sha256(font).digest()[:16])
    head = bytes(byte ^ mask for byte, mask in zip(font, key.bytes[::-1] * 2, strict=False))
    relation = package.add(f"fonts/{face}.odttf", "font", head + font[32:], "fontTable.xml")
    return f'<w:embed{face} r:id="{relation}" w:fontKey="{{{str(key).upper()}}}"/>'
