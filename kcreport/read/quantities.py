"""A row's value and its standard uncertainty, in the measurand's unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

from kcreport.diagnostics import Diagnostics, InputError, fault
from kcreport.model.points import Axis, Point
from kcreport.numbers import EXACT, half_unit
from kcreport.read.fields import Dialect
from kcreport.read.grid import StoredNumber, is_absent, quoted
from kcreport.read.headings import UNCERTAINTIES
from kcreport.read.questions import column_answer, doubt, setting, undecided
from kcreport.read.stated import Stated, read_stated
from kcreport.read.table import Field, Row
from kcreport.read.units import conversion, fraction, is_same_ratio, same_unit
from kcreport.read.words import UNCERTAINTY
from kcreport.settings.input import InputSettings

_QUOTIENT = Context(prec=34)
# Student's t for 95 % is 12.7 at most. A k of 68 or 95 is the probability.
_MOST_K = 20
_K_HINT = "add a column k, or set k under [input], as in k = 2"
_PARENT_K_HINT = "add a column k, or head it U (k=2): input.k does not hold for the parent comparison"
_BOTH_EMPTY = "leave both empty if nothing was measured"


class Uncertainty(NamedTuple):
    u: Decimal
    rounding: Decimal
    relative: bool = False
    # None for a standard uncertainty.
    k: Decimal | None = None
    # As the table gives it; empty if it does not.
    unit: str = ""


@dataclass(frozen=True)
class QuantityReader:
    unit: str
    axes: Sequence[Axis]
    settings: InputSettings
    faults: Diagnostics
    # Whether input.k would hold for this table.
    own: bool = True

    def value(self, field: Field, dialect: Dialect) -> tuple[Decimal, str]:
        """In the measurand's unit, and the unit that the table gives for it."""
        if is_absent(field.text):
            raise fault(field.place, "there is an uncertainty but no value", _BOTH_EMPTY)
        stated = read_stated(field, dialect, self.unit, self.faults)
        if stated.unit == "%" and stated.unit_from is field and conversion("%", self.unit) is None:
            raise fault(field.place, f'{quoted(field.text)} is a percentage, but the measurand\'s unit is not "%"')
        return stated.number.scaleb(self._power(stated, self.unit), EXACT), stated.unit

    def uncertainty(self, row: Row, dialect: Dialect, value: Decimal, point: Point) -> Uncertainty:
        fields = [row[role] for role in ("u", "U") if role in row] or [row[UNCERTAINTY]]
        given = [read_stated(one, dialect, self.unit, self.faults) for one in fields if not is_absent(one.text)]
        if not given:
            raise fault(fields[0].place, "there is a value but no uncertainty", _BOTH_EMPTY)
        if "u_x" in row and row["u_x"].text and not value and not any(stated.number for stated in given):
            # A result that was the reference value by itself differs from it with no uncertainty.
            return Uncertainty(Decimal(0), Decimal(0))
        first, *second = (
            self._standard(stated, k, value, point)
            for stated in given
            if (k := self._coverage(stated, row, dialect, alone=len(given) == 1, has_both=len(fields) == 2))
        )
        if second and not _agree(first, second[0]):
            message = f"u = {fields[0].text} and U = {fields[1].text} disagree by more than their rounding"
            raise fault(fields[0].place, message, "correct u, U or k, or leave one of u and U empty")
        found = min([first, *second], key=lambda one: one.rounding)
        _check_digits(row["value"], value, found.u)
        return found._replace(k=second[0].k) if second else found

    def check_unit_beside(self, field: Field, value: Field, dialect: Dialect) -> None:
        """Beside values in mg of a measurand in g, a number without a unit may be meant in either."""
        # What is passed over is told when the two are read.
        own, theirs = (read_stated(one, dialect, self.unit, Diagnostics()).unit for one in (field, value))
        heading = field.column.heading
        is_relative = heading.role == "u_reference" and (heading.relative or self.settings.relative)
        if theirs and conversion(theirs, self.unit or "1") and not own and not is_relative:
            message = f'{quoted(heading.text)} has no unit, and the values beside it are in "{theirs}"'
            raise fault(field.column.place, message, f'give its unit, as in "{heading.text} / {theirs}"')

    def of_reference(self, field: Field, dialect: Dialect, value: Decimal, point: Point) -> Decimal:
        """The standard uncertainty of a stated value. Unlike that of a result, it may be neglected."""
        stated = read_stated(field, dialect, self.unit, self.faults)
        if stated.k not in (None, 1) or field.column.heading.expanded:
            message = f"{quoted(field.column.heading.text)} is expanded, but u_reference is a standard uncertainty"
            raise fault(field.column.place, message, "divide it by its coverage factor")
        return self._standard(stated, Decimal(1), value, point).u if stated.number else stated.number

    def _coverage(self, stated: Stated, row: Row, dialect: Dialect, *, alone: bool, has_both: bool) -> Decimal | None:
        field, heading, k = stated.field, stated.field.column.heading, stated.k
        if "k" in row and not is_absent(row["k"].text):
            k = dialect.coverage_factor(row["k"])
            if not 1 <= k <= _MOST_K:
                raise fault(
                    row["k"].place, f"{quoted(row['k'].text)} is not a coverage factor", "k is often 2, for 95 %"
                )
            if stated.k not in (None, k) and heading.role != "u":
                raise fault(row["k"].place, f"k is {row['k'].text} here, but {stated.k} in the header")
        if stated.k is not None and not 1 <= stated.k <= _MOST_K:
            raise fault(field.column.place, f"k = {stated.k} is not a coverage factor")
        if heading.expanded is (heading.role == "u") and stated.k != 1:
            message = f"{quoted(heading.text)} may be a standard or an expanded uncertainty"
            raise fault(field.column.place, message, "head it u if it is standard, or U (k=2) if it is expanded")
        if heading.role == "u":
            if stated.k not in (None, 1) or (not has_both and k not in (None, 1)):
                message = f"{quoted(heading.text)} is a standard uncertainty, but k is {stated.k or k}"
                raise fault(field.column.place, message, "if it is expanded, head it U; if not, take k away")
            return Decimal(1)
        if not k and stated.concise and heading.role == UNCERTAINTY:
            return self._of_parentheses(field)
        if k := k or self.settings.k:
            return k
        if not alone:
            return None
        raise self._without_k(field, row)

    def _of_parentheses(self, field: Field) -> Decimal:
        """They hold a standard uncertainty (GUM 7.2.2), unless the pilot says otherwise."""
        if self.settings.k not in (None, 1):
            message = f"an uncertainty in parentheses is usually standard, but input.k divides it by {self.settings.k}"
            remedy = "if it is standard, take k away"
            self.faults.extend([doubt(field.column.place, message, remedy, "expanded in parentheses")])
        return self.settings.k or Decimal(1)

    def _standard(self, stated: Stated, k: Decimal, value: Decimal, point: Point) -> Uncertainty:
        field, number = stated.field, stated.number
        if number <= 0:
            message = f"the uncertainty {quoted(field.text)} is {'negative' if number else 'zero'}"
            raise fault(field.place, message, "an uncertainty is greater than zero; give more digits if it was rounded")
        if stated.shared and self.settings.relative and not field.column.part:
            stated = stated._replace(unit="", unit_from=None, shared=False)
        power, is_relative = self.scale_of(stated)
        scale = (self._base(field, value, point) if is_relative else Decimal(1)).scaleb(power, EXACT)
        u, rounding = (EXACT.multiply(one, scale) for one in (number, half_unit(number)))
        if k != 1:
            u, rounding = _QUOTIENT.divide(u, k), _QUOTIENT.divide(rounding, k)
        return Uncertainty(u, rounding, is_relative, None if k == 1 else k, stated.unit)

    def scale_of(self, stated: Stated) -> tuple[int, bool]:
        """The power of ten of an uncertainty's unit, and whether that is a fraction and not the measurand's unit."""
        if not stated.shared and (relative := self._relative(stated)) is not None:
            return relative, True
        # A difference of temperatures is the same in kelvin and in degrees Celsius.
        kelvin = stated.unit.endswith("K") and same_unit(self.unit, "°C")
        return self._power(stated, "K" if kelvin else self.unit), False

    def _relative(self, stated: Stated) -> int | None:
        """The power of ten of a relative uncertainty's unit; None for an absolute one."""
        field, unit, setting = stated.field, stated.unit, self.settings.relative
        heading, place = field.column.heading, (stated.unit_from or field.column).place
        if not (unit or heading.relative or setting):
            return None
        powers = {fraction(unit), fraction(heading.unit), fraction(setting or "") or (0 if setting else None)} - {None}
        if unit and fraction(unit) is None:
            if setting or heading.relative:
                raise fault(place, f'a relative uncertainty cannot be in "{unit}"')
            return None
        if not (heading.relative or setting) and is_same_ratio(unit, self.unit):
            return None
        if len(powers) > 1:
            raise fault(field.place, "the cell, its header and input.relative do not agree on the unit")
        if heading.relative or setting:
            return powers.pop() if powers else 0
        if unit[0] in "×x*·":
            message = f"{quoted(heading.text)} may be a relative uncertainty, or a scaled absolute one"
            raise fault(field.column.place, message, 'if relative, put "rel" in the header; if not, add the unit to it')
        if self.unit in ("", "1") or fraction(self.unit) is not None:
            message = f'the measurand is a ratio, so an uncertainty in "{unit}" may be absolute or relative'
            hint = (
                'if relative, put "rel" in the header or set input.relative; if not, give it in the measurand\'s unit'
            )
            raise fault(field.column.place, message, hint)
        return powers.pop()

    def _base(self, field: Field, value: Decimal, point: Point) -> Decimal:
        """What a relative uncertainty is a fraction of."""
        base, hint = value, "give it as an absolute one"
        for axis, text in zip(self.axes, point, strict=True):
            if axis.column == self.settings.relative_to and axis.numeric:
                base = Decimal(text).scaleb(conversion(axis.unit, self.unit) or 0, EXACT)
        if not base:
            hint += "" if self.settings.relative_to else ", or name the axis that it refers to in input.relative_to"
            raise fault(field.place, "an uncertainty cannot be relative to zero", hint)
        return base.copy_abs()

    def _power(self, stated: Stated, wanted: str) -> int:
        power = conversion(stated.unit, wanted or "1") if stated.unit else 0
        if power is None:
            ours = f'is in "{self.unit}"' if self.unit else "has no unit"
            theirs = "this row is in" if stated.unit_from else "the header gives the unit"
            raise fault(
                (stated.unit_from or stated.field.column).place,
                f'{theirs} "{stated.unit}", but the measurand {ours}',
                "make the two agree; only decimal prefixes are converted",
            )
        return power

    def _without_k(self, field: Field, row: Row) -> InputError:
        if "k" in row:
            return fault(row["k"].place, "this U has no coverage factor k", "fill it in")
        column, header, remedy = field.column, field.column.heading.text, _K_HINT if self.own else _PARENT_K_HINT
        answers = [setting("expanded, with k = 2", "k", 2)]
        if column.part:
            message = "it is not said whether the uncertainty after ± is standard or expanded"
            hint = f"{remedy}; for a standard uncertainty, k is 1"
            answers.append(setting("standard", "k", 1))
        elif column.heading.role == "U":
            message = "U is an expanded uncertainty, and needs its coverage factor k"
            hint = f"{remedy}; a standard uncertainty is headed with a small u"
            answers.append(setting("standard after all", "k", 1))
        else:
            message = f"{quoted(header)} does not say whether it is standard (u) or expanded (U)"
            hint = f'if standard, head it u or set input.columns.u = "{header}"; if expanded, {remedy}'
            answers.append(column_answer("u", header, "standard"))
        return undecided(column.place, message, hint, answers) if self.own else fault(column.place, message, hint)


def is_unmeasured(row: Row) -> bool:
    return all(is_absent(row[role].text) for role in ("value", *UNCERTAINTIES) if role in row)


def _agree(one: Uncertainty, other: Uncertainty) -> bool:
    with localcontext(EXACT):
        # A workbook's own U/k differs from ours in the last of its 16 digits.
        return abs(one.u - other.u) <= one.rounding + other.rounding + one.u.scaleb(-12)


def _check_digits(field: Field, value: Decimal, u: Decimal) -> None:
    if isinstance(field.text, StoredNumber) and value and u.adjusted() < value.adjusted() - 13:
        message = "a spreadsheet keeps 15 digits of a number, too few beside this uncertainty"
        raise fault(field.place, message, "format the cell as text and type the value again, or subtract an offset")
