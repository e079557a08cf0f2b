"""The pilot's own tables, in the report's typography."""

import re
from decimal import Decimal

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.tex import inline_math
from kcreport.diagnostics import Diagnostics, Place, did_you_mean
from kcreport.model.comparison import Record, SideTable
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.settings.report import CsvTable

_Key = tuple[Decimal | str | None, ...]


def csv_tables(data: ReportData) -> list[Table]:
    diagnostics, tables = Diagnostics(), []
    for index, wanted in enumerate(data.settings.table):
        source = data.comparison.side_tables[wanted.file]
        with diagnostics.collecting():
            _check_columns(data, index, wanted, source)
            tables.append(_Layout(data, wanted, source, data.comparison.place("table", index)).table())
    diagnostics.raise_errors()
    return [table for table in tables if table.rows]


def _check_columns(data: ReportData, index: int, wanted: CsvTable, source: SideTable) -> None:
    diagnostics = Diagnostics()
    for key in ("columns", "headers", "decimals", "across", "values"):
        for name in getattr(wanted, key) or ():
            if name not in source.columns:
                hint = did_you_mean(name, source.columns) or f"it has {', '.join(source.columns)}"
                diagnostics.error(
                    data.comparison.place("table", index, key), f'{source.file} has no column "{name}"', hint
                )
    if bool(wanted.across) != bool(wanted.values):
        diagnostics.error(data.comparison.place("table", index), "table.across and table.values need each other")
    diagnostics.raise_errors()


class _Layout:
    def __init__(self, data: ReportData, wanted: CsvTable, source: SideTable, place: Place) -> None:
        self.data, self.wanted, self.source, self.place = data, wanted, source, place
        self.axes = {axis.column: axis for axis in data.axes}

    def table(self) -> Table:
        wanted = self.wanted
        names = [name for name in wanted.columns or self.source.columns if name not in wanted.across + wanted.values]
        if wanted.across:
            stub, (groups, rows) = names, self._across(names)
        else:
            naming = [name in ("lab", "run", *self.axes) for name in names]
            stub = names[: max(1, [*naming, False].index(False))]
            groups = tuple(Group((self._column(name),)) for name in names[len(stub) :])
            rows = tuple(Row(self._cells(record, names), _lab(record)) for record in self.source.records)
        caption = self._marked_up(wanted.caption)
        return Table(f"tab:{wanted.name}", caption, tuple(map(self._column, stub)), groups, rows, place=self.place)

    def _across(self, stub: list[str]) -> tuple[tuple[Group, ...], tuple[Row, ...]]:
        """One row for each combination of the stub's values, and one group for each of the `across` values."""
        wanted, diagnostics = self.wanted, Diagnostics()
        found: dict[_Key, dict[_Key, Record]] = {}
        examples: dict[_Key, Record] = {}
        for record in self.source.records:
            row, group = (tuple(record.cells[name] for name in names) for names in (stub, wanted.across))
            if found.setdefault(row, {}).setdefault(group, record) is not record:
                message = f'two rows fall into one cell of the table "{wanted.name}"'
                diagnostics.error(record.place, message, "add the column that tells them apart to table.columns")
            examples.setdefault(group, record)
        diagnostics.raise_errors()
        columns = tuple(map(self._column, wanted.values))
        groups = tuple(Group(columns, self._group_heading(record)) for record in examples.values())
        rows: list[Row] = []
        for records in found.values():
            first = next(iter(records.values()))
            cells = self._cells(first, stub)
            for group in examples:
                cells += self._cells(records[group], wanted.values) if group in records else (Cell(),) * len(columns)
            rows.append(Row(cells, _lab(first), spaced=bool(rows) and rows[-1].lab != _lab(first)))
        return groups, tuple(rows)

    def _group_heading(self, record: Record) -> Text:
        units = {name: axis.unit for name, axis in self.axes.items()}
        parts = (
            self.data.translator.quantity(self._text(record, name), units.get(name, "")) for name in self.wanted.across
        )
        return (", ".join(parts),)

    def _column(self, name: str) -> Column:
        say = self.data.translator.say
        if name in self.wanted.headers:
            heading = self._marked_up(self.wanted.headers[name])
        elif name in self.axes:
            heading = self.data.axis_heading(self.axes[name])
        else:
            # As it was typed, since it may be a symbol or hold a unit: u and U are different quantities.
            heading = {"lab": say("Laboratory"), "run": say("Run")}.get(name, (name,))
        numeric = not any(isinstance(record.cells[name], str) for record in self.source.records)
        return Column(heading, "number" if numeric else "left")

    def _cells(self, record: Record, names: list[str] | tuple[str, ...]) -> tuple[Cell, ...]:
        return tuple(
            Cell(self.data.translator.entry(Entry(_lab(record))) if name == "lab" else self._text(record, name))
            for name in names
        )

    def _text(self, record: Record, name: str) -> str:
        value = record.cells[name]
        if not isinstance(value, Decimal):
            return value or ""
        decimals = self.wanted.decimals.get(name)
        return self.data.numbers.exact(value) if decimals is None else self.data.numbers.fixed(value, decimals)

    def _marked_up(self, text: str) -> Text:
        parts = re.split(r"\$([^$]+)\$", text)
        return tuple(
            inline
            for index, part in enumerate(parts)
            if part
            for inline in (inline_math(part, self.place) if index % 2 else (part,))
        )


def _lab(record: Record) -> str:
    return record.entry.lab if record.entry else ""
