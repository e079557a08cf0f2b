"""Chooses the program that sets the PDF."""

from collections.abc import Callable
from typing import Literal

from kcreport.diagnostics import Diagnostics
from kcreport.model.document import Document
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
    if engine == "typst":
        from kcreport.render.typst import render_typst

        return render_typst(document, context, meanwhile)
    from kcreport.render.pdf import render_pdf

    # The PDF goes first, which gives a second process the time to cut the fonts of the HTML.
    pdf = render_pdf(document, context)
    meanwhile()
    return pdf
