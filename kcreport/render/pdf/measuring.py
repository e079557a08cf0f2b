"""Makes the pieces of the body from WeasyPrint's boxes, so that a folder's CSS counts too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from kcreport.render.paging.pieces import NoteSize, Piece, RowSize, with_leads
from kcreport.render.pdf.adapter import PT, PageMaker, TableRowBox, children, has_class
from kcreport.render.pdf.drawing import PaintedChart
from kcreport.render.pdf.strips import Rows

_HEADINGS = ("h2", "h3", "h4", "h5", "h6")
_FORCED_BREAKS = ("page", "left", "right", "recto", "verso", "always")


def measured_pieces(boxes: Sequence[Any], maker: PageMaker, widths: tuple[float, float]) -> list[Piece]:
    """The `block` of each is the list of the boxes of its parts. `widths` are those of upright and turned text."""
    pieces: list[Piece] = []
    for box in boxes:
        is_further = has_class(box, "further") and bool(pieces) and pieces[-1].kind == "table"
        parts = pieces[-1].block if is_further else []
        piece = _piece(box, maker, widths[has_class(box, "turned")])
        pieces.append(replace(piece, block=None if has_class(box, "colophon") else parts, part=len(parts)))
        parts.append(box)
    return list(with_leads(pieces))


def box_of(piece: Piece) -> Any:
    return piece.block[piece.part]


def graph_in(box: Any) -> PaintedChart | None:
    images = (getattr(child, "replacement", None) for child in children(box))
    return next((image for image in images if isinstance(image, PaintedChart)), None)


def strips_in(box: Any) -> list[Rows]:
    return [one.replacement for one in box.descendants() if isinstance(getattr(one, "replacement", None), Rows)]


def breaks_before(box: Any) -> bool:
    return box.style["break_before"] in _FORCED_BREAKS


def breaks_after(box: Any) -> bool:
    return box.style["break_after"] in _FORCED_BREAKS


def _piece(box: Any, maker: PageMaker, width: float) -> Piece:
    if not box.is_in_normal_flow():
        return Piece("solid", None, is_barrier=True)
    laid, above, below = maker.alone(box, width)
    notes = (
        NoteSize(_share_above(call, laid), maker.alone(note, width)[0].height * PT)
        for call, note in maker.footnotes_in(laid)
    )
    piece = Piece(
        "solid" if box.style["break_inside"].startswith("avoid") else "text",
        None,
        laid.border_height() * PT,
        above,
        below,
        footnotes=tuple(notes),
        leads_in=box.style["break_after"].startswith("avoid"),
        floats=has_class(box, "floats"),
        is_barrier=any(has_class(box, name) for name in ("appendix", "bound-page", "colophon", "page-break")),
        turned=has_class(box, "turned"),
    )
    if box.element_tag in _HEADINGS or has_class(box, "leads-in"):
        return replace(piece, kind="heading", leads_in=True)
    if has_class(box, "page-break"):
        # It has no height, and like a heading it lets what follows open the page.
        return replace(piece, kind="heading")
    if has_class(box, "table"):
        return _table(piece, box, laid)
    if has_class(box, "graph") or has_class(box, "picture"):
        picture = children(laid)[0].height * PT if graph_in(box) else 0
        piece = replace(piece, kind="figure", own_height=piece.own_height - picture, picture=picture)
        # The graphs of a series keep one size, so that they can be compared.
        return replace(piece, may_shrink=bool(picture) and not has_class(box, "in-series"))
    is_paragraph = box.element_tag == "p"
    announces = is_paragraph and "".join(box.element.itertext()).rstrip().endswith(":")
    return replace(piece, is_paragraph=is_paragraph, announces=announces, is_equation=has_class(box, "equation"))


def _share_above(inner: Any, laid: Any) -> float:
    return float(max(0, inner.position_y - laid.border_box_y()) / (laid.border_height() + 1))


def _table(piece: Piece, box: Any, laid: Any) -> Piece:
    strips = strips_in(box)
    heights = [strip.height / len(strip) for strip in strips for _ in range(len(strip))] or list(_row_heights(laid))
    notes = next((one.margin_height() * PT for one in laid.descendants() if has_class(one, "table-notes")), 0)
    return replace(
        piece,
        kind="table",
        own_height=piece.own_height - sum(heights) - notes,
        rows=tuple(RowSize(number, height, 0) for number, height in enumerate(heights)),
        notes=notes,
        short=has_class(box, "short"),
        own_page=has_class(box, "own-page"),
        stays_whole=not any(has_class(child, "long") for child in box.children),
        has_rigid_rows=not strips,
    )


def _row_heights(laid: Any) -> Iterator[float]:
    groups = (group for group in laid.descendants() if group.element_tag == "tbody")
    return (row.height * PT for group in groups for row in children(group) if isinstance(row, TableRowBox))
