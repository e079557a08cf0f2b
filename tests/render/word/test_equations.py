import pytest
from lxml import etree

from kcreport.diagnostics import InputError, Place
from kcreport.render.word.equations import equation
from kcreport.render.word.markup import part


def outline(node):
    """An equation in short: an object's settings in angle brackets, its arguments in braces, upright text in quotes."""
    name = etree.QName(node).localname
    if name == "r":
        text = node.findtext("{*}t").strip("\u200b")
        return f'"{text}"' if text and node.find(".//{*}nor") is not None else text
    if name.endswith("Pr"):
        return "<" + " ".join(value for each in node.iter() for value in each.attrib.values()) + ">"
    content = "".join(map(outline, node))
    return f"{{{content}}}" if name in ("e", "num", "den", "sub", "sup", "deg", "lim") else name + content


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"\frac{a}{b}", "f{a}{b}"),
        (r"x_\mathrm{R}", 'sSub{x}{"R"}'),
        (r"\chi^2_\mathrm{obs}", 'sSubSup{χ}{"obs"}{2}'),
        (r"\sqrt{a} - \sqrt[3]{b}", "rad<1>{}{a}−rad{3}{b}"),
        (r"\sum_{i=1}^n w (a+b) + c", "nary<∑ undOvr>{i=1}{n}{wd<( )>{a+b}}+c"),
        (r"\sum_i a / \sum_i b", "nary<∑ undOvr 1>{i}{}{a}/nary<∑ undOvr 1>{i}{}{b}"),
        (r"(a-(b))^2", "sSup{d<( )>{a−d<( )>{b}}}{2}"),
        (r"|d| \le U", "d<| |>{d}≤U"),
        (r"\left[ a \right)", "d<[ )>{a}"),
        (r"\bar{x}\hat{y}\overline{ab}", "acc<\u0305>{x}acc<\u0302>{y}bar<top>{ab}"),
        (r"\ln x", '"ln"\u2009x'),
        (r"1{,}5 < \Delta", '1","5<"Δ"'),
        (r"\text{a <b> c}", '"a\u00a0"<"b">"\u00a0c"'),
        (r"\begin{cases} a & b \\ c \end{cases}", "d<{ >{m<1 1 left 1 left>mr{a}{b}mr{c}{}}"),
        (r"\begin{aligned} a &= b \\ c &= d \end{aligned}", "m<1 1 right 1 left>mr{a}{=b}mr{c}{=d}"),
    ],
)
def test_tex_becomes_words_own_objects(tex, expected):
    maths = etree.fromstring(part("p", equation(tex, None, display=True))).find(".//{*}oMath")
    assert outline(maths) == f"oMath{expected}"


def test_bad_tex_is_a_located_error():
    with pytest.raises(InputError, match=r"text/a\.md:7: cannot typeset"):
        equation(r"\left( a", Place("text/a.md", 7))


@pytest.mark.parametrize(
    "tex", [r"\begin{aligned} a &= b \\ &+ c \end{aligned}", r"\begin{cases} a & b \\ c \end{cases}"]
)
def test_no_cell_is_empty_since_libreoffice_would_lose_its_line(tex):
    cells = etree.fromstring(part("p", equation(tex, None, display=True))).findall(".//{*}mr/{*}e")
    assert len(cells) == 4
    assert all(map(len, cells))
