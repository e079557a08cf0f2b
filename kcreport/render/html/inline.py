"""Running text as HTML. Every string is escaped here, so a name can never become markup."""

import re
from abc import ABC, abstractmethod
from html import escape

from kcreport.model.text import CrossReference, Footnote, Hyperlink, Inline, LabName, LineBreak, Math, Span, Text, plain
from kcreport.render.breaks import unbreakable_pieces
from kcreport.render.context import Context
from kcreport.render.maths import Formula, formula

# One that a line could end in, such as "Lab 5" or "BNM-LNE", and that is short enough to be kept whole.
SHORT_NAME = re.compile(r"(?=.*[ /-]).{1,16}")
_PUNCTUATION = re.compile(r"[.,;:!?)\]]+")
_TAGS = {"italic": "i", "bold": "b", "sub": "sub", "sup": "sup", "code": "code"}
SCHEMES = ("http://", "https://", "mailto:")


def link_to(label: str) -> str:
    return f'href="#{escape(label)}"'


def attribute(name: str, value: str) -> str:
    """With its leading space, or nothing if there is no value."""
    return f' {name}="{escape(value)}"' if value else ""


def without_links(text: Text) -> Text:
    """For the contents, where the whole entry is a link and a footnote would be repeated."""
    kept: list[Inline] = []
    for inline in text:
        match inline:
            case Span():
                kept.append(Span(inline.style, without_links(inline.text)))
            case Hyperlink():
                kept.extend(without_links(inline.text))
            case CrossReference() | LabName():
                kept.append(inline.shown)
            case LineBreak():
                kept.append(" ")
            case str() | Math():
                kept.append(inline)
    return tuple(kept)


def _literal(text: str) -> str:
    if "/" not in text:
        return escape(text)
    pieces = unbreakable_pieces(text)
    return "".join(
        f'<span class="unbroken">{escape(piece)}</span>' if whole else escape(piece) for piece, whole in pieces
    )


def footnote_call(note: Footnote, before: Text) -> str:
    """After a number, a symbol or another note, a bare raised number would read as a power."""
    ambiguous = before and (isinstance(before[-1], Math | Span | Footnote) or plain(before[-1:])[-1:].isdigit())
    return f"\u00a0({note.number})" if ambiguous or ends_in_power(before) else str(note.number)


def ends_in_power(text: Text) -> bool:
    """Even across a full stop or a comma, a raised number after it would read as its decimals."""
    return len(text) > 1 and text[-1] in (".", ",") and isinstance(text[-2], Span) and text[-2].style == "sup"


class InlineWriter(ABC):
    """What differs between screen and print is left to a subclass."""

    def __init__(self, context: Context) -> None:
        self.context = context

    @abstractmethod
    def footnote(self, note: Footnote, call: str) -> str: ...

    @abstractmethod
    def formula(self, typeset: Formula, attributes: str, tex: str, *, display: bool) -> str: ...

    def lab(self, name: LabName) -> str:
        return escape(name.shown)

    def text(self, text: str | Text) -> str:
        if isinstance(text, str):
            return _literal(text)
        made = [
            self.footnote(inline, footnote_call(inline, text[:n]))
            if isinstance(inline, Footnote)
            else self._inline(inline)
            for n, inline in enumerate(text)
        ]
        # A line may end after any picture, which would leave a formula's comma to open the next.
        for n, inline in enumerate(text[:-1]):
            if isinstance(inline, Math) and (signs := _PUNCTUATION.match(made[n + 1])):
                made[n : n + 2] = f'<span class="unbroken">{made[n]}{signs[0]}</span>', made[n + 1][signs.end() :]
        return "".join(made)

    def maths(self, maths: Math, *, display: bool = False) -> str:
        # Bad TeX stops the build, but only once all of it is known.
        with self.context.diagnostics.collecting():
            typeset = formula(maths.tex, self.context.cache, display=display, place=maths.place)
            style = f"width:{typeset.width}em"
            if not display:
                style += f";height:{typeset.height}em;vertical-align:{-typeset.depth}em"
            return self.formula(typeset, f'class="maths" style="{style}"', maths.tex, display=display)
        return ""

    def _inline(self, inline: str | Span | Math | LabName | Hyperlink | CrossReference | LineBreak) -> str:
        match inline:
            case str():
                return _literal(inline)
            case Span():
                return f"<{_TAGS[inline.style]}>{self.text(inline.text)}</{_TAGS[inline.style]}>"
            case Math():
                return self.maths(inline)
            case LabName() if SHORT_NAME.fullmatch(inline.shown):
                return f'<span class="name">{self.lab(inline)}</span>'
            case LabName():
                return self.lab(inline)
            case Hyperlink() if inline.url.lower().startswith(SCHEMES):
                return f'<a href="{escape(inline.url)}">{self.text(inline.text)}</a>'
            case Hyperlink():
                return self.text(inline.text)
            case CrossReference():
                return f"<a {link_to(inline.label)}>{escape(inline.shown)}</a>"
            case LineBreak():
                return "<br>"
