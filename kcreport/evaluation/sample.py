"""The results of one point with their errors, as a method sees them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from kcreport.diagnostics import fault
from kcreport.evaluation.arithmetic import difference, shifted
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.errors import (
    SINGULAR,
    Components,
    Errors,
    Input,
    correlated,
    correlations,
    identified,
    is_diagonal,
    is_singular,
)
from kcreport.evaluation.readings import Measurement, where, who
from kcreport.evaluation.stated_pairs import correlation_matrix
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry, Point

DRIFT = "drift"
# Beyond this ratio of a spread or an uncertainty to the least uncertainty, squares leave the range of a float.
_WIDEST = 1e40


@dataclass(frozen=True)
class Sample:
    """Results are known by their position. The `members` of a method are the positions of those that contribute."""

    point: Point
    entries: tuple[Entry, ...]
    values: tuple[Decimal, ...]
    errors: Errors
    # One further error that every result has, such as that of the correction to an arbitrary date. It cancels from all
    # differences, so no method sees it. It is added to the reference value.
    common: Errors
    # The stated correlation coefficients.
    stated: Floats
    # The stability term of a degree of equivalence, for a method that forms its own intervals.
    u_stab: float = 0.0
    # Whether the method takes the results as independent.
    independent: bool = False
    # The contributor that is left out, so that it can be compared with the reference value of the others.
    left_out: int | None = None

    @property
    def u(self) -> Floats:
        return self.errors.u

    @property
    def dof(self) -> Floats:
        return self.errors.dof

    @cached_property
    def covariance(self) -> Floats:
        return np.diag(self.errors.variances) if self.independent else self.errors.covariance

    def about(self, members: Sequence[int]) -> tuple[Decimal, Floats]:
        """An exact offset in the midst of the members, and all the values less that offset."""
        offset = sorted(self.values[index] for index in members)[(len(members) - 1) // 2]
        return offset, np.array([difference(value, offset) for value in self.values])

    def spread(self, members: Sequence[int], weights: Floats) -> Floats:
        """The members' weights as those of all the results."""
        spread = np.zeros(len(self.values))
        spread[list(members)] = weights
        return spread

    def weighted(self, members: Sequence[int], weights: Floats) -> Decimal:
        """Σ w x over the members, for weights that sum to 1."""
        offset, x = self.about(members)
        terms = weights * x[list(members)]
        return shifted(offset, math.fsum(terms), float(np.abs(terms).sum()))

    def weighting(self, members: Sequence[int]) -> Floats:
        """The covariance that weights follow from. With a drift in it, they would depend on the date of the mean."""
        errors = self.errors[members].without(DRIFT)
        return np.diag(errors.variances) if self.independent else errors.covariance

    def best_weights(self, members: Sequence[int]) -> Floats:
        """Those of generalised least squares: w ∝ 1/u² for independent results."""
        covariance = self.weighting(members)
        u = np.sqrt(covariance.diagonal())
        inverse = u.min() / u
        solved = inverse if is_diagonal(covariance) else _solved(correlations(covariance), inverse)
        return normalised(inverse * solved)

    def can_be_weighted(self, members: Sequence[int]) -> bool:
        """Fully correlated results can be, if the error of a drift sets them apart."""
        if not is_singular(self.weighting(members)):
            return True
        errors = self.errors[members]
        drift = errors - errors.without(DRIFT)
        return bool((drift - drift[[0]]).components.any())

    def widened(self, factor: float) -> "Sample":
        errors, common = (replace(one, components=factor * one.components) for one in (self.errors, self.common))
        return replace(self, errors=errors, common=common)

    def centred(self, members: Sequence[int], weights: Floats) -> "Sample":
        """With the error of a drift counted from the weighted mean date of the members, where it matters least."""
        if not members or all(source.kind != DRIFT for source in self.errors.inputs):
            return self
        drift = (self.errors - self.errors.without(DRIFT))[members].combined(normalised(weights))
        return replace(self, errors=self.errors - drift, common=self.common + drift)


@dataclass(frozen=True)
class SharedErrors:
    """What the corrections of a point leave, besides the errors of each reading."""

    # See `Sample.common`.
    common: Components
    # A fitted drift rate, and the errors of the pilot's runs that it is made of.
    fitted: tuple[Input, Components] | None = None


def normalised(weights: Floats) -> Floats:
    return weights / math.fsum(weights)


def _solved(coefficients: Floats, vector: Floats) -> Floats:
    """Up to a factor. With a full correlation, it is the limit that ever stronger correlations lead to."""
    if not is_singular(coefficients):
        return np.asarray(np.linalg.solve(coefficients, vector), dtype=float)
    variances, axes = np.linalg.eigh(coefficients)
    parts, exact = vector @ axes, variances < SINGULAR
    if (parts[exact] ** 2).sum() > SINGULAR:
        return np.asarray(axes[:, exact] @ parts[exact])
    return np.asarray(axes[:, ~exact] @ (parts[~exact] / variances[~exact]))


def block(matrix: Floats, members: Sequence[int]) -> Floats:
    return matrix[np.ix_(members, members)]


def errors_of(
    readings: Sequence[Measurement], stated: Floats, shared: SharedErrors, further: Sequence[Components] = ()
) -> Errors:
    """A row for each reading, then the common error, then `further`.

    `stated` correlates the laboratories' own errors. It covers the first readings.
    """
    rows = [*(reading.error for reading in readings), shared.common, *further]
    own = [reading.own for reading in readings[: len(stated)]] if not is_diagonal(stated) else []
    fitted = [{shared.fitted[0]: 1.0}, shared.fitted[1]] if shared.fitted else []
    errors = correlated(Errors.of([*rows, *own, *fitted]), range(len(rows), len(rows) + len(own)), stated)
    if shared.fitted:
        errors = identified(errors, shared.fitted[0], len(errors) - 1)
    return errors[range(len(rows))]


def sample_of(comparison: Comparison, readings: Sequence[Measurement], shared: SharedErrors) -> Sample:
    stated = stated_correlations(comparison, readings)
    errors, count = errors_of(readings, stated, shared), len(readings)
    entries, values = tuple(one.entry for one in readings), tuple(one.value for one in readings)
    return Sample(readings[0].point, entries, values, errors[range(count)], errors[[count]], stated)


def check_range(comparison: Comparison, readings: Sequence[Measurement]) -> None:
    finest = min(readings, key=lambda reading: reading.u_own)
    sizes = [
        max(abs(difference(one.value, finest.value)), one.u_own, *map(abs, one.shared.values())) for one in readings
    ]
    if not (finest.u_own > 1e-110 and max(sizes) < min(1e110, finest.u_own * _WIDEST)):
        raise fault(
            finest.place,
            f"the results{where(comparison.axes, finest.point)} and the uncertainty of {who(finest.entry)} "
            "are too many powers of ten apart",
            "check their units and exponents",
        )


def stated_correlations(comparison: Comparison, readings: Sequence[Measurement]) -> Floats:
    return correlation_matrix(comparison, [reading.entry for reading in readings], readings[0].point)
