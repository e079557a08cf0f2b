from lxml import html

from kcreport.render.colour import ink
from kcreport.render.html import render_html
from kcreport.settings.appearance import Style
from tests.support.documents import document_of, rendered


def test_white_becomes_the_lightest_grey_that_wcag_allows_and_a_dark_colour_stays():
    # That grey is #767676, and the steps are of 1 %.
    assert "#737373" <= ink("#ffffff") <= "#767676"
    assert ink("#1d3f6e") == "#1d3f6e"


def test_a_pale_colour_is_kept_for_the_rule_alone(tmp_path):
    page = html.fromstring(rendered(render_html, document_of(style=Style(colour="#ffe680")), tmp_path)[0])
    css = "".join(page.xpath("//style/text()"))
    assert css.count("#ffe680") == css.count("solid #ffe680") == 1
