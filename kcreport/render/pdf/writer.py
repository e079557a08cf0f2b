"""What is particular to the HTML that WeasyPrint lays out."""

from collections.abc import Sequence
from html import escape

from kcreport.diagnostics import Place
from kcreport.model.document import Block, BoundPage, Document, Equation, Figure, Heading, Image, PageBreak
from kcreport.model.table import Table
from kcreport.model.text import Footnote, Text
from kcreport.render.bound import page_description, page_fit, stand_in
from kcreport.render.context import Context
from kcreport.render.equation_size import check_size
from kcreport.render.fit import fit_tables
from kcreport.render.html.blocks import HtmlWriter
from kcreport.render.maths import Formula, formula
from kcreport.render.metrics import runs
from kcreport.render.pdf.adapter import private_fonts
from kcreport.render.pdf.drawing import PaintedChart
from kcreport.render.pdf.pen import Pen
from kcreport.render.pdf.resources import Store
from kcreport.render.pdf.tables import PagedTable


class PrintWriter(HtmlWriter):
    def __init__(self, document: Document, context: Context) -> None:
        super().__init__(document, context)
        self.store = Store()
        self.fonts = private_fonts([typeface.family for typeface in self.typefaces])
        self.pen = Pen(self.typefaces, self.fonts)
        tables = [block for block in self.all_blocks if isinstance(block, Table)]
        self._fitted = dict(zip(map(id, tables), fit_tables(tables, self.metrics, document.style.paper), strict=True))
        self._notes: set[int] = set()
        # What each image's address stands for, to name in a message.
        self.pictures: dict[str, tuple[str, Place | None]] = {}

    def painted_text(self) -> str:
        """The characters that are painted, and so are not in the HTML."""
        texts: set[str | Text] = set()
        for table in (block for block in self.all_blocks if isinstance(block, Table)):
            texts.update([group.heading for group in table.groups], [column.heading for column in table.columns])
            texts.update(text for row in table.rows for cell in row.cells for text in (cell.text, cell.mark))
        return "".join([*(run.text for text in texts for run in runs(text)), *self.charts.values()])

    def block(self, block: Block) -> str:
        if isinstance(block, Equation):
            self._check_size(block)
        return super().block(block)

    def blocks(self, blocks: Sequence[Block]) -> str:
        turned = self._leading_to_turned(blocks)
        return "\n".join(
            f'<div class="turned leads-in">{self.block(block)}</div>' if n in turned else self.block(block)
            for n, block in enumerate(blocks)
            if not (isinstance(block, PageBreak) and n in (0, len(blocks) - 1))
        )

    def footnote(self, note: Footnote, call: str) -> str:
        # A heading that is repeated does not repeat its note.
        if note.number in self._notes:
            return f"<sup>{call}</sup>"
        self._notes.add(note.number)
        return f'<sup>{call}</sup><span class="footnote"><sup>{note.number}</sup> {self.text(note.text)}</span>'

    def formula(self, typeset: Formula, attributes: str, tex: str, *, display: bool) -> str:
        reading = "".join(sign if self.metrics.has(sign) else "?" for sign in " ".join(tex.split()))
        return f'<img {attributes} src="{self._drawn(typeset.svg, reading)}" alt="{escape(tex)}">'

    def address(self, image: Image) -> str:
        address = self.store.add(image.data, image.media_type)
        figure = next((one for one in self.all_blocks if isinstance(one, Figure) and one.content is image), None)
        name = f"the image of {figure.number or 'a figure'}" if figure else "the logo"
        self.pictures[address] = name, figure.place if figure else Place(self.document.style.logo or "comparison.toml")
        return address

    def chart(self, figure: Figure) -> str:
        return f'<img src="{self._drawn(self.charts[figure.label])}" alt="{escape(figure.alternative)}">'

    def bound_page(self, page: BoundPage) -> str:
        width, height, turned = page_fit(page, self.document.style.paper)
        source, size = self.store.add(stand_in(page).data, "image/png"), f"width:{width:.2f}pt;height:{height:.2f}pt"
        classes = "bound-page" + (" turned" if turned else "") + (" new-page" if page.index else "")
        image = f'<img src="{source}" alt="{escape(page_description(page))}" style="{size}">'
        return f'<figure class="{classes}">{image}</figure>'

    def table(self, table: Table) -> str:
        return PagedTable(table, self._fitted[id(table)], self, self.store, self.pen).html()

    def _drawn(self, svg: str, reading: str = "") -> str:
        drawing = PaintedChart(svg, self.pen, reading, letters_as_text=not self.document.style.font)
        return self.store.add_painter(drawing) if drawing.is_plain else self.store.add(svg.encode(), "image/svg+xml")

    def _check_size(self, equation: Equation) -> None:
        with self.context.diagnostics.collecting():
            typeset = formula(equation.tex, self.context.cache, display=True, place=equation.place)
            check_size(equation, typeset.width, typeset.height, self.context.diagnostics)

    def _leading_to_turned(self, blocks: Sequence[Block]) -> set[int]:
        """Headings that would be stranded on the page before a turned table."""
        leading: set[int] = set()
        for n, block in reversed(list(enumerate(blocks[:-1]))):
            following = blocks[n + 1]
            turned = isinstance(following, Table) and self._fitted[id(following)].turned
            turned |= isinstance(following, BoundPage) and page_fit(following, self.document.style.paper).turned
            if isinstance(block, Heading) and (turned or n + 1 in leading):
                leading.add(n)
        return leading
