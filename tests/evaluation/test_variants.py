"""Further evaluations, their formulas, and relative values."""

import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.evaluation import evaluate
from kcreport.evaluation.formula import FormulaError, parsed, value_of
from kcreport.evaluation.relative import divisor, unit_ratio
from tests.support.evaluating import comparison_of, names, refusal, results_of

RESULTS = "lab,p,value,u\nA,2,-1,1\nB,2,-2,1\nC,2,-9,1\nA,0,0,1\nB,0,0,1"
VARIANT = '[[variant]]\nname = "v"\ntitle = "V"\n'
FITS = {"fit.csv": "lab,a,lambda\nA,1,0.5\nB,2,0.25\nC,,"}


def fit(formula):
    return VARIANT + f'fit = {{ file = "fit.csv", formula = "{formula}" }}'


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 / 8", "6.5"),
        ("-2^2", "-4"),
        ("2 ** 3 ^ 2", "512"),
        ("8 / 2 / 2 - 1 - 1", "0"),
        ("(1 + lambda) × 1e-1", "0.11"),
        ("sqrt(16) + ln(1) + exp(0) + 2^-1", "5.5"),
        ("429228004229873.0 + lambda * .001", "429228004229873.0001"),
    ],
)
def test_arithmetic(text, value):
    assert value_of(parsed(text), {"lambda": Decimal("0.1")}) == Decimal(value)


@pytest.mark.parametrize(
    "text", ["", "1 +", "(1", "1)", "2 a", "a.b", "open('x')", "a[0]", "1,5", "(" * 200, "-" * 400 + "1"]
)
def test_what_is_not_arithmetic(text):
    with pytest.raises(FormulaError):
        parsed(text)


@given(st.lists(st.sampled_from([*"+-*/^()a", "0", "9", "1e999", "sqrt(", "ln(", "exp("]), max_size=12))
def test_a_formula_has_a_finite_value_or_a_known_fault(tokens):
    try:
        value = value_of(parsed(" ".join(tokens)), {"a": Decimal(2)})
    except (FormulaError, ArithmeticError):
        return
    assert value.is_finite()


def test_values_from_a_fit_keep_the_uncertainties():
    evaluation = evaluate(comparison_of(RESULTS, fit("a * (1 + lambda * p)"), tables=FITS))
    at = dict(evaluation.variants)["v"].points[0]
    assert [(one.entry.lab, one.x.value, one.x.u) for one in at.observations] == [("A", 2, 1), ("B", 3, 1)]
    assert (evaluation.points[0].reference.value, at.reference.value, at.alternatives) == (-4, Decimal("2.5"), ())


def test_another_method_keeps_the_contributors():
    settings = '[reference]\noverride = [{ at = { p = 2 }, exclude = ["A"], method = "mean" }]\n'
    at = (
        evaluate(comparison_of(RESULTS, settings + VARIANT + 'reference = { method = "median" }'))
        .variants[0][1]
        .points[0]
    )
    assert (at.method.method, names(at.contributors)) == ("median", ["B", "C"])


def test_other_results():
    comparison = comparison_of(RESULTS, '[reference]\nexclude = ["C"]\n' + VARIANT + 'file = "other.csv"')
    comparison = replace(comparison, result_files={"other.csv": results_of("lab,p,value,u\nA,2,5,1\nB,2,7,1")})
    assert evaluate(comparison).variants[0][1].points[0].reference.value == 6
    assert evaluate(comparison, brief=True).variants == ()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (fit("a * lamda"), 'did you mean "lambda"'),
        (fit("a *"), "cannot be read"),
        (fit("a / p"), 'in variant "v": the formula has no value for A at 0 kPa'),
        (fit("a") + "\n" + fit("a"), "two variants"),
        (VARIANT, "same as the main"),
        (VARIANT + 'reference = { exclude = ["Z"] }', "selects no result"),
        (VARIANT + 'reference = { method = "given" }', "cannot take given"),
        ('[relative]\nunit = "%"\nof = "q"', "neither"),
        ('measurand = { name = "x", unit = "V" }\n[relative]\nunit = "%"\nof = "p"', "relative.factor"),
    ],
)
def test_refusals(settings, message):
    assert message in refusal(RESULTS, settings, tables=FITS)


def test_a_laboratory_without_a_row_of_parameters():
    assert "no row gives the parameters of C" in refusal(RESULTS, fit("a"), tables={"fit.csv": "lab,a\nA,1\nB,2"})


@pytest.mark.parametrize(
    ("settings", "expected"),
    [('unit = "%"', "0.04"), ('unit = "1e-6"\nof = "p"', "0.002"), ('unit = "1e-3"\nof = "p"\nfactor = 5', "0.01")],
)
def test_divisors_are_positive_and_absent_at_zero(settings, expected):
    comparison = comparison_of(RESULTS, f"[relative]\n{settings}")
    assert [divisor(comparison, at) for at in evaluate(comparison).points] == [Decimal(expected), None]


@pytest.mark.parametrize(
    ("unit", "other", "ratio"),
    [
        ("kPa", "Pa", "1e3"),
        ("hPa", "mPa", "1e5"),
        ("V", "µV", "1e6"),
        ("m", "mm", "1e3"),
        ("cm²", "mm²", "1e2"),
        ("m/s", "mm/s", "1e3"),
        ("kg", "mg", "1e6"),
        ("mol", "mmol", "1e3"),
        ("°C", "°C", "1"),
        ("min", "in", None),
        ("Pa", "a", None),
        ("bar", "Pa", None),
        ("m/s", "m/h", None),
        ("m²", "mm", None),
        ("m", "", None),
    ],
)
def test_prefixes(unit, other, ratio):
    assert unit_ratio(unit, other) == (ratio and Decimal(ratio))


def test_what_a_warm_build_needs_loads_no_numpy():
    code = "import sys, kcreport.evaluation.relative, kcreport.compose.generate; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
