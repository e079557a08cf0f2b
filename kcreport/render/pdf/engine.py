"""Lays the pages out with WeasyPrint, finishes and checks them, and writes the file."""

from typing import Any

import weasyprint

from kcreport.model.document import Document
from kcreport.render.context import Context
from kcreport.render.fit import MM, PAPER, text_area
from kcreport.render.html.faces import faces
from kcreport.render.html.page import page
from kcreport.render.html.styles import folder_css, own_css
from kcreport.render.pdf.checks import check_overflow, complaints
from kcreport.render.pdf.finishing import empty_first_continuations, number_lines
from kcreport.render.pdf.writer import PrintWriter

_VARIANT = "pdf/a-2b"


def typeset(document: Document, context: Context) -> bytes:
    writer = PrintWriter(document, context)
    added = folder_css(context)
    html = page(writer, "print")
    sheets = [_sheet(_own_css(writer, html + "".join(added.values())), writer)]
    for name, css in added.items():
        with complaints(writer, name):
            sheets.append(_sheet(css, writer))
    with complaints(writer):
        laid_out = weasyprint.HTML(string=html, url_fetcher=writer.store).render(
            writer.fonts, stylesheets=sheets, cache=writer.store.images, pdf_variant=_VARIANT
        )
        empty_first_continuations(laid_out.pages)
        check_overflow(laid_out.pages, writer)
        if document.line_numbers:
            number_lines(laid_out.pages, writer.pen)
        pdf: bytes = laid_out.write_pdf(pdf_variant=_VARIANT)
    return pdf


def _sheet(css: str, writer: PrintWriter) -> Any:
    return weasyprint.CSS(string=css, font_config=writer.fonts, url_fetcher=writer.store)


def _own_css(writer: PrintWriter, html: str) -> str:
    style = writer.document.style
    needed = faces(writer.typefaces, html + writer.painted_text())
    fonts = "".join(face.rule(writer.store.add(face.whole(writer.context.cache), "font/sfnt")) for face in needed)
    return fonts + _page("", style.paper) + _page("turned", style.paper) + own_css("print", style, writer.typefaces)


def _page(name: str, paper: str) -> str:
    width, height = sorted(PAPER[paper], reverse=bool(name))
    area = text_area(paper, turned=bool(name))
    # The text sits a little above the middle of the page.
    side, top = (width - area.width) / 2, (height - area.height) / 2 - 0.5 * MM
    return f"@page {name}{{size:{width:.3f}pt {height:.3f}pt;margin:{top:.3f}pt {side:.3f}pt {top + MM:.3f}pt}}\n"
