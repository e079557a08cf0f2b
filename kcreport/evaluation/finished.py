"""The errors behind finished degrees of equivalence, as far as their table tells them.

Each is d = x − x_R, so they all hold the error of the reference value. With u(x) beside u(d) that can be taken apart:
the error of x_R is Σ w (error of x) and an independent rest, and u²(d) = u²(x) + u²(x_R) − 2 cov(x, x_R) gives the
weights, since they sum to 1. This needs no knowledge of the method that formed x_R.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from kcreport.diagnostics import fault
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import Components, Input, is_singular, summed
from kcreport.evaluation.readings import Measurement
from kcreport.model.comparison import Result
from kcreport.model.evaluation import EarlierLink, Finished

_NOISE = 1e-9


class Recovered(NamedTuple):
    readings: list[Measurement]
    # Between the results behind the readings.
    correlation: Floats
    # The error of the reference value, with the sign that it has in each d.
    common: Components
    knowledge: Finished
    # Of a parent: the comparisons whose readings follow its own.
    earlier: tuple[EarlierLink, ...] = ()


def recovered(readings: Sequence[Measurement], pair_u: Floats | None = None) -> Recovered:
    """For the readings of one point. `pair_u` holds the standard uncertainty of each pair, if that is known."""
    rows = [reading.result for reading in readings if reading.result and reading.result.u_x]
    as_they_are = Recovered(list(readings), np.eye(len(readings)), {}, "independent")
    if len(rows) < len(readings) or not rows:
        return _with_uncertainties(as_they_are)
    u_x = _floats([row.u_x for row in rows])
    # What each result brings into a pair beyond its own uncertainty: its part of a stability term.
    visits = np.maximum(_floats([row.u_pair or row.u_x for row in rows]) ** 2 - u_x**2, 0.0)
    covariance = np.diag(u_x**2)
    if pair_u is not None:
        alone = u_x**2 + visits
        covariance = np.where(np.eye(len(rows)), covariance, (alone + alone[:, None] - pair_u**2) / 2)
        covariance[np.abs(covariance) < _NOISE * u_x * u_x[:, None]] = 0
    if is_singular(covariance):
        return _contradictory(as_they_are)
    weights, rest = _reference_error(covariance, _floats([row.u for row in rows]) ** 2 - visits)
    rounding = 8 * max(float(row.u_rounding) for row in rows) + _NOISE * u_x.max()
    if rest < -rounding * u_x.max():
        return _contradictory(as_they_are)
    if rest > 0 and not any(row.u_pair for row in rows) and _is_weighted_mean(rows, weights, u_x):
        # Only a stability term leaves such a rest, and by default that enters a pair once.
        visits, rest = visits + rest / 2, rest / 2
    behind = [parted(*one) for one in zip(readings, u_x.tolist(), visits.tolist(), strict=True)]
    common = summed(zip((-weights).tolist(), (reading.own for reading in behind), strict=True))
    if rest > _NOISE * u_x.min() ** 2:
        common[Input("reference", readings[0].entry.comparison)] = math.sqrt(rest)
    knowledge: Finished = "correlated" if pair_u is None and any(row.correlated for row in rows) else "known"
    return Recovered(behind, covariance / u_x / u_x[:, None], common, knowledge)


def _contradictory(found: Recovered) -> Recovered:
    return _with_uncertainties(found)._replace(knowledge="contradictory")


def _with_uncertainties(found: Recovered) -> Recovered:
    check_uncertainties(found.readings)
    return found


def check_uncertainties(readings: Sequence[Measurement]) -> None:
    """For degrees of equivalence that are taken as they are."""
    for reading in readings:
        if not reading.u_own:
            hint = "that holds only in a whole table with u_x, as kcreport writes it; or take this row out"
            raise fault(reading.place, "the uncertainty is zero", hint)


def _floats(numbers: Sequence[Decimal | None]) -> Floats:
    return np.array([float(number or 0) for number in numbers])


def _reference_error(covariance: Floats, of_differences: Floats) -> tuple[Floats, float]:
    """The weights, and the variance of the rest."""
    by_results = np.linalg.solve(covariance, (covariance.diagonal() - of_differences) / 2)
    by_reference = np.linalg.solve(covariance, np.full(len(covariance), 0.5))
    variance = (1 - by_results.sum()) / by_reference.sum()
    weights = by_results + variance * by_reference
    return weights, float(variance - weights @ covariance @ weights)


def _is_weighted_mean(rows: Sequence[Result], weights: Floats, u_x: Floats) -> bool:
    expected = np.array([row.in_reference for row in rows]) / u_x**2
    d = _floats([row.value for row in rows])
    return bool(
        expected.any()
        and np.allclose(weights, expected / expected.sum(), rtol=0, atol=1e-6)
        and abs(weights @ d) < 1e-6 * u_x.min()
    )


def parted(reading: Measurement, u_x: float, visit: float) -> Measurement:
    """With the error of the result behind it in place of that of d. `visit` is a variance."""
    (source,) = reading.own
    shared = {Input("visit", reading.entry): math.sqrt(visit)} if visit else {}
    return replace(reading, own={source: u_x}, shared=shared)
