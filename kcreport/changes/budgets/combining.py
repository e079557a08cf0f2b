"""Combines a budget (GUM 5.1.2 and G.4.1), and compares it with a result as far as the typed digits allow."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from kcreport.model.budget import Amount, BudgetCheck, Mismatch, UncertaintyBudget
from kcreport.model.comparison import Result
from kcreport.numbers import half_unit

# An uncertainty may have been rounded up (GUM 7.2.6). That is allowed for, if it adds no more than a tenth.
_ROUNDED_UP = 1.1
_K_ROUNDING = 0.05
_NOISE = 1e-9


class Unrounded(NamedTuple):
    """A number, and the range that it may have had before it was rounded."""

    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Unrounded":
        return Unrounded(self.value * factor, self.low * factor, self.high * factor)

    def meets(self, other: "Unrounded") -> bool:
        return self.low <= other.high * (1 + _NOISE) and other.low <= self.high * (1 + _NOISE)


def checked(budget: UncertaintyBudget, result: Result, base: Decimal) -> BudgetCheck:
    """`base` is what a relative contribution is a fraction of."""

    def total(amount: Amount | None) -> Unrounded | None:
        factor = float(base) if amount and amount.relative else 1.0
        return _total(amount.size, amount.rounding).times(factor) if amount else None

    parts = _parts(budget, base)
    summed = Unrounded(*(math.hypot(*column) for column in zip(*parts, strict=True))) if parts else None
    if len(parts) < len(budget.components):
        summed = None
    u, U = total(budget.u), total(budget.U)
    k = budget.k or result.k
    stated = u or (U.times(1 / float(k)) if U and k else None)
    # No correlation gives more than the plain sum of the contributions.
    explained = budget.correlated and stated and stated.low <= sum(part.high for part in parts)
    is_own_total = bool(stated and (summed is None or (explained and not summed.meets(stated))))
    combined = stated if is_own_total else summed
    mismatches = tuple(_mismatches(combined, u, U, budget.k, result))
    dof = None if is_own_total or summed is None else _effective_dof(budget, parts, summed.value)
    value = combined.value if combined else None
    return BudgetCheck(
        budget, result.entry, result.point, result.u, result.k, base, value, is_own_total, dof, mismatches
    )


def _total(size: Decimal, rounding: Decimal) -> Unrounded:
    value, half = float(size), float(rounding)
    return Unrounded(value, min(value - half, max(value - 2 * half, value / _ROUNDED_UP)), value + half)


def _parts(budget: UncertaintyBudget, base: Decimal) -> list[Unrounded]:
    amounts = [one.contribution for one in budget.components if one.contribution]
    factors = [float(base) if amount.relative else 1.0 for amount in amounts]
    sizes = [(float(one.size) * f, float(one.rounding) * f) for one, f in zip(amounts, factors, strict=True)]
    # A nought does not show to how many decimals it was rounded.
    coarsest = max((half for size, half in sizes if size), default=0.0)
    return [Unrounded(size, max(size - half, 0.0), size + min(half, coarsest)) for size, half in sizes]


def _mismatches(
    combined: Unrounded | None, u: Unrounded | None, U: Unrounded | None, k: Decimal | None, result: Result
) -> Iterator[Mismatch]:
    reported = _total(result.u, result.u_rounding)
    if combined and u and not combined.meets(u):
        yield Mismatch("sum", combined.value, u.value)
    elif (own := u or combined) and U and k and not _times_k(own, k).meets(U):
        yield Mismatch("expanded", U.value, own.value * float(k))
    # Each figure of the budget is held against the result, unless a mismatch above has told of it.
    stands_for_u = u or combined
    if stands_for_u and not stands_for_u.meets(reported):
        yield Mismatch("u", stands_for_u.value, reported.value)
    elif k and result.k and not _coverage(k).meets(_coverage(result.k)):
        yield Mismatch("k", float(k), float(result.k))
    elif U and result.k and not U.meets(reported.times(float(result.k))):
        yield Mismatch("U", U.value, reported.value * float(result.k))


def _coverage(k: Decimal) -> Unrounded:
    """A factor of 2 may stand for 1.96, but not for 2.2."""
    half = min(float(half_unit(k)), _K_ROUNDING)
    return Unrounded(float(k), float(k) - half, float(k) + half)


def _times_k(u: Unrounded, k: Decimal) -> Unrounded:
    return Unrounded(*(one * other for one, other in zip(u, _coverage(k), strict=True)))


def _effective_dof(budget: UncertaintyBudget, parts: Sequence[Unrounded], combined: float) -> float | None:
    pairs = zip(budget.components, parts, strict=True)
    inverse = sum((part.value / combined) ** 4 / float(one.dof) for one, part in pairs if one.dof and part.value)
    return 1 / inverse if inverse else None
