"""Rounding on the decimal value, whatever the ambient decimal context."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_UP, ROUND_UP, Context, Decimal

Number = Decimal | float | int

# Far more digits than any measurement has, so that sums and differences are exact.
EXACT = Context(prec=400, rounding=ROUND_HALF_UP, Emin=MIN_EMIN, Emax=MAX_EMAX)

# An uncertainty has no meaning beyond this, and a float's noise there must not round 0.030 up to 0.031.
_UNCERTAINTY = Context(prec=12, rounding=ROUND_HALF_UP, Emin=MIN_EMIN, Emax=MAX_EMAX)


def as_decimal(number: Number) -> Decimal:
    """A float counts as its shortest spelling, so 2.675 is a tie although its binary value lies below."""
    exact = number if isinstance(number, Decimal) else Decimal(str(number))
    if not exact.is_finite():
        raise ValueError(f"{number} is not a finite number")
    return exact


def half_unit(number: Decimal) -> Decimal:
    """The most that rounding to the typed digits can have moved a number."""
    return Decimal((0, (5,), int(number.as_tuple().exponent) - 1))


def rounded(number: Number, decimals: int) -> Decimal:
    """Ties go away from zero. Negative `decimals` round to tens, hundreds and so on."""
    return _quantize(as_decimal(number), decimals, ROUND_HALF_UP)


def rounded_uncertainty(u: Number, decimals: int, *, up: bool) -> Decimal:
    return _quantize(_UNCERTAINTY.plus(as_decimal(u)), decimals, ROUND_UP if up else ROUND_HALF_UP)


def decimals_for(u: Number, digits: int, *, up: bool = False) -> int:
    """The decimals that leave `digits` significant digits, after any carry: 0.0996 gives 2, for 0.10."""
    exact = as_decimal(u)
    if not exact:
        return 0
    decimals = digits - 1 - exact.adjusted()
    carried = rounded_uncertainty(exact, decimals, up=up).adjusted() > exact.adjusted()
    return decimals - 1 if carried else decimals


def _quantize(number: Decimal, decimals: int, rounding: str) -> Decimal:
    result = number.quantize(Decimal((0, (1,), -decimals)), rounding, EXACT)
    return result if result else result.copy_abs()
