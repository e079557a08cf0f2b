"""Word's equations: what they need before pandoc turns them into TeX, and what that TeX needs afterwards."""

import re
from collections.abc import Sequence

from lxml import etree

from kcreport.compose.word.archive import M, Node, remove, text_of

# Private characters, which pass pandoc. The first is the empty base of an index, and the others are live values.
_NOTHING, _FIRST_LIVE = "\ue3ff", 0xE400
_FUNCTIONS = ("sin", "cos", "tan", "ln", "lg", "log", "exp", "min", "max", "lim", "det")
_TEXT = re.compile(r"\\text(?:rm|it|bf)?\{((?:[^{}\\]|\\.|\{\})*)\}")
_NOT_TEXT = re.compile(r"(\\[A-Za-z]+(?:\{\})?|\\.|[\ue3ff-\uf7ff])")


def prepare_equation(equation: Node, live: list[str]) -> None:
    """Its live values are added to `live`."""
    _hold_live_values(equation, live)
    for run in equation.iter(M + "r"):
        # Pandoc would set a unit or an index in italics that Word sets upright.
        style = run.find(f"{M}rPr/{M}sty")
        is_upright = style is not None and style.get(M + "val") == "p" and run.find(f"{M}rPr/{M}scr") is None
        is_function = text_of(run) in _FUNCTIONS or next(run.iterancestors(M + "fName"), None) is not None
        if is_upright and text_of(run).strip().isalpha() and not is_function:
            style.addprevious(etree.Element(M + "nor"))
            remove(style)
    for base in list(equation.iter(M + "e")):
        owner = base.getparent()
        if owner.tag == M + "sPre":
            owner.addprevious(_run(_NOTHING))
        elif owner.tag in (M + "sSub", M + "sSup", M + "sSubSup") and not text_of(base):
            base.append(_run(_NOTHING))


def _run(text: str) -> Node:
    run = etree.Element(M + "r")
    etree.SubElement(run, M + "t").text = text
    return run


def _hold_live_values(equation: Node, live: list[str]) -> None:
    """Pandoc would turn the braces of a live value into TeX."""
    texts = list(equation.iter(M + "t"))
    owners = [text for text in texts for _ in text.text or ""]
    letters = [letter for text in texts for letter in text.text or ""]
    values = list(re.finditer(r"\{\{.+?\}\}", "".join(letters)))
    for found in values:
        letters[found.start() : found.end()] = [chr(_FIRST_LIVE + len(live)), *[""] * (len(found[0]) - 1)]
        live.append(found[0])
    for text in texts if values else ():
        text.text = "".join(letter for letter, owner in zip(letters, owners, strict=True) if owner is text)


def tidied(tex: str) -> str:
    """With only plain text in \\text{...}, and without two braces in a row, which would open a live value."""
    tex = _TEXT.sub(_plain_text, " ".join(tex.split()))
    tex = re.sub(r"[_^]\{\}", "", tex).replace("\\lbrack", "[").replace("\\rbrack", "]").replace(_NOTHING, "{}")
    return re.sub(r"\{(?=\{)", "{ ", tex)


def _plain_text(text: re.Match[str]) -> str:
    command = text[0].partition("{")[0]
    parts = _NOT_TEXT.split(text[1])
    parts[::2] = (part and f"{command}{{{part}}}" for part in parts[::2])
    return text[0] if len(parts) == 1 else f"{{{' '.join(filter(None, parts))}}}"


def with_live_values(tex: str, live: Sequence[str]) -> str:
    return tex.translate({code: f" {value} " for code, value in enumerate(live, _FIRST_LIVE)})
