"""Every sample in Typst, and beside WeasyPrint."""

import re
from collections import Counter
from functools import cache

import pytest

from kcreport.cache import Cache
from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder
from kcreport.model.document import Paragraph, walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from kcreport.render.context import Context
from kcreport.render.typst import render_typst
from kcreport.resources import SAMPLES
from tests.support.documents import PROSE, letter_of, rendered
from tests.support.pdf import Pdf, check_no_half_empty_page
from tests.support.samples import NAMES, compiled_sample
from tests.support.typst import TaggedPdf, check_tagged_report
from tests.support.validators import pdf_violations
from tools.compare_engines import side_by_side

every_sample = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in NAMES]
)
# With a decimal sign, or too large for a page number or an index.
_NUMBER = re.compile(r"−?(?:\d+[.,]\d+|\d{3,})")


@cache
def in_typst(name):
    document = compiled_sample(name).document
    context = Context(Folder(SAMPLES / name), Cache.of_user(), Diagnostics())
    pdf = TaggedPdf(render_typst(document, context), document)
    assert list(context.diagnostics) == []
    return pdf


def numbers(text):
    """WeasyPrint gives a formula as its TeX, where a decimal comma has braces and a thin space a command."""
    return Counter(_NUMBER.findall(re.sub(r"[\u202f\u2009\u2060]|\\,|\{(?=,\})|(?<=\{,)\}", "", text)))


def repeated_on_further_pages(document):
    for table in (block for block in walk(document.body) if isinstance(block, Table)):
        heads = [column.heading for column in table.columns] + [group.heading for group in table.groups]
        yield from map(plain, (table.caption, (table.number,), *table.notes, *heads))
    yield f"{document.cover.id} {document.cover.number} {document.cover.stage_name}"


@every_sample
def test_the_pages_of_typst(name):
    document = compiled_sample(name).document
    check_tagged_report(in_typst(name), document)
    check_no_half_empty_page(in_typst(name), document)
    assert pdf_violations("2a,ua1", in_typst(name).data) == []


@every_sample
@pytest.mark.pango
def test_both_engines_print_the_same_numbers(name):
    """As often, too, unless a number is repeated on each page of a table: the pages break differently."""
    compiled = compiled_sample(name)
    assert compiled.engine == "weasyprint"
    one, other = numbers(Pdf(compiled.files["report.pdf"]).text), numbers(in_typst(name).text)
    assert len(one) > 50
    assert set(one) == set(other)
    repeated = numbers(" ".join(repeated_on_further_pages(compiled.document)))
    assert {
        number: (one[number], other[number]) for number in one.keys() - repeated if one[number] != other[number]
    } == {}


@pytest.mark.parametrize("locale", ["de", "fr", "es"])
def test_typst_in_another_language(tmp_path, locale):
    document = compiled_sample("euromet-em-bipm-k11", (), locale).document
    data, faults = rendered(render_typst, document, tmp_path)
    pdf = TaggedPdf(data, document)
    check_tagged_report(pdf, document)
    assert (faults, pdf.reader.trailer["/Root"]["/Lang"][:2]) == ([], locale)


def test_pages_are_shown_side_by_side(tmp_path):
    short, long = (rendered(render_typst, letter_of(Paragraph((text,))), tmp_path)[0] for text in ("Left", PROSE * 30))
    first, second = Pdf(side_by_side(short, long)).pages
    assert first.search("Left")[0]["x1"] < first.width / 2 < first.search("carried")[0]["x0"]
    assert min(letter["x0"] for letter in second.chars) > second.width / 2
