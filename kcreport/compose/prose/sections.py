"""Puts each section together in its frame: the title, the pilot's prose and the generated blocks."""

from collections.abc import Mapping
from dataclasses import replace

from kcreport.cache import Cache
from kcreport.compose.bound import read_pages
from kcreport.compose.parts import Section
from kcreport.compose.prose.engine import Engine
from kcreport.compose.prose.exhibits import Exhibits
from kcreport.compose.prose.files import PARTICIPANTS, is_word
from kcreport.compose.prose.markdown import read_markdown
from kcreport.compose.prose.markup import Content
from kcreport.compose.prose.outline import CHANGES_SINCE
from kcreport.compose.prose.page import Page, ProseContext
from kcreport.compose.prose.tree import Blocks
from kcreport.compose.prose.values import NamedValues, PrintedLab
from kcreport.compose.templating.frames import is_frame
from kcreport.compose.translator import Translator
from kcreport.compose.word import read_word
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.document import Heading, PageBreak, Paragraph, walk
from kcreport.model.text import LabName, Span, Text, plain

_FRAME = "sections/section.md"


def prose_context(engine: Engine, folder: Folder) -> ProseContext:
    translator = engine.translator
    language = translator.language.tag.partition("-")[0]
    return ProseContext(folder, engine.splices, engine.diagnostics, translator.numbers.decimal_sign, language)


class ProseReader:
    """Reads the prose of one report. Faults are noted, and the file with a fault gives what it can."""

    def __init__(
        self,
        words: Mapping[str, object],
        exhibits: Exhibits,
        translator: Translator,
        folder: Folder,
        diagnostics: Diagnostics,
        cache: Cache,
    ) -> None:
        self._exhibits, self._folder, self._diagnostics = exhibits, folder, diagnostics
        self._cache = cache
        self._engine = Engine(folder, translator, diagnostics, read=self._source)
        self._reading = prose_context(self._engine, folder)
        self._words = words
        functions = {"table": self.table, "figure": self.figure, "drop": self.drop, "require": self.require}
        self._engine.globals |= {**words, **functions, "page_break": Content((PageBreak(),))}
        self._dropped: list[Content] = []
        # A label of the pilot's for a section, and the section's own.
        self.synonyms: dict[str, str] = {}
        # Whether every file could be read to its end, so that all labels are known.
        self.complete = True

    def read(self, name: str, **variables: object) -> Blocks:
        """`name` is a file of `text/`, or a template."""
        with self._diagnostics.collecting():
            return read_markdown(Page(self._engine.markdown(name, variables), name, self._reading))
        self.complete = False
        return ()

    def pages(self, pdf: str | None) -> Blocks:
        with self._diagnostics.collecting():
            return read_pages(self._folder, pdf, self._cache, self._diagnostics) if pdf else ()
        return ()

    def section(self, section: Section, file: str | None, subsections: Blocks = ()) -> Blocks:
        """It starts with its heading, even where nothing follows."""
        generated = Content(section.blocks)
        prose = self.read(file, generated=generated) if file else ()
        if _copies(prose, section.blocks) > 1:
            self._diagnostics.error(Place(file or ""), "the generated part is placed twice")
            return ()
        if _holds(prose, section.blocks) or any(dropped is generated for dropped in self._dropped):
            section = replace(section, blocks=())
        text = self._titled(prose, ())[1]
        if section.blocks or subsections:
            self._refuse_further_sections(text)
        blocks = self.framed(section, prose, subsections)
        for part, name in ((text, "prose"), (subsections, "subsections")):
            if self.complete and not _holds(blocks, tuple(one for one in part if not isinstance(one, Heading))):
                place = Place(file if file and part is text else f"text/{PARTICIPANTS}")
                self._diagnostics.warning(place, "this text is not in the report", f"its frame lacks {{{{ {name} }}}}")
        return blocks

    def framed(self, section: Section, prose: Blocks, subsections: Blocks = ()) -> Blocks:
        """The title is that of `prose`, if it opens with one."""
        heading, prose = self._titled(prose, section.title)
        parts = {"prose": Content(prose), "generated": Content(section.blocks), "subsections": Content(subsections)}
        filled = self.read(self._frame(section.name), title=NamedValues("the title", {}, heading.text), **parts)
        framed, body = self._titled(filled, heading.text)
        label = f"sec:{section.name}"
        self.synonyms |= {own: label for own in (heading.label, framed.label) if own and own != label}
        # The other sections keep their numbers from one Draft A to the next.
        numbered = heading.numbered and framed.numbered and section.name != CHANGES_SINCE
        heading = replace(framed, label=label, numbered=numbered, place=heading.place)
        return tuple(
            replace(block, appendix=section.appendix) if isinstance(block, Heading) else block
            for block in (heading, *body)
        )

    def abstract(self, generated: Blocks, file: str | None) -> Blocks:
        blocks = self._titled(self.read(file, generated=Content(generated)), ())[1] if file else generated
        # An empty file is no reason for a report without an abstract.
        return _below(2, blocks or generated, shift=0)

    def subsection(self, lab: PrintedLab, file: str | None, label: str) -> Blocks:
        name = (LabName(str(lab), str(lab)),)
        heading, prose = self._titled(self.read(file, lab=lab) if file else (), name)
        if file and is_word(file) and str(lab) not in plain(heading.text):
            # A participant's own title, such as "Method", would not tell whose text this is.
            heading, prose = replace(heading, text=name), (Paragraph((Span("bold", heading.text),)), *prose)
        if heading.label:
            self.synonyms[heading.label] = label
        return (replace(heading, level=2, label=label), *_below(3, prose, shift=1))

    def table(self, name: object) -> Content:
        return Content(self._exhibits.placed("tab", str(name), self._engine.place))

    def figure(self, name: object) -> Content:
        return Content(self._exhibits.placed("fig", str(name), self._engine.place))

    def drop(self, first: object, *others: object) -> str:
        for unwanted in (first, *others):
            if isinstance(unwanted, Content):
                self._dropped.append(unwanted)
            else:
                self._exhibits.drop(unwanted if isinstance(unwanted, str) else "this")
        return ""

    def require(self, condition: object, reason: object = "") -> str:
        if not isinstance(condition, bool):
            raise fault(None, "require needs a condition, which is true or false", "as in findings.disagreeing == 0")
        if not condition:
            place = self._engine.place
            typed = (
                self._folder.texts.get(place.file, "\n" * (place.line or 1)).split("\n")[(place.line or 1) - 1].strip()
            )
            message = f"the text no longer holds: {reason or typed[:200]}"
            raise fault(None, message, "reword the text to suit the results, and then its condition")
        return ""

    def _source(self, file: str) -> str:
        """A file of prose as Markdown."""
        if not is_word(file):
            return self._folder.read_text(file)
        converted = read_word(self._folder, file, self._cache, self._diagnostics)
        self._reading.pictures.update(converted.pictures)
        return converted.markdown

    def _titled(self, blocks: Blocks, title: Text) -> tuple[Heading, Blocks]:
        if blocks and isinstance(blocks[0], Heading) and blocks[0].level == 1:
            return replace(blocks[0], text=blocks[0].text or title), blocks[1:]
        return Heading(1, title), blocks

    def _refuse_further_sections(self, prose: Blocks) -> None:
        for block in prose:
            if isinstance(block, Heading) and block.level == 1:
                message = "the generated part of this section would fall under this heading"
                self._diagnostics.error(block.place, message, "write ## for a subsection, or start a file of its own")

    def _frame(self, name: str) -> str:
        return f"sections/{name}.md" if is_frame(self._folder, name, self._words) else _FRAME


def _below(highest: int, blocks: Blocks, *, shift: int) -> Blocks:
    return tuple(
        replace(one, level=max(one.level + shift, highest)) if isinstance(one, Heading) else one for one in blocks
    )


def _holds(blocks: Blocks, part: Blocks) -> bool:
    return not part or _copies(blocks, part) > 0


def _copies(blocks: Blocks, part: Blocks) -> int:
    """A part is always placed whole, so its first block tells."""
    return sum(block is first for first in part[:1] for block in walk(blocks))
