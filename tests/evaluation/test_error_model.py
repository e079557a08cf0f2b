"""Where two features meet, against calculations by hand."""

import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from kcreport.evaluation import evaluate
from kcreport.evaluation.errors import Errors, Inapplicable, Input, correlated
from kcreport.evaluation.methods import estimators
from kcreport.settings.method import Method, Override
from tests.support.evaluating import comparison_of, doe, listed, names, pairs, point_of, refusal, seen

DATED = "lab,value,u,date\nA,0,0.4,2021-01-01\nB,0.3,0.4,2021-04-01\nC,-0.2,0.4,2021-06-01\nD,2.0,0.4,2021-10-01"
LINK = """[reference]\nmethod = "link"
[link]\ncomparison = "CC"\nfile = "parent.csv"\nmethod = "weighted-mean-of-differences"\nlabs = ["A"]\n"""
PARENT = "lab,value,u\nA,0,1\nZ,0,1"
STUDENT = 'coverage = "student"\n'


def warnings(results, settings="", **files):
    return [one.message for one in evaluate(comparison_of(results, settings, **files)).warnings]


def test_welch_satterthwaite_on_the_example_of_the_gum():
    """JCGM 100:2008, G.4.1: 0.25 %, 0.57 % and 0.82 %, from 10, 5 and 15 readings, give 1.03 % and 19.0."""
    errors = Errors.of([{Input("x", 1, 9): 0.25, Input("x", 2, 4): 0.57, Input("x", 3, 14): 0.82}])
    assert (errors.u[0], errors.dof[0]) == (approx(1.03, abs=0.005), approx(19.0, abs=0.05))


def test_a_negative_variance_is_never_cut():
    impossible = np.array([[1, 1.2], [1.2, 1]])
    errors = correlated(Errors.of([{Input("x", 1): 1}, {Input("x", 2): 1}]), [0, 1], impossible)
    with pytest.raises(Inapplicable, match="negative variance"):
        errors.between()


@pytest.mark.parametrize(("date", "days"), [("2021-05-01", 120), ("2019-01-01", -731)])
def test_the_weighted_mean_with_an_uncertain_drift(date, days):
    """The results lie 0, 90, 151 and 273 days after the first, and 128.5 on average."""
    at = point_of(DATED, f"[drift]\nrate = 0\nu = 0.003\ndate = {date}")
    assert (doe(at)["D"].d, doe(at)["D"].u ** 2) == approx((1.475, 0.16 - 0.04 + (0.003 * 144.5) ** 2))
    assert at.reference.u**2 == approx(0.04 + (0.003 * (days - 128.5)) ** 2)


@pytest.mark.parametrize("date", ["2020-08-01", "2019-08-01"])
def test_a_distant_date_does_not_hide_an_outlier(date):
    rows = (
        f"{lab},{x},1,2020-{month:02}-01"
        for lab, x, month in zip("ABCDE", (0, 0.3, -0.2, 4.2, 0.1), range(6, 11), strict=True)
    )
    settings = f'[reference]\noutliers = "largest-consistent-subset"\n[drift]\nrate = 0\nu = 0.005\ndate = {date}'
    at = point_of("\n".join(["lab,value,u,date", *rows]), settings)
    assert (names(at.contributors), doe(at)["D"].agrees) == (["A", "B", "C", "E"], False)


@pytest.mark.parametrize("date", ["2020-07-01", "2020-01-01"])
def test_a_link_with_a_drift(date):
    results = "lab,value,u,date\nA,0,1,2020-07-01\nB,2.6,1,2020-08-01"
    at = point_of(results, f"{LINK}r = 0.8\n[drift]\nrate = 0\nu = 0.006\ndate = {date}", parent=PARENT)
    assert (doe(at)["B"].u ** 2, doe(at)["A"].u ** 2) == approx((1 + 0.4 + (31 * 0.006) ** 2, 1 + 0.4))


@pytest.mark.parametrize(("r", "rho", "variance"), [(0.7, 0.7, 1.6), (0.8, 0.8, 1.4), (0.8, 0.3, 1.4), (0.2, 0.7, 1.6)])
def test_the_error_that_a_laboratory_shares_with_the_link_laboratory_persists(r, rho, variance):
    """d = x_C − x_A + d_A has the variance 3 − 2ρ − 2r + 2 min(ρ, r)."""
    settings = f'{LINK}r = {r}\n[[correlation]]\nlabs = ["A", "C"]\nr = {rho}'
    assert doe(point_of("lab,value,u\nA,0,1\nC,1.5,1\nD,0,1", settings, parent=PARENT))["C"].u ** 2 == approx(variance)


def test_a_persisting_error_that_cannot_be():
    both = "".join(f'[[correlation]]\nlabs = ["A", "{lab}"]\nr = 0.65\n' for lab in "CD")
    results, settings = "lab,value,u\nA,0,1\nC,1,1\nD,0,1", f"{LINK}r = 0.65\n{both}"
    assert doe(point_of(results, settings, parent=PARENT))["C"].u ** 2 == approx(3 - 4 * 0.65 + 2 * 0.65**2)
    assert "cannot all be its persisting error" in warnings(results, settings, parent=PARENT)[0]


def test_the_random_error_of_the_pilot_counts_once_in_a_loop():
    results = "lab,run,value,u\nP,1,0,1\nB,,1.9,0.5\nC,,1.7,0.5\nP,2,0,1"
    at = point_of(results, "[loops]\n[pilot_runs]\nr = 0")
    assert ((pairs(at)["B", "P mean"].U / 2) ** 2, doe(at)["B"].u ** 2) == approx((0.25 + 0.5, 0.25 - 1 / 10))


TWO_RUNS = "lab,run,value,u,date\nP,1,0,1,2020-01-01\nB,,1,0.3,2020-01-21\nC,,2.5,0.3,2020-12-11\nP,2,0.4,1,2020-12-31"
FITTED = '[drift]\n[stability]\nmethod = "pilot-range"\n[pilot_runs]\nenter = "mean"\n'


@pytest.mark.parametrize("r", [0, 0.75, 1])
def test_two_runs_have_one_correlation_in_the_rate_and_in_their_mean(r):
    at = point_of(TWO_RUNS, f"{FITTED}r = {r}")
    assert (at.drift.u, at.stability.u) == (approx(math.sqrt(2 * (1 - r)) / 365), 0)
    assert seen(at)["P mean"].x.u ** 2 == approx((1 + r) / 2, rel=1e-4)
    assert any("fully correlated" in one for one in warnings(TWO_RUNS, f"{FITTED}r = {r}")) == (r == 1)


@pytest.mark.parametrize(("r", "u"), [(1, 0.4), (1, 0.8), (-1, 0.4)])
def test_a_full_correlation_with_a_drift_is_the_limit_of_strong_ones(r, u):
    def evaluated(r, date):
        settings = f'[[correlation]]\nlabs = ["A", "B"]\nr = {r}\nreason = "x"\n'
        settings += f"[drift]\nrate = 0\nu = 0.003\ndate = {date}"
        at = point_of(DATED.replace("0.3,0.4", f"0.3,{u}"), settings)
        return [at.rounds[0].chi2, *(number for one in at.doe for number in (one.d, one.U))]

    assert evaluated(r, "2019-01-01") == approx(evaluated(r * (1 - 1e-8), "2021-01-01"), abs=1e-3)


@pytest.mark.parametrize("u", [1, 0.4, 3])
def test_two_runs_fail_nobody_by_a_correlation_that_was_never_stated(u):
    results = TWO_RUNS.replace("0.4,1,", f"0.4,{u},")
    at = point_of(results, FITTED)
    assert (at.drift.u, warnings(results, FITTED)) == (approx(math.hypot(1, u) / 365), [])
    for r in (0, 0.5, 1):
        stated = pairs(point_of(results, f"{FITTED}r = {r}"))
        assert all(pair.U >= stated[names].U - 1e-12 for names, pair in pairs(at).items())
    assert all(one.agrees for one in at.doe) or u < 1


def test_student_uses_the_one_degree_of_freedom_of_three_runs():
    """The residuals are −0.1, 0.2 and −0.1, and Σt² is 200. A and B measured 20 days apart."""
    rows = ["P,1,01,100,0.4", "P,2,11,101.3,0.4", "P,3,21,102,0.4", "A,,01,100,0.0001", "B,,21,102,0.0001"]
    results = "lab,run,date,value,u\n" + "\n".join("{},{},2026-01-{},{},{}".format(*row.split(",")) for row in rows)
    at = point_of(results, STUDENT + '[drift]\n[pilot_runs]\nenter = "mean"')
    pair = pairs(at)["A", "B"]
    # GUM, table G.2.
    assert (at.drift.dof, pair.u, pair.U / pair.u) == (1, approx(20 * math.sqrt(0.06 / 200)), approx(13.97, abs=0.005))


FEW_READINGS = "lab,value,u,k\nA,0,0.02,2\nB,0.01,0.02,2\nC,-0.01,0.02,2\nD,0.30,0.1,4.30"


def test_a_reported_coverage_factor():
    plain, student = point_of(FEW_READINGS), point_of(FEW_READINGS, STUDENT)
    reported = seen(plain)["D"].as_reported
    assert (reported.U, str(reported.k), reported.dof, reported.inferred) == (0.43, "4.30", 2, True)
    w = 100 / 7600
    variance = 0.01 - 1 / 7600
    assert doe(student)["D"].dof == approx(2 * (variance / ((1 - w) ** 2 * 0.01)) ** 2)
    assert doe(student)["D"].U / math.sqrt(variance) == approx(stats.t.ppf(0.97725, doe(student)["D"].dof), rel=1e-4)
    assert (doe(plain)["D"].agrees, doe(student)["D"].agrees, pairs(student)["A", "B"].U) == (
        False,
        True,
        pairs(plain)["A", "B"].U,
    )
    (warning,) = warnings(FEW_READINGS)
    assert "would agree, but do not at k = 2: D; the pair A and D" in warning
    assert warnings(FEW_READINGS, STUDENT) == warnings(FEW_READINGS.replace("0.30", "0.1")) == []


@pytest.mark.parametrize(
    ("k", "dof"),
    [("12.71", 1), ("4.30", 2), ("4.53", 2), ("2.87", 4), ("2.23", 10), ("2.28", 10), ("2.14", 14)]
    + [(k, None) for k in ("1", "1.96", "2", "2.58", "3")],
)
def test_degrees_of_freedom_from_table_g2_of_the_gum(k, dof):
    assert seen(point_of(f"lab,value,u,k\nA,0,1,{k}\nB,0,1,2"))["A"].x.dof == dof


def test_stated_degrees_of_freedom_outweigh_the_coverage_factor():
    reported = seen(point_of("lab,value,u,k,dof\nA,0,1,4.3,7\nB,0,1,2,"))["A"].as_reported
    assert (reported.dof, reported.inferred) == (7, False)


@pytest.mark.parametrize(
    ("column", "settings", "dof"),
    [
        ("cycle", "", 4),
        ("cycle", '[cycles]\nuncertainty = "independent"', 8),
        ("run", '[pilot_runs]\nenter = "mean"', 4),
        ("run", '[pilot_runs]\nenter = "mean"\nr = 0', 8),
    ],
)
def test_only_independent_repeats_bring_degrees_of_freedom(column, settings, dof):
    at = point_of(f"lab,{column},value,u,dof\nP,1,0,1,4\nP,2,0,1,4\nB,1,0,1,", settings)
    assert [one.x.dof for one in at.observations if one.role == "compared"] == [dof, None]


def test_student_takes_no_coverage_factor():
    assert "its own factor" in refusal(FEW_READINGS, STUDENT + "coverage_factor = 3")


def test_the_verdicts_without_tau():
    at = point_of(listed([0, 0.5, -0.5, 0.2, 1000], [1] * 5), '[reference]\nmethod = "mandel-paule"')
    assert [one.agrees for one in at.doe] == [True] * 5
    assert [one.agrees for one in at.doe_other_tau] == [True] * 4 + [False]
    assert at.doe_other_tau[4].u ** 2 == approx(0.6 + np.var([0, 0.5, -0.5, 0.2, 1000], ddof=1) / 5)


def test_dropping_in_turn_may_miss_the_largest_subset():
    settings = '[reference]\noutliers = "drop-largest"'
    at = point_of(listed([0, 3, 3.1, 2.9, 3.2, 2.8], [0.1, 1, 1, 1, 1, 1]), settings)
    assert (len(at.contributors) < 5, names(at.larger_subset)) == (True, list("BCDEF"))
    assert point_of(listed([0, 0, 0, 9], [1] * 4), settings).larger_subset == ()


def test_the_stability_term_twice_in_a_pair():
    at = point_of(listed([1, 2], [2, 2]), '[stability]\nu = 3\nin_pairs = "twice"')
    assert ((at.pairs[0].U / 2) ** 2, at.doe[0].u ** 2) == approx((8 + 18, 2 + 9))


def test_each_record_has_the_name_of_its_file_and_options_that_exist():
    for name, record in estimators().items():
        assert record.name == name
        assert set(record.options) <= Method.model_fields.keys() <= Override.model_fields.keys()


def test_the_records_load_no_numpy():
    code = "import sys, kcreport.evaluation.methods as m; m.publications(); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
