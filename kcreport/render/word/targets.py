"""What a cross-reference can point to: its bookmark, and the field that shows its number."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from kcreport.model.document import Bibliography, Block, Equation, Figure, Heading
from kcreport.model.table import Table
from kcreport.render.word.markup import field, link, run
from kcreport.render.word.numbering import ListNumbering

_LAST_NUMBER = re.compile(r"(.*?)(\d+)(\D*)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Target:
    key: int
    # What a REF field with the `switches` shows; nothing where only a link will do.
    number: str = ""
    switches: str = r"\h"
    # The paragraph property by which Word numbers it, if Word does.
    numbering: str | None = None

    @property
    def bookmark(self) -> str:
        """Word hides a bookmark whose name starts with an underscore."""
        return f"_Ref{self.key:09d}"

    def around(self, content: str) -> str:
        start = f'<w:bookmarkStart w:id="{self.key}" w:name="{self.bookmark}"/>'
        return f'{start}{content}<w:bookmarkEnd w:id="{self.key}"/>'

    def reference(self, shown: str, properties: str) -> str:
        """A field for the part of `shown` that is the number, so that it follows when Word renumbers."""
        before, number, after = shown.rpartition(self.number) if self.number else ("", "", "")
        if not number:
            return link(self.bookmark, run(shown, properties))
        code = rf"REF {self.bookmark} {self.switches} \* MERGEFORMAT"
        return run(before, properties) + field(code, run(number, properties), properties) + run(after, properties)


class Targets:
    def __init__(self, blocks: Iterable[Block], numbering: ListNumbering, appendix: str) -> None:
        self.by_label: dict[str, Target] = {}
        self._counts: Counter[str] = Counter()
        for block in blocks:
            if isinstance(block, Heading):
                counted = numbering.heading(block)
                self._add(block.label, heading_number(block, appendix) if counted else "", r"\r \h", counted)
            elif isinstance(block, Bibliography):
                numbers = [source.number for source in block.sources]
                usual = numbers == [f"[{count + 1}]" for count in range(len(numbers))]
                counted = numbering.references() if usual else None
                for source in block.sources:
                    self._add(source.label, source.number if usual else "", r"\r \h", counted)
            elif isinstance(block, Table | Figure | Equation):
                self._add(block.label, block.number, r"\h", None)

    def marked(self, label: str, content: str) -> str:
        return self.by_label[label].around(content) if label else content

    def numbering(self, label: str) -> str | None:
        return self.by_label[label].numbering if label else None

    def counted(self, block: Table | Figure | Equation, properties: str = "") -> str:
        """ "Table 3" with a SEQ field for the 3, in a bookmark. Blocks must come in their order."""
        kind = type(block).__name__
        found = _LAST_NUMBER.fullmatch(block.number)
        if not found:
            return self.marked(block.label, run(block.number, properties))
        before, number, after = found.groups()
        restart = "" if int(number) == self._counts[kind] + 1 else rf" \r {number}"
        self._counts[kind] = int(number)
        counter = field(rf"SEQ {kind} \* ARABIC{restart}", run(number, properties), properties)
        return self.marked(block.label, run(before, properties) + counter + run(after, properties))

    def _add(self, label: str, number: str, switches: str, numbering: str | None) -> None:
        if label:
            self.by_label[label] = Target(len(self.by_label) + 1, number, switches, numbering)


def heading_number(heading: Heading, appendix: str) -> str:
    is_appendix = heading.appendix and heading.level == 1 and heading.number
    return appendix.replace("{number}", heading.number) if is_appendix else heading.number
