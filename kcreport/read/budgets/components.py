"""From one line of a budget to its contribution, in the measurand's unit or as a fraction of the result."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from kcreport import limits
from kcreport.diagnostics import Diagnostics, InputError, fault
from kcreport.model.budget import Amount, BudgetComponent, Distribution
from kcreport.numbers import half_unit
from kcreport.read.budgets import words
from kcreport.read.budgets.headers import INPUTS, has_number
from kcreport.read.budgets.lines import LineOfBudget
from kcreport.read.grid import StoredNumber, is_absent, quoted
from kcreport.read.numerals import numeral
from kcreport.read.quantities import QuantityReader
from kcreport.read.questions import doubt
from kcreport.read.stated import Stated, read_stated
from kcreport.read.table import Field
from kcreport.read.units import conversion, fraction, is_unit

_NUMBER = r"\d+(?:[.,]\d+)?"
_ROOT = re.compile(
    rf"(?:1 ?/ ?)?\(?(?:(?P<times>{_NUMBER}) ?[·*×x]? ?)?"
    rf"(?:(?:√|sqrt|root|wurzel|racine|ra[ií]z) ?\(? ?(?P<of>{_NUMBER}) ?\)?"
    r"|(?P<base>\d+) ?\^ ?\(?(?:0[.,]5|1/2)\)?)\)?",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*?\d) ?((?![eE][-+\d])[^\W\d].*|[%°/].*)")
# The sensitivities of a product of powers, by which a relative uncertainty stays relative.
_EXPONENTS = frozenset(map(Decimal, ("0.5", "1", "2", "3", "4")))
_UNIT_HINT = "give the unit of the sensitivity, or add a column with the contribution"


class InputUncertainty(NamedTuple):
    """The standard uncertainty of an input quantity. `stated` has its unit."""

    stated: Stated
    u: Decimal
    rounding: Decimal


@dataclass(frozen=True)
class ComponentReader:
    quantities: QuantityReader
    faults: Diagnostics

    def component(self, line: LineOfBudget) -> BudgetComponent | None:
        """None for a line that gives no uncertainty."""
        limits.NAME.check(len(line.name), line.place)
        dof = line.dialect.degrees_of_freedom(line.cells["dof"]) if "dof" in line.cells else None
        component = BudgetComponent(
            line.name,
            None,
            "",
            _evaluation_type(line),
            _distribution(line),
            dof=dof,
            group="" if words.is_type_heading(line.group) else line.group,
            place=line.place,
        )
        own, source = _given(line, "contribution"), _input_cell(line)
        if not (cell := own or source):
            return None
        if words.NEGLIGIBLE.match(cell.text):
            return replace(component, contribution=Amount(Decimal(0), Decimal(0)))
        if words.CORRELATION_TERM.match(line.name) or is_formula(cell.text):
            return replace(component, as_typed=_as_typed(line, cell))
        if own is None:
            return self._worked_out(component, line, cell)
        stated = replace(component, contribution=self.amount(line, own))
        try:
            # The contribution is the laboratory's own figure. What gives it is shown only if it can be read.
            worked = self._worked_out(component, line, source) if source else None
        except InputError:
            return stated
        if worked and worked.contribution and stated.contribution and source:
            if _is_same(worked.contribution, stated.contribution):
                return replace(worked, contribution=stated.contribution)
            self._doubt_product(line, source, worked.contribution, stated.contribution)
        return stated

    def amount(self, line: LineOfBudget, cell: Field) -> Amount:
        """Of a contribution or a total. Its sign is that of the sensitivity, and does not count."""
        stated = self._stated(line, cell, "contribution_unit")
        if stated.k not in (None, 1) and not words.is_total(line.name):
            stated = stated._replace(number=stated.number / (stated.k or 1))
            return self._scaled(stated, abs(stated.number), _input_rounding(stated.number))
        return self._scaled(stated, abs(stated.number), half_unit(stated.number))

    def _stated(self, line: LineOfBudget, cell: Field, unit_role: str) -> Stated:
        cell = cell._replace(text=cell.text.lstrip("±<≤ ")) if cell.text[0] in "±<≤" else cell
        found = None if has_number(cell.text) else _WITH_UNIT.fullmatch(cell.text[:200])
        if found and numeral(found[1]) and unit_role != "contribution_unit" and not re.search(r"\d\d", found[2]):
            # An input quantity may have any unit.
            return Stated(cell, line.dialect.number(cell._replace(text=found[1])), found[2], cell)
        stated = read_stated(cell, line.dialect, self.quantities.unit, self.faults)
        if not stated.unit_from and cell.look.suffix and is_unit(cell.look.suffix):
            return stated._replace(unit=cell.look.suffix, unit_from=cell)
        unit = _given(line, unit_role)
        is_in_header = stated.unit and unit_role == "contribution_unit"
        if unit and unit.text != "1" and not stated.unit_from and not is_in_header:
            return stated._replace(unit=unit.text.strip("()[]"), unit_from=unit)
        return stated

    def _scaled(self, stated: Stated, size: Decimal, rounding: Decimal) -> Amount:
        power, is_relative = self.quantities.scale_of(stated)
        return Amount(size.scaleb(power), rounding.scaleb(power), is_relative)

    def _worked_out(self, component: BudgetComponent, line: LineOfBudget, cell: Field) -> BudgetComponent:
        given = self._input(line, cell, component.distribution)
        component = replace(component, input_u=given.u, input_unit=given.stated.unit)
        factor = _given(line, "sensitivity")
        if factor is None:
            if given.stated.unit and not self._is_comparable(given.stated.unit):
                message = f"{quoted(line.name)} is in {quoted(given.stated.unit)}, and has no sensitivity"
                raise fault(cell.place, message, "give its sensitivity coefficient, or its contribution")
            return replace(component, contribution=self._scaled(given.stated, given.u, given.rounding))
        if is_formula(factor.text) and re.search(r"\+|√|sqrt|\d ?[·*×] ?[^\W\d]", factor.text):
            return replace(component, as_typed=f"{_as_typed(line, cell)} × {factor.text}")
        c = self._stated(line, factor, "sensitivity_unit")
        size = given.u * abs(c.number)
        c_rounding = Decimal(0) if abs(c.number) in _EXPONENTS else _input_rounding(c.number)
        rounding = given.rounding * abs(c.number) + given.u * c_rounding
        unit, power = self._unit_of_product(given.stated, c)
        product = given.stated._replace(unit=unit, unit_from=c.unit_from or given.stated.unit_from)
        contribution = self._scaled(product, size.scaleb(power), rounding.scaleb(power))
        return replace(component, contribution=contribution, sensitivity=c.number, sensitivity_unit=c.unit)

    def _is_comparable(self, unit: str) -> bool:
        return conversion(unit, self.quantities.unit or "1") is not None or fraction(unit) is not None

    def _unit_of_product(self, given: Stated, c: Stated) -> tuple[str, int]:
        """With a power of ten, where the input and the sensitivity have different prefixes."""
        if c.unit:
            for above, below in _quotients(c.unit):
                power = _to_unit(given.unit, below)
                if power is not None and (not above or self._is_comparable(above)):
                    return above, power
            message = f"{quoted(c.unit)} times {quoted(given.unit or '1')} is not the measurand's unit"
            raise fault(c.field.place, message, "correct one of the units, or add a column with the contribution")
        if given.field.column.heading.relative or not given.unit:
            return given.unit, 0
        power = conversion(given.unit, self.quantities.unit or "1")
        if power == 0 or not self._is_comparable(given.unit) or (power and abs(c.number) == Decimal(1).scaleb(power)):
            # The sensitivity is in the measurand's unit for each unit of the input.
            return "", 0
        if abs(c.number) in _EXPONENTS or not c.number:
            return given.unit, 0
        message = f"the input is in {quoted(given.unit)}, and the sensitivity may or may not convert that unit"
        raise fault(c.field.place, message, _UNIT_HINT)

    def _input(self, line: LineOfBudget, cell: Field, distribution: Distribution) -> InputUncertainty:
        stated = self._stated(line, cell, "unit")
        role = next(role for role, one in line.cells.items() if one is cell)
        if stated.number < 0:
            raise fault(cell.place, f"the uncertainty {quoted(cell.text)} is negative")
        divisor = Decimal(1) if role == "u" else _divisor(line, stated, role, distribution)
        rounding = half_unit(stated.number) if role == "u" else _input_rounding(stated.number)
        return InputUncertainty(stated, stated.number / divisor, rounding / divisor if stated.number else Decimal(0))

    def _doubt_product(self, line: LineOfBudget, source: Field, worked: Amount, stated: Amount) -> None:
        """A column "value" may hold the estimates, and a power of ten may lie in units that are not written."""
        if source is line.cells.get("value") or not _given(line, "sensitivity") or worked.relative != stated.relative:
            return
        if worked.size and stated.size:
            power = round((stated.size / worked.size).log10())
            if _is_same(Amount(worked.size.scaleb(power), worked.rounding.scaleb(power), worked.relative), stated):
                return
        message = f"the contribution of {quoted(line.name)} is taken as it stands, but its row gives {worked.size:.2g}"
        text = f"{line.place.file}: {line.name}"
        self.faults.extend([doubt(line.place, message, "ask the laboratory which is right", text)])


def is_formula(text: str) -> bool:
    return not isinstance(text, StoredNumber) and not has_number(text) and bool(words.FORMULA.match(text[:200]))


def _as_typed(line: LineOfBudget, cell: Field) -> str:
    """With the unit of its row or column, since the report's table may be in another."""
    found = numeral(cell.text)
    text = f"{line.dialect.quantity(cell)[0]:.3g}{' %' if found.percent else ''}" if found else str(cell.text)
    units = (_given(line, role) for role in ("contribution_unit", "unit"))
    unit = cell.column.heading.unit or next((one.text for one in units if one), "")
    return text if unit in text else f"{text} {unit}" if found else f"({text}) {unit}"


def _given(line: LineOfBudget, role: str) -> Field | None:
    cell = line.cells.get(role)
    return cell if cell and not is_absent(cell.text) else None


def _input_cell(line: LineOfBudget) -> Field | None:
    """Beside other columns of uncertainties, a value without a distribution or divisor is the input's estimate."""
    cell = next(filter(None, (_given(line, role) for role in INPUTS)), None)
    if cell and cell is line.cells.get("value"):
        has_inputs = not line.cells.keys().isdisjoint(INPUTS[1:-1])
        is_divided = _given(line, "divisor") or _given(line, "distribution")
        if has_inputs or (not is_divided and not line.cells.keys().isdisjoint(("u", "contribution"))):
            return None
    return cell


def _input_rounding(number: Decimal) -> Decimal:
    """A half-width of 0.1 is a round figure by choice, so it counts as 0.10."""
    return min(half_unit(number), Decimal(5).scaleb(number.adjusted() - 2))


def _is_same(one: Amount, other: Amount) -> bool:
    slack = one.rounding + 2 * other.rounding + one.size / 100
    return one.relative == other.relative and abs(one.size - other.size) <= slack


def _quotients(unit: str) -> list[tuple[str, str]]:
    """Each way to read a sensitivity's unit as one unit for each of another."""
    cuts = [(unit[: cut.start()], unit[cut.end() :]) for cut in re.finditer(r"/| per ", unit)]
    if found := re.fullmatch(r"(?:(.+)[ ·.])?(\S+?)(?:⁻¹|\^?-1)", unit):
        cuts.append((found[1] or "", found[2]))
    return [
        *(
            (above.strip("() ").removeprefix("1") if above.strip() == "1" else above.strip("() "), below.strip("() "))
            for above, below in cuts
        ),
        (unit, ""),
    ]


def _to_unit(given: str, wanted: str) -> int | None:
    if not given:
        return 0
    if not wanted:
        return fraction(given)
    # A difference of temperatures is the same in kelvin and in degrees Celsius.
    return conversion(given.replace("°C", "K"), wanted.replace("°C", "K"))


def _evaluation_type(line: LineOfBudget) -> str:
    cell = _given(line, "type")
    texts = [cell.text.upper() if cell and len(cell.text) < 4 else cell.text if cell else ""]
    texts += [line.cells["distribution"].text] if "distribution" in line.cells else []
    found = sorted({kind for text in texts for kind in words.EVALUATION_TYPE.findall(text)})
    headed = words.TYPE_HEADING.findall(line.name) or words.TYPE_HEADING.findall(line.group)
    return line.evaluation_type or ", ".join(found) or (headed[0].upper() if len(headed) == 1 else "")


def _distribution(line: LineOfBudget) -> Distribution:
    """A column "type" may hold it too."""
    for cell in filter(None, (_given(line, "distribution"), _given(line, "type"))):
        if found := next((name for name, pattern in words.DISTRIBUTIONS if pattern.search(cell.text)), None):
            return found
    typed = _given(line, "distribution")
    return "other" if typed and len(typed.text) > 1 and not words.TYPE_HEADING.fullmatch(typed.text) else ""


def _divisor(line: LineOfBudget, stated: Stated, role: str, distribution: Distribution) -> Decimal:
    if typed := _given(line, "divisor"):
        return _typed_divisor(line, typed)
    cell = _given(line, "distribution")
    if cell and (found := _ROOT.search(cell.text) or re.search(rf"k ?= ?{_NUMBER}", cell.text)):
        return _typed_divisor(line, cell._replace(text=found[0]))
    if distribution in words.SQUARED_DIVISORS:
        return Decimal(words.SQUARED_DIVISORS[distribution]).sqrt() * (2 if role == "full_width" else 1)
    if cell and (sigmas := re.search(r"([123]) ?(?:σ|s\b|sigma)", cell.text)):
        return Decimal(sigmas[1])
    if stated.k:
        return stated.k
    is_qualified = cell and re.search(r"\d", cell.text)
    if role in ("limit", "full_width") or distribution == "other" or is_qualified:
        hint = "give its divisor, such as 2 or √3, or name a rectangular, triangular or U-shaped distribution"
        raise fault((cell or stated.field).place, f"it is not said what divides {quoted(stated.field.text)}", hint)
    return Decimal(1)


def _typed_divisor(line: LineOfBudget, cell: Field) -> Decimal:
    if found := _ROOT.fullmatch(cell.text):
        times, root = (
            Decimal(text.replace(",", ".")) for text in (found["times"] or "1", found["of"] or found["base"])
        )
        divisor = times * root.sqrt()
    else:
        # No divisor has thousands, so "1,732" is not ambiguous.
        text = cell.text.removeprefix("k").lstrip("= ")
        divisor = line.dialect.number(
            cell._replace(text=StoredNumber(text.replace(",", "."))) if re.fullmatch(_NUMBER, text) else cell
        )
    if divisor < 1:
        raise fault(cell.place, f"{quoted(cell.text)} is not a divisor", "a divisor is at least 1, such as 2 or √3")
    return divisor
