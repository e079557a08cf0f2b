"""Numbers everything once, and fills in the references to it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from string import ascii_uppercase

from kcreport.compose.prose.tree import Blocks, map_blocks, map_inlines, map_texts
from kcreport.compose.translator import NO_BREAK, Translator
from kcreport.diagnostics import Diagnostics, Place
from kcreport.model.document import Bibliography, Block, Equation, Figure, Heading
from kcreport.model.table import Table
from kcreport.model.text import CrossReference, Footnote, Inline, plain

_DEEPEST = 4


class Numbering:
    """Give `numbered` the parts in reading order, and then each to `resolved`."""

    def __init__(self, translator: Translator, diagnostics: Diagnostics) -> None:
        self._translator, self._diagnostics = translator, diagnostics
        self._counts: Counter[str] = Counter()
        # The numbers of the open headings; None for one without a number, as the abstract is.
        self._path: list[int | None] = [None]
        self._places: dict[str, Place | None] = {}
        self._notes: dict[str, int] = {}
        # What a reference to each label shows.
        self.shown: dict[str, str] = {}

    def numbered(self, blocks: Iterable[Block]) -> Blocks:
        return map_blocks(blocks, self._block)

    def resolved(
        self, blocks: Blocks, synonyms: Mapping[str, str], unknown: Callable[[CrossReference], None]
    ) -> Blocks:
        def change(inline: Inline) -> Inline:
            if isinstance(inline, Footnote):
                return self._footnote(inline)
            if isinstance(inline, CrossReference):
                label = inline.label if inline.label in self.shown else synonyms.get(inline.label, inline.label)
                if label not in self.shown:
                    unknown(inline)
                return replace(inline, label=label, shown=self.shown.get(label, "?"))
            return inline

        # A graph is described by its caption unless it has a description, so that comes last.
        return map_blocks(map_texts(blocks, lambda text: map_inlines(text, change)), self._described)

    def _described(self, block: Block) -> Block:
        if isinstance(block, Figure) and not block.alternative:
            described = plain(block.caption) or self._translator.word("A picture without a description")
            return replace(block, alternative=described)
        return block

    def _footnote(self, note: Footnote) -> Footnote:
        if not note.label or note.label not in self._notes:
            self._notes[note.label] = self._next("footnote")
        return replace(note, number=self._notes[note.label])

    def _block(self, block: Block) -> Block:
        word = self._translator.word
        match block:
            case Heading():
                return self._heading(block)
            case Table() if block.caption:
                number = word("Table {number}", number=self._next("tab"))
                return replace(block, label=self._named(block, "tab", number), number=_unbroken(number))
            case Figure() if block.caption:
                number = word("Figure {number}", number=self._next("fig"))
                return replace(block, label=self._named(block, "fig", number), number=_unbroken(number))
            case Equation() if block.label:
                number = f"({self._next('eq')})"
                self._named(block, "eq", word("Equation {number}", number=number))
                return replace(block, number=number)
            case Table() if block.label:
                self._diagnostics.error(block.place, "a table without a caption has no number to refer to")
            case Bibliography():
                sources = tuple(replace(source, number=f"[{self._next('source')}]") for source in block.sources)
                self.shown |= {source.label: source.number for source in sources}
                return Bibliography(sources)
        return block

    def _heading(self, heading: Heading) -> Heading:
        """A level that is skipped is closed up, and what stands under a heading without a number has none."""
        level = min(heading.level, len(self._path) + 1, _DEEPEST)
        above = self._path[: level - 1]
        numbered = heading.numbered and None not in above
        self._path = [*above, self._next(f"sec {heading.appendix} {above}") if numbered else None]
        self._next("sec")
        number, shown = "", self._translator.word("“{title}”", title=heading.text)
        if numbered:
            first, *rest = (count or 0 for count in self._path)
            number = ".".join([_letters(first) if heading.appendix else str(first), *map(str, rest)])
            shown = _unbroken(self._section(number, heading.appendix))
        label = self._register(heading.label or f"sec:_{self._counts['sec']}", shown, heading.place)
        return replace(heading, level=level, label=label, numbered=numbered, number=number)

    def _section(self, number: str, appendix: bool) -> str:
        if appendix:
            return self._translator.word("Appendix {number}", number=number)
        return self._translator.word("Section {number}", number=number)

    def _named(self, block: Table | Figure | Equation, kind: str, shown: str) -> str:
        return self._register(block.label or f"{kind}:_{self._counts[kind]}", _unbroken(shown), block.place)

    def _register(self, label: str, shown: str, place: Place | None) -> str:
        if label in self._places:
            here, there = (place, self._places[label]) if place else (self._places[label], None)
            other = f"it is also at {there}" if there and there != here else None
            self._diagnostics.error(here, f'"{label}" is in the report twice', other)
        self._places[label], self.shown[label] = place, shown
        return label

    def _next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]


def _unbroken(text: str) -> str:
    return text.replace(" ", NO_BREAK)


def _letters(number: int) -> str:
    """A to Z, then AA."""
    higher, last = divmod(number - 1, len(ascii_uppercase))
    return (_letters(higher) if higher else "") + ascii_uppercase[last]
