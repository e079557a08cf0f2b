"""The standard uncertainty from the instability of the transfer standard, at one point."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from kcreport.diagnostics import Place, did_you_mean, fault
from kcreport.evaluation.arithmetic import difference, tidy
from kcreport.evaluation.circulation import Circulation
from kcreport.evaluation.readings import Measurement, pilot_runs, where
from kcreport.model.comparison import Comparison, Key, Record, SideTable
from kcreport.model.evaluation import StabilityTerm
from kcreport.model.points import Point
from kcreport.settings.standard import Stability, divisor_parts

STATED_COLUMN = "u_stab"


def stability_term(
    comparison: Comparison, circulation: Circulation, readings: list[Measurement]
) -> StabilityTerm | None:
    """None where nothing gives a term. That is a fault only if the point has degrees of equivalence."""
    settings = comparison.settings.stability
    if settings is None:
        return None
    if settings.method in ("pilot-range", "pilot-shift"):
        term = _from_pilot(settings, circulation, pilot_runs(comparison, readings), by_loop=_by_loop(comparison))
    else:
        term = _from_file(comparison, settings, readings[0].point)
    return term or (None if settings.u is None else StabilityTerm(float(settings.u)))


def _by_loop(comparison: Comparison) -> bool:
    """With differences in loops, a step between two loops reaches no result."""
    return comparison.settings.loops is not None


def _from_pilot(
    settings: Stability, circulation: Circulation, runs: Sequence[Measurement], *, by_loop: bool
) -> StabilityTerm | None:
    names = sorted({name for run in runs for name in circulation.loops(run)}) if by_loop else []
    changes = []
    for name in names or [""]:
        own = [run for run in runs if not name or name in (circulation.loops(run) or {name})]
        values = [run.value for run in circulation.in_order(own, name)]
        steps = pairwise(sorted(values)[:: max(len(values) - 1, 1)] if settings.method == "pilot-range" else values)
        changes += [abs(difference(*step)) for step in steps]
    if not changes:
        return None
    # Runs that a fitted drift has made equal differ by the noise of its rate.
    change = max(changes) if max(changes) > 1e-9 * min(run.u_own for run in runs) else 0.0
    ordered = tuple(run.entry for run in circulation.in_order(runs))
    return StabilityTerm(tidy(change / _divisor(settings.divisor)), change, runs=ordered)


def _from_file(comparison: Comparison, settings: Stability, point: Point) -> StabilityTerm | None:
    if settings.file is None:
        return None
    table = comparison.side_tables[settings.file]
    record = _record_at(comparison, table, point)
    if record is None:
        return None
    if settings.method == "stated":
        u = _number(comparison, table, record, STATED_COLUMN, ("stability", "file"))
        if u is not None and u < 0:
            raise fault(_cell(table, record, STATED_COLUMN), "an uncertainty cannot be negative")
        return None if u is None else StabilityTerm(float(u))
    components = []
    for index, component in enumerate(settings.component):
        key = ("stability", "component", index, "columns")
        numbers = [_number(comparison, table, record, column, key) for column in component.columns]
        sizes = [abs(float(number)) for number in numbers if number is not None]
        if not sizes:
            place = _cell(table, record, component.columns[0])
            raise fault(place, f'the budget has no figure for "{component.name}" here', "write 0 if there is none")
        components.append((component.name, tidy(max(sizes) / _divisor(component.divisor))))
    return StabilityTerm(tidy(math.hypot(*(u for _, u in components))), components=tuple(components))


def _record_at(comparison: Comparison, table: SideTable, point: Point) -> Record | None:
    """A row that lacks an axis holds for all its values."""
    at = {axis.column: text for axis, text in zip(comparison.axes, point, strict=True)}
    found = [record for record in table.records if all(at.get(column) == text for column, text in record.at.items())]
    if len(found) > 1:
        message = f"a second row gives the stability{where(comparison.axes, point)}"
        raise fault(found[1].place or Place(table.file), message, "the table needs a column for each axis it varies by")
    return found[0] if found else None


def _number(comparison: Comparison, table: SideTable, record: Record, column: str, key: Key) -> Decimal | None:
    if column not in table.columns:
        hint = did_you_mean(column, table.columns) or f"its columns are {', '.join(table.columns)}"
        raise fault(comparison.place(*key), f'{table.file} has no column "{column}"', hint)
    cell = record.cells.get(column)
    if isinstance(cell, str):
        raise fault(_cell(table, record, column), f'"{cell}" is not a number')
    return cell


def _cell(table: SideTable, record: Record, column: str) -> Place:
    place = record.place or Place(table.file)
    return Place(place.file, place.line, column, place.sheet)


def _divisor(divisor: str | Decimal) -> float:
    factor, radicand = divisor_parts(divisor)
    return float(factor) * math.sqrt(radicand)
