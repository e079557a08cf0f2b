"""Which results a change is about."""

from collections.abc import Mapping, Sequence
from decimal import Context, Decimal

from kcreport.model.comparison import COMPUTED_DOE, Comparison, Record, Result
from kcreport.model.points import Axis, Entry, Point, axis_text, describe_point, is_at
from kcreport.settings.change import Change

_QUOTIENT = Context(prec=28)

ResultKey = tuple[Entry, Point, str]


def key_of(result: Result) -> ResultKey:
    return result.entry, result.point, result.cycle


def covers(change: Change, axes: Sequence[Axis], key: ResultKey) -> bool:
    entry, point, cycle = key
    return is_of(change, entry) and change.cycle in (None, cycle) and is_at(change.at, axes, point)


def is_of(change: Change, entry: Entry) -> bool:
    return entry.lab == change.lab and change.run in (None, entry.run) and not entry.comparison


def may_cover(change: Change, axes: Sequence[Axis], entry: Entry, at: Mapping[str, str]) -> bool:
    """For a row that may lack the run or some axes: whether nothing in it rules the change out."""
    if entry.lab != change.lab or (entry.run and change.run not in (None, entry.run)):
        return False
    return all(at[axis.column] in wanted(change, axis) for axis in axes if axis.column in change.at.keys() & at.keys())


def wanted(change: Change, axis: Axis) -> list[str]:
    """The values that the change names on one of its axes, spelled as in a point."""
    given = change.at[axis.column]
    return [axis_text(axis, value) for value in (given if isinstance(given, tuple) else (given,))]


def is_whole(change: Change) -> bool:
    """Whether it is about all the results of the laboratory."""
    return change.run is None and change.cycle is None and not change.at


def new_u(change: Change) -> Decimal | None:
    """The standard uncertainty that a correction states."""
    return _QUOTIENT.divide(change.U, change.k) if change.U and change.k else change.u


def rows_of_file(change: Change, comparison: Comparison) -> list[Result]:
    """The rows that a change takes from its file, which may serve several changes."""
    rows = comparison.result_files.get(change.file or "", ())
    return [row for row in rows if covers(change, comparison.axes, key_of(row))]


def computed_doe(comparison: Comparison) -> dict[ResultKey, Record]:
    """This comparison's rows of degrees of equivalence that were computed elsewhere."""
    table = comparison.side_tables.get(COMPUTED_DOE)
    return {
        (
            Entry(record.entry.lab, record.entry.run),
            tuple(record.at.get(a.column, "") for a in comparison.axes),
            "",
        ): record
        for record in (table.records if table else ())
        if record.entry and record.cells.get("comparison") in (None, "", comparison.settings.id)
    }


def known_keys(comparison: Comparison) -> list[ResultKey]:
    """Everything that a change can be about."""
    return list(dict.fromkeys([*map(key_of, comparison.results), *computed_doe(comparison)]))


def describe(key: ResultKey, axes: Sequence[Axis]) -> str:
    """ "NPL, run 2, at -600 hPa, down", for messages."""
    entry, point, cycle = key
    who = entry.lab + (f", run {entry.run}" if entry.run else "") + (f", cycle {cycle}" if cycle else "")
    return f"{who} at {describe_point(point, axes)}" if point else who
