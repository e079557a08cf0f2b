"""TeX as a tree of MathML, from which Word's and Typst's equations are made."""

import re
from html import unescape
from typing import Literal
from xml.etree.ElementTree import Element

from kcreport.compose.tex.convertible import convertible

_SCRIPTS = {"msub": 1, "msup": 1, "msubsup": 2}


def mathml_tree(tex: str, *, display: bool) -> Element:
    """latex2mathml has no one exception for bad TeX, so this may raise any."""
    from latex2mathml.converter import convert_to_element

    # latex2mathml takes the & of the first two for a letter, and gives the lines of the third numbers of its own.
    tex = re.sub(r"(\\(?:begin|end))\s*\{(?:aligned|gathered|align)\}", r"\1{split}", tex)
    # Without the space it leaves a single letter italic.
    tex = tex.replace(r"\mathrm{", r"\mathrm {")
    return with_whole_bases(convert_to_element(convertible(tex), display="block" if display else "inline"))


def with_whole_bases(root: Element) -> Element:
    """latex2mathml puts the brackets of a matrix beside it, even where the three are the base of a power."""
    for node in list(root.iter()):
        if (end := len(node) - _SCRIPTS.get(node.tag, len(node))) > 1:
            base = Element("mrow")
            base.extend(node[:end])
            node[:end] = [base]
    return root


def ruled_after(table: Element, lines: Literal["rowlines", "columnlines"]) -> list[int]:
    """The rows or columns, counted from 1, between which and the next there is a rule."""
    count = len(table) if lines == "rowlines" else max(map(len, table), default=0)
    return [after for after, line in enumerate(table.get(lines, "").split(), 1) if line != "none" and after < count]


def text_of(node: Element) -> str:
    """latex2mathml leaves character references in the text of its elements."""
    return re.sub("&#x[0-9A-Fa-f]+;", lambda found: unescape(found[0]), node.text or "")
