"""Prose as it comes from Word or pandoc is set rightly, or gets a warning."""

import pytest

from kcreport.compose.prose.tree import inlines, texts
from kcreport.model.document import Figure, Heading, Listing
from kcreport.model.table import Table
from kcreport.model.text import Footnote
from kcreport.pipeline.options import Options
from tests.support.prose import cells, compiled, faults, paragraphs, picture, section, tagged


def read(path, markdown, **files):
    result = compiled(path, {"text/notes.md": markdown, **files})
    return section(result.document, "notes"), [f"{one.place.line}: {one.message}" for one in result.warnings]


AS_TYPED = [
    "a*b + c*d, 2*3*4, (a+b)*(c+d)*e and x**2 + y**2",
    "It cost US$ 100 and US$ 200, or R$ 5 and R$ 6, all in US$.",
    "From $ 100 to $ 200, or $5-$10.",
    "From 100$ to 200$, or 5 $ and 6 $.",
    "The cost ($) and the price ($).",
    "a^2+b^2 in m^2/s^2, 10^-6, kg^-1m^-2, ~5 to ~6, 5~10~20, Fig.~3~shows https://example.org/~a/~b",
    "The interval [1, 2], [0, 1], x[1] and [2020].",
]


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        *((text, text) for text in AS_TYPED),
        ("$5 for one\nand $6 for $x$", "$5 for one and $6 for <italic>x</>"),
        ("2 $ x $ and 3$y$ and $2 z$ 4", "2 <italic>x</> and 3<italic>y</> and 2<italic>z</> 4"),
        ("m^2^s^-1^, ^60^Co, H~2~O", "m<sup>2</>s<sup>−1</>, <sup>60</>Co, H<sub>2</>O"),
        ("*u*~c~^2^(*y*)", "<italic>u</><sub>c</><sup>2</>(<italic>y</>)"),
        ("x~a\\ b~ and m<sup>*n*</sup>", "x<sub>a b</> and m<sup><italic>n</></>"),
        ("2*u*(*x*) and Δ*m* *in situ*", "2<italic>u</>(<italic>x</>) and Δ<italic>m</> <italic>in situ</>"),
    ],
)
def test_running_text(tmp_path, typed, printed):
    [paragraph], warnings = read(tmp_path, typed)
    assert (tagged(paragraph.text), warnings) == (printed, [])


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("The protocol [1].", '"[1]" is typed'),
        ("The protocol \\[2--4, 7\\].", '"[2–4, 7]" is typed'),
        ("So 2*pi*r.", 'the asterisks round "pi"'),
        ("In $ and not in other $ units.", "is set as a formula"),
        ("[Underlined]{.underline}", "printed as it stands"),
        ("It is ~~10.2~~ 10.3.", "printed as it stands"),
        ("<table><tr><td>1</td></tr></table>", "printed as it stands"),
        ("Part    u\nDrift    0.1", "looks like a table"),
        ("Part\tu\nDrift\t\t0.1\t2", "looks like a table"),
        ("| Part | u |\n| Drift | 0.1 |", "looks like a table"),
        ("+---+---+\n| a     |\n+---+---+\n| 1 | 2 |\n+---+---+", "looks like a table"),
        ("Drift     0.1\n----------\n\nText.", "makes it a heading"),
    ],
)
def test_what_is_doubtful_gets_a_warning(tmp_path, typed, message):
    _, [warning] = read(tmp_path, f"First.\n\n{typed}")
    assert warning.startswith("3: ") and message in warning


TABLES = {
    "tabs": "Component\t$u$ / mg\nAir buoyancy\t{{ number(0.003) }}\nDrift\t",
    "simple": "  Component      $u$ / mg\n  -------------- --------\n  Air buoyancy   {{ number(0.003) }}\n  Drift",
    "multiline": (
        "  --------------------\n  Component   $u$ /\n              mg\n  ----------- --------\n"
        "  Air         0.003\n  buoyancy\n\n  Drift\n  --------------------"
    ),
    "grid": (
        "+-----------+----------+\n| Component | $u$ / mg |\n+===========+==========+\n| Air       | 0.003    |\n"
        "| buoyancy  |          |\n+-----------+----------+\n| Drift     |          |\n+-----------+----------+"
    ),
}


@pytest.mark.parametrize("kind", TABLES)
def test_a_pasted_table_is_set_and_later_lines_keep_their_numbers(tmp_path, kind):
    typed = f"Before.\n\n{TABLES[kind]}\n\n: The budget.\n\nAfter [1]."
    (_, table, _), [warning] = read(tmp_path, typed)
    assert cells(table) == [["Component", "u / mg"], ["Air buoyancy", "0.003"], ["Drift", ""]]
    assert table.caption == ("The budget.",)
    assert warning.startswith(f"{len(typed.splitlines())}: ")


def test_a_fault_in_a_pasted_table_has_its_line(tmp_path):
    [found] = faults(tmp_path, {"text/notes.md": "Text.\na\tb\n1\t2\n3\t[@tab:none]\nText."})
    assert found.startswith("text/notes.md:4: ")


def test_tabs_in_code_formulas_and_lists_make_no_table(tmp_path):
    typed = "```\na\tb\n• c\td\n```\n\n$$\na\t= b\n+ c\t+ d\n$$\n\n1.\tOne\n2.\tTwo"
    (code, equation, listing), warnings = read(tmp_path, typed)
    assert (code.text, equation.tex, len(listing.items), warnings) == ("a\tb\n• c\td", "a = b + c + d", 2, [])


def test_pasted_bullets(tmp_path):
    typed = "These:\n•\tOne\no\tInner\n\uf0b7\tTwo\nThen these:\n\na) First\nb) Second\n\n– Three\n– Four"
    found, warnings = read(tmp_path, typed)
    assert paragraphs(found) == [
        "These:",
        "One",
        "Inner",
        "Two",
        "Then these:",
        "a) First",
        "b) Second",
        "Three",
        "Four",
    ]
    assert [len(block.items) for block in found if isinstance(block, Listing)] == [2, 2]
    assert not warnings and not any(isinstance(block, Table) for block in found)


def test_images_and_headings_as_pandoc_writes_them(tmp_path):
    typed = '## Set-up {#set-up .unnumbered}\n\n![The gauge.](my gauge (1).png){width="8cm"\nheight="2.1in"}'
    (heading, figure), warnings = read(tmp_path, typed, **{"text/my gauge (1).png": picture()})
    assert isinstance(heading, Heading) and not heading.numbered
    assert isinstance(figure, Figure) and (figure.content.width, warnings) == (0.5, [])


def test_a_footnote_that_is_cited_twice_has_one_number(tmp_path):
    files = {"text/notes.md": "a[^n] b^[Other.] c[^n]\n\n[^n]: Note.", "text/other.md": "d[^n]\n\n[^n]: Note."}
    body = compiled(tmp_path, files).document.body
    assert [one.number for text in texts(body) for one in inlines(text) if isinstance(one, Footnote)] == [1, 2, 1, 3]


def test_a_footnote_is_printed_once_and_is_no_part_of_a_power(tmp_path):
    files = {"text/notes.md": "It is 10^-6^.[^n] Again[^n].\n\n[^n]: The only note."}
    made = compiled(tmp_path, files, '[report]\nsections = ["notes"]', Options(formats=("html",)))
    html = made.files["report.html"].decode()
    assert html.count("The only note.") == 1 and "\u00a0(1)</a>" in html
