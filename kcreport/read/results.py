"""From rows of cells to results."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError, Place, fault
from kcreport.model.comparison import Result
from kcreport.model.points import Axis, Entry, Point
from kcreport.read.fields import Dialect
from kcreport.read.grid import Grid, StoredNumber, is_absent, quoted
from kcreport.read.headings import COMPARISON, OF_A_DIFFERENCE, OWN_REFERENCE, UNCERTAINTIES
from kcreport.read.numerals import numeral
from kcreport.read.quantities import QuantityReader, Uncertainty, is_unmeasured
from kcreport.read.questions import doubt, ignoring, question
from kcreport.read.table import Field, Row
from kcreport.settings.root import Settings

# Stands in for the numbers of a faulty row, so that its laboratory and point are still known to the other checks.
_UNREAD = Uncertainty(Decimal(1), Decimal(0))
# A period of so many days is too long for its middle to stand for it without a word.
_LONG_PERIOD = 28


class Read(NamedTuple):
    result: Result
    row: Row
    # The unit that the table gives for the value; empty if it gives none.
    unit: str
    uncertainty: Uncertainty

    @property
    def is_sound(self) -> bool:
        return self.uncertainty is not _UNREAD


class Results(NamedTuple):
    read: list[Read]
    # In the order of the file, which rows without a result show too.
    points: tuple[Point, ...]


def declared_axes(settings: Settings) -> tuple[Axis, ...]:
    return tuple(
        Axis(one.column, one.name or one.column, one.unit, one.symbol, bool(one.unit)) for one in settings.axis
    )


def typed_axis(axis: Axis, texts: Iterable[str]) -> Axis:
    """Without a unit, 1 and 2 are names, as of two artefacts. A sign or decimals among them make them numbers."""
    distinct = set(texts) - {""}
    numbers = all(numeral(text) and not re.match(r"0\d", text) for text in distinct)
    return replace(axis, numeric=axis.numeric or (numbers and any(re.search("[-+−.,]", text) for text in distinct)))


def read_results(
    rows: Sequence[Row], quantities: QuantityReader, faults: Diagnostics, *, binding: bool, dated: bool
) -> Results:
    """`binding`: whether the decimal sign of the settings was stated for this very file.

    `dated`: whether a correction uses the dates.
    """
    measured = [row for row in rows if not is_unmeasured(row)]
    place = Place(rows[0]["value"].column.grid.file) if rows else None
    limits.RESULTS.check(len(measured), place)
    reader = _ResultsReader(quantities, _dialects(rows, quantities, binding), faults, dated)
    points = {id(row): point for row in rows if (point := reader.readable_point(row)) is not None}
    entries = {id(row): Entry(row["lab"].text, _run(row), _comparison(row)) for row in measured}
    check_size({(entry, points[key]) for key, entry in entries.items() if key in points}, place)
    read = []
    for row in measured:
        with faults.collecting():
            read.append(reader.result(row))
    reader.check_relative()
    return Results(read, _in_order([(entries.get(key), point) for key, point in points.items()]))


def _run(row: Row) -> str:
    """A dash names no run."""
    return row["run"].text if "run" in row and row["run"].text.strip("-–—−") else ""


def _comparison(row: Row) -> str:
    return row[COMPARISON].text if COMPARISON in row else ""


def _in_order(rows: Sequence[tuple[Entry | None, Point]]) -> tuple[Point, ...]:
    """As they first appear, but a point that the first laboratories skipped goes where the others have it."""
    first = {point: index for index, point in enumerate(dict.fromkeys(point for _, point in rows))}
    sorter: TopologicalSorter[Point] = TopologicalSorter(dict.fromkeys(first, ()))
    last: dict[Entry, Point] = {}
    for entry, point in dict.fromkeys(rows):
        if entry is not None:
            if entry in last:
                sorter.add(point, last[entry])
            last[entry] = point
    try:
        sorter.prepare()
    except CycleError:
        return tuple(first)
    ordered: list[Point] = []
    ready: list[Point] = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=first.__getitem__)
        ordered.append(ready.pop(0))
        sorter.done(ordered[-1])
    return tuple(ordered)


def check_size(measured: Collection[tuple[Entry, Point]], place: Place | None) -> None:
    at_point = Counter(point for _, point in measured)
    limits.LABORATORIES.check(len({entry.lab for entry, _ in measured}), place)
    limits.POINTS.check(len(at_point), place, "do the axes hold the nominal points, and not the measured ones?")
    limits.PAIRS.check(sum(count * (count - 1) for count in at_point.values()), place, "split the comparison")


def _dialects(rows: Sequence[Row], quantities: QuantityReader, binding: bool) -> dict[Grid, Dialect]:
    numeric = {
        "value",
        *UNCERTAINTIES,
        "k",
        "actual",
        "u_x",
        "u_pair",
        *OWN_REFERENCE,
        *(axis.column for axis in quantities.axes if axis.numeric),
    }
    numbers: dict[Grid, list[str]] = defaultdict(list)
    dates: dict[Grid, list[str]] = defaultdict(list)
    for row in rows:
        for role, field in row.items():
            if role in numeric or role == "date":
                (numbers if role in numeric else dates)[field.column.grid].append(field.text)
    binding = binding and len({grid.file for grid in numbers}) == 1
    return {grid: Dialect(grid, numbers[grid], dates[grid], quantities.settings, binding=binding) for grid in numbers}


@dataclass
class _ResultsReader:
    quantities: QuantityReader
    dialects: dict[Grid, Dialect]
    faults: Diagnostics
    dated: bool

    def __post_init__(self) -> None:
        self._axes = self.quantities.axes
        self._columns = {axis.column for axis in self._axes}
        self._numeric = [axis for axis in self._axes if axis.numeric]
        self._relative: list[tuple[Decimal, Row]] = []
        self._values: dict[tuple[object, ...], str] = {}

    def readable_point(self, row: Row) -> Point | None:
        try:
            return self.point(row)
        except InputError:
            return None

    def point(self, row: Row) -> Point:
        texts = []
        faults: list[Diagnostic] = []
        for axis in self._axes:
            field = row[axis.column]
            key: tuple[object, ...] = (
                field.column.grid,
                field.column.position,
                axis.column,
                field.text,
                type(field.text),
            )
            key = (*key, field.row) if field.column.units or field.look.suffix else key
            try:
                if key not in self._values:
                    self._values[key] = self.dialects[row["value"].column.grid].axis_value(field, axis)
                texts.append(self._values[key])
            except InputError as error:
                faults += error.diagnostics
        if faults:
            raise InputError(faults)
        return tuple(texts)

    def result(self, row: Row) -> Read:
        dialect = self.dialects[row["value"].column.grid]
        entry = point = None
        with self.faults.collecting():
            entry = self._entry(row, dialect)
        with self.faults.collecting():
            point = self.point(row)
        value, unit, uncertainty = self._numbers(row, dialect, ("1",) * len(self._axes) if point is None else point)
        place = replace(row["value"].place, column=None)
        u, rounding, dof = uncertainty.u, uncertainty.rounding, self._dof(row, dialect)
        result = Result(entry or Entry(""), point or (), value, u, rounding, place=place, dof=dof, k=uncertainty.k)
        for role in ("in_reference", "date", "loop", "cycle", "actual", *OF_A_DIFFERENCE, *OWN_REFERENCE):
            if role in row and role not in self._columns and row[role].text:
                with self.faults.collecting():
                    result = self._with(result, role, row, dialect)
        if entry is None or point is None:
            raise InputError([])
        return Read(result, row, unit, uncertainty)

    def check_relative(self) -> None:
        """Values on both sides of zero are deviations, whose relative uncertainty is rarely a fraction of them."""
        if not self.quantities.settings.relative_to and len({value > 0 for value, _ in self._relative}) > 1:
            row = self._relative[0][1]
            place = next(row[role] for role in UNCERTAINTIES if role in row).column.place
            hint = 'under [input], set relative_to = "value", or to the column of the axis with the nominal value'
            self.faults.error(place, "the values have both signs: what are these uncertainties relative to?", hint)

    def _entry(self, row: Row, dialect: Dialect) -> Entry:
        if not any(map(str.isalnum, row["lab"].text)):
            shown = f"{quoted(row['lab'].text)} is no laboratory" if row["lab"].text else "there is no laboratory"
            raise fault(
                row["lab"].place, shown, "name the laboratory on every row; in a workbook, its cells may be merged"
            )
        return Entry(
            dialect.name(row["lab"]),
            dialect.name(row["run"]) if _run(row) else "",
            dialect.name(row[COMPARISON]) if _comparison(row) else "",
        )

    def _numbers(self, row: Row, dialect: Dialect, point: Point) -> tuple[Decimal, str, Uncertainty]:
        value, unit = None, ""
        with self.faults.collecting():
            value, unit = self.quantities.value(row["value"], dialect)
        with self.faults.collecting():
            theirs = next((row[role] for role in UNCERTAINTIES if role in row), row["value"]).column.grid
            uncertainty = self.quantities.uncertainty(
                row, self.dialects[theirs], Decimal(1) if value is None else value, point
            )
            if value is not None:
                self._relative += [(value, row)] if uncertainty.relative else []
                return value, unit, uncertainty
        return Decimal(0), "", _UNREAD

    def _dof(self, row: Row, dialect: Dialect) -> Decimal | None:
        """Most evaluations do without them, so a cell that cannot be read stops nothing."""
        try:
            return dialect.degrees_of_freedom(row["dof"]) if "dof" in row and "dof" not in self._columns else None
        except InputError as error:
            for one in error.diagnostics:
                message = f"{one.message}, so the degrees of freedom count as infinite"
                self.faults.warning(one.place, message, "write a number above zero, or inf")
            return None

    def _date(self, field: Field, dialect: Dialect) -> datetime.date | None:
        """A period counts as its middle. A month gives no date unless one is needed, so that none is made up."""
        if is_absent(field.text):
            return None
        period, header = dialect.period(field), field.column.heading.text
        if period is None:
            hint = "format the cell as a date" if isinstance(field.text, StoredNumber) else "write it as in 2012-04-03"
            hint += "" if self.dated else f'; no correction needs the dates, so you can set input.ignore = ["{header}"]'
            message, answers = f"{quoted(field.text)} is not a date", [] if self.dated else [ignoring(header)]
            self.faults.extend([question(field.place, message, hint, answers, "error" if self.dated else "warning")])
            return None
        # A workbook shows a month, and stores its first day.
        month = field.look.shown if not isinstance(field.text, StoredNumber) else ""
        if self.dated and (period.days >= _LONG_PERIOD or month):
            message = f"{quoted(month or field.text)} names no day, and is taken as {period.middle}"
            self.faults.extend([doubt(field.place, message, "give the day of the measurement", month or field.text)])
        return period.middle if self.dated or period.days < _LONG_PERIOD else None

    def _with(self, result: Result, role: str, row: Row, dialect: Dialect) -> Result:
        field = row[role]
        if role == "in_reference":
            return replace(result, in_reference=dialect.flag(field))
        if role == "date":
            return replace(result, date=self._date(field, dialect))
        if role == "loop":
            return replace(result, loop=dialect.name(field))
        if role == "cycle":
            return replace(result, cycle=dialect.name(field))
        if is_absent(field.text):
            return result
        if role == "correlated":
            return replace(result, correlated=dialect.flag(field))
        if role in OWN_REFERENCE:
            self.quantities.check_unit_beside(field, row["value"], dialect)
        if role == "reference":
            return replace(result, reference=self.quantities.value(field, dialect)[0])
        if role == "u_reference":
            of = Decimal(1) if result.reference is None else result.reference
            return replace(result, u_reference=self.quantities.of_reference(field, dialect, of, result.point))
        if role in ("u_x", "u_pair"):
            u, _ = self.quantities.value(field, dialect)
            return replace(result, u_x=u) if role == "u_x" else replace(result, u_pair=u)
        unit = field.column.heading.unit
        axis = next((axis for axis in self._numeric if axis.unit == unit), next(iter(self._numeric), Axis("", "")))
        return replace(result, actual=dialect.on_axis(field, axis))
