import re
from dataclasses import replace

from kcreport.model.document import Figure, Paragraph
from kcreport.model.text import Footnote
from kcreport.render.pdf import render_pdf
from tests.support.documents import PROSE, document_of, graph, letter_of, photograph, rendered, section
from tests.support.pdf import Pdf, check_contents, check_no_stranded_heading

TALL = Figure("fig:1", ("A tall picture.",), photograph(300, 700), "", "Figure 1")


def pdf_of(root, *blocks):
    data, faults = rendered(render_pdf, letter_of(*blocks), root)
    assert faults == []
    check_no_stranded_heading(Pdf(data), letter_of(*blocks))
    return Pdf(data)


def test_text_fills_the_page_that_a_figure_does_not_fit(tmp_path):
    paragraphs = [Paragraph((f"Step {n}.", Footnote((f"Note {n}.",), n), " ", PROSE)) for n in range(1, 16)]
    pdf = pdf_of(tmp_path, Paragraph((PROSE,)), TALL, section("2", "Next"), *paragraphs)
    assert (pdf.page_of("sec:2"), pdf.page_of("fig:1")) == (1, 2)
    assert "Step 4." in pdf.texts[0]
    assert sorted(range(1, 16), key=lambda n: pdf.text.index(f"Step {n}.")) == list(range(1, 16))
    for n in range(1, 16):
        (page,) = [text for text in pdf.texts if f"Step {n}." in text]
        assert page.count(f"Note {n}.") == pdf.text.count(f"Note {n}.") == 1


def test_the_contents_follow_what_has_moved(tmp_path):
    body = []
    for n in range(1, 9):
        body += [
            section(str(n), "Part"),
            Paragraph((PROSE * n,)),
            replace(TALL, label=f"fig:{n}", number=f"Figure {n}"),
        ]
    document = document_of(*body, lists=("figures",))
    pdf = Pdf(rendered(render_pdf, document, tmp_path)[0])
    check_contents(pdf, document)
    assert any(pdf.page_of(f"sec:{n + 1}") < pdf.page_of(f"fig:{n}") for n in range(1, 8))
    for n in range(1, 9):
        assert re.search(rf"Figure {n} A tall picture[ .]*{pdf.page_of(f'fig:{n}')}\b", pdf.texts[1])


def test_a_figure_stays_after_its_colon_and_before_an_appendix(tmp_path):
    announced = pdf_of(tmp_path, Paragraph(("It looks like this:",)), TALL, Paragraph(("After.",)))
    assert announced.text.index("A tall picture") < announced.text.index("After.")
    closing = pdf_of(tmp_path, Paragraph((PROSE,)), TALL, section("A", "More", appendix=True), Paragraph((PROSE,)))
    assert closing.text.index("A tall picture") < closing.text.index("More")


def test_a_graph_that_nearly_fits_is_shrunk(tmp_path):
    figure = graph(1)
    figure = replace(figure, content=replace(figure.content, panels=figure.content.panels * 2))

    def set_after(lines):
        pdf = pdf_of(tmp_path, *[Paragraph(("Line",))] * lines, figure)
        page = pdf.page_of("fig:1")
        return page, round(pdf.pages[page - 1].search("Lab N")[0]["chars"][0]["size"], 1)

    (_, full), *others = map(set_after, (1, 6, 8, 10, 20))
    assert any(page == 1 and 0.8 * full < size < full for page, size in others)
    assert others[-1] == (2, full)
