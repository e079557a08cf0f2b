"""The consensus methods within an evaluation: hard inputs, their options, and the other features."""

import math
from decimal import Decimal

import pytest
from pydantic import ValidationError
from pytest import approx

from kcreport.diagnostics import InputError
from kcreport.evaluation import evaluate
from kcreport.model.advice import Advice, TreeTest
from tests.support.consensus import METHODS, data_of
from tests.support.evaluating import comparison_of, doe, listed, pairs, point_of, refusal

VALUES, US = ["10.0", "13.1", "19.4", "12.2", "8.3"], ["1", "2", "1.5", "0.7", "1.2"]
FIVE = listed(VALUES, US)
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
OWN_INTERVALS = ("bayes", "laplace", "bootstrap", "linear-pool", "weighted-median")
YEARS = (2020, 2022)


def by(method, results=FIVE, more=""):
    return point_of(results, f"[reference]\n{method}\n{more}")


def numbers(at, unit=1):
    each = [at.reference.u, at.reference.U, at.tau or 0]
    each += [number for _, one in sorted(doe(at).items()) for number in (one.d, one.u, one.U)]
    return [number / unit for number in (*each, *(pair.U for _, pair in sorted(pairs(at).items())))]


@every_method
@pytest.mark.parametrize(("offset", "unit"), [("429228004229873", "3e-7"), ("0", "1e-34"), ("-5e40", "7e23")])
def test_neither_the_origin_nor_the_unit_nor_the_order_matters(method, offset, unit):
    offset, unit = Decimal(offset), Decimal(unit)
    header, *rows = listed([offset + unit * Decimal(x) for x in VALUES], [unit * Decimal(u) for u in US]).splitlines()
    plain, moved = by(method), by(method, "\n".join([header, *reversed(rows)]))
    assert numbers(moved, float(unit)) == approx(numbers(plain), rel=1e-7, abs=1e-8)
    assert float((moved.reference.value - offset) / unit) == approx(float(plain.reference.value), abs=1e-8)
    assert moved.advice.shape.p == approx(plain.advice.shape.p)


@pytest.mark.parametrize("name", METHODS)
def test_two_results(name):
    two = listed([10, 13], [1, 1])
    if name == "bayes":
        assert "no finite uncertainty" in refusal(two, f"[reference]\n{METHODS[name]}")
        return
    at = by(METHODS[name], two)
    assert float(at.reference.value) == approx(11.5, abs=1e-4)
    assert approx(doe(at)["B"].U, rel=1e-4) == doe(at)["A"].U
    assert at.advice is None


@pytest.mark.parametrize("name", METHODS)
def test_equal_results(name):
    equal = listed(["6.62607015"] * 4, ["1e-8", "2e-8", "1e-8", "3e-8"])
    if name in ("laplace", "algorithm-a"):
        assert "equal" in refusal(equal, f"[reference]\n{METHODS[name]}")
        return
    at = by(METHODS[name], equal)
    assert float(at.reference.value - Decimal("6.62607015")) == approx(0, abs=1e-13)
    assert 4e-9 < at.reference.u < 2e-8
    assert all(one.agrees for one in at.doe)
    assert at.advice.procedure == "adaptive-weighted-average"


@every_method
def test_a_result_that_does_not_contribute_moves_nothing(method):
    at, plain = by(method, f"{FIVE}\nZ,100,3", 'exclude = ["Z"]'), by(method)
    assert (at.reference, at.tau, at.advice) == (plain.reference, plain.tau, plain.advice)
    assert doe(at)["Z"].u ** 2 >= 9 + at.reference.u**2 - 1e-6
    assert not doe(at)["Z"].agrees


def test_closed_forms_of_two_results():
    """With equal u, τ² + u² is the variance of the values: over n for ML, and over n − 1 for REML."""
    two = listed([0, 6], [1, 1])
    assert [by(METHODS[name], two).tau ** 2 for name in ("maximum-likelihood", "reml")] == approx([8, 17])
    assert approx(12.7062, rel=1e-5) == by(METHODS["knapp-hartung"], two).reference.U / 3


@pytest.mark.parametrize(
    "method",
    [*(METHODS[name] for name in ("reml", "knapp-hartung", "algorithm-a", "linear-pool", "weighted-median"))]
    + [f'method = "{name}"\ntrials = 4000' for name in ("weighted-mean", "median", "monte-carlo-median", "mean")]
    + [f'method = "{name}"' for name in ("mandel-paule", "power-moderated-mean", "cutoff-weighted-mean")],
)
def test_leaving_one_out_is_excluding_it(method):
    at = by(method, more="leave_one_out = true")
    assert at.reference == by(method).reference
    for lab in "AC":
        found, expected = doe(at)[lab], doe(by(method, more=f'exclude = ["{lab}"]'))[lab]
        assert (found.d, found.U, found.in_reference) == (expected.d, expected.U, True)


def test_leaving_one_out_of_a_weighted_mean_keeps_en_even_with_correlations():
    correlation = '[[correlation]]\nlabs = ["A", "B"]\nr = 0.4'
    at = by("leave_one_out = true", more=correlation)
    assert doe(at)["C"].En == approx(doe(by("", more=correlation))["C"].En)
    two = doe(by("leave_one_out = true", listed([0, 1], [3, 4])))["B"]
    assert (two.d, two.U) == (1, 10)


@pytest.mark.parametrize(("name", "count", "told"), [("reml", 2, "leaves one result"), ("bayes", 3, "without ")])
def test_too_few_to_leave_one_out(name, count, told):
    assert told in refusal(listed(VALUES[:count], US[:count]), f"[reference]\n{METHODS[name]}\nleave_one_out = true")


@pytest.mark.parametrize("method", ["", METHODS["bayes"], METHODS["reml"]])
def test_a_factor_widens_every_uncertainty(method):
    at, wider = by(method, more="expand = 2"), by(method, listed(VALUES, [2 * Decimal(u) for u in US]))
    assert (numbers(at), at.rounds[0].chi2) == (approx(numbers(wider)), approx(wider.rounds[0].chi2))
    assert (at.expansion, at.observations[0].x.u) == (2, 1)


def test_the_birge_ratio_widens_but_never_narrows(tmp_path):
    """χ² = 18 with two degrees of freedom."""
    found = data_of(tmp_path, listed([-3, 0, 3], [1, 1, 1]), 'expand = "birge"')
    assert (float(found.reference["u"]), float(found.pairs["A", "B"]["U"])) == approx((3 / 3**0.5, 6 * 2**0.5))
    assert (found.reference["expand"], found.doe["A"]["u_x"], found.point.rounds[0].chi2) == ("3.0", "3.0", 18)
    assert by('expand = "birge"', listed([0, 0.1, 0], [1, 1, 1])).reference.u == approx(3**-0.5)


@pytest.mark.parametrize(
    ("method", "options", "in_doe", "in_pairs"),
    [
        ("dersimonian-laird", "", True, False),
        ("mandel-paule", "tau_in_doe = true", True, False),
        ("dersimonian-laird", "tau_in_pairs = true", True, True),
        ("reml", "", True, True),
        ("reml", "tau_in_doe = false", False, False),
        ("reml", "tau_in_pairs = false", True, False),
    ],
)
def test_where_tau_enters(method, options, in_doe, in_pairs):
    """Each of these methods finds τ² = 8 here, and u_R² = 3."""
    at = by(f'method = "{method}"', listed([-3, 0, 3], [1, 1, 1]), options)
    variances = [9 - 3, 1 / 3 + 3]
    assert [at.doe[0].u ** 2, at.doe_other_tau[0].u ** 2] == approx(variances if in_doe else variances[::-1])
    assert approx(2 + 16 * in_pairs) == (at.pairs[0].U / 2) ** 2
    assert at.tau_in_pairs == in_pairs


@pytest.mark.parametrize("name", ["bayes", "bootstrap"])
def test_own_intervals_with_and_without_tau(name):
    at, without = by(METHODS[name]), by(METHODS[name], more="tau_in_doe = false")
    assert (at.doe_other_tau, at.doe, at.reference) == (without.doe, without.doe_other_tau, without.reference)
    assert pairs(without)["A", "B"].U / math.sqrt(5) == approx(1.959964, rel=1e-6)
    assert pairs(at)["A", "B"].U > 2 * pairs(without)["A", "B"].U


@every_method
def test_a_stated_correlation_between_contributors_is_refused(method):
    settings = f'[reference]\n{method}\n[[correlation]]\nlabs = ["A", "B"]\nr = 0.5'
    assert "cannot take correlated results" in refusal(FIVE, settings)


def test_a_correlation_between_others_reaches_their_pair():
    more = 'tau_in_doe = false\nexclude = ["Y", "Z"]\n[[correlation]]\nlabs = ["Y", "Z"]\nr = 0.5'
    pair = pairs(by(METHODS["bayes"], f"{FIVE}\nY,11,2\nZ,12,2", more))["Y", "Z"]
    assert (pair.u, pair.U) == approx((2, 2 * 1.959964))


@pytest.mark.parametrize("name", OWN_INTERVALS)
def test_the_stability_term_is_added_and_student_changes_no_own_interval(name):
    results = "lab,value,u\nA,10,1\nB,13,2\nC,19,1.5\nD,12,0.7"
    plain, stable = by(METHODS[name], results), by(METHODS[name], results, "[stability]\nu = 3\nin_reference = true")
    for find in (lambda at: at.reference.U, lambda at: at.doe[0].U, lambda at: at.pairs[0].U):
        assert find(stable) == approx(math.hypot(find(plain), 6))
    student = point_of(results, f'coverage = "student"\n[reference]\n{METHODS[name]}')
    assert (student.reference, student.doe) == (plain.reference, plain.doe)


@pytest.mark.parametrize("name", METHODS)
def test_the_date_of_a_drift_moves_only_the_reference_value(name):
    rows = (f"{row},2020-0{month}-01" for month, row in enumerate(FIVE.splitlines()[1:], 1))
    results = "\n".join(["lab,value,u,date", *rows])
    early, late = (by(METHODS[name], results, f"[drift]\nrate = 0.01\nu = 0.01\ndate = {year}-01-01") for year in YEARS)
    assert numbers(early)[2:] == approx(numbers(late)[2:], rel=1e-7)
    assert float(late.reference.value - early.reference.value) == approx(7.31)
    assert early.covariance_neglected == (name in (*OWN_INTERVALS, "algorithm-a"))


@pytest.mark.parametrize("name", METHODS)
def test_the_runs_of_a_loop_cancel_from_a_pair(name):
    """A and B share both runs of the pilot, so without τ their pair has only their own two uncertainties."""
    rows = ("P,1,10,1,01", "A,,11,3,02", "B,,14,4,03", "P,2,10.5,1,04", "C,,7,1,05", "P,3,10,1,06")
    results = "\n".join(["lab,run,value,u,date", *(f"{row[:-2]}2020-{row[-2:]}-01" for row in rows)])
    at = by(METHODS[name], results, "tau_in_doe = false\n[loops]\n[pilot_runs]\nr = 0")
    assert approx(1.959964 if "pairs" in at.half_widths else 2) == pairs(at)["A", "B"].U / 5
    assert at.covariance_neglected == (name in (*OWN_INTERVALS, "algorithm-a"))


def test_options_in_overrides_and_variants():
    rows = (f"{row},{p}" for p in (1, 2) for row in FIVE.splitlines()[1:])
    settings = f"""
        [[reference.override]]
        at = {{ p = 2 }}
        {METHODS["laplace"]}
        expand = 1.5
        [[variant]]
        name = "pool"
        title = "Pool"
        reference = {{ method = "linear-pool", leave_one_out = true, sensitivity = ["reml", "drop-largest"] }}
    """
    evaluation = evaluate(comparison_of("\n".join(["lab,value,u,p", *rows]), f"[reference]\ntrials = 1000{settings}"))
    assert evaluation.points[1].doe == by(METHODS["laplace"], more="expand = 1.5").doe
    varied = evaluation.variants[0][1].points[0]
    assert varied.doe == by(METHODS["linear-pool"], more="leave_one_out = true").doe
    assert [(one.method, one.outliers) for one in varied.alternatives] == [
        ("reml", "keep"),
        ("weighted-mean", "drop-largest"),
    ]
    assert varied.alternatives[0].reference == by(METHODS["reml"]).reference
    assert len(evaluation.points[0].alternatives) == 9


@pytest.mark.parametrize("setting", ["expand = 0.5", 'expand = "Birge ratio"', 'sensitivity = ["bayes"]'])
def test_a_wrong_setting_tells_the_choices(setting):
    with pytest.raises(ValidationError, match=r'or "birge"|hierarchical-bayes'):
        comparison_of(FIVE, f"[reference]\n{setting}")


def test_an_option_without_effect_is_told():
    (warning,) = evaluate(comparison_of(FIVE, "[reference]\nsensitivity = false\nbootstrap = true")).warnings
    assert (warning.message, warning.hint) == (
        "bootstrap has no effect with this method",
        "it applies to dersimonian-laird",
    )


def test_less_than_one_degree_of_freedom_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"degree.? of freedom"):
        data_of(tmp_path, "lab,value,u,dof\nA,1,1,0.5\nB,2,1,\nC,3,1,", METHODS["linear-pool"])


@pytest.mark.parametrize(
    ("homogeneous", "normal", "symmetric", "procedure"),
    [
        (True, True, False, "adaptive-weighted-average"),
        (True, False, False, "weighted-median"),
        (False, True, True, "gauss-gauss"),
        (False, False, True, "laplace-gauss"),
        (False, True, False, "skew-student"),
    ],
)
def test_the_rules_of_the_tree(homogeneous, normal, symmetric, procedure):
    advice = Advice(9, *(TreeTest(0, 0, passed) for passed in (homogeneous, normal, symmetric)))
    assert (advice.procedure, advice.settings is None) == (procedure, procedure == "skew-student")
