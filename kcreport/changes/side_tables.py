"""Clears what is withdrawn from the tables other than the results."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from kcreport.changes.scope import ResultKey, is_whole, key_of, may_cover
from kcreport.model.comparison import Comparison, Record, SideTable
from kcreport.model.points import Entry
from kcreport.settings.change import Change


def cleared(remaining: Comparison, change: Change) -> dict[str, SideTable]:
    """The side tables after a withdrawal, given the comparison with the results that remain."""
    kept = [key_of(result) for result in remaining.results if result.entry.lab == change.lab]
    others = {lab for lab in remaining.labs if lab != change.lab}

    def is_gone(entry: Entry, at: Mapping[str, str], cycle: str) -> bool:
        """A row that also speaks for results that remain, as fitted parameters do, has to stay."""
        if not may_cover(change, remaining.axes, entry, at) or (cycle and change.cycle not in (None, cycle)):
            return False
        return not any(_speaks_for(remaining, entry, at, cycle, key) for key in kept)

    def clear(table: SideTable) -> SideTable:
        own = [column for column in table.columns if _heads(column, change.lab, others)]
        records = []
        for record in table.records:
            cycle = str(record.cells.get("cycle") or "")
            entries = list(entries_of(record, remaining.settings.id))
            if not (record.entry or entries) and row_labs(record, {change.lab, *others}) == {change.lab}:
                entries = [Entry(change.lab)]
            if any(is_gone(entry, record.at, cycle) for entry in entries):
                continue
            if own and is_gone(Entry(change.lab), record.at, cycle):
                record = replace(record, cells={**record.cells, **dict.fromkeys(own)})
            records.append(record)
        shown = tuple(column for column in table.columns if not (column in own and is_whole(change)))
        return replace(table, columns=shown, records=tuple(records))

    return {name: clear(table) for name, table in remaining.side_tables.items()}


def entries_of(record: Record, own_id: str) -> Iterator[Entry]:
    """The laboratories of this comparison that a row is about: one, or the two of a pair."""
    if record.entry and record.cells.get("comparison") in (None, "", own_id):
        yield Entry(record.entry.lab, record.entry.run)
    for side in ("_i", "_j"):
        lab = record.cells.get(f"lab{side}")
        if lab is not None and record.cells.get(f"comparison{side}") in (None, "", own_id):
            yield Entry(str(lab), str(record.cells.get(f"run{side}") or ""))


def row_labs(record: Record, labs: Collection[str]) -> set[str]:
    """The laboratories that a row is about, under whatever header. A lone letter may be a symbol."""
    if record.entry:
        return {record.entry.lab}
    cells = (cell for column, cell in record.cells.items() if column not in record.at)
    return {cell for cell in cells if isinstance(cell, str) and len(cell) > 1 and cell in labs}


def _speaks_for(comparison: Comparison, entry: Entry, at: Mapping[str, str], cycle: str, key: ResultKey) -> bool:
    on_axes = all(at.get(axis.column, text) == text for axis, text in zip(comparison.axes, key[1], strict=True))
    return on_axes and entry.run in ("", key[0].run) and cycle in ("", key[2])


def _heads(column: str, lab: str, others: set[str]) -> bool:
    """Whether a column of a wide table is the laboratory's: "PTB", or "U (PTB)". A lone letter may be a symbol."""

    def names(name: str) -> bool:
        return len(name) > 1 and bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", column))

    return names(lab) and not any(lab in other and names(other) for other in others)
