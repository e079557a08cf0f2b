"""Makes the pieces of the body, with the sizes that Typst finds for them. All lengths are in pt."""

from collections.abc import Callable
from dataclasses import replace

from kcreport.model.chart import Plot
from kcreport.model.document import Block, BoundPage, Equation, Figure, Heading, PageBreak, Paragraph
from kcreport.model.table import Table
from kcreport.model.text import plain
from kcreport.render.bound import page_fit
from kcreport.render.equation_size import check_size
from kcreport.render.paging.pieces import TYPE_SIZE, NoteSize, Piece, with_leads
from kcreport.render.typst.blocks import TypstWriter
from kcreport.render.typst.footnotes import call_places
from kcreport.render.typst.ruler import Ruler
from kcreport.render.typst.source import Code, call

# The space above and below.
_AROUND_HEADING = {1: (25.0, 11.0), 2: (18.0, 8.0)}
_AROUND_MINOR_HEADING = (16.0, 7.5)
_AROUND_TEXT = (7.0, 10.0)
_AROUND_EQUATION = (10.5, 12.0)
_AROUND_EXHIBIT = (15.0, 16.0)
_ABOVE_COLOPHON = 22.0
_BETWEEN_FOOTNOTES = 3.0

# Gives a piece, once the ruler has learnt its size.
_Pending = Callable[[], Piece]


class BlockMeasuring:
    """Puts its questions to the `rulers` when it is made. `pieces` needs the answers."""

    def __init__(self, writer: TypstWriter) -> None:
        # The tables have a ruler of their own, so that their sizes are still in the cache after an edit to the prose.
        ruler, self._table_ruler = self.rulers = Ruler(), Ruler()
        self._writer, self._ruler = writer, ruler
        document = writer.document
        self._pending = [piece for block in document.body for piece in self._with_footnotes(block)]
        if document.colophon:
            height = ruler.height(writer.colophon(), writer.width)
            last = document.body[-1] if document.body else None
            turned = isinstance(last, BoundPage) and page_fit(last, document.style.paper).turned
            piece = Piece("solid", None, 0, _ABOVE_COLOPHON, is_barrier=True, turned=turned)
            self._pending.append(lambda: replace(piece, own_height=height()))
        equations = ((block, writer.formula(block)) for block in writer.all_blocks if isinstance(block, Equation))
        self._equations = [(one, ruler.width(code), ruler.height(code, writer.width)) for one, code in equations]
        self._in_text = [(maths, ruler.width(code)) for code, maths in writer.inline.formulas_in_text.items()]
        # A sheet's title stands on the page of its text.
        self.taken = ruler.height(Code("opening") if document.kind == "sheet" else None, writer.width)

    def pieces(self) -> list[Piece]:
        self._check_sizes()
        return list(with_leads([make() for make in self._pending]))

    def _check_sizes(self) -> None:
        warning = self._writer.context.diagnostics.warning
        for maths, width in self._in_text:
            if width() > self._writer.width:
                warning(maths.place, "this formula is wider than a line of the PDF", "display it, between $$ and $$")
        for equation, width, height in self._equations:
            check_size(equation, width() / TYPE_SIZE, height() / TYPE_SIZE, self._writer.context.diagnostics)

    def _with_footnotes(self, block: Block) -> list[_Pending]:
        inline = self._writer.inline
        inline.called.clear()
        pieces = self._table_parts(block) if isinstance(block, Table) else [self._piece(block)]
        if not inline.called:
            return pieces
        places = call_places(block)
        notes = [
            (places.get(one.number, 0), self._ruler.height(inline.note_text(one), self._writer.width))
            for one in dict.fromkeys(inline.called)
        ]

        def with_notes(make: _Pending) -> _Pending:
            return lambda: replace(
                make(), footnotes=tuple(NoteSize(place, height() + _BETWEEN_FOOTNOTES) for place, height in notes)
            )

        return list(map(with_notes, pieces))

    def _piece(self, block: Block) -> _Pending:
        writer = self._writer
        if isinstance(block, PageBreak):
            return lambda: Piece("break", block)
        if isinstance(block, BoundPage):
            fit = page_fit(block, writer.document.style.paper)
            piece = Piece("solid", block, fit.height, *_AROUND_EXHIBIT, is_barrier=True)
            writer.pictures.stand_in(block)
            return lambda: replace(piece, turned=fit.turned, own_page=block.index > 0)
        if isinstance(block, Figure):
            picture = writer.pictures.of(block)
            piece = Piece("figure", block, 0, *_AROUND_EXHIBIT, floats=bool(block.number))
            # The graphs of a series keep one size, so that they can be compared.
            in_series = isinstance(block.content, Plot) and bool(block.content.family)
            piece = replace(piece, picture=picture.height, may_shrink=picture.is_graph and not in_series)
            height = self._ruler.height(call("below-picture", writer.caption(block)), writer.width)
            return lambda: replace(piece, own_height=height())
        if isinstance(block, Heading):
            around = _AROUND_HEADING.get(block.level, _AROUND_MINOR_HEADING)
            piece = Piece("heading", block, 0, *around, leads_in=True, is_barrier=block.appendix and block.level == 1)
        elif isinstance(block, Equation):
            piece = Piece("solid", block, 0, *_AROUND_EQUATION, is_equation=True)
        elif isinstance(block, Paragraph):
            announces = plain(block.text).rstrip().endswith(":")
            piece = Piece("text", block, 0, *_AROUND_TEXT, is_paragraph=True, announces=announces)
        else:
            piece = Piece("text", block, 0, *_AROUND_TEXT)
        height = self._ruler.height(writer.block(block), writer.width)
        return lambda: replace(piece, own_height=height())

    def _table_parts(self, table: Table) -> list[_Pending]:
        return [self._table_part(table, index) for index in range(len(self._writer.parts[id(table)]))]

    def _table_part(self, table: Table, index: int) -> _Pending:
        writer = self._writer.parts[id(table)][index]
        fitted, part, height = writer.fitted, writer.part, self._table_ruler.height
        head, rows = writer.bare_height(self._table_ruler), writer.row_sizes(self._table_ruler)
        caption = height(call("above-table", writer.caption(further=index > 0)), part.width)
        continued = height(call("above-table", writer.caption(further=True)), part.width)
        notes = height(writer.notes(), part.width)
        return lambda: Piece(
            "table",
            table,
            head(),
            *_AROUND_EXHIBIT,
            floats=bool(table.number) and (part.short or fitted.turned),
            part=index,
            rows=rows(),
            caption=caption(),
            continued_caption=continued(),
            notes=notes(),
            short=part.short,
            turned=fitted.turned,
            own_page=part.own_page,
        )
