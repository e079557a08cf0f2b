"""From the rows of the results to one reading for each run and point: nominal point, zero, then cycles."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.diagnostics import Diagnostics, fault
from kcreport.evaluation.arithmetic import difference, mean
from kcreport.evaluation.circulation import Circulation
from kcreport.evaluation.errors import Components, Input, size, summed
from kcreport.evaluation.readings import Measurement, after_withdrawal, where, who
from kcreport.model.comparison import Comparison, Result
from kcreport.model.cyclic import on_one_arc
from kcreport.model.points import Axis, Entry, Point, axis_text, is_at, selects
from kcreport.numbers import EXACT
from kcreport.settings.root import Settings
from kcreport.settings.standard import Nominal, Zero


def corrected_readings(comparison: Comparison, circulation: Circulation) -> dict[Point, list[Measurement]]:
    diagnostics = Diagnostics()
    readings = []
    for result in comparison.results:
        with diagnostics.collecting():
            readings.append(_at_nominal(comparison, result, _reading(comparison, circulation, result)))
    diagnostics.raise_errors()
    if comparison.settings.zero:
        readings = _zero_corrected(comparison, comparison.settings.zero, readings)
    runs: dict[tuple[Point, Entry], list[Measurement]] = {}
    for reading in readings:
        runs.setdefault((reading.point, reading.entry), []).append(reading)
    by_point: dict[Point, list[Measurement]] = {point: [] for point in comparison.points}
    for (point, _), cycles in runs.items():
        by_point[point].append(_averaged(comparison.settings, cycles))
    return by_point


def nominal_axis(nominal: Nominal, axes: Sequence[Axis]) -> int | None:
    """The position of the axis that the column `actual` belongs to, if there is just one that it can be."""
    found = [index for index, axis in enumerate(axes) if axis.numeric and nominal.axis in (None, axis.column)]
    return found[0] if len(found) == 1 else None


def _reading(comparison: Comparison, circulation: Circulation, result: Result) -> Measurement:
    notes = {
        note.status for note in comparison.settings.run if selects(note, comparison.axes, result.entry, result.point)
    }
    return replace(
        Measurement.of(result, comparison.settings.coverage_factor),
        role="left-out" if "left-out" in notes else "compared",
        disturbed="disturbed" in notes,
        date=result.date or circulation.date(result.entry),
    )


def _at_nominal(comparison: Comparison, result: Result, reading: Measurement) -> Measurement:
    slopes = comparison.settings.nominal
    if result.actual is None or not slopes:
        return reading
    found = [index for index, nominal in enumerate(slopes) if is_at(nominal.at, comparison.axes, result.point)]
    axis = nominal_axis(slopes[found[-1] if found else 0], comparison.axes)
    assert axis is not None
    distance = EXACT.subtract(Decimal(result.point[axis]), result.actual)
    if not distance:
        return reading
    if not found:
        raise fault(
            comparison.place("nominal"),
            f"no slope is given{where(comparison.axes, result.point)}, where results lie off the nominal point",
            "add a [[nominal]] for these points; slope = 0 leaves them as they are",
        )
    nominal = slopes[found[-1]]
    return replace(
        reading,
        value=EXACT.fma(nominal.slope, distance, reading.value),
        shared=summed([(float(distance), {Input("slope", found[-1]): float(nominal.u)})]),
        reported=reading.as_reported,
    )


def _zero_corrected(comparison: Comparison, zero: Zero, readings: Sequence[Measurement]) -> list[Measurement]:
    axes = comparison.axes
    named = {column: value[0] if isinstance(value, tuple) else value for column, value in zero.at.items()}
    known = {(reading.entry, reading.cycle, reading.point): reading for reading in readings}
    diagnostics = Diagnostics()
    corrected = []
    for reading in readings:
        point = tuple(
            axis_text(axis, named[axis.column]) if axis.column in named else text
            for axis, text in zip(axes, reading.point, strict=True)
        )
        found = known.get((reading.entry, reading.cycle, point))
        if found and (found.role != "left-out" or reading.role == "left-out"):
            corrected.append(_minus_zero(zero, reading, found))
        elif reading.role == "left-out":
            corrected.append(reading)
        else:
            cycle = f' in cycle "{reading.cycle}"' if reading.cycle else ""
            message = f"{who(reading.entry)} has no zero reading{where(axes, point)}{cycle} to correct this result by"
            hint = "add the zero reading; it is 0 for results that are corrected"
            if since := after_withdrawal(comparison, reading.entry.lab):
                hint = "withdraw the whole series with its zero, or only exclude the zero from the reference value"
            diagnostics.error(reading.place, message + since, hint)
    diagnostics.raise_errors()
    return corrected


def _minus_zero(zero: Zero, reading: Measurement, at_zero: Measurement) -> Measurement:
    adds = zero.add_uncertainty and at_zero is not reading
    return replace(
        reading,
        value=EXACT.subtract(reading.value, at_zero.value),
        own=summed([(1, reading.own), (-1, at_zero.own)]) if adds else reading.own,
        shared=summed([(1, reading.shared), (-1, at_zero.shared)]),
        reported=reading.as_reported,
    )


def _averaged(settings: Settings, cycles: Sequence[Measurement]) -> Measurement:
    if len(cycles) == 1:
        return cycles[0]
    # An excluded cycle must not reach the reference value through the average, so it keeps the run out.
    in_reference = all(cycle.in_reference for cycle in cycles)
    value, own = _average(settings, cycles[0], [(cycle.value, cycle.own) for cycle in cycles])
    changed = any(cycle.reported for cycle in cycles)
    dates = [cycle.date for cycle in cycles if cycle.date]
    return replace(
        cycles[0],
        value=value,
        own=own,
        shared=summed((1 / len(cycles), cycle.shared) for cycle in cycles),
        in_reference=in_reference,
        date=mean_date(dates) if dates else None,
        cycle="",
        cycles=len(cycles),
        result=None,
        reported=_average(settings, cycles[0], [cycle.as_reported for cycle in cycles]) if changed else None,
    )


def _average(
    settings: Settings, run: Measurement, cycles: Sequence[tuple[Decimal, Components]]
) -> tuple[Decimal, Components]:
    n, name = len(cycles), (run.entry, run.point)
    values = on_one_arc([x for x, _ in cycles], settings.measurand.period)
    value = mean(values)
    if settings.cycles.uncertainty == "correlated":
        # One error is in all the cycles, so more of them bring no degrees of freedom.
        dof = min(source.dof for _, own in cycles for source in own)
        error = {Input("cycles", name, dof): math.fsum(size(own) for _, own in cycles) / n}
    else:
        error = summed((1 / n, own) for _, own in cycles)
    if settings.cycles.scatter:
        s = math.hypot(*(difference(x, value) for x in values)) / math.sqrt(n - 1)
        error[Input("scatter", name, n - 1)] = s / math.sqrt(n)
    return value, error


def mean_date(dates: Sequence[datetime.date]) -> datetime.date:
    """To the nearest day, so that a reader can repeat the correction from the printed date."""
    return datetime.date.fromordinal((2 * sum(date.toordinal() for date in dates) + len(dates)) // (2 * len(dates)))
