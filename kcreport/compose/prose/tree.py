"""Reading and rewriting the blocks of a document and all their running text, in reading order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from kcreport.model.document import Bibliography, Block, Figure, Heading, Listing, Paragraph, Quotation
from kcreport.model.table import Column, Row, Table
from kcreport.model.text import Footnote, Hyperlink, Inline, Span, Text

Blocks = tuple[Block, ...]
Rewrite = Callable[[Text], Text]


def map_blocks(blocks: Iterable[Block], change: Callable[[Block], Block | None]) -> Blocks:
    """Changes each block, also in lists and quotations. None removes it, and with it a list that it leaves empty."""
    kept: list[Block] = []
    for block in blocks:
        changed: Block | None
        if isinstance(block, Listing):
            items = tuple(filter(None, (map_blocks(item, change) for item in block.items)))
            changed = replace(block, items=items) if items else None
        elif isinstance(block, Quotation):
            inner = map_blocks(block.blocks, change)
            changed = Quotation(inner) if inner else None
        else:
            changed = change(block)
        if changed is not None:
            kept.append(changed)
    return tuple(kept)


def map_texts(blocks: Iterable[Block], rewrite: Rewrite) -> Blocks:
    """Rewrites each text but those inside graphs and cells of plain `str`. A paragraph left empty is removed."""
    return map_blocks(blocks, lambda block: _rewritten(block, rewrite))


def map_inlines(text: Text, change: Callable[[Inline], Inline]) -> Text:
    """Changes each inline, the inner ones first."""
    return tuple(
        change(
            replace(one, text=map_inlines(one.text, change)) if isinstance(one, Span | Hyperlink | Footnote) else one
        )
        for one in text
    )


def texts(blocks: Iterable[Block]) -> list[Text]:
    found: list[Text] = []

    def note(text: Text) -> Text:
        found.append(text)
        return text

    map_texts(blocks, note)
    return found


def inlines(text: Text) -> Iterator[Inline]:
    for one in text:
        yield one
        if isinstance(one, Span | Hyperlink | Footnote):
            yield from inlines(one.text)


def _rewritten(block: Block, rewrite: Rewrite) -> Block | None:
    match block:
        case Paragraph():
            text = rewrite(block.text)
            return replace(block, text=text) if text else None
        case Heading():
            return replace(block, text=rewrite(block.text))
        case Figure():
            return replace(block, caption=rewrite(block.caption))
        case Bibliography():
            return Bibliography(tuple(replace(source, text=rewrite(source.text)) for source in block.sources))
        case Table():
            return _table(block, rewrite)
    return block


def _table(table: Table, rewrite: Rewrite) -> Table:
    def columns(given: tuple[Column, ...]) -> tuple[Column, ...]:
        return tuple(Column(rewrite(column.heading), column.align) for column in given)

    def row(given: Row) -> Row:
        # Most rows hold only numbers.
        if all(type(cell.text) is str for cell in given.cells):
            return given
        cells = [cell if isinstance(cell.text, str) else cell._replace(text=rewrite(cell.text)) for cell in given.cells]
        return given._replace(cells=tuple(cells))

    return replace(
        table,
        caption=rewrite(table.caption),
        stub=columns(table.stub),
        groups=tuple(replace(one, heading=rewrite(one.heading), columns=columns(one.columns)) for one in table.groups),
        rows=tuple(map(row, table.rows)),
        notes=tuple(filter(None, map(rewrite, table.notes))),
    )
