"""Picks the rows of one measurand from a table that may hold several."""

from collections.abc import Iterable, Sequence

from kcreport.diagnostics import Diagnostics, did_you_mean
from kcreport.model.points import Axis
from kcreport.read.grid import is_absent, quoted
from kcreport.read.scope import MeasurandScope
from kcreport.read.table import MEASURES, Row
from kcreport.settings.base import MEASURAND

_AXIS_HINT = "if it has another header, name that in input.columns"


def own_rows(rows: Iterable[Row], scope: MeasurandScope | None, faults: Diagnostics) -> list[Row]:
    """A table that names no measurand counts as this one's. If another reads it too, that is refused later."""
    if scope is None:
        return list(rows)
    own = []
    for row in rows:
        field = row.get(MEASURAND)
        name = scope.named(field.text) if field else scope.name
        if name == scope.name:
            own.append(row)
        elif field and name is None and _holds_something(row):
            problem = f"unknown measurand {quoted(field.text)}" if field.text else "this row names no measurand"
            hint = did_you_mean(field.text, scope.names) or f"under [[measurand]] there are {', '.join(scope.names)}"
            faults.error(field.place, problem, hint)
    return own


def _holds_something(row: Row) -> bool:
    measures = [field for role, field in row.items() if role in MEASURES]
    return not measures or not all(is_absent(field.text) for field in measures)


def filled_axes(rows: Sequence[Row], axes: Sequence[Axis]) -> tuple[Axis, ...]:
    """The axes that a measurand has: those for which one of its rows gives a value."""
    return tuple(axis for axis in axes if any(_gives(row, axis) for row in rows))


def _gives(row: Row, axis: Axis) -> bool:
    field, named = row.get(axis.column), row.get(MEASURAND)
    if field is None or is_absent(field.text):
        return False
    # A value that is carried down from the row above holds for another measurand only if its column comes first.
    is_carried_down = bool(field.column.above) and field.row != row["value"].row
    return not (is_carried_down and named and 0 <= named.column.position < field.column.position)


def with_axes(rows: Sequence[Row], axes: Sequence[Axis], faults: Diagnostics) -> list[Row]:
    """Where a measurand has several tables, each needs the columns that any of them has."""
    for row in rows:
        for axis in (axis for axis in axes if axis.column not in row):
            faults.error(
                row["value"].column.place, f'there is no column "{axis.column}" beside these results', _AXIS_HINT
            )
    return [row for row in rows if all(axis.column in row for axis in axes)]
