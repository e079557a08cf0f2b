"""The blocks of a document as Word's paragraphs and tables."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from kcreport.diagnostics import Place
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
from kcreport.model.text import plain
from kcreport.render.bitmaps import Bitmap, bitmap
from kcreport.render.bound import page_description, page_fit, page_picture
from kcreport.render.charts import Pictures
from kcreport.render.context import Context
from kcreport.render.fit import fit_tables, text_area
from kcreport.render.fonts import typefaces
from kcreport.render.html.contents import first_sentence
from kcreport.render.metrics import Metrics, is_ragged
from kcreport.render.word.equations import equation
from kcreport.render.word.inline import WordInlineWriter
from kcreport.render.word.markup import KEEP_NEXT, TAB, element, numbered, paragraph, run, run_properties, twips
from kcreport.render.word.numbering import HEADING_LEVELS, LIST_INDENT, ListNumbering
from kcreport.render.word.package import WordPackage
from kcreport.render.word.pictures import picture
from kcreport.render.word.styles import house_colour
from kcreport.render.word.tables import PartWriter, cell_start, table_start
from kcreport.render.word.targets import Targets, heading_number

_PARAGRAPH_NUMBER = run_properties(element("rStyle", "ParagraphNumber"))
_IN_MARGIN = element("ind", left=0, hanging=twips(24))
_EQUATION_NUMBER = 32.0
_CAPTION_ROOM = 90.0
_CAPTION_SIZE = 10.0
# A paragraph of fewer characters than this only introduces the table or figure after it, and stays with it.
_SIGNPOST = 200


class Nesting(NamedTuple):
    """Where a block stands: the style of its paragraphs, and how many lists and quotations are around it."""

    style: str = "BodyText"
    depth: int = 0

    @property
    def indent(self) -> str:
        return element("ind", left=twips(LIST_INDENT * self.depth)) if self.depth else ""


class WordWriter:
    def __init__(self, document: Document, context: Context, package: WordPackage) -> None:
        self.document = document
        self.every_block = list(walk((*document.abstract, *document.body)))
        self.numbering = ListNumbering(document.words.appendix)
        self.targets = Targets(self.every_block, self.numbering, document.words.appendix)
        self.inline = WordInlineWriter(self.targets)
        self._package, self._pictures = package, Pictures(document, context)
        self._cache = context.cache
        self._typefaces = typefaces(document.style, context.folder)
        self._metrics = Metrics(self._typefaces)
        self._area = text_area(document.style.paper)
        # Not a character style, which LibreOffice drops from a field.
        self._label = run_properties(element("b"), element("color", house_colour(document)))
        self._picture_keys = count(1)
        tables = [block for block in self.every_block if isinstance(block, Table)]
        self.fitted = dict(zip(map(id, tables), fit_tables(tables, self._metrics, document.style.paper), strict=True))

    def blocks(self, blocks: Sequence[Block], nesting: Nesting = Nesting()) -> str:  # noqa: B008
        following = [*blocks[1:], None]
        return "".join(self._block(block, after, nesting) for block, after in zip(blocks, following, strict=False))

    def bitmap(self, image: Image, place: Place | None) -> Bitmap:
        return bitmap(image, self._typefaces, place)

    def picture(self, pixels: Bitmap, size: tuple[float, float], alternative: str) -> str:
        relation = self._package.add_picture(pixels.data, pixels.extension)
        return picture(relation, next(self._picture_keys), size, alternative)

    def _block(self, block: Block, following: Block | None, nesting: Nesting) -> str:
        match block:
            case Heading():
                return self._heading(block)
            case Paragraph():
                signpost = isinstance(following, Table | Figure) and len(plain(block.text)) < _SIGNPOST
                leads_in = signpost or isinstance(following, Equation | Listing)
                return self._paragraph(block, nesting, KEEP_NEXT if leads_in else "")
            case Listing():
                return self._listing(block, nesting)
            case Quotation():
                return self.blocks(block.blocks, Nesting("Quote", nesting.depth + 1))
            case Verbatim():
                lines = map(run, block.text.rstrip("\n").expandtabs(4).split("\n"))
                return paragraph("SourceCode", "<w:r><w:br/></w:r>".join(lines), nesting.indent)
            case Equation():
                # Word joins two tables that touch, and a section cannot end in one.
                apart = block.number and (following is None or isinstance(following, Table))
                return self._equation(block) + (paragraph("Spacer") if apart else "")
            case Table():
                return self._table(block)
            case Figure():
                return self._figure(block)
            case Bibliography():
                return self._bibliography(block)
            case BoundPage():
                return self._bound_page(block)
            case PageBreak():
                return paragraph("Spacer", '<w:r><w:br w:type="page"/></w:r>')

    def _heading(self, heading: Heading) -> str:
        content, counted = self.inline.text(heading.text), self.targets.numbering(heading.label)
        if heading.number and not counted:
            content = run(heading_number(heading, self.document.words.appendix) + "\u2003") + content
        place = (counted,) if counted else (numbered(0), element("ind", left=0, firstLine=0))
        style = f"Heading{min(heading.level, HEADING_LEVELS)}"
        return paragraph(style, self.targets.marked(heading.label, content), *place)

    def _paragraph(self, block: Paragraph, nesting: Nesting, *properties: str) -> str:
        """A paragraph's number is plain text, so that it stays that of the PDF whatever a reader inserts."""
        content, indent = self.inline.text(block.text), nesting.indent
        if block.number and nesting.depth:
            content = run(f"{block.number}\u2002", _PARAGRAPH_NUMBER) + content
        elif block.number:
            content, indent = run(str(block.number), _PARAGRAPH_NUMBER) + TAB + content, _IN_MARGIN
        ragged = element("jc", "left") if is_ragged(block.text) else ""
        return paragraph(nesting.style, content, indent, ragged, *properties)

    def _listing(self, listing: Listing, nesting: Nesting) -> str:
        inner = Nesting("ListParagraph", nesting.depth + 1)
        hanging = element("ind", left=twips(LIST_INDENT * inner.depth), hanging=twips(LIST_INDENT))
        marker = self.numbering.listing(listing.start, nesting.depth)
        items = []
        for item in listing.items:
            first, rest = (item[0], item[1:]) if item and isinstance(item[0], Paragraph) else (Paragraph(()), item)
            items.append(self._paragraph(first, inner, marker, hanging) + self.blocks(rest, inner))
        return "".join(items)

    def _equation(self, block: Equation) -> str:
        """Word sets an equation in display style only if it is alone in its paragraph, hence a table for the number."""
        maths = equation(block.tex, block.place, display=True)
        if not block.number:
            return paragraph("Equation", self.targets.marked(block.label, "") + maths)
        widths = [twips(width) for width in (self._area.width - _EQUATION_NUMBER, _EQUATION_NUMBER)]
        number = paragraph("Equation", self.targets.counted(block), element("jc", "right"))
        cells = (
            f"{cell_start(width, element('vAlign', 'center'))}{content}</w:tc>"
            for width, content in zip(widths, (paragraph("Equation", maths), number), strict=True)
        )
        row = f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>"
        return f"{table_start(widths, style='TableNormal')}{row}</w:tbl>"

    def _caption(self, block: Table | Figure) -> str:
        number = self.targets.counted(block, self._label) + run(". " if block.number else "", self._label)
        return number + self.inline.text(block.caption)

    def _table(self, table: Table) -> str:
        fitted, made = self.fitted[id(table)], []
        room = text_area(self.document.style.paper, fitted.turned).width
        # The caption and the notes keep to a narrow table, as far as they stay easy to read.
        margin = twips(min(max(room - max(part.width for part in fitted.parts), 0), 0.4 * room) / 2)
        inset = element("ind", left=margin, right=margin) if margin else ""
        for index, part in enumerate(fitted.parts):
            if index:
                fresh_page = element("pageBreakBefore") if part.own_page else ""
                made.append(paragraph("TableCaption", self._continued(table), inset, fresh_page))
            elif table.number or table.caption:
                made.append(paragraph("TableCaption", self._caption(table), inset))
            else:
                made.append(paragraph("Spacer", self.targets.marked(table.label, ""), KEEP_NEXT))
            writer = PartWriter(table, part, fitted.size, self.inline, self._metrics)
            made.append(writer.xml(bool(table.notes) and part is fitted.parts[-1]))
        for index, note in enumerate(table.notes, 1):
            kept = KEEP_NEXT if index < len(table.notes) else ""
            made.append(paragraph("TableNote", self.inline.text(note), kept, inset))
        return "".join(made) + paragraph("Spacer")

    def _continued(self, table: Table) -> str:
        target = self.targets.by_label.get(table.label)
        number = (target.reference if target else run)(table.number, self._label) if table.number else ""
        subject = first_sentence(table.caption)
        ending = (". ", *subject, "" if plain(subject).endswith(".") else ".") if subject else ()
        return number + self.inline.text((f"{' ' if number else ''}({self.document.words.continued})", *ending))

    def _figure(self, figure: Figure) -> str:
        is_image = isinstance(figure.content, Image)
        image = (
            figure.content
            if isinstance(figure.content, Image)
            else Image(self._pictures.of(figure, "png"), "image/png")
        )
        pixels = self.bitmap(image, figure.place)
        size = pixels.fitted(image.width if is_image else 1, self._area.width, self._area.height - _CAPTION_ROOM)
        drawing = paragraph("Figure", self.picture(pixels, size, figure.alternative))
        # A short caption stands under the middle of a photograph, as in the PDF.
        line = self._metrics.width(f"{figure.number}. {plain(figure.caption)}") * _CAPTION_SIZE
        centred = element("jc", "center") if is_image and line < self._area.width else ""
        return drawing + paragraph("Caption", self._caption(figure), centred)

    def _bound_page(self, page: BoundPage) -> str:
        width, height, _ = page_fit(page, self.document.style.paper)
        pixels = self.bitmap(page_picture(page, self._cache), Place(page.file.name, page.index + 1))
        own_page = element("pageBreakBefore") if page.index else ""
        drawing = self.picture(pixels, (width, height), page_description(page))
        return paragraph("Figure", drawing, element("keepNext", "0"), own_page, element("spacing", before=0))

    def _bibliography(self, bibliography: Bibliography) -> str:
        entries = []
        for source in bibliography.sources:
            counted = self.targets.numbering(source.label)
            content = ("" if counted else run(source.number) + TAB) + self.inline.text(source.text)
            entries.append(paragraph("Bibliography", self.targets.marked(source.label, content), counted or ""))
        return "".join(entries)
