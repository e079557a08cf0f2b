"""From a standard uncertainty to an expanded one, and from a reported coverage factor to degrees of freedom."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.arrays import Floats, np, special
from kcreport.evaluation.errors import Errors
from kcreport.model.comparison import Result
from kcreport.model.evaluation import Estimate
from kcreport.numbers import half_unit
from kcreport.settings.method import Evaluating

# The upper end of 95.45 %, for which a normal distribution has k = 2.
_TWO_SIGMA = (1 + math.erf(math.sqrt(2))) / 2
# For 99 % and 99.73 % of a normal distribution. They say nothing of degrees of freedom.
_NORMAL_FACTORS = frozenset(map(Decimal, ("2.58", "2.576", "2.5758", "3")))
# Beyond this, Student's t is 2 to six digits.
_AS_INFINITE = 1e7


@dataclass(frozen=True, slots=True)
class Coverage:
    k: float
    student: bool = False

    @classmethod
    def of(cls, settings: Evaluating) -> "Coverage":
        return cls(float(settings.coverage_factor), settings.coverage == "student")

    def factors(self, dof: Floats) -> Floats:
        return student_factors(dof) if self.student else np.full(dof.shape, self.k)

    def estimates(self, values: list[Decimal], errors: Errors) -> list[Estimate]:
        dof = errors.dof
        return [
            Estimate(value, tidy(u), tidy(k * u), dof=finite(nu))
            for value, u, k, nu in zip(values, errors.u.tolist(), self.factors(dof).tolist(), dof.tolist(), strict=True)
        ]

    def estimate(self, value: Decimal, errors: Errors) -> Estimate:
        return self.estimates([value], errors)[0]


def student_factors(dof: Floats) -> Floats:
    factors, limited = np.full(dof.shape, 2.0), dof < _AS_INFINITE
    factors[limited] = special.stdtrit(dof[limited], _TWO_SIGMA)
    return factors


def finite(dof: float) -> float | None:
    return tidy(dof, 10) if dof < _AS_INFINITE else None


def dof_of(result: Result, coverage_factor: Decimal) -> float:
    """As it was reported, or else as a coverage factor above 2 implies it."""
    if result.dof is not None:
        return float(result.dof)
    if result.k is None or result.k <= 2 or result.k == coverage_factor or result.k in _NORMAL_FACTORS:
        return math.inf
    return _implied_dof(float(result.k), float(half_unit(result.k)))


@cache
def _implied_dof(k: float, rounding: float) -> float:
    """A whole number whose t rounds to k, at 95 % or at 95.45 % (GUM, table G.2); or else what gives k at 95 %."""
    for probability in (0.975, _TWO_SIGMA):
        whole = max(1, round(float(special.stdtridf(probability, k))))
        if abs(special.stdtrit(whole, probability) - k) <= min(rounding, 0.05):
            return whole
    return max(1.0, float(special.stdtridf(0.975, k)))
