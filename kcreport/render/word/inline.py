"""Running text as Word's runs, fields and footnotes."""

import re
from functools import cache
from urllib.parse import quote

from kcreport.model.text import CrossReference, Footnote, Hyperlink, Inline, LabName, LineBreak, Math, Span, Text, plain
from kcreport.render.html.inline import ends_in_power
from kcreport.render.word.equations import equation
from kcreport.render.word.markup import element, field, paragraph, part, run, run_properties
from kcreport.render.word.targets import Targets

_PROPERTIES = {
    "link": element("rStyle", "Hyperlink"),
    "code": element("rStyle", "VerbatimChar"),
    "bold": element("b"),
    "italic": element("i"),
    "changed": element("u", "single"),
    "sub": element("vertAlign", "subscript"),
    "sup": element("vertAlign", "superscript"),
}
_NOTE_MARK = run_properties(element("rStyle", "FootnoteReference"))
# Many typefaces have no raised signs beyond ¹, ² and ³.
_POWER = re.compile("([¹²³]*[⁰⁴-⁹⁺⁻][⁰¹²³⁴-⁹⁺⁻]*)")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+−")

Styles = tuple[str, ...]


class WordInlineWriter:
    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._notes: list[str] = []
        self._note_numbers: dict[Footnote, int] = {}

    def text(self, text: str | Text, styles: Styles = ()) -> str:
        if isinstance(text, str):
            return _literal(text, styles)
        made = []
        for index, inline in enumerate(text):
            content = self._inline(inline, styles)
            if isinstance(inline, Footnote) and _ends_in_number(text[:index]):
                content = run("\u202f(", _NOTE_MARK) + content + run(")", _NOTE_MARK)
            made.append(content)
        return "".join(made)

    def footnotes_part(self) -> bytes:
        rules = "".join(
            f'<w:footnote w:type="{kind}" w:id="{key}"><w:p><w:r><w:{kind}/></w:r></w:p></w:footnote>'
            for key, kind in ((-1, "separator"), (0, "continuationSeparator"))
        )
        notes = (f'<w:footnote w:id="{key}">{note}</w:footnote>' for key, note in enumerate(self._notes, 1))
        return part("footnotes", rules + "".join(notes))

    def _inline(self, inline: Inline, styles: Styles) -> str:
        match inline:
            case str():
                return _literal(inline, styles)
            case Span():
                return self.text(inline.text, (*styles, inline.style))
            case LabName():
                return run(inline.shown, _properties(styles))
            case Math():
                return equation(inline.tex, inline.place)
            case Hyperlink():
                address = quote(inline.url, safe="%/:?#[]@!$&'()*+,;=")
                return field(f'HYPERLINK "{address}"', self.text(inline.text, (*styles, "link")))
            case CrossReference():
                target = self._targets.by_label.get(inline.label)
                return (target.reference if target else run)(inline.shown, _properties(styles))
            case Footnote():
                return self._footnote(inline, nested="note" in styles)
            case LineBreak():
                return "<w:r><w:br/></w:r>"

    def _footnote(self, note: Footnote, nested: bool) -> str:
        """Word has one reference to a note, and no note within a note."""
        if note in self._note_numbers:
            return run(str(self._note_numbers[note]), _NOTE_MARK)
        if nested:
            return self.text((" (", *note.text, ")"), ("note",))
        mark = f"<w:r>{_NOTE_MARK}<w:footnoteRef/></w:r>"
        self._notes.append(paragraph("FootnoteText", mark + self.text((" ", *note.text), ("note",))))
        self._note_numbers[note] = len(self._notes)
        return f'<w:r>{_NOTE_MARK}<w:footnoteReference w:id="{len(self._notes)}"/></w:r>'


def _ends_in_number(text: Text) -> bool:
    """A footnote's bare number there would read as an exponent, or as one more digit of it."""
    is_symbol = bool(text) and isinstance(text[-1], Math | Footnote)
    return is_symbol or plain(text)[-1:].isdigit() or ends_in_power(text)


def _literal(text: str, styles: Styles) -> str:
    pieces = _POWER.split(text.replace("\n", " "))
    return "".join(
        run(piece.translate(_LOWERED), _properties((*styles, "sup"))) if index % 2 else run(piece, _properties(styles))
        for index, piece in enumerate(pieces)
    )


@cache
def _properties(styles: Styles) -> str:
    return run_properties(*(_PROPERTIES.get(style, "") for style in styles))
