"""Tightens or stretches a planned page. All lengths are in pt."""

from itertools import pairwise
from typing import NamedTuple

from kcreport.render.paging.filling import ROW_GIVE, SPACE_GIVE, PlannedPage
from kcreport.render.paging.pieces import LINE, Piece

# The most that is added above a heading, or beside a figure or table, to bring a page down to its foot.
_MOST_STRETCH = 16.0
# The same for each row, on a page of tables that would still have this share empty.
_MOST_ROW_STRETCH, _GAP_TO_STRETCH_ROWS = 1.5, 0.1


class Spacing(NamedTuple):
    # For each piece. That of the first counts only if something stands above it.
    above: list[float]
    # What is added to the height of each row.
    row_change: float


def spacing(page: PlannedPage, *, stretched: bool) -> Spacing:
    pairs = list(pairwise(page.pieces))
    elastic = [_is_elastic(*pair) for pair in pairs]
    spare = page.room - 2 * LINE if page.carried else page.room
    stretch = max(0.0, min(_MOST_STRETCH, spare / sum(elastic))) if stretched and any(elastic) else 0.0
    row_stretch = _row_stretch(page, spare - stretch * sum(elastic)) if stretched else 0.0
    tightness = page.tightness
    between = (
        below.space_after(above) * (1 - tightness * SPACE_GIVE) + stretch * is_elastic
        for (above, below), is_elastic in zip(pairs, elastic, strict=True)
    )
    first = [piece.space_after_text for piece in page.pieces[:1]]
    return Spacing([*first, *between], row_stretch - tightness * ROW_GIVE)


def _row_stretch(page: PlannedPage, spare: float) -> float:
    has_only_tables = not page.carried and all(piece.elastic_rows for piece in page.pieces)
    if page.turned or not has_only_tables or spare < _GAP_TO_STRETCH_ROWS * page.height:
        return 0.0
    return min(_MOST_ROW_STRETCH, spare / sum(piece.elastic_rows for piece in page.pieces))


def _is_elastic(above: Piece, below: Piece) -> bool:
    return not above.leads_in and (above.is_exhibit or below.is_exhibit or below.kind == "heading")
