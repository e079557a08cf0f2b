"""Simple TeX as styled text, which can be searched, and set in headings, table headers and graphs."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from kcreport.compose.tex import signs
from kcreport.model.text import Inline, Span, Text

_TOKEN = re.compile(r"\\(?:text|textrm|mbox)\s*\{[^{}\\$]*\}|\\[A-Za-z]+|\\.|\S", re.DOTALL)
_DEEPEST = 8

_Kind = Literal["plain", "opening", "binary", "relation", "comma", "function", "space"]
_Face = Literal["math", "upright", "italic", "bold"]
_FACES: dict[str, _Face] = {"\\mathrm": "upright", "\\mathit": "italic", "\\mathbf": "bold"}
_SIGNS: tuple[tuple[dict[str, str], _Kind], ...] = (
    (signs.UPRIGHT, "plain"),
    (signs.OPENING, "opening"),
    (signs.CLOSING, "plain"),
    (signs.BINARY, "binary"),
    (signs.RELATIONS, "relation"),
    (signs.SPACES, "space"),
    ({",": ",", ";": ";"}, "comma"),
)


class _NotSimple(Exception):
    """The TeX needs typesetting, or has a fault."""


@dataclass(frozen=True, slots=True)
class _Atom:
    kind: _Kind
    text: Text
    scripts: str = ""


def as_spans(tex: str) -> Text | None:
    """None where the TeX is not simple."""
    # In "0,5" the comma is a decimal sign, although TeX would put a space after it.
    tokens = _TOKEN.findall(re.sub(r"(?<=\d),(?=\d)", "{,}", tex))
    try:
        return _TexReader(tokens).row("math", depth=0, script=False) or None
    except _NotSimple:
        return None


class _TexReader:
    def __init__(self, tokens: list[str]) -> None:
        self._tokens = tokens[::-1]

    def row(self, face: _Face, depth: int, script: bool) -> Text:
        """Up to the brace that closes this group; at depth 0, to the end."""
        atoms: list[_Atom] = []
        while self._tokens or depth:
            token = self._next()
            if token == "}" and depth:
                break
            if token == "\\rm":
                face = "upright"
            elif token in ("_", "^"):
                base = atoms.pop() if atoms else _Atom("plain", ())
                atoms.append(self._scripted(base, token, face, depth))
            else:
                atoms.append(self._atom(token, face, depth, script))
        return _merged(_spaced(atoms, script))

    def _next(self) -> str:
        if not self._tokens:
            raise _NotSimple
        return self._tokens.pop()

    def _scripted(self, base: _Atom, token: str, face: _Face, depth: int) -> _Atom:
        if token in base.scripts:
            raise _NotSimple
        text: Text
        if token == "^" and self._tokens[-1:] == ["\\circ"]:
            self._tokens.pop()
            text = ("°",)
        elif token == "^" and self._tokens[-3:] == ["}", "\\circ", "{"]:
            del self._tokens[-3:]
            text = ("°",)
        else:
            script = self._atom(self._next(), face, depth + 1, script=True).text
            text = script if script == ("′",) else (Span("sub" if token == "_" else "sup", script),)
        return _Atom(base.kind, base.text + text, base.scripts + token)

    def _atom(self, token: str, face: _Face, depth: int, script: bool) -> _Atom:
        if depth > _DEEPEST:
            raise _NotSimple
        if token == "{":
            return _Atom("plain", self.row(face, depth + 1, script))
        if token in _FACES:
            text = self._atom(self._next(), _FACES[token], depth + 1, script).text
            return _Atom("plain", (Span("bold", text),) if token == "\\mathbf" else text)
        if token == "\\operatorname":
            return replace(self._atom(self._next(), "upright", depth + 1, script), kind="function")
        if token in signs.FUNCTIONS:
            return _Atom("function", (token[1:],))
        if token.endswith("}") and "{" in token:
            return _Atom("plain", (token[token.index("{") + 1 : -1],))
        return _sign(token, face)


def _sign(token: str, face: _Face) -> _Atom:
    letter = signs.LETTERS.get(token, token)
    if len(letter) == 1 and letter.isalpha():
        # As in TeX, Greek capitals are upright.
        capital = token not in signs.LETTERS and unicodedata.name(letter, "").startswith("GREEK CAPITAL")
        italic = face == "italic" or (face == "math" and not capital)
        return _Atom("plain", (Span("italic", (letter,)) if italic else letter,))
    for table, kind in _SIGNS:
        if token in table:
            return _Atom(kind, (table[token],))
    raise _NotSimple


def _spaced(atoms: list[_Atom], script: bool) -> list[Inline]:
    """TeX's spacing: around relations and binary signs, but not after a sign such as that of −1, nor in scripts."""
    text: list[Inline] = []
    before: _Kind | None = None
    for index, atom in enumerate(atoms):
        kind = atom.kind
        if kind == "binary" and (before in (None, "opening", "binary", "relation", "comma") or index == len(atoms) - 1):
            kind = "plain"
        if before and not script and "space" not in (kind, atoms[index - 1].kind):
            text.append(_gap(before, kind))
        text.extend(atom.text)
        if kind != "space":
            # A bar that follows no operand opens, as in |−1|.
            before = "opening" if atom.text == ("|",) and before != "plain" else kind
    return text


def _gap(before: _Kind, after: _Kind) -> str:
    if before == after == "relation":
        return ""
    if {before, after} & {"binary", "relation"}:
        return signs.NO_BREAK
    thin = before == "comma" or {before, after} == {"function", "plain"}
    return signs.THIN if thin else ""


def _merged(inlines: list[Inline]) -> Text:
    """Neighbours in the same face become one, so that they kern."""
    text: list[Inline] = []
    for face, group in groupby(filter(None, inlines), lambda one: one.style if isinstance(one, Span) else ""):
        run = list(group)
        if not face:
            text.append("".join(map(str, run)))
        elif face == "italic":
            text.append(Span("italic", _merged([part for one in run if isinstance(one, Span) for part in one.text])))
        else:
            text.extend(run)
    return tuple(text)
