"""What a typesetter would see to, in both engines."""

import pytest

from kcreport.model.document import Equation, Paragraph
from kcreport.render.breaks import unbreakable_pieces
from kcreport.render.pdf import render_pdf
from kcreport.render.typst import render_typst
from tests.support.documents import letter_of, number_table, rendered, section
from tests.support.pdf import Pdf

both_engines = pytest.mark.parametrize("render", [pytest.param(render_pdf, marks=pytest.mark.pango), render_typst])


@pytest.mark.parametrize(
    ("text", "whole"),
    [
        ("0,5\u00a0A/W, or", ["A/W,"]),
        ("in µmol/(m²·s) and m/s", ["µmol/(m²·s)", "m/s"]),
        ("d / hPa", []),
        ("see https://example.org/a/b", []),
    ],
)
def test_units_are_told_from_addresses(text, whole):
    pieces = list(unbreakable_pieces(text))
    assert "".join(piece for piece, _ in pieces) == text
    assert [piece for piece, is_whole in pieces if is_whole] == whole


@both_engines
def test_no_line_ends_within_a_unit(render, tmp_path):
    text = " ".join(f"{'1' * (n % 7 + 1)}\u00a0mmol/mol" for n in range(150))
    lines = Pdf(rendered(render, letter_of(Paragraph((text,))), tmp_path)[0]).text.splitlines()
    assert sum(line.count("mmol/mol") for line in lines) == 150
    assert not [line for line in lines if line.strip().startswith("mmol")]


@both_engines
def test_a_heading_with_one_line_goes_to_the_page_of_its_table(render, tmp_path):
    def pages(*blocks):
        return Pdf(rendered(render, letter_of(*[Paragraph(("Line",))] * 12, *blocks), tmp_path)[0]).texts

    opening = section("1", "Values"), Paragraph(("They follow.",))
    assert len(pages(*opening)) == 1
    _, second = pages(*opening, number_table(1, rows=16))
    assert "Values" in second and "Table 1" in second


@pytest.mark.pango
def test_an_equation_has_the_letters_of_the_text(tmp_path):
    page = Pdf(rendered(render_pdf, letter_of(Equation(r"w = 7 \mathbf{z}")), tmp_path)[0]).pages[0]
    # The first of each is the unseen TeX. A bold letter has no match in the text, and stays an outline.
    fonts = [[char["fontname"][7:] for char in page.chars if char["text"] == sign][-2:] for sign in "wz"]
    assert fonts == [["kc-text", "kc-text-Italic"], ["kc-text"]]
