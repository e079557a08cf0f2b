from dataclasses import replace

import pytest

from kcreport.model.document import Listing, PageBreak, Paragraph
from kcreport.model.table import Cell, Column
from kcreport.model.text import Footnote, Math
from kcreport.render.pdf import render_pdf
from tests.support.documents import PROSE, awkward_table, letter_of, number_table, rendered, section, text_table
from tests.support.pdf import Pdf, check_numbers_read_back, check_page_area

painted_or_in_cells = pytest.mark.parametrize("in_cells", [False, True])


def pdf_of(root, *blocks):
    document = letter_of(*blocks)
    data, faults = rendered(render_pdf, document, root)
    assert faults == []
    pdf = Pdf(data)
    check_page_area(pdf, document)
    check_numbers_read_back(pdf, document)
    return pdf


def shaped(table, in_cells):
    """A formula in a heading makes a table one of real cells."""
    return replace(table, stub=(*table.stub[:-1], Column((Math(r"\bar{x}"),), "left"))) if in_cells else table


@painted_or_in_cells
def test_decimal_signs_align_and_a_failure_is_bold_and_marked(tmp_path, in_cells):
    (page,) = pdf_of(tmp_path, shaped(awkward_table(1), in_cells)).pages
    found = {number: page.search(number, regex=False)[0]["chars"] for number in ("345,678", "−0,5", "7,25", "4,5")}
    commas = [letter["x0"] for letters in found.values() for letter in letters if letter["text"] == ","]
    assert max(commas) - min(commas) < 0.05
    assert [number for number, letters in found.items() if "Bold" in letters[0]["fontname"]] == ["−0,5"]
    assert page.search("−0,5*", regex=False)
    changed = found["7,25"][0]
    (tint,) = [box for box in page.rects if box["non_stroking_color"][:1] == (1,)]
    assert tint["x0"] < changed["x0"] < tint["x1"]
    assert tint["top"] < (changed["top"] + changed["bottom"]) / 2 < tint["bottom"]


@painted_or_in_cells
def test_a_long_table_repeats_its_head_and_says_that_it_continues(tmp_path, in_cells):
    texts = pdf_of(tmp_path, shaped(number_table(1, rows=110), in_cells)).texts
    assert [text.count("Table 1 (continued)") for text in texts] == [0, 1, 1]
    assert all(text.count("U / hPa") == 1 for text in texts)
    assert all(text.count("does not agree") == 1 for text in texts)


def test_each_block_of_a_wide_table_has_the_stub_and_says_that_it_continues(tmp_path):
    text = pdf_of(tmp_path, number_table(1, groups=13)).text
    assert (text.count("Table 1 (continued)"), text.count("Direction"), text.count("120 down")) == (2, 3, 3)


def test_each_page_of_a_cut_table_has_its_caption_and_its_notes_once(tmp_path):
    texts = pdf_of(tmp_path, number_table(1, groups=24)).texts
    assert len(texts) > 1
    assert all("Differences, with their" in text and text.count("does not agree") == 1 for text in texts)


def test_a_turned_matrix_takes_a_page_for_each_block_and_the_text_goes_on_upright(tmp_path):
    matrix = replace(number_table(1, rows=30, groups=30, en=False, may_turn=True), notes=(("A note.",),) * 4)
    pdf = pdf_of(tmp_path, section("1", "Pairs"), matrix, Paragraph((PROSE,)))
    assert [page.mediabox.width > page.mediabox.height for page in pdf.reader.pages] == [False, True, True, True, False]


def test_a_footnote_of_a_repeated_heading_is_printed_once(tmp_path):
    stub = (Column(("Point", Footnote(("Nominal values.",), 1))), Column(("Direction",), "left"))
    assert pdf_of(tmp_path, replace(number_table(1, rows=2, groups=13), stub=stub)).text.count("Nominal values.") == 1


def test_wherever_the_page_ends_heading_caption_and_first_rows_stay_together(tmp_path):
    blocks = []
    for n, lines in enumerate(range(34, 48, 2)):
        filling = [Paragraph(("Line",))] * (lines * 2 // 3)
        for number, rows in ((2 * n + 1, 12), (2 * n + 2, 30)):
            blocks += [PageBreak(), *filling, section(str(number), "Results"), number_table(number, rows)]
    pdf = pdf_of(tmp_path, *blocks)
    for number in range(1, 15):
        page = pdf.page_of(f"sec:{number}")
        assert pdf.page_of(f"tab:{number}") == page
        assert ("\n120 down" if number % 2 else "\n30 up") in pdf.texts[page - 1]


def test_long_text_and_long_words_are_wrapped(tmp_path):
    table = text_table(1, rows=30)
    row = table.rows[0]
    long = row._replace(cells=(row.cells[0], row.cells[1]._replace(text="W" * 90 + " " + PROSE), *row.cells[2:]))
    text = pdf_of(tmp_path, replace(table, rows=(long, *table.rows[1:]))).text
    assert text.count("W") == 90
    assert text.count("barometer") == 30


def test_a_line_end_within_a_cell_loses_nothing(tmp_path):
    table = number_table(1, rows=1)
    cells = table.rows[0].cells
    row = table.rows[0]._replace(cells=(cells[0], cells[1]._replace(text="up\r\nthen\tdown"), *cells[2:]))
    assert "10 up then down" in pdf_of(tmp_path, replace(table, rows=(row,))).text


@painted_or_in_cells
def test_a_wide_table_within_a_list_stays_on_the_page(tmp_path, in_cells):
    assert "Table 1." in pdf_of(tmp_path, Listing(((shaped(number_table(1, rows=2, groups=5), in_cells),),))).text


def test_a_table_without_rows_or_headings_is_no_fault(tmp_path):
    bare = replace(number_table(2), stub=(Column(()), Column(())), caption=(), number="")
    assert "Table 1." in pdf_of(tmp_path, number_table(1, rows=0), bare).text


def test_words_beside_painted_numbers_wrap_and_push_the_next_row_down(tmp_path):
    table = number_table(1, rows=3, groups=4)
    name = "Weighted mean of the largest consistent subset"
    first = table.rows[0]._replace(cells=(table.rows[0].cells[0], Cell(name), *table.rows[0].cells[2:]))
    pdf = pdf_of(tmp_path, replace(table, rows=(first, *table.rows[1:])))
    assert name in " ".join(pdf.text.split())
    start, end, below = (pdf.pages[0].search(word)[0] for word in ("Weighted", "subset", "down"))
    assert start["bottom"] <= end["top"] + 1 and end["bottom"] <= below["top"] + 1
