"""Writes the body of the report, page by page as it is planned."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from kcreport.model.document import Figure
from kcreport.model.table import Table
from kcreport.render.typst.blocks import TypstWriter
from kcreport.render.typst.filling import ROW_GIVE, SPACE_GIVE, PlannedPage
from kcreport.render.typst.pieces import LINE, Piece
from kcreport.render.typst.source import NOTHING, Code, call, joined

# In pt: the most that is added above a heading, or beside a figure or table, to bring a page down to its foot.
_MOST_STRETCH = 16.0
# The same for each row, on a page of tables that would still have this share empty.
_MOST_ROW_STRETCH, _GAP_TO_STRETCH_ROWS = 1.5, 0.1


def written_body(pages: Sequence[PlannedPage], writer: TypstWriter) -> Code:
    lines: list[Code] = []
    previous: PlannedPage | None = None
    for page in pages:
        if page.turned != bool(previous and previous.turned):
            lines.append(Code("set page(..turned-page)" if page.turned else "set page(..upright-page)"))
        elif previous and (previous.closed or previous.is_certain or page.continues_table):
            # Typst also sets the pages between two breaks on a core of their own.
            lines.append(call("pagebreak", weak=True))
        lines += _page(page, writer, stretched=page is not pages[-1] and page.is_certain and not page.closed)
        previous = page
    return joined(lines, "\n")


def _page(page: PlannedPage, writer: TypstWriter, *, stretched: bool) -> Iterator[Code]:
    elastic = [_is_elastic(*pair) for pair in pairwise(page.pieces)]
    spare = page.room - 2 * LINE if page.carried else page.room
    stretch = max(0.0, min(_MOST_STRETCH, spare / sum(elastic))) if stretched and any(elastic) else 0.0
    row_stretch = _row_stretch(page, spare - stretch * sum(elastic)) if stretched else 0.0
    tightness = page.tightness
    for index, piece in enumerate(page.pieces):
        if index:
            space = piece.space_after(page.pieces[index - 1]) * (1 - tightness * SPACE_GIVE)
            space += stretch * elastic[index - 1]
        else:
            space = piece.space_after_text
        yield call("v", space, weak=True)
        is_continued = any(following.continues(piece) for following in page.pieces[index + 1 : index + 2])
        yield _piece(piece, writer, row_stretch - tightness * ROW_GIVE, with_notes=not is_continued)


def _row_stretch(page: PlannedPage, spare: float) -> float:
    has_only_tables = not page.carried and all(piece.rows for piece in page.pieces)
    if page.turned or not has_only_tables or spare < _GAP_TO_STRETCH_ROWS * page.height:
        return 0.0
    return min(_MOST_ROW_STRETCH, spare / sum(len(piece.rows) for piece in page.pieces))


def _is_elastic(above: Piece, below: Piece) -> bool:
    return not above.leads_in and (above.is_exhibit or below.is_exhibit or below.kind == "heading")


def _piece(piece: Piece, writer: TypstWriter, row_stretch: float, *, with_notes: bool) -> Code:
    block = piece.block
    if block is None:
        return writer.colophon()
    if isinstance(block, Figure):
        return writer.figure(block, piece.scale)
    if not isinstance(block, Table):
        return writer.block(block)
    part = writer.parts[id(block)][piece.part]
    heights = None if piece.breakable else [row.height + row_stretch for row in piece.rows]
    grid = part.grid([row.number for row in piece.rows], heights)
    notes = part.notes() if with_notes else NOTHING
    return writer.table_part(part, grid, notes, further=piece.is_further, breakable=piece.breakable)
