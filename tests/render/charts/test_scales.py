import datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.model.chart import Mark
from kcreport.numbers import NumberFormat
from kcreport.render.charts.off_scale import value_text
from kcreport.render.charts.ranges import shown_range
from kcreport.render.charts.scales import date_ticks, linear_ticks, log_ticks, padded
from tests.support.charts import mark

COMMA = NumberFormat(decimal_sign=",")
READ = str.maketrans("−,⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "-.0123456789-", "\u202f")


def texts(ticks):
    return [text.replace("\u00a0", " ").replace("\u202f", " ") for _, text in ticks]


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (-0.22, 0.23, ["−0,2", "−0,1", "0,0", "0,1", "0,2"]),
        (9.80488, 9.80512, ["9,804 90", "9,804 95", "9,805 00", "9,805 05", "9,805 10"]),
        (-1.1e-9, 2.5e-9, ["−1 × 10⁻⁹", "0", "1 × 10⁻⁹", "2 × 10⁻⁹"]),
        (0.9e12, 4.4e12, ["1 × 10¹²", "2 × 10¹²", "3 × 10¹²", "4 × 10¹²"]),
        (429228004229870.5, 429228004229874.5, [f"429 228 004 229 87{last}" for last in (1, 2, 3, 4)]),
    ],
)
def test_ticks_are_round_and_in_the_reports_format(low, high, expected):
    assert texts(linear_ticks(low, high, 5, COMMA)) == expected


@given(st.floats(-1e3, 1e3), st.floats(0, 1e3), st.integers(-20, 20), st.integers(3, 9))
def test_every_label_tells_the_value_of_its_tick(start, span, power, most):
    start, span = round(start, 9), round(span, 9)
    low, high = padded(start * 10.0**power, (start + span) * 10.0**power, 0.05)
    ticks = linear_ticks(low, high, most, COMMA)
    assert len({text for _, text in ticks}) == len(ticks) >= 2
    for value, text in ticks:
        assert low <= value <= high
        assert float(Decimal(text.translate(READ).replace("\u00a0×\u00a010", "e"))) == value


def test_logarithmic_ticks():
    assert texts(log_ticks(0.04, 1.2, 8, COMMA)) == ["0,05", "0,1", "0,2", "0,5", "1"]
    assert texts(log_ticks(0.5e-9, 2e-3, 4, COMMA)) == ["10⁻⁸", "10⁻⁶", "10⁻⁴"]


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2012-02-28", "2012-03-01", ["2012-02-28", "2012-02-29", "2012-03-01"]),
        ("2011-01-13", "2012-10-01", ["2011-07", "2012-01", "2012-07"]),
        ("1996-01-01", "1999-05-20", ["1996", "1997", "1998", "1999"]),
    ],
)
def test_a_date_tick_stands_at_the_start_of_what_it_names(first, last, expected):
    ticks = date_ticks(*(datetime.date.fromisoformat(day).toordinal() for day in (first, last)), 4)
    assert texts(ticks) == expected
    assert all(datetime.date.fromordinal(day).isoformat() == f"{text}-01-01"[:10] for day, text in ticks)


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        (mark(9, 2, 1), (-1, 3)),
        (mark(9, 100, 1), (-1, 1)),
        (mark(9, 0.5, 3), (-2.5, 3.5)),
        (mark(9, 0.5, 8), (-1, 1)),
        (mark(9, 1.5, 100), (-1, 1.7)),
    ],
)
def test_only_what_would_flatten_the_rest_is_off_scale(extra, expected):
    assert shown_range([*(mark(n, 0, 1) for n in range(9)), extra], [0]) == expected


def test_the_reference_stays_in_sight_however_far_the_results_are():
    assert shown_range([mark(n, 50, 1) for n in range(9)], [0]) == (0, 51)


@pytest.mark.parametrize(
    ("far", "span", "expected"),
    [
        (mark(0, -12.5, 0.314), 1, "−12,50 ± 0,31"),
        (Mark(0, 40.06), 2.5, "40,1"),
        (mark(0, 5.2e-7, 3e-8), 1e-7, "(5,20 ± 0,30) × 10⁻⁷"),
        (Mark(0, 10, 9, 14), 1, "10,0 [9,0; 14,0]"),
    ],
)
def test_the_value_of_a_mark_off_scale(far, span, expected):
    assert value_text(far, span, COMMA).replace("\u00a0", " ") == expected


def test_a_jump_of_the_standard_stays_on_scale():
    marks = [Mark(n, y) for n, y in enumerate((0, 1, -1, 0, 1, -1, 0, 1, 9))]
    assert shown_range(marks, [0]) == (-1, 9)
