"""TeX as a tree of MathML, from which Word's and Typst's equations are made."""

import re
from html import unescape
from xml.etree.ElementTree import Element


def mathml_tree(tex: str, *, display: bool) -> Element:
    """latex2mathml has no one exception for bad TeX, so this may raise any."""
    from latex2mathml.converter import convert_to_element

    # latex2mathml takes the & of the first two for a letter, and gives the lines of the third numbers of its own.
    tex = re.sub(r"(\\(?:begin|end))\s*\{(?:aligned|gathered|align)\}", r"\1{split}", tex)
    # Without the space it leaves a single letter italic.
    tex = tex.replace(r"\mathrm{", r"\mathrm {")
    return convert_to_element(with_last_rows(tex), display="block" if display else "inline")


def with_last_rows(tex: str) -> str:
    """latex2mathml drops the whole last row of a matrix whose last cell is empty."""
    return re.sub(r"(?<!\\)&(\s*\\end\b)", r"&{}\1", tex)


def text_of(node: Element) -> str:
    """latex2mathml leaves character references in the text of its elements."""
    return re.sub("&#x[0-9A-Fa-f]+;", lambda found: unescape(found[0]), node.text or "")
