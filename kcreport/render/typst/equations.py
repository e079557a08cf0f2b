"""TeX as Typst's mathematics, by way of MathML. What has no counterpart is refused, and never left out.

Every sign is written as an escape, and no spaces stand between them, so Typst neither pairs brackets nor reads names.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from kcreport.diagnostics import Place, fault
from kcreport.render.mathml import mathml_tree, ruled_after, text_of
from kcreport.render.typst.source import escape, literal

_EMPTY = "#[]"
_SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt"}
_LIMITS = {"munder": "b", "mover": "t", "munderover": "bt"}
_WITH_LIMITS = ("lim", "max", "min", "sup", "inf")
_SIGNS = {"·": "⋅", "*": "∗", "-": "−"}
_OPENING, _CLOSING = "([{⟨⌊⌈", ")]}⟩⌋⌉"
_ACCENTS = dict(
    zip(
        "^ˆ~˜¯˙¨→←↔ˇ˘´`˚\u20db\u20dc",
        "\u0302\u0302\u0303\u0303\u0304\u0307\u0308\u20d7\u20d6\u20e1\u030c\u0306\u0301\u0300\u030a\u20db\u20dc",
        strict=True,
    )
)
_SPANNING = {
    "t": {"―": "overline", "‾": "overline", "⏞": "overbrace", "⎴": "overbracket", "⏜": "overparen"},
    "b": {"―": "underline", "\u0332": "underline", "⏟": "underbrace", "⎵": "underbracket", "⏝": "underparen"},
}
_FACES = {
    "normal": "upright({})",
    "italic": "italic({})",
    "bold": "bold(upright({}))",
    "bold-italic": "bold(italic({}))",
    "double-struck": "bb(upright({}))",
    "fraktur": "frak({})",
    "script": "cal({})",
    "monospace": "mono({})",
    "sans-serif": "sans(upright({}))",
    "sans-serif-italic": "sans(italic({}))",
}
_ENCLOSURES = {
    "box": "#box(stroke: 0.5pt, inset: (x: 0.25em), outset: (y: 0.3em), ${}$)",
    "updiagonalstrike": "cancel({})",
    "downdiagonalstrike": "cancel({},inverted:#true)",
    "updiagonalstrike downdiagonalstrike": "cancel({},cross:#true)",
    "horizontalstrike": "cancel({},angle:#90deg)",
}
# In em of 10 pt, as in TeX.
_UNITS = {"em": 1, "ex": 0.43, "mu": 1 / 18, "pt": 0.1, "px": 0.075, "mm": 0.285, "cm": 2.85, "in": 7.23}
# In eighteenths of an em.
_NAMED_SPACES = {"thinmathspace": 3, "mediummathspace": 4, "thickmathspace": 5}


class _Unsupported(Exception):
    """Its argument names what cannot be set."""


def equation(tex: str, place: Place | None, *, display: bool) -> str:
    """What stands between Typst's dollar signs."""
    try:
        return _converted(tex, display)
    except _Unsupported as what:
        hint = "write the formula without it, or make the PDF with --engine weasyprint"
        raise fault(place, f'Typst cannot set {what} in "{tex}"', hint) from None
    except Exception:  # latex2mathml has no one exception for bad TeX.
        raise fault(place, f'cannot typeset "{tex}"', "check its braces and the names of its commands") from None


@lru_cache(maxsize=1024)
def _converted(tex: str, display: bool) -> str:
    return _row(list(mathml_tree(tex, display=display)[0]))


def _node(node: Element) -> str:
    match node.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(node)
        case "mrow" if len(node) == 1 and node[0].tag == "mo" and len(text_of(node[0])) == 1:
            # Braces take the space from around a sign, as in the decimal comma of 1{,}5.
            return f'class("normal",{_token(node[0])})'
        case "mrow" | "mtd":
            return _row(list(node))
        case "mspace" if "mathbackground" not in node.attrib:
            return f"#h({_length(node.get('width', '0em'))})"
        case "mfrac":
            upper, lower = _arguments(node, 2)
            return f"vec(delim:#none,{upper},{lower})" if _is_stack(node) else f"frac({upper},{lower})"
        case "msqrt":
            return f"sqrt({_row(list(node))})"
        case "mroot":
            radicand, degree = _arguments(node, 2)
            return f"root({degree},{radicand})"
        case tag if tag in _SCRIPTS:
            return _scripted(node)
        case tag if tag in _LIMITS:
            return _stacked(node)
        case "mtable":
            return _matrix(node)
        case "mstyle":
            return _styled(node)
        case "mphantom":
            return f"#hide(${_row(list(node))}$)"
        case "mpadded":
            return _padded(node)
        case "menclose" if node.get("notation") in _ENCLOSURES:
            return _ENCLOSURES[node.attrib["notation"]].format(_row(list(node)))
    raise _Unsupported("a rule or frame")


def _arguments(node: Element, count: int) -> list[str]:
    """latex2mathml puts the brackets of a matrix beside it, even where the three are one argument."""
    arguments = _atoms(list(node))
    if len(arguments) != count:
        raise _Unsupported("an argument that has no braces around it")
    return arguments


def _row(nodes: Sequence[Element]) -> str:
    breaks = [index for index, node in enumerate(nodes) if node.get("linebreak") == "newline"]
    if breaks:
        ends = zip([-1, *breaks], [*breaks, len(nodes)], strict=True)
        return "\\ ".join(_row(nodes[start + 1 : end]) for start, end in ends)
    if nodes and nodes[0].get("form") == "prefix" and nodes[0].get("fence"):
        if len(nodes) > 1 and nodes[-1].get("form") == "postfix":
            return _bracketed(text_of(nodes[0]), nodes[1:-1], text_of(nodes[-1]))
        return _bracketed(text_of(nodes[0]), nodes[1:], "")
    return "".join(_atoms(nodes)) or _EMPTY


def _atoms(nodes: Sequence[Element]) -> list[str]:
    atoms, index = [], 0
    while index < len(nodes):
        ahead = nodes[index : index + 3]
        if _is_bracketed_matrix(ahead):
            atoms.append(_bracketed(text_of(ahead[0]), ahead[1:2], text_of(ahead[2])))
            index += 3
        elif _is_negation(ahead[0]) and len(ahead) > 1:
            atoms.append(_negated(ahead[1]))
            index += 2
        else:
            atoms.append(_node(ahead[0]))
            index += 1
    return atoms


def _is_stack(node: Element) -> bool:
    return node.tag == "mfrac" and bool(re.fullmatch(r"0\D*", node.get("linethickness", "")))


def _is_bracketed_matrix(nodes: Sequence[Element]) -> bool:
    if len(nodes) < 3 or not (nodes[1].tag == "mtable" or _is_stack(nodes[1])):
        return False
    pair = "".join(text_of(node) for node in (nodes[0], nodes[2]) if node.tag == "mo")
    return pair in ("()", "[]", "{}", "||", "‖‖")


def _is_negation(node: Element) -> bool:
    return node.tag == "mpadded" and len(node) == 1 and text_of(node[0]) == "⧸"


def _negated(node: Element) -> str:
    """As one character where Unicode has it, so that copied text keeps the stroke."""
    sign = unicodedata.normalize("NFC", text_of(node) + "\u0338")
    return escape(sign) if node.tag == "mo" and len(sign) == 1 else f"cancel({_node(node)},angle:#25deg)"


def _bracketed(opening: str, nodes: Sequence[Element], closing: str) -> str:
    """An empty box stands for the missing bracket of \\left. or \\right., so that no inner one grows in its place."""
    left, right = (_signs(sign) if sign else "#box()" for sign in (opening, closing))
    return f'lr(class("opening",{left}){_row(nodes)}class("closing",{right}))'


def _scripted(node: Element) -> str:
    sides = _SCRIPTS[node.tag]
    base, *scripts = _arguments(node, 1 + len(sides))
    if not _takes_limits(node[0]) and node[0].tag == "mo":
        base = f"scripts({base})"
    return f"attach({base},{','.join(f'{side}:{script}' for side, script in zip(sides, scripts, strict=True))})"


def _takes_limits(node: Element) -> bool:
    return node.get("movablelimits") == "true" or text_of(node) in _WITH_LIMITS


def _stacked(node: Element) -> str:
    sides = _LIMITS[node.tag]
    made, *marks = _arguments(node, 1 + len(sides))
    if node[0].tag == "mrow" and len(node[0]) == 1:
        # The braces of \overset{a}{=} leave the sign its space.
        made = _node(node[0][0])
    if node[0].tag == "mstyle" and node[-1].tag == "mpadded":
        # An arrow that is as long as its label.
        made = f"stretch({made})"
    limits = []
    for side, mark, element in zip(sides, marks, node[-len(sides) :], strict=True):
        sign = text_of(element) if element.tag == "mo" else ""
        if sign in _SPANNING[side]:
            made = f"{_SPANNING[side][sign]}({made})"
        elif sign in _ACCENTS and side == "t":
            made = f"accent({made},{escape(_ACCENTS[sign])})"
        else:
            limits.append(f"{side}:{mark}")
    return f"attach(limits({made}),{','.join(limits)})" if limits else made


def _matrix(node: Element) -> str:
    if node.get("displaystyle") == "true":
        lines = ("&".join(_aligned(cell, column) for column, cell in enumerate(row)) for row in node)
        return f"vec(delim:#none,gap:#0.5em,{','.join(lines)})"
    # What stands before an alignment point is set to the right, and what follows it to the left.
    sides = {"left": "&{}", "right": "{}&"}
    rows = ";".join(
        ",".join(sides.get(cell.get("columnalign", ""), "{}").format(_node(cell)) + " " for cell in row) for row in node
    )
    rules = {"hline": ruled_after(node, "rowlines"), "vline": ruled_after(node, "columnlines")}
    return f"mat(delim:#none,column-gap:#0.9em,row-gap:#0.45em,augment:#{literal(rules)},{rows})"


def _aligned(cell: Element, column: int) -> str:
    """Each second & begins another equation of the line, which must stand apart."""
    gap = "#h(2em)" if column and column % 2 == 0 else ""
    return f"{gap}display({_node(cell)})"


def _styled(node: Element) -> str:
    content = _row(list(node))
    if size := node.get("mathsize"):
        return f"#text(size: {_length(size)}, ${content}$.body)"
    by_level = {"1": "script", "2": "sscript"}.get(node.get("scriptlevel", ""))
    style = by_level or {"true": "display", "false": "inline"}.get(node.get("displaystyle", ""))
    return f"{style}({content},cramped:#false)" if style else content


def _padded(node: Element) -> str:
    content = _row(list(node))
    is_arrow_label = node.get("width", "").startswith("+")
    if is_arrow_label:
        return f"#h(0.3em){content}#h(0.3em)"
    if node.keys() == ["width"] and node[0].tag == "mphantom":
        return f"#box(width: 0pt, ${content}$)"
    if set(node.keys()) <= {"height", "depth"}:
        return content
    raise _Unsupported("a shifted or overlapping box")


def _token(node: Element) -> str:
    text = text_of(node)
    if not text:
        return _EMPTY
    if node.tag == "mtext":
        made = literal(text)
    elif node.tag == "mn":
        made = "".join(f'class("normal",{escape(sign)})' if sign in ",." else escape(sign) for sign in text)
    elif len(text) > 1 and text[0].isalpha():
        made = f"op({literal(text)},limits:#{literal(_takes_limits(node))})"
    else:
        made = _operator(node, text)
    face = node.get("mathvariant")
    if face and face not in _FACES:
        raise _Unsupported(f"the {face} typeface")
    return _FACES[face].format(made) if face else made


def _operator(node: Element, text: str) -> str:
    made = _signs(text)
    if size := node.get("minsize"):
        kind = "opening" if text in _OPENING else "closing" if text in _CLOSING else "normal"
        return f'class("{kind}",stretch({made},size:#{_length(size)}))'
    if node.get("fence") == "true" and "form" not in node.attrib:
        return f"mid({made})"
    # A name of one letter, from \operatorname.
    return f"op({literal(text)})" if node.tag == "mo" and text.isascii() and text.isalpha() else made


def _signs(text: str) -> str:
    return "".join(escape(_SIGNS.get(sign, sign)) for sign in text)


def _length(length: str) -> str:
    if named := _NAMED_SPACES.get(length.removeprefix("negative")):
        return f"{'-' if length.startswith('negative') else ''}{named / 18:.3f}em"
    found = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([a-z]{2})\s*", length)
    if not found or found[2] not in _UNITS:
        raise _Unsupported(f'the length "{length}"')
    return f"{float(found[1]) * _UNITS[found[2]]:.3f}em"
