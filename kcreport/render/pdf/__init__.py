"""The report as PDF/A, through WeasyPrint, which is loaded only when a PDF is made."""

import gc

from kcreport.diagnostics import InputError
from kcreport.model.document import Document
from kcreport.render.context import Context
from kcreport.render.pdf.pango import pango_fault

__all__ = ["pango_fault", "render_pdf"]


def render_pdf(document: Document, context: Context) -> bytes:
    # The layout makes millions of objects and frees few, so collecting on the way only costs time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        if missing := pango_fault():
            raise InputError([missing])
        from kcreport.render.pdf.engine import typeset

        return typeset(document, context)
    finally:
        if collecting:
            gc.enable()
