"""From a cell's text to a name, a number, an axis value, a date or a yes, in the dialect of its own file."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal

from kcreport import limits
from kcreport.diagnostics import InputError, fault
from kcreport.model.flags import FLAGS
from kcreport.model.points import Axis, canonical
from kcreport.numbers import EXACT
from kcreport.read.dates import Period, date_order, periods
from kcreport.read.grid import LOST, Grid, StoredNumber, Unusable, is_absent, quoted
from kcreport.read.notation import numerals_in
from kcreport.read.numerals import Numeral, decimal_signs, numeral
from kcreport.read.questions import setting, undecided
from kcreport.read.table import Field
from kcreport.read.units import conversion
from kcreport.settings.input import InputSettings

# What a spreadsheet shows of a number: beyond it lies the noise of 0.1 + 0.2.
_SHOWN = Context(prec=15)
_SIGN_NAMES = {".": "point", ",": "comma"}
_INFINITE = re.compile(r"\+?(?:∞|oo|inf\.?|infin\w+|\\infty|unendlich|large)", re.IGNORECASE)
_UNIT_AFTER = re.compile(r"([^ ]*\d) ?([^\d\s].*)")
_FORMULA_HINT = "mend the formula, or empty the cell if nothing was measured"
_NUMBER_HINTS = (
    (LOST, "a character was lost in copying, most likely a minus sign; type the number again"),
    (r"^#[¡¿]?[^\W\d]", _FORMULA_HINT),
    (r"^#+$", "the column was too narrow when it was saved; widen it and save again"),
    (r"\?\d|10\?", "the file's encoding has lost a sign, such as the minus; use the workbook, or save it as CSV UTF-8"),
    (r"^=", "save the values of the formulas, not the formulas"),
    (r"^\d{4}-\d\d-\d\d", "the spreadsheet has made a date of it; format the cell as a number and type it again"),
    (r"^\([\d.,]+\)$|^[\d.,]+[-−]$", "write a negative number with its minus sign in front"),
    (r"\d ?\+ ?[\d.,]+ ?/? ?[-−] ?\d", "an asymmetric uncertainty cannot be evaluated; choose a symmetric one"),
    (r"\d ?(±|\+/?-|\(\d+\))", "write a value with its uncertainty as in 1.25(3) or (1.25 ± 0.03)e-6"),
    (r"^[<>≤≥]", "a limit is no result; empty the cell, and mention it in the text"),
    (r"[×x*·] ?10\d", "write the power of ten as in 4.5e6"),
    (r"^[-+−]?[\d.,]+ [^\W\d]", "only a unit may follow the number"),
)


class Dialect:
    """Reads the cells of one grid. Each method raises the located fault of a cell that it cannot read.

    With `binding`, the decimal sign of the settings is this very file's. Otherwise it only fills a silence.
    """

    def __init__(
        self,
        grid: Grid,
        numbers: Iterable[str],
        dates: Iterable[str],
        settings: InputSettings,
        *,
        binding: bool = False,
    ) -> None:
        self._stated = settings.decimal_sign if binding else None
        fallback = dict.fromkeys(".,", settings.decimal_sign) if settings.decimal_sign else {}
        typed = {text for text in numbers if not isinstance(text, StoredNumber)}
        shown = decimal_signs(one for text in typed for one in numerals_in(text))
        # The documented format, unless the file has decimal commas between quotes.
        plain = {".": "."} if grid.rows and grid.whole.delimiter == "," and shown.get(",") != "," else {}
        self.signs = fallback if self._stated else fallback | plain | shown
        self._stated_order = settings.date_order
        self._order = date_order(set(dates))
        self._unsettled: dict[str, InputError] = {}

    def name(self, field: Field) -> str:
        _refuse_unusable(field)
        if re.fullmatch(r"#[¡¿]?[^\W\d][^\s]*[!?]|#N/?[ADVB]", field.text):
            raise fault(field.place, f"this cell holds the error {field.text}", "mend the formula")
        limits.NAME.check(len(field.text), field.place if len(field.text) > limits.NAME.most else None)
        return str(field.text)

    def number(self, field: Field) -> Decimal:
        number, percent = self.quantity(field)
        if percent:
            raise fault(field.place, f"{quoted(field.text)} is a percentage", "write it as a plain number")
        return number

    def quantity(self, field: Field) -> tuple[Decimal, bool]:
        """The number, and whether a percent sign follows it."""
        found = numeral(field.text)
        if not found:
            raise self.no_number(field)
        number = self._settled(field, found)
        if len(field.text) > limits.DIGITS.most or abs(number.adjusted()) > limits.EXPONENT.most:
            limits.DIGITS.check(len(number.as_tuple().digits), field.place)
            limits.EXPONENT.check(abs(number.adjusted()), field.place)
        return number, found.percent

    def no_number(self, field: Field) -> InputError:
        _refuse_unusable(field)
        hint = next((hint for pattern, hint in _NUMBER_HINTS if re.search(pattern, field.text[:200])), None)
        return fault(field.place, f"{quoted(field.text)} is not a number" if field.text else "the cell is empty", hint)

    def coverage_factor(self, field: Field) -> Decimal:
        return self.number(field._replace(text=field.text.partition("=")[2].strip()) if field.text[0] == "k" else field)

    def axis_value(self, field: Field, axis: Axis) -> str:
        if not field.text:
            raise fault(field.place, f'there is no value for "{axis.column}"', "fill it in on every row")
        return canonical(self.on_axis(field, axis)) if axis.numeric else self.name(field)

    def on_axis(self, field: Field, axis: Axis) -> Decimal:
        """A number in the axis's unit. The cell may repeat the unit, as the header of a matrix does."""
        unit = field.column.heading.unit
        for own in (field.column.units.column.at(field.row).text if field.column.units else "", field.look.suffix):
            unit = own if own and axis.unit and conversion(own, axis.unit) is not None else unit
        found = None if numeral(field.text) else re.fullmatch(r"(.*[\d.⁰¹²³⁴⁵⁶⁷⁸⁹]) ?([^\d\s].*)", field.text[:200])
        found = found if not found or conversion(found[2], axis.unit) is not None else _UNIT_AFTER.fullmatch(found[0])
        if found and axis.unit and conversion(found[2], axis.unit) is not None:
            field, unit = field._replace(text=found[1]), found[2]
        number = self.quantity(field)[0] if axis.unit.startswith("%") else self.number(field)
        power = conversion(unit, axis.unit) if unit and axis.unit else 0
        if power is None:
            message = f'the header gives the unit "{unit}", but the axis "{axis.column}" is in "{axis.unit}"'
            raise fault(field.column.place, message, "make the two agree; only decimal prefixes are converted")
        return (_SHOWN.plus(number) if isinstance(field.text, StoredNumber) else number).scaleb(power or 0, EXACT)

    def degrees_of_freedom(self, field: Field) -> Decimal | None:
        """None if they are infinite. Of "> 100" the bound is taken, which errs on the safe side."""
        if is_absent(field.text) or _INFINITE.fullmatch(field.text):
            return None
        bound = field.text.lstrip(">≥≈~= ")
        number = self.number(field if bound == field.text else field._replace(text=bound))
        if number <= 0:
            raise fault(field.place, f"{quoted(field.text)} is not a number of degrees of freedom")
        return number

    def flag(self, field: Field) -> bool:
        _refuse_unusable(field)
        word = re.sub(r"^([01])[.,]0+$", r"\1", field.text.casefold())
        if word not in FLAGS:
            raise fault(field.place, f"{quoted(field.text)} is neither yes nor no", "write yes or no")
        return FLAGS[word]

    def period(self, field: Field) -> Period | None:
        """None if the cell holds neither a date nor a period."""
        _refuse_unusable(field)
        readings = periods(field.text, self._stated_order)
        found = sorted(set(readings.values()))
        if len(found) < 2:
            return found[0] if found else None
        if self._order in readings:
            return readings[self._order]
        message = (
            f"the date {quoted(field.text)} is ambiguous: it may be {' or '.join(str(one.first) for one in found)}"
        )
        hint = 'under [input], set date_order = "day-month-year" or "month-day-year"'
        answers = [setting(f"it is {one.first}", "date_order", order) for order, one in readings.items()]
        raise self._once("date", undecided(field.place, message, hint, answers))

    def _settled(self, field: Field, found: Numeral) -> Decimal:
        if self._stated and self._stated not in found.readings:
            message = (
                f'{quoted(field.text)} has no decimal {_SIGN_NAMES[self._stated]}, but decimal_sign is "{self._stated}"'
            )
            raise fault(field.place, message, "correct the cell, or input.decimal_sign")
        if not found.is_ambiguous:
            return next(iter(found.readings.values()))
        mark = "," if "," in field.text else "."
        if mark in self.signs:
            return found.readings[self.signs[mark]]
        message = f"{quoted(field.text)} is ambiguous: the {_SIGN_NAMES[mark]} may be a decimal sign or group thousands"
        hint = 'under [input], set decimal_sign = "," or "."'
        answers = [setting(f"it is {number:f}", "decimal_sign", sign) for sign, number in found.readings.items()]
        raise self._once(mark, undecided(field.place, message, hint, answers))

    def _once(self, cause: str, error: InputError) -> InputError:
        """One setting mends all such cells, so only the first is reported."""
        return InputError(self._unsettled.setdefault(cause, error).diagnostics)


def _refuse_unusable(field: Field) -> None:
    if isinstance(field.text, Unusable):
        hint = "open the workbook in a spreadsheet program and save it" if "stored" in field.text else _FORMULA_HINT
        raise fault(field.place, f"this cell holds {field.text}", hint)
