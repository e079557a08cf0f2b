"""Chooses the columns that give each budget of a table, where the headers alone leave a choice."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from kcreport.diagnostics import Diagnostics, fault
from kcreport.read.budgets import words
from kcreport.read.budgets.headers import (
    AMOUNTS,
    AT_POINT,
    INPUTS,
    NAMES,
    BudgetColumn,
    BudgetHeader,
    BudgetHeaders,
    has_number,
)
from kcreport.read.budgets.locating import Where
from kcreport.read.grid import is_absent, quoted
from kcreport.read.headings import ColumnHeader
from kcreport.read.numerals import numeral
from kcreport.read.questions import doubt
from kcreport.read.table import InputColumn
from kcreport.read.units import fraction


@dataclass(frozen=True)
class BudgetSeries:
    """Columns that give one line in each row of the table."""

    columns: dict[str, InputColumn]
    # The columns that may name the component; or its name, if the header gives that.
    names: Sequence[InputColumn]
    where: Where
    name: str = ""
    evaluation_type: str = ""

    def positions(self) -> Iterator[tuple[str, int]]:
        return ((role, column.position) for role, column in self.columns.items())


def series_of(
    header: BudgetHeader, body: Sequence[int], scale: ColumnHeader, vocabulary: BudgetHeaders, faults: Diagnostics
) -> list[BudgetSeries]:
    """`scale` has the unit that a title gives, for contributions whose header gives none."""
    if header.is_turned:
        series = _turned(header.columns, vocabulary)
    else:
        names = _name_columns(header.columns, body)
        columns = [one for one in header.columns if one.column not in names]
        rows = [row for row in body if not any(words.is_total(name.at(row).text) for name in names)]
        _warn_of_unused([one.column for one in columns if one.role in (None, *NAMES)], rows, faults)
        columns = [one for one in columns if one.role not in (None, "other", *NAMES) and not _is_share(one, rows)]
        series = []
        for where in _places(columns):
            own = [one.column for one in columns if one.where in ({}, where)]
            series += _by_type(BudgetSeries(_by_role(own, faults), names, where))
    return [_with_scale(one, scale) for one in series]


def _with_role(column: InputColumn, role: str) -> InputColumn:
    return column._replace(heading=column.heading._replace(role=role))


def _places(columns: Sequence[BudgetColumn]) -> list[Where]:
    located = {tuple(one.where.items()): one.where for one in columns if one.where}
    return list(located.values()) or [{}]


def _turned(columns: Sequence[BudgetColumn], vocabulary: BudgetHeaders) -> list[BudgetSeries]:
    keys = {one.role: one.column for one in columns if one.role and one.role in vocabulary.locating}
    series = []
    for column in (one.column for one in columns if one.column not in keys.values()):
        text, unit = column.heading.text, column.heading.unit
        name = re.sub(rf" ?(?:/| in)? ?[(\[]?{re.escape(unit)}[)\]]?$", "", text) if unit else text
        if not vocabulary.ignores(text):
            series.append(
                BudgetSeries(keys | {"contribution": _with_role(column, "contribution")}, (), {}, name or text)
            )
    return series


def _texts(column: InputColumn, rows: Sequence[int]) -> list[str]:
    return [text for row in rows if not is_absent(text := column.at(row).text)]


def _is_words(column: InputColumn, rows: Sequence[int]) -> bool:
    texts = _texts(column, rows)
    return 2 * sum(map(has_number, texts)) < len(texts)


def _name_columns(columns: Sequence[BudgetColumn], body: Sequence[int]) -> list[InputColumn]:
    """The best first. "Contribution" may head the names, and so may nothing at all."""
    named = [one.column for role in NAMES for one in columns if one.role == role]
    worded = [column for column in named if _is_words(column, body)]
    others = [one.column for one in columns[:2] if one.role in (None, *AMOUNTS) and _is_words(one.column, body)]
    first = columns[0].column
    unheaded = [first._replace(position=first.position - 1, heading=ColumnHeader(""))] if first.position else []
    if not (found := worded or named[:1] or others[:1] or unheaded):
        raise fault(first.place, "no column names the components", 'add a column "component"')
    return found


def _warn_of_unused(columns: Sequence[InputColumn], rows: Sequence[int], faults: Diagnostics) -> None:
    for column in (column for column in columns if any(map(has_number, _texts(column, rows)))):
        text = column.heading.text
        remedy = "head it u, value, divisor, sensitivity or dof, or with its point"
        faults.extend([doubt(column.place, f"the column {quoted(text)} holds numbers, but is not read", remedy, text)])


def _is_share(one: BudgetColumn, rows: Sequence[int]) -> bool:
    """ "Contribution (%)" is often each component's share of the variance, and these add up to 100."""
    heading = one.column.heading
    numbers = [found for text in _texts(one.column, rows) if (found := numeral(text))]
    in_percent = heading.unit == "%" or all(found.percent for found in numbers)
    if one.role != "contribution" or not numbers or not in_percent:
        return False
    total = sum(float(min(found.readings.values())) for found in numbers)
    return total > 95 and abs(total / round(total / 100) - 100) < 3


def _by_role(columns: Sequence[InputColumn], faults: Diagnostics) -> dict[str, InputColumn]:
    chosen: dict[str, InputColumn] = {}
    before = ""
    for column in columns:
        role = column.heading.role or ""
        if role == "unit" and before in ("sensitivity", "contribution"):
            role = f"{before}_unit"
        elif role in ("u", "uncertainty") and "sensitivity" in chosen and _is_product(column, chosen):
            role = role if any(one.heading.role == "contribution" for one in columns) else "contribution"
        first = chosen.setdefault(role, column)
        if first is not column and role in (*AMOUNTS, AT_POINT, "sensitivity", "divisor"):
            chosen[role] = _one_of(first, column)
        before = role
    if column_at_point := chosen.pop(AT_POINT, None):
        chosen[_role_at_point(column_at_point, chosen, faults)] = column_at_point
    if "divisor" in chosen and chosen.keys() & {*INPUTS, "contribution"} == {"u"}:
        divisor, u = chosen["divisor"], quoted(chosen["u"].heading.text)
        message = f"{quoted(divisor.heading.text)} is not applied, as {u} is a standard uncertainty"
        faults.extend([doubt(divisor.place, message, 'if it is to be divided, head it "value"', divisor.heading.text)])
    if "u" in chosen and chosen.keys().isdisjoint(("contribution", "sensitivity")):
        chosen["contribution"] = chosen.pop("u")
    if "unit" in chosen and chosen.keys().isdisjoint(INPUTS):
        chosen.setdefault("contribution_unit", chosen.pop("unit"))
    return chosen


def _is_product(column: InputColumn, before: dict[str, InputColumn]) -> bool:
    """Whether an uncertainty that stands after the sensitivity is the contribution, and not that of the input."""
    if re.search(r"[(_]x", column.heading.text):
        return False
    is_divided = "value" in before and not before.keys().isdisjoint(("divisor", "distribution"))
    is_bare = column.heading.name == "u" and "unit" not in before
    return is_divided or is_bare or not before.keys().isdisjoint(INPUTS[:-1])


def _one_of(first: InputColumn, second: InputColumn) -> InputColumn:
    """Of an absolute and a relative column, the absolute one is read."""
    absolute = [one for one in (first, second) if not one.heading.relative and fraction(one.heading.unit) is None]
    if len(absolute) != 1:
        message = f"the columns {quoted(first.heading.text)} and {quoted(second.heading.text)} stand for the same"
        raise fault(second.place, message, "name the point of each in its header, or list one in input.ignore")
    return absolute[0]


def _role_at_point(column: InputColumn, chosen: dict[str, InputColumn], faults: Diagnostics) -> str:
    factors = [chosen[role] for role in ("divisor", "sensitivity") if role in chosen]
    if not factors or not chosen.keys().isdisjoint(INPUTS):
        return "uncertainty" if "contribution" in chosen else "contribution"
    if "contribution" not in chosen:
        message = f"the numbers under each point are taken to be before {quoted(factors[0].heading.text)} is applied"
        remedy = 'if they are contributions, write "contribution" above the points'
        faults.extend([doubt(factors[0].place, message, remedy, f"{column.grid.file}: inputs by point")])
    return "uncertainty"


def _by_type(series: BudgetSeries) -> list[BudgetSeries]:
    """Columns "Type A" and "Type B" give two components in each row, unless a third one has their total."""
    others = {role: column for role, column in series.columns.items() if role not in ("A", "B")}
    if "contribution" in others or others.keys() == series.columns.keys():
        return [replace(series, columns=others)]
    role = "u" if "sensitivity" in others else "contribution"
    typed = [(kind, series.columns[kind]) for kind in ("A", "B") if kind in series.columns]
    return [replace(series, columns=others | {role: column}, evaluation_type=kind) for kind, column in typed]


def _with_scale(series: BudgetSeries, scale: ColumnHeader) -> BudgetSeries:
    roles = ["contribution"] if "sensitivity" in series.columns else AMOUNTS
    columns = dict(series.columns)
    for role in (role for role in roles if role in columns and not columns[role].heading.unit):
        heading = columns[role].heading
        scaled = heading._replace(unit=scale.unit, relative=heading.relative or scale.relative)
        columns[role] = columns[role]._replace(heading=scaled)
    return replace(series, columns=columns)
