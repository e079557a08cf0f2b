"""Lays the pages out with WeasyPrint, finishes and checks them, and writes the file."""

from kcreport.model.document import Document
from kcreport.render.context import Context
from kcreport.render.fit import MM, PAPER, text_area
from kcreport.render.html.faces import faces
from kcreport.render.html.page import AFTER_NUMBER, page
from kcreport.render.html.styles import folder_css, own_css
from kcreport.render.metrics import Run
from kcreport.render.pdf.adapter import lay_out, style_sheet, write_pdf
from kcreport.render.pdf.checks import check_overflow, complaints
from kcreport.render.pdf.filling import PageFiller
from kcreport.render.pdf.finishing import empty_first_continuations, empty_repeated_notes, number_lines, paint_in_order
from kcreport.render.pdf.writer import PrintWriter

# In pt, as in the style sheets.
_TITLE_SIZE = 2.45 * 11


def typeset(document: Document, context: Context) -> bytes:
    writer = PrintWriter(document, context)
    added = folder_css(context)
    html = page(writer, "print")
    sheets = [style_sheet(_own_css(writer, html + "".join(added.values())), writer.fonts, writer.store)]
    for name, css in added.items():
        with complaints(writer, name):
            sheets.append(style_sheet(css, writer.fonts, writer.store))
    with complaints(writer):
        laid_out = lay_out(html, sheets, writer.fonts, writer.store, PageFiller(document.style.paper).filled)
        empty_repeated_notes(laid_out.pages)
        empty_first_continuations(laid_out.pages)
        check_overflow(laid_out.pages, writer)
        paint_in_order(laid_out.pages)
        if document.line_numbers:
            number_lines(laid_out.pages, writer.pen)
        pdf, obstacles = write_pdf(laid_out)
    for obstacle in obstacles:
        message = f"the PDF is not marked as PDF/A, because it holds {obstacle}"
        context.diagnostics.warning(None, message, "an archive may ask for PDF/A; readers can open the file as usual")
    return pdf


def _own_css(writer: PrintWriter, html: str) -> str:
    style = writer.document.style
    needed = faces(writer.typefaces, html + writer.painted_text())
    fonts = "".join(face.rule(writer.store.add(face.whole(writer.context.cache), "font/sfnt")) for face in needed)
    pages = _page("", style.paper) + _page("turned", style.paper)
    return fonts + pages + own_css("print", style, writer.typefaces) + _balanced_title(writer)


def _balanced_title(writer: PrintWriter) -> str:
    """The narrowest measure at which the title takes no more lines, so that its last line is not one word."""
    title = [Run(AFTER_NUMBER.sub("\\1\u00a0\\2", writer.document.cover.title))]
    limit = text_area(writer.document.style.paper).width / _TITLE_SIZE
    lines = len(writer.metrics.wrapped(title, limit))
    if lines == 1 or writer.document.kind == "sheet":
        return ""
    while limit > 8 and len(writer.metrics.wrapped(title, limit - 0.25)) == lines:
        limit -= 0.25
    return f".cover:not(.crowded) h1{{max-width:{limit + 0.1:.2f}em}}"


def _page(name: str, paper: str) -> str:
    width, height = sorted(PAPER[paper], reverse=bool(name))
    area = text_area(paper, turned=bool(name))
    # The text sits a little above the middle of the page.
    side, top = (width - area.width) / 2, (height - area.height) / 2 - 0.5 * MM
    return f"@page {name}{{size:{width:.3f}pt {height:.3f}pt;margin:{top:.3f}pt {side:.3f}pt {top + MM:.3f}pt}}\n"
