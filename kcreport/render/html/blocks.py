"""The blocks of a document as HTML."""

from abc import abstractmethod
from collections.abc import Sequence
from html import escape

from kcreport.model.chart import Plot
from kcreport.model.document import (
    Bibliography,
    Block,
    BoundPage,
    Document,
    Equation,
    Figure,
    Heading,
    Image,
    Listing,
    PageBreak,
    Paragraph,
    Quotation,
    Verbatim,
    walk,
)
from kcreport.model.table import Table
from kcreport.model.text import Math, plain
from kcreport.render.bound import page_description, page_picture
from kcreport.render.context import Context
from kcreport.render.fonts import typefaces
from kcreport.render.html.inline import InlineWriter, attribute
from kcreport.render.metrics import Metrics, is_ragged

# In points: a bound page's text is enlarged on the screen as the report's own is.
_TYPE_SIZE = 11


class HtmlWriter(InlineWriter):
    def __init__(self, document: Document, context: Context) -> None:
        super().__init__(context)
        self.document = document
        self.typefaces = typefaces(document.style, context.folder)
        self.metrics = Metrics(self.typefaces)
        self.all_blocks = list(walk((*document.abstract, *document.body)))
        self.charts = self._charts()

    @abstractmethod
    def table(self, table: Table) -> str: ...

    @abstractmethod
    def chart(self, figure: Figure) -> str: ...

    @abstractmethod
    def address(self, image: Image) -> str: ...

    def endnotes(self) -> str:
        return ""

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n".join(map(self.block, blocks))

    def block(self, block: Block) -> str:
        match block:
            case Heading():
                return self._heading(block)
            case Paragraph():
                number = f'<span class="paragraph-number">{block.number}</span>' if block.number else ""
                kind = "ragged" if is_ragged(block.text) else ""
                return f"<p{attribute('class', kind)}>{number}{self.text(block.text)}</p>"
            case Listing():
                items = "".join(f"<li>{self.blocks(item)}</li>" for item in block.items)
                if block.start is None:
                    return f"<ul>{items}</ul>"
                return f'<ol start="{block.start}" style="counter-reset:list-item {block.start - 1}">{items}</ol>'
            case Quotation():
                return f"<blockquote>{self.blocks(block.blocks)}</blockquote>"
            case Verbatim():
                return f"<pre><code>{escape(block.text)}</code></pre>"
            case Equation():
                return self._equation(block)
            case Table():
                return self.table(block)
            case Figure():
                return self._figure(block)
            case Bibliography():
                return self._bibliography(block)
            case BoundPage():
                return self.bound_page(block)
            case PageBreak():
                return '<div class="page-break"></div>'

    def bound_page(self, page: BoundPage) -> str:
        source, described = self.address(page_picture(page, self.context.cache)), escape(page_description(page))
        size = f"width:{page.width / _TYPE_SIZE:.1f}em"
        return f'<figure class="bound-page"><img src="{source}" alt="{described}" style="{size}"></figure>'

    def caption(self, block: Table | Figure) -> str:
        number = f'<span class="number">{escape(block.number)}.</span> ' if block.number else ""
        return f"<figcaption>{number}{self.text(block.caption)}</figcaption>" if number or block.caption else ""

    def notes(self, table: Table) -> str:
        notes = "\n".join(f"<p>{self.text(note)}</p>" for note in table.notes)
        return f'<div class="table-notes">{notes}</div>' if notes else ""

    def image(self, image: Image, alternative: str) -> str:
        width = f' style="width:{100 * image.width:g}%"' if image.width else ""
        return f'<img src="{self.address(image)}" alt="{escape(alternative)}"{width}>'

    def heading_number(self, heading: Heading) -> str:
        if heading.appendix and heading.level == 1 and heading.number:
            return self.document.words.appendix.replace("{number}", heading.number)
        return heading.number

    def _heading(self, heading: Heading) -> str:
        tag, number = f"h{min(heading.level + 1, 6)}", self.heading_number(heading)
        shown = f'<span class="number">{escape(number)}</span> ' if number else ""
        kind = "appendix" if heading.appendix and heading.level == 1 else ""
        known_by = attribute("id", heading.label) + attribute("class", kind)
        bookmark = attribute("data-bookmark", f"{number} {plain(heading.text)}".strip())
        return f"<{tag}{known_by}{bookmark}>{shown}{self.text(heading.text)}</{tag}>"

    def _equation(self, equation: Equation) -> str:
        maths = self.maths(Math(equation.tex, equation.place), display=True)
        number = f'<span class="number">{escape(equation.number)}</span>' if equation.number else ""
        return f'<div class="equation"{attribute("id", equation.label)}><div>{maths}</div>{number}</div>'

    def _figure(self, figure: Figure) -> str:
        is_image = isinstance(figure.content, Image)
        content = (
            self.image(figure.content, figure.alternative) if isinstance(figure.content, Image) else self.chart(figure)
        )
        kind = ("picture" if is_image else "graph") + (" floats" if figure.number else "")
        if isinstance(figure.content, Plot) and figure.content.family:
            kind += " in-series"
        return f'<figure class="{kind}"{attribute("id", figure.label)}>{content}{self.caption(figure)}</figure>'

    def _bibliography(self, bibliography: Bibliography) -> str:
        sources = "".join(
            f'<li{attribute("id", source.label)}><span class="number">{escape(source.number)}</span> '
            f"{self.text(source.text)}</li>"
            for source in bibliography.sources
        )
        return f'<ol class="references">{sources}</ol>'

    def _charts(self) -> dict[str, str]:
        figures = [
            block for block in self.all_blocks if isinstance(block, Figure) and not isinstance(block.content, Image)
        ]
        if not figures:
            return {}
        from kcreport.render.charts import chart_svgs

        return chart_svgs(figures, self.document, self.context)
