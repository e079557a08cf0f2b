"""Files of correlation coefficients. Whatever its layout, each becomes a side table with a row for each pair."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from kcreport import limits
from kcreport.diagnostics import Diagnostics, Place, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Record, SideTable
from kcreport.model.points import Axis, Entry
from kcreport.read.account import Account
from kcreport.read.correlation_layouts import ROLES, SIDES, CorrelationHeaders, ResultNames, correlation_table
from kcreport.read.fields import Dialect
from kcreport.read.grid import is_absent, quoted
from kcreport.read.measurand_rows import own_rows
from kcreport.read.questions import doubt, unacknowledged
from kcreport.read.scope import MeasurandScope
from kcreport.read.side import only_grid
from kcreport.read.table import Field, InputTable, Row
from kcreport.settings.base import MEASURAND

# What a program's arithmetic leaves in a coefficient.
_NOISE = Decimal("1e-9")
_BLANKS = ("·", ".", "…", "x", "×")


class _Coefficient(NamedTuple):
    first: Entry
    second: Entry
    at: tuple[tuple[str, str], ...]
    r: Decimal
    reason: str
    place: Place


def with_correlations(
    whole: Comparison, parts: Sequence[Comparison], folder: Folder, faults: Diagnostics
) -> list[Comparison]:
    """`parts` are the measurands with their results. A file may name what only another measurand has."""
    if not any(one.file for part in parts for one in part.settings.correlation):
        return list(parts)
    known, found = _KnownNames(whole, parts), []
    for part in parts:
        tables = dict(part.side_tables)
        for index, correlation in enumerate(part.settings.correlation):
            if correlation.file and part.results:
                with faults.collecting():
                    named_at = part.place("correlation", index, "file")
                    tables[correlation.file] = _read(correlation.file, named_at, part, known, folder)
        found.append(replace(part, side_tables=tables))
    return found


class _KnownNames:
    def __init__(self, whole: Comparison, parts: Sequence[Comparison]) -> None:
        settings = whole.settings
        results = [result for part in parts for result in part.own_results]
        entries = [result.entry for result in results]
        # The pilot may have taken a withdrawn laboratory out of the results alone.
        entries += [Entry(one.lab, one.run or "") for one in whole.changes if one.kind == "withdrawal"]
        entries += [Entry(settings.pilot, run) for run in ("mean", "median") if run == settings.pilot_runs.enter]
        self.names = ResultNames(entries)
        self.axes = whole.axes
        self.measurands = tuple(one.name for one in settings.listed_measurands)
        self.values: dict[str, set[str]] = {axis.column: set() for axis in whole.axes}
        for part in parts:
            for index, axis in enumerate(part.axes):
                self.values[axis.column] |= {result.point[index] for result in part.own_results}


def _read(name: str, named_at: Place, part: Comparison, known: _KnownNames, folder: Folder) -> SideTable:
    given, faults = part.settings.input, Diagnostics()
    scope = MeasurandScope(part.settings.measurand.name, known.measurands) if known.measurands else None
    mapped = {role: header for role, header in given.columns.items() if role in (MEASURAND, *known.values)}
    vocabulary = CorrelationHeaders(ROLES, known.axes, mapped, ignored=given.ignore, scope=scope)
    grid = only_grid(folder, name, given, named_at)
    table = correlation_table(grid, vocabulary, known.names, faults)
    reader = _RowReader(table, part, known)
    # A row with an empty cell for its measurand serves them all.
    rows = ({role: one for role, one in row.items() if one.text or role != MEASURAND} for row in table.rows())
    found: list[_Coefficient] = []
    for row in own_rows(rows, scope, faults):
        with faults.collecting():
            found += reader.coefficients(row)
    if not (faults.errors or table.body):
        faults.error(grid.place(), "the table holds no correlation coefficient")
    pairs = _each_pair_once(_without_zeroed_half(found) if table.layout == "matrix" else found, faults)
    faults.raise_errors()

    account = Account()
    account.enter(table, vocabulary, known.names.runs)
    faults.extend(account.unseen())
    for column in (one for one in table.others if not vocabulary.ignores(one.heading.text)):
        message, remedy = f"the column {quoted(column.heading.text)} is not used", "if it is an axis, head it so"
        faults.extend([doubt(column.place, message, remedy, column.heading.text)])
    folder.warnings.extend([one for one in unacknowledged(faults, given.acknowledge) if one not in folder.warnings])
    return _side_table(name, pairs, part)


class _RowReader:
    def __init__(self, table: InputTable, part: Comparison, known: _KnownNames) -> None:
        self._known, self._is_matrix = known, table.layout == "matrix"
        self._axes = {axis.column: axis for axis in part.axes}
        numeric = ("r", *(axis.column for axis in part.axes if axis.numeric))
        numbers = (row[role].text for row in table.rows() for role in numeric if role in row)
        self._dialect = Dialect(table.grid, numbers, (), part.settings.input)

    def coefficients(self, row: Row) -> Iterator[_Coefficient]:
        """None for an empty cell of a matrix, for its diagonal, and at a point on an axis of another measurand."""
        first, second = (self._entry(row[f"lab_{side}"], row.get(f"run_{side}")) for side in SIDES)
        field = row["r"]
        if self._is_matrix and (is_absent(field.text) or field.text in _BLANKS):
            return
        r = self._coefficient(field)
        has_runs = not first.run and len(self._known.names.runs[first.lab]) > 1
        if first == second and (self._is_matrix or not has_runs):
            if 1 - r > _NOISE:
                hint = "the diagonal holds 1 or nothing; check that the rows are not shifted, and hold no covariances"
                raise fault(field.place, f"{_name(first)} has the correlation {field.text} with itself", hint)
            return
        filled = [column for column in self._known.values if column in row and not is_absent(row[column].text)]
        if all(column in self._axes for column in filled):
            at = tuple((column, self._on_axis(row[column], self._axes[column])) for column in filled)
            yield _Coefficient(first, second, at, r, str(row["reason"].text) if "reason" in row else "", field.place)

    def _entry(self, lab: Field, run: Field | None) -> Entry:
        names = self._known.names
        if not lab.text:
            raise fault(lab.place, "the laboratory is missing")
        entry = names.entry(self._dialect.name(lab))
        if entry is None:
            hint = did_you_mean(lab.text, names.runs) or "write each name as the results have it"
            raise fault(lab.place, f"unknown laboratory {quoted(lab.text)}", hint)
        if run is None or is_absent(run.text):
            return entry
        if run.text not in names.runs[entry.lab] or entry.run not in ("", run.text):
            runs = ", ".join(filter(None, names.runs[entry.lab]))
            raise fault(run.place, f"{lab.text} has no run {quoted(run.text)}", f"it has {runs}" if runs else None)
        return Entry(entry.lab, str(run.text))

    def _coefficient(self, field: Field) -> Decimal:
        number, percent = self._dialect.quantity(field)
        r = number.scaleb(-2) if percent or field.column.heading.unit == "%" else number
        if abs(r) > 1 + _NOISE:
            hint = "it lies between −1 and 1; a percentage needs its sign %"
            raise fault(field.place, f"{field.text} cannot be a correlation coefficient", hint)
        return r if abs(r) <= 1 else Decimal(1).copy_sign(r)

    def _on_axis(self, field: Field, axis: Axis) -> str:
        text, values = self._dialect.axis_value(field, axis), self._known.values[axis.column]
        if text not in values:
            hint = None if axis.numeric else did_you_mean(text, values)
            raise fault(field.place, f"no result has {axis.column} = {field.text}", hint)
        return text


def _name(entry: Entry) -> str:
    return f'{entry.lab} (run "{entry.run}")' if entry.run else entry.lab


def _without_zeroed_half(found: Sequence[_Coefficient]) -> list[_Coefficient]:
    """Some programs fill the empty half of a triangular matrix with zeros. The cells come column by column."""
    order = {entry: index for index, entry in enumerate(dict.fromkeys(one.second for one in found))}
    both = {(one.first, one.second, one.at) for one in found}

    def half(one: _Coefficient) -> tuple[object, bool]:
        return one.at, order.get(one.first, len(order)) < order[one.second]

    filled = {half(one) for one in found if one.r}
    lopsided = {(at, not upper) for at, upper in filled} - filled
    return [one for one in found if half(one) not in lopsided or (one.second, one.first, one.at) not in both]


def _each_pair_once(found: Iterable[_Coefficient], faults: Diagnostics) -> list[_Coefficient]:
    pairs: dict[object, _Coefficient] = {}
    for one in found:
        other = pairs.setdefault((frozenset((one.first, one.second)), one.at), one)
        if abs(one.r - other.r) > _NOISE:
            message = (
                f"{_name(one.first)} and {_name(one.second)} have r = {one.r} here, but {other.r} at {other.place}"
            )
            faults.error(one.place, message, "correlations are symmetric: give each pair once, or twice the same")
    return list(pairs.values())


def _side_table(name: str, pairs: Sequence[_Coefficient], part: Comparison) -> SideTable:
    """Neither the layout nor the order within a pair shows in it."""
    limits.TABLE_ROWS.check(len(pairs), Place(name))
    measurand = {MEASURAND: part.settings.measurand.name} if part.label else {}
    axes = [axis.column for axis in part.axes if any(axis.column in dict(one.at) for one in pairs)]
    records = []
    for one in pairs:
        first, second = sorted((one.first, one.second))
        cells: dict[str, Decimal | str | None] = {
            **{"lab_i": first.lab, "run_i": first.run or None, "lab_j": second.lab, "run_j": second.run or None},
            **(measurand | dict.fromkeys(axes) | dict(one.at)),
            **{"r": one.r, "reason": one.reason or None},
        }
        records.append(Record(None, dict(one.at), cells, one.place))
    return SideTable(name, ("lab_i", "run_i", "lab_j", "run_j", *measurand, *axes, "r", "reason"), tuple(records))
