"""Fills one page with as much as the given means allow. All lengths are in pt."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from kcreport.render.paging.pieces import LINE, Piece

# Against rounding.
_SPARE = 1.0
# On a tight page: the share that a space may lose, and the height that a row may lose.
SPACE_GIVE, ROW_GIVE = 0.35, 0.8
# For the rule above the footnotes of a page.
_ABOVE_FOOTNOTES = 16.0
_MOST_WAITING = 3
_LEAST_SCALE = 0.82
# A page is never left with fewer rows of a table, or lines of a paragraph.
_LEAST_ROWS, _LEAST_ROWS_IF_SHORT, _LEAST_LINES = 3, 4, 2
# A list cannot be broken within a short item, so up to so many lines more go to the next page.
_LINES_LOST = 3
_LEAST_AFTER_HEADING = 2.5 * LINE


class Means(NamedTuple):
    # What may move ahead of a figure or table that does not fit.
    passing: Literal["nothing", "text", "headings"]
    shrinks_graphs: bool
    splits_short_tables: bool
    tightens: bool


@dataclass
class PlannedPage:
    turned: bool
    height: float
    # The room that is taken by what began on an earlier page.
    carried: float = 0
    pieces: list[Piece] = field(default_factory=list)
    # The figures and tables that wait for a later page, and the last of `pieces`, which have passed them.
    waiting: list[Piece] = field(default_factory=list)
    passing: list[Piece] = field(default_factory=list)
    # Of the last piece, which the engine breaks by itself.
    overflow: float = 0
    # Whether the report asks for the page to end.
    closed: bool = False
    # The room that is left after each of `pieces`, on a usual and on a tight page.
    _rooms: dict[bool, list[float]] = field(default_factory=lambda: {False: [], True: []}, init=False)

    @property
    def room(self) -> float:
        """With the usual spaces, so it is negative on a page that must be tightened."""
        return self.room_with([], tight=False)

    @property
    def tightness(self) -> float:
        """The share that is needed of all that its spaces and rows can give."""
        room = self.room
        give = self.room_with([], tight=True) - room
        return min(1, -room / give) if room < 0 and give and not self.overflow else 0

    @property
    def is_certain(self) -> bool:
        """Whether the engine is sure to fit the pieces. What is carried over may be a line longer than planned."""
        return not self.overflow and (not self.carried or self.room > 2 * LINE)

    @property
    def continues_table(self) -> bool:
        return not self.carried and bool(self.pieces) and self.pieces[0].is_further

    @property
    def ends_stranded(self) -> bool:
        """Whether it ends with words that lead to what follows, or with a heading and a line or two."""
        if self.closed or not self.pieces:
            return False
        following = -self.overflow
        for piece in reversed(self.pieces):
            if piece.kind == "heading":
                return following < _LEAST_AFTER_HEADING or self._ends_leading_in
            following += piece.height
        return self._ends_leading_in

    @property
    def _ends_leading_in(self) -> bool:
        last = self.pieces[-1]
        return (last.leads_in and not self.overflow) or (last.announces and bool(self.waiting))

    def room_with(self, more: Sequence[Piece], *, tight: bool) -> float:
        """Earlier sums still hold, since a page is first filled and then only shortened."""
        rooms = self._rooms[tight]
        known = min(len(rooms), len(self.pieces))
        room = rooms[known - 1] if known else self.height - self.carried - _SPARE
        previous = self.pieces[known - 1] if known else None
        row_give, space_give = (ROW_GIVE, SPACE_GIVE) if tight else (0, 0)
        pieces = [*self.pieces, *more]
        for index, piece in enumerate(pieces[known:], known):
            if piece.footnotes:
                is_first = not any(one.footnotes for one in pieces[:index])
                room -= piece.footnote_room() + _ABOVE_FOOTNOTES * is_first
            room -= piece.height - row_give * piece.elastic_rows
            if previous:
                room -= piece.space_after(previous) * (1 - space_give)
                room += previous.notes if piece.continues(previous) else 0
            elif self.carried:
                room -= piece.space_after_text
            previous = piece
            if len(rooms) == index < len(self.pieces):
                rooms.append(room)
        return room


class PagePlanner:
    def __init__(self, page: PlannedPage, pieces: Sequence[Piece], means: Means) -> None:
        self._page, self._pieces, self._means = page, pieces, means
        # The indexes of the pieces on the page.
        self._placed: list[int] = []
        # Of a table that is split.
        self._remainder: list[Piece] = []

    def fill(self) -> list[Piece]:
        """Gives what is left for later pages."""
        page = self._page
        for index, piece in enumerate(self._pieces):
            if piece.kind == "break":
                if page.waiting:
                    break
                page.closed = True
                return list(self._pieces[index + 1 :])
            if fitted := self._fitted(piece, self._pieces[index + 1 : index + 2]):
                page.pieces.append(fitted)
                self._placed.append(index)
            elif self._may_wait(piece, index):
                page.waiting.append(piece)
            else:
                break
            if page.overflow or self._remainder:
                break
        if len(self._placed) < len(self._pieces) and not self._remainder:
            self._take_back_stranded()
        page.passing = [piece for count, piece in enumerate(page.pieces) if self._placed[count] > count]
        end = self._placed[-1] + 1 if self._placed else 0
        passed = [piece for index, piece in enumerate(self._pieces[:end]) if index not in self._placed]
        return [*self._remainder, *passed, *self._pieces[end:]]

    def _fitted(self, piece: Piece, following: Sequence[Piece]) -> Piece | None:
        """The piece as it goes on this page, if it does."""
        page = self._page
        # What opens a page goes on it, with any headings above it, since no later page has more room.
        opens = not page.carried and all(one.kind == "heading" for one in page.pieces)
        if piece.turned != page.turned and not (piece.kind == "heading" and opens):
            return None
        if (page.waiting and not self._may_pass(piece)) or (piece.own_page and not opens):
            return None
        # A graph also shrinks to leave room for the colophon.
        shrinks = self._means.shrinks_graphs and piece.may_shrink
        needed = [piece, *(one for one in following if shrinks and one.block is None)]
        if page.room_with(needed, tight=self._means.tightens and not page.carried) >= 0:
            return piece
        # Only whole pieces are worth a tight page.
        lacking = -page.room_with(needed, tight=False)
        if piece.picture and (opens or shrinks):
            scale = 1 - lacking / piece.picture
            if scale >= (0.3 if opens else _LEAST_SCALE):
                return replace(piece, scale=scale)
        may_split = piece.kind == "table" and (opens or self._means.splits_short_tables or not piece.short)
        if may_split and not piece.stays_whole and (first := self._split(piece, lacking, opens)):
            return first
        may_break = piece.kind == "text" and not any(one.turned for one in page.waiting)
        if may_break and (overflow := _overflow(piece, lacking)):
            page.overflow = overflow
            return piece
        if opens:
            page.overflow = lacking + LINE
            return replace(piece, breakable=True)
        return None

    def _split(self, piece: Piece, lacking: float, opens: bool) -> Piece | None:
        """The rows that fit. The end of a run of rows is the best place to stop."""
        count = most = len(piece.rows)
        while most and lacking > 0:
            most -= 1
            lacking -= piece.rows[most].height + piece.rows[most].space
            lacking -= piece.footnote_room(most / count, (most + 1) / count) if piece.footnotes else 0
        least = _LEAST_ROWS_IF_SHORT if piece.short else _LEAST_ROWS
        ends = range(min(most, count - least), least - 1, -1)[:_LEAST_ROWS]
        end = next((end for end in ends if piece.rows[end].space), ends[0] if ends else most if opens else 0)
        if not end:
            return None
        first, second = piece.split(end)
        self._remainder = [second]
        return first

    def _may_wait(self, piece: Piece, index: int) -> bool:
        page = self._page
        if not piece.floats or page.turned or self._means.passing == "nothing":
            return False
        if page.waiting:
            return len({id(one.block) for one in (*page.waiting, piece)}) <= _MOST_WAITING
        # Text never comes between the parts of a table, or between a figure and the words that lead to it.
        before = self._pieces[index - 1] if index else None
        return not piece.is_further and not (before and (before.leads_in or before.announces))

    def _may_pass(self, piece: Piece) -> bool:
        if piece.is_exhibit or piece.is_barrier:
            return False
        return piece.kind != "heading" or self._means.passing == "headings"

    def _take_back_stranded(self) -> None:
        """Unless nothing would be left on the page."""
        page = self._page
        trial = replace(page)
        while trial.ends_stranded:
            trial.pieces, trial.overflow = trial.pieces[:-1], 0
        if trial.pieces or page.carried:
            page.pieces, page.overflow = trial.pieces, trial.overflow
            del self._placed[len(page.pieces) :]


def _overflow(text: Piece, lacking: float) -> float:
    """The room that it takes on the next page, or 0 if too few lines would stay on this one."""
    # The last line has no space below it.
    lines = round(text.height / LINE + 0.25)
    for staying in range(lines - _LEAST_LINES, _LEAST_LINES - 1, -1):
        # The line of a call is not known exactly, so a note near the break gets room on both pages.
        if (lines - staying) * LINE + text.footnote_room((staying + 0.5) / lines) >= lacking:
            lost = 0 if text.is_paragraph else _LINES_LOST
            notes = text.footnote_room((staying - lost - 0.5) / lines)
            return (lines - staying + lost) * LINE + notes + (notes and _ABOVE_FOOTNOTES)
    return 0
