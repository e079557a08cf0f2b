"""Makes the stored characters those that a reader of the Word file sees."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from lxml import etree

from kcreport.compose.word.archive import Node, W, remove, text_element, text_of, text_run, unwrap, value
from kcreport.compose.word.marks import GAP
from kcreport.compose.word.styles import is_on

# Takes the message and the hint.
Warn = Callable[[str, str], None]

_PICTORIAL_FONTS = re.compile(r"(?i)wingdings|webdings|dingbats|marlett|mt extra|euclid (symbol|extra|math)|wp [a-z]")
# For these pandoc gives the signs for an increment and for the ohm, which a search would not find.
_GREEK = {ord("D"): "Δ", ord("W"): "Ω"}
_WINGDINGS = {0x9F: "•", 0xDF: "←", 0xE0: "→", 0xE7: "←", 0xE8: "→", 0xFB: "✗", 0xFC: "✓"}
# Windows gives the characters of such fonts a second code, this far above the first.
_PRIVATE = 0xF000
# In half points: text that is moved up or down by this much reads as an exponent or an index.
_LEAST_SHIFT = 4
_FIELD_PARTS = (W + "fldChar", W + "instrText")
# Fields that Word draws itself, and whose result is not stored.
_DRAWN_FIELDS = ("EQ", "FORMCHECKBOX", "FORMDROPDOWN", "AUTONUM", "AUTONUMLGL", "LISTNUM", "MACROBUTTON")
RETYPE = "type it again with Insert > Equation or Insert > Symbol, in the font of the text"


def empty(run: Node) -> None:
    """The parts of a field stay, since its other parts may be shown."""
    for child in list(run):
        if child.tag not in _FIELD_PARTS:
            remove(child)


def settle_run(run: Node, formats: dict[str, Node], warn: Warn) -> None:
    """Leaves the run no format but bold, italic, raised and lowered."""
    if (is_on(formats.get("strike")) or is_on(formats.get("dstrike"))) and text_of(run).strip():
        warn(f'"{text_of(run)[:40]}" is struck through, and is left out', "delete it, or take the line away")
        empty(run)
    if run.tag != W + "r":
        return
    font = value(formats.get("rFonts"), "ascii")
    for child in list(run):
        if child.tag == W + "sym":
            code = int(value(child, "char"), 16) if re.fullmatch(r"[0-9A-Fa-f]{1,4}", value(child, "char")) else 0
            run.replace(child, _symbol(value(child, "font"), code, warn))
        elif child.tag == W + "t":
            _settle_text(child, font, is_on(run.find(f"{W}rPr/{W}caps")), warn)
        elif child.tag == W + "br" and value(child, "type") in ("page", "column"):
            run.replace(child, text_element(" "))
        elif child.tag in (W + "tab", W + "ptab"):
            # With a plain space, two numbers in columns would read as one.
            run.replace(child, text_element("\u2003"))
        elif child.tag == W + "cr":
            run.replace(child, etree.Element(W + "br"))
    settled = etree.Element(W + "rPr")
    settled.extend(etree.Element(W + name) for name in ("b", "i") if is_on(formats.get(name)))
    if shift := _shift(formats):
        etree.SubElement(settled, W + "vertAlign", {W + "val": shift})
    for old in run.findall(W + "rPr"):
        remove(old)
    run.insert(0, settled)


def _shift(formats: dict[str, Node]) -> str:
    if value(formats.get("vertAlign")) in ("superscript", "subscript"):
        return value(formats["vertAlign"])
    position = re.fullmatch(r"(-?\d+(?:\.\d+)?)(pt)?", value(formats.get("position")))
    half_points = float(position[1]) * (2 if position[2] else 1) if position else 0
    if abs(half_points) < _LEAST_SHIFT:
        return ""
    return "superscript" if half_points > 0 else "subscript"


def _settle_text(text: Node, font: str, capitals: bool, warn: Warn) -> None:
    typed = text.text or ""
    is_coded = font.lower() == "symbol" or _PICTORIAL_FONTS.match(font)
    coded = "[!-\xff\uf020-\uf0ff]" if is_coded else "[\uf020-\uf0ff]"
    for index, part in enumerate(re.split(f"({coded})", typed)):
        if index % 2:
            text.addprevious(_symbol(font, ord(part), warn))
        elif part:
            text.addprevious(text_element(part.upper() if capitals else part))
    remove(text)


def _symbol(font: str, code: int, warn: Warn) -> Node:
    """Pandoc knows the font Symbol, but only for a character that is marked as a symbol."""
    byte = code - _PRIVATE if code >= _PRIVATE else code
    if font.lower() == "symbol" and byte in _GREEK:
        return text_element(_GREEK[byte])
    if font.lower() == "symbol" and (0x20 <= byte < 0x7F or 0xA0 < byte < 0xF0 or 0xF0 < byte < 0xFF):
        return etree.Element(W + "sym", {W + "font": "Symbol", W + "char": f"{_PRIVATE + byte:04X}"})
    if font.lower() == "wingdings" and byte in _WINGDINGS:
        return text_element(_WINGDINGS[byte])
    if byte == 0x20 or (0x20 < code < 0xD800 and not _PICTORIAL_FONTS.match(font)):
        return text_element(chr(byte))
    warn(f'a character of the font "{font or "?"}" could not be carried over, and {GAP} stands for it', RETYPE)
    return text_element(GAP)


@dataclass
class _Field:
    instruction: str = ""
    parts: list[Node] = field(default_factory=list)
    in_result: bool = False

    @property
    def name(self) -> str:
        return next(iter(self.instruction.upper().split()), "")


class FieldReader:
    """Replaces each field but a link by what it shows. Give it the paragraphs in order, as a field may span several."""

    def __init__(self) -> None:
        self._open: list[_Field] = []
        self.had_contents = False

    def settle(self, paragraph: Node, warn: Warn) -> None:
        for simple in list(paragraph.iter(W + "fldSimple")):
            if shown := self._drawn(_Field(value(simple, "instr")), warn):
                simple.append(shown[0])
            unwrap(simple)
        for run in list(paragraph.iter(W + "r")):
            for child in list(run):
                if child.tag in _FIELD_PARTS:
                    self._step(child, warn)
                elif child.tag != W + "rPr" and any(not one.in_result or one.name == "TOC" for one in self._open):
                    remove(child)

    def _step(self, part: Node, warn: Warn) -> None:
        kind = value(part, "fldCharType")
        if kind == "begin":
            self._open.append(_Field())
        if not self._open:
            remove(part)
            return
        current = self._open[-1]
        current.parts.append(part)
        current.instruction += part.text or ""
        current.in_result |= kind == "separate"
        if kind == "end":
            self._open.pop()
            self.had_contents |= current.name == "TOC"
            for run in [] if self._open else self._drawn(current, warn):
                part.getparent().addnext(run)
            for done in current.parts if current.name != "HYPERLINK" or self._open else ():
                remove(done)

    def _drawn(self, found: _Field, warn: Warn) -> list[Node]:
        """What stands for a field that has no stored result."""
        instruction = " ".join(found.instruction.split())
        if found.name == "REF" and re.search(r"\\[rnw]\b", instruction):
            hint = "give the heading a label such as {#sec:name}, and write [@sec:name]"
            warn("a reference to a numbered paragraph keeps Word's number, which may not be the report's", hint)
        if symbol := re.match(r'(?i)SYMBOL (\d{1,5})\b(?:.*\\f "?([^"\\]+))?', instruction):
            run = etree.Element(W + "r")
            run.append(_symbol((symbol[2] or "").strip(), int(symbol[1]), warn))
            return [] if found.in_result else [run]
        if found.name in (*_DRAWN_FIELDS, "SYMBOL"):
            warn(f'the field "{instruction[:40]}" could not be carried over, and {GAP} stands for it', RETYPE)
            return [text_run(GAP)]
        return []
