"""TeX as Word's own equations: latex2mathml's MathML, turned into OMML (ECMA-376, part 1, 22.1)."""

import re
from collections.abc import Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from kcreport.diagnostics import Place, fault
from kcreport.render.mathml import mathml_tree, text_of
from kcreport.render.word.markup import quoted

_TOKENS = ("mi", "mn", "mo", "mtext", "ms")
_SCRIPTS = {"msub": ("sub",), "msup": ("sup",), "msubsup": ("sub", "sup")}
_LIMITS = {"munder": ("sub",), "mover": ("sup",), "munderover": ("sub", "sup")}
_LARGE = frozenset("∑∏∐∫∬∭∮⋃⋂⋁⋀")
# The operand of a sum ends before one of these.
_LOOSE = frozenset("=≠<>≤≥≈≃∼≡∝→+−-±∓,;/")
_BINARY = frozenset("=≠<>≤≥≈≃∼≡∝→/×·⋅*∗")
_PAIRS = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "|": "|", "‖": "‖", "⌊": "⌋", "⌈": "⌉"}
_ACCENTS = {"^": "\u0302", "ˆ": "\u0302", "~": "\u0303", "˜": "\u0303", "¯": "\u0305", "˙": "\u0307", "¨": "\u0308"}
_ACCENTS |= {"→": "\u20d7", "ˇ": "\u030c", "˘": "\u0306", "´": "\u0301", "`": "\u0300", "˚": "\u030a"}
_GREEK = re.compile("[Α-Ω]")
_FACES = {"normal": "p", "bold": "b", "italic": "i", "bold-italic": "bi"}
_SPACES = ((1.0, "\u2003"), (0.5, "\u2002"), (0.22, "\u2005"), (0.1, "\u2009"))
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_NOTHING = "<m:r><m:rPr><m:nor/></m:rPr><m:t>\u200b</m:t></m:r>"


def equation(tex: str, place: Place | None, *, display: bool = False) -> str:
    try:
        content = _converted(tex, display)
    except Exception:  # latex2mathml has no one exception for bad TeX.
        raise fault(place, f'cannot typeset "{tex}"', "check its braces and the names of its commands") from None
    return f"<m:oMathPara><m:oMath>{content}</m:oMath></m:oMathPara>" if display else f"<m:oMath>{content}</m:oMath>"


@lru_cache(maxsize=1024)
def _converted(tex: str, display: bool) -> str:
    return _node(mathml_tree(tex, display=display))


def _node(node: Element) -> str:
    match node.tag:
        case "mspace":
            return _space(node.get("width", ""))
        case tag if tag in _TOKENS:
            return _token(node) or _NOTHING
        case "mfrac":
            bare = re.fullmatch(r"0\D*", node.get("linethickness", ""))
            return _made("f", _set(type="noBar") if bare else "", num=_node(node[0]), den=_node(node[1]))
        case "msqrt":
            return _made("rad", _set(degHide="1"), deg="", e=_row(list(node)))
        case "mroot":
            return _made("rad", "", deg=_node(node[1]), e=_node(node[0]))
        case tag if tag in _SCRIPTS:
            return _scripted(node, _node(node[0]))
        case tag if tag in _LIMITS:
            return _stacked(node)
        case "mtable":
            return _matrix(node)
        case "mphantom":
            return _made("phant", _set(show="0"), e=_row(list(node)))
        case "menclose":
            return _made("borderBox", "", e=_row(list(node)))
        case _:
            return _group(list(node))


def _group(nodes: list[Element]) -> str:
    """Lines, where it has line breaks; between growing brackets, where it has \\left and \\right."""
    if len(nodes) == 1 and _sign(nodes[0]) == ",":
        # The {,} of a decimal comma has no space after it.
        return _run(",", "<m:nor/>")
    breaks = [index for index, node in enumerate(nodes) if node.get("linebreak") == "newline"]
    if breaks:
        lines = zip([-1, *breaks], [*breaks, len(nodes)], strict=True)
        return (
            "<m:eqArr>" + "".join(_argument("e", _row(nodes[start + 1 : end])) for start, end in lines) + "</m:eqArr>"
        )
    if len(nodes) > 1 and nodes[0].get("form") == "prefix" and nodes[0].get("fence"):
        if nodes[-1].get("form") == "postfix":
            return _bracketed(text_of(nodes[0]), text_of(nodes[-1]), nodes[1:-1])
        return _bracketed(text_of(nodes[0]), "", nodes[1:])
    return _row(nodes)


def _row(nodes: Sequence[Element]) -> str:
    """MathML has brackets and sums as signs in a row; Word has them around their content."""
    # LibreOffice wants something on either side of an operator.
    made = [_NOTHING] if nodes and _sign(nodes[0]) in _BINARY else []
    index = 0
    while index < len(nodes):
        node, end = nodes[index], _closing(nodes, index)
        if end is not None:
            bracketed = _bracketed(_sign(node), _sign(nodes[end]), nodes[index + 1 : end])
            made.append(_scripted(nodes[end], bracketed) if nodes[end].tag in _SCRIPTS else bracketed)
        elif _sign(node) in _LARGE:
            end = _operand_end(nodes, index + 1)
            made.append(_large(node, _row(nodes[index + 1 : end + 1])))
        elif _is_upright_letter(node):
            end = next((at for at in range(index, len(nodes)) if not _is_upright_letter(nodes[at])), len(nodes)) - 1
            made.append(_run("".join(map(text_of, nodes[index : end + 1])), "<m:nor/>"))
        else:
            end = index
            made.append(_node(node))
            if _is_function(node) and index + 1 < len(nodes) and _sign(nodes[index + 1]) not in {*_PAIRS, *_LOOSE}:
                made.append(_run("\u2009"))
        index = end + 1
    return "".join(made) + (_NOTHING if nodes and _sign(nodes[-1]) in _BINARY | {"+", "−", "±"} else "")


def _closing(nodes: Sequence[Element], start: int) -> int | None:
    """Where the bracket that opens at `start` closes."""
    opening = _sign(nodes[start])
    if opening not in _PAIRS or nodes[start].tag != "mo":
        return None
    depth = 0
    for index in range(start + 1, len(nodes)):
        sign = _sign(nodes[index])
        if sign == _PAIRS[opening] and not depth:
            return index
        if sign == opening:
            depth += 1
        if sign == _PAIRS[opening]:
            depth -= 1
    return None


def _operand_end(nodes: Sequence[Element], start: int) -> int:
    index = start
    while index < len(nodes) and (index == start or _sign(nodes[index]) not in _LOOSE):
        index = (_closing(nodes, index) or index) + 1
    return index - 1


def _bracketed(opening: str, closing: str, nodes: Sequence[Element]) -> str:
    return _made("d", _set(begChr=opening, endChr=closing), e=_row(nodes))


def _scripted(node: Element, base: str) -> str:
    scripts = dict(zip(_SCRIPTS[node.tag], map(_node, node[1:]), strict=True))
    return _made("s" + "".join(name.title() for name in scripts), "", e=base or _NOTHING, **scripts)


def _large(node: Element, operand: str) -> str:
    limits = dict(zip((_SCRIPTS | _LIMITS).get(node.tag, ()), map(_node, node[1:]), strict=True))
    hidden = {f"{name}Hide": "1" for name in ("sub", "sup") if name not in limits}
    settings = _set(chr=_sign(node), limLoc="undOvr" if node.tag in _LIMITS else "subSup", **hidden)
    return _made("nary", settings, sub=limits.get("sub", ""), sup=limits.get("sup", ""), e=operand or _NOTHING)


def _stacked(node: Element) -> str:
    made = _node(node[0])
    for side, mark in zip(_LIMITS[node.tag], node[1:], strict=True):
        sign, position = text_of(mark) if mark.tag == "mo" else "", "top" if side == "sup" else "bot"
        if sign in ("―", "‾", "_", "\u0332"):
            made = _made("bar", _set(pos=position), e=made)
        elif sign in ("⏞", "⏟"):
            made = _made("groupChr", _set(chr=sign, pos=position, vertJc="bot" if side == "sup" else "top"), e=made)
        elif sign in _ACCENTS and side == "sup":
            made = _made("acc", _set(chr=_ACCENTS[sign]), e=made)
        else:
            made = _made("limUpp" if side == "sup" else "limLow", "", e=made, lim=_node(mark))
    return made


def _matrix(node: Element) -> str:
    widest = max(node, key=len)
    sides = node.get("columnalign", "center").split()
    columns = "".join(
        f"<m:mc><m:mcPr>{_set(count='1', mcJc=cell.get('columnalign', sides[index % len(sides)]))}</m:mcPr></m:mc>"
        for index, cell in enumerate(widest)
    )
    rows = "".join(
        "<m:mr>"
        + "".join(_argument("e", _node(cell)) for cell in row)
        + _argument("e", "") * (len(widest) - len(row))
        + "</m:mr>"
        for row in node
    )
    return f"<m:m><m:mPr>{_set(plcHide='1')}<m:mcs>{columns}</m:mcs></m:mPr>{rows}</m:m>"


def _token(node: Element) -> str:
    text = text_of(node)
    face = _FACES.get(node.get("mathvariant", ""))
    # As in TeX, a capital Greek letter is upright.
    upright = node.tag == "mtext" or _is_function(node) or (node.tag == "mn" and "," in text) or _GREEK.match(text)
    if face == "p" or (upright and not face):
        return _run(text, "<m:nor/>")
    return _run(text, _set(sty=face) if face else "")


def _is_function(node: Element) -> bool:
    """Such as "ln" or "max", with any scripts."""
    name = node[0] if node.tag in _SCRIPTS | _LIMITS else node
    return name.tag in ("mi", "mo") and len(text_of(name)) > 1 and text_of(name).isalpha()


def _is_upright_letter(node: Element) -> bool:
    return node.tag == "mi" and node.get("mathvariant") == "normal"


def _sign(node: Element) -> str:
    """The operator that a node is, with or without scripts."""
    while node.tag in _SCRIPTS or node.tag in _LIMITS or (node.tag == "mstyle" and len(node) == 1):
        node = node[0]
    return text_of(node) if node.tag == "mo" or (node.tag == "mi" and text_of(node) in _LOOSE) else ""


def _space(width: str) -> str:
    found = re.fullmatch(r"([\d.]+)em", width)
    left, spaces = min(float(found[1]), 20) if found else 0, ""
    for size, space in _SPACES:
        count, left = divmod(left, size)
        spaces += space * int(count)
    return _run(spaces, "<m:nor/>")


def _run(text: str, properties: str = "") -> str:
    """What is not mathematics (`m:nor`) keeps the text's typeface."""
    settings = (f"<m:rPr>{properties}</m:rPr>" if properties else "") + ("" if "m:nor" in properties else _FONT)
    return f'<m:r>{settings}<m:t xml:space="preserve">{quoted(text)}</m:t></m:r>' if text else ""


def _set(**settings: str) -> str:
    return "".join(f'<m:{name} m:val="{quoted(value)}"/>' for name, value in settings.items())


def _argument(name: str, content: str) -> str:
    """LibreOffice cannot read an empty one, and loses the lines around it."""
    if not content and name in ("e", "num", "den"):
        content = _NOTHING
    return f"<m:{name}>{content}</m:{name}>"


def _made(name: str, settings: str, **arguments: str) -> str:
    content = "".join(_argument(key, value) for key, value in arguments.items())
    return f"<m:{name}>{f'<m:{name}Pr>{settings}</m:{name}Pr>' if settings else ''}{content}</m:{name}>"
