"""Holds each budget against the results as the changes leave them. A budget never changes a result."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from kcreport.changes.budgets.combining import checked
from kcreport.changes.budgets.sums import with_totals_found
from kcreport.changes.budgets.telling import budget_warnings
from kcreport.changes.scope import covers, key_of, may_cover, new_u, rows_of_file
from kcreport.model.budget import BudgetCheck, UncertaintyBudget
from kcreport.model.comparison import Comparison, Result
from kcreport.model.measurands import measurand_of
from kcreport.numbers import EXACT
from kcreport.read.units import conversion
from kcreport.settings.change import Change


def with_budget_checks(reported: Comparison, changed: Comparison) -> Comparison:
    """`changed` with a check for each result that has a budget, and with the warnings about them."""
    if not reported.budgets:
        return changed
    reported = replace(reported, budgets=_with_their_totals(reported, changed))
    chosen = _BudgetChooser(reported)
    checks = [checked(budget, one, _base(changed, one)) for one in changed.results if (budget := chosen.of(one))]
    former = _former_uncertainties(reported, changed, chosen)
    checks = [replace(check, is_outdated=_is_outdated(check, former.get(check.budget))) for check in checks]
    changed = replace(changed, budgets=(), budget_checks=tuple(checks), has_budgets=True)
    return replace(changed, warnings=(*changed.warnings, *budget_warnings(reported, changed)))


class _BudgetChooser:
    def __init__(self, reported: Comparison) -> None:
        self._columns = [axis.column for axis in reported.axes]
        self._budgets = {(one.entry, frozenset(one.at.items())): one for one in reported.budgets}
        self._named = sorted(dict.fromkeys(frozenset(one.at) for one in reported.budgets), key=len, reverse=True)

    def of(self, result: Result) -> UncertaintyBudget | None:
        """The budget that names the most of the result's run and point."""
        point = dict(zip(self._columns, result.point, strict=True))
        for entry in (result.entry, result.entry._replace(run="")):
            for columns in self._named:
                if budget := self._budgets.get((entry, frozenset((column, point[column]) for column in columns))):
                    return budget
        return None


def _with_their_totals(reported: Comparison, changed: Comparison) -> tuple[UncertaintyBudget, ...]:
    """A budget may be for a result as it was reported, or as it was corrected."""
    chosen = _BudgetChooser(reported)
    results: dict[UncertaintyBudget, list[tuple[Result, Decimal]]] = {one: [] for one in reported.budgets}
    for result in (*changed.results, *reported.results):
        if budget := chosen.of(result):
            results[budget].append((result, _base(reported, result)))
    return tuple(with_totals_found(budget, own) for budget, own in results.items())


def _base(comparison: Comparison, result: Result) -> Decimal:
    """As for the relative uncertainty of a result."""
    settings = measurand_of(comparison, result.point).settings
    for axis, text in zip(comparison.axes, result.point, strict=True):
        if axis.column == settings.input.relative_to and axis.numeric and text:
            return abs(Decimal(text).scaleb(conversion(axis.unit, settings.measurand.unit) or 0, EXACT))
    return abs(result.value)


def _former_uncertainties(
    reported: Comparison, changed: Comparison, chosen: _BudgetChooser
) -> dict[UncertaintyBudget, set[Decimal]]:
    """For each budget that a change bears on: the withdrawn, superseded and refused uncertainties that are known."""
    now = {key_of(result): result.u for result in changed.results}
    former: dict[UncertaintyBudget, set[Decimal]] = {}
    asked = (result for change in reported.changes for result in _asked_for(change, reported))
    for result in (*reported.results, *asked):
        if now.get(key_of(result)) != result.u and (budget := chosen.of(result)):
            former.setdefault(budget, set()).add(result.u)
    for change in (one for one in reported.changes if one.already_applied and one.kind != "exclusion"):
        # The results file was edited, so the former numbers are not known.
        for budget in (one for one in reported.budgets if may_cover(change, reported.axes, one.entry, one.at)):
            former.setdefault(budget, set())
    return former


def _asked_for(change: Change, reported: Comparison) -> Iterator[Result]:
    yield from rows_of_file(change, reported)
    if u := new_u(change):
        yield from (replace(one, u=u) for one in reported.results if covers(change, reported.axes, key_of(one)))


def _is_outdated(check: BudgetCheck, former: set[Decimal] | None) -> bool:
    """After a change, a budget is shown only if it gives the uncertainty in force, and fits no former one better."""
    if former is None:
        return False
    if check.combined is None or check.mismatches:
        return True
    total = check.absolute(check.budget.u) if check.budget.u else Decimal(check.combined)
    return any(abs(total - u) < abs(total - check.reported_u) for u in former)
