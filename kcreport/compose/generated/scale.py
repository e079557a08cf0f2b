"""The unit in which a table or graph shows its numbers, and their rounding."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Context, Decimal

from kcreport.compose.translator import NO_BREAK, unit_text
from kcreport.model.points import Point
from kcreport.model.text import Span, Text
from kcreport.numbers import MINUS, Number, NumberFormat, as_decimal, rounded

_DIVISION = Context(prec=60)


@dataclass(frozen=True, slots=True)
class Scale:
    numbers: NumberFormat
    unit: Text
    power: int = 0
    # For relative values: what divides them at each point. A point without a divisor has no relative value.
    divisors: Mapping[Point, Decimal | None] | None = None
    # Of the numbers as they are shown.
    fixed_decimals: int | None = None

    @property
    def relative(self) -> bool:
        return self.divisors is not None

    @property
    def has_factor(self) -> bool:
        """Whether the unit starts with a power of ten."""
        return bool(self.power) or (self.relative and self.unit != ("%",))

    def with_decimals(self, decimals: int | None) -> "Scale":
        """Relative values have their own setting."""
        return self if self.relative else replace(self, fixed_decimals=decimals)

    def covers(self, point: Point) -> bool:
        return self.divisors is None or bool(self.divisors.get(point))

    def of(self, number: Number, point: Point) -> Decimal:
        exact = as_decimal(number)
        if self.divisors is not None:
            return _DIVISION.divide(exact, self.divisors[point] or Decimal(0))
        return exact.scaleb(-self.power, _DIVISION) if self.power else exact

    def measured(self, value: Number, U: Number, point: Point) -> tuple[str, str]:
        """A value and its uncertainty, to the same decimal place."""
        if not self.covers(point):
            return "", ""
        value, U = self.of(value, point), self.of(U, point)
        decimals = self._decimals(U)
        if decimals is None:
            return self.numbers.exact(value), self.numbers.exact(0)
        return self.numbers.fixed(value, decimals), self.numbers.uncertainty(U, decimals)

    def uncertainty(self, u: Number, point: Point) -> str:
        return self.measured(0, u, point)[1]

    def heading(self, symbol: Text) -> Text:
        """ "d / hPa", with brackets round a unit that is itself a product or a quotient."""
        if not self.unit:
            return symbol
        compound = any(sign in part for part in self.unit if isinstance(part, str) for sign in f"/ ·{NO_BREAK}")
        return (*symbol, f"{NO_BREAK}/{NO_BREAK}", *(("(", *self.unit, ")") if compound else self.unit))

    def _decimals(self, U: Decimal) -> int | None:
        if not U:
            return self.fixed_decimals
        if self.fixed_decimals is None:
            return self.numbers.decimals(U)
        # Fixed decimals must not print an uncertainty as nought.
        return self.fixed_decimals if rounded(U, self.fixed_decimals) else -U.adjusted()


def in_unit(numbers: NumberFormat, unit: str, power: int = 0) -> Scale:
    unit = unit_text(unit)
    text = (*power_of_ten(power), *([NO_BREAK] if power and unit else []), *([unit] if unit else []))
    return Scale(numbers, text, power)


def power_of_ten(power: int) -> Text:
    return ("10", Span("sup", (str(power).replace("-", MINUS),))) if power else ()


def suitable_power(magnitudes: Iterable[Number]) -> int:
    """A multiple of three where the numbers would otherwise be mostly zeros, and else 0."""
    exponents = [as_decimal(magnitude).adjusted() for magnitude in magnitudes if magnitude]
    if exponents and max(exponents) < -4:
        return 3 * (max(exponents) // 3)
    if exponents and min(exponents) > 4:
        return 3 * (min(exponents) // 3)
    return 0
