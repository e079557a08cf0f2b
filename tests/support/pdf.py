"""Reads a PDF back as a reader's software would, and checks what every report must satisfy."""

import io
import re
from functools import cached_property
from itertools import groupby

import pdfplumber
import pypdf
import pypdfium2

from kcreport.model.document import Figure, Heading, walk
from kcreport.model.table import Table
from kcreport.model.text import plain

MM = 72 / 25.4


def squeezed(text):
    return "".join(text.split())


class Pdf:
    def __init__(self, data):
        self.data = data
        self.reader = pypdf.PdfReader(io.BytesIO(data), strict=True)
        self._pdfium = pypdfium2.PdfDocument(data)

    @cached_property
    def texts(self):
        """Of each page, as it is copied from a browser's viewer."""
        return [page.get_textpage().get_text_range().replace("\r\n", "\n") for page in self._pdfium]

    @property
    def text(self):
        return "\n".join(self.texts)

    @cached_property
    def pages(self):
        """With the place and font of each letter. This is slow for a long report."""
        return pdfplumber.open(io.BytesIO(self.data)).pages

    def page_of(self, label):
        """Counted from 1."""
        return self.reader.get_destination_page_number(self._destinations[label]) + 1

    @cached_property
    def _destinations(self):
        return self.reader.named_destinations

    def bookmarks(self):
        """Level, title and page."""

        def flat(items, level):
            for item in items:
                if isinstance(item, list):
                    yield from flat(item, level + 1)
                else:
                    yield level, item.title, self.reader.get_destination_page_number(item) + 1

        return list(flat(self.reader.outline, 1))

    def fonts(self):
        found = {}
        for page in self.reader.pages:
            found.update(page["/Resources"]["/Font"])
        return [font.get_object() for font in found.values()]

    def links(self):
        return [link.get_object() for page in self.reader.pages for link in page.get("/Annots", ())]

    def inked(self):
        """For each page its size, and the left, top, right and bottom of all that is drawn, from the top left."""
        for page in self._pdfium:
            width, height = page.get_size()
            bounds = (one.get_bounds() for one in page.get_objects(max_depth=0))
            boxes = [(left, height - top, right, height - bottom) for left, bottom, right, top in bounds]
            yield (width, height), [box for box in boxes if box[2] > box[0]]


def check_page_area(pdf, document):
    """Nothing is nearer to the edge than 20 mm, but for the header, footer and numbers to comment by."""
    numbered = document.line_numbers or any(getattr(block, "number", "") == 1 for block in _blocks(document))
    for number, ((width, height), boxes) in enumerate(pdf.inked(), 1):
        side = 20 * MM if width > height else (width - 160 * MM) / 2
        for left, top, right, bottom in boxes:
            assert left >= (2 * MM if numbered else side - 1.5), f"page {number}"
            assert right <= width - side + 1.5, f"page {number}"
            assert 8 * MM <= top <= bottom <= height - 8 * MM, f"page {number}"


def check_running_lines(pdf, document):
    for number, text in enumerate(pdf.texts, 1):
        assert squeezed(document.cover.mark) in squeezed(text), f"page {number}"
        if number > 1:
            assert document.words.page.format(page=number, pages=len(pdf.texts)) in text
            assert document.cover.id in text


def check_contents(pdf, document):
    """Each heading is on the page that the contents and its bookmark give."""
    front = squeezed("".join(pdf.texts[1:5]))
    bookmarks = [(squeezed(title), page) for _, title, page in pdf.bookmarks()]
    for heading in (block for block in document.body if isinstance(block, Heading) and block.level <= 2):
        if not all(isinstance(inline, str) or hasattr(inline, "shown") for inline in heading.text):
            continue
        title, page = squeezed(heading.number + plain(heading.text)), pdf.page_of(heading.label)
        assert title in squeezed(pdf.texts[page - 1])
        assert any(shown.endswith(title) and at == page for shown, at in bookmarks), title
        assert re.search(rf"{re.escape(title)}\.*{page}", front), title


def check_numbering(pdf, document):
    """The captions come in order and without gaps, each on the page to which its references lead."""
    for kind in (Table, Figure):
        numbered = [block for block in _blocks(document) if isinstance(block, kind) and block.number]
        for _, run in groupby(numbered, lambda block: block.number.rstrip("0123456789")):
            counts = [int(re.search(r"\d+$", block.number)[0]) for block in run]
            assert counts == list(range(1, len(counts) + 1))
        for block in numbered:
            assert squeezed(f"{block.number}.") in squeezed(pdf.texts[pdf.page_of(block.label) - 1]), block.number


def check_archival(pdf):
    """What can be checked of PDF/A-2b without a validator."""
    root = pdf.reader.trailer["/Root"]
    xmp = root["/Metadata"].get_data().decode()
    assert re.search(r'pdfaid:part(="|>)2', xmp)
    assert re.search(r'pdfaid:conformance(="|>)B', xmp)
    assert root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert "/DestOutputProfile" in root["/OutputIntents"][0]
    assert "/ID" in pdf.reader.trailer
    assert not pdf.reader.is_encrypted
    assert not pdf.reader.attachments
    assert all(link["/F"] == 4 for link in pdf.links())
    assert pdf.fonts()
    for font in pdf.fonts():
        assert font["/BaseFont"][8:].startswith("kc-"), "a font of the system"
        assert {"/FontFile2", "/FontFile3"} & set(font["/DescendantFonts"][0].get_object()["/FontDescriptor"])
        assert "/ToUnicode" in font
    for image in pdf.reader.pages[0]["/Resources"]["/XObject"].values():
        assert str(image.get_object().get("/Interpolate", False)).lower() == "false"


def check_numbers_read_back(pdf, document):
    """In each row of each table, the numbers of every group are copied in order, with spaces between them."""
    words = [f" {' '.join(text.replace(chr(0x202F), '').split())} " for text in pdf.texts]
    tables = [block for block in _blocks(document) if isinstance(block, Table) and block.label]
    starts = [pdf.page_of(table.label) for table in tables]
    for table, first, last in zip(tables, starts, [*starts[1:], len(words)], strict=False):
        text, start = "".join(words[first - 1 : last]), len(table.stub)
        for group in table.groups:
            own = slice(start, start := start + len(group.columns))
            if all(column.align == "number" for column in group.columns):
                at = 0
                for cells in (row.cells[own] for row in table.rows):
                    if all(isinstance(cell.text, str) for cell in cells) and any(cell.text for cell in cells):
                        found = _copied(cells).search(text, at)
                        assert found, f"{table.number}: {[cell.text for cell in cells]}"
                        at = found.end() - 1


def _copied(cells):
    """A viewer may put a space before a raised mark."""
    texts = [re.escape(" ".join(cell.text.replace("\u202f", "").split())) for cell in cells]
    marks = ["".join(f" ?{re.escape(sign)}" for sign in cell.mark) for cell in cells]
    return re.compile(f" {' '.join(text + mark for text, mark in zip(texts, marks, strict=True) if text)} ")


def check_no_stranded_heading(pdf, document):
    """Something stands between each heading and the foot of its page."""
    pages = list(pdf.inked())
    for heading in (block for block in document.body if isinstance(block, Heading)):
        (_, height), boxes = pages[pdf.page_of(heading.label) - 1]
        top = height - float(pdf._destinations[heading.label].top)
        assert any(top + 20 < box[1] < height - 20 * MM for box in boxes), plain(heading.text)


def check_no_half_empty_page(pdf, document):
    """But for the front pages, the last one, and those at a turn to or from landscape."""
    pages = list(pdf.inked())
    first = pdf.page_of(next(block.label for block in document.body if isinstance(block, Heading)))
    for number in range(first, len(pages)):
        (size, boxes), (following, _) = pages[number - 1 : number + 1]
        foot = max(bottom for _, _, _, bottom in boxes if bottom < size[1] - 20 * MM)
        assert size != following or foot > size[1] / 2, f"page {number}"


def check_report(data, document):
    pdf = Pdf(data)
    check_archival(pdf)
    for check in (
        check_page_area,
        check_running_lines,
        check_contents,
        check_numbering,
        check_numbers_read_back,
        check_no_stranded_heading,
    ):
        check(pdf, document)


def _blocks(document):
    return walk((*document.abstract, *document.body))
