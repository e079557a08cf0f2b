"""Running text as Typst's content."""

import re
from collections.abc import Collection, Iterator

from kcreport.diagnostics import Diagnostics, fault
from kcreport.model.text import CrossReference, Footnote, Hyperlink, Inline, LabName, LineBreak, Math, Span, Text, plain
from kcreport.render.breaks import unbreakable_pieces
from kcreport.render.html.inline import SCHEMES, SHORT_NAME, footnote_call
from kcreport.render.metrics import Metrics, on_one_line
from kcreport.render.typst.equations import equation
from kcreport.render.typst.letters import Letters
from kcreport.render.typst.source import NOTHING, Code, call, joined, literal

_FUNCTIONS = {"italic": "slanted", "bold": "strong", "sub": "sub", "sup": "super"}
_SPACES = re.compile("  +")
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
# In em: no line of prose is narrower.
_NARROWEST_LINE = 24.0
_MAY_BREAK = Code("box()")


class TextWriter:
    """`labels` are those that a cross-reference can lead to."""

    def __init__(self, letters: Letters, metrics: Metrics, labels: Collection[str], diagnostics: Diagnostics) -> None:
        self.letters, self.metrics, self.diagnostics = letters, metrics, diagnostics
        self._labels = labels
        # While pieces are measured there is nothing to link to, and each footnote is only noted in `called`.
        self.measuring = True
        self.called: list[Footnote] = []
        self.formulas_in_text: dict[Code, Math] = {}
        self._printed: set[int] = set()
        # Counts what cannot be remembered: footnotes and cross-references change, and a formula may be a fault.
        self._changeable = 0
        self._known: dict[tuple[str | Text, float], Code] = {}

    def string(self, text: str) -> str:
        """As in HTML, any run of spaces is one."""
        return self.letters.printable(_SPACES.sub(" ", on_one_line(text)))

    def text(self, text: str | Text, room: float = _NARROWEST_LINE) -> Code:
        """A word that is wider than `room`, in em, may be broken anywhere."""
        if code := self._known.get((text, room)):
            return code
        before = self._changeable
        code = joined(self._inlines((text,) if isinstance(text, str) else text, room))
        if self._changeable == before:
            self._known[text, room] = code
        return code

    def maths(self, maths: Math, *, display: bool = False) -> Code:
        # Bad TeX stops the build, but only once all of it is known.
        with self.diagnostics.collecting():
            source = equation(maths.tex, maths.place, display=display)
            signs = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), source)
            if lacking := self.letters.lacking_in_maths(signs):
                hint = "write it outside the dollar signs"
                raise fault(maths.place, f'the font of mathematics has no "{lacking[0]}"', hint)
            code = call("formula", " ".join(maths.tex.split()), Code(f"$ {source} $" if display else f"${source}$"))
            if not display:
                self.formulas_in_text[code] = maths
            return code
        return NOTHING

    def _inlines(self, text: Text, room: float) -> Iterator[Code]:
        for index, inline in enumerate(text):
            if isinstance(inline, Footnote | CrossReference | Math):
                self._changeable += 1
            if isinstance(inline, Footnote):
                yield self._footnote(inline, footnote_call(inline, text[:index]))
            elif isinstance(inline, str):
                follows_space = index and isinstance(text[index - 1], str) and plain(text[:index]).endswith(" ")
                yield from self._with_whole_units(self.string(inline.lstrip(" ") if follows_space else inline), room)
            else:
                yield self._inline(inline, room)

    def _inline(self, inline: Inline, room: float) -> Code:
        match inline:
            case Span(style="code"):
                return call("code", joined(self._words(self.letters.code(on_one_line(plain(inline.text))), room)))
            case Span():
                return call(_FUNCTIONS[inline.style], self.text(inline.text, room))
            case Math():
                return self.maths(inline)
            case LabName() if SHORT_NAME.fullmatch(inline.shown) and room == _NARROWEST_LINE:
                return call("box", self.string(inline.shown))
            case Hyperlink() if inline.url.lower().startswith(SCHEMES):
                return call("reference", inline.url, self.text(inline.text, room))
            case Hyperlink():
                return self.text(inline.text, room)
            case CrossReference() if inline.label in self._labels and not self.measuring:
                return call("reference", call("label", inline.label), self.string(inline.shown))
            case LabName() | CrossReference():
                return self.text(inline.shown, room)
        assert isinstance(inline, LineBreak)
        return call("linebreak")

    def _with_whole_units(self, text: str, room: float) -> Iterator[Code]:
        for piece, whole in unbreakable_pieces(text):
            if whole and self.metrics.width(piece) <= room + 0.1:
                yield call("box", piece)
            else:
                yield from self._words(piece, room)

    def _words(self, text: str, room: float) -> Iterator[Code]:
        """Typst lets a word that is too long run over the edge, so an empty box between its letters lets it break."""
        start = 0
        before, solidus, after = text.partition(" / ")
        if solidus:
            # As metrics.py has it, "U / hPa" breaks before its solidus and not after it.
            yield from (*self._words(f"{before} ", room), _MAY_BREAK, *self._words(f"/\u00a0{after}", room))
            return
        for word in re.finditer(rf"[^ ]{{{max(2, int(room))},}}", text) if len(text) >= room else ():
            if self.metrics.width(word[0]) > room + 0.1:
                for end in range(word.start() + 1, word.end()):
                    if text[end].isalnum():
                        yield from (Code(literal(text[start:end])), _MAY_BREAK)
                        start = end
        yield Code(literal(text[start:]))

    def _footnote(self, note: Footnote, sign: str) -> Code:
        # A head that is repeated does not repeat its note.
        if self.measuring or note.number in self._printed:
            self.called.append(note)
            return call("super", self.string(sign))
        self._printed.add(note.number)
        return call("note-call", self.string(sign), self.note_text(note))

    def note_text(self, note: Footnote) -> Code:
        return call("note-text", str(note.number), self.text(note.text))
