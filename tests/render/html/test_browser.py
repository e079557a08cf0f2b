import base64

import pytest

from kcreport.model.document import Equation, Paragraph
from kcreport.render.html import render_html
from tests.support.browser import chromium, show
from tests.support.documents import PROSE, document_of, number_table, rendered, rich_document
from tests.support.pdf import Pdf, squeezed
from tests.support.samples import compiled_sample
from tests.support.validators import axe_violations

pytestmark = pytest.mark.xdist_group("browser")

# The left edge of the first decimal comma in each cell of a column.
COMMAS = """
return [...document.getElementById(arguments[0]).querySelectorAll("tbody tr")].flatMap((row) => {
  const text = row.cells[arguments[1]].firstChild, at = text.data.indexOf(","), range = new Range();
  if (at < 0) return [];
  range.setStart(text, at);
  range.setEnd(text, at + 1);
  return [range.getBoundingClientRect().left];
});
"""


@pytest.fixture(scope="module")
def session():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    path = tmp_path_factory.mktemp("folder") / "report.html"
    path.write_bytes(rendered(render_html, rich_document(), path.parent)[0])
    return path.as_uri()


def one(session, selector):
    return session.find_element("css selector", selector)


@pytest.mark.parametrize("width", [320, 800, 1400])
def test_the_page_never_scrolls_sideways_and_decimal_signs_align(session, url, width):
    show(session, url, width)
    assert session.execute_script("return document.documentElement.scrollWidth") == width
    for table, column in (("tab:1", 3), ("tab:2", 1), ("tab:4", 10)):
        commas = session.execute_script(COMMAS, table, column)
        assert len(commas) > 3
        assert max(commas) - min(commas) < 0.7
    assert session.get_log("browser") == []
    assert "error" not in session.execute_script("return [...document.fonts].map((font) => font.status)")


def test_axe_finds_no_fault(session, url, tmp_path):
    (tmp_path / "report.html").write_bytes(compiled_sample("fictional", ("html",)).files["report.html"])
    for page, width in ((url, 390), ((tmp_path / "report.html").as_uri(), 1400)):
        show(session, page, width)
        # axe takes long over the contrast of each cell, and further plain rows are all alike.
        plain_rows = "tbody tr:nth-child(n+3):not(:has(.failed, .changed))"
        session.execute_script("document.querySelectorAll(arguments[0]).forEach((row) => row.remove())", plain_rows)
        assert axe_violations(session) == []


def test_a_link_in_the_text_differs_by_more_than_its_colour(session, url):
    show(session, url)
    links = session.find_elements("css selector", "main a")
    assert {link.value_of_css_property("text-decoration-line") for link in links} == {"underline"}


def test_the_stub_stays_in_view_on_a_phone(session, url):
    show(session, url, 390)
    stub, number = one(session, "[id='tab:4'] tbody th + th"), one(session, "[id='tab:4'] tbody td")
    before = stub.rect["x"], number.rect["x"]
    session.execute_script("arguments[0].closest('.scroll').scrollLeft = 600", stub)
    assert stub.rect["x"] == pytest.approx(before[0], abs=1)
    assert number.rect["x"] < before[1] - 400


def test_a_chosen_laboratory_stands_out_in_tables_and_graphs(session, url):
    show(session, url)
    watched = [
        (one(session, "[id='tab:2'] tr[data-lab='Lab B'] td"), "background-color"),
        (one(session, "[id='tab:4'] colgroup[data-lab='Lab B']"), "background-color"),
        (one(session, "[id='fig:2'] [data-lab='Lab A']"), "opacity"),
        (one(session, "[id='fig:2'] [data-lab='Lab B']"), "opacity"),
        (one(session, "[id='tab:2'] tr[data-lab='Lab A'] td"), "background-color"),
    ]
    before = [element.value_of_css_property(name) for element, name in watched]
    one(session, "option[value='Lab B']").click()
    after = [element.value_of_css_property(name) for element, name in watched]
    assert [old != new for old, new in zip(before, after, strict=True)] == [True, True, True, False, False]


def test_a_cell_tells_its_headings_on_hover(session, url):
    from selenium.webdriver import ActionChains

    show(session, url)
    cell = one(session, "[id='tab:4'] tbody tr:nth-child(2) td:nth-child(7)")
    session.execute_script("arguments[0].scrollIntoView({block: 'center'})", cell)
    ActionChains(session, duration=0).move_to_element(cell).perform()
    assert cell.get_attribute("title") == f"20 · down · Lab B · U / hPa: {cell.text}"


def test_without_scripts_only_the_chooser_is_missing(session, url):
    show(session, url)
    text = one(session, "main").get_attribute("innerText")
    show(session, url, scripts=False)
    assert one(session, "main").get_attribute("innerText") == text
    assert one(session, "#contents a").is_displayed()
    assert not one(session, ".chooser").is_displayed()


def test_printed_from_the_browser_nothing_is_cut_off_and_each_page_has_the_mark(session, tmp_path):
    table = number_table(1, groups=9)
    document = document_of(Paragraph((PROSE * 40,)), table)
    (tmp_path / "report.html").write_bytes(rendered(render_html, document, tmp_path)[0])
    show(session, (tmp_path / "report.html").as_uri())
    pdf = Pdf(base64.b64decode(session.execute_cdp_cmd("Page.printToPDF", {})["data"]))
    assert len(pdf.texts) > 1
    assert all(squeezed(document.cover.mark) in squeezed(text) for text in pdf.texts)
    for row in table.rows:
        assert "".join(cell.text + cell.mark for cell in row.cells) in squeezed(pdf.text)


def test_on_a_phone_a_long_equation_scrolls_and_stays_legible(session, tmp_path):
    document = document_of(Equation("y = " + " + ".join(["a_1 x_1"] * 10), "eq:long", "(1)"))
    (tmp_path / "report.html").write_bytes(rendered(render_html, document, tmp_path)[0])
    show(session, (tmp_path / "report.html").as_uri(), 320)
    assert session.execute_script("return document.documentElement.scrollWidth") == 320
    assert one(session, ".equation svg").rect["width"] > 320
