"""The correction of every result to one date, for a linear drift of the transfer standard."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.evaluation.arithmetic import difference, tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.corrections import mean_date
from kcreport.evaluation.coverage import finite
from kcreport.evaluation.errors import Components, Input, summed
from kcreport.evaluation.pilot import combined_entry, is_correlation_unstated
from kcreport.evaluation.readings import Measurement, pilot_runs, where, who
from kcreport.evaluation.sample import DRIFT, SharedErrors, errors_of, stated_correlations
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import DriftTerm
from kcreport.model.points import is_at
from kcreport.numbers import EXACT, as_decimal
from kcreport.settings.standard import DAYS, Drift


class Drifted(NamedTuple):
    readings: list[Measurement]
    term: DriftTerm | None
    shared: SharedErrors


def drift_corrected(comparison: Comparison, readings: list[Measurement]) -> Drifted:
    """For the readings of one point.

    Their errors are counted from a date that the results fix. The step from there to `drift.date` is common to all.
    """
    point = readings[0].point
    found = [index for index, drift in enumerate(comparison.settings.drift) if is_at(drift.at, comparison.axes, point)]
    counted = [reading for reading in readings if reading.role != "left-out"]
    if not found or not counted:
        return Drifted(readings, None, SharedErrors({}))
    drift, place = comparison.settings.drift[found[-1]], comparison.place("drift", found[-1])
    _check_dates(counted, place)
    runs = pilot_runs(comparison, counted)
    origin = mean_date([reading.date for reading in runs or counted if reading.date])
    date = drift.date or origin
    made_of: Components = {}
    if drift.rate is not None:
        rate = _in_a_day(drift, drift.rate)
        term = DriftTerm(float(rate), float(_in_a_day(drift, drift.u or Decimal(0))), date, False, "stated")
    elif len({run.date for run in runs}) < 2:
        raise fault(
            place,
            f"the drift cannot be fitted{where(comparison.axes, point)}: the pilot has no runs on two dates there",
            "state `rate` and `u` for this point, or leave it out with `at`",
        )
    else:
        term, made_of = _fitted(comparison, drift, runs, origin)
        rate, term = as_decimal(term.rate), replace(term, date=date)
    source = Input(DRIFT, point, term.dof or math.inf)
    moved = [_moved(reading, rate, date, origin, {source: term.u}) for reading in readings]
    common = summed([((date - origin).days, {source: term.u})])
    return Drifted(moved, replace(term, per=drift.per), SharedErrors(common, (source, made_of) if made_of else None))


def _in_a_day(drift: Drift, stated: Decimal) -> Decimal:
    return stated if drift.per == "day" else as_decimal(float(stated) / DAYS[drift.per])


def _check_dates(readings: Sequence[Measurement], place: Place) -> None:
    diagnostics = Diagnostics()
    for reading in readings:
        if reading.date is None:
            hint = "give it in a column `date` of the results, or in [[circulation]] with the run"
            diagnostics.error(place, f"the drift correction needs the date of {who(reading.entry)}", hint)
    diagnostics.raise_errors()


def _fitted(
    comparison: Comparison, drift: Drift, runs: Sequence[Measurement], date: datetime.date
) -> tuple[DriftTerm, Components]:
    """An unweighted straight line, as most of the runs' uncertainty is common to them, and tilts no line.

    With it comes the part of the rate's error, in units of its uncertainty, that is an error of the runs themselves.
    """
    n = len(runs)
    least = min(run.value for run in runs)
    t = _centred([float((run.date - date).days) for run in runs if run.date])
    x = _centred([difference(run.value, least) for run in runs])
    spread = math.fsum(day * day for day in t)
    rate = tidy(math.fsum(day * value for day, value in zip(t, x, strict=True)) / spread)
    of_runs = summed((day / spread, run.error) for day, run in zip(t, runs, strict=True))
    stated = np.eye(n) if combined_entry(comparison.settings) else stated_correlations(comparison, runs)
    propagated = errors_of(runs, stated, SharedErrors(of_runs))[[n]]
    u_runs = float(propagated.u[0])
    # What is common to the runs leaves only the noise of the arithmetic. So do runs that lie on a line.
    u_runs = u_runs if u_runs > 1e-12 * runs[0].u_own / math.sqrt(spread) else 0.0
    residual = math.hypot(*(value - rate * day for day, value in zip(t, x, strict=True)))
    residual = residual if residual > 1e-12 * math.hypot(*x) else 0.0
    if drift.u is not None:
        term = DriftTerm(rate, float(_in_a_day(drift, drift.u)), date, True, "stated")
    elif n == 2 and is_correlation_unstated(comparison.settings):
        # What independent runs would add. Every difference is then at least as uncertain as under any correlation.
        u = math.sqrt(u_runs**2 + runs[0].u_own * runs[1].u_own / spread)
        term = DriftTerm(rate, tidy(u), date, True, "runs", finite(min(source.dof for source in runs[0].own)))
    elif n == 2:
        term = DriftTerm(rate, tidy(u_runs), date, True, "runs", finite(propagated.dof[0]) if u_runs else None)
    else:
        term = DriftTerm(rate, tidy(residual / math.sqrt((n - 2) * spread)), date, True, "residuals", n - 2)
    if not (term.u and u_runs):
        return term, {}
    # The scatter of the runs is a part of their stated errors; or, if it is the larger, holds them.
    part = 1 / u_runs if term.u == tidy(u_runs) else min(term.u / u_runs**2, 1 / term.u)
    return term, summed([(part, of_runs)])


def _centred(values: Sequence[float]) -> list[float]:
    centre = math.fsum(values) / len(values)
    return [value - centre for value in values]


def _moved(
    reading: Measurement, rate: Decimal, date: datetime.date, origin: datetime.date, of_rate: Components
) -> Measurement:
    if reading.date is None:
        return reading
    return replace(
        reading,
        value=EXACT.fma(rate, (date - reading.date).days, reading.value),
        shared=summed([(1, reading.shared), ((origin - reading.date).days, of_rate)]),
        reported=reading.as_reported,
    )
