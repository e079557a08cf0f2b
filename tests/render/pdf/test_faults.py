import socket
import subprocess
import sys
from dataclasses import replace

import pytest

from kcreport.diagnostics import Place
from kcreport.model.document import Equation, Figure, Image, Paragraph
from kcreport.model.table import Cell, Row
from kcreport.render.fonts import code_typeface
from kcreport.render.pdf import render_pdf
from kcreport.render.pdf.pango import installation
from kcreport.resources import TEMPLATES
from kcreport.settings.appearance import Font, Style
from tests.support.documents import PROSE, context_in, letter_of, number_table, photograph, rendered
from tests.support.pdf import Pdf

PLACE = Place("text/results.md", 4)


def faults_of(root, *blocks, files=None, **changes):
    return rendered(render_pdf, letter_of(*blocks, **changes), root, files)[1]


def test_a_missing_glyph_is_reported_where_it_was_typed(tmp_path):
    context = context_in(tmp_path, {"text/results.md": "First line\nThe sign 圧.\n", "results.csv": "lab\n\n力\n"})
    for name in ("text/results.md", "results.csv"):
        context.folder.read_text(name)
    table = number_table(1, rows=1)
    table = replace(table, rows=(Row((Cell("1"), Cell("力"), *table.rows[0].cells[2:])),))
    render_pdf(letter_of(Paragraph(("The sign 圧.",)), table), context)
    assert sorted(str(found).partition(" (U+")[0] for found in context.diagnostics if found.place) == [
        'results.csv:3: warning: no font of the report has "力"',
        'text/results.md:2: warning: no font of the report has "圧"',
    ]


def test_a_script_comes_from_the_folders_font_and_never_from_the_system(tmp_path):
    arabic = Paragraph(("متر",))
    assert "U+0645" in faults_of(tmp_path, arabic)[0]
    files = {"script.ttf": code_typeface().regular.read_bytes()}
    assert faults_of(tmp_path, arabic, files=files, style=Style(extra_font=(Font(regular="script.ttf"),))) == []


def test_an_image_that_cannot_be_drawn_is_an_error(tmp_path):
    figure = Figure("fig:1", ("Broken.",), Image(b"not a picture", "image/png"), "", "Figure 1", PLACE)
    (fault,) = faults_of(tmp_path, figure)
    assert fault.startswith("text/results.md:4: the image of Figure 1 cannot be drawn")


def test_an_image_cannot_fetch_a_file_or_open_a_connection(tmp_path):
    outside = tmp_path / "outside.png"
    outside.write_bytes(photograph().data)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        addresses = outside.as_uri(), f"http://127.0.0.1:{server.getsockname()[1]}/a.png"
        images = "".join(f'<image href="{address}" width="9" height="9"/>' for address in addresses)
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{images}</svg>'
        figure = Figure("fig:1", ("Linked.",), Image(svg.encode(), "image/svg+xml"), "", "Figure 1", PLACE)
        data, faults = rendered(render_pdf, letter_of(figure), tmp_path / "folder")
        with pytest.raises(BlockingIOError):
            server.accept()
    assert [address in fault for address, fault in zip(addresses, faults, strict=True)] == [True, True]
    assert not Pdf(data).pages[0].images


def test_content_that_leaves_the_page_is_reported(tmp_path):
    files = {"styles/house.css": "main p { white-space: nowrap }"}
    (fault,) = faults_of(tmp_path, Paragraph((PROSE,)), files=files)
    assert fault.startswith('warning: "The transfer standard was carried by han" does not fit on page 1')
    table = replace(number_table(1), place=PLACE)
    (fault,) = faults_of(tmp_path, table, files={"styles/house.css": ".table { margin-left: 12cm }"})
    assert fault.startswith("text/results.md:4: warning: Table 1 does not fit")


def test_a_wide_equation_is_shrunk_and_a_very_wide_one_reported(tmp_path):
    assert faults_of(tmp_path, Equation("+".join("x" * 22))) == []
    (fault,) = faults_of(tmp_path, Equation("+".join("x" * 40), place=PLACE))
    assert fault.startswith("text/results.md:4: warning: this equation is too wide")


def test_css_that_the_pdf_cannot_use_is_located(tmp_path):
    css = "/* two\nlines */ @media screen { a { cursor: pointer } }\nh1 { colr: red }"
    (fault,) = faults_of(tmp_path, files={"styles/house.css": css})
    assert fault.startswith("styles/house.css:3: warning: the PDF cannot use this")


@pytest.mark.parametrize(("system", "words"), [("win32", "pacman -S mingw-w64"), ("darwin", "brew install pango")])
def test_the_line_that_installs_pango(system, words):
    assert words in installation(system)


def test_without_pango_the_html_is_made_and_the_pdf_says_what_to_install(tmp_path):
    script = """
import pathlib, sys, cffi
from kcreport.diagnostics import InputError
from kcreport.render.html import render_html
from kcreport.render.pdf import render_pdf
from tests.support.documents import letter_of, rendered
assert "weasyprint" not in sys.modules
def absent(*given):
    raise OSError("cannot load library")
cffi.FFI.dlopen = absent
assert rendered(render_html, letter_of(), pathlib.Path(sys.argv[1]))[0]
try:
    rendered(render_pdf, letter_of(), pathlib.Path(sys.argv[1]))
except InputError as error:
    print(error)
"""
    run = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, cwd=TEMPLATES.parent)
    assert run.stderr == ""
    message, hint = run.stdout.splitlines()
    assert "Pango" in message
    assert installation(sys.platform) in hint
