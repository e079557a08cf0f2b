"""What the pilot is told about the budgets: a few lines for each file, however many points it has."""

import math
from collections.abc import Iterable, Iterator, Sequence

from kcreport.changes.scope import describe, may_cover
from kcreport.diagnostics import Diagnostic, Place, Reminder
from kcreport.model.budget import BudgetCheck, Mismatch, MismatchKind, UncertaintyBudget
from kcreport.model.comparison import Comparison
from kcreport.model.measurands import measurand_of
from kcreport.numbers import NumberFormat
from kcreport.read.questions import doubt, unacknowledged

_MISMATCHES: dict[MismatchKind, str] = {
    "sum": "does not add up: its components give {found}, but its total is {expected}",
    "expanded": "does not add up: its U is {found}, but k times its u is {expected}",
    "u": "gives u = {found}, but the result has u = {expected}",
    "U": "gives U = {found}, but the result has U = {expected}",
    "k": "has k = {found}, but the result has k = {expected}",
}
# Below this, k = 2 covers less than 93 %.
_FEW_DOF = 10


def budget_warnings(reported: Comparison, changed: Comparison) -> Iterator[Diagnostic]:
    found = [*_mismatch_warnings(changed), *_left_out(changed), *_without_results(reported, changed)]
    return unacknowledged(found, reported.settings.input.acknowledge)


def budget_notes(comparison: Comparison, *, anonymous: bool) -> Iterator[Diagnostic]:
    for checks in _by_file(comparison.budget_checks):
        if anonymous:
            yield Diagnostic(
                Place(checks[0].budget.place.file), "this budget is left out, as the draft is anonymous", None, "note"
            )
        if found := [one for one in checks if one.budget.taken_as_totals]:
            names = " and ".join(f'"{name}"' for name in found[0].budget.taken_as_totals)
            message = _about(found, f"has a total under {names}, as the numbers show", comparison)
            yield Diagnostic(found[0].budget.place, message, "if a row is a component, give it a sensitivity", "note")
        if few := [
            one for one in checks if one.dof and one.dof < _FEW_DOF and one.reported_k and 1 < one.reported_k <= 2
        ]:
            message = f"has {few[0].dof:.1f} degrees of freedom, so k = {few[0].reported_k} covers less than 95 %"
            yield Diagnostic(few[0].budget.place, _about(few, message, comparison), None, "note")


def mismatch_text(check: BudgetCheck, mismatch: Mismatch, comparison: Comparison) -> str:
    """It completes "the budget …"."""
    unit = "" if mismatch.kind == "k" else measurand_of(comparison, check.point).settings.measurand.unit
    numbers = NumberFormat(grouping=False)
    found, expected = (f"{numbers.significant(one, mismatch.digits)} {unit}".strip() for one in mismatch[1:])
    return _MISMATCHES[mismatch.kind].format(found=found, expected=expected)


def _by_file(checks: Iterable[BudgetCheck]) -> list[list[BudgetCheck]]:
    grouped: dict[tuple[str, str], list[BudgetCheck]] = {}
    for check in checks:
        grouped.setdefault((check.entry.lab, check.budget.place.file), []).append(check)
    return list(grouped.values())


def _about(checks: Sequence[BudgetCheck], text: str, comparison: Comparison) -> str:
    more = f" (and likewise for {len(checks) - 1} more)" if checks[1:] else ""
    return f"the budget of {describe((checks[0].entry, checks[0].point, ''), comparison.axes)} {text}{more}"


def _mismatch_warnings(comparison: Comparison) -> Iterator[Diagnostic]:
    for checks in _by_file(one for one in comparison.budget_checks if not one.is_outdated):
        for kind in _MISMATCHES:
            found = [(check, one) for check in checks for one in check.mismatches if one.kind == kind]
            if found:
                first, mismatch = found[0]
                message = _about([check for check, _ in found], mismatch_text(first, mismatch, comparison), comparison)
                yield doubt(first.budget.place, message, _remedy(first, checks), _summary(first, mismatch, len(found)))
        if unchecked := [check for check in checks if check.combined is None]:
            message = _about(unchecked, "cannot be checked: it has a formula or a correlation term", comparison)
            remedy = 'add a row "combined" with the total at each point'
            yield doubt(
                unchecked[0].budget.place, message, remedy, f"budget of {unchecked[0].entry.lab} is not checked"
            )


def _summary(check: BudgetCheck, mismatch: Mismatch, count: int) -> str:
    """What the pilot acknowledges. It changes with the numbers, so that a new mismatch is told again."""
    found, expected = (f"{one:.{mismatch.digits}g}" for one in mismatch[1:])
    return f"budget of {check.entry.lab}: {found} for {expected}" + (f", {count} times" if count > 1 else "")


def _remedy(check: BudgetCheck, others: Sequence[BudgetCheck]) -> str:
    if any(other.budget is check.budget and not other.mismatches for other in others):
        return "it fits other points; if it is meant for those alone, name them in a column or a title"
    squares = 0.0
    for count, component in enumerate(check.budget.components):
        size = float(check.absolute(component.contribution)) if component.contribution else 0.0
        if count > 1 and math.isclose(size, math.sqrt(squares), rel_tol=0.03):
            return f'if "{component.name}" is a total and no component, call it "combined" or "subtotal"'
        squares += size**2
    return "ask the laboratory, whose sheet shows it"


def _left_out(comparison: Comparison) -> Iterator[Diagnostic]:
    for checks in _by_file(one for one in comparison.budget_checks if one.is_outdated):
        text = "is left out, as it may hold an uncertainty that was withdrawn, superseded or not accepted"
        hint = "ask the laboratory for a budget that gives the uncertainty in force"
        yield Reminder(checks[0].budget.place, _about(checks, text, comparison), hint, "warning")


def _without_results(reported: Comparison, changed: Comparison) -> Iterator[Diagnostic]:
    used = {check.budget for check in changed.budget_checks}
    told: set[tuple[str, str, bool]] = set()
    for budget in (one for one in reported.budgets if one not in used):
        lab, is_out = budget.entry.lab, _is_taken_out(budget, reported)
        if (lab, budget.place.file, is_out) in told:
            continue
        told.add((lab, budget.place.file, is_out))
        point = tuple(budget.at.get(axis.column, "") for axis in reported.axes) if budget.at else ()
        whose = describe((budget.entry, point, ""), reported.axes)
        if is_out:
            message = f"the budget of {whose} is left out, as those results are not in the report"
            yield Reminder(budget.place, message, None, "warning")
        else:
            message = f"the budget of {whose} is not used, as there is no result for it"
            yield doubt(budget.place, message, "check its laboratory and its point", f"budget of {whose}")


def _is_taken_out(budget: UncertaintyBudget, reported: Comparison) -> bool:
    changes = (one for one in reported.changes if one.kind in ("withdrawal", "addition"))
    return any(may_cover(change, reported.axes, budget.entry, budget.at) for change in changes)
