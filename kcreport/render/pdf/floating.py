"""Fills the foot of a page where the next figure or table does not fit, as a typesetter would.

CSS has no floats that wait for the next page. So where a page ends early it is laid out again, with a graph shrunk
a little, or with the text that follows moved ahead. Doing so within WeasyPrint's own pass saves a second one.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import weasyprint
from weasyprint.layout import page as pagination
from weasyprint.layout.page import remake_page

from kcreport.render.pdf.drawing import PaintedChart
from kcreport.render.pdf.finishing import has_class

# The share of a page that must be empty for each kind of block to pass a waiting figure.
_GAP_TO_PASS = {
    **dict.fromkeys(("p", "ul", "ol", "blockquote", "pre", "div"), 0.12),
    **dict.fromkeys(("h3", "h4", "h5", "h6"), 0.28),
    "h2": 0.33,
}
_NEVER_PASS = ("appendix", "page-break", "turned")
# The same for each scale to which a graph may shrink.
_GAP_TO_SHRINK = {0.94: 0.26, 0.88: 0.3, 0.82: 0.35}
_MOST_WAITING = 3


class _End(NamedTuple):
    """How a page ends, where it ends within the body."""

    # The first block that is not wholly on the page, and whether part of it is.
    block: int | None = None
    split: bool = False
    # The share of the page that is left empty, where no break was asked for.
    gap: float = 0


class FloatingHtml(weasyprint.HTML):  # type: ignore[misc]
    """To be rendered once."""

    filler: "_Filler | None" = None


def _made(page: int, context: Any, root: Any, html: Any) -> tuple[Any, Any]:
    """WeasyPrint has no hook between pages, so this stands in for its function. Other documents pass through."""
    if isinstance(html, FloatingHtml):
        html.filler = html.filler or _Filler(context, root, html)
        if not html.filler.done:
            return html.filler.filled(page)
    made: tuple[Any, Any] = remake_page(page, context, root, html)
    return made


pagination.remake_page = _made


class _Filler:
    def __init__(self, context: Any, root: Any, html: Any) -> None:
        self.context, self.root, self.html = context, root, html
        self.path, self.main = _find(root)
        self.blocks: list[Any] = list(self.main.children) if self.main else []
        self._latest: tuple[Any, Any] = None, None
        # Pages that are made again, to fill in the contents, keep the order that was found.
        self.done = not any(map(_floats, self.blocks))

    def filled(self, page: int) -> tuple[Any, Any]:
        """The page, and where the next one resumes."""
        self._notes = list(self.context.footnotes), list(self.context.reported_footnotes)
        end = self._laid_out(page)
        # Each round puts at least one more block on the page.
        while end.block is not None and not end.split and end.gap:
            better = self._shrunk(page, end.block, end.gap) or self._passed(page, end.block, end.gap)
            if better is None:
                break
            end = better
        self.done = self._latest[1] is None
        return self._latest

    def _shrunk(self, page: int, first: int, gap: float) -> _End | None:
        index = first + len(list(takewhile(_is_heading, self.blocks[first:-1])))
        images = (getattr(box, "replacement", None) for box in self.blocks[index].children)
        graph = next((image for image in images if isinstance(image, PaintedChart)), None)
        scales = [scale for scale, least in _GAP_TO_SHRINK.items() if gap >= least]
        if not scales or graph is None or not _floats(self.blocks[index]):
            return None
        for graph.scale in (*scales, 1):
            end = self._laid_out(page)
            if end.block is None or end.block > index:
                return end
        return None

    def _passed(self, page: int, first: int, gap: float) -> _End | None:
        waiting = list(takewhile(_floats, self.blocks[first:]))
        after = first + len(waiting)
        passing = _not_ending_in_heading(list(takewhile(lambda box: _may_pass(box, gap), self.blocks[after:])))
        count = sum(not has_class(box, "further") for box in waiting)
        if not 0 < count <= _MOST_WAITING or not passing:
            return None
        if has_class(waiting[0], "further") or _announces(self.blocks[first - 1]):
            return None
        before, rest = self.blocks[:first], self.blocks[after:]
        self.blocks = before + passing + waiting + rest[len(passing) :]
        end = self._laid_out(page)
        fitted = passing if end.block is None else _not_ending_in_heading(passing[: end.block - first + end.split])
        self.blocks = before + fitted + waiting + rest[len(fitted) :]
        end = self._laid_out(page)
        return end if end.block is None or end.block > first or end.split else None

    def _laid_out(self, page: int) -> _End:
        context = self.context
        context.footnotes, context.reported_footnotes = map(list, self._notes)
        del context.page_maker[page + 1 :]
        context.page_maker[page][-1].update(anchors=[], content_lookups=[])
        self.main.children = self.blocks
        box, resume = self._latest = remake_page(page, context, self.root, self.html)
        for index in self.path:
            resume = resume and resume.get(index)
        placed = _find(box.children[0])[1] if resume else None
        if not placed or not placed.children:
            return _End()
        block, within = next(iter(resume.items()))
        bottom = placed.children[-1].border_box_y() + placed.children[-1].border_height()
        forced = context.page_maker[-1][1]["break"] != "any"
        return _End(block, within is not None, 0 if forced else max(0, context.page_bottom - bottom) / box.height)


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
