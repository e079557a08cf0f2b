"""The header of a budget: which row it is, and what each column holds."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from kcreport.model.comparison import Comparison
from kcreport.read.budgets.locating import Locator, Where
from kcreport.read.budgets.words import ROLES, SQUARE
from kcreport.read.grid import Grid, filled, is_absent
from kcreport.read.headings import ColumnHeader, KnownHeaders, folded
from kcreport.read.notation import notation
from kcreport.read.numerals import numeral
from kcreport.read.table import InputColumn
from kcreport.read.units import is_unit, same_unit
from kcreport.settings.base import MEASURAND

# The columns that may name a component, the best first.
NAMES = ("component", "description", "symbol")
# The columns that give the uncertainty of an input quantity. All but the first need a divisor.
INPUTS = ("u", "limit", "full_width", "uncertainty", "value")
AMOUNTS = ("contribution", "A", "B", *INPUTS)
DETAILS = ("type", "distribution", "divisor", "sensitivity")
# The column of a point, whose header says no more than that.
AT_POINT = "at_point"

_ARGUMENT = re.compile(r"(?<=[uUi]) ?\((?:([yY])|[xXqQ]_?[iI]?)\)")
_POWER_OF_TEN = re.compile(r"(?:[x×] ?)?(?:1[eE]|10\^?)[-−⁻]\S+$")
_MOST_HEADER_ROWS = 3


class BudgetHeaders(KnownHeaders):
    """Budgets word their headers freely, so a role is found by its key word."""

    def __init__(self, comparison: Comparison) -> None:
        given, self.locator = comparison.settings.input, Locator(comparison)
        self.locating = ("lab", "run", *(axis.column for axis in comparison.axes))
        mapped = {role: header for role, header in given.columns.items() if role in self.locating}
        super().__init__(("lab", "run"), comparison.axes, mapped, ignored=given.ignore)
        self.measurand_units = [part.settings.measurand.unit for part in comparison.measurands or [comparison]]

    def is_unit(self, text: str) -> bool:
        return bool(text) and (is_unit(text) or any(same_unit(text, unit) for unit in self.measurand_units))

    def _recognised(self, text: str) -> ColumnHeader:
        known = super()._recognised(text)
        parsed = self._parsed(_ARGUMENT.sub(lambda found: "_y" if found[1] else "", text))._replace(text=text)
        # In "Contribution, c·u" and "Type (A/B)", what follows the name is no unit.
        unit = parsed.unit if self.is_unit(parsed.unit) else self._unit_among(parsed.unit)
        wordings = (parsed.name.strip(". "), f"{parsed.name} {parsed.unit}", parsed.unit)
        role = next((role for words in wordings for role, pattern in ROLES if pattern.search(words)), None)
        if self.ignores(text) or (role != "sensitivity" and SQUARE.search(text)):
            role = "other"
        # Here "quantity" names the components, and "u" is no axis's symbol.
        is_key = known.role in self.locating and (not role or known.rank < 2 or role in ("other", "value"))
        if is_key or (known.role == MEASURAND and folded(known.name) != "quantity"):
            return known
        is_word = parsed.unit.count(" ") < 2 and not any(one.search(parsed.unit) for _, one in ROLES)
        if role in ("sensitivity", *AMOUNTS) and not unit and is_word:
            # An input may have any unit, and a contribution in an unknown one has to be refused.
            unit = parsed.unit
        if role in AMOUNTS and (power := _POWER_OF_TEN.search(parsed.name)):
            unit = f"{power[0]} {unit}".strip()
        return parsed._replace(role=role, unit=unit)

    def _unit_among(self, text: str) -> str:
        words = text.split()
        tails = (" ".join(words[start:]) for start in range(1, len(words)))
        return next(filter(self.is_unit, tails), "")


class BudgetColumn(NamedTuple):
    column: InputColumn
    # The point or laboratory that it is for; empty if it is for all.
    where: Where

    @property
    def role(self) -> str | None:
        return self.column.heading.role


class BudgetHeader(NamedTuple):
    rows: range
    columns: list[BudgetColumn]
    # A row for each point, and a column for each component.
    is_turned: bool = False


def has_number(text: str) -> bool:
    return bool(numeral(text) or notation(text))


class HeaderFinder:
    """`settled` are the keys that the name of the file or sheet has given."""

    def __init__(self, grid: Grid, vocabulary: BudgetHeaders, settled: Collection[str]) -> None:
        self.grid, self.vocabulary, self.settled = grid, vocabulary, settled

    def headers(self) -> list[BudgetHeader]:
        """A sheet may hold several tables, one under the other."""
        found: list[BudgetHeader] = []
        for row in range(len(self.grid.rows)):
            free = found[-1].rows.stop if found else 0
            may_start = not found or self._has_role(row, (*NAMES, *self.vocabulary.axes))
            if row >= free and may_start and (header := self._header_at(row, free, is_first=not found)):
                # A row of points may stand above the header proper.
                below = None if self._has_role(row, NAMES) else self._header_at(row + 1, free, is_first=not found)
                found.append(below if below and below.rows.start == row else header)
        return found

    def _has_role(self, row: int, roles: Collection[str]) -> bool:
        return any(self.vocabulary.heading(text).role in roles for text in self.grid.rows[row])

    def _header_at(self, row: int, free: int, *, is_first: bool) -> BudgetHeader | None:
        cells = self.grid.rows[row] if row < len(self.grid.rows) else ()
        if len(set(cells) - {""}) < 2 or not self._holds_no_data(row):
            return None
        alone = self._columns(range(row, row + 1))
        roles = {one.role for one in alone}
        if roles.isdisjoint((*NAMES, *AMOUNTS, AT_POINT, *self.vocabulary.axes)):
            return None
        first = alone[0].column.position
        named = next((one.column.position for role in NAMES for one in alone if one.role == role), first)
        start, stop = row, row + 1
        if row > free and self._continues(row - 1, row, named, above=True):
            start -= 1
        while stop - start < _MOST_HEADER_ROWS and self._continues(stop, stop - 1, named, above=False):
            stop += 1
        columns = self._columns(range(start, stop))
        roles = {one.role for one in columns}
        points = sum(one.role == AT_POINT for one in columns)
        is_named, has_amounts = not roles.isdisjoint(NAMES), not roles.isdisjoint((*AMOUNTS, AT_POINT))
        is_plain = points > 1 or len(roles - {None, "other", "unit", AT_POINT, *self.vocabulary.locating}) > 1
        if not is_named and self._is_turned(columns, stop):
            return BudgetHeader(range(start, stop), columns, is_turned=True)
        if has_amounts and (is_named or (is_first and is_plain)):
            return BudgetHeader(range(start, stop), columns)
        return None

    def _holds_no_data(self, row: int) -> bool:
        numbers = (text for text in self.grid.rows[row] if text and has_number(text) and not is_unit(text))
        return all(self.vocabulary.locator.named(text, self.settled) for text in numbers) or self._lists_points(row)

    def _lists_points(self, row: int) -> bool:
        """Bare numbers beside "Component" are points, even if one of them was not measured."""
        first, *rest = filter(None, self.grid.rows[row])
        is_named = self.vocabulary.heading(first).role in NAMES and len(first.split()) < 4
        return is_named and sum(bool(self.vocabulary.locator.named(text, self.settled)) for text in rest) > 1

    def _is_turned(self, columns: Sequence[BudgetColumn], below: int) -> bool:
        axes = [one for one in columns if one.role in self.vocabulary.axes]
        others = [one.column for one in columns if one.role not in self.vocabulary.locating]
        if not axes or len(others) < 2 or below >= len(self.grid.rows):
            return False
        return all(has_number(text) or is_absent(text) for text in (one.at(below).text for one in others))

    def _continues(self, row: int, beside: int, named: int, *, above: bool) -> bool:
        """Whether a row belongs to the header beside it: it has symbols, units or points, and names no component."""
        if row >= len(self.grid.rows) or abs(self.grid.lines[row] - self.grid.lines[beside]) != 1:
            return False
        name, others = self.grid.text(row, named), {*self.grid.rows[row][named + 1 :]} - {""}
        role = self.vocabulary.heading(name).role
        is_caption = role in ("unit", *self.vocabulary.axes) or (not above and role in ("other", *NAMES))
        if name and name != self.grid.text(beside, named) and not (is_caption and len(name.split()) < 3):
            return False
        if above and name and len(others) == 1 and role in self.vocabulary.axes:
            # A title in two cells, such as "Pressure" and "200".
            return False
        is_under_axis = not above and any(
            self.vocabulary.heading(text).role in self.vocabulary.axes for text in self.grid.rows[beside][named + 1 :]
        )
        lists_points = (
            is_under_axis and not any(self.grid.rows[row][: named + 1]) and not self._has_role(beside, AMOUNTS)
        )
        return bool(others - {name}) and (lists_points or self._holds_no_data(row))

    def _columns(self, rows: range) -> list[BudgetColumn]:
        columns = []
        # A text above several columns holds for all of them, until the next one.
        spanning = ""
        for position in sorted({position for row in rows for position in filled(self.grid.rows[row])}):
            texts = [self.grid.text(row, position) for row in rows]
            own = [text for text in dict.fromkeys(texts) if text]
            if texts[0]:
                spanning = texts[0] if any(texts[1:]) else ""
            heading, where = self._heading(own, "" if texts[0] else spanning)
            row = max(row for row, text in zip(rows, texts, strict=True) if text)
            columns.append(BudgetColumn(InputColumn(self.grid, position, heading, row), where))
        return columns

    def _heading(self, texts: Sequence[str], spanning: str) -> tuple[ColumnHeader, Where]:
        """From the texts of one column, top to bottom."""
        vocabulary, parts = self.vocabulary, []
        where: Where = {}
        top = vocabulary.heading(spanning or texts[0])
        for text in filter(None, (spanning, *texts)):
            # Under "Pressure / MPa", the numbers are in that unit.
            text = f"{text} {top.unit}".strip() if top.role in vocabulary.axes and numeral(text) else text
            named, rest = self._located(text)
            where |= named
            bare = rest.strip("()[]/ ").removeprefix("in ")
            parts.append(ColumnHeader(rest, unit=bare) if vocabulary.is_unit(bare) else vocabulary.heading(rest))
        if spanning and not where:
            parts = parts[1:] if parts[-1].role or not parts[-1].unit else parts
        if where:
            parts = [part for part in parts if part.role not in vocabulary.locating]
        whole = " ".join(texts)
        roles = [part.role for part in parts if part.role]
        role = next((role for role in ("A", "B", "contribution") if role in roles), roles[0] if roles else None)
        if len(texts) > 1 and not where and role not in ("A", "B", "contribution", *vocabulary.locating):
            role = vocabulary.heading(whole).role or role
        if where and role in (None, "u", "uncertainty", "value"):
            role = role if role == "u" else AT_POINT
        unit = next((part.unit for part in reversed(parts) if part.unit and (part.role or is_unit(part.unit))), "")
        unit = unit or next((part.unit for part in parts if vocabulary.is_unit(part.unit)), "")
        k = next((part.k for part in parts if part.k), None)
        name = parts[-1].name if parts else ""
        return ColumnHeader(whole, role, 1, name, unit, k, any(part.relative for part in parts)), where

    def _located(self, text: str) -> tuple[Where, str]:
        locator, heading = self.vocabulary.locator, self.vocabulary.heading
        if heading(text).role and not re.search(r"\d", text.replace(heading(text).unit, "")) and len(text) < 3:
            return {}, text
        for measured in (True, False):
            where, rest = locator.split(text, self.settled, measured=measured)
            bare = rest.strip("()[]/, ").removeprefix("in ")
            is_rest_known = locator.is_filler(rest) or self.vocabulary.is_unit(bare)
            rest = re.sub(r"\(\s*\)|\[\s*\]| (?:at|bei|à)\b", "", rest).strip(" ,")
            is_scale = self.vocabulary.is_unit(heading(text).unit) and re.search(r"\d", heading(text).unit)
            if where and not is_scale and (is_rest_known or (measured and heading(rest).role in AMOUNTS)):
                return where, rest
        if numeral(text) and (axes := [axis for axis in locator.axes if axis.numeric and axis.unit]):
            return locator.named(f"{text} {axes[0].unit}", self.settled), ""
        return {}, text
