"""Puts the bound pages in the place of their stand-ins in the finished PDF, whichever engine made it."""

import io
from collections.abc import Iterator, Sequence

from lxml import etree
from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, FloatObject, IndirectObject, NameObject

from kcreport.compose.bound.copying import PdfValue, added, dictionary
from kcreport.compose.bound.pages import written
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.model.document import BoundPage
from kcreport.render.bound import STAND_IN_SIZE, signature

_PDF_A, _PDF_UA = "{http://www.aiim.org/pdfa/ns/id/}", "{http://www.aiim.org/pdfua/ns/id/}"


def with_bound_pages(pdf: bytes, pages: Sequence[BoundPage], diagnostics: Diagnostics) -> bytes:
    report = PdfReader(io.BytesIO(pdf))
    writer = PdfWriter(clone_from=report)
    writer.pdf_header = report.pdf_header
    sources = {file: PdfReader(io.BytesIO(file.pdf)) for file in dict.fromkeys(page.file for page in pages)}
    wanted = {signature(page): page for page in pages}
    forms: dict[bytes, IndirectObject] = {}
    for drawings, name, pixels in list(_stand_ins(writer)):
        if page := wanted.get(pixels):
            if pixels not in forms:
                forms[pixels] = _form(sources[page.file].pages[page.index], writer)
            drawings[name] = forms[pixels]
    for page in (page for pixels, page in wanted.items() if pixels not in forms):
        hint = "does a template or a style sheet of this folder leave it out?"
        raise fault(Place(page.file.name, page.index + 1), "this page has not found its place in the PDF", hint)
    _limit_claims(writer, [file.name for file in sources if not file.is_archival], diagnostics)
    return written(writer)


def _stand_ins(writer: PdfWriter) -> Iterator[tuple[PdfValue, NameObject, bytes]]:
    """Each with the table of drawings that names it, and its pixels."""
    owners: list[PdfValue] = list(writer.pages)
    seen = set()
    for owner in owners:
        resources = owner["/Resources"] if "/Resources" in owner else {}  # noqa: SIM401  Only [] follows a reference.
        if "/XObject" not in resources or id(drawings := resources["/XObject"]) in seen:
            continue
        seen.add(id(drawings))
        for name in drawings:
            drawing = drawings[name]
            if drawing["/Subtype"] == "/Form":
                owners.append(drawing)
            elif (drawing["/Width"], drawing["/Height"]) == STAND_IN_SIZE:
                yield drawings, name, drawing.get_data()


def _form(page: PdfValue, writer: PdfWriter) -> IndirectObject:
    """It fills a square of side 1, as an image does. A fine frame tells the page from the report's own text."""
    left, bottom, right, top = map(float, page.mediabox)
    width, height = right - left, top - bottom
    form = DecodedStreamObject()
    # A page relies on the state in which a page starts.
    start = "0 g 0 G 1 w 0 J 0 j 10 M [] 0 d 0 Tc 0 Tw 100 Tz 0 Ts 0 Tr"
    frame = f"0.7 G 0.4 w {left + 1:g} {bottom + 1:g} {width - 2:g} {height - 2:g} re S"
    form.set_data(f"q {start} /Page Do Q q {frame} Q".encode())
    matrix = ArrayObject(map(FloatObject, (1 / width, 0, 0, 1 / height, -left / width, -bottom / height)))
    kind = dictionary(Type=NameObject("/XObject"), Subtype=NameObject("/Form"))
    form.update(kind | dictionary(BBox=page.mediabox, Matrix=matrix, Resources=page["/Resources"].clone(writer)))
    return added(writer, form)


def _limit_claims(writer: PdfWriter, unfit: Sequence[str], diagnostics: Diagnostics) -> None:
    """A bound page has no tags, which PDF/UA and level A of PDF/A ask for. Level B holds if each file meets it."""
    root: PdfValue = writer.root_object
    if "/Metadata" not in root:
        return
    metadata = etree.fromstring(root["/Metadata"].get_data()).getroottree()
    dropped = (_PDF_UA, _PDF_A) if unfit else (_PDF_UA,)
    etree.strip_elements(metadata, *(f"{schema}*" for schema in dropped))
    etree.strip_attributes(metadata, *(f"{schema}*" for schema in dropped))
    for element in metadata.iter("{*}*"):
        if element.tag == f"{_PDF_A}conformance":
            element.text = "B"
        elif f"{_PDF_A}conformance" in element.attrib:
            element.set(f"{_PDF_A}conformance", "B")
    etree.cleanup_namespaces(metadata)
    stream = DecodedStreamObject()
    stream.set_data(etree.tostring(metadata, encoding="utf-8"))
    stream.update(dictionary(Type=NameObject("/Metadata"), Subtype=NameObject("/XML")))
    writer._replace_object(root.raw_get("/Metadata"), stream)
    if unfit:
        message = "the report's PDF claims neither PDF/A nor PDF/UA, as this file is not PDF/A"
        diagnostics.note(Place(unfit[0]), message, "save it as PDF/A, and the report's PDF is PDF/A-2b")
    else:
        diagnostics.note(None, "the PDF claims PDF/A-2b and not PDF/UA, as the pages that are bound in have no tags")
