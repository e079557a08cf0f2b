import io
import posixpath
import re
import shutil
import subprocess
import uuid
import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import docx
import matplotlib
import pdfplumber
import pytest
from lxml import etree

from kcreport.model.document import Equation, Figure, Heading, Image, Listing, Paragraph, walk
from kcreport.model.table import Table
from kcreport.model.text import CrossReference, Footnote
from kcreport.render.word import render_docx
from kcreport.settings.appearance import Font, Style
from tests.support import documents
from tests.support.documents import COVER, context_in, document_of, letter_of, rich_document, section
from tests.support.samples import compiled_sample
from tests.support.validators import office_violations

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
# The sequences of ECMA-376, part 1, annex A.1, as far as a report could use them.
ORDER = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore framePr widowControl numPr suppressLineNumbers pBdr shd tabs "
    "suppressAutoHyphens spacing ind contextualSpacing jc outlineLvl rPr sectPr",
    "rPr": "rStyle rFonts b bCs i iCs caps color spacing position sz szCs highlight u shd vertAlign lang",
    "tblPr": "tblStyle tblW jc tblInd tblBorders shd tblLayout tblCellMar tblLook tblCaption",
    "tcPr": "tcW gridSpan vMerge tcBorders shd noWrap tcMar vAlign",
    "pBdr": "top left bottom right",
    "sectPr": "headerReference footerReference type pgSz pgMar lnNumType titlePg",
    "style": "name basedOn next link qFormat pPr rPr tblPr",
    "lvl": "start numFmt pStyle suff lvlText lvlJc pPr rPr",
    "numbering": "abstractNum num",
    "settings": "embedTrueTypeFonts autoHyphenation doNotHyphenateCaps updateFields footnotePr compat",
    "tbl": "tblPr tblGrid tr",
}


class Word:
    def __init__(self, document, folder, files=None):
        self.data = render_docx(document, context_in(folder, files))
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.parts = {name: etree.fromstring(self.files[name]) for name in self.files if name.endswith(("xml", "rels"))}
        self.body = self.parts["word/document.xml"][0]
        self.codes = [code.text.strip() for code in self.body.iter(f"{W}instrText")]
        self.opened = docx.Document(io.BytesIO(self.data))

    def styled(self, style):
        return [each.text for each in self.opened.paragraphs if each.style.name == style]


def text_of(element):
    return "".join(text.text for text in element.iter(f"{W}t"))


def values(root, name, attribute="val"):
    return [each.get(W + attribute) for each in root.iter(W + name)]


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    return Word(rich_document(line_numbers=True), tmp_path_factory.mktemp("folder"))


def test_elements_are_in_the_order_that_word_demands(rich):
    for root in rich.parts.values():
        for element in root.iter(*(W + name for name in ORDER)):
            order = ORDER[etree.QName(element).localname].split()
            places = [order.index(etree.QName(child).localname) for child in element]
            assert places == sorted(places)


def test_everything_that_is_referred_to_exists(rich):
    styles = set(values(rich.parts["word/styles.xml"], "style", "styleId"))
    for root in rich.parts.values():
        assert {key for name in ("pStyle", "rStyle", "tblStyle", "basedOn") for key in values(root, name)} <= styles
    assert set(values(rich.body, "numId")) <= {"0", *values(rich.parts["word/numbering.xml"], "num", "numId")}
    bookmarks = values(rich.body, "bookmarkStart", "name")
    assert len(set(bookmarks)) == len(bookmarks)
    assert {*re.findall(r"REF (\w+)", " ".join(rich.codes)), *values(rich.body, "hyperlink", "anchor")} <= {*bookmarks}
    for relation in rich.parts["word/_rels/document.xml.rels"]:
        assert posixpath.join("word", relation.get("Target")) in rich.files
    marks = values(rich.body, "fldChar", "fldCharType")
    assert marks.count("begin") == marks.count("separate") == marks.count("end")


def test_headings_captions_and_contents_are_words_own(rich):
    assert rich.styled("Heading 1") == ["Participants", "Evaluation", "Matrix", "References", "Further results"]
    assert rich.styled("toc 2") == ["2.1\tThe reference value\t", "2.2\tDegrees of equivalence\t"]
    assert rich.styled("Caption") == ["Figure 1. The transfer standard.", "Figure 2. Degrees of equivalence."]
    assert rich.codes.count(r"SEQ Table \* ARABIC") == 6
    assert [code.split(" \\h")[0] for code in rich.codes if code.startswith("TOC")] == [r'TOC \o "1-2"', "TOC", "TOC"]


def test_a_reference_is_a_field_that_gives_what_it_shows(rich):
    paragraph = next(each for each in rich.body.iter(f"{W}p") if "see Table 4, [1] and" in text_of(each))
    name = next(paragraph.iter(f"{W}instrText")).text.split()[1]
    start = rich.body.find(f".//{W}bookmarkStart[@{W}name='{name}']")
    end = start.getparent().index(start.getparent().find(f"{W}bookmarkEnd"))
    assert "".join(map(text_of, start.getparent()[:end])) == "Table 4"


def test_a_cut_table_keeps_every_cell_and_repeats_its_stub(tmp_path):
    table = documents.number_table(1, groups=13)
    word = Word(letter_of(table), tmp_path)
    blocks = [[[cell.text for cell in row.cells] for row in block.rows[2:]] for block in word.opened.tables]
    continued = "Table 1 (continued). Differences, with their expanded uncertainties."
    assert len(blocks) > 1 and word.styled("Table Caption")[1:] == [continued] * (len(blocks) - 1)
    for index, row in enumerate(table.rows):
        printed = [cell.text + cell.mark for cell in row.cells]
        assert all(block[index][:2] == printed[:2] for block in blocks)
        assert [text for block in blocks for text in block[index][2:]] == printed[2:]
    assert len(word.body.findall(f".//{W}tblHeader")) == 2 * len(blocks)


def test_failed_and_changed_cells_are_marked(rich):
    cells = {text_of(cell): cell for cell in list(rich.body.iter(f"{W}tbl"))[2].iter(f"{W}tc")}
    assert [text for text, cell in cells.items() if values(cell, "b")] == ["−0,5*†"]
    assert [text for text, cell in cells.items() if values(cell, "shd") and values(cell, "u")] == ["7,25"]


def test_a_wide_matrix_has_turned_pages_and_every_page_the_mark(rich):
    sections = rich.opened.sections
    assert [each.page_width > each.page_height for each in sections] == [False, False, False, True, False]
    assert all(COVER.mark in each.header.paragraphs[0].text for each in sections)
    assert len(values(rich.body, "lnNumType")) == len(sections)


def test_footnotes_pictures_and_metadata(rich):
    assert text_of(rich.parts["word/footnotes.xml"]).strip() == "As stated in its certificate."
    assert [each.get("descr") for each in rich.body.iter("{*}docPr")] == ["A grey ramp", "A graph of equivalence"]
    assert rich.opened.inline_shapes[1].width.mm == pytest.approx(160, abs=0.1)
    core = rich.opened.core_properties
    assert (core.title, core.author, core.language) == (COVER.title, "First Author; Second Author", "en")


@pytest.mark.parametrize(("before", "expected"), [("10⁻⁶", "10−6\u202f()"), ("words", "words")])
def test_a_footnote_is_not_taken_for_an_exponent(before, expected, tmp_path):
    word = Word(letter_of(Paragraph((before, Footnote(("Note.",), 1)))), tmp_path)
    assert word.styled("Body Text") == [expected]


def test_a_number_that_word_would_count_differently_is_written_out(tmp_path):
    body = (section("1", "One"), section("1.0.1", "Deep"), Paragraph((CrossReference("sec:1.0.1", "Section 1.0.1"),)))
    word = Word(letter_of(*body, documents.graph(7)), tmp_path)
    assert word.styled("Heading 3") == ["1.0.1\u2003Deep"] and word.styled("Body Text") == ["Section 1.0.1"]
    assert word.codes == [r"SEQ Figure \* ARABIC \r 7"]


def test_names_stay_text_and_paragraphs_keep_their_numbers(tmp_path):
    name = '</w:t><b> & "A"'
    body = (Heading(1, (name + "\x0b",)), Paragraph((name,), 12), Listing(((Paragraph(("Item",), 13),), ())))
    word = Word(document_of(*body, cover=replace(COVER, title=name, mark=name)), tmp_path)
    assert word.styled("Title") == [name] and word.styled("Body Text") == [f"12\t{name}"]
    assert word.styled("List Paragraph") == ["13\u2002Item", ""]


def test_the_house_style(tmp_path):
    font = (Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf").read_bytes()
    logo = Image(
        b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 1"><rect width="4" height="1"/></svg>', "image/svg+xml"
    )
    style = Style(colour="#005a32", paper="Letter", font=Font(regular="house.ttf"))
    word = Word(
        document_of(style=style, language="de-CH", cover=replace(COVER, logo=logo)), tmp_path, {"house.ttf": font}
    )
    styles = word.parts["word/styles.xml"]
    assert values(styles, "lang") == ["de-CH"] and values(styles, "rFonts", "ascii")[0] == "DejaVu Sans"
    assert str(word.opened.styles["Heading 1"].font.color.rgb) == "005A32"
    assert word.opened.sections[0].page_width.inches == 8.5
    assert word.opened.inline_shapes[0].width == 4 * word.opened.inline_shapes[0].height
    key = uuid.UUID(values(word.parts["word/fontTable.xml"], "embedRegular", "fontKey")[0]).bytes[::-1]
    stored = word.files["word/fonts/Regular.odttf"]
    assert bytes(stored[at] ^ key[at % 16] for at in range(32)) + stored[32:] == font


def test_the_bytes_depend_on_neither_clock_nor_folder(rich, tmp_path):
    assert Word(rich_document(line_numbers=True), tmp_path).data == rich.data
    assert {entry.date_time for entry in zipfile.ZipFile(io.BytesIO(rich.data)).infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_the_file_keeps_the_rules_of_its_format(tmp_path):
    # The validator takes long over each cell, so the tables are kept small.
    document = rich_document(line_numbers=True)
    body = [replace(block, rows=block.rows[:2]) if isinstance(block, Table) else block for block in document.body]
    assert office_violations(Word(replace(document, body=tuple(body)), tmp_path).data) == []


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_word_processor_numbers_the_pages_and_headings_and_aligns_the_decimal_signs(tmp_path):
    body = (section("1", "One"), section("1.1", "Two"), documents.number_table(1), section("A", "More", appendix=True))
    (tmp_path / "a.docx").write_bytes(Word(document_of(*body), tmp_path).data)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "a.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    with pdfplumber.open(tmp_path / "a.pdf") as pdf:
        text = pdf.pages[2].extract_text()
        commas = sorted(each["x0"] for each in pdf.pages[2].chars if each["text"] == ",")
    assert {"1 One", "1.1 Two", "Appendix A More", "Report 17 page 3 of 3"} <= set(text.splitlines())
    assert sorted(sum(abs(x - other) < 0.3 for other in commas) for x in commas)[-36:] == [12] * 36


@pytest.mark.parametrize("name", ["euromet-em-bipm-k11", "apmp-m-p-k9"])
def test_a_real_report_has_every_cell_figure_and_equation(name, tmp_path):
    document = compiled_sample(name, ("data",)).document
    word, blocks = Word(document, tmp_path), list(walk(document.body))
    rows = [row for block in blocks if isinstance(block, Table) for row in block.rows]
    cells = Counter(cell.text + cell.mark for row in rows for cell in row.cells if isinstance(cell.text, str))
    assert cells and cells <= Counter(map(text_of, word.body.iter(f"{W}tc")))
    assert len(word.opened.inline_shapes) == sum(isinstance(block, Figure) for block in blocks)
    assert len(word.body.findall(".//{*}oMathPara")) == sum(isinstance(block, Equation) for block in blocks)


def test_a_crowd_of_affiliations_is_run_in(tmp_path):
    cover = replace(COVER, affiliations=tuple(f"Institute {n}" for n in range(25)))
    (line,) = Word(document_of(cover=cover), tmp_path).styled("Affiliation")
    assert line.count("Institute") == 25


def test_the_title_keeps_a_number_with_its_unit_and_a_photograph_its_caption(tmp_path):
    word = Word(document_of(Figure("fig:1", ("A gauge.",), documents.photograph(), "", "Figure 1")), tmp_path)
    assert word.styled("Title")[0].endswith("10\u00a0kPa to 120\u00a0kPa")
    (caption,) = (one for one in word.opened.paragraphs if one.text.endswith("A gauge."))
    assert caption.alignment == docx.enum.text.WD_ALIGN_PARAGRAPH.CENTER
