"""Finds what each row and column of a table stands for in the evaluation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from kcreport.audit.cells import AuditedCell, Lookup
from kcreport.audit.digits import finest_place, rounding_of
from kcreport.audit.findings import Stray
from kcreport.audit.kinds import CHI_SQUARED, VERDICTS, AuditedColumn, Kind, Subject, column_of, kind_of
from kcreport.diagnostics import Diagnostics, Place, did_you_mean, fault
from kcreport.evaluation.given.cells import comparison_named, place_of, text_of, truth
from kcreport.model.comparison import Record, SideTable
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Entry, Point

_COUNTS = ("n", "dof")


@dataclass(frozen=True, slots=True)
class Matched:
    table: SideTable
    kind: Kind
    cells: tuple[AuditedCell, ...]
    strays: tuple[Stray, ...]
    checked: tuple[AuditedColumn, ...]
    unchecked: tuple[str, ...]
    # Rows of the evaluation that the table does not have.
    absent: int


@dataclass(frozen=True, slots=True)
class _Row:
    record: Record
    subject: Subject
    point: Point


def match(table: SideTable, evaluation: Evaluation, lookup: Lookup) -> Matched:
    axes = [axis.column for axis in evaluation.axes]
    unit = lookup.comparison.settings.measurand.unit
    columns = tuple(column_of(header, unit) for header in table.columns if header and header not in axes)
    kind = kind_of(table, columns, evaluation)
    # What holds for all the artefacts needs no column for them.
    joint = {axes[at.point.index("")] for at in evaluation.points if at.joint and kind.quantities(at)}
    if missing := [f'"{axis}"' for axis in axes if axis not in (*table.columns, *joint)]:
        raise fault(Place(table.file), f"no column for the axis {' or '.join(missing)}", "each axis needs its own")
    keys = {f"{name}{side}" for name in ("lab", "run", "comparison") for side in kind.sides} | {"round"}
    columns = tuple(column for column in columns if column.header not in keys)
    # A row without a number is a point that was not measured.
    records = [record for record in table.records if any(record.cells[one.header] is not None for one in columns)]
    finder = _Finder(table, kind, evaluation, lookup)
    found = [finder.row(record) for record in records]
    rows = [row for row in found if isinstance(row, _Row)]
    strays = tuple(row for row in found if isinstance(row, Stray))
    if not rows:
        hint = f"at {strays[0].place}, {strays[0].reason}" if strays else None
        raise fault(Place(table.file), f"read as {kind.title}, no row matches the evaluation", hint)

    checked = tuple(
        _signed_or_not(column, kind, rows, lookup)
        for column in columns
        if any(lookup.value(kind, row.subject, row.point, column) is not None for row in rows)
    )
    diagnostics = Diagnostics()
    cells = [cell for column in checked for cell in _cells(table, kind, column, rows, lookup, diagnostics)]
    diagnostics.raise_errors()
    if not cells:
        raise fault(Place(table.file), f"read as {kind.title}, no column can be checked", _relative_hint(columns))
    headers = {column.header for column in checked}
    unchecked = tuple(column.header for column in columns if column.header not in headers)
    every = sum(len(lookup.subjects(kind, point)) for point in lookup.points)
    absent = every - len({(row.subject, row.point) for row in rows})
    return Matched(table, kind, tuple(cells), strays, checked, unchecked, absent)


def _relative_hint(columns: tuple[AuditedColumn, ...]) -> str | None:
    relative = any(column.scale for column in columns)
    return "say with [relative] in comparison.toml what the values are relative to" if relative else None


def _signed_or_not(column: AuditedColumn, kind: Kind, rows: list[_Row], lookup: Lookup) -> AuditedColumn:
    """Many reports print |En| under the heading En."""
    if column.quantity != "En":
        return column
    printed = [(row, cell) for row in rows if isinstance(cell := row.record.cells[column.header], Decimal)]
    negative = sum(cell > 0 > (lookup.value(kind, row.subject, row.point, column) or 0) for row, cell in printed)
    return replace(column, magnitude=True) if negative > 1 and all(cell >= 0 for _, cell in printed) else column


def _cells(
    table: SideTable, kind: Kind, column: AuditedColumn, rows: list[_Row], lookup: Lookup, diagnostics: Diagnostics
) -> Iterator[AuditedCell]:
    typed = [(row, cell) for row in rows if (cell := row.record.cells[column.header]) is not None]
    finest = finest_place(cell for _, cell in typed if isinstance(cell, Decimal) and cell.is_finite())
    upwards = lookup.comparison.settings.numbers.round_up and column.quantity[0] in "uU"
    for row, cell in typed:
        place = place_of(table, row.record, column.header)
        if column.quantity in VERDICTS:
            if (verdict := truth(str(cell))) is None:
                diagnostics.error(place, f'"{cell}" is neither yes nor no')
            else:
                yield AuditedCell(kind, row.subject, row.point, column, Decimal(verdict), (0.0, 0.0), place)
        elif not isinstance(cell, Decimal) or not cell.is_finite():
            diagnostics.error(place, f'"{cell}" is not a number')
        else:
            half = float(rounding_of(cell, finest, _uncertainty(kind, row, column, lookup)))
            half = 0.0 if column.quantity in _COUNTS else half
            yield AuditedCell(kind, row.subject, row.point, column, cell, (2 * half if upwards else half, half), place)


def _uncertainty(kind: Kind, row: _Row, column: AuditedColumn, lookup: Lookup) -> Decimal | float | None:
    """The number to whose digits a cell is rounded, in the cell's unit."""
    if column.quantity == "En":
        return 0.1
    quantity = column.quantity if column.quantity[0] in "uU" else "U"
    return lookup.value(kind, row.subject, row.point, replace(column, quantity=quantity))


class _Finder:
    def __init__(self, table: SideTable, kind: Kind, evaluation: Evaluation, lookup: Lookup) -> None:
        self.table = table
        self.kind = kind
        self.lookup = lookup
        self.axes = evaluation.axes
        self.id = lookup.comparison.settings.id
        self.ids = sorted({self.id, *(entry.comparison for entry in evaluation.entries if entry.comparison)})
        self.reported = {result.entry for result in lookup.comparison.results}
        self._entries: dict[Point, set[Entry]] = {}

    def row(self, record: Record) -> _Row | Stray:
        point = tuple(record.at.get(axis.column, "") for axis in self.axes)
        typed = tuple(
            Entry(*(text_of(record, f"{name}{side}") for name in ("lab", "run", "comparison")))
            for side in self.kind.sides
        )

        def stray(column: str | None, reason: str, hint: str | None = None) -> Stray:
            place = place_of(self.table, record, column)
            return Stray(place, self.kind, typed, point, text_of(record, column or ""), reason, hint)

        if point not in self.lookup.points:
            known = [{at[index] for at in self.lookup.points} for index in range(len(point))]
            wrong = [
                axis.column for axis, text, texts in zip(self.axes, point, known, strict=True) if text not in texts
            ]
            return stray(wrong[0] if wrong else None, "the comparison has no such point")
        entries = []
        for side, entry in zip(self.kind.sides, typed, strict=True):
            fitting = self._fitting(entry, point)
            if len(fitting) != 1:
                return stray(f"lab{side}", *self._why_not(entry, fitting))
            entries.append(fitting[0])
        subject = self._round(record) if self.kind is CHI_SQUARED else tuple(entries)
        if subject not in self.lookup.subjects(self.kind, point):
            return stray(None, "the evaluation has nothing for this row")
        return _Row(record, subject, point)

    def _round(self, record: Record) -> Subject:
        text = text_of(record, "round") or "1"
        return int(text) if text.isdecimal() else 0

    def _fitting(self, typed: Entry, point: Point) -> list[Entry]:
        """A table may leave out a laboratory's only run, or have its own name for the pilot's combined runs."""
        if point not in self._entries:
            subjects = self.lookup.subjects(self.kind, point)
            self._entries[point] = {entry for one in subjects if isinstance(one, tuple) for entry in one}
        named = comparison_named(typed.comparison, self.ids) if typed.comparison else self.id
        wanted = typed._replace(comparison="" if named == self.id else named or typed.comparison)
        if wanted in self._entries[point]:
            return [wanted]
        same_lab = [entry for entry in self._entries[point] if entry.lab == typed.lab]
        runs = [entry for entry in same_lab if entry.comparison == wanted.comparison]
        if not runs and not typed.comparison:
            runs = same_lab
        if typed.run:
            return [entry for entry in runs if wanted not in self.reported and entry not in self.reported]
        return runs

    def _why_not(self, typed: Entry, fitting: list[Entry]) -> tuple[str, str | None]:
        if fitting:
            return f"{typed.lab} has several runs here", "name the run in a column run"
        if typed.comparison and comparison_named(typed.comparison, self.ids) is None:
            return f'the evaluation has no comparison "{typed.comparison}"', f"it has {' and '.join(self.ids)}"
        labs = self.lookup.comparison.labs
        return "the evaluation has no such row", None if typed.lab in labs else did_you_mean(typed.lab, labs)
