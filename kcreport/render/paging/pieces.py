"""What the pages are filled with: the blocks of the report, each with its size. All lengths are in pt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any, Literal, NamedTuple

# As in styles/print.css and templates/typst/look.typ.
TYPE_SIZE = 11.0
LINE = 1.33 * TYPE_SIZE
_BETWEEN_PARTS = 11.0
# A longer paragraph may be parted from the equation or list that it leads to, and a taller block from the colophon.
_LONGEST_LEAD, _TALLEST_BEFORE_COLOPHON = 4 * LINE, 16 * LINE


class RowSize(NamedTuple):
    # Counted into the table's rows.
    number: int
    height: float
    # Above it, unless it is the first under a head.
    space: float


class NoteSize(NamedTuple):
    # The share of the piece that stands before its call.
    place: float
    height: float


@dataclass(frozen=True)
class Piece:
    """A block, or a part of a table. Text may be broken between its lines; a solid piece stays whole."""

    kind: Literal["text", "solid", "heading", "figure", "table", "break"]
    # What the engine knows it by, which the parts of a table share. None is the colophon.
    block: Any
    # Without the picture, or the caption, rows and notes of a table.
    own_height: float = 0
    above: float = 0
    below: float = 0
    footnotes: tuple[NoteSize, ...] = ()
    # Whether it must stand on one page with the start of the next piece.
    leads_in: bool = False
    floats: bool = False
    # Whether no figure or table may float past it.
    is_barrier: bool = False
    # Whether it is taller than a page, and is left to the engine to break.
    breakable: bool = False
    is_paragraph: bool = False
    # Whether it ends in a colon or leads to an equation, so that no figure or table may come between.
    announces: bool = False
    is_equation: bool = False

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
    # What the engine cannot do to it.
    stays_whole: bool = False
    has_rigid_rows: bool = False

    @cached_property
    def is_further(self) -> bool:
        """Whether it continues a table."""
        return self.part > 0 or (bool(self.rows) and self.rows[0].number > 0)

    @cached_property
    def elastic_rows(self) -> int:
        return 0 if self.has_rigid_rows else len(self.rows)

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

    def footnote_room(self, start: float = 0, end: float = inf) -> float:
        """Of those that are called between these shares of the piece."""
        return sum(note.height for note in self.footnotes if start <= note.place < end)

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
        share = count / len(self.rows)
        above = tuple(NoteSize(place / share, height) for place, height in self.footnotes if place < share)
        below = tuple(
            NoteSize((place - share) / (1 - share), height) for place, height in self.footnotes if share <= place < 1
        )
        first = replace(self, rows=self.rows[:count], footnotes=above)
        return first, replace(self, rows=self.rows[count:], footnotes=below)


def with_leads(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """A short paragraph stays with the equation after it, and with whatever its colon announces."""
    for piece, following in zip(pieces, [*pieces[1:], None], strict=False):
        leads_in = piece.leads_in
        announces = piece.announces or bool(piece.is_paragraph and following and following.is_equation)
        if following and following.block is None:
            leads_in = leads_in or (not piece.turned and piece.height <= _TALLEST_BEFORE_COLOPHON)
        elif following and piece.height <= _LONGEST_LEAD:
            leads_in = leads_in or announces
        yield replace(piece, leads_in=leads_in, announces=announces)
