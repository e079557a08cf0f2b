"""Applies the changes, in the order of changes.toml."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.changes.budgets import with_budget_checks
from kcreport.changes.scope import (
    ResultKey,
    computed_doe,
    covers,
    key_of,
    known_keys,
    new_u,
    rows_of_file,
)
from kcreport.changes.settings import without_withdrawn
from kcreport.changes.side_tables import cleared
from kcreport.changes.validate import Checker
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.model.comparison import Applied, Comparison, Result
from kcreport.model.measurands import narrowed, own_point
from kcreport.model.points import Entry, Point
from kcreport.numbers import EXACT
from kcreport.settings.change import Change


def apply_changes(comparison: Comparison, preview: Sequence[int] = ()) -> Comparison:
    """The comparison as the report shows it: nothing withdrawn, superseded, refused or pending is left in it.

    `preview` counts from 1 the pending changes to apply as if they were accepted.
    """
    diagnostics = Diagnostics(comparison.warnings)
    _check_preview(comparison, preview, diagnostics)
    current, history = comparison, []
    ever = dict.fromkeys(known_keys(comparison))
    for index, change in enumerate(comparison.changes):
        in_force = _is_in_force(change, index, preview)
        faults = Checker(current, index, list(ever)).faults(in_force=in_force)
        diagnostics.extend(faults)
        if change.decision == "pending":
            hint = f"decide it before the final report; `kcreport build --preview {index + 1}` shows its effect"
            message = f"the {change.kind} for {change.lab} is pending"
            diagnostics.warning(comparison.place("change", index, "decision"), message, hint)
        if any(found.severity == "error" for found in faults):
            continue
        history.append(Applied(_without_numbers(change), in_force, _touched(current, change)))
        with diagnostics.collecting():
            current = current if _is_undone(current, index, preview) else _applied(current, index, in_force=in_force)
        if change.kind == "addition":
            ever |= dict.fromkeys(_selected(current, change))
    diagnostics.raise_errors()
    if ever and not known_keys(current):
        raise fault(Place("changes.toml"), "the changes leave no results")
    current = replace(
        current,
        changes=tuple(applied.change for applied in history),
        history=tuple(history),
        result_files=_evaluated_files(current),
        warnings=(*diagnostics.warnings, *diagnostics.notes),
    )
    current = with_budget_checks(comparison, current)
    return _with_measurands(current, list(ever)) if current.measurands else without_withdrawn(current, list(ever))


def _with_measurands(whole: Comparison, ever: Sequence[ResultKey]) -> Comparison:
    """Hands the changed results on to each measurand. One that has none left leaves the report."""
    parts = []
    for before in whole.measurands:
        part, name = narrowed(whole, before), before.settings.measurand.name
        own = [(entry, own_point(point, part, whole), cycle) for entry, point, cycle in ever if point[0] == name]
        if known_keys(part):
            parts.append(without_withdrawn(part, own))
    return replace(whole, measurands=tuple(parts))


def _is_in_force(change: Change, index: int, preview: Sequence[int]) -> bool:
    return change.decision == "accepted" or (change.decision == "pending" and index + 1 in preview)


def _is_undone(comparison: Comparison, index: int, preview: Sequence[int]) -> bool:
    """Whether a later addition lets in all that this withdrawal, or this addition that is not accepted, keeps out."""
    change = comparison.changes[index]
    keeps_out = change.kind == ("withdrawal" if _is_in_force(change, index, preview) else "addition")
    additions = [
        later
        for position, later in enumerate(comparison.changes)
        if keeps_out and position > index and later.kind == "addition" and _is_in_force(later, position, preview)
    ]
    if change.file:
        return any(later.lab == change.lab for later in additions)
    selected = _selected(comparison, change)
    return bool(selected) and any(
        not later.file and all(covers(later, comparison.axes, key) for key in selected) for later in additions
    )


def _check_preview(comparison: Comparison, preview: Sequence[int], diagnostics: Diagnostics) -> None:
    pending = [number for number, change in enumerate(comparison.changes, 1) if change.decision == "pending"]
    hint = f"the pending ones are: {', '.join(map(str, pending))}" if pending else "no change is pending"
    for number in preview:
        if number not in pending:
            diagnostics.error(Place("changes.toml"), f"there is no pending change number {number} to preview", hint)


def _without_numbers(change: Change) -> Change:
    return change.model_copy(update={"value": None, "u": None, "U": None, "k": None, "file": None})


def _touched(comparison: Comparison, change: Change) -> tuple[tuple[Entry, Point], ...]:
    return tuple(dict.fromkeys((entry, point) for entry, point, _ in _selected(comparison, change)))


def _selected(comparison: Comparison, change: Change) -> list[ResultKey]:
    if change.file:
        return [key_of(row) for row in rows_of_file(change, comparison)]
    return [key for key in known_keys(comparison) if covers(change, comparison.axes, key)]


def _applied(comparison: Comparison, index: int, *, in_force: bool) -> Comparison:
    change = comparison.changes[index]
    if change.kind == "addition":
        if change.file and in_force and not change.already_applied:
            return replace(comparison, results=(*comparison.results, *rows_of_file(change, comparison)))
        # Late results that stand in the results file stay out until they are accepted.
        # So does what other files hold of a late laboratory.
        has_others = change.file and any(covers(change, comparison.axes, key) for key in known_keys(comparison))
        return comparison if in_force or has_others else _withdrawn(comparison, index)
    if not in_force:
        return comparison
    if change.kind == "withdrawal":
        return _withdrawn(comparison, index)
    if change.kind == "exclusion":
        return _edited(comparison, change, lambda result: replace(result, in_reference=False))
    return _corrected(comparison, change)


def _edited(comparison: Comparison, change: Change, edit: Callable[[Result], Result | None]) -> Comparison:
    """Edits the selected results, and those of each variant. A link's parent is published, and stays as it is."""

    def each(results: tuple[Result, ...]) -> tuple[Result, ...]:
        edited = (edit(result) if covers(change, comparison.axes, key_of(result)) else result for result in results)
        return tuple(result for result in edited if result)

    variants = {variant.file for variant in comparison.settings.variant}
    files = {name: each(rows) if name in variants else rows for name, rows in comparison.result_files.items()}
    return replace(comparison, results=each(comparison.results), result_files=files)


def _withdrawn(comparison: Comparison, index: int) -> Comparison:
    change = comparison.changes[index]
    for key, record in computed_doe(comparison).items():
        contributes = str(record.cells.get("in_reference")).casefold() not in ("false", "no", "0")
        if contributes and covers(change, comparison.axes, key):
            raise fault(
                record.place,
                f"this result of {change.lab} is taken out by {comparison.place('change', index)}, "
                "but the computed reference value may still hold it",
                "compute the tables again without it, and add already_applied = true to the change",
            )
    remaining = _edited(comparison, change, lambda result: None)
    return replace(remaining, side_tables=cleared(remaining, change))


def _corrected(comparison: Comparison, change: Change) -> Comparison:
    before = {key_of(result): result for result in comparison.results}
    replacements = {key_of(row): row for row in rows_of_file(change, comparison)}

    def correct(result: Result) -> Result:
        old = before.get(key_of(result))
        if old is None or (change.file and key_of(old) not in replacements):
            return result
        new = replacements[key_of(old)] if change.file else _restated(old, change)
        # A variant follows in so far as it only repeats the main result.
        if result.value == old.value:
            result = replace(result, value=new.value, actual=result.actual if new.actual is None else new.actual)
        if new.reference is not None and result.reference == old.reference:
            result = replace(result, reference=new.reference)
        if new.u_reference is not None and result.u_reference == old.u_reference:
            result = replace(result, u_reference=new.u_reference)
        if result.u == old.u:
            result = replace(result, u=new.u, u_rounding=new.u_rounding, k=new.k, dof=new.dof)
        return result

    return _edited(comparison, change, correct)


def _restated(result: Result, change: Change) -> Result:
    if change.value is not None:
        result = replace(result, value=change.value)
    if u := new_u(change):
        last_digit = int((change.U or u).as_tuple().exponent)
        rounding = EXACT.divide(Decimal((0, (5,), last_digit - 1)), change.k or 1)
        result = replace(result, u=u, u_rounding=rounding, k=change.k if change.U else None)
    return result


def _evaluated_files(comparison: Comparison) -> dict[str, tuple[Result, ...]]:
    """Files of replacements have served, and may hold refused values."""
    settings = comparison.settings
    needed = {variant.file for variant in settings.variant} | {*(settings.link.files if settings.link else ())}
    served = {change.file for change in comparison.changes} - needed
    return {name: rows for name, rows in comparison.result_files.items() if name not in served}
