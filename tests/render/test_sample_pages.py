"""The PDF and the HTML of every sample, read back."""

import pytest
from lxml import html

from kcreport.model.document import walk
from kcreport.model.table import Table
from tests.support.pdf import Pdf, check_no_half_empty_page, check_report
from tests.support.samples import NAMES, compiled_sample
from tests.support.validators import pdf_violations

every_sample = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in NAMES]
)


@every_sample
@pytest.mark.pango
def test_the_pdf(name):
    compiled = compiled_sample(name)
    check_report(compiled.files["report.pdf"], compiled.document)
    check_no_half_empty_page(Pdf(compiled.files["report.pdf"]), compiled.document)
    assert pdf_violations("2b", compiled.files["report.pdf"]) == []


@every_sample
def test_the_html_holds_every_number_and_every_link_has_a_target(name):
    compiled = compiled_sample(name)
    page = html.fromstring(compiled.files["report.html"])
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in page.xpath("//a/@href") if link.startswith("#")} <= set(ids)
    tables = [block for block in walk(compiled.document.body) if isinstance(block, Table)]
    for table, shown in zip(tables, page.xpath("//main//table"), strict=True):
        for row, cells in zip(table.rows, shown.xpath("tbody/tr"), strict=True):
            for cell, element in zip(row.cells, cells, strict=True):
                assert not isinstance(cell.text, str) or element.text_content() == cell.text + cell.mark


@pytest.mark.parametrize("locale", ["de", "fr", "es"])
@pytest.mark.pango
def test_the_pdf_in_another_language(locale):
    compiled = compiled_sample("euromet-em-bipm-k11", ("pdf",), locale)
    check_report(compiled.files["report.pdf"], compiled.document)
    assert not [warning for warning in compiled.warnings if "PDF" in warning.message]
