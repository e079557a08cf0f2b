"""Photographs and drawings from the folder, checked before any renderer opens them."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal
from xml.parsers import expat

from kcreport.diagnostics import Place, fault
from kcreport.folder import Folder
from kcreport.model.document import Image

MOST_PIXELS = 60_000_000

EXIF_ORIENTATION = 0x0112
_ACTIVE = frozenset({"script", "foreignobject", "iframe", "embed", "object", "handler", "set", "animate"})
_EMBEDDED = re.compile(r"\s*(#|data:(image/(png|jpeg)|font/[\w-]+|application/[\w-]*font[\w-]*)[;,])", re.IGNORECASE)
_CSS_URL = re.compile(r"""url\(\s*["']?([^)]{0,60})""", re.IGNORECASE)


class _Refused(Exception):
    """Its argument completes "the image ..."."""


def read_image(folder: Folder, name: str, place: Place | None) -> Image:
    """The kind of image is taken from its content. `place` is where the pilot names it."""
    if re.match(r"[A-Za-z][\w+.-]+:", name):
        raise fault(place, f'the image "{name[:60]}" is not a file of the folder', "save it in the comparison folder")
    return checked_image(folder.read_bytes(name, place), name, place)


def checked_image(data: bytes, name: str, place: Place | None) -> Image:
    try:
        if data.startswith(b"\x89PNG\r\n\x1a\n"):
            return Image(_bitmap(data, "PNG"), "image/png")
        if data.startswith(b"\xff\xd8\xff"):
            return Image(_bitmap(data, "JPEG"), "image/jpeg")
        if b"<svg" not in data.replace(b"\0", b"") and b":svg" not in data:
            raise _Refused("is not a PNG, JPEG or SVG file")
        _SvgCheck().read(data)
        return Image(data, "image/svg+xml")
    except _Refused as refusal:
        hint = "save it again as a PNG or JPEG file, or as a plain SVG file with everything embedded"
        raise fault(place, f'the image "{name}" {refusal}', hint) from None


@contextmanager
def whole_pictures_only() -> Iterator[None]:
    """WeasyPrint, once imported, has Pillow pass a file that is cut short."""
    from PIL import ImageFile

    before, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
    try:
        yield
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = before


@whole_pictures_only()
def _bitmap(data: bytes, kind: Literal["PNG", "JPEG"]) -> bytes:
    from PIL import Image as Pillow
    from PIL import ImageOps

    too_large = _Refused(f"has more than {MOST_PIXELS // 10**6} million pixels")
    try:
        with warnings.catch_warnings(action="ignore"), Pillow.open(io.BytesIO(data), formats=[kind]) as picture:
            if picture.width * picture.height > MOST_PIXELS:
                raise too_large
            if kind == "PNG":
                picture.verify()
                return data
            if picture.getexif().get(EXIF_ORIENTATION, 1) == 1:
                # Decoding at an eighth of the size is quick, and still finds a file that was cut short.
                picture.draft(None, (1, 1))
                picture.load()
                return data
            # A camera may only note that it was held upright, and Word ignores the note.
            turned = io.BytesIO()
            ImageOps.exif_transpose(picture).save(turned, kind, quality=92, icc_profile=picture.info.get("icc_profile"))
            return turned.getvalue()
    except Pillow.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError, IndexError):
        raise _Refused("is damaged") from None


class _SvgCheck:
    """Refuses what would run, or would read another file or address."""

    def __init__(self) -> None:
        self._open: list[str] = []
        self._style: list[str] = []

    def read(self, data: bytes) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda name: self._open.pop()
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        parser.ProcessingInstructionHandler = self._instruction
        try:
            parser.Parse(data, True)
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise _Refused(f"is damaged: {error}") from None
        self._css("".join(self._style))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if not self._open and name != "http://www.w3.org/2000/svg svg":
            raise _Refused('does not start with <svg xmlns="http://www.w3.org/2000/svg">')
        if tag.lower() in _ACTIVE:
            raise _Refused(f"holds a <{tag}> element, which is not allowed")
        self._open.append(tag)
        for full_name, value in attributes.items():
            key = full_name.rpartition(" ")[2].lower()
            if key.startswith("on") and " " not in full_name:
                raise _Refused(f'holds a script, in "{key}"')
            if key in ("href", "src", "base"):
                self._reference(value)
            elif " " not in full_name:
                self._css(value)

    def _text(self, text: str) -> None:
        if "style" in self._open:
            self._style.append(text)

    def _entity(self, *declaration: object) -> None:
        raise _Refused("declares XML entities, which are not allowed")

    def _instruction(self, target: str, data: str) -> None:
        if target == "xml-stylesheet":
            raise _Refused("refers to a style sheet outside itself")

    def _css(self, css: str) -> None:
        # An escape may spell any letter of "url" or "@import".
        css = re.sub(r"\\([0-9a-fA-F]{1,6})\s?|\\", lambda hex_: chr(min(int(hex_[1] or "1", 16), 127)), css)
        css = css.replace("\x01", "")
        if re.search(r"@import|image-set\(", css, re.IGNORECASE):
            raise _Refused("refers to a style sheet or an image outside itself")
        for target in _CSS_URL.findall(css):
            self._reference(target)

    def _reference(self, target: str) -> None:
        if not _EMBEDDED.match(target):
            raise _Refused(f'refers to "{target[:60]}", outside itself')
