"""The tables of computed/, as rows of checked numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from kcreport.diagnostics import Diagnostics, Place, did_you_mean, fault
from kcreport.evaluation.given.cells import (
    at_point,
    column_named,
    comparison_named,
    entry_name,
    place_of,
    text_of,
    truth,
)
from kcreport.limits import EXPONENT
from kcreport.model.comparison import COMPUTED_DOE, Comparison, Record, SideTable
from kcreport.model.design import artefact_axis
from kcreport.model.family import family_ids
from kcreport.model.points import Entry, Point
from kcreport.numbers import EXACT

# A header keeps its unit only if that could not be converted.
_WITH_UNIT = re.compile(r"(?:value|d|u|U) ?/ ?\S")
_FURTHER = ("u", "U", "k", "En", "x", "u_x", "d_low", "d_high", "reference", "u_reference")
_FLAGS = ("in_reference", "agrees")


@dataclass(frozen=True, slots=True)
class GivenRow:
    """`value` is the table's `d` or `value`. `numbers` and `flags` hold only the other cells that are filled."""

    entries: tuple[Entry, ...]
    point: Point
    value: Decimal
    u: Decimal
    U: Decimal
    numbers: dict[str, Decimal]
    flags: dict[str, bool]
    place: Place

    @property
    def has_own_reference(self) -> bool:
        return self.numbers.keys() >= {"reference", "u_reference"}

    @property
    def name(self) -> str:
        return (" against ".join(map(entry_name, self.entries)) or "the value") + at_point(self.point)


@dataclass(frozen=True, slots=True)
class Given:
    doe: tuple[GivenRow, ...]
    pairwise: tuple[GivenRow, ...]
    reference: tuple[GivenRow, ...]
    link: tuple[GivenRow, ...]
    # Of a cyclic quantity.
    period: Decimal | None


def read_given(comparison: Comparison, diagnostics: Diagnostics) -> Given:
    if COMPUTED_DOE not in comparison.side_tables:
        raise fault(
            comparison.place("reference", "method"),
            'method = "given" needs computed/doe.csv',
            "its columns are lab, the axes, d, and U or u",
        )

    def rows(name: str, sides: tuple[str, ...], value: str) -> tuple[GivenRow, ...]:
        table = comparison.side_tables.get(f"computed/{name}.csv")
        return _GivenReader(comparison, table, sides, value, diagnostics).rows() if table else ()

    given = Given(
        rows("doe", ("",), "d"),
        rows("pairwise", ("_i", "_j"), "d"),
        rows("reference", (), "value"),
        rows("link", (), "value"),
        comparison.settings.measurand.period,
    )
    diagnostics.raise_errors()
    if not given.doe:
        raise fault(Place(COMPUTED_DOE), "the table holds no degree of equivalence")
    return given


def read_pairs(comparison: Comparison, table: SideTable) -> tuple[GivenRow, ...]:
    """A table like data/pairwise.csv."""
    diagnostics = Diagnostics()
    rows = _GivenReader(comparison, table, ("_i", "_j"), "d", diagnostics).rows()
    diagnostics.raise_errors()
    return rows


def read_values(comparison: Comparison, table: SideTable) -> tuple[GivenRow, ...]:
    """A table of stated reference values."""
    if any(record.entry for record in table.records):
        hint = "for an artefact of each participant, add the columns reference and u_reference to the results"
        raise fault(Place(table.file), "a value in this table holds for all the laboratories, so it names none", hint)
    diagnostics = Diagnostics()
    rows = _GivenReader(comparison, table, (), "value", diagnostics, ("u", "U", "k", "dof")).rows()
    for row in rows:
        if not row.numbers.keys() & {"u", "k"}:
            diagnostics.error(row.place, "U has no coverage factor", "add a column k, or head it U (k=2)")
    diagnostics.raise_errors()
    return rows


class _GivenReader:
    """`sides` are the endings of the columns that name a row's laboratories."""

    def __init__(
        self,
        comparison: Comparison,
        table: SideTable,
        sides: tuple[str, ...],
        value: str,
        diagnostics: Diagnostics,
        further: tuple[str, ...] = _FURTHER,
    ) -> None:
        self.comparison = comparison
        self.table = table
        self.sides = sides
        self.value = value
        self.diagnostics = diagnostics
        self.ids = [comparison.settings.id, *family_ids(comparison)]
        typed = {text_of(record, f"comparison{side}") for record in table.records for side in sides}
        self.in_full = {(name or self.ids[0]).casefold() for name in typed}
        axes = {axis.column for axis in comparison.axes}
        headers = {name: column_named(table, name) for name in (value, *further, *_FLAGS) if name not in axes}
        if not headers.get("u_reference"):
            # By itself, a column of that name may hold anything, such as a citation.
            headers.pop("reference", None)
        self.headers = {name: header for name, header in headers.items() if header}

    def rows(self) -> tuple[GivenRow, ...]:
        if missing := list(self._missing_columns()):
            hint = None
            if other := next((one for one in self.table.columns if _WITH_UNIT.match(one)), None):
                hint = f'"{other}" is not read, as its unit is not that of the measurand'
            for name in missing:
                self.diagnostics.error(Place(self.table.file), f"the column {name} is missing", hint)
            return ()
        rows: dict[tuple[tuple[Entry, ...], Point], GivenRow] = {}
        for record in self.table.records:
            with self.diagnostics.collecting():
                if row := self._row(record):
                    first = rows.setdefault((row.entries, row.point), row)
                    if first is not row:
                        hint = f"the first is at {first.place}"
                        self.diagnostics.error(row.place, f"{row.name} is given twice", hint)
        return tuple(rows.values())

    def _missing_columns(self) -> Iterator[str]:
        for name in (*(f"lab{side}" for side in self.sides), *(axis.column for axis in self.comparison.axes)):
            if name not in self.table.columns:
                yield f'"{name}"'
        if self.value not in self.headers:
            yield f'"{self.value}"'
        if not self.headers.keys() & {"u", "U"}:
            yield '"U" (expanded) or "u" (standard)'

    def _row(self, record: Record) -> GivenRow | None:
        """None where the row is faulty, or has no numbers: a point that was not measured."""
        filled = {name: cell for name, header in self.headers.items() if (cell := record.cells[header]) is not None}
        faults = [(name, text) for name, cell in filled.items() if (text := _fault_in(name, cell))]
        for name, text in faults:
            self.diagnostics.error(place_of(self.table, record, self.headers[name]), text)
        if faults or not filled.keys() & {self.value, "u", "U"}:
            return None
        numbers = {name: cell for name, cell in filled.items() if isinstance(cell, Decimal) and name not in _FLAGS}
        if self.value not in numbers:
            raise fault(place_of(self.table, record, self.value), "there is an uncertainty but no value")
        if not numbers.keys() & {"u", "U"}:
            raise fault(place_of(self.table, record), "there is a value but no uncertainty")
        k = numbers.get("k", self.comparison.settings.coverage_factor)
        u = numbers["u"] if "u" in numbers else EXACT.divide(numbers["U"], k)
        U = numbers["U"] if "U" in numbers else EXACT.multiply(u, k)
        # Only a result that is the reference value by itself differs from it with no uncertainty.
        if self.sides and not U and numbers[self.value]:
            raise fault(place_of(self.table, record), "the uncertainty is zero", "give it with more digits")
        return GivenRow(
            entries=tuple(self._entry(record, side) for side in self.sides),
            point=self._point(record),
            value=numbers[self.value],
            u=u,
            U=U,
            numbers=numbers,
            flags={name: bool(truth(str(filled[name]))) for name in _FLAGS if name in filled},
            place=place_of(self.table, record),
        )

    def _point(self, record: Record) -> Point:
        joint = artefact_axis(self.comparison) if self.sides else None
        for index, axis in enumerate(self.comparison.axes):
            if not record.at.get(axis.column) and index != joint:
                hint = (
                    "if the row is of all the artefacts, name this axis in least_squares.artefact"
                    if self.sides
                    else None
                )
                raise fault(place_of(self.table, record, axis.column), "the point is missing", hint)
        return tuple(record.at.get(axis.column, "") for axis in self.comparison.axes)

    def _entry(self, record: Record, side: str) -> Entry:
        lab = text_of(record, f"lab{side}")
        if not lab:
            raise fault(place_of(self.table, record, f"lab{side}"), "the laboratory is missing")
        return Entry(lab, text_of(record, f"run{side}"), self._parent(record, f"comparison{side}"))

    def _parent(self, record: Record, column: str) -> str:
        """The id of the row's comparison, unless it is this one."""
        settings = self.comparison.settings
        name = text_of(record, column)
        if not name:
            return ""
        # Beside X-K1.1 written in full, X-K1 is another comparison and no abbreviation.
        ids = [one for one in self.ids if one.casefold() == name.casefold() or one.casefold() not in self.in_full]
        known = comparison_named(name, ids)
        if known is None and settings.link:
            hint = did_you_mean(name, self.ids) or "it is " + " or ".join(f'"{one}"' for one in self.ids)
            raise fault(place_of(self.table, record, column), f'unknown comparison "{name}"', hint)
        return "" if known == settings.id else known or name


def _fault_in(column: str, cell: Decimal | str) -> str | None:
    if column in _FLAGS:
        return f'"{cell}" is neither yes nor no' if truth(str(cell)) is None else None
    if not isinstance(cell, Decimal) or not cell.is_finite():
        return f'"{cell}" is not a number'
    if (column in ("u", "U", "u_x", "u_reference") and cell < 0) or (column in ("k", "dof") and cell <= 0):
        return f"{column} must be greater than zero, but is {cell}"
    if cell and abs(cell.adjusted()) > EXPONENT.most:
        return f"{cell} is out of range"
    return None
