"""The appendix of uncertainty budgets: a table across the laboratories, and each laboratory's own."""

import math
from collections import Counter
from collections.abc import Sequence

from kcreport.compose.generated import marks
from kcreport.compose.generated.budget_tables import BudgetPrinter, own_total_note, shown_columns
from kcreport.compose.generated.naming import lab_names
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.templating.facts import Facts, placed
from kcreport.model.budget import BudgetCheck
from kcreport.model.measurands import own_checks
from kcreport.model.table import Cell, Column, Group, Row, Table


class BudgetFacts(Facts):
    def __init__(self, whole: ReportData) -> None:
        overviews, tables = [], []
        self.is_selection = False
        for data in whole.measurands:
            by_lab: dict[str, list[BudgetCheck]] = {}
            for check in own_checks(whole.comparison, data.comparison):
                if not check.is_outdated:
                    by_lab.setdefault(check.entry.lab, []).append(check)
            overviews += [_overview(data, list(by_lab.values()))] if len(by_lab) > 1 else []
            for checks in by_lab.values():
                columns, is_selection = shown_columns(data, checks)
                tables.append(BudgetPrinter(data, checks).table(columns))
                self.is_selection |= is_selection
        self.overviews, self.tables = placed(overviews), placed(tables)
        shown = {table.lab for table in tables}
        self.count = len(shown)
        missing = [lab for lab in whole.comparison.labs if lab not in shown]
        self.missing = lab_names(whole, missing) if missing else ()


def _overview(data: ReportData, by_lab: Sequence[Sequence[BudgetCheck]]) -> Table:
    """Each laboratory at one point: the one that most budgets have, and of those the nearest to the middle."""
    say, fill, scale = data.translator.say, data.translator.fill, data.absolute()
    counts = Counter(point for checks in by_lab for point in {check.point for check in checks})
    order = {point: index for index, point in enumerate(data.comparison.points)}
    tabulated = {at.point for at in data.tabulated}

    def merit(check: BudgetCheck) -> tuple[int, bool, float]:
        return counts[check.point], check.point in tabulated, -abs(order[check.point] - len(order) / 2 + 0.25)

    chosen = [max(checks, key=merit) for checks in by_lab]
    points = {check.point for check in chosen}

    def u(check: BudgetCheck, value: float | None) -> str:
        return scale.uncertainty(value, check.point) if value else ""

    largest = [_largest(check) for check in chosen]
    possible = [
        (Column(say("Point"), "left"), [data.translator.point(one.point) if len(points) > 1 else "" for one in chosen]),
        (Column(scale.heading(fill(r"$u_\mathrm{A}$"))), [u(one, _of_type(one, "A")) for one in chosen]),
        (Column(scale.heading(fill(r"$u_\mathrm{B}$"))), [u(one, _of_type(one, "B")) for one in chosen]),
        (Column(scale.heading(fill(r"$u_\mathrm{c}$"))), [u(one, one.combined) for one in chosen]),
        (Column(scale.heading(fill("$u$"))), [u(one, float(one.reported_u)) for one in chosen]),
        (Column(say("Largest component"), "left"), [name for name, _ in largest]),
        (Column((*say("Share"), "\u00a0/\u00a0%")), [data.numbers.fixed(s, 0) if s else "" for _, s in largest]),
    ]
    shown = [(column, texts) for column, texts in possible if any(texts)]
    rows = tuple(
        Row(
            (
                Cell(data.name(check.entry), "a" if check.is_own_total else ""),
                *(Cell(texts[index]) for _, texts in shown),
            ),
            check.entry.lab,
        )
        for index, check in enumerate(chosen)
    )
    notes = [say(r"$u_\mathrm{c}$ is the combined standard uncertainty of the budget, and $u$ the reported one.")]
    if any(_of_type(check, kind) for check in chosen for kind in "AB"):
        notes.append(say(r"$u_\mathrm{A}$ and $u_\mathrm{B}$ combine the components of type A and of type B."))
    if any(share for _, share in largest):
        notes.append(say("The share is that of the largest component in the combined variance."))
    notes += [own_total_note(data)] if any(check.is_own_total for check in chosen) else []
    point = data.translator.point(chosen[0].point) if len(points) == 1 else ""
    return Table(
        label=data.label("tab", "budgets"),
        caption=data.caption(say("The uncertainty budgets compared"), point),
        stub=(marks.lab_column(data),),
        groups=(Group(tuple(column for column, _ in shown)),),
        rows=rows,
        notes=tuple(notes),
    )


def _sizes(check: BudgetCheck) -> list[tuple[float, str, str]]:
    components = check.budget.components
    return [(float(check.absolute(c.contribution)), c.name, c.evaluation_type) for c in components if c.contribution]


def _of_type(check: BudgetCheck, kind: str) -> float | None:
    """Only where every component has one type, and they are independent."""
    sizes = _sizes(check)
    if check.is_own_total or check.combined is None or any(own not in ("A", "B") for _, _, own in sizes):
        return None
    return math.hypot(*(size for size, _, own in sizes if own == kind))


def _largest(check: BudgetCheck) -> tuple[str, float | None]:
    """Its name, and its share of the variance in percent."""
    sizes = _sizes(check)
    if not check.combined or not sizes or any(one.as_typed for one in check.budget.components):
        return "", None
    size, name, _ = max(sizes, key=lambda one: one[0])
    return name, None if check.is_own_total else 100 * (size / check.combined) ** 2
