import re

import pytest

from kcreport.cache import Cache
from kcreport.compose.tex import check_tex
from kcreport.diagnostics import InputError, Place
from kcreport.render.maths import formula
from kcreport.render.word.equations import equation as word_equation


def test_a_formula_knows_how_far_it_hangs_below_the_baseline():
    on_the_line, descending = formula("x", Cache()), formula("y", Cache())
    assert on_the_line.depth < 0.06
    assert 0.18 < descending.depth < 0.3


def test_a_displayed_fraction_is_taller_than_one_in_the_text():
    assert formula(r"\frac{a}{b}", Cache(), display=True).height > formula(r"\frac{a}{b}", Cache()).height


@pytest.mark.parametrize("operator", [r"\sum_j", r"\sum", r"\prod_{j=1}^n", r"\int_0^1", r"\oint", r"\bigcup_j"])
@pytest.mark.parametrize("display", [False, True])
def test_brackets_around_a_large_operator_are_about_as_high_as_it(operator, display):
    inner = rf"\frac{{1}}{{N}} {operator} u_j"
    bare, bracketed = (formula(tex, Cache(), display=display) for tex in (inner, rf"\left( {inner} \right)"))
    assert bracketed.height < 1.6 * bare.height


def test_a_cached_formula_is_the_same(tmp_path):
    assert formula("x^2", Cache(tmp_path)) == formula("x^2", Cache(tmp_path)) == formula("x^2", Cache())


def test_bad_tex_is_a_located_error():
    with pytest.raises(InputError, match=r"text/a\.md:3: cannot typeset"):
        formula(r"\left( x^", Cache(), place=Place("text/a.md", 3))


def test_a_letter_that_the_font_of_mathematics_lacks_is_an_error():
    with pytest.raises(InputError, match="圧"):
        formula(r"p_\text{圧}", Cache())


def test_no_row_is_lost_and_none_gets_a_number_of_its_own():
    assert "<mn>7</mn>" in formula(r"\begin{cases} 1 & a \\ 7 & \end{cases}", Cache(), display=True).mathml
    assert "(" not in formula(r"\begin{align} a &= b \\ c &= d \end{align}", Cache(), display=True).mathml


@pytest.mark.parametrize("base", [r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}", r"\binom{n_{1}}{k_{2}}"])
def test_a_power_belongs_to_the_whole_of_a_matrix(base):
    assert "<mn>7</mn></msup>" in formula(base + "^7", Cache(), display=True).mathml
    assert re.search("<m:sup>.*>7<.*</m:sup>", word_equation(base + "^7", None))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\sqrt{0,5}", r"\sqrt{0{,}5}"),
        (r"a \not= b \not\in C", r"a \ne b \notin C"),
        (r"U_\text{95 \%}", r"U_{\text{95 }\%}"),
        (r"\text{p < 0,05}", r"\text{p }{<}\text{ 0,05}"),
        (r"\operatorname*{med}_i x", r"\operatorname{med}_i x"),
        (r"\sum_i^n \lvert x \rvert", r"\sum_i^n |x|"),
    ],
)
def test_other_ways_to_write_a_formula_look_the_same(typed, meant):
    check_tex(typed)
    assert formula(typed, Cache(), display=True).shapes == formula(meant, Cache(), display=True).shapes


def test_a_binomial_has_no_bar():
    assert "<rect" not in formula(r"\binom{n}{k}", Cache()).shapes


@pytest.mark.parametrize(
    ("columns", "rows", "columns_before", "rows_above"),
    [
        ("c|cc", r"a&b&c\\ \hline d&e&f\\ g&h&i", 1, 1),
        ("|cc|c|", r"\hline a&b&c\\ d&e&f\\ \hline g&h&i\\ \hline", 2, 2),
        ("c || c c", r"a&b&c\\ d&e&f\\ \hline\hline g&h&i", 1, 2),
    ],
)
def test_the_rules_of_an_array_stand_where_they_are_written(columns, rows, columns_before, rows_above):
    shapes = formula(rf"\begin{{array}}{{{columns}}} {rows} \end{{array}}", Cache(), display=True).shapes
    letters = [(float(x), float(y)) for x, y in re.findall(r'data-letter="\w 1 (\S+) (\S+) ', shapes)]
    (_, level), (upright, _) = (map(float, place) for place in re.findall(r'<rect x="(\S+)" y="(\S+)"', shapes))
    assert len(letters) == 9
    assert sum(x < upright for x, _ in letters) == 3 * columns_before
    assert sum(y < level for _, y in letters) == 3 * rows_above


def test_an_empty_row_of_a_matrix_is_about_a_line_high():
    assert 2 < formula(r"\begin{matrix} a&b\\ & \\ c&d \end{matrix}", Cache(), display=True).height < 4
