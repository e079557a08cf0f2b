"""The pictures, text boxes, shapes and embedded objects of a Word file."""

import hashlib
import io
import re
import warnings
from pathlib import PurePosixPath

from kcreport.compose.prose.images import MOST_PIXELS, whole_pictures_only
from kcreport.compose.word.archive import DocxArchive, Node, R, W, remove, text_element, text_of, text_run
from kcreport.compose.word.marks import GAP, PictureMark, PreparedDocument
from kcreport.compose.word.runs import RETYPE, Warn

_EMU_PER_MILLIMETRE = 36_000
_MILLIMETRES = {"pt": 25.4 / 72, "in": 25.4, "cm": 10.0, "mm": 1.0}
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
_AS_PICTURE = "save it as a PNG picture, and insert that"
_SHAPES = ("wsp", "cxnSp", "shape", "rect", "roundrect", "oval", "line", "polyline", "arc", "curve")


class DrawingReader:
    def __init__(self, archive: DocxArchive, document: PreparedDocument) -> None:
        self._archive, self._document = archive, document

    def settle(self, paragraph: Node, part: str, warn: Warn) -> None:
        """Each drawing becomes the marks of its pictures, or a gap. Its text boxes have been taken out already."""
        for drawing in list(paragraph.iter(W + "drawing", W + "pict", W + "object", W + "contentPart")):
            shown = self._shown(drawing, part, warn)
            # A floating picture has no place within its sentence.
            if drawing.find("{*}anchor") is not None:
                paragraph.append(text_run(shown))
            else:
                drawing.addprevious(text_element(shown))
            remove(drawing)

    def _shown(self, drawing: Node, part: str, warn: Warn) -> str:
        if lost := _foreign_object(drawing):
            warn(
                f"{lost} could not be carried over, and {GAP} stands for it", RETYPE if "equa" in lost else _AS_PICTURE
            )
            return GAP
        sources = [one for one in drawing.iter("{*}blip", "{*}imagedata") if one.get(R + "embed", one.get(R + "id"))]
        shown = "".join(self._picture(source, drawing, part, len(sources), warn) for source in sources)
        if any(one not in sources and one.get(R + "link") for one in drawing.iter("{*}blip")):
            warn(f"a picture is only linked to this file, and {GAP} stands for it", "insert it without the link")
            return shown + GAP
        if any(map(_is_drawn, drawing.iter(*(f"{{*}}{name}" for name in _SHAPES)))):
            warn(f"a drawing made of shapes could not be carried over, and {GAP} stands for it", _AS_PICTURE)
            return shown + GAP
        return shown

    def _picture(self, source: Node, drawing: Node, part: str, count: int, warn: Warn) -> str:
        name = self._archive.target(part, source.get(R + "embed", source.get(R + "id")))
        data = _bitmap(self._archive.read(name), source) if name else None
        if data is None:
            kind = PurePosixPath(name or "").suffix[1:].upper().replace("Z", "F")
            what = f"the {kind} picture" if kind else "a linked or missing picture"
            what += " that is damaged or too large" if kind in (*_FORMATS, "JPG", "TIF") else ""
            warn(f"{what} could not be carried over, and {GAP} stands for it", _AS_PICTURE)
            return GAP
        key = f"word-picture-{hashlib.sha256(data).hexdigest()[:16]}"
        self._document.pictures[key] = data
        described = (one.get("descr") or one.get("alt") for one in drawing.iter("{*}docPr", "{*}shape"))
        width = _width(drawing) if count == 1 else None
        return self._document.mark(PictureMark(key, next(filter(None, described), ""), width))


def take_text_boxes_out(root: Node) -> list[Node]:
    """Their paragraphs follow the one that they were anchored in. Gives the first paragraph of each box."""
    firsts = []
    # From the end, so that several boxes of one paragraph keep their order.
    for box in reversed(list(root.iter(W + "txbxContent"))):
        anchor = next(box.iterancestors(W + "p"), None)
        if anchor is not None:
            firsts += [paragraph for paragraph in box.iter(W + "p") if text_of(paragraph).strip()][:1]
            for block in reversed(list(box)):
                anchor.addnext(block)
    return firsts


def _foreign_object(drawing: Node) -> str:
    if drawing.tag == W + "contentPart":
        return "handwriting"
    if (embedded := drawing.find(".//{*}OLEObject")) is not None or drawing.tag == W + "object":
        program = "" if embedded is None else embedded.get("ProgID", "")
        if re.search("(?i)equation|math", program):
            return "an equation of the old equation editor or of MathType"
        return f"an embedded object ({program})" if program else "an embedded object"
    for content in drawing.iter("{*}graphicData"):
        kind = content.get("uri", "").rpartition("/")[2]
        if not kind.startswith(("picture", "wordprocessing")):
            return {"chart": "a chart", "chartex": "a chart", "diagram": "a SmartArt diagram"}.get(kind, "a drawing")
    return ""


def _is_drawn(shape: Node) -> bool:
    """The frame of a text box or a picture, and a line across the page, say nothing themselves."""
    is_rule = any(name.endswith("}hr") for name in shape.attrib)
    return not is_rule and next(shape.iter(W + "txbxContent", "{*}imagedata"), None) is None


def _width(drawing: Node) -> float | None:
    """In millimetres."""
    if (extent := drawing.find("*/{*}extent")) is not None and extent.get("cx", "").isdecimal():
        return int(extent.get("cx")) / _EMU_PER_MILLIMETRE
    styles = " ".join(shape.get("style", "") for shape in drawing.iter("{*}shape"))
    found = re.search(r"(?<![\w-])width:(\d+(?:\.\d+)?)(pt|in|cm|mm)", styles)
    return float(found[1]) * _MILLIMETRES[found[2]] if found else None


@whole_pictures_only()
def _bitmap(data: bytes, source: Node) -> bytes | None:
    """As Word shows it. Word keeps what was cropped away, and that must not come back."""
    from PIL import Image, ImageOps

    left, top, right, bottom = _cropping(source)
    turning = source.getparent().getparent().find("{*}spPr/{*}xfrm")
    turns = {} if turning is None else turning.attrib
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data), formats=_FORMATS) as original:
            if original.width * original.height > MOST_PIXELS:
                return None
            original.load()
            degrees = int(turns.get("rot", 0)) / 60_000
            flips = [turns.get(name) in ("1", "true") for name in ("flipH", "flipV")]
            if original.format in ("PNG", "JPEG") and not any((left, top, right, bottom, degrees, *flips)):
                return data
            is_photograph = original.format == "JPEG"
            picture = original.convert("RGBA" if original.has_transparency_data else "RGB")
            width, height = picture.size
            picture = picture.crop((left * width, top * height, (1 - right) * width, (1 - bottom) * height))
            picture = ImageOps.mirror(picture) if flips[0] else picture
            picture = ImageOps.flip(picture) if flips[1] else picture
            picture = picture.rotate(-degrees, Image.Resampling.BICUBIC, expand=True, fillcolor="white")
            picture.info.clear()
            file = io.BytesIO()
            picture.save(file, "JPEG" if is_photograph else "PNG", quality=92)
            return file.getvalue()
    except (OSError, SyntaxError, ValueError, IndexError, Image.DecompressionBombError):
        return None


def _cropping(source: Node) -> list[float]:
    """The shares that are cut off at the left, top, right and bottom."""
    if (cut := source.getparent().find("{*}srcRect")) is not None:
        return [_share(cut.get(side, ""), 100_000) for side in "ltrb"]
    return [_share(source.get(f"crop{side}", ""), 1) for side in ("left", "top", "right", "bottom")]


def _share(typed: str, whole: int) -> float:
    found = re.fullmatch(r"(\d*\.?\d+)([%f]?)", typed)
    return float(found[1]) / {"%": 100, "f": 65_536, "": whole}[found[2]] if found else 0.0
