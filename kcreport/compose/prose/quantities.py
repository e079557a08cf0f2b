"""Numbers for the prose, with the units, powers of ten and rounding that the tables give them."""

from dataclasses import replace
from decimal import Decimal

from kcreport.compose.generated.scale import Scale
from kcreport.compose.prose.values import NamedValues, NumberStyle, PrintedNumber, digits_of
from kcreport.compose.translator import NO_BREAK, Translator, space_before, unit_text
from kcreport.diagnostics import fault
from kcreport.model.points import Point
from kcreport.model.text import Span, Text
from kcreport.numbers import Number
from kcreport.numbers.rounding import decimals_for

_MOST_DECIMALS = 40


class QuantityPrinter:
    """Prints the numbers at one point, in one scale."""

    def __init__(self, scale: Scale, point: Point, *, concise: bool) -> None:
        self._scale, self._point, self._concise = scale, point, concise
        fixed = scale.fixed_decimals
        unit = scale.unit[3:] if scale.power else scale.unit
        self._bare = replace(scale, unit=unit, power=0, fixed_decimals=None if fixed is None else fixed - scale.power)

    def value(self, value: Number, U: Number) -> PrintedNumber:
        """Rounded to match its expanded uncertainty."""
        return self._measured(value, [scale.measured(value, U, self._point)[0] for scale in (self._bare, self._scale)])

    def uncertainty(self, u: Number) -> PrintedNumber:
        digits = [scale.uncertainty(u, self._point) for scale in (self._bare, self._scale)]
        return self._measured(u, digits, uncertainty=True)

    def fields(self, symbol: str, value: Number, u: Number | None, U: Number) -> dict[str, object]:
        standard = {} if u is None else {"u": self.uncertainty(u)}
        return {symbol: self.value(value, U), **standard, "U": self.uncertainty(U)}

    def stated(self, value: Number, u: Number, U: Number) -> Text:
        """ "(0.289 ± 0.016) hPa", or "0.289(8) hPa" with the standard uncertainty."""
        scale, unit = self._scale, _after_number(self._scale.unit)
        if self._concise and u:
            value, u = scale.of(value, self._point), scale.of(u, self._point)
            # Fixed decimals must not print an uncertainty as nought.
            decimals = None if scale.fixed_decimals is None else max(scale.fixed_decimals, -u.adjusted())
            return (scale.numbers.concise(value, u, decimals), *unit)
        return _plus_minus(*scale.measured(value, U, self._point), unit)

    def record(self, name: str, value: Number, u: Number, U: Number) -> NamedValues:
        return NamedValues(name, self.fields("value", value, u, U), self.stated(value, u, U))

    def _measured(self, number: Number, digits: list[str], *, uncertainty: bool = False) -> PrintedNumber:
        scaled = (digits[1], *_after_number(self._scale.unit))
        look = NumberStyle(digits[0], _after_number(self._bare.unit), scaled, uncertainty)
        return PrintedNumber(self._bare.of(number, self._point), look)


def _after_number(unit: Text) -> Text:
    power = len(unit) > 1 and isinstance(unit[1], Span)
    return (f"{NO_BREAK}×{NO_BREAK}" if power else space_before(unit), *unit) if unit else ()


def _plus_minus(value: str, U: str, unit: Text) -> Text:
    both = f"{value}{NO_BREAK}±{NO_BREAK}{U}"
    return (f"({both})", *unit) if unit else (both,)


def with_unit(value: Number, digits: str, unit: str = "") -> PrintedNumber:
    return PrintedNumber(
        value, NumberStyle(digits, (space_before((unit,)), unit_text(unit)) if unit_text(unit) else ())
    )


class OwnNumbers:
    """The functions that print any number of the pilot's in the report's format."""

    def __init__(self, translator: Translator) -> None:
        self._translator = translator

    def number(self, value: object, decimals: object = None, *, digits: object = None) -> PrintedNumber:
        number = _number(value)
        return PrintedNumber(number, NumberStyle(self._digits(number, decimals, digits)))

    def quantity(
        self,
        value: object,
        unit: object = None,
        *,
        decimals: object = None,
        digits: object = None,
        U: object = None,
        u: object = None,
    ) -> PrintedNumber:
        number, numbers = _number(value), self._translator.numbers
        after = number.look.unit if isinstance(number, PrintedNumber) else ()
        if unit is not None:
            if after or not isinstance(unit, str):
                problem = "this number has a unit already" if after else "the unit must be text"
                raise fault(None, problem, 'to convert, write quantity(x * 100, "Pa", decimals=1)')
            after = with_unit(0, "", unit).look.unit
        if U is None and u is None:
            return PrintedNumber(number, NumberStyle(self._digits(number, decimals, digits), after))
        uncertainty = _number(u if U is None else U)
        if uncertainty <= 0 or digits is not None or None not in (U, u):
            raise fault(None, "give one uncertainty, U or u, greater than 0 and without digits=")
        places = numbers.decimals(uncertainty) if decimals is None else _count(decimals, "decimals", -_MOST_DECIMALS)
        shown = numbers.fixed(number, places)
        if U is None:
            return PrintedNumber(
                number, NumberStyle(shown, after, (numbers.concise(number, uncertainty, places), *after))
            )
        return PrintedNumber(
            number, NumberStyle(shown, after, _plus_minus(shown, numbers.uncertainty(uncertainty, places), after))
        )

    def _digits(self, number: int | Decimal, decimals: object, digits: object) -> str:
        if decimals is None and digits is None:
            return digits_of(number, self._translator)
        if decimals is not None and digits is not None:
            raise fault(None, "give decimals or digits, not both")
        numbers = self._translator.numbers
        uncertainty = isinstance(number, PrintedNumber) and number.look.uncertainty
        if digits is None:
            places = _count(decimals, "decimals", -_MOST_DECIMALS)
        else:
            places = decimals_for(number, _count(digits, "digits", 1), up=uncertainty and numbers.round_up)
        return numbers.uncertainty(number, places) if uncertainty else numbers.fixed(number, places)


def _number(value: object) -> int | Decimal:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        hint = value.choices() if isinstance(value, NamedValues) else "write it with a decimal point and without quotes"
        raise fault(None, "this needs a number", hint)
    return value


def _count(value: object, name: str, least: int) -> int:
    if type(value) is not int or not least <= value <= _MOST_DECIMALS:
        raise fault(None, f"{name} must be a whole number from {least} to {_MOST_DECIMALS}")
    return value
