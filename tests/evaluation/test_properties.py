"""What must hold for any results, and how often consistent results agree."""

import decimal
import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter
from pytest import approx

from kcreport.evaluation import evaluate
from kcreport.model.evaluation import Evaluation
from tests.support.evaluating import comparison_of, doe, listed, pairs, point_of

METHODS = st.sampled_from(
    [
        *(f'outliers = "{name}"' for name in ("keep", "drop-largest", "largest-consistent-subset")),
        *(f'method = "{name}"' for name in ("median", "mean", "dersimonian-laird", "mandel-paule")),
        *(f'method = "{name}"' for name in ("power-moderated-mean", "cutoff-weighted-mean", "monte-carlo-median")),
        'method = "mean"\nmean_uncertainty = "propagated"',
        'method = "mandel-paule"\ntau_in_doe = false',
        'method = "monte-carlo-median"\ninterval = "shortest"',
        '[[correlation]]\nlabs = ["A", "B"]\nr = 0.3',
    ]
).map("[reference]\ntrials = 1000\n".__add__)
RESULTS = st.lists(
    st.tuples(st.decimals(-5, 5, places=3), st.decimals("0.01", 2, places=2)), min_size=2, max_size=7, unique=True
)


def table(results, shift=0, scale=1):
    return listed([x * scale + shift for x, _ in results], [u * scale for _, u in results])


@given(RESULTS, METHODS, st.randoms(use_true_random=False))
def test_the_order_of_rows_changes_nothing(results, settings, random):
    header, *lines = table(results).splitlines()
    first = point_of(table(results), settings)
    second = point_of("\n".join([header, *random.sample(lines, len(lines))]), settings)
    assert (first.reference, doe(first), pairs(first)) == (second.reference, doe(second), pairs(second))


@given(RESULTS, METHODS, st.decimals(-(10**18), 10**18, places=2))
def test_a_shift_moves_only_the_reference_value(results, settings, shift):
    first, second = point_of(table(results), settings), point_of(table(results, shift), settings)
    assert (first.doe, first.pairs) == (second.doe, second.pairs)
    assert second.reference.value - first.reference.value == shift


@given(RESULTS, METHODS, st.sampled_from([Decimal("1e-9"), Decimal("0.37"), Decimal(1000)]))
def test_a_change_of_unit_scales_everything(results, settings, scale):
    first, second = point_of(table(results), settings), point_of(table(results, scale=scale), settings)
    for one, other in zip(first.doe + first.pairs, second.doe + second.pairs, strict=True):
        assert (other.d / float(scale), other.U / float(scale)) == approx((one.d, one.U), rel=1e-7, abs=1e-8)


@given(RESULTS, METHODS)
def test_pairs_are_antisymmetric_and_differences_of_differences(results, settings):
    at = point_of(table(results), settings)
    found, each = pairs(at), doe(at)
    assert len(found) == len(results) * (len(results) - 1)
    for (i, j), pair in found.items():
        assert (pair.d, pair.U, pair.En, pair.agrees) == (
            -found[j, i].d,
            found[j, i].U,
            -found[j, i].En,
            found[j, i].agrees,
        )
        assert pair.d == approx(each[i].d - each[j].d, abs=1e-6)
    assert all(one.agrees == (abs(one.En) <= 1) for one in at.doe + at.pairs)


@given(RESULTS, METHODS)
def test_an_evaluation_survives_json_and_any_decimal_context(results, settings):
    comparison, adapter = comparison_of(table(results), settings), TypeAdapter(Evaluation)
    evaluation = evaluate(comparison)
    assert adapter.validate_json(adapter.dump_json(evaluation, warnings="error")) == evaluation
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        assert evaluate(comparison) == evaluation


# Each point of a simulation is one repetition of the comparison.
REPEATS = 500
US = np.array([0.5, 1, 1, 2, 3])
AT_K_2 = math.erf(math.sqrt(2))
LINK = '[reference]\nmethod = "link"\n[link]\ncomparison = "CC"\nfile = "parent.csv"\nlabs = ["A", "B"]\n'


def simulated(labs, draws, us, columns=""):
    lines = (
        f"{lab},{repeat},{x:.6f},{u}"
        for repeat, row in enumerate(draws)
        for lab, x, u in zip(labs, row, us, strict=True)
    )
    return "\n".join([f"lab,{columns}p,value,u", *lines])


def assert_coverage(comparison):
    """Of all results together, and of each by itself: its En has the standard deviation 1/2."""
    points = evaluate(comparison, brief=True).points
    for kind in ("doe", "pairs"):
        En = np.array([[one.En for one in getattr(at, kind)] for at in points])
        assert np.mean(np.abs(En) <= 1) == approx(AT_K_2, abs=0.015)
        assert np.sqrt(np.mean(En**2, axis=0)) == approx(0.5, rel=4 / math.sqrt(2 * REPEATS))


def test_coverage_of_the_weighted_mean():
    draws = np.random.default_rng(1).normal(7, US, (REPEATS, 5))
    assert_coverage(comparison_of(simulated("ABCDE", draws, US), '[reference]\nexclude = ["C"]'))


def test_coverage_with_correlations():
    random = np.random.default_rng(2)
    z = random.normal(size=(REPEATS, 5))
    z[:, 1:4] = math.sqrt(0.2) * z[:, 1:4] + math.sqrt(0.8) * random.normal(size=(REPEATS, 1))
    settings = '[reference]\nexclude = ["C"]\n[[correlation]]\nlabs = ["B", "C", "D"]\nr = 0.8'
    assert_coverage(comparison_of(simulated("ABCDE", z * US, US), settings))


@pytest.mark.parametrize("method", ["difference-of-weighted-means", "weighted-mean-of-differences"])
def test_coverage_through_a_link(method):
    random = np.random.default_rng(3)
    z, there = random.normal(size=(REPEATS, 5)), random.normal(size=(REPEATS, 3))
    there[:, :2] = 0.6 * z[:, :2] + 0.8 * there[:, :2]
    parent = simulated("ABX", there * [1, 0.7, 1], [1, 0.7, 1])
    settings = LINK + f'method = "{method}"\nr = 0.6\nown_covariance = true'
    assert_coverage(comparison_of(simulated("ABCDE", 40 + z * US, US), settings, parent=parent))


def test_the_published_convention_covers_the_linked_laboratories():
    random = np.random.default_rng(4)
    here, there = random.normal(40, US, (REPEATS, 5)), random.normal(0, 1, (REPEATS, 2))
    settings = LINK + 'method = "weighted-mean-of-differences"\nshow_parent = false'
    comparison = comparison_of(simulated("ABCDE", here, US), settings, parent=simulated("AB", there, [1, 1]))
    agrees = np.array([[one.agrees for one in at.doe] for at in evaluate(comparison, brief=True).points])
    assert agrees[:, 2:].mean() == approx(AT_K_2, abs=0.015)
    assert agrees[:, :2].mean() > AT_K_2


def test_coverage_with_an_uncertain_drift():
    random = np.random.default_rng(5)
    days = np.array([1, 5, 12, 20, 30])
    draws = random.normal(0, US, (REPEATS, 5)) + random.normal(0.3, 0.2, (REPEATS, 1)) * days
    labs = [f"{lab},2026-01-{day:02}" for lab, day in zip("ABCDE", days, strict=True)]
    assert_coverage(comparison_of(simulated(labs, draws, US, "date,"), "[drift]\nrate = 0.3\nu = 0.2"))
