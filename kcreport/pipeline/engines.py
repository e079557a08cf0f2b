"""Chooses the program that sets the PDF."""

from collections.abc import Callable
from typing import Literal

from kcreport.diagnostics import Diagnostics
from kcreport.model.document import BoundPage, Document
from kcreport.render.context import Context
from kcreport.settings.appearance import EngineChoice

Engine = Literal["weasyprint", "typst"]


def chosen_engine(choice: EngineChoice, diagnostics: Diagnostics) -> Engine:
    if choice != "auto":
        return choice
    from kcreport.render.pdf import pango_fault

    if not pango_fault():
        return "weasyprint"
    diagnostics.note(None, "Typst sets the PDF, since WeasyPrint's system library Pango is not on this machine")
    return "typst"


def render_pdf_with(
    engine: Engine, document: Document, context: Context, meanwhile: Callable[[], None] = lambda: None
) -> bytes:
    """`meanwhile` is other work, which is done on the way: beside the engine's own, where that is possible."""
    pdf = _typeset(engine, document, context, meanwhile)
    if pages := [block for block in document.body if isinstance(block, BoundPage)]:
        from kcreport.render.bound.binding import with_bound_pages

        return with_bound_pages(pdf, pages, context.diagnostics)
    return pdf


def _typeset(engine: Engine, document: Document, context: Context, meanwhile: Callable[[], None]) -> bytes:
    if engine == "typst":
        from kcreport.render.typst import render_typst

        return render_typst(document, context, meanwhile)
    from kcreport.render.pdf import render_pdf

    # The PDF goes first, which gives a second process the time to cut the fonts of the HTML.
    pdf = render_pdf(document, context)
    meanwhile()
    return pdf
