import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.diagnostics import InputError
from kcreport.model.document import Equation, Figure, Heading, Listing, PageBreak, Paragraph, Quotation, Verbatim
from kcreport.model.text import Footnote, Hyperlink, LineBreak, Math, Span
from tests.support.prose import blocks, compiled, faults, paragraphs, picture, words


def test_running_text(tmp_path):
    [paragraph] = blocks(tmp_path, "A *b* **c** `{{ $d$ }}` [e](https://example.org/$1)\\\nf\ng $\\bar x$")
    assert paragraph.text == (
        *("A ", Span("italic", ("b",)), " ", Span("bold", ("c",)), " ", Span("code", ("{{ $d$ }}",)), " "),
        *(Hyperlink("https://example.org/$1", ("e",)), LineBreak(), "f g ", Math(r"\bar x")),
    )


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("<script>alert(1)</script> <b>x</b>", "<script>alert(1)</script> <b>x</b>"),
        ("a <!-- not {{ yet }} --> b", "a b"),
        ("a\n<!-- one\ntwo -->\nb", "a b"),
        ("a {# a remark #} b", "a b"),
        ('"So" it\'s 2011--2012 (c)', "“So” it’s 2011–2012 (c)"),
        ("$5 and $6, or \\$ alone", "$5 and $6, or $ alone"),
        ("$\\pm$5 and $ x $ and 10$^{-6}$", "±5 and x and 10⁻⁶"),
        ("\\[@not] a&nbsp;b", "[@not] a b"),
        ("    indented", "indented"),
        ("a {% if true %}b{% endif %}\nc", "a b c"),
        ("a\n  {% if true %}\nb\n  {% endif %}\n{{ require(true) }}\nc", "a b c"),
        ("{% raw %}{{ x }}{% endraw %}", "{{ x }}"),
        ("a \ufdd00\ufdd1 b", "a 0 b"),
    ],
)
def test_what_is_printed(tmp_path, typed, printed):
    assert paragraphs(blocks(tmp_path, typed)) == [printed]


def test_blocks(tmp_path):
    found = blocks(tmp_path, "3. a\n   - b\n4. c\n\n> d\n\n{{ page_break }}\n\n```\n{{ x }} $y\n```\n")
    inner = Listing(((Paragraph(("b",)),),))
    assert found == (
        Listing(((Paragraph(("a",)), inner), (Paragraph(("c",)),)), 3),
        Quotation((Paragraph(("d",)),)),
        PageBreak(),
        Verbatim("{{ x }} $y"),
    )


def test_tex_does_not_collide_with_jinja_or_markdown(tmp_path):
    typed = "so\n$$\n\\frac{{a}}{b_{{c}}}\n+ x^* y^*\n- {{ reference(pressure=200).value }}\n$$ {#eq:a}\nwhere $$z$$"
    before, first, after, second = blocks(tmp_path, typed)
    assert paragraphs([before, after]) == ["so", "where"]
    assert first.tex == r"\frac{{a}}{b_{{c}}} + x^* y^* - {\text{0.220}\ \text{hPa}}"
    assert first.label == "eq:a" and first.number.startswith("(")
    assert second == Equation("z")


def test_a_live_value_in_simple_tex_is_text(tmp_path):
    assert paragraphs(blocks(tmp_path, r"$\chi^2 = {{ chi2(pressure=200) }}$")) == ["χ² = 20.00"]


def test_footnotes_are_numbered_in_reading_order(tmp_path):
    [paragraph] = blocks(tmp_path, "[^a]: First *typed*.\n\nx^[Inline.] y[^a]")
    assert [one for one in paragraph.text if isinstance(one, Footnote)] == [
        Footnote(("Inline.",), 1),
        Footnote(("First ", Span("italic", ("typed",)), "."), 2),
    ]


def test_an_unused_footnote_is_a_warning(tmp_path):
    [warning] = compiled(tmp_path, {"text/notes.md": "x\n\n[^a]: Lost."}).warnings
    assert str(warning).startswith('text/notes.md:3: warning: nothing refers to the footnote "a"')


def test_tex_outside_dollar_signs_is_a_warning(tmp_path):
    [warning] = compiled(tmp_path, {"text/notes.md": "In C:\\data\\runs,\nas \\cite{a} has it."}).warnings
    assert (warning.place.line, warning.message) == (2, '"\\cite" is printed as it stands')


TABLE = "| Lab | $|E_n|$ | $x$ | Note |\n|---|---|---|:-:|\n| A | -1.5 | 1,234 | 7 |\n| B | - | 2 | *b* |\n"


@pytest.mark.parametrize(
    "layout", ["Table: Mine. {{#tab:m}}\n\n{}", "{}\nTable: Mine. {{#tab:m}}", "{}: Mine. {{#tab:m}}"]
)
def test_table(tmp_path, layout):
    [table] = blocks(tmp_path, layout.format(TABLE))
    assert (table.label, table.caption) == ("tab:m", ("Mine.",))
    assert [words(column.heading) for column in table.columns] == ["Lab", "|En|", "x", "Note"]
    assert [column.align for column in table.columns] == ["left", "number", "right", "centre"]
    assert [row.cells[1].text for row in table.rows] == ["−1.5", "–"]


def test_a_table_without_caption_has_no_number_and_a_loop_can_fill_it(tmp_path):
    typed = "| Lab | d |\n|--|--|\n{% for lab in labs %}\n"
    typed += "| {{ lab }} | {{ number(doe(lab, pressure=200).d) }} |\n{% endfor %}"
    [table] = blocks(tmp_path, typed)
    assert table.number == ""
    assert [row.cells[1].text for row in table.rows] == ["−0.020", "0.000", "0.080"]


@pytest.mark.parametrize(
    ("typed", "stored"), [("a b.png", "text/a b.png"), ("p/é.png", "p/é.png"), ("../p.png", "p.png")]
)
def test_figure(tmp_path, typed, stored):
    markdown = f"See [@fig:p].\n![The $p$ gauge.](<{typed}>){{#fig:p width=60%}}"
    paragraph, figure = blocks(tmp_path, markdown, files={stored: picture()})
    assert isinstance(figure, Figure)
    assert (figure.alternative, figure.content.width, figure.content.data) == ("The p gauge.", 0.6, picture())
    assert paragraph.text[1].shown == figure.number


def test_headings_leave_no_gaps(tmp_path):
    found = blocks(tmp_path, "### a\nx\n\n## empty\n## b {-}\n### c\nx\n\n## d {#sec:d}\n#### e\n[@sec:d]")
    numbers = [(one.number.partition(".")[2], words(one.text)) for one in found if isinstance(one, Heading)]
    assert numbers == [("1", "a"), ("", "b"), ("", "c"), ("2", "d"), ("2.1", "e")]
    assert paragraphs(found)[-1] == f"Section {found[-3].number}"


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("[@tab:nothing]", 'unknown label "tab:nothing"'),
        ("[@smith]", 'unknown source "smith"'),
        ("[@smith, p. 3]", '"[@smith, p. 3]" is not a reference'),
        ("see @tab:reference", '"@tab:reference" would be printed as it stands'),
        ("text {#sec:x}", '"{#sec:x}" would be printed as it stands'),
        ("x[^a]", 'unknown footnote "a"'),
        ("$x_i and so on", "this $ is not closed"),
        ("$\\alpah$", "bad TeX"),
        ("$$ \\frac{a $$ {#eq:a}\n\n[@eq:a]", "bad TeX"),
        ("$$ a $$ {#a}", '"#a" cannot stand in these braces'),
        ("![A.](missing.png)", '"missing.png"'),
        ("![A.](https://example.org/a.png)", "is not a file of the folder"),
        ("![A.](../../a.png)", "outside the comparison folder"),
        ("[a](javascript:alert(1))", "a report cannot link to"),
        ("[a](file:///etc/passwd)", "a report cannot link to"),
        ("*{{ table('reference') }}*", "cannot stand here"),
        ("<!-- never closed", "this <!-- has no -->"),
        ("{% if %}", "Expected an expression"),
        ("{{ 1 | round }}", 'unknown filter "round"'),
        ("\n" + "*" * 200 + "a" + "*" * 200, "nested too deeply"),
        ("\n" + "> " * 50 + "deep", "nested too deeply"),
    ],
)
def test_a_fault_has_its_true_line_after_loops_and_conditions(tmp_path, typed, message):
    lead = "{% for lab in labs %}\n{{ lab }}\n\n{% endfor %}\n{% if false %}\na\nb\n{% endif %}\n$$\na\n$$ and\nthen\n"
    [found] = faults(tmp_path, {"text/notes.md": lead + typed})
    assert found.startswith(f"text/notes.md:{13 + typed.startswith(chr(10))}: ")
    assert message in found


def test_a_row_with_too_many_cells_is_refused(tmp_path):
    assert faults(tmp_path, {"text/notes.md": "| a | b |\n|--|--|\n| 1 | 2 |\n| 1 | 2 | 3 |"}) == [
        "text/notes.md:4: this row has 3 cells, but the header has 2"
    ]


def test_one_run_lists_all_faults_once(tmp_path):
    files = {
        "text/_part.md": "\n\n$\\bad$",
        "text/notes.md": "{% for lab in labs %}\n{{ nope }} [@fig:x]\n{% endfor %}\n{% if nay %}{% endif %}\n"
        '{% set r = reference() %}{{ r.value }}\n{% include "text/_part.md" %}',
        "text/results.md": "{{ doe('Lab D', pressure=100) }}",
    }
    assert sorted(found.partition(": ")[0] for found in faults(tmp_path, files)) == [
        "text/_part.md:3",
        *(f"text/notes.md:{line}" for line in (2, 2, 4, 5)),
        "text/results.md:1",
    ]


_PIECES = [*"$*`|\\\n#[]{}>-^", "\n\n", "$$", "{{ ", " }}", "{% ", "[@", "[^a]", "[^a]: ", "![", "](", "labs", "x "]


@given(
    typed=st.lists(st.sampled_from(_PIECES), max_size=14).map("".join), name=st.sampled_from(["notes", "references"])
)
def test_any_text_builds_or_is_refused_at_its_place(tmp_path, typed, name):
    try:
        assert "\\ufdd" not in repr(compiled(tmp_path / name, {f"text/{name}.md": typed}).document)
    except InputError as error:
        assert {one.place.file for one in error.diagnostics} == {f"text/{name}.md"}
