"""kcreport paints its graphs and formulas itself. WeasyPrint's own drawing of the same SVG is the yardstick."""

import pypdfium2
from PIL import ImageChops, ImageFilter

from kcreport.model.document import Equation
from kcreport.render.pdf import render_pdf
from kcreport.render.pdf.drawing import PaintedChart
from tests.support.documents import graph, letter_of, rendered


def test_the_page_looks_as_weasyprint_would_draw_it(tmp_path, monkeypatch):
    def picture():
        document = letter_of(Equation(r"u = \sqrt{\frac{a^2}{3}}"), graph(1))
        page = pypdfium2.PdfDocument(rendered(render_pdf, document, tmp_path)[0])[0]
        return page.render(scale=2).to_pil().convert("L").filter(ImageFilter.BoxBlur(2))

    drawn = []
    monkeypatch.setattr(PaintedChart, "draw", lambda *given, draw=PaintedChart.draw: drawn.append(draw(*given)))
    painted = picture()
    monkeypatch.setattr(PaintedChart, "is_plain", False)
    assert ImageChops.difference(painted, picture()).getextrema()[1] < 50
    assert len(drawn) == 2


def test_anything_unknown_is_left_to_weasyprint():
    def is_plain(shapes):
        return PaintedChart(f'<svg viewBox="0 0 9 9">{shapes}</svg>', None).is_plain

    assert is_plain('<g data-lab="A"><title>A</title><path d="M0 0L9 9" stroke="#000000"/></g>')
    for shapes in ('<circle r="1"/>', '<path d="m0 0l9 9"/>', '<path d="M0 0" opacity="0.5"/>', '<rect fill="red"/>'):
        assert not is_plain(shapes)
