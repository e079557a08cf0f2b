"""The typefaces of a report. They come from matplotlib's files or the folder, never from the system."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from kcreport.folder import Folder
from kcreport.settings.appearance import Style


@dataclass(frozen=True, slots=True)
class Typeface:
    """`family` is kcreport's own name for it, so that no font of the system can answer to it."""

    family: str
    regular: Path
    italic: Path | None = None
    bold: Path | None = None
    bold_italic: Path | None = None


def typefaces(style: Style, folder: Folder) -> tuple[Typeface, ...]:
    """The text's typeface first, then those that supply what it lacks."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    shipped = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    stix = [shipped / f"STIXGeneral{face}.ttf" for face in ("", "Italic", "Bol", "BolIta")]
    dejavu = [shipped / f"DejaVuSerif{face}.ttf" for face in ("", "-Italic", "-Bold", "-BoldItalic")]
    return (Typeface("kc-text", *stix), Typeface("kc-fallback", *dejavu))
