"""Knows totals and subtotals by their numbers, where their names do not show what they are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.changes.budgets.combining import checked
from kcreport.model.budget import BudgetComponent, UncertaintyBudget, summed_count
from kcreport.model.comparison import Result

# What the last rows of a budget may be.
_ENDINGS = (("u",), ("U",), ("u", "U"), ("k", "U"), ("u", "k", "U"))
_USUAL_K = Decimal(2)
_MOST_K = 4


def with_totals_found(budget: UncertaintyBudget, results: Sequence[tuple[Result, Decimal]]) -> UncertaintyBudget:
    """`results` are those that it is for, each with what a relative contribution is a fraction of.

    A component may equal the sum of the others by chance. So rows count as totals only if the budget fits no
    result as it stands, and then fits one in every figure.
    """
    if any(not checked(budget, result, base).mismatches for result, base in results):
        return budget
    for shorter in _readings(budget):
        for result, base in results:
            check = checked(replace(shorter, k=shorter.k or result.k or _USUAL_K), result, base)
            if check.combined is not None and not check.is_own_total and not check.mismatches:
                return shorter
    return budget


def _readings(budget: UncertaintyBudget) -> Iterator[UncertaintyBudget]:
    shorter = list(_with_last_rows_as_totals(budget))
    yield from shorter
    for one in (*shorter, budget):
        for is_heading in (True, False):
            kept, sums = _without_subtotals(one.components, is_heading=is_heading)
            if sums:
                yield replace(one, components=kept, taken_as_totals=(*sums, *one.taken_as_totals))


def _without_subtotals(
    components: Sequence[BudgetComponent], *, is_heading: bool
) -> tuple[tuple[BudgetComponent, ...], list[str]]:
    """The components, and the names of the subtotals. Each of those stands above its parts, or else below them."""
    step = 1 if is_heading else -1
    rows, kept, sums = list(components[::step]), [], []
    while rows:
        row = rows.pop(0)
        if count := summed_count(row.contribution, rows) if _may_be_total(row) else 0:
            kept += [replace(part, group=row.name) if is_heading else part for part in rows[:count]]
            sums.append(row.name)
            del rows[:count]
        else:
            kept.append(row)
    return tuple(kept[::step]), sums[::step]


def _with_last_rows_as_totals(budget: UncertaintyBudget) -> Iterator[UncertaintyBudget]:
    for ending in _ENDINGS:
        above, last = budget.components[: -len(ending)], budget.components[-len(ending) :]
        if len(above) < 2 or not all(map(_may_be_total, last)) or any(getattr(budget, role) for role in ending):
            continue
        found = {role: one.contribution for role, one in zip(ending, last, strict=True) if one.contribution}
        k = found["k"].size if "k" in found else budget.k
        if "k" not in found or 1 <= found["k"].size <= _MOST_K:
            u, U, names = found.get("u", budget.u), found.get("U", budget.U), tuple(one.name for one in last)
            yield replace(budget, components=above, u=u, U=U, k=k, taken_as_totals=names)


def _may_be_total(row: BudgetComponent) -> bool:
    return bool(row.contribution) and row.sensitivity is None and row.distribution in ("", "normal", "student")
