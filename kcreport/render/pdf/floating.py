"""Fills each page as a typesetter would.

CSS has no floats that wait for the next page. So where a page ends early it is laid out again, with a graph shrunk
a little, or with the text that follows moved ahead. Room that is still left is shared out around the figures and
tables. Doing so within WeasyPrint's own pass saves a second one.
"""

from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from kcreport.render.pdf.adapter import LineBox, MadePage, PageMaker, children, has_class
from kcreport.render.pdf.drawing import PaintedChart

# The share of a page that must be empty for each kind of block to pass a waiting figure.
_GAP_TO_PASS = {
    **dict.fromkeys(("p", "ul", "ol", "blockquote", "pre", "div"), 0.08),
    **dict.fromkeys(("h3", "h4", "h5", "h6"), 0.15),
    "h2": 0.18,
}
_NEVER_PASS = ("appendix", "page-break", "turned")
# The same for each scale to which a graph may shrink.
_GAP_TO_SHRINK = {0.94: 0.2, 0.88: 0.24, 0.82: 0.3}
_MOST_WAITING = 3
# A heading at the foot of a page has at least so many lines below it.
_LINES_UNDER_HEADING = 2
# In CSS pixels: the most that is added to the space beside a figure or table.
_MOST_STRETCH = 40


class _PageEnd(NamedTuple):
    """How a page ends, where it ends within the body."""

    # The first block that is not wholly on the page, and whether part of it is.
    block: int | None = None
    split: bool = False
    # The share of the page that is left empty, where no break was asked for.
    gap: float = 0


class PageFiller:
    """For one document."""

    def __init__(self) -> None:
        self._blocks: list[Any] = []
        # Pages that are made again, to fill in the contents, keep the order that was found.
        self._is_ordered = False

    def filled(self, maker: PageMaker) -> MadePage:
        self._maker = maker
        self._path, self._main = _find(maker.root)
        if self._main is None:
            return maker.make()
        self._blocks = list(self._main.children)
        end = self._laid_out()
        if not self._is_ordered:
            end = self._without_stranded_heading(self._fullest(end))
            self._is_ordered = self._latest[1] is None
            if end.block is not None and not end.split and _is_heading(opening := self._blocks[end.block]):
                # WeasyPrint keeps a margin at the top of a page that has a name.
                opening.style["margin_top"] = opening.style["margin_top"]._replace(value=0)
        if end.gap and not end.split:
            _spread(self._placed(), end.gap * self._latest[0].height)
        return self._latest

    def _fullest(self, end: _PageEnd) -> _PageEnd:
        # Each round puts at least one more block on the page.
        while end.block is not None and not end.split and end.gap:
            better = self._shrunk(end.block, end.gap) or self._passed(end.block, end.gap)
            if better is None:
                break
            end = better
        return end

    def _shrunk(self, first: int, gap: float) -> _PageEnd | None:
        index = first + len(list(takewhile(_is_heading, self._blocks[first:-1])))
        images = (getattr(box, "replacement", None) for box in children(self._blocks[index]))
        graph = next((image for image in images if isinstance(image, PaintedChart)), None)
        scales = [scale for scale, least in _GAP_TO_SHRINK.items() if gap >= least]
        if not scales or graph is None or not _floats(self._blocks[index]):
            return None
        # One graph of a series would stand out if it were smaller than the others.
        if has_class(self._blocks[index], "in-series"):
            return None
        for scale in (*scales, 1):
            graph.scale = scale
            end = self._laid_out()
            if end.block is None or end.block > index:
                return end
        return None

    def _passed(self, first: int, gap: float) -> _PageEnd | None:
        waiting = list(takewhile(_floats, self._blocks[first:]))
        after = first + len(waiting)
        passing = _not_ending_in_heading(list(takewhile(lambda box: _may_pass(box, gap), self._blocks[after:])))
        count = sum(not has_class(box, "further") for box in waiting)
        if not 0 < count <= _MOST_WAITING or not passing:
            return None
        if has_class(waiting[0], "further") or _announces(self._blocks[first - 1]):
            return None
        before, rest = self._blocks[:first], self._blocks[after:]
        self._blocks = before + passing + waiting + rest[len(passing) :]
        end = self._laid_out()
        fitted = (
            passing
            if end.block is None
            else _not_ending_in_heading(passing[: end.block - first + (1 if end.split else 0)])
        )
        if not end.split and end.block is not None:
            fitted = fitted[: max(len(fitted) - len(_stranded(self._placed())), 0)]
        if len(fitted) < len(passing):
            self._blocks = before + fitted + waiting + rest[len(fitted) :]
            end = self._laid_out()
        return end if end.block is None or end.block > first or end.split else None

    def _without_stranded_heading(self, end: _PageEnd) -> _PageEnd:
        """A heading with a single line below it goes to the next page, unless that line is its whole section."""
        if end.block is None or end.split or _is_heading(self._blocks[end.block]) or not end.gap:
            return end
        placed = self._placed()
        stranded = _stranded(placed)
        if not stranded or len(stranded) == len(placed):
            return end
        self._blocks[end.block - len(stranded)].style["break_before"] = "page"
        return self._laid_out()._replace(gap=end.gap + _height(stranded) / self._latest[0].height)

    def _laid_out(self) -> _PageEnd:
        self._main.children = self._blocks
        box, resume = self._latest = self._maker.make()
        for index in self._path:
            resume = resume and resume.get(index)
        placed = self._placed() if resume else []
        if not placed:
            return _PageEnd()
        block, within = next(iter(resume.items()))
        room = 0 if self._maker.break_was_asked_for else max(0, self._maker.bottom - _bottom(placed[-1]))
        return _PageEnd(block, within is not None, room / box.height)

    def _placed(self) -> list[Any]:
        """The blocks of the body on the page that was made last."""
        return children(_find(self._latest[0].children[0])[1])


def _stranded(placed: Sequence[Any]) -> Sequence[Any]:
    """The last blocks of a page, if they are headings and too short a paragraph."""
    *before, last = placed
    headings = len(list(takewhile(_is_heading, reversed(before))))
    lines = sum(isinstance(child, LineBox) for child in children(last))
    return placed[-headings - 1 :] if headings and last.element_tag == "p" and lines < _LINES_UNDER_HEADING else []


def _spread(placed: Sequence[Any], room: float) -> None:
    """Widens the spaces that can bear it, so that less is left at the foot of the page."""
    stretches = [_stretch(above, below) for above, below in pairwise(placed)]
    step, shift = min(room / max(sum(stretches), 1), _MOST_STRETCH), 0.0
    for box, stretch in zip(placed[1:], stretches, strict=True):
        shift += step * stretch
        box.translate(dy=shift)


def _stretch(above: Any, below: Any) -> float:
    if _is_heading(above):
        return 0
    if "figure" in (above.element_tag, below.element_tag):
        return 1
    return 0.4 if _is_heading(below) else 0


def _bottom(box: Any) -> float:
    return float(box.border_box_y() + box.border_height())


def _height(placed: Sequence[Any]) -> float:
    return _bottom(placed[-1]) - float(placed[0].border_box_y())


def _find(root: Any) -> tuple[tuple[int, ...], Any]:
    """The way from the root through the body to the box of `main`, and that box."""
    for outer, body in enumerate(root.children):
        for inner, box in enumerate(getattr(body, "children", ())):
            if box.element_tag == "main":
                return (outer, inner), box
    return (), None


def _floats(box: Any) -> bool:
    return has_class(box, "floats")


def _is_heading(box: Any) -> bool:
    return box.element_tag in ("h2", "h3", "h4", "h5", "h6")


def _announces(box: Any) -> bool:
    return box.element_tag == "p" and "".join(box.element.itertext()).rstrip().endswith(":")


def _may_pass(box: Any, gap: float) -> bool:
    return gap >= _GAP_TO_PASS.get(box.element_tag, 2) and not any(has_class(box, name) for name in _NEVER_PASS)


def _not_ending_in_heading(blocks: Sequence[Any]) -> list[Any]:
    """Nor in words that announce what follows."""
    leading = len(list(takewhile(lambda box: _is_heading(box) or _announces(box), reversed(blocks))))
    return list(blocks[: len(blocks) - leading])
