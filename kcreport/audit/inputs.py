"""The printed numbers that an evaluation starts from, and the comparison with these moved within their rounding."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median_low
from typing import Any, Literal

from kcreport.audit.digits import finest_place, rounding_of
from kcreport.model.comparison import Comparison, Result, SideTable
from kcreport.model.design import artefact_axis
from kcreport.model.points import Point, is_at
from kcreport.numbers import EXACT, half_unit
from kcreport.settings.base import Model
from kcreport.settings.root import Settings

# The sign of the shift of each input that is moved, by its index.
Shifts = Mapping[int, int]

_KEYS = ("lab", "run", "k")


@dataclass(frozen=True, slots=True)
class RoundedInput:
    source: Literal["results", "table", "settings"]
    # Empty for the main results.
    file: str
    row: int
    field: str
    rounding: Decimal
    # Inputs of one group act on different points, so one run can move them all.
    group: Hashable
    # Whether a result lies above or below the others at its point.
    side: int = 1


class Inputs:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        settings = comparison.settings
        files = [*(settings.link.files if settings.link else ()), *(variant.file for variant in settings.variant)]
        self.results = {"": comparison.results} | {name: comparison.result_files[name] for name in files if name}
        self.all = [
            *(one for name, results in self.results.items() for one in _of_results(comparison, name, results)),
            *_of_tables(comparison),
            *_of_settings(settings),
        ]

    def groups(self) -> list[list[int]]:
        grouped = defaultdict(list)
        for index, one in enumerate(self.all):
            grouped[one.source, one.file, one.field, one.group].append(index)
        return list(grouped.values())

    def shifted(self, shifts: Shifts) -> Comparison:
        results = {name: list(rows) for name, rows in self.results.items()}
        tables = dict(self.comparison.side_tables)
        settings = self.comparison.settings
        for index, sign in shifts.items():
            one = self.all[index]
            shift = EXACT.multiply(one.rounding, sign)
            if one.source == "results":
                row = results[one.file][one.row]
                moved: dict[str, Any] = {one.field: EXACT.add(getattr(row, one.field), shift)}
                results[one.file][one.row] = replace(row, **moved)
            elif one.source == "table":
                tables[one.file] = _shifted_table(tables[one.file], one, shift)
            else:
                settings = _shifted_settings(settings, one, shift)
        main = tuple(results.pop(""))
        files = {**self.comparison.result_files, **{name: tuple(rows) for name, rows in results.items()}}
        return replace(self.comparison, settings=settings, results=main, result_files=files, side_tables=tables)


def _of_results(comparison: Comparison, file: str, results: Sequence[Result]) -> Iterator[RoundedInput]:
    finest = finest_place(result.value for result in results)
    values: dict[Point, list[Decimal]] = defaultdict(list)
    for result in results:
        values[result.point].append(result.value)
    middle = {point: median_low(found) for point, found in values.items()}
    zero, axis = comparison.settings.zero, artefact_axis(comparison)
    for row, result in enumerate(results):
        # A zero reading acts on the other points too.
        is_zero = bool(zero and is_at(zero.at, comparison.axes, result.point))
        # So does a result on the other artefacts, where they are solved together.
        group = (result.entry, result.cycle, is_zero, None if axis is None else result.point[axis])
        side = 1 if result.value > middle[result.point] else -1
        yield RoundedInput("results", file, row, "value", rounding_of(result.value, finest, 2 * result.u), group, side)
        if result.u_rounding:
            yield RoundedInput("results", file, row, "u", min(result.u_rounding, result.u / 2), group)
        for name in ("reference", "u_reference"):
            if number := getattr(result, name):
                yield RoundedInput("results", file, row, name, half_unit(number), group)
        if result.actual is not None and comparison.settings.nominal:
            yield RoundedInput("results", file, row, "actual", half_unit(result.actual), group)


def _of_tables(comparison: Comparison) -> Iterator[RoundedInput]:
    settings = comparison.settings
    used: dict[str, set[str]] = defaultdict(set)
    if settings.stability and settings.stability.file:
        budget = {column for component in settings.stability.component for column in component.columns}
        used[settings.stability.file] |= budget or set(comparison.side_tables[settings.stability.file].columns)
    for file in (reference.file for reference in settings.references if reference.file):
        used[file] |= {"value", "u", "U"}
    for fit in (variant.fit for variant in settings.variant if variant.fit):
        used[fit.file] |= set(re.findall(r"\w+", fit.formula))
    keys = {*_KEYS, *(axis.column for axis in comparison.axes)}
    for file, columns in used.items():
        records = comparison.side_tables[file].records
        for column in sorted(columns - keys):
            numbers = {
                row: cell for row, one in enumerate(records) if isinstance(cell := one.cells.get(column), Decimal)
            }
            finest = finest_place(numbers.values())
            for row, number in numbers.items():
                # A bare 0 has the digits of its column.
                rounding = half_unit(number) if number else Decimal((0, (5,), finest - 1))
                yield RoundedInput("table", file, row, column, rounding, records[row].entry)


def _of_settings(settings: Settings) -> Iterator[RoundedInput]:
    """Numbers that the pilot copied from a printed report. Factors and correlations count as exact."""
    numbers = {"stability": ("u",), "nominal": ("slope", "u"), "drift": ("rate", "u"), "reference": ("value", "u")}
    for name, fields in numbers.items():
        for row, table in enumerate(_settings_tables(settings, name)):
            for field in fields:
                if number := getattr(table, field):
                    yield RoundedInput("settings", name, row, field, half_unit(number), None)


def _settings_tables(settings: Settings, name: str) -> list[Model]:
    found = getattr(settings, name)
    return list(found) if isinstance(found, tuple) else [found] if found else []


def _shifted_table(table: SideTable, one: RoundedInput, shift: Decimal) -> SideTable:
    record = table.records[one.row]
    number = record.cells[one.field]
    assert isinstance(number, Decimal)
    # An uncertainty that is printed as zero cannot have been less.
    moved = replace(record, cells={**record.cells, one.field: EXACT.add(number, shift if number else abs(shift))})
    return replace(table, records=(*table.records[: one.row], moved, *table.records[one.row + 1 :]))


def _shifted_settings(settings: Settings, one: RoundedInput, shift: Decimal) -> Settings:
    tables = _settings_tables(settings, one.file)
    tables[one.row] = tables[one.row].model_copy(
        update={one.field: EXACT.add(getattr(tables[one.row], one.field), shift)}
    )
    several = isinstance(getattr(settings, one.file), tuple)
    return settings.model_copy(update={one.file: tuple(tables) if several else tables[0]})
