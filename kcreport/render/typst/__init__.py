"""The report as a tagged PDF through Typst, which needs no system library and is loaded only when a PDF is made."""

from collections.abc import Callable

from kcreport.model.document import Document
from kcreport.render.context import Context


def render_typst(document: Document, context: Context, meanwhile: Callable[[], None] = lambda: None) -> bytes:
    """`meanwhile` is other work, which is done while Typst sets the pages."""
    from kcreport.render.typst.engine import typeset

    return typeset(document, context, meanwhile)
