"""TeX as running text, and its faults."""

from kcreport.compose.tex.check import check_tex
from kcreport.compose.tex.spans import as_spans
from kcreport.diagnostics import Place
from kcreport.model.text import Math, Text

__all__ = ["check_tex", "inline_math"]


def inline_math(tex: str, place: Place | None = None) -> Text:
    """Spans where the TeX is only symbols with subscripts and superscripts, and `Math` otherwise.

    Bad TeX raises `InputError`.
    """
    spans = as_spans(tex)
    if spans is not None:
        return spans
    check_tex(tex, place)
    return (Math(tex, place),)
