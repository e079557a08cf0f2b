"""Decides what stands on each page, from the heights of the pieces.

CSS has no floats that wait. Typst's own go to the top or foot of a page even where they would fit in their place, and
may then stand above their section's heading. Here a figure or table stays in its place if it fits. If not, the text
after it may move ahead, the page may be set tighter, a graph may shrink a little, or a table may be split. Each of
these has a cost, as has a gap at the foot of a page.
"""

from collections.abc import Sequence
from functools import cached_property

from kcreport.render.paging.filling import Means, PagePlanner, PlannedPage
from kcreport.render.paging.pieces import Piece

_PAGES_AHEAD = 3
# The share of a page that may be empty at no cost. A quarter then costs 2.9, and a third 6.4.
_FREE_GAP, _GAP_COST = 0.08, 100
_PASSING_TEXT_COST, _PASSING_HEADING_COST = 0.3, 1.0
# For each page of figures and tables that a heading passes, and for breaking into a series of them.
_DELAY_COST, _BROKEN_SERIES_COST = 1.5, 6.0
_SHRINKING_COST = 8
# For ending a page between the parts of a wide table, within a short table, and within a part.
_BETWEEN_PARTS_COST, _SPLIT_COST, _SPLIT_PART_COST = 0.7, 3.5, 6.0
_TIGHT_PAGE_COST = 1.2
# Also of a colophon that is alone on the last page.
_STRANDED_COST = 8.0
# For leaving less than this share of a page before a page break, or before the end.
_LEAST_TAIL, _TAIL_COST = 0.15, 1.5

# Shrinking, splitting and tightening, in the order of preference.
_BEYOND_PASSING = (
    (False, False, False),
    (False, False, True),
    (True, False, False),
    (True, False, True),
    (False, True, False),
)
_MEANS = [
    Means(passing, shrinks, splits, tightens)
    for shrinks, splits, tightens in _BEYOND_PASSING
    for passing in ("nothing", "text", "headings")
]


def paginate(pieces: Sequence[Piece], upright: float, turned: float, taken: float = 0) -> list[PlannedPage]:
    """`upright` and `turned` are the heights of the text on such pages. So much of the first page is `taken`."""
    pages: list[PlannedPage] = []
    start = _PageStart(list(pieces), taken, False, (upright, turned))
    while start.rest:
        page, start = start.best()
        if page.pieces or page.carried:
            pages.append(page)
    return pages


def next_page(
    pieces: list[Piece], heights: tuple[float, float], carried: float, *, after_turned: bool
) -> tuple[PlannedPage, list[Piece]]:
    """One page, and what is left for the others. `heights` are those of the text on upright and turned pages."""
    page, following = _PageStart(pieces, carried, after_turned, heights).best()
    return page, following.rest


class _PageStart:
    """The top of a page: what is left to place, and the room that the page before has carried over."""

    def __init__(self, rest: list[Piece], carried: float, after_turned: bool, heights: tuple[float, float]) -> None:
        self.rest, self._carried, self._after_turned, self._heights = rest, carried, after_turned, heights

    def best(self) -> tuple[PlannedPage, "_PageStart"]:
        page, _, following = min(self.choices, key=lambda choice: choice[1] + choice[2].cost(_PAGES_AHEAD - 1))
        return page, following

    def cost(self, pages: int) -> float:
        """The least for so many pages from here."""
        if not pages or not self.rest:
            return 0
        return min(cost + following.cost(pages - 1) for _, cost, following in self.choices)

    @cached_property
    def choices(self) -> list[tuple[PlannedPage, float, "_PageStart"]]:
        """Each way to fill the page, with its cost and the start of the next."""
        leading = next((piece for piece in self.rest if piece.kind != "heading"), self.rest[0])
        turned = self._after_turned if self._carried else leading.turned
        height = self._heights[turned]
        found: dict[tuple[int, float, float], tuple[PlannedPage, float, _PageStart]] = {}
        for means in _MEANS:
            page = PlannedPage(turned, height, self._carried % height)
            rest = PagePlanner(page, self.rest, means).fill()
            following = _PageStart(rest, page.overflow, turned, self._heights)
            cost = _cost(page, rest)
            found.setdefault((len(page.pieces), page.room, page.overflow), (page, cost, following))
            if not cost:
                break
        return list(found.values())


def _cost(page: PlannedPage, rest: Sequence[Piece]) -> float:
    gap = page.room / page.height if rest and not page.closed and not page.turned else 0
    cost = _GAP_COST * max(0, gap - _FREE_GAP) ** 2
    if rest and page.ends_stranded:
        cost += _STRANDED_COST
    cost += _SHRINKING_COST * sum(1 - piece.scale for piece in page.pieces)
    cost += _TIGHT_PAGE_COST * page.tightness
    if len(rest) == 1 and rest[0].block is None:
        cost += _STRANDED_COST
    if not page.closed and 0 < _tail(page, rest) < _LEAST_TAIL * page.height:
        cost += _TAIL_COST
    if page.passing:
        cost += _PASSING_TEXT_COST
    if headings := sum(piece.kind == "heading" for piece in page.passing):
        cost += headings * _PASSING_HEADING_COST + _DELAY_COST * sum(one.height for one in page.waiting) / page.height
        before = page.pieces[: -len(page.passing)]
        if len(before) > 1 and before[-1].kind == before[-2].kind == page.waiting[0].kind:
            cost += _BROKEN_SERIES_COST
    if rest and page.pieces and rest[0].short and rest[0].continues(page.pieces[-1]):
        cost += _cost_of_continuing(rest)
    return cost


def _tail(page: PlannedPage, rest: Sequence[Piece]) -> float:
    """The height of what is left before the next page break, as far as it matters."""
    tail = page.overflow
    for piece in rest:
        if piece.kind == "break" or tail >= _LEAST_TAIL * page.height:
            break
        tail += piece.height
    return tail


def _cost_of_continuing(rest: Sequence[Piece]) -> float:
    """Where a short table goes on at the top of the next page."""
    first = rest[0]
    if not first.rows or first.rows[0].number == 0:
        return _BETWEEN_PARTS_COST
    is_cut = first.part > 0 or any(piece.continues(first) for piece in rest[1:2])
    return _SPLIT_PART_COST if is_cut else _SPLIT_COST
