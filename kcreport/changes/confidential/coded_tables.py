"""The pilot's own tables in an anonymous draft: with codes, and without what else tells whose a row is."""

import re
from dataclasses import replace
from decimal import Decimal

from kcreport.changes.confidential.codes import Codes
from kcreport.changes.confidential.passages import without_accents
from kcreport.changes.confidential.spellings import digits_of
from kcreport.model.comparison import Comparison, Record, SideTable
from kcreport.model.points import Entry

_MONTH = "(?:jan|ene|fe[bv]|ma[ryi]|a[pbv]r|ju[nli]|aug|ao|ago|sep|o[ck]t|nov|de[cz]|dic)[a-z]*"
DATE = re.compile(
    rf"\d{{4}}[-/]\d\d?(?:[-/]\d\d?)?\b|\b\d\d?[./]\d\d?[./]\d{{2,4}}|\b\d\d?/\d{{4}}\b|\b{_MONTH}[\s.,'-]+(?:\d\d?,?\s+)?\d\d(?:\d\d)?\b"
)
_TELLING_HEADER = re.compile(
    r"\b(?:dates?|datum|fecha|day|days|week|month|year|loop|petal|schleife|boucle|ciclo|order|sequence"
    r"|institute?|country|economy|land|pays|pais|technique|cylinder|serial)\b"
)
_RUN_HEADER = re.compile(r"run|lauf|serie|series")


def coded_table(table: SideTable, comparison: Comparison, codes: Codes) -> SideTable:
    """A row is a laboratory's if it holds its name, under any header, or one of its values."""
    coder = _RowCoder(comparison, codes)
    if not any(map(coder.has_owner, table.records)):
        return table
    # The pilot's result could be worked out from its runs.
    records = [record for record in map(coder.coded, table.records) if codes.pilot_runs not in record.cells.values()]
    # The order of the file may be that of the circulation.
    known = {*map(codes.lab, codes.labs), *(record.entry.lab for record in records if record.entry)}
    records.sort(key=lambda record: [cell for cell in record.cells.values() if isinstance(cell, str) and cell in known])
    if not any(cell in known for record in records for cell in record.cells.values()):
        records.sort(key=lambda record: list(map(str, record.cells.values())))
    return replace(table, records=tuple(records))


class _RowCoder:
    def __init__(self, comparison: Comparison, codes: Codes) -> None:
        self.codes, self.id = codes, comparison.settings.id
        labs = comparison.settings.lab
        # A lone letter may be a symbol.
        self.names = {_folded(lab): lab for lab in codes.labs if len(lab) > 1}
        self.telling = {_folded(text) for lab in labs for text in (lab.institute, lab.country, lab.technique) if text}
        self.values = {result.value for result in comparison.results if len(digits_of(result.value)) > 3}

    def has_owner(self, record: Record) -> bool:
        cells = record.cells.values()
        named = record.entry or record.cells.get("lab_i") or any(_folded(cell) in self.names for cell in cells)
        return bool(named) or any(cell in self.values for cell in cells)

    def coded(self, record: Record) -> Record:
        typed = {column: cell for column, cell in record.cells.items() if column not in record.at and cell is not None}
        cells = dict(record.cells) | {column: None for column, cell in typed.items() if self._tells(column, cell)}
        for column, cell in typed.items():
            if lab := self.names.get(_folded(cell)):
                cells[column] = self.codes.lab(lab)
        entry = record.entry
        if entry:
            # In a table that is only shown, the columns keep the pilot's headers.
            code = self._entry(entry.lab, entry.run, record.cells.get("comparison"))
            own = next((column for column, cell in typed.items() if cell == entry.lab), None)
            runs = [column for column, cell in typed.items() if cell == entry.run and column != own]
            run = next((column for column in runs if _RUN_HEADER.search(_folded(column))), runs[0] if runs else None)
            cells |= ({own: code.lab} if own else {}) | ({run: code.run or None} if run else {})
            entry = entry._replace(lab=code.lab, run=code.run)
        for side in ("", "_i", "_j"):
            lab, run = (str(typed.get(f"{column}{side}") or "") for column in ("lab", "run"))
            if lab:
                code = self._entry(lab, run, typed.get(f"comparison{side}"))
                cells |= {f"lab{side}": code.lab} | ({f"run{side}": code.run or None} if run else {})
        return replace(record, entry=entry, cells=cells)

    def _entry(self, lab: str, run: str, source: Decimal | str | None) -> Entry:
        lab = self.names.get(_folded(lab), lab)
        return self.codes.entry(Entry(lab, run, "" if source in (None, self.id) else str(source)))

    def _tells(self, column: str, cell: Decimal | str) -> bool:
        text = _folded(cell)
        return (
            bool(_TELLING_HEADER.search(_folded(column).replace("_", " ")) or DATE.search(text)) or text in self.telling
        )


def _folded(cell: Decimal | str | None) -> str:
    return without_accents(cell).casefold() if isinstance(cell, str) else ""
