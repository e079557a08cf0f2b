"""Fills the foot of a page where the next figure or table does not fit, as a typesetter would.

CSS has no floats that wait for the next page. So the pages are first laid out one by one on trial. Where one ends
early, a graph is shrunk a little, or the text that follows moves ahead. The HTML is then put into that order.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import weasyprint
from cssselect2 import ElementWrapper
from weasyprint.css.counters import CounterStyle
from weasyprint.formatting_structure.build import build_formatting_structure
from weasyprint.layout import initialize_page_maker
from weasyprint.layout.page import remake_page

from kcreport.render.pdf.drawing import Drawing
from kcreport.render.pdf.finishing import has_class

# The share of a page that must be empty for each kind of block to pass a waiting figure.
_GAP_TO_PASS = {
    **dict.fromkeys(("p", "ul", "ol", "blockquote", "pre", "div"), 0.12),
    **dict.fromkeys(("h3", "h4", "h5", "h6"), 0.28),
    "h2": 0.33,
}
_NEVER_PASS = ("appendix", "page-break", "turned")
_GAP_TO_SHRINK = 0.33
_SCALES = (0.94, 0.88, 0.82)
_MOST_WAITING = 3


class _End(NamedTuple):
    """How a page ends. The rest is known only where it ends within the body."""

    last: bool
    # The first block that is not wholly on the page, and whether part of it is.
    block: int | None = None
    split: bool = False
    # The share of the page that is left empty, where no break was asked for.
    gap: float = 0


def float_figures(html: Any, fonts: Any, options: dict[str, Any]) -> None:
    main = html.etree_element.find("body/main")
    if main is None or main.find("figure") is None:
        return
    trial = _Trial(html, main, fonts, options)
    # Text that a template has put straight into the body could not be moved with it.
    if any(block.element is main for block in trial.blocks):
        return
    page = 0
    while not trial.filled(page).last:
        page += 1
    if trial.blocks:
        main[:] = [block.element for block in trial.blocks]
        html.wrapper_element = ElementWrapper.from_html_root(html.etree_element, content_language=None)


class _Trial:
    def __init__(self, html: Any, main: Any, fonts: Any, options: dict[str, Any]) -> None:
        counters = CounterStyle()
        context = weasyprint.Document._build_layout_context(
            html, fonts, counters, {}, weasyprint.DEFAULT_OPTIONS | options
        )
        given = context.style_for, context.get_image_from_uri, None, context.target_collector, counters
        self.root = build_formatting_structure(html.etree_element, *given, context.footnotes)
        self.html, self.context = html, context
        initialize_page_maker(context, self.root)
        context.rendered_notes = []
        self.path, self.main = _find(self.root, main)
        self.blocks: list[Any] = list(self.main.children) if self.main else []

    def filled(self, page: int) -> _End:
        self._notes = list(self.context.footnotes), list(self.context.reported_footnotes)
        end = self._laid_out(page)
        # Each round puts at least one more block on the page.
        while end.block is not None and not end.split and end.gap:
            better = self._shrunk(page, end.block, end.gap) or self._passed(page, end.block, end.gap)
            if better is None:
                break
            end = better
        return end

    def _shrunk(self, page: int, first: int, gap: float) -> _End | None:
        index = first + len(list(takewhile(_is_heading, self.blocks[first:-1])))
        images = (getattr(box, "replacement", None) for box in self.blocks[index].children)
        graph = next((image for image in images if isinstance(image, Drawing)), None)
        if gap < _GAP_TO_SHRINK or graph is None or not _floats(self.blocks[index]):
            return None
        for graph.scale in (*_SCALES, 1):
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
        if self.main:
            self.main.children = self.blocks
        box, resume = remake_page(page, context, self.root, self.html)
        last = resume is None
        for index in self.path:
            resume = resume and resume.get(index)
        placed = _find(box.children[0], self.main.element)[1] if resume and self.main else None
        if not placed or not placed.children:
            return _End(last)
        block, within = next(iter(resume.items()))
        bottom = placed.children[-1].border_box_y() + placed.children[-1].border_height()
        forced = context.page_maker[-1][1]["break"] != "any"
        return _End(last, block, within is not None, 0 if forced else max(0, context.page_bottom - bottom) / box.height)


def _find(root: Any, main: Any) -> tuple[tuple[int, ...], Any]:
    """The way from the root through the body to the box of `main`, and that box."""
    for outer, body in enumerate(root.children):
        for inner, box in enumerate(getattr(body, "children", ())):
            if box.element is main:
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
