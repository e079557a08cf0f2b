from decimal import Decimal

import pytest

from kcreport.audit.digits import rounding_of


@pytest.mark.parametrize(
    ("number", "finest", "uncertainty", "expected"),
    [
        ("0.013", -3, 0.02, "0.0005"),
        ("0.13", -3, 0.25, "0.005"),
        ("130", 0, 132, "5"),
        ("100", 0, 102, "5"),
        ("54600", 0, 280, "5"),
        ("100", 0, 3, "0.5"),
        ("0", -3, 0.02, "0.005"),
        ("0.00", -2, 0.004, "0.005"),
        ("1", 0, None, "0.5"),
    ],
)
def test_the_rounding_of_a_printed_number(number, finest, uncertainty, expected):
    assert rounding_of(Decimal(number), finest, uncertainty) == Decimal(expected)
