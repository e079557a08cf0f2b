"""The claim to be PDF/A, the house fonts, and what a build leaves behind in WeasyPrint."""

import ast
from dataclasses import replace

import pytest

from kcreport.model.document import Figure, Paragraph
from kcreport.model.text import Span
from kcreport.render.fonts import code_typeface
from kcreport.render.pdf import render_pdf
from kcreport.resources import TEMPLATES
from kcreport.settings.appearance import Font, Style
from tests.support.documents import COVER, awkward_pictures, letter_of, rendered
from tests.support.pdf import Pdf
from tests.support.validators import pdf_violations


def test_a_pdf_with_any_picture_conforms(tmp_path):
    pictures = awkward_pictures()
    figures = [Figure(f"fig:{n}", ("A picture.",), picture, "Red") for n, picture in enumerate(pictures)]
    files = {
        "styles/back.jpg": pictures[0].data,
        "styles/house.css": "h1 { background: url(back.jpg) } img { image-rendering: auto }",
    }
    data, faults = rendered(render_pdf, letter_of(*figures, cover=replace(COVER, logo=pictures[0])), tmp_path, files)
    unclaimed = rendered(render_pdf, letter_of(Paragraph(("圧",))), tmp_path / "other")[0]
    assert faults == []
    # The second file shows that the validator can fail.
    assert {fault.partition(":")[0] for fault in pdf_violations("2b", data, unclaimed)} == {"1.pdf"}
    colours = {image.image.convert("RGB").getpixel((4, 4)) for image in Pdf(data).reader.pages[0].images}
    assert colours == {(254, 0, 0), (255, 0, 0), (128, 128, 128)}


@pytest.mark.parametrize(
    ("text", "css", "reason"),
    [
        ("圧", "", "a character that no font of the report has"),
        ("a", "p { color: device-cmyk(0 1 1 0) }", "a CMYK colour"),
    ],
)
def test_a_pdf_that_cannot_conform_makes_no_claim_and_says_why(tmp_path, text, css, reason):
    data, faults = rendered(render_pdf, letter_of(Paragraph((text,))), tmp_path, {"styles/house.css": css})
    assert faults[-1].startswith(f"warning: the PDF is not marked as PDF/A, because it holds {reason}")
    assert Pdf(data).reader.xmp_metadata is None
    assert Pdf(data).reader.metadata.title.startswith(COVER.id)


@pytest.mark.parametrize("name", ["DejaVuSans.ttf", "DejaVuSerif.ttf"])
def test_a_house_font_that_the_system_prefers_keeps_bold_and_italic(tmp_path, name):
    text = Paragraph(("Upright ", Span("bold", ("Heavy",)), " ", Span("italic", ("Slanted",))))
    files = {"house.ttf": code_typeface().regular.with_name(name).read_bytes()}
    data, _ = rendered(render_pdf, letter_of(text, style=Style(font=Font(regular="house.ttf"))), tmp_path, files)
    page = Pdf(data).pages[0]
    fonts = [page.search(word)[0]["chars"][0]["fontname"].partition("+")[2] for word in ("Upright", "Heavy", "Slanted")]
    assert fonts == ["kc-text", "kc-text-Bold", "kc-text-Italic"]


def test_weasyprint_is_left_as_it_was_even_after_a_failure(tmp_path, monkeypatch):
    from weasyprint.layout import inline, page

    from kcreport.render.pdf.filling import PageFiller

    def owners():
        return inline.split_first_line.__module__, page.remake_page.__module__

    rendered(render_pdf, letter_of(), tmp_path)
    assert owners() == ("weasyprint.text.line_break", "weasyprint.layout.page")
    monkeypatch.setattr(PageFiller, "filled", lambda *given: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rendered(render_pdf, letter_of(), tmp_path)
    assert owners() == ("weasyprint.text.line_break", "weasyprint.layout.page")


def test_only_the_adapter_imports_weasyprint():
    importers = {
        path.name
        for path in (TEMPLATES.parent / "kcreport").rglob("*.py")
        if b"weasyprint" in path.read_bytes()
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Import | ast.ImportFrom) and "weasyprint" in ast.unparse(node).split()[1].split(".")
    }
    assert importers == {"adapter.py"}
