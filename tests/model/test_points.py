from decimal import Decimal

import pytest

from kcreport.model.points import Axis, axis_text, is_at

AXES = (Axis("pressure", "pressure", numeric=True), Axis("direction", "direction"))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [(Decimal("-200.0"), "-200"), ("−2e2", "-200"), ("-0.0", "0"), ("low", "low"), ("1e99999999", "1e99999999")],
)
def test_one_spelling_for_each_number(typed, expected):
    assert axis_text(AXES[0], typed) == expected


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        ({}, True),
        ({"pressure": (Decimal(0), Decimal(-200))}, True),
        ({"pressure": Decimal(-200), "direction": "down"}, False),
        ({"speed": "up"}, False),
    ],
)
def test_fewer_axes_select_more_points(at, expected):
    assert is_at(at, AXES, ("-200", "up")) is expected
