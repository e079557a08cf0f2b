"""Typst's PDFs, read back."""

import re
from functools import cached_property

from kcreport.model.document import Figure, walk
from kcreport.model.table import Table
from kcreport.render.typst import render_typst
from tests.support import pdf as checks
from tests.support.documents import rendered


class TaggedPdf(checks.Pdf):
    """Typst gives named destinations to headings alone, so a table or figure is found by its caption."""

    def __init__(self, data, document):
        super().__init__(data)
        blocks = walk((*document.abstract, *document.body))
        self._numbers = {block.label: block.number for block in blocks if isinstance(block, Table | Figure)}

    def page_of(self, label):
        if label not in self._numbers:
            return super().page_of(label)
        caption = re.compile(rf"^{re.escape(self._numbers[label].replace(chr(0xA0), ' '))}\. ", re.MULTILINE)
        return next(number for number, text in enumerate(self.texts, 1) if caption.search(text.replace("\xa0", " ")))

    @cached_property
    def tags(self):
        """The elements of the structure tree, in reading order."""

        def elements(node):
            node = node.get_object()
            if isinstance(node, list):
                for child in node:
                    yield from elements(child)
            elif isinstance(node, dict) and "/S" in node:
                yield node
                yield from elements(node["/K"]) if "/K" in node else ()

        return list(elements(self.reader.trailer["/Root"]["/StructTreeRoot"]["/K"]))

    @property
    def claims(self):
        xmp = self.reader.trailer["/Root"]["/Metadata"].get_data().decode()
        return "".join(re.findall(r"<pdf(?:a|ua)id:(?:part|conformance)>(\w+)", xmp))


def pdf_of(document, root, files=None):
    data, faults = rendered(render_typst, document, root, files)
    assert faults == []
    return TaggedPdf(data, document)


def check_tagged_report(pdf, document):
    assert sorted(pdf.claims) == ["1", "2", "A"]
    names = {font["/BaseFont"][8:] for font in pdf.fonts()}
    assert [name for name in names if "-kc" not in name and "STIXTwoMath" not in name] == [], "a font of the system"
    checks.check_page_area(pdf, document)
    checks.check_running_lines(pdf, document)
    checks.check_contents(pdf, document)
    checks.check_numbering(pdf, document)
    checks.check_numbers_read_back(pdf, document)
    checks.check_no_stranded_heading(pdf, document)
