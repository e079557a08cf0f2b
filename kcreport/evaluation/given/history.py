"""Given tables must already follow each change that is in force, since kcreport cannot compute them again.

Tables that a change has plainly overtaken are refused. Where they cannot show it, the pilot has to confirm with
`already_applied` that they follow it.
"""

from collections.abc import Iterator
from decimal import Decimal

from kcreport.diagnostics import Diagnostic, Diagnostics, Place
from kcreport.evaluation.given.checks import Reported, follows_from
from kcreport.evaluation.given.tables import Given, GivenRow
from kcreport.model.comparison import COMPUTED_DOE, Applied, Comparison
from kcreport.model.points import is_at
from kcreport.numbers import EXACT, half_unit

_AGAIN = "compute the tables in computed/ again"
_CONFIRM = f"{_AGAIN} if they do not, then add already_applied = true to the change"


def check_history(comparison: Comparison, given: Given, reported: Reported, diagnostics: Diagnostics) -> None:
    for number, applied in enumerate(comparison.history, 1):
        if applied.in_force:
            name = f"the {applied.change.kind} for {applied.change.lab} (change {number} in changes.toml)"
            rows = list(_rows_of(comparison, applied, given))
            match applied.change.kind:
                case "withdrawal":
                    diagnostics.extend(_withdrawal(applied, name, rows, reported))
                case "exclusion":
                    diagnostics.extend(_exclusion(applied, name, rows))
                case "correction" if not applied.change.already_applied:
                    diagnostics.extend(_correction(name, rows, given, reported))


def _rows_of(comparison: Comparison, applied: Applied, given: Given) -> Iterator[GivenRow]:
    change = applied.change
    touched = {point for _, point in applied.touched}
    # A row without a run stands for the laboratory's only run.
    other_runs = any(result.entry.lab == change.lab and result.entry.run != change.run for result in comparison.results)
    for row in given.doe:
        entry = row.entries[0]
        if entry.comparison or entry.lab != change.lab or not is_at(change.at, comparison.axes, row.point):
            continue
        # A file of replacements may hold fewer points than the change selects.
        if change.kind == "correction" and touched and row.point not in touched:
            continue
        if change.run in (None, entry.run) or not (entry.run or other_runs):
            yield row


def _unconfirmed(name: str, hint: str = _CONFIRM) -> Diagnostic:
    message = f"kcreport cannot tell whether the tables in computed/ follow {name}"
    return Diagnostic(Place(COMPUTED_DOE), message, hint, "warning")


def _withdrawal(applied: Applied, name: str, rows: list[GivenRow], reported: Reported) -> Iterator[Diagnostic]:
    for row in rows if applied.change.cycle is None else ():
        # A later addition may have brought a new result in its place.
        if (row.entries[0], row.point) not in reported:
            yield Diagnostic(row.place, f"{row.name} is taken out by {name}", f"{_AGAIN}, without it")
    if applied.touched and not applied.change.already_applied:
        yield _unconfirmed(name)


def _exclusion(applied: Applied, name: str, rows: list[GivenRow]) -> Iterator[Diagnostic]:
    for row in rows:
        if row.flags.get("in_reference"):
            yield Diagnostic(row.place, f"{row.name} is in the reference value, against {name}", _AGAIN)
        elif "in_reference" not in row.flags and not applied.change.already_applied:
            yield Diagnostic(Place(COMPUTED_DOE), f"the table does not show that it follows {name}", _CONFIRM)
    if not rows and not applied.change.already_applied:
        yield _unconfirmed(name)


def _correction(name: str, rows: list[GivenRow], given: Given, reported: Reported) -> Iterator[Diagnostic]:
    hint = f"{_AGAIN} if they do not, then give the corrected result in the columns x and u_x of computed/doe.csv"
    if not rows:
        yield _unconfirmed(name)
    for row in rows:
        result = reported.get((row.entries[0], row.point))
        if result is None:
            yield Diagnostic(row.place, f"{name} cannot be applied to a computed table", _CONFIRM)
            continue
        value = _states(row, "x", result.value) if "x" in row.numbers else follows_from(row, result.value, given)
        u = _states(row, "u_x", result.u) if "u_x" in row.numbers else None
        if value is False or u is False:
            yield Diagnostic(row.place, f"{row.name} does not follow {name}", _AGAIN)
        elif value is None:
            yield Diagnostic(Place(COMPUTED_DOE), f"the table does not show that it follows {name}", hint)
        elif u is None:
            yield _unconfirmed(name, hint)


def _states(row: GivenRow, column: str, number: Decimal) -> bool:
    stated = row.numbers[column]
    return abs(EXACT.subtract(stated, number)) <= half_unit(stated) + row.u * Decimal("1e-9")
