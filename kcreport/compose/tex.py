"""TeX as running text."""

import re

from kcreport.diagnostics import Place
from kcreport.model.text import Inline, Math, Span, Text


def inline_math(tex: str, place: Place | None = None) -> Text:
    """Spans where the TeX is only symbols with subscripts and superscripts, and `Math` otherwise."""
    if not re.fullmatch(r"[A-Za-z0-9()| ]*", tex):
        return (Math(tex, place),)
    spans: list[Inline] = [Span("italic", (sign,)) if sign.isalpha() else sign for sign in tex]
    return tuple(spans)
