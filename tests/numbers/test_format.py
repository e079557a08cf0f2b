import decimal
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.numbers import NumberFormat

POINT = NumberFormat()
COMMA = NumberFormat(",")
UP = NumberFormat(round_up=True)


def spaced(text):
    """In the expected texts, _ is the thin space and ~ the no-break space."""
    return text.replace("_", "\u202f").replace("~", "\u00a0")


@pytest.mark.parametrize(
    ("number", "decimals", "expected"),
    [
        (2.675, 2, "2.68"),
        (-2.675, 2, "−2.68"),
        (0.125, 2, "0.13"),
        (2.5, 0, "3"),
        (1.005, 2, "1.01"),
        (Decimal("2.6749999999999999999"), 2, "2.67"),
        (-0.0004, 3, "0.000"),
        (-0.0, 3, "0.000"),
        (-0.0005, 3, "−0.001"),
        (0.27, 3, "0.270"),
        (9.9996, 3, "10.000"),
        (1234.5678, 4, "1234.5678"),
        (12345.67891, 5, "12_345.678_91"),
        (9.805994, 6, "9.805_994"),
        (54674, -1, "54_670"),
        (40, -2, "0"),
        (1e22, 0, "10_000_000_000_000_000_000_000"),
        (1e-7, 8, "0.000_000_10"),
        (Decimal("429228004229873.125"), 2, "429_228_004_229_873.13"),
    ],
)
def test_fixed(number, decimals, expected):
    assert POINT.fixed(number, decimals) == spaced(expected)
    assert COMMA.fixed(number, decimals) == spaced(expected).replace(".", ",")


@pytest.mark.parametrize(
    ("u", "nearest", "upwards"),
    [
        (0.0996, "0.10", "0.10"),
        (0.0991, "0.099", "0.10"),
        (0.0125, "0.013", "0.013"),
        (0.0121, "0.012", "0.013"),
        (0.03, "0.030", "0.030"),
        (0.1 + 0.2, "0.30", "0.30"),
        (0.012499999999999999, "0.013", "0.013"),
        (9.96, "10", "10"),
        (99.5, "100", "100"),
        (141, "140", "150"),
        (0, "0", "0"),
    ],
)
def test_uncertainty(u, nearest, upwards):
    assert (POINT.uncertainty(u), UP.uncertainty(u)) == (nearest, upwards)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (POINT.plus_minus(1.23456, 0.0996), "1.23~±~0.10"),
        (UP.plus_minus(1.2341, 0.0121), "1.234~±~0.013"),
        (COMMA.plus_minus(-0.0001, 0.022), "0,000~±~0,022"),
        (POINT.plus_minus(4.512e-6, 1.2e-7, power=-6), "(4.51~±~0.12)~×~10⁻⁶"),
        (POINT.plus_minus(0.289, 0.016, 1), "0.3~±~0.0"),
        # GUM 7.2.2
        (POINT.concise(100.02147, 0.00035), "100.021_47(35)"),
        (POINT.concise(54674, 141), "54_670(140)"),
        (POINT.concise(12.34, 1.23), "12.3(1.2)"),
        (POINT.concise(6.6743e-11, 1.5e-15, power=-11), "6.674_30(15)~×~10⁻¹¹"),
        (COMMA.scientific(4.5e-6, 2), "4,5~×~10⁻⁶"),
        (POINT.scientific(-9.96e11, 2), "−1.0~×~10¹²"),
        (POINT.scientific(0, 2), "0"),
        (NumberFormat(digits=1).plus_minus(1.26, 0.096), "1.3~±~0.1"),
        (NumberFormat(grouping=False).fixed(12345.678912, 6), "12345.678912"),
    ],
)
def test_notations(text, expected):
    assert text == spaced(expected)


@pytest.mark.parametrize(
    ("ticks", "expected"),
    [
        ([-0.1, 1e-17, 0.1, 0.30000000000000004], ["−0,1", "0,0", "0,1", "0,3"]),
        ([0.0, 0.025, 0.05], ["0,000", "0,025", "0,050"]),
        ([-1000.0, 0.0, 500.0], ["−1000", "0", "500"]),
        ([], []),
    ],
)
def test_ticks(ticks, expected):
    assert COMMA.ticks(ticks) == expected


@pytest.mark.parametrize("number", [float("nan"), float("inf")])
def test_what_is_no_number_is_never_printed(number):
    with pytest.raises(ValueError, match="not a finite number"):
        POINT.fixed(number, 2)


def test_the_ambient_decimal_context_has_no_effect():
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_DOWN):
        assert POINT.plus_minus(Decimal("1234.5675"), Decimal("0.0125")) == spaced("1234.568~±~0.013")
        assert POINT.concise(Decimal("-1234.5675"), Decimal("0.0125"), power=3) == spaced("−1.234_568(13)~×~10³")


NUMBERS = st.decimals(-(10**20), 10**20, places=12) | st.floats(-1e15, 1e15)
UNCERTAINTIES = st.builds(
    lambda digits, power: Decimal(f"{digits}e{power}"), st.integers(1, 10**6), st.integers(-20, 6)
)


def read(text):
    return Fraction(text.replace("\u202f", "").replace("−", "-").replace(",", "."))


@given(NUMBERS, st.integers(-3, 14))
def test_fixed_is_the_nearest_number_with_ties_away_from_zero(number, decimals):
    exact, step = Fraction(str(number)), Fraction(10) ** -decimals
    text = COMMA.fixed(number, decimals)
    assert abs(read(text)) == (abs(exact) / step + Fraction(1, 2)) // 1 * step
    assert text.startswith("−") == (exact < 0 and read(text) != 0)
    assert len(text.partition(",")[2].replace("\u202f", "")) == max(decimals, 0)


@given(NUMBERS, UNCERTAINTIES, st.booleans())
def test_a_value_is_rounded_to_match_two_digits_of_its_uncertainty(value, U, up):
    numbers = NumberFormat(round_up=up)
    shown, shown_U = numbers.plus_minus(value, U).split("\u00a0±\u00a0")
    step = Fraction(10) ** -numbers.decimals(U)
    assert read(shown_U) / step in range(10, 100)
    assert (read(shown) / step).denominator == 1
    assert abs(read(shown) - Fraction(str(value))) <= step / 2
    assert 0 <= read(shown_U) - Fraction(U) < step if up else abs(read(shown_U) - Fraction(U)) <= step / 2
