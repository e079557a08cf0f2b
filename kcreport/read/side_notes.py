"""The notes of a side table, such as the stability file, held against how its numbers are read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from kcreport.diagnostics import Diagnostic
from kcreport.model.comparison import Record
from kcreport.model.points import Axis
from kcreport.read.account import Account
from kcreport.read.grid import is_absent, quoted
from kcreport.read.notes import NoteScope, contradiction
from kcreport.read.questions import doubt
from kcreport.read.table import InputColumn, InputTable, Row
from kcreport.read.units import conversion, is_unit, same_unit
from kcreport.read.unused import NoteFinder, holds_numbers
from kcreport.read.words import UNIT_WORD

_NO_QUANTITY = ("k", "En", "dof")


@dataclass(frozen=True)
class _SideScope(NoteScope):
    # Those of the axes and of numbers, by name.
    columns: Mapping[str, InputColumn] = field(default_factory=dict)
    records: Sequence[Record] = ()

    @cached_property
    def factors(self) -> set[Decimal]:
        """Empty where the settings give the divisor or the coverage factor."""
        stated = {k for one in self.records if isinstance(k := one.cells.get("k"), Decimal)}
        if "U" in self.columns and not stated:
            return set()
        return stated | {Decimal(1) for name in ("u", "u_stab") if name in self.columns}

    @cached_property
    def value_units(self) -> set[str]:
        others = (*_NO_QUANTITY, *(axis.column for axis in self.axes))
        return {column.heading.unit for name, column in self.columns.items() if name not in others}

    @cached_property
    def uncertainty_units(self) -> set[tuple[str, bool]]:
        return {(unit, False) for unit in self.value_units}

    @cached_property
    def axes_with_unit(self) -> set[str]:
        return {name for name, column in self.columns.items() if column.heading.unit}

    @cached_property
    def states_k(self) -> bool:
        return any(column.heading.k for name, column in self.columns.items() if name in ("u", "u_stab"))


def side_notes(
    table: InputTable,
    rows: Sequence[Row],
    account: Account,
    records: Sequence[Record],
    axes: Sequence[Axis],
    unit: str,
    names: Collection[str],
) -> Iterator[Diagnostic]:
    """`rows` are this measurand's. `names` are the columns that say whose row it is; other text is a remark."""
    keys = {axis.column for axis in axes}
    columns = {name: one for series in table.series for name, one in series.columns.items() if name not in names}
    remarks = [
        name
        for name, one in columns.items()
        if name not in keys and not holds_numbers([one.at(row).text for row in table.body])
    ]
    numbers = {name: one for name, one in columns.items() if name not in remarks}
    scope = _SideScope((), unit, axes, columns=numbers, records=records)
    yield from NoteFinder(account, scope).doubts()
    yield from _beside_stability(numbers, records)
    for name in remarks:
        first = {row[name].text: row[name] for row in reversed(rows) if name in row}
        for text, cell in first.items():
            if found := contradiction(text, scope):
                yield doubt(cell.place, f"the text {quoted(text)} {found[0]}", found[1], text)
            elif UNIT_WORD.fullmatch(name) and not (is_absent(text) or is_unit(text) or same_unit(text, unit or "1")):
                message = f"{quoted(text)} is no known unit, so the column {quoted(name)} is not read"
                yield doubt(cell.place, message, "write the unit's symbol", text)


def other_units(rows: Sequence[Row], names: Collection[str], unit: str) -> Iterator[Diagnostic]:
    """Where the header or the format of one of these columns gives another unit than `unit`."""
    for name in names:
        cells = [row[name] for row in rows if name in row]
        units = (given for cell in cells for given in (cell.look.suffix, cell.column.heading.unit) if is_unit(given))
        if other := next((given for given in units if conversion(given, unit or "1") != 0), None):
            message = f"the column {quoted(name)} is in {quoted(other)}, but is read in {quoted(unit or '1')}"
            yield doubt(cells[0].column.place, message, "give its numbers in the measurand's unit", name)


def _beside_stability(columns: Mapping[str, InputColumn], records: Sequence[Record]) -> Iterator[Diagnostic]:
    """u_stab is read as a standard uncertainty, from that column alone."""
    if "u_stab" not in columns:
        return
    own = columns["u_stab"]
    factors = {own.heading.k, *(one.cells.get("k") for one in records if len(columns.keys() & {"U", "k"}) == 1)}
    if factors - {None, 1}:
        message = f"{quoted(own.heading.text)} is read as a standard uncertainty, but the table gives a k for it"
        yield doubt(own.place, message, "divide it by k, and take the k away", own.heading.text)
    for column in columns.values():
        if column is not own and "u_stab" in column.heading.text:
            message = f"the column {quoted(column.heading.text)} is not read, but {quoted(own.heading.text)} is"
            yield doubt(column.place, message, "keep the one that counts", column.heading.text)
