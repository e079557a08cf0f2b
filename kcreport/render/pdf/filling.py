"""Has WeasyPrint fill each page as it is planned.

CSS has no floats that wait for the next page. So before a page is made, the blocks of the body are put in the planned
order and get the planned spaces. Each page is planned from where the last one really ended, so no error adds up.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from kcreport.render.fit import text_area
from kcreport.render.paging.choosing import next_page
from kcreport.render.paging.filling import PlannedPage
from kcreport.render.paging.pieces import Piece
from kcreport.render.paging.spacing import spacing
from kcreport.render.pdf.adapter import PT, MadePage, PageMaker, children, has_class, is_plain_block, set_margins
from kcreport.render.pdf.measuring import box_of, breaks_after, breaks_before, graph_in, measured_pieces, strips_in


class PageFiller:
    """For one document."""

    def __init__(self, paper: str) -> None:
        upright, turned = text_area(paper), text_area(paper, turned=True)
        self._widths, self._heights = (upright.width, turned.width), (upright.height, turned.height)
        # One for each block of the body, in their present order; and the colophon.
        self._pieces: list[Piece] | None = None
        self._closing: list[Piece] = []
        # Pages that are made again, to fill in the contents, keep the plan that was found.
        self._is_finished = False

    def filled(self, maker: PageMaker) -> MadePage:
        self._maker = maker
        self._path, self._main = _find(maker.root)
        if self._is_finished or self._main is None or not is_plain_block(self._main):
            return maker.make()
        made = self._opening() if self._pieces is None else self._further(self._pieces)
        self._is_finished = made[1] is None
        return made

    def _opening(self) -> MadePage:
        """A page of the front matter, or the one on which the body begins."""
        made = page, _ = self._maker.make()
        main = _find(page.children[0])[1]
        if main is None or not main.children:
            return made
        # A folder's CSS may have changed the page.
        if not has_class(first := children(main)[0], "turned"):
            self._widths, self._heights = (main.width * PT, self._widths[1]), (page.height * PT, self._heights[1])
        beside = self._maker.root.children[self._path[0]].children
        boxes = [*self._main.children, *(box for box in beside if has_class(box, "colophon"))]
        for box in boxes:
            # Boxes without an element of their own share their style.
            box.style = box.style.copy()
        pieces = measured_pieces(boxes, self._maker, self._widths)
        self._pieces, self._closing = pieces[: len(self._main.children)], pieces[len(self._main.children) :]
        taken = (first.border_box_y() - page.content_box_y()) * PT
        return self._planned(self._pieces, 0, max(0, taken - pieces[0].above))

    def _further(self, pieces: list[Piece]) -> MadePage:
        start, within = self._place(self._maker.start)
        if start is None:
            return self._maker.make()
        if within is None:
            return self._planned(pieces, start, 0)
        split = pieces[start]
        rest, *_ = self._maker.alone(box_of(split), self._widths[split.turned], within)
        if (carried := rest.border_height() * PT) >= self._heights[split.turned]:
            return self._maker.make()
        return self._planned(pieces, start + 1, carried)

    def _planned(self, pieces: list[Piece], start: int, carried: float) -> MadePage:
        """`carried` is the room that is taken above the piece `start`."""
        if start == len(pieces):
            return self._maker.make()
        before = pieces[start - 1] if carried and start else None
        waiting = [*_with_breaks(pieces[start:], is_at_top=not carried), *self._closing]
        page, rest = next_page(waiting, self._heights, carried, after_turned=bool(before and before.turned))
        measured = {id(box_of(piece)): piece for piece in pieces[start:]}
        order = [box_of(piece) for piece in (*page.pieces, *rest) if piece.block is not None]
        pieces[start:] = [measured[key] for key in dict.fromkeys(map(id, order))]
        self._main.children = [box_of(piece) for piece in pieces]

        end = start + sum(piece.block is not None for piece in page.pieces)
        is_split = bool(page.overflow or (page.pieces and rest and _is_same(page.pieces[-1], rest[0])))
        following = box_of(pieces[end]) if end < len(pieces) and not is_split else None
        if is_split and page.pieces[-1].short:
            box_of(page.pieces[-1]).style["break_inside"] = "auto"
        if before:
            set_margins(box_of(before), 0, 0)
        _arrange(page, stretched=following is not None and not page.closed)
        if following is None or breaks_before(following):
            return self._maker.make()
        usual, following.style["break_before"] = following.style["break_before"], "page"
        made = self._maker.make()
        if self._place(made[1]) == (end, None):
            return made
        # The page holds less than was planned. It ends where WeasyPrint ends it.
        following.style["break_before"] = usual
        _arrange(page, stretched=False)
        return self._maker.make()

    def _place(self, resume: Any) -> tuple[int | None, Any]:
        """The block of the body at which a page starts, and the place within it."""
        for index in self._path:
            if not resume or index not in resume:
                return None, None
            resume = resume[index]
        return next(iter(resume.items())) if resume else (0, None)


def _with_breaks(pieces: Sequence[Piece], *, is_at_top: bool) -> Iterator[Piece]:
    """With those that the CSS asks for."""
    for index, piece in enumerate(pieces):
        is_after_break = index and breaks_after(box_of(pieces[index - 1]))
        if is_after_break or (breaks_before(box_of(piece)) and (index or not is_at_top)):
            yield Piece("break", None)
        yield piece


def _is_same(one: Piece, other: Piece) -> bool:
    return one.block is other.block and one.part == other.part


def _arrange(page: PlannedPage, *, stretched: bool) -> None:
    spaces, row_change = spacing(page, stretched=stretched)
    for index, (piece, space) in enumerate(zip(page.pieces, spaces, strict=True)):
        if piece.block is None:
            continue
        box = box_of(piece)
        set_margins(box, space if index or page.carried else 0, 0)
        if piece.leads_in and not breaks_after(box):
            box.style["break_after"] = "avoid"
        if piece.kind == "figure" and (graph := graph_in(box)):
            graph.scale = piece.scale
        for strip in strips_in(box) if piece.kind == "table" else ():
            strip.row_change = row_change
    # Every part of a cut table has the notes, but a page needs them only under its last part.
    for piece, following in pairwise(page.pieces):
        if following.continues(piece):
            for box in [one for one in box_of(piece).descendants() if children(one)]:
                box.children = [child for child in box.children if not has_class(child, "table-notes")]


def _find(root: Any) -> tuple[tuple[int, ...], Any]:
    """The way from the root through the body to the box of `main`, and that box."""
    for outer, body in enumerate(root.children):
        for inner, box in enumerate(getattr(body, "children", ())):
            if box.element_tag == "main":
                return (outer, inner), box
    return (), None
