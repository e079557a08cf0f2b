"""The printed cells of a document's tables: to freeze them, and to mark those that differ from the frozen ones."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from kcreport.model.document import Block, Document, Listing, Quotation, walk
from kcreport.model.table import Cell, Table
from kcreport.model.text import Text, plain
from kcreport.versions.snapshot import PrintedTable


def appearance(document: Document, *, anonymous: bool) -> str:
    """What makes every cell read otherwise, though no result has changed."""
    coded = "coded" if anonymous else "named"
    return f"{document.language}; decimal sign {document.numbers.decimal_sign}; {coded}"


def printed_tables(document: Document) -> dict[str, PrintedTable]:
    tables = (block for block in walk(document.body) if isinstance(block, Table) and block.label and block.caption)
    return {table.label: _printed(table) for table in tables}


def with_marks(document: Document, old: Mapping[str, PrintedTable], note: Text) -> Document:
    def mark(block: Block) -> Block:
        match block:
            case Table() if block.label in old:
                return _marked(block, old[block.label], note)
            case Listing():
                return replace(block, items=tuple(tuple(map(mark, item)) for item in block.items))
            case Quotation():
                return replace(block, blocks=tuple(map(mark, block.blocks)))
        return block

    return replace(document, body=tuple(map(mark, document.body)))


def _marked(table: Table, old: PrintedTable, note: Text) -> Table:
    """A cell of a new row or column has changed too, unless the whole table is laid out anew."""
    new = _printed(table)
    if not (old.rows.keys() & new.rows.keys() and set(old.columns) & set(new.columns)):
        return table
    rows, start = [], len(table.stub)
    for row, (key, texts) in zip(table.rows, new.rows.items(), strict=True):
        was = dict(zip(old.columns, old.rows.get(key, ()), strict=False))
        cells = (
            cell._replace(changed=True) if was.get(column, "") != text else cell
            for cell, column, text in zip(row.cells[start:], new.columns, texts, strict=True)
        )
        rows.append(row._replace(cells=(*row.cells[:start], *cells)))
    if tuple(rows) == table.rows:
        return table
    return replace(table, rows=tuple(rows), notes=(*table.notes, note))


def _printed(table: Table) -> PrintedTable:
    columns = (
        f"{plain(group.heading)} | {plain(column.heading)}" for group in table.groups for column in group.columns
    )
    start = len(table.stub)
    stubs: list[list[str]] = []
    for row in table.rows:
        stub = [_text(cell) for cell in row.cells[:start]]
        # A stub may leave out what it has in common with the row above.
        for index in range(start if stubs else 0):
            if stub[index]:
                break
            stub[index] = stubs[-1][index]
        stubs.append(stub)
    keys = _distinct(" | ".join(stub) for stub in stubs)
    cells = (tuple(_text(cell) + ("*" if cell.failed else "") for cell in row.cells[start:]) for row in table.rows)
    return PrintedTable(columns=_distinct(columns), rows=dict(zip(keys, cells, strict=True)))


def _text(cell: Cell) -> str:
    return cell.text if isinstance(cell.text, str) else plain(cell.text)


def _distinct(keys: Iterable[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    distinct = []
    for key in keys:
        seen[key] += 1
        distinct.append(key if seen[key] == 1 else f"{key} #{seen[key]}")
    return tuple(distinct)
