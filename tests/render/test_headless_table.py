"""A table of the prose that has no headings gets no empty row for them."""

import io
import zipfile

from pypdf import PdfReader

from kcreport.pipeline.options import Options
from tests.support.prose import compiled

TEXT = "------ -----\nAnvil  1.5\nBell   2.5\n------ -----\n"
ONLY_PROSE = '[report]\nsections = ["introduction"]\nappendices = []\n'


def test_it_starts_with_its_first_row(tmp_path):
    files = compiled(tmp_path, {"text/introduction.md": TEXT}, ONLY_PROSE, Options(("html", "docx"))).files
    table = files["report.html"].decode().partition('<figure class="table"')[2].partition("</table>")[0]
    assert (table.count("<tr"), table.count('<tr class="top">')) == (2, 1)
    body = zipfile.ZipFile(io.BytesIO(files["report.docx"])).read("word/document.xml").decode()
    assert "Anvil" in body
    assert "<w:tblHeader/>" not in body


def test_typst_sets_it(tmp_path):
    files = compiled(tmp_path, {"text/introduction.md": TEXT}, ONLY_PROSE, Options(("pdf",), engine="typst")).files
    pages = PdfReader(io.BytesIO(files["report.pdf"])).pages
    assert any("Anvil" in page.extract_text() for page in pages)
