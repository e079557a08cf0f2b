"""Where a laboratory's budget does not fit its results, for its own sheet."""

from collections.abc import Sequence

from kcreport.compose.generated.scale import in_unit
from kcreport.compose.translator import Translator
from kcreport.model.budget import BudgetCheck, Mismatch, MismatchKind
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text

_MOST_ROWS = 30


def mismatch_table(checks: Sequence[BudgetCheck], measurand: str, unit: str, translator: Translator) -> Table | None:
    """`checks` are those of one laboratory and one measurand. `measurand` is empty if there is only one."""
    say, numbers = translator.say, translator.numbers
    heading = in_unit(numbers, unit).heading
    names: dict[MismatchKind, tuple[Text, Text]] = {
        "sum": (heading(say("$u$ from the components")), say("the budget's total")),
        "expanded": (heading(say("$U$ of the budget")), say("$k$ times its $u$")),
        "u": (heading(say("$u$ of the budget")), say("your result")),
        "U": (heading(say("$U$ of the budget")), say("your result")),
        "k": (say("$k$ of the budget"), say("your result")),
    }
    # A budget that does not add up says so once, however many results it is for.
    found: dict[object, tuple[str, Mismatch]] = {}
    for check in checks:
        for mismatch in check.mismatches:
            is_within = mismatch.kind in ("sum", "expanded")
            point = (
                tuple(check.budget.at.get(axis.column, "") for axis in translator.axes) if is_within else check.point
            )
            where = ", ".join(filter(None, (measurand, translator.point(point))))
            found.setdefault((where, mismatch), (where, mismatch))
    if not found:
        return None
    has_points = any(where for where, _ in found.values())
    rows = [
        Row(
            (
                *([Cell(where)] if has_points else []),
                Cell(names[one.kind][0]),
                Cell(numbers.significant(one.found, one.digits)),
                Cell(names[one.kind][1]),
                Cell(numbers.significant(one.expected, one.digits)),
            )
        )
        for where, one in found.values()
    ]
    columns = (
        Column(say("Figure checked"), "left"),
        Column(say("Value")),
        Column(say("Compared with"), "left"),
        Column(say("Value")),
    )
    notes = (say("Differences that are not listed: {n}.", n=len(rows) - _MOST_ROWS),) if rows[_MOST_ROWS:] else ()
    stub = (Column(say("Point"), "left"),) if has_points else ()
    return Table("", (), stub, (Group(columns),), tuple(rows[:_MOST_ROWS]), notes)
