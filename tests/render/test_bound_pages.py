"""A PDF in text/ is bound into the report."""

import io
import zipfile

import pytest
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import FreeText
from pypdf.generic import DecodedStreamObject, NameObject, TextStringObject

from kcreport.compose.bound.copying import added, dictionary
from kcreport.model.document import BoundPage
from kcreport.pipeline.options import Options
from kcreport.resources import SAMPLES
from tests.support.pdf import Pdf
from tests.support.prose import compiled, faults
from tests.support.validators import pdf_violations
from tests.support.word_files import paragraph, word_file

# Saved by LibreOffice as PDF/A-2b: an upright page and a turned one.
DATA_SHEET = (SAMPLES / "fictional/received/appendix-data-sheet.pdf").read_bytes()
SHORT = '[report]\nsections = ["participants"]\n'
WITHDRAWAL = '[[change]]\nkind = "withdrawal"\nlab = "Lab C"\ndecision = "accepted"\nreason = "A leak."\n'
WITHDRAWAL += 'agreed_by = "all"\ndate = 2026-01-05\n'


def pdf_of(*texts, edit=lambda writer: None):
    """One page for each text, in a font that the file does not hold."""
    writer = PdfWriter()
    font = dictionary(Type=NameObject("/Font"), Subtype=NameObject("/Type1"), BaseFont=NameObject("/Helvetica"))
    for text in texts:
        page, content = writer.add_blank_page(595, 842), DecodedStreamObject()
        content.set_data(f"BT /F 12 Tf 70 770 Td ({text}) Tj ET".encode())
        page[NameObject("/Contents")] = added(writer, content.flate_encode())
        page[NameObject("/Resources")] = dictionary(Font=dictionary(F=font))
    edit(writer)
    file = io.BytesIO()
    writer.write(file)
    return file.getvalue()


def add_extras(writer):
    script = dictionary(S=NameObject("/JavaScript"), JS=TextStringObject("app.alert('secret')"))
    writer.root_object[NameObject("/OpenAction")] = script
    writer.pages[0][NameObject("/AA")] = dictionary(O=script)
    writer.add_attachment("secret.txt", b"secret")
    writer.add_metadata({"/Author": "secret"})
    writer.add_annotation(0, FreeText(text="secret", rect=(50, 550, 200, 650)))


def bound(result):
    return [block for block in result.document.body if isinstance(block, BoundPage)]


def made(path, files, engine):
    return compiled(path, files, f'{SHORT}[style]\nengine = "{engine}"', Options(formats=("pdf",)))


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    files = {"text/appendix-data-sheet.pdf": DATA_SHEET}
    return {one: made(tmp_path_factory.mktemp(one), files, one).files["report.pdf"] for one in ("weasyprint", "typst")}


@pytest.mark.parametrize("engine", ["weasyprint", "typst"])
def test_the_pages_are_pages_of_the_report(reports, engine):
    pdf = Pdf(reports[engine])
    [first] = (page for _, title, page in pdf.bookmarks() if title.endswith("Data sheet"))
    assert any(f"Data sheet {first}" in " ".join(text.replace(".", " ").split()) for text in pdf.texts[: first - 1])
    for number, words in enumerate(("resonating element", "Shock indicator"), first):
        text = " ".join(pdf.texts[number - 1].split())
        assert words in text and "TEST.M-K1" in text and "Draft A" in text and f"page {number} of" in text
    upright, turned = (pdf.reader.pages[number].mediabox for number in (first - 1, first))
    assert upright.width < upright.height and turned.width > turned.height
    assert b"pdfuaid:part>" not in pdf.reader.root_object["/Metadata"].get_data()


def test_pages_of_pdf_a_leave_the_report_pdf_a(reports):
    assert pdf_violations("2b", *reports.values()) == []


@pytest.mark.parametrize("engine", ["weasyprint", "typst"])
def test_only_the_looks_of_a_page_are_taken(tmp_path, engine):
    result = made(tmp_path, {"text/participants/lab-b.pdf": pdf_of("One", "Two", edit=add_extras)}, engine)
    reader = PdfReader(io.BytesIO(result.files["report.pdf"]))
    objects = [reader.get_object(number) for number in reader.xref[0]]
    assert not any("secret" in repr(one) or b"secret" in getattr(one, "get_data", bytes)() for one in objects)
    metadata = reader.xmp_metadata
    assert metadata.pdfaid_part is None and metadata.dc_title
    assert any("neither PDF/A" in note.message for note in result.notes)
    [warning] = result.warnings
    assert str(warning).startswith("text/participants/lab-b.pdf, page 1: warning: what was added on top")


def test_html_and_word_show_pictures_of_the_pages(tmp_path):
    files = {"text/appendix-a.md": "# Sheets\n\nFirst.", "text/appendix-a.pdf": pdf_of("One", "Two")}
    result = compiled(tmp_path, files, SHORT, Options(formats=("html", "docx")))
    html = result.files["report.html"].decode()
    assert html.index("First.") < html.index('alt="One"') < html.index('alt="Two"')
    assert sum("media/" in name for name in zipfile.ZipFile(io.BytesIO(result.files["report.docx"])).namelist()) == 2


def test_a_page_is_set_as_a_viewer_shows_it(tmp_path):
    [page] = bound(
        compiled(tmp_path, {"text/appendix-a.pdf": pdf_of("A long line", edit=lambda w: w.pages[0].rotate(90))})
    )
    assert page.height > 2 * page.width


def test_a_laboratorys_files_leave_with_it_and_stay_out_of_an_anonymous_draft(tmp_path):
    files = {
        "text/participants/lab-c.pdf": pdf_of("Ours"),
        "text/participants/lab-c.docx": word_file(paragraph("Ours")),
    }
    assert "Ours" in repr(compiled(tmp_path / "named", files).document)
    withdrawn = compiled(tmp_path / "withdrawn", files | {"changes.toml": WITHDRAWAL})
    secret = '[draft]\nanonymous = true\nsecret = "a few random words for a test"'
    anonymous = compiled(tmp_path / "anonymous", files, secret)
    for result in (withdrawn, anonymous):
        assert "Ours" not in repr(result.document)
        assert {one.place.file for one in (*result.warnings, *result.notes) if "left out" in one.message} == set(files)
    [found] = faults(tmp_path / "leaking", {"text/appendix-a.pdf": pdf_of("", "By Lab B")}, secret)
    assert found.startswith("text/appendix-a.pdf, page 2: ") and "Lab B" in found


def test_their_text_is_searched_for_confidential_numbers(tmp_path):
    files = {
        "changes.toml": WITHDRAWAL,
        "text/appendix-a.pdf": pdf_of("Nothing", "<!-- Lab C found 0.3047 -->"),
        "text/notes.docx": word_file(paragraph("Nothing"), paragraph("Lab C found 0.", "3047.")),
    }
    results = "lab,pressure,value,u\nLab A,200,0.20,0.01\nLab B,200,0.22,0.02\nLab C,200,0.3047,0.02\n"
    found = faults(tmp_path, files, results=results, options=Options(formats=(), stage="draft-b"))
    assert [one.partition(": 0.3047 is a number of Lab C")[0] for one in found] == [
        "text/appendix-a.pdf, page 2",
        "text/notes.docx, paragraph 2",
    ]


def test_no_file_is_ignored_without_a_word(tmp_path):
    names = ["protocol.pdf", "budget.xlsx", "old.doc", "photo.png", "participants/nobody.pdf", "more/text.docx"]
    result = compiled(tmp_path, {f"text/{name}": b"x" for name in (*names, "_aside.pdf", "Thumbs.db", "~$a.docx")})
    assert sorted(one.place.file for one in (*result.warnings, *result.notes)) == sorted(f"text/{n}" for n in names)


def damaged_stream():
    content = pdf_of("A line that is long enough to be packed")
    start = content.index(b"stream\n") + 20
    return content[:start] + b"\xff" * 8 + content[start + 8 :]


def hide_layers(writer):
    writer.root_object[NameObject("/OCProperties")] = dictionary(D=dictionary(BaseState=NameObject("/OFF")))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "damaged"),
        (lambda: DATA_SHEET[:40_000], "damaged"),
        (damaged_stream, "damaged"),
        (lambda: pdf_of("a", edit=lambda writer: writer.encrypt("word")), "encrypted"),
        (lambda: pdf_of("a", edit=lambda writer: writer.encrypt("", "owner")), "encrypted"),
        (lambda: pdf_of("a", edit=hide_layers), "hidden layers"),
        (lambda: pdf_of(*"a" * 201), "200 pages"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(tmp_path, make, message):
    [found] = faults(tmp_path, {"text/appendix-a.pdf": make()})
    assert found.startswith("text/appendix-a.pdf: ") and message in found


def test_text_that_is_only_cropped_away_gets_a_warning_and_is_searched(tmp_path):
    def crop(writer):
        writer.pages[1].cropbox.upper_right = (595, 700)

    result = compiled(tmp_path, {"text/appendix-a.pdf": pdf_of("Shown", "Hidden", edit=crop)})
    assert [one.place.line for one in result.warnings if "outside this page" in one.message] == [2]
    assert bound(result)[1].text == "Hidden"
