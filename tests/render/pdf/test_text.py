"""Lines as they are broken, and text as it is copied."""

from dataclasses import replace

from kcreport.diagnostics import Place
from kcreport.model.document import Equation, Listing, Paragraph
from kcreport.model.text import LabName, Math
from kcreport.render.pdf import render_pdf
from tests.support.documents import PROSE, context_in, letter_of, number_table, rendered
from tests.support.pdf import Pdf, squeezed


def pdf_of(root, *blocks, files=None):
    data, faults = rendered(render_pdf, letter_of(*blocks), root, files)
    assert faults == []
    return Pdf(data)


def test_equations_and_the_numbers_of_lists_are_copied_in_order(tmp_path):
    pdf = pdf_of(
        tmp_path,
        Paragraph(("With ", Math(r"\sqrt{a}"), " it is")),
        Equation(r"\frac{a}{b}", "eq:a", "(1)"),
        Listing(((Paragraph(("First",)),), (Paragraph(("Second",)),)), start=1),
        Paragraph(("End",)),
    )
    assert r"With\sqrt{a}itis\frac{a}{b}(1)1.First2.SecondEnd" in squeezed(pdf.text)


def test_words_that_just_fill_a_line_before_a_name_stay_on_it(tmp_path):
    # Figures are half an em wide and a space a quarter, so these are 20.25 em, and 20.5 em with their last space.
    words = "1 " + "0" * 39 + " "
    files = {"styles/narrow.css": "main p { width: 20.35em }"}
    pdf = pdf_of(tmp_path, Paragraph((words, LabName("Lab A", "Lab A"))), files=files)
    assert words.strip() in [line.strip() for line in pdf.text.splitlines()]


def test_a_long_address_tears_no_hole_in_its_line(tmp_path):
    pdf = pdf_of(tmp_path, Paragraph(("See this " + "x" * 80 + " " + PROSE,)))
    see, this = (pdf.pages[0].search(word)[0] for word in ("See", "this"))
    assert this["x0"] - see["x1"] < 4


def test_the_line_over_a_continued_table_comes_first_and_is_not_cut_off(tmp_path):
    table = replace(number_table(1, rows=70), caption=(PROSE,))
    assert pdf_of(tmp_path, table).texts[1].splitlines()[0].strip() == "Table 1 (continued)"


def test_a_formula_that_leaves_the_page_is_named_at_its_line(tmp_path):
    tex = "+".join([r"\sqrt{x_1}"] * 30)
    context = context_in(tmp_path, {"text/results.md": f"$$a$$\n\n${tex}$."})
    context.folder.read_text("text/results.md")
    unlabelled = Equation("a", place=Place("text/results.md", 1))
    render_pdf(letter_of(unlabelled, Paragraph((Math(tex), "."))), context)
    (fault,) = map(str, context.diagnostics)
    assert fault.startswith(r'text/results.md:3: warning: "\sqrt{x_1}+')
