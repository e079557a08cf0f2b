import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.compose.tex import check_tex, inline_math
from kcreport.diagnostics import InputError, Place
from kcreport.model.text import Math, Span

_MARKS = {"italic": "*{}*", "bold": "**{}**", "sub": "_[{}]", "sup": "^[{}]"}


def spelled(text):
    parts = (_MARKS[one.style].format(spelled(one.text)) if isinstance(one, Span) else one for one in text)
    return "".join(parts).replace("\u00a0", " ").replace("\u202f", "·")


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        ("U(d)", "*U*(*d*)"),
        ("E_n", "*E*_[*n*]"),
        (r"x_\mathrm{R}", "*x*_[R]"),
        (r"\chi^2", "*χ*^[2]"),
        (r"u_{\rm stab}", "*u*_[stab]"),
        (r"u_\text{long term}", "*u*_[long term]"),
        ("10^{-6}", "10^[−6]"),
        (r"|E_n| \le 1", "|*E*_[*n*]| ≤ 1"),
        (r"\Delta p", "Δ*p*"),
        ("D_{ij}=x_i-x_j", "*D*_[*ij*] = *x*_[*i*] − *x*_[*j*]"),
        ("u_{x_{i+1}}", "*u*_[*x*_[*i*+1]]"),
        (r"d=-0{,}5\,\mathrm{hPa}", "*d* = −0,5·hPa"),
        ("k=2,5", "*k* = 2,5"),
        ("u(a,b)", "*u*(*a*,·*b*)"),
        ("|-1|-|x|", "|−1| − |*x*|"),
        (r"\pm", "±"),
        (r"20\,^\circ\mathrm{C}", "20·°C"),
        (r"5\,\mathrm{\mu V}", "5·μV"),
        (r"\ln x/2", "ln·*x*/2"),
        ("x'", "*x*′"),
        (r"\mathbf{V}", "**V**"),
    ],
)
def test_simple_tex_is_text(tex, expected):
    assert spelled(inline_math(tex)) == expected


@pytest.mark.parametrize(
    "tex",
    [
        r"\bar x",
        r"\frac12",
        r"\sqrt[3]{u_i^2 + u_j^2}",
        r"\sum_{i=1}^{n} \left\{ \frac{{a}}{b} \right\} \quad \text{if so}",
        r"\begin{aligned} a &= b \\ c &< d \end{aligned}",
        r"\operatorname{med}_i \hat\tau^2 \le 5\,\%",
        r"\begin{cases} 1 & x > 0 \\ 0 & \text{otherwise} \end{cases}",
    ],
)
def test_the_rest_is_typeset(tex):
    assert inline_math(tex) == (Math(tex),)


@pytest.mark.parametrize(
    ("tex", "message"),
    [
        (r"\alpah", r"unknown command \alpah"),
        (r"\mathfoo{x}", r"unknown command \mathfoo"),
        (r"\sqrt{x", "{ is not closed"),
        ("x}", "} closes nothing"),
        (r"\frac{a}", "an argument is missing"),
        (r"{\frac{a}}", "an argument is missing"),
        ("x^", "something must follow ^"),
        (r"\bar", r"something must follow \bar"),
        ("x_i_j", "double subscript"),
        (r"\left( x", r"\left is not closed"),
        (r"\begin{cases} a \end{matrix}", r"\begin{cases} is not closed"),
        (r"\begin{figure} a \end{figure}", 'unknown environment "figure"'),
        ("5 % of x", "a bare %"),
        ("a & b", "a bare &"),
        (r"\text{\alpha}", "only plain text"),
        (r"\def\a{\a\a}\a", r"\def cannot be used"),
        (r"\href{javascript:x}{y}", r"\href cannot be used"),
        (r"x \label{a}", r"\label cannot be used"),
        (" ", "empty"),
    ],
)
def test_bad_tex_is_a_located_error(tex, message):
    with pytest.raises(InputError) as raised:
        inline_math(tex, Place("text/a.md", 7))
    assert str(raised.value).startswith("text/a.md:7: bad TeX")
    assert message in str(raised.value)


_PIECES = [*"x1{}_^&'(|\\ ", r"\frac", r"\sqrt", r"\left", r"\right", r"\mathrm", r"\text", r"\begin{array}", r"\\"]


@given(st.lists(st.sampled_from(_PIECES), min_size=1, max_size=8).map("".join))
def test_any_tex_is_set_or_refused(tex):
    try:
        assert inline_math(tex)
    except InputError:
        with pytest.raises(InputError):
            check_tex(tex)
