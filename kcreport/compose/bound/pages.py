"""Checks a PDF, and makes a new one that holds only the looks of its pages, upright and without empty margins."""

import io
import logging
import re
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple

import pypdfium2
from PIL import Image, ImageChops, ImageOps
from pypdf import PageObject, PdfReader, PdfWriter, Transformation
from pypdf.errors import DependencyError, PyPdfError
from pypdf.generic import ArrayObject, DecodedStreamObject, FloatObject, NameObject, RectangleObject

from kcreport import limits
from kcreport.compose.bound.copying import PageCopier, PdfValue, added, dictionary
from kcreport.diagnostics import Diagnostics, Place, fault

_PRINT_AGAIN = "open it, and print it to a new PDF"
_CLAIMS_PDF_A = re.compile(rb"""pdfaid:part(?:>\s*|=["'])[123]""")
# Every reader has these, in some form.
_STANDARD_FONTS = ("Helvetica", "Arial", "Times", "Courier", "Symbol", "ZapfDingbats")
# In points, between what is drawn and the frame round it.
_PADDING = 8.0
_PROBE_PIXELS = 800
# In pixels of the probe, and in 256 levels of grey.
_COARSENESS, _MOST_DIFFERENCE = 8, 24
_DAMAGE = (PyPdfError, DependencyError, pypdfium2.PdfiumError, zlib.error, RecursionError, NotImplementedError)
_DAMAGE_WITHIN = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError)


class Bounds(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float


def cleaned(content: bytes, file: str, diagnostics: Diagnostics) -> tuple[bytes, list[tuple[float, float, str]], bool]:
    """The new PDF; the width, height and text of each page; and whether the pages are fit for PDF/A."""
    with _unless_damaged(file):
        reader, writer = _opened(content, file), PdfWriter()
        copier = PageCopier(writer, file)
        for number, page in enumerate(reader.pages, 1):
            _name_annotations(page, Place(file, number), diagnostics)
            _add_upright(writer, page, copier)
        inked, texts = [], []
        with closing(pypdfium2.PdfDocument(content)) as sent, closing(pypdfium2.PdfDocument(written(writer))) as copies:
            for number, (original, copy) in enumerate(zip(sent, copies, strict=True), 1):
                ink = _ink(copy)
                inked.append(_inked(ink, copy))
                texts.append(_text(copy))
                if _has_text_outside(copy):
                    message = "some text lies outside this page; it will not show, but can be copied from the report"
                    diagnostics.warning(Place(file, number), message, "delete or redact it: cropping only hides it")
                if not _is_alike(ink, _ink(original)):
                    message = "this page will not look in the report as it does in its own file"
                    diagnostics.warning(Place(file, number), message, _PRINT_AGAIN)
        sizes = _cropped(writer.pages, inked)
        is_archival = copier.is_archival and _claims_pdf_a(reader)
    if scanned := [number for number, text in enumerate(texts, 1) if not text]:
        message = "this page has no text, so it cannot be searched for confidential numbers"
        if len(scanned) > 1:
            message += f"; nor can {len(scanned) - 1} more"
        diagnostics.note(Place(file, scanned[0]), message)
    if lacking := sorted(font for font in copier.lacks_fonts if not font.startswith(_STANDARD_FONTS)):
        message = f"this PDF does not hold its fonts ({', '.join(lacking)[:80]}), so some signs may come out wrong"
        diagnostics.warning(Place(file), message, "save it as PDF/A, which holds all its fonts")
    return written(writer), [(*size, text) for size, text in zip(sizes, texts, strict=True)], is_archival


def written(writer: PdfWriter) -> bytes:
    file = io.BytesIO()
    writer.write(file)
    return file.getvalue()


@contextmanager
def quiet_pypdf() -> Iterator[None]:
    """pypdf logs what it mends, which means nothing to a pilot."""
    logger = logging.getLogger("pypdf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _unless_damaged(file: str) -> Iterator[None]:
    try:
        with quiet_pypdf():
            yield
    except (*_DAMAGE, *_DAMAGE_WITHIN):
        raise fault(Place(file), "this is not a PDF, or it is damaged", _PRINT_AGAIN) from None


def _opened(content: bytes, file: str) -> PdfReader:
    place = Place(file)
    if b"%PDF-" not in content[:1024] or b"%%EOF" not in content.rstrip(b"\0")[-2048:]:
        raise ValueError("a PDF has both")
    encrypted = fault(place, "this PDF is encrypted", "ask for a copy without a password and without restrictions")
    try:
        document = pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
            raise encrypted from None
        raise
    with closing(document):
        if pypdfium2.raw.FPDF_GetSecurityHandlerRevision(document) != -1:
            raise encrypted
        count = len(document)
    limits.PDF_PAGES.check(count, place, "split it, or bind in only the pages that matter")
    reader = PdfReader(io.BytesIO(content))
    if len(reader.pages) != count:
        raise ValueError("a page is missing")
    root: PdfValue = reader.root_object
    layers = root["/OCProperties"]["/D"] if "/OCProperties" in root else {}
    if layers.get("/BaseState") == "/OFF" or (layers.get("/OFF")):
        raise fault(place, "this PDF has hidden layers, which would show in the report", _PRINT_AGAIN)
    if root.get("/NeedsRendering") == True or "/Collection" in root:  # noqa: E712  pypdf has a class for truth.
        raise fault(place, "this PDF is a form or a portfolio, whose content is not on its pages", _PRINT_AGAIN)
    return reader


def _claims_pdf_a(reader: PdfReader) -> bool:
    """With colours that are meant for a screen or are exactly described, as the report's are."""
    root: PdfValue = reader.root_object
    if "/Metadata" not in root or not _CLAIMS_PDF_A.search(root["/Metadata"].get_data()):
        return False
    intents = [one.get_object() for one in root["/OutputIntents"]] if "/OutputIntents" in root else []
    return all(one["/DestOutputProfile"]["/N"] == 3 for one in intents if "/DestOutputProfile" in one)


def _name_annotations(page: PdfValue, place: Place, diagnostics: Diagnostics) -> None:
    listed = page["/Annots"] if "/Annots" in page else []  # noqa: SIM401  Only [] follows a reference.
    annotations = [one.get_object() for one in listed] if isinstance(listed, list) else []
    kinds = {str(one.get("/Subtype")) for one in annotations if isinstance(one, dict)} - {"/Link", "/Popup"}
    if "/Redact" in kinds:
        raise fault(place, "text is marked for redaction, but is still there", "apply the redaction, and save")
    if kinds & {"/Text", "/Highlight", "/FileAttachment"}:
        diagnostics.note(place, "the comments and attachments on this page are left out")
    if shown := sorted(kind[1:] for kind in kinds - {"/Text", "/Highlight", "/FileAttachment"}):
        what = ", ".join(shown).replace("Widget", "form field or signature")
        message = f"what was added on top of this page is left out ({what}), and whatever it covers shows"
        diagnostics.warning(place, message, f"to keep it, {_PRINT_AGAIN}")


def _add_upright(writer: PdfWriter, page: PageObject, copier: PageCopier) -> None:
    media, crop = _bounds(page.mediabox), _bounds(page.cropbox)
    box = Bounds(*map(max, media[:2], crop[:2]), *map(min, media[2:], crop[2:]))
    width, height = box.right - box.left, box.top - box.bottom
    if not 1 <= min(width, height) <= max(width, height) <= 100_000:
        raise ValueError("no page has this size")
    turns = page.rotation // 90 % 4
    width, height = (height, width) if turns % 2 else (width, height)
    centred = Transformation().translate(-(box.left + box.right) / 2, -(box.bottom + box.top) / 2)
    matrix = centred.rotate(-90 * turns).translate(width / 2, height / 2).ctm
    form = copier.form(page)
    form.update(dictionary(BBox=RectangleObject(box), Matrix=ArrayObject(FloatObject(round(n, 4)) for n in matrix)))
    copy = writer.add_blank_page(width, height)
    copy[NameObject("/Resources")] = dictionary(XObject=dictionary(Page=added(writer, form)))
    _set_content(writer, copy, "/Page Do")


def _set_content(writer: PdfWriter, page: PageObject, commands: str) -> None:
    content = DecodedStreamObject()
    content.set_data(commands.encode())
    page[NameObject("/Contents")] = added(writer, content)


def _bounds(box: Sequence[float]) -> Bounds:
    (left, right), (bottom, top) = sorted(map(float, box[::2])), sorted(map(float, box[1::2]))
    return Bounds(left, bottom, right, top)


def _ink(page: pypdfium2.PdfPage) -> Image.Image:
    """A small picture of the page, black where nothing shows."""
    picture = page.render(scale=_PROBE_PIXELS / max(page.get_size()), draw_annots=False, may_draw_forms=False)
    return ImageOps.invert(picture.to_pil().convert("RGB"))


def _is_alike(one: Image.Image, other: Image.Image) -> bool:
    """Both are made coarse first, since the edges of letters may fall on other pixels."""
    size = (one.width // _COARSENESS + 1, one.height // _COARSENESS + 1)
    coarse = [picture.convert("L").resize(size, Image.Resampling.BILINEAR) for picture in (one, other)]
    return not any(ImageChops.difference(*coarse).histogram()[_MOST_DIFFERENCE:])


def _inked(ink: Image.Image, page: pypdfium2.PdfPage) -> Bounds:
    """Where something shows. The page's own objects would count a white background too."""
    width, height = page.get_size()
    scale, found = _PROBE_PIXELS / max(width, height), ink.getbbox()
    left, top, right, bottom = (pixel / scale for pixel in found) if found else (width / 2, height / 2) * 2
    return Bounds(left, height - bottom, right, height - top)


def _text(page: pypdfium2.PdfPage) -> str:
    """On one line. Two spaces part the lines of the page, so that two numbers cannot read as one."""
    text = unicodedata.normalize("NFC", page.get_textpage().get_text_range(errors="replace"))
    text = re.sub("[\ufb00-\ufb06]", lambda ligature: unicodedata.normalize("NFKC", ligature[0]), text)
    lines = ("".join(filter(str.isprintable, " ".join(line.split()))) for line in text.splitlines())
    return "  ".join(filter(None, lines))


def _has_text_outside(page: pypdfium2.PdfPage) -> bool:
    text, (width, height) = page.get_textpage(), page.get_size()
    boxes = (Bounds(*text.get_rect(index)) for index in range(text.count_rects()))
    return any(box.right < 0 or box.top < 0 or box.left > width or box.bottom > height for box in boxes)


def _cropped(pages: Sequence[PageObject], inked: Sequence[Bounds]) -> list[tuple[float, float]]:
    """Pages of one size keep one width, so that they line up."""
    sizes = []
    widths = [round(page.mediabox.width) for page in pages]
    for page, width, own in zip(pages, widths, inked, strict=True):
        alike = [bounds for other, bounds in zip(widths, inked, strict=True) if other == width]
        left, right = min(one.left for one in alike) - _PADDING, max(one.right for one in alike) + _PADDING
        box = Bounds(*(round(edge) for edge in (left, own.bottom - _PADDING, right, own.top + _PADDING)))
        page.mediabox = RectangleObject(box)
        sizes.append((box.right - box.left, box.top - box.bottom))
    return sizes
