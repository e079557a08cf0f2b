"""Numbers as text, by the rules of the SI Brochure (9th edition, 5.4) and the GUM (7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from kcreport.numbers.rounding import EXACT, Number, as_decimal, decimals_for, rounded, rounded_uncertainty

MINUS = "\u2212"
# The narrow no-break space: a number must not break across lines.
THIN_SPACE = "\u202f"
_NO_BREAK = "\u00a0"
RAISED = str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")


@dataclass(frozen=True, slots=True)
class NumberFormat:
    decimal_sign: str = "."
    # Significant digits of an uncertainty.
    digits: int = 2
    round_up: bool = False
    grouping: bool = True

    def exact(self, number: Number) -> str:
        """Every digit that the number has, trailing zeros of a Decimal included."""
        exact = as_decimal(number)
        whole, _, fraction = f"{exact.copy_abs():f}".partition(".")
        text = self._grouped(whole[::-1])[::-1]
        if fraction:
            text += self.decimal_sign + self._grouped(fraction)
        return MINUS + text if exact < 0 else text

    def fixed(self, number: Number, decimals: int) -> str:
        return self.exact(rounded(number, decimals))

    def decimals(self, u: Number) -> int:
        """The decimals of a value whose uncertainty is `u`."""
        return decimals_for(u, self.digits, up=self.round_up)

    def uncertainty(self, u: Number, decimals: int | None = None) -> str:
        decimals = self.decimals(u) if decimals is None else decimals
        return self.exact(rounded_uncertainty(u, decimals, up=self.round_up))

    def significant(self, number: Number, digits: int) -> str:
        return self.fixed(number, decimals_for(number, digits))

    def plus_minus(self, value: Number, U: Number, decimals: int | None = None, *, power: int = 0) -> str:
        """0.289 ± 0.016, or (2.89 ± 0.16) × 10⁻¹ with a `power`."""
        value, U = _scaled(value, power), _scaled(U, power)
        decimals = self.decimals(U) if decimals is None else decimals
        text = f"{self.fixed(value, decimals)}{_NO_BREAK}±{_NO_BREAK}{self.uncertainty(U, decimals)}"
        return f"({text}){self.times_ten(power)}" if power else text

    def concise(self, value: Number, u: Number, decimals: int | None = None, *, power: int = 0) -> str:
        """0.289(16): the uncertainty in units of the last digit. One that spans the decimal sign keeps it."""
        value, u = _scaled(value, power), _scaled(u, power)
        decimals = self.decimals(u) if decimals is None else decimals
        shown = rounded_uncertainty(u, decimals, up=self.round_up)
        if shown < 1:
            shown = shown.scaleb(max(decimals, 0), EXACT)
        return f"{self.fixed(value, decimals)}({self.exact(shown)}){self.times_ten(power)}"

    def scientific(self, number: Number, digits: int) -> str:
        """4.5 × 10⁻⁶"""
        shown = rounded(number, decimals_for(number, digits))
        power = shown.adjusted() if shown else 0
        return self.exact(_scaled(shown, power)) + self.times_ten(power)

    def times_ten(self, power: int) -> str:
        return f"{_NO_BREAK}×{_NO_BREAK}10{str(power).translate(RAISED)}" if power else ""

    def ticks(self, values: Sequence[float]) -> list[str]:
        """The labels of an axis: all with the fewest decimals that tell each tick exactly."""
        largest = max((abs(value) for value in values), default=0.0)
        # A locator's arithmetic leaves noise, such as 0.30000000000000004 and 1e-17 for 0.
        cleaned = [rounded(value, decimals_for(largest, 12)).normalize(EXACT) for value in values]
        decimals = max((-int(value.as_tuple().exponent) for value in cleaned), default=0)
        return [self.fixed(value, max(decimals, 0)) for value in cleaned]

    @property
    def separator(self) -> str:
        """What stands between the numbers of a list."""
        return "; " if self.decimal_sign == "," else ", "

    def _grouped(self, digits: str) -> str:
        if not self.grouping or len(digits) < 5:
            return digits
        return THIN_SPACE.join(digits[start : start + 3] for start in range(0, len(digits), 3))


def _scaled(number: Number, power: int) -> Decimal:
    return as_decimal(number).scaleb(-power, EXACT)
