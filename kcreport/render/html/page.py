"""Fills the template of the stage. docs/style.md lists what a template is given."""

import re
from html import escape

from markupsafe import Markup

from kcreport.compose.prose.sandbox import Sandbox
from kcreport.model.document import Paragraph
from kcreport.model.text import plain
from kcreport.render.html.assets import with_sources_embedded
from kcreport.render.html.blocks import HtmlWriter
from kcreport.render.html.contents import contents, lists
from kcreport.render.html.styles import Medium
from kcreport.version import __version__

# A number and the short word after it, which may be its unit.
AFTER_NUMBER = re.compile(r"(\S*\d) ([^\s\d]{1,5}(?!\S))")
_PAGE_FIELD = re.compile(r"\{(pages?)\}")


def page(writer: HtmlWriter, medium: Medium) -> str:
    document = writer.document
    cover = document.cover
    # In reading order, in which the footnotes are gathered.
    pieces = {
        "logo": writer.image(cover.logo, "") if cover.logo else "",
        "title": _unbroken(cover.title),
        "subtitle": _unbroken(cover.subtitle),
        "note": writer.text(cover.note),
        "abstract": writer.blocks(document.abstract),
        "contents": contents(writer),
        "lists": lists(writer),
        "body": writer.blocks(document.body),
        "colophon": writer.text(document.colophon),
        "footnotes": writer.endnotes(),
        "page_number": _PAGE_FIELD.sub(r'<span class="count-\1"></span>', escape(document.words.page)),
    }
    values = {
        "cover": cover,
        "words": document.words,
        "labs": document.labs,
        "language": document.language,
        "medium": medium,
        "summary": next((plain(block.text) for block in document.abstract if isinstance(block, Paragraph)), ""),
        "generator": f"kcreport {__version__}",
        **{name: Markup(html) for name, html in pieces.items()},
    }
    sandbox = Sandbox(writer.context.folder, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    html = sandbox.render(f"{'sheet' if document.kind == 'sheet' else cover.stage}.html", values)
    return with_sources_embedded(html, writer.context)


def _unbroken(title: str) -> str:
    pieces = re.split(f"({AFTER_NUMBER.pattern})", title)
    kept = [f'<span class="unbroken">{escape(pair)}</span>' for pair in pieces[1::4]]
    return "".join(escape(loose) + pair for loose, pair in zip(pieces[::4], [*kept, ""], strict=True))
