"""What the digits of a printed number say of its rounding."""

from collections.abc import Iterable
from decimal import Decimal

from kcreport.numbers import as_decimal


def finest_place(numbers: Iterable[Decimal]) -> int:
    """The power of ten of the finest last digit in a column."""
    return min((int(number.as_tuple().exponent) for number in numbers), default=0)


def rounding_of(number: Decimal, finest: int, uncertainty: Decimal | float | None) -> Decimal:
    """Half a unit in the last digit that counts, which is the last typed one but for two cases.

    A whole number may end in zeros that only hold the place, as in 130 for 132: these do not count, up to the second
    digit of the uncertainty. A spreadsheet drops the zeros of 0.000: where the column has finer digits, a number
    counts at least to the first digit of its uncertainty.
    """
    place = int(number.as_tuple().exponent)
    if uncertainty:
        leading = as_decimal(uncertainty).adjusted()
        if place == 0 and number:
            digits = "".join(map(str, number.as_tuple().digits))
            place = max(0, min(len(digits) - len(digits.rstrip("0")), leading - 1))
        place = min(place, max(leading, finest))
    return Decimal((0, (5,), place - 1))
