"""One laboratory's budgets as a table of the same form for all: a row for each component, a column for each point."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.scale import Scale, power_of_ten
from kcreport.model.budget import BudgetCheck, BudgetComponent, Distribution
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Span, Text
from kcreport.numbers import Number, as_decimal

_MOST_POINTS = 12
_DECIMAL_SIGN = re.compile(r"(?<=\d)\.(?=\d)")
# A number with more digits was worked out, and not typed.
_TYPED_DIGITS = 3

# A component's group, name and type, and how many such stand before it.
_RowKey = tuple[str, str, str, int]


class PointColumn(NamedTuple):
    heading: str
    check: BudgetCheck


def shown_columns(data: ReportData, checks: Sequence[BudgetCheck]) -> tuple[list[PointColumn], bool]:
    """Results that would print the same share a column. The flag says whether points of a spectrum are left out."""
    printer, translator = BudgetPrinter(data, checks), data.translator
    by_budget: dict[object, list[BudgetCheck]] = {}
    for check in checks:
        by_budget.setdefault(check.budget, []).append(check)
    columns = []
    for own in by_budget.values():
        distinct = {(check.point, printer.figures(check)): check for check in reversed(own)}
        if len({figures for _, figures in distinct}) == 1 and len(distinct) > 1:
            budget = own[0].budget
            point = tuple(budget.at.get(axis.column, "") for axis in data.axes)
            columns.append(PointColumn(_heading(data, translator.point(point), budget.entry.run), own[0]))
            continue
        runs = Counter(point for point, _ in distinct)
        for check in (check for check in own if distinct[check.point, printer.figures(check)] is check):
            run = check.entry.run if runs[check.point] > 1 else check.budget.entry.run
            columns.append(PointColumn(_heading(data, translator.point(check.point), run), check))
    order = {point: index for index, point in enumerate(data.comparison.points)}
    columns.sort(key=lambda column: order[column.check.point])
    if not data.spectrum or len(columns) <= _MOST_POINTS:
        return columns, False
    tabulated = [column for column in columns if data.spectrum.in_tables(column.check.point)]
    return tabulated or columns[:: len(columns) // _MOST_POINTS + 1], True


def _heading(data: ReportData, point: str, run: str) -> str:
    return ", ".join(filter(None, (point, run and f"{data.translator.word('Run')} {run}")))


def own_total_note(data: ReportData) -> Text:
    note = data.translator.say("The total is the laboratory's own, as its budget has correlations or a formula.")
    return (Span("sup", ("a",)), " ", *note)


class BudgetPrinter:
    """A budget that is relative throughout is printed so. Any other is printed in the unit of the differences."""

    def __init__(self, data: ReportData, checks: Sequence[BudgetCheck]) -> None:
        self.data, self.say, self.lab = data, data.translator.say, checks[0].entry.lab
        budgets = {check.budget for check in checks}
        amounts = [one.contribution for budget in budgets for one in budget.components if one.contribution]
        self.is_relative = bool(amounts) and all(one.relative for one in amounts) and all(one.base for one in checks)
        self.scale = data.absolute()
        if self.is_relative:
            largest = max(one.size for one in amounts).adjusted()
            power = -2 if largest >= -4 else 3 * (largest // 3)
            self.scale = Scale(data.numbers, ("%",) if power == -2 else power_of_ten(power), power)

    def figures(self, check: BudgetCheck) -> tuple[str, ...]:
        return self._total(check, check.combined), self._total(check, check.reported_u), str(check.reported_k)

    def table(self, columns: Sequence[PointColumn]) -> Table:
        found = [_keyed(column.check.budget.components) for column in columns]
        keys = list(dict.fromkeys(key for components in found for key in components))
        details = list(self._details(keys, found))
        rows = []
        for index, key in enumerate(keys):
            opens_group = key[0] != (keys[index - 1][0] if index else "")
            if opens_group and key[0]:
                blanks = [Cell()] * (len(details) + len(columns))
                rows.append(Row((Cell((Span("italic", (key[0],)),)), *blanks), spaced=index > 0))
            cells = [Cell(self._contribution(c.check, own.get(key))) for c, own in zip(columns, found, strict=True)]
            rows.append(Row((Cell(key[1]), *(Cell(texts[index]) for _, texts in details), *cells)))
        for index, (name, cells) in enumerate(self._totals([column.check for column in columns])):
            rows.append(Row((Cell(name), *[Cell()] * len(details), *cells), spaced=index == 0))
        symbol = self.data.translator.fill(r"$u_{i,\mathrm{rel}}$" if self.is_relative else "$u_i$")
        contribution = Column(self.scale.heading(symbol))
        is_single = len(columns) == 1
        groups = [Group((contribution,), () if is_single else (column.heading,)) for column in columns]
        described = tuple(column for column, _ in details)
        return Table(
            label=self.data.label("tab", "budget", self.lab),
            caption=self.data.caption(
                self.say("Uncertainty budget"), self.lab, columns[0].heading if is_single else ""
            ),
            stub=(Column(self.say("Component"), "left"),),
            groups=(Group((*described, contribution)),)
            if is_single
            else (*([Group(described)] if described else []), *groups),
            rows=tuple(rows),
            notes=(own_total_note(self.data),) if any(column.check.is_own_total for column in columns) else (),
            lab=self.lab,
        )

    def _details(
        self, keys: Sequence[_RowKey], found: Sequence[dict[_RowKey, BudgetComponent]]
    ) -> Iterator[tuple[Column, list[str]]]:
        """The columns that describe the components. One is shown if it is the same at every point."""
        fill, quantity = self.data.translator.fill, self.data.translator.quantity
        names = self._distribution_names()

        def with_unit(number: Decimal | None, unit: str, digits: int) -> str:
            return "" if number is None else quantity(self._number(number, digits), unit)

        has_dof = any(one.dof for own in found for one in own.values())
        has_factors = any(one.sensitivity is not None for own in found for one in own.values())
        described: list[tuple[Column, Callable[[BudgetComponent], str]]] = [
            (Column(self.say("Type"), "centre"), lambda one: one.evaluation_type),
            (Column(self.say("Distribution"), "left"), lambda one: names.get(one.distribution, "")),
            (
                Column(fill("$u(x_i)$"), "right"),
                lambda one: with_unit(one.input_u, one.input_unit, 0) if has_factors else "",
            ),
            (Column(fill("$c_i$"), "right"), lambda one: with_unit(one.sensitivity, one.sensitivity_unit, 4)),
            (Column(fill(r"$\nu_i$"), "right"), lambda one: self._dof(one.dof) if has_dof else ""),
        ]
        for column, text in described:
            texts = [{text(own[key]) for own in found if key in own} for key in keys]
            if all(len(one) == 1 for one in texts) and any(map(any, texts)):
                yield column, [min(one) for one in texts]

    def _distribution_names(self) -> dict[Distribution, str]:
        word = self.data.translator.word
        return {
            "normal": word("normal"),
            "rectangular": word("rectangular"),
            "triangular": word("triangular"),
            "u-shaped": word("U-shaped"),
            "student": "Student",
            "other": word("other"),
        }

    def _totals(self, checks: Sequence[BudgetCheck]) -> Iterator[tuple[Text, list[Cell]]]:
        combined = [Cell(self._total(one, one.combined), "a" if one.is_own_total else "") for one in checks]
        if any(cell.text for cell in combined):
            yield (Span("bold", self.say("Combined standard uncertainty")),), combined
        if any(one.dof for one in checks):
            dofs = (self._dof(one.dof) if one.combined and not one.is_own_total else "" for one in checks)
            yield self.say("Effective degrees of freedom"), list(map(Cell, dofs))
        yield self.say("Reported standard uncertainty"), [Cell(self._total(one, one.reported_u)) for one in checks]
        if any(one.reported_k for one in checks):
            factors = (self._number(one.reported_k, 3) if one.reported_k else "" for one in checks)
            yield self.say("Reported coverage factor"), list(map(Cell, factors))

    def _contribution(self, check: BudgetCheck, component: BudgetComponent | None) -> str | Text:
        if component is None or component.contribution is None:
            return (_DECIMAL_SIGN.sub(self.data.numbers.decimal_sign, component.as_typed),) if component else ""
        size = component.contribution.size if self.is_relative else check.absolute(component.contribution)
        return self._number(self.scale.of(size, check.point), 0)

    def _total(self, check: BudgetCheck, u: Number | None) -> str:
        if u is None:
            return ""
        return self.scale.uncertainty(as_decimal(u) / check.base if self.is_relative else u, check.point)

    def _number(self, number: Decimal, digits: int) -> str:
        """As it was typed; or else with `digits`, which is 0 for those of an uncertainty."""
        numbers = self.data.numbers
        if not number or len(number.as_tuple().digits) <= max(digits, _TYPED_DIGITS):
            return numbers.exact(number or Decimal(0))
        if number.adjusted() < -6:
            return numbers.scientific(number, digits or numbers.digits)
        return numbers.significant(number, digits or numbers.digits)

    def _dof(self, dof: Number | None) -> str:
        """Whole, by truncation (GUM G.4.1)."""
        if dof is None or dof > 9999:
            return "∞" if dof is None else f"> {self.data.numbers.exact(9999)}"
        return self.data.numbers.exact(int(float(dof) + 1e-9)) if dof >= 1 else self.data.numbers.significant(dof, 1)


def _keyed(components: Sequence[BudgetComponent]) -> dict[_RowKey, BudgetComponent]:
    seen: Counter[tuple[str, str, str]] = Counter()
    keyed = {}
    for one in components:
        key = one.group, one.name, one.evaluation_type
        keyed[*key, seen[key]] = one
        seen[key] += 1
    return keyed
