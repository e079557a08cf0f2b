"""Tables other than the results: stability, a budget, fitted parameters, computed results, any table to show."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from types import MappingProxyType

from kcreport import limits
from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Record, SideTable
from kcreport.model.flags import FLAGS
from kcreport.model.points import Axis, Entry
from kcreport.numbers import EXACT
from kcreport.read.account import Account
from kcreport.read.fields import Dialect
from kcreport.read.files import Opener, sheet_hint, sheet_list
from kcreport.read.grid import Grid, Unusable, is_absent, quoted
from kcreport.read.headings import RARE, ColumnHeader, KnownHeaders, folded
from kcreport.read.layouts import find_table, first_full_row, long_table
from kcreport.read.measurand_rows import own_rows
from kcreport.read.numerals import numeral
from kcreport.read.questions import unacknowledged
from kcreport.read.scope import MeasurandScope
from kcreport.read.side_notes import other_units, side_notes
from kcreport.read.table import Field, InputColumn, InputTable, Row, UnitColumn, leading_rows
from kcreport.read.units import conversion
from kcreport.read.words import RARER_SYNONYMS, UNIT_WORD
from kcreport.settings.base import MEASURAND
from kcreport.settings.input import InputSettings

_NAMES = tuple(f"{name}{side}" for name in ("lab", "run", "comparison") for side in ("", "_i", "_j"))
_IN_UNIT = ("value", "d", "u", "U", "u_stab")
_NUMBERS = (*_IN_UNIT, "k", "En")
_Cell = Decimal | str | None


def read_side_table(
    folder: Folder,
    name: str,
    axes: Sequence[Axis],
    input_settings: InputSettings,
    named_at: Place | None = None,
    sheet: str | None = None,
    *,
    unit: str | None = None,
    as_typed: Collection[str] | None = (),
    scope: MeasurandScope | None = None,
    unconverted: Collection[str] = (),
) -> SideTable:
    """Known columns get their documented names, and their numbers are put in `unit`, the measurand's.

    A column keeps its header if that gives another kind of unit, or is in `as_typed`. With None there, the table
    is only to be shown: every header stays, and no column has to hold numbers. The columns `unconverted` are
    taken to be in `unit` as they stand.
    """
    grid = only_grid(folder, name, input_settings, named_at, sheet)
    faults = Diagnostics()
    vocabulary = _SideVocabulary(axes, input_settings, unit, as_typed or (), scope)
    vocabulary.mapped |= _customary(grid, _SideVocabulary(axes, input_settings, unit, ()))
    table = _table(grid, vocabulary, faults, shown=as_typed is None)
    rows = own_rows(table.rows(), scope, faults)
    if unit is not None and as_typed is not None:
        table, rows = _with_row_units(table, rows, axes, unit)
        row_units = {_unit_of_row(field) for row in rows for field in row.values()} - {""}
        if any(conversion(one, unit or "1") for one in row_units):
            folder.converted.add(name)
    reader = _SideReader(table, axes, input_settings, unit, faults, shown=as_typed is None)
    records = tuple(filter(None, map(reader.record, rows)))
    faults.raise_errors()
    account = Account()
    account.enter(table, vocabulary, ())
    doubts = list(account.unseen())
    if unit is not None and as_typed is not None:
        doubts += side_notes(table, rows, account, records, axes, unit, (*_NAMES, MEASURAND, "in_reference"))
        doubts += other_units(rows, unconverted, unit)
    standing = unacknowledged(doubts, input_settings.acknowledge)
    folder.warnings.extend([one for one in standing if one not in folder.warnings])
    return SideTable(name, reader.columns, records)


def only_grid(
    folder: Folder, name: str, settings: InputSettings, named_at: Place | None, sheet: str | None = None
) -> Grid:
    grids = Opener(folder, limits.Budget(), settings.encoding).grids(name, named_at, [sheet] if sheet else ())
    if len(grids) > 1:
        hint = f"{sheet_hint(grids[0])}; `audit` takes --sheet"
        raise fault(Place(name), f"the table may be on the sheets {sheet_list(grids)}", hint)
    if not grids[0].rows:
        raise fault(grids[0].place(), "the table is empty")
    return grids[0]


class _SideVocabulary(KnownHeaders):
    rarer_synonyms = MappingProxyType({"lab": RARER_SYNONYMS["lab"]})

    def __init__(
        self,
        axes: Sequence[Axis],
        settings: InputSettings,
        unit: str | None,
        as_typed: Collection[str],
        scope: MeasurandScope | None = None,
    ) -> None:
        keys = ("lab", "run", MEASURAND, *(axis.column for axis in axes))
        mapped = {role: header for role, header in settings.columns.items() if role in keys}
        super().__init__((*_NAMES, *_NUMBERS, "in_reference"), axes, mapped, unit=unit or "", scope=scope)
        self.as_typed, self._unit = set(as_typed), unit

    def heading(self, text: str) -> ColumnHeader:
        heading = super().heading(text)
        if heading.role in self.keys and not (heading.rank >= RARE and text in self.as_typed):
            return heading
        # Here "x" and "u_x" are columns in their own right.
        alias = heading.rank >= RARE or (
            heading.rank > 1 and not (heading.role in ("u", "U", "k") and " " in heading.name)
        )
        other_unit = heading.unit and (self._unit is None or conversion(heading.unit, self._unit or "1") is None)
        return heading._replace(role=None) if alias or other_unit or text in self.as_typed else heading


def _customary(grid: Grid, vocabulary: KnownHeaders) -> dict[str, str]:
    """The headers of published tables, where they cannot mean anything else: beside D_ij, D_i is not the difference."""
    names = {folded(vocabulary.heading(text).name) for row in leading_rows(grid) for text in grid.rows[row]}
    end = "ij" if "labj" in names else "i"
    if "d" not in names and f"d{end}" in names:
        return {"d": f"D_{end}"} | ({} if "U" in names else {"U": f"U_{end}"})
    return {"value": "KCRV"} if "kcrv" in names and names.isdisjoint(("value", "d", "en")) else {}


def _table(grid: Grid, vocabulary: _SideVocabulary, faults: Diagnostics, *, shown: bool) -> InputTable:
    """As a table in which every column has a role, if only its own header."""

    def find(faults: Diagnostics) -> InputTable:
        return (
            long_table(grid, first_full_row(grid), vocabulary, faults)
            if shown
            else find_table(grid, vocabulary, faults)
        )

    first = find(Diagnostics())
    if first.layout != "long":
        return find(faults)
    # Of "U" and "U(d)", neither is simply U.
    columns = [*first.series[0].columns.values(), *first.others]
    twice = {column.heading.role for column in first.others} - {None}
    vocabulary.as_typed |= {column.heading.text for column in columns if shown or column.heading.role in twice}
    table = find(faults)
    named = dict(table.series[0].columns)
    for column in table.others:
        if named.setdefault(column.heading.text, column) is not column:
            faults.error(column.place, f"there are two columns {quoted(column.heading.text)}", "rename one of them")
    return replace(table, series=[replace(table.series[0], columns=dict(sorted(named.items(), key=_position)))])


def _with_row_units(
    table: InputTable, rows: list[Row], axes: Sequence[Axis], unit: str
) -> tuple[InputTable, list[Row]]:
    """A column `unit` is read where it can only be that of the measurand's numbers. Otherwise it stays a remark."""
    columns = table.series[0].columns
    found = [name for name in columns if UNIT_WORD.fullmatch(name)]
    if len(found) != 1 or len(table.series) > 1:
        return table, rows
    source, keys = columns[found[0]], [axis.column for axis in axes]
    further = [name for name in columns if name not in (*_NUMBERS, *_NAMES, *keys, MEASURAND, "in_reference", "dof")]
    before = next((name for name, column in columns.items() if column.position == source.position - 1), "")
    if (
        any(axis.unit and axis.column == before for axis in axes)
        or any(numeral(row[name].text) for row in rows for name in further)
        or any(columns[name].heading.unit or not columns[name].heading.role for name in _IN_UNIT if name in columns)
        or any(conversion(row[found[0]].text, unit or "1") is None for row in rows)
    ):
        return table, rows
    units = UnitColumn(source, shared=True, differ=False)
    united = {
        name: column._replace(units=units) if name in _IN_UNIT else column
        for name, column in columns.items()
        if column is not source
    }
    rows = [{name: column.at(row[name].row) for name, column in united.items()} for row in rows]
    return replace(table, series=[replace(table.series[0], columns=united)]), rows


def _unit_of_row(field: Field) -> str:
    return field.column.units.column.at(field.row).text if field.column.units else ""


def _position(item: tuple[str, InputColumn]) -> int:
    return item[1].position


class _SideReader:
    def __init__(
        self,
        table: InputTable,
        axes: Sequence[Axis],
        settings: InputSettings,
        unit: str | None,
        faults: Diagnostics,
        *,
        shown: bool,
    ) -> None:
        self._faults, self._unit, self._shown = faults, unit, shown
        columns = {name: column for series in table.series for name, column in series.columns.items()}
        fixed = [name for series in table.series for name in series.fixed]
        self._axes = {axis.column: axis for axis in axes if axis.column in (*columns, *fixed)}
        self._headers = {name: column.heading.text for name, column in columns.items() if shown}
        texts: dict[str, set[str]] = {name: set() for name in (*fixed, *columns)}
        for series in table.series:
            for name, column in series.columns.items():
                texts[name].update(table.grid.text(row, column.position) for row in table.body)
        self._numeric = {name for name in texts if self._holds_numbers(name, texts[name])}
        self._dialect = Dialect(table.grid, (text for name in self._numeric for text in texts[name]), (), settings)
        self._k = columns["U"].heading.k if "U" in columns and "k" not in columns and not shown else None
        self.columns = (*(self._headers.get(name, name) for name in texts), *(["k"] if self._k else []))
        self._readers = {name: self._reader(name) for name in texts}
        self._known: dict[tuple[str, int, str, type], str] = {}

    def record(self, row: Row) -> Record | None:
        cells: dict[str, _Cell] = dict.fromkeys(self._readers)
        for name, field in row.items():
            try:
                cells[name] = self._readers[name](field)
            except InputError as error:
                self._faults.extend(error.diagnostics)
        if all(cell is None for cell in cells.values()):
            return None
        entry = Entry(str(cells["lab"]), str(cells.get("run") or "")) if cells.get("lab") else None
        at = {name: text for name, axis in self._axes.items() if (text := self._at(row[name], axis, cells[name]))}
        last = next(reversed(row.values()))
        place = last.column.grid.place(last.row)
        shown = {self._headers.get(name, name): cell for name, cell in cells.items()}
        return Record(entry, at, shown | ({"k": self._k} if self._k else {}), place)

    def _holds_numbers(self, name: str, texts: set[str]) -> bool:
        if name in self._axes:
            return self._axes[name].numeric
        if name in (*_NAMES, MEASURAND) or folded(name) in map(folded, _NAMES):
            return False
        # A serial number such as 007 is a name, and so are the others in its column.
        return not any(re.fullmatch(r"0\d+", text) for text in texts)

    def _reader(self, name: str) -> Callable[[Field], _Cell]:
        if name in self._axes and self._axes[name].numeric and not self._shown:
            return lambda field: self._dialect.on_axis(field, self._axes[name]) if field.text else None
        if name in _NUMBERS and name not in self._axes and not self._shown:
            return self._measure
        if name == "in_reference" and not self._shown:
            return lambda field: (
                str(FLAGS[word]).lower() if (word := field.text.casefold()) in FLAGS else self._text(field)
            )
        return self._number_or_text if name in self._numeric else self._text

    def _at(self, field: Field, axis: Axis, cell: _Cell) -> str | None:
        if cell is None or not axis.numeric:
            return field.text or None
        if self._shown and not isinstance(cell, Decimal):
            return field.text
        key = axis.column, field.column.position, field.text, type(field.text)
        if key not in self._known:
            self._known[key] = field.text
            with self._faults.collecting():
                self._known[key] = self._dialect.axis_value(field, axis)
        return self._known[key]

    def _measure(self, field: Field) -> _Cell:
        heading = field.column.heading
        if is_absent(field.text):
            return None
        if heading.role is None:
            return self._number_or_text(field)
        if field.text.endswith("%") and self._unit == "%":
            return self._dialect.quantity(field)[0]
        units = (field.look.suffix, heading.unit, _unit_of_row(field)) if heading.role in _IN_UNIT else ()
        powers = (conversion(unit, self._unit or "1") for unit in units if unit)
        power = next((one for one in powers if one is not None), 0)
        return self._dialect.number(field).scaleb(power, EXACT)

    def _number_or_text(self, field: Field) -> _Cell:
        found = numeral(field.text)
        if not found or (found.percent and "%" not in field.column.heading.text):
            return None if is_absent(field.text) and not field.text[:1].isalpha() else self._text(field)
        return self._dialect.quantity(field)[0]

    def _text(self, field: Field) -> _Cell:
        return self._dialect.name(field) if isinstance(field.text, Unusable) else str(field.text) or None
