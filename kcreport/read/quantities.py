"""A row's value and its standard uncertainty, in the measurand's unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

from kcreport.diagnostics import InputError, fault
from kcreport.model.points import Axis, Point
from kcreport.numbers import EXACT, half_unit
from kcreport.read.fields import Dialect
from kcreport.read.grid import StoredNumber, is_absent, quoted
from kcreport.read.headings import UNCERTAINTIES, UNCERTAINTY
from kcreport.read.table import Field, Row
from kcreport.read.units import conversion, fraction, same_unit
from kcreport.settings.input import Input

_QUOTIENT = Context(prec=34)
# Student's t for 95 % is 12.7 at most. A k of 68 or 95 is the probability.
_MOST_K = 20
_K_HINT = "add a column k, or set k under [input], as in k = 2"
_PARENT_K_HINT = "add a column k, or head it U (k=2): input.k does not hold for the parent comparison"


class Uncertainty(NamedTuple):
    u: Decimal
    rounding: Decimal
    relative: bool = False
    # None for a standard uncertainty.
    k: Decimal | None = None


@dataclass(frozen=True)
class QuantityReader:
    unit: str
    axes: Sequence[Axis]
    settings: Input
    # Whether input.k would hold for this table.
    own: bool = True

    def value(self, field: Field, dialect: Dialect) -> Decimal:
        if is_absent(field.text):
            raise fault(field.place, "there is an uncertainty but no value", "leave both empty if nothing was measured")
        number, percent = dialect.quantity(field)
        if not percent:
            return number.scaleb(self._power(field, self.unit), EXACT)
        if (power := conversion("%", self.unit)) is None:
            raise fault(field.place, f'{quoted(field.text)} is a percentage, but the measurand\'s unit is not "%"')
        return number.scaleb(power, EXACT)

    def uncertainty(self, row: Row, dialect: Dialect, value: Decimal, point: Point) -> Uncertainty:
        fields = [row[role] for role in ("u", "U") if role in row] or [row[UNCERTAINTY]]
        stated = [field for field in fields if not is_absent(field.text)]
        if not stated:
            raise fault(
                fields[0].place, "there is a value but no uncertainty", "leave both empty if nothing was measured"
            )
        first, *second = (
            self._standard(field, k, dialect, value, point)
            for field in stated
            if (k := self._coverage(field, row, dialect, alone=len(stated) == 1, has_both=len(fields) == 2))
        )
        if second and not _agree(first, second[0]):
            message = f"u = {stated[0].text} and U = {stated[1].text} disagree by more than their rounding"
            raise fault(stated[0].place, message, "correct u, U or k, or leave one of u and U empty")
        found = min([first, *second], key=lambda one: one.rounding)
        _check_digits(row["value"], value, found.u)
        return found._replace(k=(second[0] if second else first).k)

    def _coverage(self, field: Field, row: Row, dialect: Dialect, *, alone: bool, has_both: bool) -> Decimal | None:
        heading = field.column.heading
        k = heading.k
        if "k" in row and not is_absent(row["k"].text):
            k = dialect.number(row["k"])
            if not 1 <= k <= _MOST_K:
                raise fault(
                    row["k"].place, f"{quoted(row['k'].text)} is not a coverage factor", "k is often 2, for 95 %"
                )
            if heading.k not in (None, k) and heading.role != "u":
                raise fault(row["k"].place, f"k is {row['k'].text} here, but {heading.k} in the header")
        if heading.k is not None and not 1 <= heading.k <= _MOST_K:
            raise fault(field.column.place, f"k = {heading.k} is not a coverage factor")
        if heading.expanded is (heading.role == "u") and heading.k != 1:
            message = f"{quoted(heading.text)} may be a standard or an expanded uncertainty"
            raise fault(field.column.place, message, "head it u if it is standard, or U (k=2) if it is expanded")
        if heading.role == "u":
            if heading.k not in (None, 1) or (not has_both and k not in (None, 1)):
                message = f"{quoted(heading.text)} is a standard uncertainty, but k is {heading.k or k}"
                raise fault(field.column.place, message, "if it is expanded, head it U; if not, take k away")
            return Decimal(1)
        if k := k or self.settings.k:
            return k
        if not alone:
            return None
        raise _without_k(field, row, _K_HINT if self.own else _PARENT_K_HINT)

    def _standard(self, field: Field, k: Decimal, dialect: Dialect, value: Decimal, point: Point) -> Uncertainty:
        number, percent = dialect.quantity(
            field._replace(text=field.text[1:].strip()) if field.text[0] == "±" else field
        )
        if number <= 0:
            message = f"the uncertainty {quoted(field.text)} is {'negative' if number else 'zero'}"
            raise fault(field.place, message, "an uncertainty is greater than zero; give more digits if it was rounded")
        relative = self._relative(field, percent)
        if relative is None:
            # A difference of temperatures is the same in kelvin and in degrees Celsius.
            kelvin = same_unit(self.unit, "°C") and field.column.heading.unit.endswith("K")
            scale = Decimal((0, (1,), 0 if percent else self._power(field, "K" if kelvin else self.unit)))
        else:
            scale = self._base(field, value, point).scaleb(relative, EXACT)
        u, rounding = (EXACT.multiply(one, scale) for one in (number, half_unit(number)))
        if k != 1:
            u, rounding = _QUOTIENT.divide(u, k), _QUOTIENT.divide(rounding, k)
        return Uncertainty(u, rounding, relative is not None, None if k == 1 else k)

    def _relative(self, field: Field, percent: bool) -> int | None:
        """The power of ten of a relative uncertainty's unit; None for an absolute one."""
        heading, setting = field.column.heading, self.settings.relative
        if not (percent or heading.unit or heading.relative or setting):
            return None
        powers = {-2 if percent else None, fraction(heading.unit), fraction(setting or "") or (0 if setting else None)}
        powers.discard(None)
        if len(powers) > 1:
            raise fault(field.place, "the cell, its header and input.relative do not agree on the unit")
        if heading.unit and fraction(heading.unit) is None:
            if powers or heading.relative:
                raise fault(field.column.place, f'a relative uncertainty cannot be in "{heading.unit}"')
            return None
        if heading.relative or setting:
            return powers.pop() if powers else 0
        unit = "%" if percent else heading.unit
        if not powers or same_unit(unit, self.unit):
            return None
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

    def _power(self, field: Field, wanted: str) -> int:
        heading = field.column.heading
        power = conversion(heading.unit, wanted or "1") if heading.unit else 0
        if power is None:
            ours = f'is in "{self.unit}"' if self.unit else "has no unit"
            hint = "make the two agree; only decimal prefixes are converted"
            raise fault(
                field.column.place, f'the header gives the unit "{heading.unit}", but the measurand {ours}', hint
            )
        return power or 0


def is_unmeasured(row: Row) -> bool:
    return all(is_absent(row[role].text) for role in ("value", *UNCERTAINTIES) if role in row)


def _agree(one: Uncertainty, other: Uncertainty) -> bool:
    with localcontext(EXACT):
        # A workbook's own U/k differs from ours in the last of its 16 digits.
        return abs(one.u - other.u) <= one.rounding + other.rounding + one.u.scaleb(-12)


def _without_k(field: Field, row: Row, remedy: str) -> InputError:
    header = field.column.heading.text
    if "k" in row:
        return fault(row["k"].place, "this U has no coverage factor k", "fill it in")
    if field.column.heading.role == "U":
        hint = f"{remedy}; a standard uncertainty is headed with a small u"
        return fault(field.column.place, "U is an expanded uncertainty, and needs its coverage factor k", hint)
    hint = f'if standard, head it u or set input.columns.u = "{header}"; if expanded, {remedy}'
    return fault(field.column.place, f"{quoted(header)} does not say whether it is standard (u) or expanded (U)", hint)


def _check_digits(field: Field, value: Decimal, u: Decimal) -> None:
    if isinstance(field.text, StoredNumber) and value and u.adjusted() < value.adjusted() - 13:
        message = "a spreadsheet keeps 15 digits of a number, too few beside this uncertainty"
        raise fault(field.place, message, "format the cell as text and type the value again, or subtract an offset")
