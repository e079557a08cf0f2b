"""Prose from Word files. libreoffice.docx was written for this test, and saved by LibreOffice 7.4."""

import io
from pathlib import Path

import pytest
from PIL import Image

from kcreport.compose.prose.tree import inlines, texts
from kcreport.model.document import Equation, Figure, Heading, Listing
from kcreport.model.table import Table
from kcreport.model.text import Footnote, Hyperlink, Math
from kcreport.pipeline.options import Options
from kcreport.serve.preview import Preview
from tests.support.folders import write_folder
from tests.support.prose import cells, compiled, faults, paragraphs, picture, section, tagged, words
from tests.support.word_files import cell, drawing, equation, field, paragraph, run, table, word_file

SYMBOL = '<w:rFonts w:ascii="Symbol"/>'


def read(path, *blocks, **parts):
    """The blocks that the file becomes, and its warnings."""
    result = compiled(path, {"text/notes.docx": word_file(*blocks, **parts)})
    return section(result.document, "notes"), [f"{one.place}: {one.message}" for one in result.warnings]


def of_kind(kind, blocks):
    return [block for block in blocks if isinstance(block, kind)]


def test_a_file_saved_by_libreoffice(tmp_path):
    result = compiled(tmp_path, {"text/notes.docx": Path(__file__).with_name("libreoffice.docx").read_bytes()})
    found = section(result.document, "notes")
    [figure], [budget], [listing], [model] = (of_kind(kind, found) for kind in (Figure, Table, Listing, Equation))
    assert "Our method" in [words(one.text) for one in of_kind(Heading, result.document.body) if one.level == 1]
    assert [(one.level, words(one.text)) for one in of_kind(Heading, found)] == [(2, "Set-up"), (3, "Model")]
    assert tagged(found[1].text) == "A gap of 5 μm, <italic>u</><sub>c</> = 2 × 10<sup>−6</>. See our page."
    special = [one for text in texts(found) for one in inlines(text) if isinstance(one, Footnote | Hyperlink | Math)]
    assert (words(special[0].text), special[1].url) == ("A note.", "https://example.org/a_b")
    assert r"\sqrt{a^{2} + b^{2}}" in special[2].tex
    assert model.tex == r"u^{2} = \sum_{i = 1}^{n}c_{i}^{2} \qquad \text{(1)}"
    assert paragraphs([listing]) == ["One", "Inner", "Two"] and isinstance(listing.items[0][1], Listing)
    assert (words(figure.caption), figure.content.width) == ("In a frame.", 0.75)
    assert figure.alternative == "Three boxes in a row, joined by a pipe."
    assert paragraphs(found)[-2].endswith(f"as {words((figure.number,))} shows.") and figure.number != "Figure\u00a01"
    assert cells(budget) == [["Part", "u / hPa"], ["Drift", "0.010"], ["Result", "0.020 hPa"]]
    assert "In a box." in paragraphs(found) and any("text box" in note.message for note in result.notes)
    assert "Hidden" not in repr(found) and "Private" not in repr(found)
    [warning] = result.warnings
    assert str(warning).startswith("text/notes.docx, paragraph 14: warning: a drawing made of shapes could not")


def test_text_is_literal(tmp_path):
    lines = ["# a*b + c*d", "1. $5 and 6$ `x` m^2^ <b \\", "- [a](https://example.org) ![b", "| a | b | -- &amp; {x}"]
    found, warnings = read(tmp_path, *map(paragraph, lines))
    assert ([block.text for block in found], warnings) == ([(line,) for line in lines], [])


def test_what_is_read_is_what_word_shows(tmp_path):
    shown = [
        paragraph(run("D", SYMBOL), "p = 5 ", run("\uf06d", SYMBOL), run("W ± 1", SYMBOL)),
        paragraph('<w:r><w:sym w:font="Symbol" w:char="F02D"/></w:r>', "0.04"),
        paragraph("10", run("3", '<w:position w:val="8"/>'), run(" (a) ", "<w:b/><w:i/>"), "b"),
        paragraph("On ", field("DATE", "1 May"), " 5 ", field('SYMBOL 109 \\f "Symbol"'), "g"),
        f"<w:sdt><w:sdtContent>{paragraph('In a control.')}</w:sdtContent></w:sdt>",
        paragraph(field("TOC \\o", "Set-up 3"), "Cost: 5 ", equation("2", "x"), equation("y"), " 6"),
    ]
    found, warnings = read(tmp_path, *shown)
    assert [tagged(block.text) for block in found] == [
        "Δp = 5 μΩ ± 1",
        "−0.04",
        "10<sup>3</> <italic><bold>(a)</></> b",
        "On 1 May 5 μg",
        "In a control.",
        "Cost: 5 2<italic>xy</> 6",
    ]
    assert not warnings


def test_live_values_that_word_has_split_and_corrected(tmp_path):
    found, warnings = read(
        tmp_path,
        paragraph("It is {", run("{ result(„Lab", "<w:i/>"), " B“,\u00a0pressure=100).value }", "}."),
        paragraph("{{ doe(«\u00a0Lab C\u00a0», pressure=200).d }}, {{ number(0.5 – 1) }} in [@tab:", "reference]"),
        paragraph(equation("x={", "{ result(”Lab B”, pressure=100).value }}"), " holds."),
        paragraph("{% for lab in labs %}"),
        paragraph("{{ lab }}", style="Liste"),
        paragraph("{% endfor %}"),
        table(
            ["Lab", "n"], ["{% for lab in labs[:2] %}", ""], ["{{ lab }}", "{{ labs|length }}"], ["{% endfor %}", ""]
        ),
    )
    first, second, third, *items = paragraphs(found)
    assert (first, third, warnings) == ("It is 0.110 hPa.", "x = 0.110 hPa holds.", [])
    assert second.startswith("0.080 hPa, −0.5 in Table ")
    assert items == ["Lab A", "Lab B", "Lab C"] and len(of_kind(Listing, found)) == 1
    assert cells(found[-1]) == [["Lab", "n"], ["Lab A", "3"], ["Lab B", "3"]]


def test_equations_keep_upright_letters_and_indices_in_front(tmp_path):
    upright = '<m:r><m:rPr><m:sty m:val="p"/></m:rPr><m:t>kg</m:t></m:r>'
    share = "<m:r><m:rPr><m:nor/></m:rPr><m:t>in %</m:t></m:r>"
    parts = (f"<m:{name}><m:r><m:t>{text}</m:t></m:r></m:{name}>" for name, text in (("sup", "60"), ("e", "X")))
    isotope = f"<m:sPre><m:sub/>{''.join(parts)}</m:sPre>"
    [found], warnings = read(tmp_path, paragraph("So ", equation("m/", upright, isotope, share), "."))
    assert (tagged(found.text), warnings) == ("So <italic>m</>/kg<sup>60</><italic>X</>in %.", [])


def test_a_fault_names_its_paragraph(tmp_path):
    file = word_file(paragraph("One."), paragraph(), table(["a", "b"], ["1", "2"]), paragraph("{{ nothing }}"))
    assert faults(tmp_path, {"text/notes.docx": file}) == ['text/notes.docx, paragraph 3: unknown variable "nothing"']


def test_nothing_hidden_is_printed(tmp_path):
    call = '<w:r><w:rPr><w:vanish/></w:rPr><w:footnoteReference w:id="2"/></w:r>'
    found, _ = read(
        tmp_path,
        paragraph("Shown", run("secret", "<w:vanish/>"), run("secret", '<w:rStyle w:val="Notiz"/>'), call),
        paragraph("secret", run("Too", '<w:vanish w:val="0"/>'), style="Notiz"),
        paragraph(equation("<m:r><w:rPr><w:vanish/></w:rPr><m:t>secret</m:t></m:r>"), "{# secret #}"),
        paragraph('<w:r><w:commentReference w:id="1"/></w:r>', drawing("a.png", cropping='r="75000"')),
        media={"a.png": picture(size=(40, 20))},
        footnotes=f'<w:footnote w:id="2">{paragraph("secret")}</w:footnote>',
        comments=f'<w:comment w:id="1">{paragraph("secret")}</w:comment>',
    )
    assert paragraphs(found) == ["Shown", "Too"] and "secret" not in repr(found)
    assert Image.open(io.BytesIO(found[-1].content.data)).size == (10, 20)
    assert found[-1].number == ""


LOST = {
    "old equation editor": '<w:r><w:object><o:OLEObject ProgID="Equation.3"/></w:object></w:r>',
    "Excel.Sheet": '<w:r><w:object><o:OLEObject ProgID="Excel.Sheet.12"/></w:object></w:r>',
    "EMF picture": drawing("a.emf"),
    "linked or missing picture": drawing("none.png"),
    "a chart": drawing("", kind="chart"),
    "SmartArt": drawing("", kind="diagram"),
    "shapes": "<w:r><w:pict><v:oval/></w:pict></w:r>",
    "Wingdings": run("J", '<w:rFonts w:ascii="Wingdings"/>'),
    "EQ \\f(1,2)": field("EQ \\f(1,2)"),
}


def test_whatever_is_not_carried_over_is_named(tmp_path):
    blocks = [paragraph("a ", lost, " b") for lost in LOST.values()]
    blocks += [paragraph(run("10.2", "<w:strike/>"), "10.3"), '<w:altChunk r:id="a"/>', paragraph("See [1].")]
    found, warnings = read(tmp_path, *blocks, media={"a.emf": b"\x01\0\0\0"})
    assert paragraphs(found) == [*["a […] b"] * len(LOST), "10.3", "[…]", "See [1]."]
    names = [*LOST, "struck through", "inserted document", "is typed"]
    for number, (name, warning) in enumerate(zip(names, warnings, strict=True), 1):
        assert warning.startswith(f"text/notes.docx, paragraph {number}: ") and name in warning


def test_merged_cells_and_captions(tmp_path):
    wide, tall, below = '<w:gridSpan w:val="2"/>', '<w:vMerge w:val="restart"/>', "<w:vMerge/>"
    budget = table(
        [cell("Part", tall), cell("u", wide)],
        [cell("", below), "A", "B"],
        [cell("Drift", tall), "1", "2"],
        [cell("", below), "", "3"],
        ["Scale", cell("0.5", wide)],
    )
    found, warnings = read(
        tmp_path,
        paragraph("See Table 7, but not Table 7 of the protocol."),
        paragraph("Table ", field("SEQ Table", "7"), " – Budget"),
        budget,
        table([paragraph(equation("a=b")), "(2)"]),
    )
    text, budget, model = found
    assert cells(budget) == [["Part", "u A", "u B"], ["Drift", "1", "2"], ["", "", "3"], ["Scale", "0.5", ""]]
    assert words(text.text) == f"See {words((budget.number,))}, but not Table 7 of the protocol."
    assert (budget.caption, model.tex) == (("Budget",), r"a = b \qquad \text{(2)}")
    assert ["merged cells" in warnings[0], "keeps its number" in warnings[1], len(warnings)] == [True, True, 2]


def test_a_participants_text_keeps_the_laboratorys_name(tmp_path):
    file = word_file(
        paragraph("Our method", style="Titel"),
        paragraph("1. Standard", style="berschrift1"),
        paragraph("{{ lab }} did this.", style="Buchstaben"),
        paragraph("2. Conditions", style="berschrift1"),
        paragraph("And that."),
    )
    found = section(compiled(tmp_path, {"text/participants/LAB-B.DOCX": file}).document, "participants")
    titles = [(one.level, words(one.text)) for one in of_kind(Heading, found)]
    assert titles == [(2, "Lab B"), (3, "Standard"), (3, "Conditions")]
    assert paragraphs(found)[-3:] == ["Our method", "a) Lab B did this.", "And that."]


def test_a_word_file_stands_wherever_markdown_does(tmp_path):
    files = {
        "text/abstract.docx": word_file(paragraph("As in [@guide].")),
        "text/references.docx": word_file(paragraph("[@guide] A guide.", style="Liste")),
        "text/appendix-more.md": '{% include "text/_part.docx" %}',
        "text/_part.docx": word_file(paragraph("Included.")),
        "text/conclusions.md": "From Markdown.",
        "text/conclusions.docx": b"what the Markdown was made from",
    }
    result = compiled(tmp_path, files)
    assert paragraphs(result.document.abstract) == ["As in [1]."]
    assert paragraphs(section(result.document, "appendix-more")) == ["Included."]
    assert [(one.place.file, "stands in its place" in one.message) for one in result.warnings] == [
        ("text/conclusions.docx", True)
    ]


def test_the_cache_keeps_the_warnings_and_follows_the_file(tmp_path, monkeypatch):
    monkeypatch.setenv("KCREPORT_CACHE", str(tmp_path / "cache"))
    saved = {word: word_file(paragraph(word, LOST["shapes"])) for word in ("First", "Second")}
    for word in ("First", "First", "Second"):
        files = {"text/notes.docx": saved[word]}
        result = compiled(tmp_path / "folder", files, options=Options(formats=(), cache=True))
        assert paragraphs(section(result.document, "notes")) == [f"{word}[…]"] and len(result.warnings) == 1
    assert len(list((tmp_path / "cache").glob("word-*"))) == 2


def test_the_preview_follows_a_word_file(tmp_path):
    preview = Preview(write_folder(tmp_path), Options(formats=("html",)))
    (tmp_path / "text").mkdir()
    for word in ("Gannet", "Puffin"):
        (tmp_path / "text/notes.docx").write_bytes(word_file(paragraph(word, "<w:r><w:tab/></w:r>", "200")))
        assert f"{word}\u2003200" in preview.rebuild().html.decode()


def test_an_empty_file_gets_a_warning(tmp_path):
    [warning] = compiled(tmp_path, {"text/notes.docx": word_file(paragraph())}).warnings
    assert "shows nothing" in warning.message


REFUSED = {
    "inserted": (word_file(paragraph("a"), paragraph(f"<w:ins>{run('new')}</w:ins>")), "paragraph 2: a tracked change"),
    "deleted": (word_file(paragraph("<w:del><w:r><w:delText>old</w:delText></w:r></w:del>")), 'change at "old"'),
    "in a note": (word_file(footnotes=f"<w:footnote>{paragraph('<w:ins/>')}</w:footnote>"), "a tracked change"),
    "empty": (b"", "damaged"),
    "cut short": (word_file(paragraph("a"))[:300], "damaged"),
    "bad XML": (word_file("<w:p>"), "damaged"),
    "encrypted": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "is encrypted"),
    "markup": (word_file("<w:p/>" * 500_001), "500 000 XML tags"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_file_that_cannot_be_used_is_refused(tmp_path, kind):
    content, message = REFUSED[kind]
    [found] = faults(tmp_path, {"text/notes.docx": content})
    assert found.startswith("text/notes.docx") and message in found
