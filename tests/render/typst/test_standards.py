"""PDF/A-2a and PDF/UA-1 for awkward reports, and what a folder cannot make Typst do."""

import datetime
import io
from dataclasses import replace

import pytest
import typst
from pypdf import PdfReader

from kcreport.diagnostics import InputError, Place
from kcreport.model.chart import Category
from kcreport.model.document import Byline, Figure, Heading, Image, Listing, Paragraph, Verbatim
from kcreport.model.table import Cell, Row
from kcreport.model.text import CrossReference, Footnote, Hyperlink, LabName, Span
from kcreport.render.typst import render_typst
from kcreport.render.typst.blocks import TypstWriter
from kcreport.render.typst.source import call
from tests.support.documents import (
    COVER,
    awkward_pictures,
    document_of,
    graph,
    letter_of,
    photograph,
    rendered,
    rich_document,
    text_table,
)
from tests.support.pdf import squeezed
from tests.support.typst import TaggedPdf, pdf_of
from tests.support.validators import pdf_violations

SKIPPING = [Heading(level, (f"Level {level}",), f"sec:{n}") for n, level in enumerate((2, 1, 3, 5, 3, 2))]
CODE = '#panic("x") " \\u{41} \\ ] } $x$ *b* _i_ <l> @r `c` // /* = - -- ... {{ 1 }} #import "@preview/a:1.0.0"'


def everywhere(text):
    """A report with the text in each place that a pilot can write in."""
    cover = replace(COVER, id=text, title=text, subtitle=text, mark=text, notice=text, note=(text,), keywords=(text,))
    cover = replace(cover, authors=(Byline(text),), affiliations=(text,), details=((text, text),), number=text)
    table = replace(text_table(1), caption=(text,), notes=((text,),), rows=(Row((Cell(text),) * 3 + (Cell("1,5"),)),))
    figure = graph(1)
    panel = replace(figure.content.panels[0], y_label=(text,), categories=(Category(text[:9]),) * 14)
    figure = replace(figure, caption=(text,), alternative=text, content=replace(figure.content, panels=(panel,)))
    inlines = (Span("code", (text,)), LabName(text, text), Hyperlink(f"https://example.org/{text}", (text,)))
    paragraph = Paragraph((text, *inlines, CrossReference(text, text), Footnote((text,), 1)))
    body = Heading(1, (text,), text), paragraph, Listing(((Verbatim(text),),)), table, figure
    return document_of(*body, cover=cover, colophon=(text,), lists=("tables", "figures"))


def test_awkward_reports_conform(tmp_path):
    pictures = awkward_pictures()
    figures = [Figure(f"fig:{n}", (), image, "") for n, image in enumerate(pictures)]
    figures.append(Figure("fig:captioned", ("A ramp.",), photograph(), "", "Figure 1"))
    documents = [
        rich_document(line_numbers=True),
        document_of(
            *figures, *SKIPPING, Heading(1, (), "sec:empty"), cover=replace(COVER, logo=pictures[0], date=None)
        ),
        everywhere("圧 \ue000 \ufeff\x01 😀 a\u0301\u0489 \u200d\xad ș שלום"),
        letter_of(Paragraph(("A sheet.",), 1), language="fr-CH"),
    ]
    outcomes = [rendered(render_typst, document, tmp_path) for document in documents]
    assert [fault for _, faults in outcomes for fault in faults if "no font of the report has" not in fault] == []
    assert all(sorted(TaggedPdf(pdf, documents[-1]).claims) == ["1", "2", "A"] for pdf, _ in outcomes)
    assert pdf_violations("2a,ua1", *(pdf for pdf, _ in outcomes)) == []


def test_a_character_that_no_font_has_is_named_and_replaced(tmp_path):
    document = letter_of(Paragraph(("The sign 圧.",)))
    data, (warning,) = rendered(render_typst, document, tmp_path)
    assert 'no font of the report has "圧" (U+5727)' in warning
    assert "The sign \ufffd." in TaggedPdf(data, document).text


def test_skipped_levels_are_tagged_without_gaps(tmp_path):
    tags = [tag["/S"] for tag in pdf_of(letter_of(*SKIPPING), tmp_path).tags]
    assert [tag for tag in tags if tag[:2] == "/H"] == ["/H1", "/H1", "/H2", "/H3", "/H2", "/H2"]


def test_a_table_is_tagged_with_its_head_and_a_picture_with_its_caption(tmp_path):
    figure = Figure("fig:1", ("A ramp.",), photograph(), "", "Figure 1")
    tags = pdf_of(letter_of(text_table(1, rows=3), figure), tmp_path).tags
    assert [sum(tag["/S"] == kind for tag in tags) for kind in ("/Table", "/TH", "/TD", "/Caption")] == [1, 4, 12, 2]
    assert [tag["/Alt"] for tag in tags if tag["/S"] == "/Figure"] == ["A ramp."]


def test_a_standard_that_typst_refuses_is_not_claimed(tmp_path, monkeypatch):
    # A picture that is neither described nor marked as decoration, which kcreport itself never writes.
    monkeypatch.setattr(TypstWriter, "figure", lambda self, figure, scale: call("image", self.pictures.of(figure).file))
    document = letter_of(Figure("fig:1", (), photograph(), ""))
    data, (note,) = rendered(render_typst, document, tmp_path)
    assert note.startswith("note: the PDF does not claim PDF/A-2a or PDF/UA-1")
    assert "alt text" in note
    assert TaggedPdf(data, document).claims == ""


def test_text_stays_text(tmp_path):
    pdf = pdf_of(everywhere(CODE), tmp_path)
    assert squeezed(pdf.texts[-1]).count(squeezed(CODE)) >= 8
    assert pdf.bookmarks()[-1][1] == CODE
    assert pdf.reader.metadata["/Keywords"] == CODE


def test_a_folder_brings_no_typst_code(tmp_path):
    files = dict.fromkeys(("templates/typst/look.typ", "templates/typst/sheet.typ.jinja", "main.typ"), "#panic()")
    data, (note,) = rendered(render_typst, letter_of(), tmp_path / "with", files)
    assert "without templates/typst/look.typ, templates/typst/sheet.typ.jinja" in note
    assert data == pdf_of(letter_of(), tmp_path).data


def test_typst_is_given_only_its_own_folder_and_fonts(tmp_path, monkeypatch):
    seen, compiler = [], typst.Compiler

    def watched(main, root, font_paths):
        seen.append((root, {font.family for font in font_paths.fonts()}))
        return compiler(main, root=root, font_paths=font_paths)

    monkeypatch.setattr(typst, "Compiler", watched)
    pdf_of(letter_of(), tmp_path)
    ((root, families),) = seen
    assert {family for family in families if not family.startswith("kc-")} == {"STIX Two Math"}
    assert not root.exists(), "the source holds confidential numbers"


def test_text_in_a_drawing_is_printed_whatever_font_it_names(tmp_path):
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="60"><text y="20" font-family="Arial">Valve</text>'
        '<text y="50" style="font-family:sans-serif">Pump Ω 圧</text><text x="150" y="20">Gauge</text></svg>'
    )
    document = letter_of(Figure("fig:1", (), Image(svg.encode(), "image/svg+xml"), "The set-up"))
    data, (warning,) = rendered(render_typst, document, tmp_path)
    assert "U+5727" in warning
    assert all(word in TaggedPdf(data, document).text for word in ("Valve", "Pump Ω", "Gauge"))


def test_a_damaged_picture_is_an_error_at_its_line(tmp_path):
    broken = Image(photograph().data[:200], "image/png")
    with pytest.raises(InputError, match=r"^text/a.md:4: "):
        rendered(render_typst, letter_of(Figure("fig:1", (), broken, "", place=Place("text/a.md", 4))), tmp_path)


@pytest.mark.parametrize("date", [None, datetime.date(2026, 3, 2)])
def test_the_properties_hold_the_date_of_the_report_or_none(tmp_path, date):
    content, _ = rendered(render_typst, document_of(Paragraph(("Text",)), cover=replace(COVER, date=date)), tmp_path)
    reader = PdfReader(io.BytesIO(content), strict=True)
    found = (reader.metadata.creation_date, reader.metadata.modification_date, reader.xmp_metadata.xmp_create_date)
    assert [one and one.date() for one in found] == [date] * 3
    assert b"1970-01-01" not in content
