"""Degrees of equivalence and pairs, from their differences and their errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from kcreport.evaluation.arithmetic import difference, score, tidy
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.coverage import Coverage, finite
from kcreport.evaluation.errors import Errors, Inapplicable, Input
from kcreport.evaluation.estimator import Spread
from kcreport.evaluation.readings import who
from kcreport.model.evaluation import Equivalence, Pair, StabilityTerm
from kcreport.model.points import Entry
from kcreport.settings.standard import Stability

STABILITY = Input("stability")
# A difference or its uncertainty below this part of the result's own uncertainty is the noise of a zero.
_NOTHING = 1e-9
_SINGLE_PRECISION = 1e-6
_PROPAGATED = Spread()
_WEAKER = "state a correlation coefficient below 1"


@dataclass(frozen=True, slots=True)
class StabilityShares:
    """The variance that the stability term brings to each place that it may enter."""

    in_doe: float = 0.0
    in_reference: float = 0.0
    in_pairs: float = 0.0

    @classmethod
    def of(cls, settings: Stability | None, term: StabilityTerm | None) -> "StabilityShares":
        if settings is None or term is None or settings.in_results:
            return cls()
        return cls(term.u**2, term.u**2 * settings.in_reference, term.u**2 * settings.times_in_pairs)


@dataclass(frozen=True)
class Differences:
    """Quantities that are judged against zero, or against each other."""

    entries: Sequence[Entry]
    values: Sequence[Decimal]
    errors: Errors
    # The size of each result's own uncertainty, against which noise is told.
    scales: Floats


def equivalences(
    of: Differences,
    judged: Sequence[int],
    members: Sequence[int],
    coverage: Coverage,
    stability: float,
    own: Spread = _PROPAGATED,
) -> tuple[Equivalence, ...]:
    """`stability` is a variance. `members` count as contributing."""
    variances = of.errors.variances if own.variances is None else np.maximum(own.variances, 0.0)
    # A result that is the reference value.
    nothing = variances < (_NOTHING * of.scales) ** 2
    u = np.sqrt(np.where(nothing, 0.0, variances) + stability)
    dof = of.errors.plus(STABILITY, stability).dof
    U = coverage.factors(dof) * u if own.U is None else np.hypot(own.U, coverage.k * math.sqrt(stability))
    contributing, found = set(members), []
    for index in judged:
        d = float(of.values[index]) + 0.0
        if nothing[index] and abs(d) < 100 * _NOTHING * of.scales[index]:
            d = 0.0
        entry, expanded = of.entries[index], tidy(U[index])
        if d and not expanded:
            message = f"{entry.lab} is fully correlated with the reference value, so its difference has no uncertainty"
            raise Inapplicable(message, _WEAKER)
        interval = _interval(d, u[index], own.reaches[index]) if own.reaches is not None and expanded else None
        En, agrees = _score_by_interval(d, interval, expanded) if interval else score(d, expanded)
        nu = finite(dof[index]) if own.U is None and not interval else None
        found.append(Equivalence(entry, d, tidy(u[index]), expanded, En, agrees, index in contributing, interval, nu))
    return tuple(found)


def _interval(d: float, u: float, reaches: Floats) -> tuple[float, float]:
    """A result is the median itself in many trials, so zero is often an end of its interval, and must stay zero."""
    low, high = (tidy(d + reach, 7) if abs(d + reach) > _SINGLE_PRECISION * (abs(d) + u) else 0.0 for reach in reaches)
    return low, high


def _score_by_interval(d: float, interval: Sequence[float], U: float) -> tuple[float, bool]:
    """d over its distance to the end that faces zero, so that |En| ≤ 1 still means that the interval holds zero."""
    low, high = interval
    reach = d - low if d > 0 else high - d
    return score(d, reach if reach > 0 else U)[0], low <= 0 <= high


def pairs(
    of: Differences,
    chosen: Sequence[tuple[int, int]],
    coverage: Coverage,
    stability: float,
    own: Spread = _PROPAGATED,
) -> tuple[Pair, ...]:
    """Both orders of each chosen pair. `stability` is a variance."""
    variances = (of.errors.between() if own.pair_variances is None else own.pair_variances) + stability
    if own.pair_U is None:
        dof = of.errors.dof_between(variances)
        expanded = coverage.factors(dof) * np.sqrt(variances)
    else:
        dof = np.full(variances.shape, math.inf)
        expanded = np.hypot(own.pair_U, coverage.k * math.sqrt(stability))
    has_own_factor = coverage.student or own.pair_U is not None
    all_U, all_dof, found = expanded.tolist(), dof.tolist(), []
    for i, j in chosen:
        first, second = of.entries[i], of.entries[j]
        d, U = difference(of.values[i], of.values[j]), tidy(all_U[i][j])
        if not U:
            if abs(d) > _NOTHING * of.scales[i]:
                names = " and ".join(sorted((who(first), who(second))))
                raise Inapplicable(f"{names} are fully correlated, so their difference has no uncertainty", _WEAKER)
            d = 0.0
        En, agrees = score(d, U)
        u, nu = tidy(math.sqrt(variances[i, j])) if has_own_factor else None, finite(all_dof[i][j])
        found += [
            Pair(first, second, d, U, En, agrees, u, nu),
            Pair(second, first, 0.0 - d, U, 0.0 - En, agrees, u, nu),
        ]
    return tuple(found)
