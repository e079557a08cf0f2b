import re
from dataclasses import replace

import pytest
from lxml import html

from kcreport.diagnostics import InputError
from kcreport.model.document import Byline, Paragraph
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Footnote, Hyperlink, LabName, Math
from kcreport.render.html import render_html
from kcreport.resources import TEMPLATES
from tests.support.documents import COVER, context_in, document_of, photograph, rendered, rich_document


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    data, faults = rendered(render_html, rich_document(), tmp_path_factory.mktemp("folder"))
    assert faults == []
    return html.fromstring(data)


def test_it_needs_nothing_outside_itself(page):
    assert all(source.startswith("data:") for source in page.xpath("//@src"))
    assert not page.xpath("//link")
    addresses = re.findall(r"url\((.{10})", "".join(page.xpath("//style/text()")))
    assert set(addresses) == {"data:font/"}


def test_every_link_within_the_report_has_one_target(page):
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    links = [link[1:] for link in page.xpath("//a/@href") if link.startswith("#")]
    assert {"sec:2.1", "tab:4", "fig:2", "gum", "note-1", "note-call-1"} <= set(links) <= set(ids)


def test_a_wide_table_is_whole_with_real_headers(page):
    table = next(block for block in rich_document().body if getattr(block, "label", "") == "tab:4")
    figure = page.get_element_by_id("tab:4")
    assert [[cell.text_content() for cell in row] for row in figure.xpath(".//tbody/tr")] == [
        [cell.text + cell.mark for cell in row.cells] for row in table.rows
    ]
    counts = [len(figure.xpath(f".//th[@scope='{scope}']")) for scope in ("colgroup", "col", "row")]
    assert counts == [13, 2 + 13 * 3, 2 * 12]


def test_images_graphs_and_formulas_have_alternative_text(page):
    assert page.xpath("//figure/img/@alt") == ["A grey ramp"]
    labels = page.xpath("//svg[@role='img']/@aria-label")
    assert "A graph of equivalence" in labels
    assert r"u = \sqrt{u_1^2 + u_2^2}" in page.xpath("//math/@alttext")
    assert page.xpath("//math//msqrt//msubsup/mi/text()") == ["u", "u"]


def test_mathml_holds_only_the_structure_and_a_comma_stays_with_its_formula(tmp_path):
    formula = Math(r"\begin{pmatrix} a < b & \text{c} \end{pmatrix}")
    page = html.fromstring(rendered(render_html, document_of(Paragraph((formula, ", and"))), tmp_path)[0])
    assert [cell.text_content() for cell in page.xpath("//math//mtr/mtd")] == ["a<b", "c"]
    assert not page.xpath("//math//*/@*")
    assert page.xpath("//span[@class='unbroken'][.//math]/text()") == [","]


def test_a_cached_build_equals_a_cold_one(tmp_path):
    document = document_of(Paragraph(("Încercări și măsurări: 12\u202f345",)))
    cold = render_html(document, context_in(tmp_path))
    assert [rendered(render_html, document, tmp_path)[0] for _ in range(2)] == [cold, cold]


def test_names_stay_text(tmp_path):
    name = "A<b>\"&'{{ 1 }}</style>"
    shown = (LabName(name, name),)
    group = Group((Column(shown),), shown, name)
    table = Table("tab:a", shown, (), (group,), (Row((Cell(name, name),), name),), (shown,), name)
    cover = replace(COVER, id=name, title=name, mark=name, notice=name, authors=(Byline(name),), keywords=(name,))
    document = document_of(Paragraph(shown), table, cover=cover, labs=(name, "B"))
    page = html.fromstring(rendered(render_html, document, tmp_path)[0])
    assert not page.xpath("//b")
    assert page.findtext(".//h1") == name
    assert set(page.xpath("//@data-lab")) == {name}
    assert page.xpath("//option/@value") == ["", name, "B"]
    assert "A<b>" not in "".join(page.xpath("//style/text() | //script/text()"))


def test_the_call_of_a_footnote_cannot_be_read_as_a_power(tmp_path):
    text = ("It is 10", Footnote(("One.",), 1), " at most.", Footnote(("Two.",), 2))
    page = html.fromstring(rendered(render_html, document_of(Paragraph(text)), tmp_path)[0])
    assert page.xpath("//main/p/sup/a/text()") == ["\u00a0(1)", "2"]


def test_only_web_and_mail_addresses_become_links(tmp_path):
    links = (Hyperlink(url, ("here",)) for url in ("file:notes.txt", "javascript:void(0)", "https://example.org"))
    page = html.fromstring(rendered(render_html, document_of(Paragraph(tuple(links))), tmp_path)[0])
    assert page.xpath("//main//a/@href") == ["https://example.org"]


@pytest.mark.parametrize(("template", "overridden"), [("base", True), ("draft-a", True), ("final", False)])
def test_a_folder_overrides_one_block_of_all_stages_or_of_one(tmp_path, template, overridden):
    override = '{% extends "base.html" %}{% block header %}Institute, {{ cover.number }}{% endblock %}'
    page = html.fromstring(rendered(render_html, document_of(), tmp_path, {f"templates/{template}.html": override})[0])
    assert (page.find_class("header")[0].text == "Institute, Report 17") is overridden
    assert page.find_class("stage-mark")[0].text == COVER.mark


def test_a_fault_in_a_template_is_located(tmp_path):
    override = '{% extends "base.html" %}\n{% block title %}\n{{ cover.titel }}{% endblock %}'
    with pytest.raises(InputError, match=r"templates/base\.html:3: .*titel"):
        rendered(render_html, document_of(), tmp_path, {"templates/base.html": override})


def test_images_of_templates_and_styles_are_embedded(tmp_path):
    files = {
        "templates/base.html": '{% extends "base.html" %}{% block logo %}<img src="seal.png">{% endblock %}',
        "styles/house.css": '.cover { background: url(../seal.png) } h1::after { content: "</style>" }',
        "seal.png": photograph().data,
    }
    data, faults = rendered(render_html, document_of(), tmp_path, files)
    page = html.fromstring(data)
    assert faults == []
    assert page.xpath("//img/@src")[0].startswith("data:image/png")
    assert re.fullmatch(r'\s*\.cover { background: url\("data:image/png.*style>" }', page.xpath("//style")[-1].text)


@pytest.mark.parametrize(
    ("css", "fault"),
    [
        ("h1 { color red; }", "this is not valid CSS"),
        ("h1 { color: red } }", "this is not valid CSS"),
        ('@import "other.css";', "@import is not followed"),
        ("h1 { background: url(https://example.invalid/a.png) }", "is outside the comparison folder"),
        ('h1 { background: url("../../outside.png") }', "is outside the comparison folder"),
        ("h1 { background: url(absent.png) }", "cannot read"),
    ],
)
def test_a_fault_in_a_style_sheet_is_located(tmp_path, css, fault):
    files = {"styles/house.css": f"p {{ margin: 0 }}\n{css}", "../outside.png": photograph().data}
    _, faults = rendered(render_html, document_of(), tmp_path / "folder", files)
    assert faults[0].startswith("styles/house.css:2: ")
    assert fault in faults[0]


def test_the_manual_names_every_block():
    manual = (TEMPLATES.parent / "docs" / "style.md").read_text("utf-8")
    blocks = set(re.findall(r"{% block (\w+)", (TEMPLATES / "base.html").read_text("utf-8")))
    assert {block for block in blocks if f"| `{block}` |" not in manual} == set()
