"""The typefaces of a report. They come from matplotlib's files or the folder, never from the system."""

from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.settings.appearance import Font, Style

_SETTINGS = Place("comparison.toml")
_OUTLINE_FONTS = (b"\0\1\0\0", b"true", b"OTTO")


@dataclass(frozen=True, slots=True)
class Typeface:
    """`family` is kcreport's own name for it, so that no font of the system can answer to it."""

    family: str
    regular: Path
    italic: Path | None = None
    bold: Path | None = None
    bold_italic: Path | None = None

    def face(self, *, bold: bool = False, italic: bool = False) -> Path:
        """The nearest face that it has."""
        if bold and italic:
            return self.bold_italic or self.italic or self.bold or self.regular
        return (self.bold if bold else self.italic if italic else None) or self.regular


def typefaces(style: Style, folder: Folder) -> tuple[Typeface, ...]:
    """The text's typeface first, then those that supply what it lacks."""
    usual = _stix_files()
    faults = Diagnostics()
    house = _brought(style.font, folder, faults) if style.font else None
    extras = [_brought(font, folder, faults) for font in style.extra_font]
    faults.raise_errors()

    # The upright face has many signs that the others lack.
    found = [stix(), Typeface("kc-signs", usual[0])]
    if house:
        # Italic and bold carry meaning, so a face that the house font lacks is borrowed and not left upright.
        faces = [own or borrowed for own, borrowed in zip(house, usual, strict=True)]
        found = [Typeface("kc-text", *faces), Typeface("kc-signs", *usual)]
    found += [Typeface(f"kc-extra-{n}", faces[0], *faces[1:]) for n, faces in enumerate(extras, 1) if faces[0]]
    return (*found, Typeface("kc-fallback", *_shipped("DejaVuSerif", "-Italic", "-Bold", "-BoldItalic")))


def stix() -> Typeface:
    return Typeface("kc-text", *_stix_files())


def code_typeface() -> Typeface:
    return Typeface("kc-code", *_shipped("DejaVuSansMono"))


@lru_cache(maxsize=32)
def advances(font: bytes) -> dict[str, float]:
    """The width in em of each character that a font has."""
    from fontTools.ttLib import TTFont

    face = TTFont(BytesIO(font), lazy=True)
    em, widths = face["head"].unitsPerEm, face["hmtx"].metrics
    return {chr(code): widths[glyph][0] / em for code, glyph in face.getBestCmap().items()}


def _stix_files() -> list[Path]:
    return _shipped("STIXGeneral", "Italic", "Bol", "BolIta")


def _shipped(name: str, *faces: str) -> list[Path]:
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return [Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}{face}.ttf" for face in ("", *faces)]


def _brought(font: Font, folder: Folder, faults: Diagnostics) -> list[Path | None]:
    paths: list[Path | None] = [None] * 4
    for index, name in enumerate((font.regular, font.italic, font.bold, font.bold_italic)):
        with faults.collecting():
            paths[index] = None if name is None else _checked(name, folder)
    return paths


def _checked(name: str, folder: Folder) -> Path:
    font = folder.read_bytes(name, _SETTINGS)
    try:
        usable = font.startswith(_OUTLINE_FONTS) and advances(font)
    except Exception:  # fontTools has no one exception for a damaged font.
        usable = False
    if not usable:
        raise fault(
            Place(name), "this is not a font that can be read", "give a TrueType (.ttf) or OpenType (.otf) file"
        )
    return folder.path(name)
