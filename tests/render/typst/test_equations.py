"""Formulas as Typst prints them."""

import re
import unicodedata

import pytest
import typst

from kcreport.diagnostics import InputError, Place
from kcreport.model.document import Equation, Paragraph
from kcreport.model.text import Math
from kcreport.render.typst import render_typst
from kcreport.resources import TEMPLATES
from tests.support.documents import letter_of, rendered
from tests.support.typst import pdf_of

# With the signs that must be printed, in any order. A letter is italic only where it is written so here.
FORMULAS = {
    r"x_\mathrm{R} = \frac{\sum_i x_i}{n - 1}": "𝑥R=∑𝑖𝑥𝑖𝑛−1",
    r"1{,}5 \times 10^{-6}\,\mathrm{kPa} \cdot 3.25\,\%": "1,5×10−6kPa⋅3.25%",
    r"\sqrt[3]{\Delta \mu} \le \left| d \right|": "3√Δ𝜇≤|𝑑|",
    r"\mathbf{V}^{-1} \boldsymbol{a} \mathbb{R}": "𝐕−1𝒂ℝ",
    r"\operatorname{med}_j \max_k \ln y": "med𝑗max𝑘ln𝑦",
    r"\begin{align} a &= b \\ c &\not= d \end{align}": "𝑎=𝑏𝑐≠𝑑",
    r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}^5": "(1234)5",
    r"\begin{cases} 0 & \text{if sqrt(x) #1} \\ 1 & \end{cases}": "{0ifsqrt(x)#11",
    r"a/b, (c; [d) \# \$ \& \_ pi": "𝑎/𝑏,(𝑐;[𝑑)#$&_𝑝𝑖",
    r"{}^{14}C \binom{n}{2} \boxed{z} \overset{a}{=}": "14𝐶(𝑛2)𝑧=𝑎",
}


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    blocks = [block for tex in FORMULAS for block in (Paragraph(("NEXT",)), Equation(tex))]
    return pdf_of(letter_of(*blocks, Paragraph(("NEXT",))), tmp_path_factory.mktemp("folder"))


@pytest.mark.parametrize(("index", "tex"), list(enumerate(FORMULAS)))
def test_a_formula_is_real_text_with_its_own_signs_and_no_others(printed, index, tex):
    body = (one for page in printed.pages for one in page.chars if 65 < one["top"] < page.height - 70)
    text = "".join(letter["text"] for letter in body).split("NEXT")[index + 1]
    assert sorted("".join(unicodedata.normalize("NFC", text).split())) == sorted(FORMULAS[tex])


def test_a_screen_reader_is_given_the_tex(printed):
    assert [tag["/Alt"] for tag in printed.tags if tag["/S"] == "/Formula"] == list(FORMULAS)


def test_scripts_and_fractions_stand_where_they_belong(tmp_path):
    (page,) = pdf_of(letter_of(Equation(r"\frac{a}{b} + c_d^e")), tmp_path).pages
    height = {letter["text"]: letter["matrix"][5] for letter in page.chars}
    assert height["𝑎"] > height["𝑒"] > height["𝑐"] > height["𝑑"] > height["𝑏"]


@pytest.mark.parametrize("tex", [r"a \rlap{b}", r"\rule{1em}{1em}", r"\raise{1em}{x}", r"x \hspace{1fil} y"])
def test_what_cannot_be_converted_is_an_error_at_its_line(tmp_path, tex):
    with pytest.raises(InputError, match=r"^text/method.md:7: Typst cannot set .*\n.*--engine weasyprint"):
        rendered(render_typst, letter_of(Paragraph((Math(tex, Place("text/method.md", 7)),))), tmp_path)


def test_a_sign_that_no_font_has_is_an_error(tmp_path):
    with pytest.raises(InputError, match='has no "圧"'):
        rendered(render_typst, letter_of(Equation(r"p_\text{圧}")), tmp_path)


def test_a_wide_equation_shrinks_and_a_very_wide_one_is_reported(tmp_path):
    wide = Equation("+".join(f"x_{{{n}}}" for n in range(40)), place=Place("text/method.md", 3))
    (warning,) = rendered(render_typst, letter_of(wide), tmp_path)[1]
    assert warning.startswith("text/method.md:3: warning: this equation is too wide")


def test_a_formula_that_is_wider_than_a_line_of_text_is_reported(tmp_path):
    wide = Math(rf"\sqrt{{{'+'.join('x' * 60)}}}", Place("text/method.md", 5))
    (warning,) = rendered(render_typst, letter_of(Paragraph((wide,))), tmp_path)[1]
    assert warning.startswith("text/method.md:5: warning: this formula is wider than a line")


def test_no_name_of_the_templates_hides_a_function_of_mathematics():
    """Typst would print the template's value in the formula."""
    sources = "".join(path.read_text("utf-8") for path in (TEMPLATES / "typst").iterdir())
    own = set(re.findall(r"^#let ([\w-]+)", sources, re.MULTILINE))
    theirs = set(re.findall(r'"([\w-]+)"', typst.Compiler(ignore_system_fonts=True).eval("dictionary(math).keys()")))
    assert "upright" in theirs
    assert own & theirs == set()


def test_two_equations_in_one_line_stand_apart(tmp_path):
    (page,) = pdf_of(letter_of(Equation(r"\begin{aligned} a &= b & c &= d \end{aligned}")), tmp_path).pages
    b, c = (next(one for one in page.chars if one["text"] == letter) for letter in "𝑏𝑐")
    assert c["x0"] - b["x1"] > 15
