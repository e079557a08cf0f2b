"""The correction of every result to one date, for a linear drift of the transfer standard."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.evaluation.arithmetic import difference, tidy
from kcreport.evaluation.corrections import mean_date
from kcreport.evaluation.readings import Measurement, pilot_runs, shared_sum, where, who
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import DriftTerm
from kcreport.model.points import is_at
from kcreport.numbers import EXACT, as_decimal
from kcreport.settings.method import Drift


def drift_corrected(comparison: Comparison, readings: list[Measurement]) -> tuple[list[Measurement], DriftTerm | None]:
    """For the readings of one point."""
    point = readings[0].point
    found = [index for index, drift in enumerate(comparison.settings.drift) if is_at(drift.at, comparison.axes, point)]
    counted = [reading for reading in readings if reading.role != "left-out"]
    if not found or not counted:
        return readings, None
    drift, place = comparison.settings.drift[found[-1]], comparison.place("drift", found[-1])
    _check_dates(counted, place)
    runs = pilot_runs(comparison, counted)
    date = drift.date or mean_date([reading.date for reading in runs or counted if reading.date])
    if drift.rate is not None:
        rate, term = drift.rate, DriftTerm(float(drift.rate), float(drift.u or 0), date, False, "stated")
    elif len({run.date for run in runs}) < 2:
        raise fault(
            place,
            f"the drift cannot be fitted{where(comparison.axes, point)}: the pilot has no runs on two dates there",
            "state `rate` and `u` for this point, or leave it out with `at`",
        )
    else:
        term = _fitted(drift, runs, date)
        rate = as_decimal(term.rate)
    return [_moved(reading, rate, term) for reading in readings], term


def _check_dates(readings: Sequence[Measurement], place: Place) -> None:
    diagnostics = Diagnostics()
    for reading in readings:
        if reading.date is None:
            hint = "give it in a column `date` of the results, or in [[circulation]] with the run"
            diagnostics.error(place, f"the drift correction needs the date of {who(reading.entry)}", hint)
    diagnostics.raise_errors()


def _fitted(drift: Drift, runs: Sequence[Measurement], date: datetime.date) -> DriftTerm:
    """An unweighted straight line: most of the runs' uncertainty is common to them, and tilts no line."""
    n = len(runs)
    least = min(run.value for run in runs)
    t = _centred([float((run.date - date).days) for run in runs if run.date])
    x = _centred([difference(run.value, least) for run in runs])
    spread = math.fsum(day * day for day in t)
    rate = tidy(math.fsum(day * value for day, value in zip(t, x, strict=True)) / spread)
    if drift.u is not None:
        return DriftTerm(rate, float(drift.u), date, True, "stated")
    if n == 2:
        return DriftTerm(rate, tidy(math.hypot(runs[0].u, runs[1].u) / abs(t[1] - t[0])), date, True, "runs")
    residual = math.hypot(*(value - rate * day for day, value in zip(t, x, strict=True)))
    # Runs that lie on a line leave only the noise of the arithmetic.
    residual = residual if residual > 1e-12 * math.hypot(*x) else 0.0
    return DriftTerm(rate, tidy(residual / math.sqrt((n - 2) * spread)), date, True, "residuals")


def _centred(values: Sequence[float]) -> list[float]:
    centre = math.fsum(values) / len(values)
    return [value - centre for value in values]


def _moved(reading: Measurement, rate: Decimal, term: DriftTerm) -> Measurement:
    if reading.date is None:
        return reading
    days = (term.date - reading.date).days
    return replace(
        reading,
        value=EXACT.fma(rate, days, reading.value),
        shared=shared_sum([(1, reading.shared), (days, {("drift", 0): term.u})]),
        reported=reading.as_reported,
    )
