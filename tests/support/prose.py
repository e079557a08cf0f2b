"""Prose in the small test comparison.

By hand, with weights 10000, 2500 and 2500: the reference values are 0.10 and 0.22, with u = 0.00816. At 200 hPa,
Lab A has d = −0.02 with U = 0.01155, Lab C has d = 0.08 with U = 0.03651, and χ² = 4 + 0 + 16. The rest agree.
"""

import io

import pytest
from PIL import Image

from kcreport.compose.prose.tree import inlines, texts
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.model.document import Heading, Paragraph, walk
from kcreport.model.text import CrossReference, Span, plain
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from tests.support.folders import write_folder


def compiled(path, files=None, settings="", options=None, **folder):
    return compile_report(Folder(write_folder(path, settings, files=files, **folder)), options or Options(formats=()))


def faults(path, files, settings="", **more):
    """Each error as it is printed, without its hint."""
    with pytest.raises(InputError) as raised:
        compiled(path, files, settings, **more)
    return [f"{one.place}: {one.message}" for one in raised.value.diagnostics if one.severity == "error"]


def section(document, name):
    """The blocks under a section's heading."""
    starts = [n for n, block in enumerate(document.body) if isinstance(block, Heading) and block.level == 1]
    start = next(n for n in starts if document.body[n].label == f"sec:{name}")
    return document.body[start + 1 : next((n for n in starts if n > start), None)]


def blocks(path, markdown, settings="", files=None, **more):
    """What the Markdown becomes as a section of its own."""
    return section(compiled(path, {"text/notes.md": markdown, **(files or {})}, settings, **more).document, "notes")


def words(text):
    """With ordinary spaces."""
    return plain(text).replace("\u00a0", " ").replace("\u202f", " ")


def paragraphs(found):
    return [words(block.text) for block in walk(found) if isinstance(block, Paragraph)]


def headings(document, level=1):
    found = (block for block in document.body if isinstance(block, Heading) and block.level == level)
    return [f"{block.number} {words(block.text)}".strip() for block in found]


def references(found):
    return [one for text in texts(found) for one in inlines(text) if isinstance(one, CrossReference)]


def picture(kind="PNG", size=(40, 20), **options):
    buffer = io.BytesIO()
    Image.effect_mandelbrot(size, (-2, -1, 1, 1), 20).save(buffer, kind, **options)
    return buffer.getvalue()


def tagged(text):
    """With <style>…</> round each span."""
    return "".join(f"<{one.style}>{tagged(one.text)}</>" if isinstance(one, Span) else words((one,)) for one in text)


def cells(table):
    """The header and the rows, as plain text."""
    rows = [[column.heading for column in table.columns], *([cell.text for cell in row.cells] for row in table.rows)]
    return [[text if isinstance(text, str) else words(text) for text in row] for row in rows]
