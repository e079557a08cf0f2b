"""Files that a folder's templates and styles name. They are embedded, so the report needs nothing outside itself."""

import re
import unicodedata
from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import unescape
from pathlib import PurePosixPath
from posixpath import normpath
from urllib.parse import unquote

from kcreport.compose.prose.files import is_word
from kcreport.diagnostics import Diagnostic, Place, fault
from kcreport.folder import Folder
from kcreport.render.context import Context

_MOST_GLYPHS_NAMED = 8
_MEDIA_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".svg": "image/svg+xml",
    ".ttf": "font/ttf",
    ".otf": "font/otf",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}
# Addresses that stay within the report. "kc:" names what the PDF's renderer holds in memory.
_OWN = ("data:", "kc:", "#")
_SOURCE = re.compile(
    r"""(<(?:(?:img|script|iframe|embed|source)\b[^<>]*?\ssrc|link\b[^<>]*?\shref|object\b[^<>]*?\sdata)\s*=\s*)"""
    r"""("[^"]*"|'[^']*'|[^\s>]+)""",
    re.IGNORECASE,
)


def data_address(data: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(data).decode()}"


def embedded(address: str, base: str, folder: Folder, place: Place | None) -> str:
    """`base` is the subfolder from which the address is counted."""
    if address.startswith(_OWN):
        return address
    if re.match(r"[A-Za-z][\w+.-]*:|[/\\]", address):
        raise fault(place, f'"{address}" is outside the comparison folder', "copy the file into the folder")
    name = normpath(f"{base}/{unquote(address)}")
    media_type = _MEDIA_TYPES.get(PurePosixPath(name).suffix.lower())
    if media_type is None:
        raise fault(place, f'cannot embed "{address}"', "images are PNG, JPEG or SVG; CSS goes into styles/")
    return data_address(folder.read_bytes(name, place), media_type)


def with_sources_embedded(html: str, context: Context) -> str:
    def replaced(found: re.Match[str]) -> str:
        address = unescape(found[2].strip("\"'"))
        if address.startswith(_OWN):
            return found[0]
        with context.diagnostics.collecting():
            return f'{found[1]}"{embedded(address, ".", context.folder, located(address, context.folder))}"'
        return f'{found[1]}"data:,"'

    return _SOURCE.sub(replaced, html)


def located(text: str, folder: Folder) -> Place | None:
    """Where the text first stands in the files that were read."""
    for name in sorted(folder.inputs) if text else ():
        if name.endswith((".md", ".toml", ".html", ".css", ".csv", ".tsv", ".bib", ".po", ".svg")):
            content = folder.inputs[name]
            wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
            before, found, _ = content.decode("utf-16" if wide else "utf-8", "replace").partition(text)
            if found:
                return Place(name, before.count("\n") + 1)
        elif is_word(name) and text in folder.texts.get(name, ""):
            return Place(name, folder.texts[name].partition(text)[0].count("\n") + 1)
    return None


def glyph_warnings(missing: Iterable[str], folder: Folder) -> Iterator[Diagnostic]:
    """For characters that no font of the report has."""
    by_place: dict[Place | None, list[str]] = {}
    for character in dict.fromkeys(missing):
        code = f"U+{ord(character):04X}"
        name = f'"{character}" ({code})' if unicodedata.category(character)[0] != "C" else code
        by_place.setdefault(located(character, folder), []).append(name)
    hint = "put a font that has it into the folder, and name it in [[style.extra_font]]"
    for place, names in by_place.items():
        more = f" and {len(names) - _MOST_GLYPHS_NAMED} more" if len(names) > _MOST_GLYPHS_NAMED else ""
        message = f"no font of the report has {', '.join(names[:_MOST_GLYPHS_NAMED])}{more}; the PDF cannot show it"
        yield Diagnostic(place, message, hint, "warning")
