"""What CSS cannot say, done on the laid-out pages."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from kcreport.render.pdf.adapter import LineBox, TableRowBox, children, has_class, page_box
from kcreport.render.pdf.pen import Pen, placed, write

# In CSS pixels.
_NUMBER_SIZE = 9.3
_NUMBER_GAP = 46
# Their lines are counted. Tables and figures are commented on by their own numbers.
_PROSE = {"p", "li", "pre", "h2", "h3", "h4", "h5", "h6"}
_NOT_PROSE = {"figure", "nav", "header", "footer"}


def empty_first_continuations(pages: Sequence[Any]) -> None:
    """The line "Table 3 (continued)" is part of the repeated head, but must not show on the table's first page."""
    seen = set()
    for page in pages:
        for box in page_box(page).descendants():
            if isinstance(box, TableRowBox) and has_class(box, "continued") and box.element not in seen:
                seen.add(box.element)
                box.children = []


def empty_repeated_notes(pages: Sequence[Any]) -> None:
    """A long part of a cut table has the notes in its foot, but a page needs them only under its last part."""
    for page in pages:
        figures = [
            box for box in page_box(page).descendants() if box.element_tag == "figure" and has_class(box, "table")
        ]
        for figure, following in pairwise(figures):
            if has_class(following, "further"):
                for box in figure.descendants():
                    if has_class(box, "table-notes"):
                        box.children = []


def paint_in_order(pages: Sequence[Any]) -> None:
    """What CSS positions is painted last, so the numbers of equations and list items would be copied out of order."""
    for page in pages:
        _settle(page_box(page).children[0])


def _settle(box: Any) -> None:
    for child in children(box):
        if getattr(child, "is_outside_marker", False) or has_class(child, "equation") or has_class(box, "equation"):
            child.style["position"] = "static"
        if not isinstance(child, LineBox) and child.element_tag not in _NOT_PROSE:
            _settle(child)


def number_lines(pages: Sequence[Any], pen: Pen) -> None:
    first = 1
    for page in pages:
        baselines = list(_baselines(page_box(page).children[0]))
        right = page_box(page).content_box_x() - _NUMBER_GAP
        page.paint = partial(_paint_numbered, page.paint, pen, right, list(enumerate(baselines, first)))
        first += len(baselines)


def _baselines(box: Any) -> Iterator[float]:
    for child in children(box):
        if isinstance(child, LineBox):
            if box.element_tag in _PROSE and child.height:
                yield child.position_y + child.baseline
        elif child.element_tag not in _NOT_PROSE:
            yield from _baselines(child)


def _paint_numbered(
    paint: Callable[[Any, float], None],
    pen: Pen,
    right: float,
    lines: list[tuple[int, float]],
    stream: Any,
    scale: float,
) -> None:
    paint(stream, scale)
    with stream.stacked():
        stream.transform(a=scale, d=scale)
        stream.set_color_rgb(0.4, 0.4, 0.4)
        shapes = [(pen.number(stream, f"{number} "), y) for number, y in lines]
        write(stream, [placed(shape, right - shape.width * _NUMBER_SIZE, y, _NUMBER_SIZE) for shape, y in shapes])
