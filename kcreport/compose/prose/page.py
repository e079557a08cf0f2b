"""One file of prose after Jinja: its TeX and references taken out, and the true place of each of its lines."""

import re
from dataclasses import dataclass, field

from kcreport.compose.prose.markup import CODE, DISPLAY, INLINE, MONEY, Content, Splices
from kcreport.compose.prose.slips import warn_of_words_in_formula
from kcreport.compose.tex import check_tex, inline_math
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.document import Equation
from kcreport.model.text import CrossReference, Span, Text, plain

_LABEL = re.compile(r"\w(?:[\w:./+-]*\w)?")
_MILLIMETRES = {"in": 25.4, "cm": 10, "mm": 1, "pt": 25.4 / 72, "px": 25.4 / 96}
# In millimetres, as a word processor has it.
_TEXT_WIDTH = 160
_LIFTED = re.compile(
    rf"(?P<kept>{CODE}|\\.|<[A-Za-z]+:[^\s<>]*>|\]\([^\s()]*\))"
    rf"|{DISPLAY}(?:[ \t]*\{{(?P<attributes>[#-][^{{}}\n]*)\}})?"
    rf"|{INLINE}"
    rf"|(?P<dollar>\$\$|(?!{MONEY})\$(?![ \u00a0]?[\d\ufdd0]))"
    r"|\[(?P<labels>@[^\[\]]*)\]",
    re.MULTILINE,
)


@dataclass(frozen=True, slots=True)
class ProseContext:
    """What the reading of all prose shares."""

    folder: Folder
    splices: Splices
    diagnostics: Diagnostics
    decimal_sign: str
    language: str
    # Those within Word files, by the names that their Markdown gives them.
    pictures: dict[str, bytes] = field(default_factory=dict)


class Page:
    def __init__(self, rendered: str, file: str, reading: ProseContext) -> None:
        self.file, self.reading = file, reading
        lines, self._typed_at = reading.splices.lines(rendered, file)
        self._text = "\n".join(lines)
        self._places = self._typed_at[:1]
        self.markdown = self._lifted()

    def place(self, line: int) -> Place:
        """Of a line of `markdown`, counted from 0."""
        return self._places[min(line, len(self._places) - 1)]

    def _lifted(self) -> str:
        parts, line, end = [], 0, 0
        for found in _LIFTED.finditer(self._text):
            if found["kept"]:
                continue
            parts.append(self._text[end : found.start()])
            passed = parts[-1].count("\n")
            self._places += self._typed_at[line + 1 : line + passed + 1]
            line += passed
            parts.append(self.reading.splices.hold(self._splice(found, self._typed_at[line])))
            line += found[0].count("\n")
            end = found.end()
        self._places += self._typed_at[line + 1 :]
        return "".join(parts) + self._text[end:]

    def _splice(self, found: re.Match[str], place: Place) -> Text | Content:
        with self.reading.diagnostics.collecting():
            if found["dollar"]:
                raise fault(place, f"this {found['dollar']} is not closed", "for a dollar sign, write \\$")
            if found["labels"]:
                return _references(self.reading.splices.plain(found["labels"]), place)
            if found["inline"]:
                warn_of_words_in_formula(found["inline"], place, self.reading.diagnostics)
                return inline_math(self._tex(found["inline"], found, place), place)
            return Content((self._equation(found, place),))
        return ("?",)

    def _equation(self, found: re.Match[str], place: Place) -> Equation:
        given = attributes(self.reading.splices.plain(found["attributes"] or ""), "eq", place, self.reading.diagnostics)
        tex = ""
        # An equation with a fault keeps its label, so that no reference to it fails too.
        with self.reading.diagnostics.collecting():
            tex = self._tex(found["display"], found, place)
            check_tex(tex, place)
        return Equation(tex, given.label, place=place)

    def _tex(self, typed: str, found: re.Match[str], place: Place) -> str:
        if self._text[self._text.rfind("\n", 0, found.start()) + 1 : found.start()].lstrip().startswith(">"):
            typed = re.sub(r"\n[ \t>]*", "\n", typed)
        tex = ""
        for part in self.reading.splices.split(typed):
            if isinstance(part, Content):
                raise fault(place, "a table or a graph cannot be part of a formula")
            if not isinstance(part, Place):
                tex += part if isinstance(part, str) else _as_tex(part, place)
        return " ".join(tex.split())


def _as_tex(value: Text, place: Place) -> str:
    """A live value in a formula: upright, and never read as TeX."""
    if re.search(r"[\\{}$<>&]", plain(value)):
        raise fault(place, f'"{plain(value)}" cannot be part of a formula', "put it outside the $ signs")
    signs = {"\u202f": "\\,", "\u00a0": "\\ ", "%": "\\%"}
    tex = ""
    for inline in value:
        if isinstance(inline, Span) and inline.style == "sup":
            tex += "^" + _as_tex(inline.text, place)
        else:
            parts = filter(None, re.split("([\u202f\u00a0%])", plain((inline,))))
            tex += "".join(signs.get(part, f"\\text{{{part}}}") for part in parts)
    return f"{{{tex}}}"


def _references(typed: str, place: Place) -> Text:
    labels = [part.strip() for part in re.split("[;,]", typed)]
    if not all(label.startswith("@") and _LABEL.fullmatch(label[1:]) for label in labels):
        hint = "write [@label], or [@one; @other]; for the brackets themselves, write \\[@"
        raise fault(place, f'"[{typed}]" is not a reference', hint)
    return tuple(part for label in labels for part in (", ", CrossReference(label[1:], place=place)))[1:]


@dataclass(frozen=True, slots=True)
class Attributes:
    label: str = ""
    numbered: bool = True
    width: float | None = None


def attributes(typed: str, kind: str, place: Place, diagnostics: Diagnostics) -> Attributes:
    """What stands between the braces of `{#fig:set-up width=60%}`. `kind` is the prefix that the label needs."""
    label, numbered, width = "", True, None
    for word in re.sub("[“”„]|«\u00a0?|\u00a0?»", '"', typed).split():
        percent = re.fullmatch(r'width="?(\d{1,3}(?:\.\d+)?)%"?', word)
        length = re.fullmatch(r'(width|height)="?(\d+(?:\.\d+)?(?:e-?\d)?)(in|cm|mm|pt|px)"?', word)
        if re.fullmatch(rf"#{kind}:\w(?:[\w.-]*\w)?", word) and not label:
            label = word[1:]
        elif word in ("-", ".unnumbered") and kind == "sec":
            numbered = False
        elif kind == "sec" and re.fullmatch(r"#[\w.-]+|\.[\w-]+", word):
            # Pandoc gives a heading a name and the class of its style.
            continue
        elif kind == "fig" and length and float(length[2]):
            # The height follows from the width.
            if length[1] == "width":
                width = min(1.0, round(float(length[2]) * _MILLIMETRES[length[3]] / _TEXT_WIDTH, 3))
        elif kind == "fig" and percent and 0 < float(percent[1]) <= 100:
            width = float(percent[1]) / 100
        else:
            more = {"sec": ", or {-} for no number", "fig": " and width=60%"}.get(kind, "")
            diagnostics.error(place, f'"{word}" cannot stand in these braces', f"they take {{#{kind}:name}}{more}")
    return Attributes(label, numbered, width)
