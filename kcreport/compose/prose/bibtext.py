"""The text of a BibTeX field, which reference managers fill with a mixture of TeX and HTML."""

import codecs
import contextlib
import html
import re
import unicodedata

from kcreport.compose.prose.running import joined
from kcreport.compose.tex import inline_math
from kcreport.compose.tex.spans import as_spans
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.model.text import Inline, Span, Text, plain

_STYLING = re.compile(
    r"\\(?:emph|text(?:it|bf|rm|sc|tt|sf|up|sl|normal)?|mkbib(?:emph|italic|bold)|mbox|url|em|it|bf|rm|sc"
    r"|relax|protect|nocase|NoCaseChange)(?![A-Za-z])\s*|\\vphantom\{\\[{}]\}|\\[-/]"
)
_GROUP = r"\s*(\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\w)"
# What latexcodec does not know, or would read again.
_SIGNS = {
    **{"less": "<", "greater": ">", "bar": "|", "backslash": "\\", "asciitilde": "~", "asciicircum": "^"},
    **{"underscore": "_", "dollar": "$", "braceleft": "{", "braceright": "}", "quotesingle": "'", "quotedbl": '"'},
    **{"quoteleft": "‘", "quoteright": "’", "quotedblleft": "“", "quotedblright": "”", "endash": "–", "emdash": "—"},
    **{"degree": "°", "celsius": "°C", "mu": "µ", "ohm": "Ω", "pm": "±", "times": "×", "minus": "−", "div": "÷"},
    **{"periodcentered": "·", "bullet": "•", "perthousand": "‰", "registered": "®", "trademark": "™"},
    **{"copyright": "©", "ellipsis": "…", "onehalf": "½", "onequarter": "¼", "slash": "/", "section": "§"},
    **{"onesuperior": "¹", "twosuperior": "²", "threesuperior": "³", "ordmasculine": "º", "ordfeminine": "ª"},
}
_SIGN = re.compile(rf"\\text({'|'.join(_SIGNS)})(?![A-Za-z])\s*|\\([&%_#${{}}])|\\([~^])\{{\}}")
# While TeX is read, an escaped sign waits as the character this far above it, which no source holds.
_SHIFT = 0xF0000
_UNSHIFTED = {_SHIFT + code: code for code in range(128)}
_PLAIN_TAGS = re.compile(r"(?i)</?(?:i|b|u|em|strong|italic|bold|sc|scp|tt|span|p|title)(?:\s+[\w-]+=[^<>]*)?>")
_PIECES = re.compile(r"(?i)(\$[^$]+\$|</?(?:sup|sub|inf)>)")
_LEFT_OVER = re.compile(r"</[\w:-]+>|<[\w:-]+ ?/>|\\[A-Za-z]+|\$[^$]*[_^][^$]*\$|\ufffd")


def decoded(field: str) -> str:
    """With accents and signs as characters. Mathematics stays between $ signs, and raised text between tags."""
    field = " ".join(field.split()).replace("$\\backslash$", "\\textbackslash{}")
    parts = re.split(r"((?<!\\)\$[^$]+\$|\\ensuremath\s*\{(?:[^{}$]|\{[^{}$]*\})+\})", field)
    parts[1::2] = [part if part[0] == "$" else f"${part[part.index('{') + 1 : -1]}$" for part in parts[1::2]]
    # A raised part may hold mathematics, so its braces are found in the whole field.
    parts = re.split(r"((?<!\\)\$[^$]+\$)", _with_tags("".join(parts)))
    parts[::2] = map(_decoded_words, parts[::2])
    return "".join(parts)


def _with_tags(field: str) -> str:
    field = re.sub(rf"\\(?:text|mkbib)superscript{_GROUP}", r"<sup>\1</sup>", field)
    field = re.sub(rf"\\(?:text|mkbib)subscript{_GROUP}", r"<sub>\1</sub>", field)
    return re.sub(rf"\\(?:enquote|mkbibquote){_GROUP}", r"“\1”", field)


def _decoded_words(typed: str) -> str:
    import latexcodec  # noqa: F401  It registers the codec.

    # The codec drops leading spaces, and takes a bare % for a comment.
    lead = " " if typed.startswith(" ") else ""
    text = re.sub(r"(?<!\\)%", r"\\%", _STYLING.sub("", typed))
    text = _SIGN.sub(lambda sign: _shifted(sign[2] or sign[3] or _SIGNS[sign[1]], "\\{}$%#&_~^'\""), text)
    text = re.sub(r"(\\[`'^\"~=])\{?\\i(?![A-Za-z])\s*\}?", r"\1i", text)
    with contextlib.suppress(ValueError):
        text = codecs.decode(text, "ulatex")  # type: ignore[call-overload]
    text = re.sub(r"\\(?:text(?:greek)?|up)?([A-Za-z]+)\s*", _greek_or_sign, text)
    text = re.sub(r"[{}]", "", text).replace(_shifted("&", "&"), "&").replace(_shifted("#", "#"), "#")
    # Some publishers' records are escaped twice.
    for _ in range(2):
        text = re.sub(r"&#?\w+;", lambda entity: _shifted(html.unescape(entity[0]), "\\$"), text)
    return lead + unicodedata.normalize("NFC", _PLAIN_TAGS.sub("", text).lstrip(" "))


def _shifted(text: str, signs: str) -> str:
    return "".join(chr(_SHIFT + ord(sign)) if sign in signs else sign for sign in text)


def _greek_or_sign(command: re.Match[str]) -> str:
    spans = as_spans(f"\\{command[1]}")
    return plain(spans) if spans else command[0]


def field_text(field: str, place: Place, diagnostics: Diagnostics) -> Text:
    """`field` is `decoded`."""
    # The text so far, and within it each raised or lowered part that is still open.
    levels: list[list[Inline]] = [[]]
    for index, part in enumerate(_PIECES.split(field)):
        if index % 2 == 0:
            levels[-1].append(_literal(part, place, diagnostics))
        elif part.startswith("$"):
            levels[-1] += inline_math(part[1:-1], place)
        elif not part.startswith("</"):
            levels.append([])
        elif len(levels) > 1:
            inner = joined(levels.pop())
            levels[-1].append(Span("sup" if part.lower() == "</sup>" else "sub", inner))
        else:
            raise fault(place, f"{part} closes nothing in this source")
    if len(levels) > 1:
        raise fault(place, "a <sup> or <sub> is not closed in this source")
    return joined(levels[0])


def _literal(part: str, place: Place, diagnostics: Diagnostics) -> str:
    if command := re.search(r"\\[A-Za-z]*", part):
        raise fault(place, f"unknown command {command[0]} in this source", "type the character itself")
    text = part.translate(_UNSHIFTED)
    if markup := _LEFT_OVER.search(text):
        hint = "type the characters themselves, or TeX between plain $ signs"
        diagnostics.warning(place, f'"{markup[0]}" in this source is printed as it stands', hint)
    return text
