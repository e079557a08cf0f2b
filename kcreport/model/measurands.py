"""Several measurands in one comparison.

Each is a comparison of its own, with plain settings, its own unit and its own axes, and is evaluated and composed as
such. The whole has `measurand` as its first axis, and "" in a point for each axis that the measurand lacks. Changes,
versions and the guards work on the whole.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.model.budget import BudgetCheck
from kcreport.model.comparison import Applied, Comparison, Result, SideTable
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.model.points import Axis, Point
from kcreport.model.scoping import scoped
from kcreport.settings.base import MEASURAND

MEASURAND_AXIS = Axis(MEASURAND, "Measurand")


def each_measurand(comparison: Comparison, evaluation: Evaluation) -> list[tuple[Comparison, Evaluation]]:
    """With a single measurand, that is the comparison itself."""
    return list(zip(comparison.measurands or [comparison], evaluation.measurands or [evaluation], strict=True))


def whole_point(point: Point, part: Comparison, whole: Comparison) -> Point:
    """A measurand's point, on the axes of the whole."""
    if not whole.measurands:
        return point
    own = {axis.column: text for axis, text in zip(part.axes, point, strict=True)}
    return (part.settings.measurand.name, *(own.get(axis.column, "") for axis in whole.axes[1:]))


def joined(whole: Comparison, parts: Sequence[Comparison]) -> Comparison:
    """`whole` has the settings and the declared axes. It gets the results and the tables of all its measurands."""
    axes = [_common_axis(axis, parts) for axis in whole.axes if axis != MEASURAND_AXIS]
    whole = replace(whole, axes=(MEASURAND_AXIS, *axes), measurands=tuple(parts))

    def widened(results: Iterable[Result], part: Comparison) -> tuple[Result, ...]:
        return tuple(replace(result, point=whole_point(result.point, part, whole)) for result in results)

    files: dict[str, tuple[Result, ...]] = {}
    tables: dict[str, SideTable] = {}
    for part in parts:
        for name, results in part.result_files.items():
            files[name] = (*files.get(name, ()), *widened(results, part))
        for name, table in part.side_tables.items():
            tables[name] = _appended(tables.get(name, SideTable(table.file, (), ())), table, part)
    return replace(
        whole,
        results=tuple(result for part in parts for result in widened(part.results, part)),
        point_order=tuple(whole_point(point, part, whole) for part in parts for point in part.point_order),
        result_files=files,
        side_tables=tables,
    )


def _common_axis(axis: Axis, parts: Sequence[Comparison]) -> Axis:
    own = [other for part in parts for other in part.axes if other.column == axis.column]
    return replace(axis, numeric=all(other.numeric for other in own)) if own else axis


def _appended(table: SideTable, more: SideTable, part: Comparison) -> SideTable:
    named = {MEASURAND: part.settings.measurand.name}
    records = (replace(record, at={**named, **record.at}) for record in more.records)
    return SideTable(table.file, tuple(dict.fromkeys((*table.columns, *more.columns))), (*table.records, *records))


def narrowed(whole: Comparison, part: Comparison) -> Comparison:
    """The measurand `part`, with the results, tables and history that `whole` has for it after the changes."""
    name = part.settings.measurand.name

    def results(rows: Iterable[Result]) -> tuple[Result, ...]:
        return tuple(replace(row, point=own_point(row.point, part, whole)) for row in rows if row.point[0] == name)

    history = tuple(_history(whole, part))
    return replace(
        part,
        results=results(whole.results),
        result_files={file: results(rows) for file, rows in whole.result_files.items() if file in part.result_files},
        side_tables={file: _own_rows(whole.side_tables[file], table, name) for file, table in part.side_tables.items()},
        changes=tuple(applied.change for applied in history),
        history=history,
    )


def own_point(point: Point, part: Comparison, whole: Comparison) -> Point:
    """A point of the whole, on the axes of its measurand."""
    texts = {axis.column: text for axis, text in zip(whole.axes, point, strict=True)}
    return tuple(texts[axis.column] for axis in part.axes)


def _own_rows(shared: SideTable, own: SideTable, name: str) -> SideTable:
    records = (
        replace(record, at={column: text for column, text in record.at.items() if column != MEASURAND})
        for record in shared.records
        if record.at.get(MEASURAND) == name
    )
    return SideTable(own.file, tuple(column for column in own.columns if column in shared.columns), tuple(records))


def _history(whole: Comparison, part: Comparison) -> Iterator[Applied]:
    name, columns = part.settings.measurand.name, [axis.column for axis in part.axes]
    for applied in whole.history:
        if change := scoped(applied.change, name, columns):
            touched = ((entry, own_point(point, part, whole)) for entry, point in applied.touched if point[0] == name)
            yield Applied(change, applied.in_force, tuple(touched))


def measurand_of(whole: Comparison, point: Point) -> Comparison:
    return next((part for part in whole.measurands if part.settings.measurand.name == point[0]), whole)


def own_checks(whole: Comparison, part: Comparison) -> list[BudgetCheck]:
    """The checks of a measurand's budgets, on its own axes."""
    own = (check for check in whole.budget_checks if measurand_of(whole, check.point).label == part.label)
    return [replace(check, point=own_point(check.point, part, whole)) for check in own]


def measurand_at(whole: Comparison, at: PointEvaluation) -> tuple[Comparison, PointEvaluation]:
    """The measurand of a point, and the point on that measurand's own axes."""
    part = measurand_of(whole, at.point)
    return part, at if part is whole else replace(at, point=own_point(at.point, part, whole))


def evaluated_apart(whole: Comparison, evaluate: Callable[[Comparison], Evaluation]) -> Evaluation:
    """Each measurand by itself. A fault says which one it is about."""
    if not whole.measurands:
        return evaluate(whole)
    evaluations, faults = [], Diagnostics()
    for part in whole.measurands:
        try:
            evaluation = evaluate(part)
        except InputError as error:
            faults.extend(about(part, error.diagnostics))
        else:
            evaluations.append(replace(evaluation, warnings=about(part, evaluation.warnings)))
    faults.raise_errors()
    return joined_evaluation(whole, evaluations)


def about(part: Comparison, faults: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(replace(one, message=f"{part.settings.measurand.name}: {one.message}") for one in faults)


def joined_evaluation(whole: Comparison, evaluations: Sequence[Evaluation]) -> Evaluation:
    """The evaluations of `whole.measurands` as one."""
    pairs = list(zip(whole.measurands, evaluations, strict=True))

    def join(parts: Sequence[tuple[Comparison, Evaluation]]) -> Evaluation:
        entries = dict.fromkeys(entry for _, one in parts for entry in one.entries)
        points = (replace(at, point=whole_point(at.point, part, whole)) for part, one in parts for at in one.points)
        return Evaluation(whole.axes, tuple(sorted(entries, key=lambda entry: not entry.comparison)), tuple(points))

    variants: dict[str, list[tuple[Comparison, Evaluation]]] = {}
    for part, one in pairs:
        for name, variant in one.variants:
            variants.setdefault(name, []).append((part, variant))
    return replace(
        join(pairs),
        warnings=tuple(warning for one in evaluations for warning in one.warnings),
        variants=tuple((name, join(parts)) for name, parts in variants.items()),
        measurands=tuple(evaluations),
    )
