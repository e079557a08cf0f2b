"""The way between exact decimal values and floats.

The formatter rounds a float by its shortest spelling, so 0.025 must not come out as 0.024999999999999994.
"""

import math
from collections.abc import Sequence
from decimal import Context, Decimal

from kcreport.numbers import EXACT, rounded

# The digits of a float that a few dozen operations leave intact.
_SOUND_DIGITS = 14
# |d| = U counts as agreement, whatever the noise in U.
_ON_THE_LIMIT = 1e-12
_QUOTIENT = Context(prec=20)


def tidy(number: float, digits: int = _SOUND_DIGITS) -> float:
    """A plain float without the noise in its last digits."""
    return float(f"{number:.{digits - 1}e}") + 0.0


def difference(first: Decimal, second: Decimal) -> float:
    return float(EXACT.subtract(first, second)) + 0.0


def shifted(offset: Decimal, shift: float, scale: float, digits: int = _SOUND_DIGITS) -> Decimal:
    """`offset + shift`, where the shift was summed from terms of about the size `scale`."""
    if not scale:
        return offset
    return _added(offset, rounded(float(shift), digits - 1 - math.floor(math.log10(scale))))


def mean(values: Sequence[Decimal]) -> Decimal:
    """Exact where the mean ends; else to twenty digits of the values' spread, however large they are."""
    least, total = min(values), Decimal(0)
    for value in values:
        total = EXACT.add(total, EXACT.subtract(value, least))
    return _added(least, _QUOTIENT.divide(total, len(values)))


def between(start: Decimal, end: Decimal, part: int, whole: int) -> Decimal:
    """`part / whole` of the way from `start` to `end`."""
    return _added(start, _QUOTIENT.divide(EXACT.multiply(EXACT.subtract(end, start), part), whole))


def median(values: Sequence[Decimal]) -> Decimal:
    ordered = sorted(values)
    return mean(ordered[(len(ordered) - 1) // 2 : len(ordered) // 2 + 1])


def score(d: float, U: float) -> tuple[float, bool]:
    """En, and whether it means agreement."""
    if not d:
        return 0.0, True
    En = d / U
    if abs(abs(En) - 1) <= _ON_THE_LIMIT:
        return math.copysign(1.0, En), True
    return tidy(En), abs(En) < 1


def _added(offset: Decimal, shift: Decimal) -> Decimal:
    """Without the trailing zeros that only the arithmetic made."""
    return EXACT.add(offset, shift.normalize(EXACT)) if shift else offset
