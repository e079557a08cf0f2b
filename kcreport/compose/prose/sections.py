"""Puts each section together in its frame: the title, the pilot's prose and the generated blocks."""

from collections.abc import Mapping
from dataclasses import replace

from kcreport.compose.parts import Section
from kcreport.compose.prose.engine import Engine
from kcreport.compose.prose.exhibits import Exhibits
from kcreport.compose.prose.markdown import read_markdown
from kcreport.compose.prose.markup import Content
from kcreport.compose.prose.outline import CHANGES_SINCE
from kcreport.compose.prose.page import Page, Reading
from kcreport.compose.prose.tree import Blocks
from kcreport.compose.prose.values import Lab, Record
from kcreport.compose.voice import Voice
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.document import Block, Heading, PageBreak, walk
from kcreport.model.text import LabName, Text

_FRAME = "sections/section.md"


class Author:
    """Reads the prose of one report. Faults are noted, and the file with a fault gives what it can."""

    def __init__(
        self, words: Mapping[str, object], exhibits: Exhibits, voice: Voice, folder: Folder, diagnostics: Diagnostics
    ) -> None:
        self._exhibits, self._folder, self._diagnostics = exhibits, folder, diagnostics
        self._engine = Engine(folder, voice, diagnostics)
        language = voice.language.tag.partition("-")[0]
        self._reading = Reading(folder, self._engine.splices, diagnostics, voice.numbers.decimal_sign, language)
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

    def section(self, section: Section, file: str | None, subsections: Blocks = ()) -> Blocks:
        """It starts with its heading, even where nothing follows."""
        generated = Content(section.blocks)
        heading, prose = self._titled(self.read(file, generated=generated) if file else (), section.title)
        left = Content(()) if self._is_dealt_with(generated, prose) else generated
        if left.blocks or subsections:
            self._refuse_further_sections(prose)
        frame = self._frame(section.name)
        parts = {"prose": Content(prose), "generated": left, "subsections": Content(subsections)}
        framed, body = self._titled(
            self.read(frame, title=Record("the title", {}, heading.text), **parts), heading.text
        )
        if file and self.complete and not _holds((framed, *body), prose):
            self._diagnostics.warning(Place(file), "this text is not in the report", "its frame lacks {{ prose }}")
        if self.complete and not _holds(body, subsections):
            message = "the participants' own texts are not in the report"
            self._diagnostics.warning(Place(f"templates/{frame}"), message, "add {{ subsections }}")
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
        return tuple(replace(one, numbered=False) if isinstance(one, Heading) else one for one in blocks or generated)

    def subsection(self, lab: Lab, file: str, label: str) -> Blocks:
        heading, prose = self._titled(self.read(file, lab=lab), (LabName(str(lab), str(lab)),))
        if heading.label:
            self.synonyms[heading.label] = label
        below = (replace(one, level=max(one.level + 1, 3)) if isinstance(one, Heading) else one for one in prose)
        return (replace(heading, level=2, label=label), *below)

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
            typed = self._folder.read_text(place.file).split("\n")[(place.line or 1) - 1].strip()
            message = f"the text no longer holds: {reason or typed[:200]}"
            raise fault(None, message, "reword the text to suit the results, and then its condition")
        return ""

    def _is_dealt_with(self, generated: Content, prose: Blocks) -> bool:
        return _holds(prose, generated.blocks) or any(dropped is generated for dropped in self._dropped)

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
        return f"sections/{name}.md" if self._folder.exists(f"templates/sections/{name}.md") else _FRAME


def _holds(blocks: Blocks, part: tuple[Block, ...]) -> bool:
    return not part or any(block is part[0] for block in walk(blocks))
