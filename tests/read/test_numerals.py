from decimal import Decimal, localcontext

import pytest

from kcreport.read.numerals import numeral
from tests.support.reading import ONE_POINT, read, refusal


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("0.270", "0.270"),
        ("0,270", "0.270"),
        ("+1,50", "1.50"),
        ("−200", "-200"),
        ("– 0,5", "-0.5"),
        (",5", "0.5"),
        ("5.", "5"),
        ("4,5E-06", "0.0000045"),
        ("1,234e3", "1234"),
        ("1.234E−3", "0.001234"),
        ("4,5×10-6", "0.0000045"),
        ("4,5 × 10⁻⁶", "0.0000045"),
        ("4.5x10^6", "4.5E+6"),
        ("4.5·10³", "4.5E+3"),
        ("1 234 567,891 2", "1234567.8912"),
        ("9.805\u2009994", "9.805994"),
        ("1\u202f234,5", "1234.5"),
        ("1\xa0234", "1234"),
        ("1'234.5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1.234.567", "1234567"),
        ("1234,567", "1234.567"),
        ("０．５", "0.5"),
        ("429228004229873.012", "429228004229873.012"),
    ],
)
def test_a_number_keeps_its_typed_digits(text, meant):
    assert {str(reading) for reading in numeral(text).readings.values()} == {str(Decimal(meant))}


@pytest.mark.parametrize(
    "text",
    [
        "",
        ".",
        "0,0x2",
        "1 2",
        "12 34,5",
        "1,23,4",
        "1.2.3",
        "10.6²",
        "10.6①",
        "4.5×106",
        "1_000",
        "NaN",
        "inf",
        "(5)",
        "5-",
        "½",
    ],
)
def test_what_is_no_number(text):
    assert numeral(text) is None


@pytest.mark.parametrize(
    ("rows", "setting", "values"),
    [
        ("lab,value,u\nA,1.234,1.111\nB,2.345,1.111", "", ["1.234", "2.345"]),
        ("lab;value;u\nA;1,234;0,5", "", ["1.234"]),
        ("lab;value;u\nA;1.234;0.5", "", ["1.234"]),
        ("lab;value;u\nA;1.234;5\nB;1.234,5;5", "", ["1234", "1234.5"]),
        ('lab,value,u\nA,"1,234",5\nB,"1,234.5",5', "", ["1234", "1234.5"]),
        ("lab;value;u\nA;1,234;0,5\nB;1.236;0.5", "", ["1.234", "1.236"]),
        ("lab;value;u\nA;1,234;5", ",", ["1.234"]),
        ("lab;value;u\nA;1,234;5", ".", ["1234"]),
        ("lab;value;u\nA;1.234;0,5", ",", ["1234"]),
    ],
)
def test_the_file_or_the_setting_settles_the_decimal_sign(tmp_path, rows, setting, values):
    comparison = read(tmp_path, rows, f'[input]\ndecimal_sign = "{setting}"' if setting else "", base=ONE_POINT)
    assert [result.value for result in comparison.results] == list(map(Decimal, values))


@pytest.mark.parametrize(
    "rows",
    [
        "lab;value;u\nA;1,234;5\nB;1,235;5",
        "lab;value;u\nA;1.234;5",
        "lab\tvalue\tu\nA\t1,234\t5",
        'lab,value,u\nA,"1,234",5',
        # One laboratory's number was pasted in its own style: a thousand times too large would be the other reading.
        "lab;value;u\nA;1.234;0,5\nB;1,236;0,5",
    ],
)
def test_an_ambiguous_number_is_refused_once_with_its_setting(tmp_path, rows):
    told = refusal(tmp_path, rows, base=ONE_POINT)
    assert told.startswith("results.csv:2, column value: ")
    assert told.count("is ambiguous") == 1
    assert "decimal_sign" in told


def test_a_setting_that_the_file_contradicts_is_refused(tmp_path):
    told = refusal(tmp_path, "lab;value;u\nA;1.234;0.5", '[input]\ndecimal_sign = ","', base=ONE_POINT)
    assert 'results.csv:2, column u: "0.5" has no decimal comma' in told


def test_no_digit_is_lost_whatever_the_decimal_context(tmp_path):
    with localcontext(prec=3):
        [result] = read(tmp_path, "lab,value / kPa,U,k\nA,429228004229873.0123,0.12346,2", base=ONE_POINT).results
    assert (result.value, result.u) == (Decimal("4292280042298730.123"), Decimal("0.06173"))
    assert result.u_rounding == Decimal("0.0000025")
