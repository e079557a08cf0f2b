"""The pilot's pictures as pixels, for the outputs that cannot take them as they are."""

import base64
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import PIL.Image
import PIL.ImageOps

from kcreport.compose.prose.images import EXIF_ORIENTATION, whole_pictures_only
from kcreport.diagnostics import Place, fault
from kcreport.model.document import Image
from kcreport.render.fonts import Typeface

_LONGEST_SIDE = 2000
# Points to a pixel, as in the HTML and the PDF.
_PIXEL = 0.75
_UNITS = {"": _PIXEL, "px": _PIXEL, "pt": 1, "pc": 12, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72}
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff")
_EMBEDDED_BITMAP = re.compile(rb"(data:image/(?:png|jpe?g);base64,)((?:[\w+/=\s]|&#x?\w+;)+)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Bitmap:
    data: bytes
    extension: Literal["png", "jpeg"]
    # Its own size, in points.
    width: float
    height: float

    def fitted(self, share: float | None, width: float, height: float) -> tuple[float, float]:
        """Its size at a `share` of the `width`, or else its own, but never beyond `width` and `height`."""
        scale = min(share * width / self.width if share else 1, width / self.width, height / self.height)
        return scale * self.width, scale * self.height


def printable(image: Image) -> Image:
    """The picture with every bitmap in it as `printable_bitmap` gives it."""
    if image.media_type != "image/svg+xml":
        return replace(image, data=printable_bitmap(image.data))

    def converted(found: re.Match[bytes]) -> bytes:
        try:
            data = base64.b64decode(re.sub(rb"&#\w+;", b"", found[2]))
        except ValueError:
            return found[0]
        return found[1] + base64.b64encode(printable_bitmap(data))

    return replace(image, data=_EMBEDDED_BITMAP.sub(converted, image.data))


def printable_bitmap(data: bytes) -> bytes:
    """In RGB or grey with 8 bits, as a PDF/A file for sRGB needs it. Any other kind of file is left as it is."""
    if not data.startswith(_SIGNATURES):
        return data
    try:
        picture = PIL.Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
        saved = io.BytesIO()
        if picture.mode == "CMYK":
            _from_cmyk(picture).save(saved, "JPEG", quality=95, subsampling=0, exif=picture.getexif(), icc_profile=None)
        elif picture.mode.startswith("I"):
            picture.convert("I").point(lambda grey: grey / 257).convert("L").save(saved, "PNG", icc_profile=None)
    except (OSError, ValueError, SyntaxError, PIL.Image.DecompressionBombError):
        # Whoever draws the picture says that it is damaged, and knows its place.
        return data
    return saved.getvalue() or data


def _from_cmyk(picture: PIL.Image.Image) -> PIL.Image.Image:
    """By its own colour profile if it has one, which keeps a logo's colours as they are printed."""
    from PIL import ImageCms

    if profile := picture.info.get("icc_profile"):
        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(picture, io.BytesIO(profile), srgb, outputMode="RGB") or picture
    return picture.convert("RGB")


def bitmap(image: Image, typefaces: Sequence[Typeface], place: Place | None) -> Bitmap:
    try:
        data = printable(image).data
        return _painted(data, typefaces) if image.media_type == "image/svg+xml" else _upright(data)
    except (OSError, ValueError, SyntaxError, PIL.Image.DecompressionBombError):
        raise fault(place, "cannot read this picture", "save it again as PNG, JPEG or plain SVG") from None


@whole_pictures_only()
def _upright(data: bytes) -> Bitmap:
    """Word takes no notice of the way that a camera was held."""
    picture: PIL.Image.Image = PIL.Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
    extension: Literal["png", "jpeg"] = "png" if picture.format == "PNG" else "jpeg"
    picture.load()
    if picture.getexif().get(EXIF_ORIENTATION, 1) != 1:
        picture, file = PIL.ImageOps.exif_transpose(picture), io.BytesIO()
        picture.save(file, extension, quality=92)
        data = file.getvalue()
    return Bitmap(data, extension, picture.width * _PIXEL, picture.height * _PIXEL)


def _painted(svg: bytes, typefaces: Sequence[Typeface]) -> Bitmap:
    """With the report's typefaces alone, and without any file that the drawing names."""
    from lxml import etree
    from resvg_py import svg_to_bytes

    parser = etree.XMLParser(resolve_entities="internal", no_network=True)  # type: ignore[arg-type]
    root = etree.fromstring(svg, parser)
    for element in root.iter("{*}*"):
        inside = "data:" if etree.QName(element).localname == "image" else ("data:", "#")
        for name, target in element.items():
            if str(name).endswith("href") and not str(target).startswith(inside):
                del element.attrib[name]
    width, height = _size(dict(root.attrib))  # type: ignore[arg-type]
    scale = _LONGEST_SIDE / max(width, height)
    faces = (face for each in typefaces for face in (each.regular, each.italic, each.bold, each.bold_italic))
    png = svg_to_bytes(
        etree.tostring(root, encoding="unicode"),
        width=max(round(width * scale), 1),
        height=max(round(height * scale), 1),
        dpi=96,
        skip_system_fonts=True,
        font_files=[str(face) for face in faces if face],
        font_family="STIXGeneral",
        serif_family="STIXGeneral",
        sans_serif_family="STIXGeneral",
    )
    return Bitmap(png, "png", width, height)


def _size(attributes: dict[str, str]) -> tuple[float, float]:
    """In points. A drawing with only a viewBox is as large as the page allows."""
    lengths = [re.fullmatch(r"([\d.]+) *([a-z]*)", attributes.get(side, "").strip()) for side in ("width", "height")]
    size = [float(length[1]) * _UNITS[length[2]] for length in lengths if length and length[2] in _UNITS]
    if len(size) < 2:
        size = [float(number) for number in attributes.get("viewBox", "0 0 2 1").replace(",", " ").split()[2:]]
        size = [1000 * length / (max(size) or 1) for length in size]
    width, height = size
    if min(width, height) <= 0:
        raise ValueError("a drawing without a size")
    return width, height
