"""The blocks of a document as calls of the functions in templates/typst/look.typ."""

from collections.abc import Sequence
from dataclasses import replace

from kcreport.model.document import (
    Bibliography,
    Block,
    BoundPage,
    Document,
    Equation,
    Figure,
    Heading,
    Listing,
    PageBreak,
    Paragraph,
    Quotation,
    Verbatim,
    walk,
)
from kcreport.model.table import Table
from kcreport.model.text import Math, Text, plain
from kcreport.render.bound import page_description, page_fit
from kcreport.render.context import Context
from kcreport.render.fit import fit_tables, text_area
from kcreport.render.fonts import typefaces
from kcreport.render.html.contents import first_sentence
from kcreport.render.html.inline import without_links
from kcreport.render.metrics import Metrics, is_ragged
from kcreport.render.typst.inline import TextWriter
from kcreport.render.typst.letters import Letters
from kcreport.render.typst.pictures import PictureFiles
from kcreport.render.typst.source import NOTHING, Code, call, joined
from kcreport.render.typst.tables import GridWriter

_CONTENTS_DEPTH, _BOOKMARK_DEPTH = 2, 3


class TypstWriter:
    def __init__(self, document: Document, context: Context) -> None:
        self.document, self.context = document, context
        self.typefaces = typefaces(document.style, context.folder)
        self.all_blocks = list(walk((*document.abstract, *document.body)))
        self.width = text_area(document.style.paper).width
        # The first owner of each label, since Typst cannot link to one that stands twice.
        self._owners: dict[str, object] = {}
        for block in self.all_blocks:
            for owner in block.sources if isinstance(block, Bibliography) else (block,):
                self._owners.setdefault(getattr(owner, "label", ""), owner)
        self._owners.pop("", None)
        self.letters = Letters(self.typefaces)
        self.inline = TextWriter(self.letters, Metrics(self.typefaces), self._owners, context.diagnostics)
        self.pictures = PictureFiles(document, context, self.typefaces, self.letters)
        self._depths = _depths([block for block in self.all_blocks if isinstance(block, Heading)])
        self._fit_tables()

    def _fit_tables(self) -> None:
        tables = [block for block in self.all_blocks if isinstance(block, Table)]
        # A page cannot be turned within a list.
        outermost = set(map(id, self.document.body))
        allowed = (table if id(table) in outermost else replace(table, may_turn=False) for table in tables)
        fitted = fit_tables(allowed, self.inline.metrics, self.document.style.paper)
        continued = self.document.words.continued
        self.parts = {
            id(table): [GridWriter(table, one, part, self.inline, continued) for part in one.parts]
            for table, one in zip(tables, fitted, strict=True)
        }

    def blocks(self, blocks: Sequence[Block]) -> Code:
        return joined(map(self.block, blocks), "\n")

    def block(self, block: Block) -> Code:
        text = self.inline.text
        match block:
            case Heading():
                return self._heading(block)
            case Paragraph():
                return call("paragraph", text(block.text), number=block.number, ragged=is_ragged(block.text))
            case Listing():
                return call("listing", [self.blocks(item) for item in block.items], start=block.start)
            case Quotation():
                return call("quotation", self.blocks(block.blocks))
            case Verbatim():
                return call("verbatim", self.letters.code(block.text.expandtabs().rstrip("\n")))
            case Equation():
                return self._labelled(block, call("displayed", self.formula(block), self.inline.string(block.number)))
            case Table():
                return self._whole_table(block)
            case Figure():
                return self.figure(block)
            case Bibliography():
                sources = [
                    (text(one.number), self._labelled(one, call("box")), text(one.text)) for one in block.sources
                ]
                return call("sources", sources)
            case BoundPage():
                width, height, _ = page_fit(block, self.document.style.paper)
                return call("bound-page", self.pictures.stand_in(block), width, height, page_description(block))
            case PageBreak():
                return call("colbreak", weak=True)

    def colophon(self) -> Code:
        return call("colophon", self.inline.text(self.document.colophon))

    def formula(self, equation: Equation) -> Code:
        return self.inline.maths(Math(equation.tex, equation.place), display=True)

    def figure(self, figure: Figure, scale: float = 1) -> Code:
        picture = self.pictures.of(figure)
        described = figure.alternative.strip() or plain(figure.caption).strip() or figure.number
        image = call("picture", picture.file, picture.width * scale, picture.height * scale, described or None)
        return self._labelled(figure, call("illustration", image, self.caption(figure), self._entry(figure)))

    def caption(self, figure: Figure) -> Code | None:
        text = self.inline.text
        if not figure.number and not figure.caption:
            return None
        centred = not self.pictures.of(figure).is_graph
        return call("caption", text(figure.number and f"{figure.number}."), text(figure.caption), centred=centred)

    def table_part(self, part: GridWriter, grid: Code, notes: Code, *, further: bool, breakable: bool) -> Code:
        table = part.table
        entry = None if further else self._entry(table)
        figure = call("tabulation", grid, part.caption(further=further), entry)
        content = joined([figure if further else self._labelled(table, figure), notes])
        return call("table-block", part.part.width, content, breakable=breakable)

    def _whole_table(self, table: Table) -> Code:
        """Within a list or the abstract, where Typst breaks the pages by itself."""
        parts = self.parts[id(table)]
        content = joined(
            self.table_part(
                part,
                part.grid(range(len(table.rows))),
                part.notes() if part is parts[-1] else NOTHING,
                further=part is not parts[0],
                breakable=not part.part.short,
            )
            for part in parts
        )
        return call("outdented", max(part.part.width for part in parts), content)

    def _heading(self, heading: Heading) -> Code:
        number = heading.number
        if heading.appendix and heading.level == 1 and number:
            number = self.document.words.appendix.replace("{number}", number)
        listed = heading.level <= _CONTENTS_DEPTH and heading.label and self.document.kind == "report"
        return call(
            "heading-of",
            self.inline.string(number),
            self.inline.text(heading.text),
            level=heading.level,
            depth=self._depths[id(heading)],
            bookmark=self.inline.string(f"{number} {plain(heading.text)}".strip()) or "–",
            bookmarked=heading.level <= _BOOKMARK_DEPTH,
            entry=self._listed(heading.number, without_links(heading.text), heading.level) if listed else None,
            name=self._label(heading),
        )

    def _entry(self, block: Table | Figure) -> Code | None:
        kind = "tables" if isinstance(block, Table) else "figures"
        is_listed = block.number and kind in self.document.lists
        return self._listed(block.number, first_sentence(block.caption), 0) if is_listed else None

    def _listed(self, number: str, text: Text, level: int) -> Code:
        """A line of the contents, or with level 0 of a list of tables or figures."""
        return call("metadata", (level, self.inline.string(number), self.inline.text(text)))

    def _label(self, owner: object) -> Code | None:
        name = getattr(owner, "label", "")
        return call("label", name) if self._owners.get(name) is owner else None

    def _labelled(self, owner: object, content: Code) -> Code:
        label = self._label(owner)
        return call("labelled", content, label) if label else content


def _depths(headings: Sequence[Heading]) -> dict[int, int]:
    """PDF/UA allows no level to be skipped, so a heading is tagged as one deeper than the heading it stands under."""
    depths: dict[int, int] = {}
    above: list[int] = []
    for heading in headings:
        above = [level for level in above if level < heading.level] + [heading.level]
        depths[id(heading)] = len(above)
    return depths
