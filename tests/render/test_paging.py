"""What goes on each page, for pieces of known heights on a page of 700 pt."""

import random
from dataclasses import replace

import pytest

from kcreport.model.document import Equation, Heading, Listing, Paragraph
from kcreport.model.text import Footnote
from kcreport.render.paging.choosing import paginate
from kcreport.render.paging.pieces import LINE, NoteSize, Piece, RowSize, with_leads
from kcreport.render.pdf import render_pdf
from kcreport.render.typst import engine, render_typst
from tests.support.documents import PROSE, document_of, graph, number_table, rendered, text_table
from tests.support.pdf import (
    Pdf,
    check_no_half_empty_page,
    check_no_stranded_heading,
    check_numbers_read_back,
    check_page_area,
)
from tests.support.typst import pdf_of


def text(name, lines):
    return Piece("text", name, lines * LINE - 3.6, 7, 10, is_paragraph=True)


def solid(name, height):
    return Piece("solid", name, height)


def heading(name):
    return Piece("heading", name, 14, 25, 11, leads_in=True)


def figure(name, height, **more):
    return Piece("figure", name, 16, 15, 16, floats=True, picture=height, **more)


def table(name, rows, **more):
    return Piece("table", name, 20, 15, 16, rows=tuple(RowSize(n, 13, 0) for n in range(rows)), caption=16, **more)


def pages(*pieces):
    return [[piece.block for piece in page.pieces] for page in paginate(pieces, 700, 470)]


def test_a_figure_that_fits_stays_in_its_place():
    assert pages(text("a", 5), figure("f", 300), text("b", 5)) == [["a", "f", "b"]]


def test_text_passes_a_figure_that_does_not_fit_and_figures_keep_their_order():
    pieces = solid("a", 450), figure("f", 300), figure("g", 100), text("b", 12)
    assert pages(*pieces) == [["a", "b"], ["f", "g"]]


def test_a_figure_stays_behind_the_words_that_announce_it():
    pieces = solid("a", 450), replace(text("colon", 1), leads_in=True), figure("f", 300), text("b", 12)
    assert pages(*pieces) == [["a"], ["colon", "f", "b"]]


def test_no_table_comes_between_a_long_paragraph_and_the_equation_that_it_leads_to():
    equation = replace(solid("equation", 60), is_equation=True)
    for lines in (14, 20):
        pieces = with_leads([solid("a", 450), figure("f", 300), text("reads", lines), equation, solid("b", 100)])
        order = [name for page in pages(*pieces) for name in page]
        assert order[order.index("reads") + 1] == "equation"


def test_a_graph_shrinks_a_little_to_fill_a_page_but_a_photograph_does_not():
    first = paginate([solid("a", 400), figure("f", 290, may_shrink=True), solid("b", 600)], 700, 470)[0]
    assert 0.82 < first.pieces[1].scale < 1
    assert pages(solid("a", 400), figure("f", 290), solid("b", 600)) == [["a"], ["f"], ["b"]]


def test_a_page_is_set_tighter_rather_than_left_a_third_empty():
    first, _ = paginate(
        [table("s", 14, short=True), table("t", 14, short=True), figure("f", 225), solid("b", 600)], 700, 470
    )
    assert [piece.block for piece in first.pieces] == ["s", "t", "f"]
    assert 0 < first.tightness < 1


def test_the_colophon_is_not_alone_on_the_last_page():
    assert pages(solid("a", 250), figure("f", 410, may_shrink=True), solid(None, 20)) == [["a", "f", None]]


def test_no_page_ends_with_a_heading_and_one_line():
    assert pages(solid("a", 620), heading("h"), text("b", 1), solid("c", 300)) == [["a"], ["h", "b", "c"]]


def test_a_page_is_set_tighter_rather_than_leave_two_lines_before_a_page_break():
    pieces = *(text(name, 8) for name in "abcde"), text("f", 6), Piece("break", ""), text("g", 30)
    first, second = paginate(pieces, 700, 470)
    assert (first.overflow, len(first.pieces), second.pieces[0].block) == (0, 6, "g")


def test_the_rule_above_the_footnotes_takes_room_once_on_a_page():
    noted = [replace(solid(name, 100), footnotes=(NoteSize(0, 10),)) for name in "abcdef"]
    assert pages(*noted) == [list("abcdef")]


def test_a_footnote_takes_room_only_on_the_page_of_its_call():
    late = replace(text("late", 12), footnotes=(NoteSize(0.95, 200),))
    assert pages(solid("a", 560), late, solid("b", 300)) == [["a", "late"], ["b"]]
    early = replace(text("early", 24), footnotes=(NoteSize(0.05, 300),))
    assert pages(solid("a", 200), early, solid("b", 450)) == [["a", "early"], ["b"]]
    # A row with its note takes 33 pt, so 19 fit under the head.
    noted = table("t", 60, footnotes=tuple(NoteSize((row + 0.5) / 60, 20) for row in range(60)), has_rigid_rows=True)
    assert [len(page.pieces[0].rows) for page in paginate([noted], 700, 470)][:2] == [19, 20]


def test_a_long_table_leaves_at_least_three_rows_on_each_page():
    planned = paginate([table("t", 52, has_rigid_rows=True)], 700, 470)
    assert [[row.number for row in page.pieces[0].rows] for page in planned] == [list(range(49)), [49, 50, 51]]


def test_a_turned_table_takes_its_heading_and_nothing_passes_a_page_break():
    turned = table("t", 20, turned=True, floats=True)
    assert pages(text("a", 3), heading("h"), turned, text("b", 3)) == [["a"], ["h", "t"], ["b"]]
    assert pages(solid("a", 450), figure("f", 300), Piece("break", ""), text("b", 3)) == [["a"], ["f"], ["b"]]


def mixed_document(seed):
    draw, body = random.Random(seed), []
    for n in range(1, 60):
        words = PROSE * draw.randint(1, 7)
        body += draw.choice(
            [
                [Heading(1, (f"Section {n}",), f"sec:{n}"), Paragraph((words,))],
                [Paragraph((words,))],
                [Paragraph((PROSE, Footnote((PROSE,), n), words))],
                [Listing(((Paragraph((PROSE,)),),) * draw.randint(2, 9))],
                [number_table(n, rows=draw.choice((4, 12, 40)), groups=draw.choice((1, 1, 7)))],
                [text_table(n, rows=draw.randint(2, 12))],
                [graph(n)],
            ]
        )
    return document_of(Heading(1, ("First",), "sec:0"), Paragraph((PROSE,)), *body)


def check_pages(pdf, document):
    check_numbers_read_back(pdf, document)
    check_no_stranded_heading(pdf, document)
    check_no_half_empty_page(pdf, document)


@pytest.mark.parametrize("seed", range(2))
def test_typst_fills_the_pages_as_they_were_planned(tmp_path, monkeypatch, seed):
    plans, document = [], mixed_document(seed)
    monkeypatch.setattr(engine, "paginate", lambda *given: plans.append(paginate(*given)) or plans[0])
    pdf = pdf_of(document, tmp_path)
    assert len(pdf.texts) == 2 + len(plans[0])
    check_pages(pdf, document)


@pytest.mark.pango
@pytest.mark.parametrize("css", ["", "html { font-size: 12.5pt } @page { margin: 35mm 25mm }"])
def test_weasyprint_fills_the_pages_with_what_it_has_measured(tmp_path, css):
    document = mixed_document(len(css))
    data, faults = rendered(render_pdf, document, tmp_path, {"styles/house.css": css})
    assert faults == []
    check_pages(Pdf(data), document)


@pytest.mark.pango
def test_weasyprint_splits_a_short_table_rather_than_leave_a_third_of_the_page_empty(tmp_path):
    tables = [number_table(n, rows=19) for n in (1, 2)]
    document = document_of(Heading(1, ("First",), "sec:0"), Paragraph((PROSE * 3,)), *tables, number_table(3))
    pdf = Pdf(rendered(render_pdf, document, tmp_path)[0])
    assert pdf.page_of("tab:2") == pdf.page_of("tab:1")
    assert "Table 2 (continued)" in pdf.texts[pdf.page_of("tab:2")]
    check_numbers_read_back(pdf, document)


@pytest.mark.parametrize("render", [render_typst, pytest.param(render_pdf, marks=pytest.mark.pango)])
@pytest.mark.parametrize(("lines", "warnings"), [(22, 0), (40, 1)])
def test_a_tall_equation_is_shrunk_to_the_page_and_is_reported_if_it_gets_small(tmp_path, render, lines, warnings):
    rows = r" \\ ".join(rf"x &= \frac{{a}}{{{n}}}" for n in range(lines))
    document = document_of(Heading(1, ("First",), "sec:0"), Equation(rf"\begin{{aligned}} {rows} \end{{aligned}}"))
    data, faults = rendered(render, document, tmp_path)
    assert ["too tall for the page" in fault for fault in faults] == [True] * warnings
    check_page_area(Pdf(data), document)
