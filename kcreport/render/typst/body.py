"""Writes the body of the report, page by page as it is planned."""

from collections.abc import Iterator, Sequence

from kcreport.model.document import Figure
from kcreport.model.table import Table
from kcreport.render.paging.filling import PlannedPage
from kcreport.render.paging.pieces import Piece
from kcreport.render.paging.spacing import spacing
from kcreport.render.typst.blocks import TypstWriter
from kcreport.render.typst.source import NOTHING, Code, call, joined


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
    spaces, row_change = spacing(page, stretched=stretched)
    for index, (piece, space) in enumerate(zip(page.pieces, spaces, strict=True)):
        yield call("v", space, weak=True)
        is_continued = any(following.continues(piece) for following in page.pieces[index + 1 : index + 2])
        yield _piece(piece, writer, row_change, with_notes=not is_continued)


def _piece(piece: Piece, writer: TypstWriter, row_change: float, *, with_notes: bool) -> Code:
    block = piece.block
    if block is None:
        return writer.colophon()
    if isinstance(block, Figure):
        return writer.figure(block, piece.scale)
    if not isinstance(block, Table):
        return writer.block(block)
    part = writer.parts[id(block)][piece.part]
    heights = None if piece.breakable else [row.height + row_change for row in piece.rows]
    grid = part.grid([row.number for row in piece.rows], heights)
    notes = part.notes() if with_notes else NOTHING
    return writer.table_part(part, grid, notes, further=piece.is_further, breakable=piece.breakable)
