"""The pages that Typst sets, read back."""

import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from kcreport.model.document import Byline, Figure, Heading, Listing, PageBreak, Paragraph, Verbatim
from kcreport.model.table import Cell, Row
from kcreport.model.text import Footnote, Span
from kcreport.render.fonts import code_typeface
from kcreport.render.typst import render_typst
from kcreport.resources import TEMPLATES
from kcreport.settings.appearance import Font, Style
from tests.support.documents import (
    COVER,
    PROSE,
    awkward_table,
    document_of,
    letter_of,
    number_table,
    photograph,
    rendered,
    rich_document,
    section,
    text_table,
)
from tests.support.pdf import MM, check_page_area, squeezed
from tests.support.typst import check_tagged_report, pdf_of

pytestmark = pytest.mark.xdist_group("typst")


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    return pdf_of(rich_document(), tmp_path_factory.mktemp("folder"))


def test_what_every_report_must_satisfy(rich):
    check_tagged_report(rich, rich_document())


def test_the_cover_and_the_metadata(rich):
    for words in (COVER.id, COVER.title, COVER.stage_name, COVER.notice, "Second Author1,2", "30 April 2026"):
        assert squeezed(words) in squeezed(rich.texts[0])
    metadata = rich.reader.metadata
    assert metadata.title == f"DEMO.P-K1: {COVER.title} (Draft A, version 2)"
    assert (metadata.author, metadata["/Keywords"]) == ("First Author, Second Author", "pressure, comparison")
    assert metadata["/CreationDate"].startswith("D:20260302")


def test_bookmarks_are_nested_as_the_sections_are(rich):
    outline = [(level, title) for level, title, _ in rich.bookmarks()]
    assert outline[5:8] == [(1, "2 Evaluation"), (2, "2.1 The reference value"), (2, "2.2 Degrees of equivalence")]
    assert outline[-1] == (1, "Appendix A Further results")


def test_the_list_of_tables_gives_their_pages(rich):
    entries = re.findall(r"Table(\d)\D+(\d+)", squeezed(rich.texts[1]).replace("Listoffigures", " "))
    assert [(int(number), int(page)) for number, page in entries] == [
        (n, rich.page_of(f"tab:{n}")) for n in range(1, 7)
    ]


def test_a_footnote_is_on_the_page_of_its_call(rich):
    (page,) = [text for text in rich.texts if "Lab B found" in text]
    assert "As stated in its certificate." in page


def test_graphs_are_vectors_with_text(rich):
    page = rich.pages[rich.page_of("fig:2") - 1]
    assert not page.images
    assert "LabALabBLabC" in squeezed(page.extract_text())


def test_a_long_table_repeats_its_head_and_notes_under_a_continued_caption(rich):
    first = rich.page_of("tab:5")
    text = squeezed(rich.texts[first])
    assert "Table5(continued)" in text
    assert "p/kPaDirection" in text
    assert "*Theresultdoesnotagree." in text


def test_a_heading_goes_with_its_table_onto_the_turned_page(rich):
    assert rich.page_of("sec:3") == rich.page_of("tab:6")
    page = rich.reader.pages[rich.page_of("tab:6") - 1]
    assert page.mediabox.width > page.mediabox.height


def test_another_process_without_a_cache_gives_the_same_bytes(rich, tmp_path):
    script = (
        "import pathlib, sys; from kcreport.render.typst import render_typst; from tests.support.documents import *;"
        "sys.stdout.buffer.write(render_typst(rich_document(), context_in(pathlib.Path(sys.argv[1]))))"
    )
    changed = {
        "PYTHONHASHSEED": "7",
        "LANG": "C",
        "TZ": "Asia/Tokyo",
        "SOURCE_DATE_EPOCH": "5",
        "RAYON_NUM_THREADS": "1",
    }
    command = [sys.executable, "-c", script, tmp_path]
    run = subprocess.run(command, capture_output=True, cwd=TEMPLATES.parent, env=os.environ | changed, check=True)
    assert run.stderr == b""
    assert run.stdout == rich.data


def test_decimal_signs_stand_in_line(tmp_path):
    (page,) = pdf_of(letter_of(awkward_table(1)), tmp_path).pages
    commas = [page.search(number, regex=False)[0]["chars"] for number in ("345,678", "0,5", "7,25", "4,5")]
    places = [next(letter["x0"] for letter in letters if letter["text"] == ",") for letters in commas]
    assert max(places) - min(places) < 0.1


def test_lines_of_prose_are_numbered_in_the_margin_without_gaps(tmp_path):
    listing = Listing(((Paragraph((PROSE,)),),) * 2)
    blocks = [Paragraph((PROSE * 3, Footnote(("A note.",), 1))), listing, number_table(1)] * 3
    pdf = pdf_of(letter_of(*blocks, line_numbers=True), tmp_path)
    numbers, lines = [], 0
    for page in pdf.pages:
        numbers += [int(word["text"]) for word in page.crop((0, 0, 24 * MM, page.height)).extract_words()]
        below = page.search("invented")[0]["bottom"] if page.page_number == 1 else 0
        lines += len({round(one["top"]) for one in page.chars if round(one["size"], 1) == 11 and one["top"] > below})
    assert len(pdf.pages) > 1
    assert numbers == list(range(1, lines + 1))


def test_paragraphs_are_numbered_in_the_margin(tmp_path):
    (page,) = pdf_of(letter_of(Paragraph((PROSE,), 1), Paragraph((PROSE,), 2)), tmp_path).pages
    assert page.crop((0, 0, 24 * MM, page.height)).extract_text().split() == ["1", "2"]


def test_a_final_report_has_no_mark_and_a_sheet_no_contents(tmp_path):
    body = section("1", "Results"), Paragraph((PROSE,))
    cover = replace(COVER, stage="final", stage_name="Final report", mark="", notice="", date=None)
    final = pdf_of(document_of(*body, cover=cover), tmp_path)
    assert not re.search("draft|confidential", final.text + str(final.reader.metadata), re.IGNORECASE)
    (sheet,) = pdf_of(letter_of(*body), tmp_path).texts
    assert "Contents" not in sheet
    assert "page 1 of 1" in sheet


def test_a_label_in_any_script_and_a_heading_with_a_footnote(tmp_path):
    heading = Heading(1, ("Größe", Footnote(("A note.",), 1)), "sec:größe", number="1")
    pdf = pdf_of(document_of(heading), tmp_path)
    assert "1Größe3" in squeezed(pdf.texts[1]).replace(".", "")
    assert pdf.bookmarks()[-1] == (1, "1 Größe", 3)
    assert pdf.text.count("A note.") == 1


def test_a_footnote_in_a_repeated_head_is_printed_once(tmp_path):
    table = number_table(1, rows=90)
    column = replace(table.stub[0], heading=("Pressure", Footnote(("Nominal values.",), 1)))
    pdf = pdf_of(letter_of(replace(table, stub=(column, table.stub[1]))), tmp_path)
    assert [text.count("Nominal values.") for text in pdf.texts] == [1, 0, 0]


def test_thirty_authors_fit_on_the_cover(tmp_path):
    authors = tuple(Byline(f"Author Number {n}", (n,)) for n in range(1, 31))
    institutes = tuple(f"Invented Institute of BlockMeasuring {n}, Some Town, Some Country" for n in range(1, 31))
    cover = replace(COVER, title=" ".join([COVER.title] * 3), authors=authors, affiliations=institutes)
    assert "All names and numbers are invented." in pdf_of(document_of(cover=cover), tmp_path).texts[0]


def test_a_house_style(tmp_path):
    style = Style(colour="#cc0000", paper="Letter", font=Font(regular="house.ttf"))
    tall = Figure("fig:1", ("A tall picture.",), photograph(400, 3000), "", "Figure 1")
    words = Paragraph((Span("italic", ("leaning",)), " ", Span("bold", ("heavy",)), " plain"))
    document = document_of(section("1", "Results"), words, tall, style=style, cover=replace(COVER, logo=photograph()))
    pdf = pdf_of(document, tmp_path, {"house.ttf": code_typeface().regular.read_bytes()})
    check_page_area(pdf, document)
    cover = pdf.pages[0]
    assert (round(cover.width), round(cover.height), len(cover.images)) == (612, 792, 1)
    assert cover.search("DEMO")[0]["chars"][0]["non_stroking_color"] == pytest.approx((0.8, 0, 0))
    fonts = [pdf.pages[2].search(word)[0]["chars"][0]["fontname"][7:] for word in ("leaning", "heavy", "plain")]
    assert fonts == ["STIXGeneral-Italic-kc", "STIXGeneral-Bold-kc", "DejaVuSansMono-kc"]


def test_what_is_too_long_or_too_tall_stays_on_the_pages(tmp_path):
    word = "Pneumono" * 30
    deep = text_table(2, rows=2)
    deep = replace(deep, rows=(*deep.rows, Row((Cell("Lab"), Cell(word), Cell(PROSE * 16 + "Finis"), Cell("1,5")))))
    nested = Listing(((Paragraph((word,)), number_table(1, rows=70, groups=5)),))
    document = letter_of(Verbatim(word), nested, deep, PageBreak(), PageBreak(), Paragraph((PROSE * 70, "Omega")))
    pdf = pdf_of(document, tmp_path)
    check_page_area(pdf, document)
    assert squeezed(pdf.text).count("Pneumono") >= 85
    assert "Finis" in pdf.text
    assert "Omega" in pdf.texts[-1]


def test_css_and_html_templates_are_named_in_a_note(tmp_path):
    files = {"styles/house.css": "h1 { color: red }", "templates/base.html": "", "templates/sections/section.md": ""}
    (note,) = rendered(render_typst, letter_of(), tmp_path, files)[1]
    assert note.startswith("note: Typst's PDF is made without styles/house.css, templates/base.html\n")


@pytest.mark.parametrize(("sections", "pages"), [(3, [2]), (20, [3]), (55, [2, 3, 4])])
def test_contents_that_fit_a_page_are_not_split(tmp_path, sections, pages):
    headings = [Heading(1, ("Chapter",), f"sec:{number}", str(number + 1)) for number in range(sections)]
    pdf = pdf_of(document_of(*headings, abstract=(Paragraph(("Summary.",)),) * 25), tmp_path)
    listed = [page.page_number for page in pdf.pages if re.search(r"Chapter ?(\. ?){9}", page.extract_text())]
    assert listed == pages
