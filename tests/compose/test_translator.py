import pytest

from kcreport.compose.language import Language
from kcreport.compose.translator import Translator, unit_text
from kcreport.model.text import CrossReference, plain
from kcreport.settings.report import Numbers


def translator(**numbers):
    return Translator(Language("en"), Numbers(**numbers))


@pytest.mark.parametrize(
    ("part", "whole", "expected"),
    [(163, 168, "97"), (1, 8, "13"), (1091, 1092, "99.9"), (1, 1092, "0.1"), (9, 9, "100"), (0, 9, "0")],
)
def test_a_share_is_all_or_none_only_when_it_is(part, whole, expected):
    assert translator().percent(part, whole) == f"{expected}\u00a0%"


def test_numbers_with_decimal_commas_are_listed_with_semicolons():
    assert plain(translator(decimal_sign=",").series(["0,1", "0,2", "0,3"], numbers=True)) == "0,1; 0,2 and 0,3"
    assert plain(translator(decimal_sign=",").series(["A", "B", "C"])) == "A, B and C"


def test_a_value_is_never_read_as_markup():
    assert translator().say("{lab} in [@tab:x]", lab="$a$ {lab} [@b]") == (
        "$a$ {lab} [@b]",
        " in ",
        CrossReference("tab:x"),
    )


@pytest.mark.parametrize(("unit", "expected"), [("mm^2", "5\u00a0mm²"), ("s^-1", "5\u00a0s⁻¹"), ("1", "5"), ("", "5")])
def test_units(unit, expected):
    assert translator().quantity("5", unit) == expected


def test_no_line_ends_within_a_unit_of_several_words():
    assert unit_text("W m^-2") == "W\u00a0m⁻²"
