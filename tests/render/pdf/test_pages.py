import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from kcreport.model.document import Byline, Figure, Heading, Paragraph
from kcreport.model.text import Footnote
from kcreport.render.fonts import code_typeface
from kcreport.render.pdf import render_pdf
from kcreport.resources import TEMPLATES
from kcreport.settings.appearance import Font, Style
from tests.support.documents import (
    COVER,
    PROSE,
    document_of,
    letter_of,
    photograph,
    rendered,
    rich_document,
    section,
)
from tests.support.pdf import MM, Pdf, check_archival, check_page_area, check_report, squeezed

pytestmark = pytest.mark.xdist_group("pages")


def pdf_of(document, root, files=None):
    data, faults = rendered(render_pdf, document, root, files)
    assert faults == []
    return Pdf(data)


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    return pdf_of(rich_document(), tmp_path_factory.mktemp("folder"))


def test_what_every_report_must_satisfy(rich):
    check_report(rich.data, rich_document())


def test_the_cover_and_the_metadata(rich):
    for words in (COVER.id, COVER.title, COVER.stage_name, COVER.notice, "Second Author1,2", "30 April 2026"):
        assert squeezed(words) in squeezed(rich.texts[0])
    metadata = rich.reader.metadata
    assert metadata.title == f"DEMO.P-K1: {COVER.title} (Draft A, version 2)"
    assert (metadata.author, metadata["/Keywords"]) == ("First Author, Second Author", "pressure, comparison")
    assert metadata["/CreationDate"] == "D:20260302"
    assert rich.reader.trailer["/Root"]["/Lang"] == "en"


def test_bookmarks_are_nested_as_the_sections_are(rich):
    outline = [(level, title) for level, title, _ in rich.bookmarks()]
    assert outline[5:8] == [(1, "2 Evaluation"), (2, "2.1 The reference value"), (2, "2.2 Degrees of equivalence")]
    assert outline[-1] == (1, "Appendix A Further results")


def test_links_lead_somewhere(rich):
    within = {link["/Dest"] for link in rich.links() if "/Dest" in link}
    assert {"tab:4", "gum", "sec:2.1"} <= within <= set(rich.reader.named_destinations)
    assert [link["/A"]["/URI"] for link in rich.links() if "/A" in link] == ["https://example.org/protocol"]


def test_a_footnote_is_on_the_page_of_its_call(rich):
    (page,) = [text for text in rich.texts if "Lab B found" in text]
    assert "As stated in its certificate." in page


def test_thin_spaces_are_thin_and_all_text_is_copied_as_it_was_written(rich):
    page = rich.pages[rich.page_of("sec:2.1") - 1]
    # The first of each: a formula's unseen TeX, further on, is squeezed to its width.
    widths = {letter["text"]: letter["width"] for letter in page.chars[::-1] if round(letter["size"]) == 11}
    assert 0.5 < widths["\u202f"] / widths[" "] < 0.8
    copied = "".join(letter["text"] for letter in page.chars)
    assert "found 12\u202f345,678\u202f9 Pa, with" in copied
    assert "4,5\u00a0×\u00a010⁻⁶" in copied
    assert "Măsurări și Încercări" in rich.text


def test_graphs_are_vectors_with_text(rich):
    page = rich.pages[rich.page_of("fig:2") - 1]
    assert not page.images
    assert "Lab A Lab B Lab C" in page.extract_text()


def test_a_heading_goes_with_its_table_onto_the_turned_page(rich):
    assert rich.page_of("sec:3") == rich.page_of("tab:6")
    page = rich.reader.pages[rich.page_of("tab:6") - 1]
    assert page.mediabox.width > page.mediabox.height


def test_another_process_without_a_cache_gives_the_same_bytes(rich, tmp_path):
    script = (
        "import pathlib, sys; from kcreport.render.pdf import render_pdf; from tests.support.documents import *;"
        "sys.stdout.buffer.write(render_pdf(rich_document(), context_in(pathlib.Path(sys.argv[1]))))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7", "LANG": "C", "TZ": "Asia/Tokyo"}
    run = subprocess.run(
        [sys.executable, "-c", script, tmp_path], capture_output=True, cwd=TEMPLATES.parent, env=environment, check=True
    )
    assert run.stderr == b""
    assert run.stdout == rich.data


def test_lines_are_numbered_in_the_margin_without_gaps(tmp_path):
    pdf = pdf_of(letter_of(*[Paragraph((PROSE * 3,))] * 8, line_numbers=True), tmp_path)
    numbers = []
    for page in pdf.pages:
        margin = page.crop((0, 0, 24 * MM, page.height)).extract_words()
        baselines = {letter["matrix"][5] for letter in page.chars if letter["size"] > 10}
        for digit in (letter for letter in page.chars if letter["x1"] < 24 * MM):
            assert min(abs(digit["matrix"][5] - baseline) for baseline in baselines) < 0.05
        numbers += [int(word["text"]) for word in margin]
    assert len(pdf.pages) > 1
    assert numbers == list(range(1, len(numbers) + 1))
    assert len(numbers) > 8 * 6


def test_paragraphs_are_numbered_in_the_margin(tmp_path):
    (page,) = pdf_of(letter_of(Paragraph((PROSE,), 1), Paragraph((PROSE,), 2)), tmp_path).pages
    assert page.crop((0, 0, 24 * MM, page.height)).extract_text().split() == ["1", "2"]


def test_a_final_report_has_no_mark_and_a_sheet_no_contents(tmp_path):
    body = section("1", "Results"), Paragraph((PROSE,))
    cover = replace(COVER, stage="final", stage_name="Final report", mark="", notice="")
    final = pdf_of(document_of(*body, cover=cover), tmp_path)
    assert not re.search("draft|confidential", final.text + str(final.reader.metadata), re.IGNORECASE)
    (sheet,) = pdf_of(letter_of(*body), tmp_path).texts
    assert "Contents" not in sheet
    assert "page 1 of 1" in sheet


def test_a_title_is_not_broken_between_a_number_and_its_unit(tmp_path):
    cover = replace(COVER, title="Negative gauge pressure, −950 hPa to 0 hPa")
    pdf = pdf_of(document_of(cover=cover, abstract=(Paragraph(("Short.",)),)), tmp_path)
    assert "\nNegative gauge pressure, \n−950 hPa to 0 hPa\n" in pdf.texts[0]
    assert "Abstract" in pdf.texts[1]


def test_a_label_in_any_script_and_a_heading_with_a_footnote(tmp_path):
    heading = Heading(1, ("Größe", Footnote(("A note.",), 1)), "sec:größe", number="1")
    pdf = pdf_of(document_of(heading), tmp_path)
    assert "1Größe3" in squeezed(pdf.texts[1]).replace(".", "")
    assert pdf.bookmarks()[-1] == (1, "1 Größe", 3)


def test_thirty_authors_fit_on_the_cover(tmp_path):
    authors = tuple(Byline(f"Author Number {n}", (n,)) for n in range(1, 31))
    institutes = tuple(f"Invented Institute of Measurement {n}, Some Town, Some Country" for n in range(1, 31))
    cover = replace(COVER, title=" ".join([COVER.title] * 3), authors=authors, affiliations=institutes)
    pdf = pdf_of(document_of(cover=cover), tmp_path)
    assert "All names and numbers are invented." in pdf.texts[0]


def test_a_house_style(tmp_path):
    style = Style(colour="#cc0000", paper="Letter", font=Font(regular="house.ttf"))
    tall = Figure("fig:1", ("A tall picture.",), photograph(400, 3000), "", "Figure 1")
    document = document_of(section("1", "Results"), tall, style=style, cover=replace(COVER, logo=photograph()))
    files = {"house.ttf": code_typeface().regular.read_bytes(), "styles/house.css": "h1 { color: #00f }"}
    pdf = pdf_of(document, tmp_path, files)
    check_archival(pdf)
    check_page_area(pdf, document)
    cover = pdf.pages[0]
    assert (round(cover.width), round(cover.height), len(cover.images)) == (612, 792, 1)
    title, name = (cover.search(words)[0]["chars"] for words in ("fictional", "DEMO"))
    assert len({round(letter["width"], 1) for letter in title}) == 1, "the house font has letters of one width"
    assert (title[0]["non_stroking_color"], name[0]["non_stroking_color"]) == ((0, 0, 1), (0.8, 0, 0))


def test_names_stay_text_in_the_running_lines(tmp_path):
    name = 'A" } <b>\\ {page}'
    pdf = pdf_of(letter_of(*[Paragraph((PROSE * 30,))], cover=replace(COVER, id=name, mark=name)), tmp_path)
    assert pdf.texts[1].count(name) == 2
