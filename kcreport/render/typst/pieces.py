"""What the pages are filled with: the blocks of the report, each with its size. All lengths are in pt."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from kcreport.model.document import Block

# As in templates/typst/look.typ.
TYPE_SIZE = 11.0
LINE = 1.33 * TYPE_SIZE
_BETWEEN_PARTS = 11.0


class RowSize(NamedTuple):
    # Counted into the table's rows.
    number: int
    height: float
    # Above it, unless it is the first under a head.
    space: float


@dataclass(frozen=True)
class Piece:
    """A block, or a part of a table. Text may be broken between its lines; a solid piece stays whole."""

    kind: Literal["text", "solid", "heading", "figure", "table", "break"]
    # None is the colophon.
    block: Block | None
    # Without the picture, or the caption, rows and notes of a table.
    own_height: float = 0
    above: float = 0
    below: float = 0
    # The room that its footnotes take.
    footnotes: float = 0
    # Whether it must stand on one page with the start of the next piece.
    leads_in: bool = False
    floats: bool = False
    # Whether no figure or table may float past it.
    is_barrier: bool = False
    # Whether it is taller than a page, and is left to Typst to break.
    breakable: bool = False
    # Of text that is more than one paragraph.
    is_uneven: bool = False

    # Of a figure.
    picture: float = 0
    may_shrink: bool = False
    scale: float = 1

    # Of a table: which of its parts across the page this is, and the rows of that part that it holds.
    part: int = 0
    rows: tuple[RowSize, ...] = ()
    caption: float = 0
    continued_caption: float = 0
    notes: float = 0
    short: bool = False
    turned: bool = False
    own_page: bool = False

    @cached_property
    def is_further(self) -> bool:
        """Whether it continues a table."""
        return self.part > 0 or (bool(self.rows) and self.rows[0].number > 0)

    @property
    def is_exhibit(self) -> bool:
        return self.kind in ("figure", "table")

    @property
    def space_after_text(self) -> float:
        """Where what precedes it began on an earlier page."""
        return max(self.above, 10.0)

    @cached_property
    def height(self) -> float:
        rows = sum(row.height for row in self.rows) + sum(row.space for row in self.rows[1:])
        caption = self.continued_caption if self.is_further else self.caption
        return self.own_height + self.scale * self.picture + caption + rows + self.notes

    def continues(self, previous: "Piece") -> bool:
        return self.is_further and self.block is previous.block

    def space_after(self, previous: "Piece") -> float:
        if self.continues(previous):
            return _BETWEEN_PARTS
        # A heading stays close to what it heads.
        if previous.kind == "heading":
            return previous.below + (3.0 if self.kind == "heading" or self.is_exhibit else 0.0)
        return max(previous.below, self.above)

    def split(self, count: int) -> tuple["Piece", "Piece"]:
        """A table, after so many rows."""
        return replace(self, rows=self.rows[:count]), replace(self, rows=self.rows[count:])
