"""What is known of a Word file beside its text. It passes pandoc as a number between two noncharacters."""

import re
from dataclasses import dataclass, field
from typing import Literal

from kcreport.compose.word.archive import Node

MARK = re.compile("\ufdd7([0-9]+)\ufdd8")
# Stands where something could not be carried over.
GAP = "[…]"

Role = Literal["text", "title", "heading", "caption", "quotation"]


@dataclass(frozen=True, slots=True)
class ParagraphMark:
    number: int
    role: Role = "text"
    # Of a heading.
    level: int = 0


@dataclass(frozen=True, slots=True)
class PictureMark:
    name: str
    alternative: str
    millimetres: float | None


@dataclass
class PreparedDocument:
    file: str
    # By their names in the archive that pandoc is given.
    parts: dict[str, Node] = field(default_factory=dict)
    marks: list[ParagraphMark | PictureMark] = field(default_factory=list)
    pictures: dict[str, bytes] = field(default_factory=dict)
    # The live values of the equations. Each stands there as a private character.
    live: list[str] = field(default_factory=list)
    # The text of each paragraph, with a $ for each equation, to hold pandoc's result against.
    expected: dict[int, str] = field(default_factory=dict)

    def mark(self, mark: ParagraphMark | PictureMark) -> str:
        self.marks.append(mark)
        return f"\ufdd7{len(self.marks) - 1}\ufdd8"
