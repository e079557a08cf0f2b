"""Contributors, overrides, correlations and the sensitivity table."""

import math
from decimal import Decimal

import pytest
from pytest import approx

from kcreport.evaluation import evaluate
from kcreport.settings.method import Override
from tests.support.evaluating import comparison_of, doe, listed, names, pairs, point_of, refusal

TWO_POINTS = """lab,run,p,value,u
A,,1,1,1
B,x,1,2,1
B,y,1,4,1
C,,1,9,1
A,,2,1,1
B,x,2,2,1
C,,2,9,1"""
THREE = listed([10, 13, 19], [1, 2, 2])


def contributors(settings):
    return [names(at.contributors) for at in evaluate(comparison_of(TWO_POINTS, f"[reference]\n{settings}")).points]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ('contributors = ["A", { lab = "B", run = "x" }]', [["A", "B x"], ["A", "B x"]]),
        ('exclude = [{ lab = "B", at = { p = 1.0 } }]', [["A", "C"], ["A", "B x", "C"]]),
        (
            'exclude = [{ run = "y" }]\noverride = [{ at = { p = 1 }, exclude = ["A"] }]',
            [["B x", "C"], ["A", "B x", "C"]],
        ),
        ('contributors = ["B"]', [["B x", "B y"], []]),
        (
            'contributors = ["B"]\noverride = [{ at = { p = 2 }, contributors = ["A", "C"] }]',
            [["B x", "B y"], ["A", "C"]],
        ),
        ("fewest = 4", [["A", "B x", "B y", "C"], []]),
    ],
)
def test_contributors_by_laboratory_run_and_point(settings, expected):
    assert contributors(settings) == expected


def test_a_point_with_too_few_results_keeps_its_pairs():
    at = evaluate(comparison_of(TWO_POINTS, '[reference]\ncontributors = ["B"]')).points[1]
    assert (at.reference, at.doe, len(at.pairs), len(at.observations)) == (None, (), 6, 3)


def test_an_exclusion_outweighs_the_list_of_contributors():
    results = "lab,value,u,in_reference\nA,1,1,\nB,3,1,\nC,50,1,false"
    assert point_of(results, '[reference]\ncontributors = ["A", "B", "C"]').reference.value == 2


def test_a_result_may_contribute_without_a_degree_of_equivalence():
    at = point_of(THREE, '[reference]\nno_doe = ["A"]')
    assert (at.reference.value, list(doe(at)), list(pairs(at))) == (12, ["B", "C"], [("B", "C"), ("C", "B")])


def test_an_override_changes_only_the_keys_that_it_names():
    settings = """[reference]
    outliers = "drop-largest"
    significance = 0.01
    override = [{ at = { p = 2 }, method = "mean" }, { at = { p = [1, 2] }, seed = 7 }]"""
    methods = [at.method for at in evaluate(comparison_of(TWO_POINTS, settings)).points]
    assert [(one.method, one.outliers, one.significance, one.seed) for one in methods] == [
        ("weighted-mean", "drop-largest", 0.01, 7),
        ("mean", "keep", 0.01, 7),
    ]


def test_the_cache_can_tell_a_default_from_a_key_left_out():
    assert repr(Override(at={}, outliers="keep")) != repr(Override(at={}))


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ("", True),
        ('[reference]\ncontributors = ["A", "B"]', True),
        ('[reference]\nseveral_runs = ["B"]', False),
        ('[reference]\nexclude = [{ run = "y" }]', False),
        ('[reference]\ncontributors = ["A", { lab = "B", run = "x" }, { lab = "B", run = "y" }]', False),
        ('[[correlation]]\nlabs = ["B"]\nr = 0.9', False),
    ],
)
def test_several_runs_do_not_contribute_unnoticed(settings, warned):
    warnings = evaluate(comparison_of(TWO_POINTS, settings)).warnings
    assert ["several runs of B" in one.message for one in warnings] == [True] * warned


def test_an_option_without_effect_is_pointed_out():
    (warning,) = evaluate(comparison_of(THREE, '[reference]\nmethod = "mean"\noutliers = "drop-largest"')).warnings
    assert "no effect" in warning.message


def test_the_coverage_factor():
    at = point_of(THREE, "coverage_factor = 1.96")
    assert [one.U / one.u for one in (at.reference, at.doe[0], at.observations[0].x)] == approx([1.96] * 3)
    assert approx(1.96 * math.sqrt(5)) == pairs(at)["A", "B"].U


def correlated(labs="AB", r=0.25):
    return f"[[correlation]]\nlabs = {list(labs)}\nr = {r}\n"


def test_generalised_least_squares_of_two():
    """With the covariance c, A has the weight (u_B² − c) / (u_A² + u_B² − 2c)."""
    at = point_of(THREE, '[reference]\nexclude = ["C"]\n' + correlated() + correlated("AC", 0.5))
    variance = (1 * 4 - 0.5**2) / 4
    assert (at.reference.value, at.reference.u**2) == (Decimal("10.375"), approx(variance))
    assert at.rounds[0].chi2 == approx(9 / 4)
    assert [one.u**2 for one in at.doe] == approx([1 - variance, 4 - variance, 4 + variance - 2 * 0.875 * 1])
    assert [pairs(at)[pair].U for pair in (("A", "B"), ("A", "C"), ("B", "C"))] == approx([4, 2 * 3**0.5, 2 * 8**0.5])


def test_a_laboratory_that_is_traceable_to_another_adds_nothing():
    at = point_of(listed([10, 13], [1, 2]), correlated(r=0.5))
    assert (float(at.reference.value), at.reference.u, at.doe[0].En, at.doe[1].u ** 2) == approx((10, 1, 0, 3))


def test_a_propagated_mean_takes_correlations():
    at = point_of(THREE, '[reference]\nmethod = "mean"\nmean_uncertainty = "propagated"\n' + correlated())
    assert at.reference.u**2 == approx((9 + 2 * 0.5) / 9)


@pytest.mark.parametrize(
    "choice",
    [
        *(
            f'method = "{name}"'
            for name in ("median", "mean", "dersimonian-laird", "mandel-paule", "power-moderated-mean")
        ),
        'outliers = "largest-consistent-subset"',
    ],
)
def test_methods_that_cannot_take_correlations(choice):
    assert "cannot take correlated results" in refusal(THREE, f"[reference]\n{choice}\n" + correlated())
    at = point_of(
        listed([1, 2, 3, 4], [1] * 4), f'[reference]\n{choice}\nexclude = ["C", "D"]\n' + correlated("CD", 0.5)
    )
    assert approx(2) == pairs(at)["C", "D"].U


def test_sensitivity():
    (at,) = evaluate(comparison_of(listed([0, 1, -1, 12], [1] * 4))).points
    others = {(one.method, one.outliers): one for one in at.alternatives}
    assert len(others) == 9
    assert ("weighted-mean", "keep") not in others
    assert (at.reference.value, others["median", "keep"].reference.value) == (3, Decimal("0.5"))
    dropped = others["weighted-mean", "drop-largest"]
    assert (dropped.reference.value, [(one.entry.lab, one.agrees) for one in dropped.flipped]) == (
        0,
        [("A", True), ("B", True), ("C", True)],
    )


def test_a_method_that_does_not_apply_does_not_stop_the_sensitivity_table():
    (at,) = evaluate(comparison_of(THREE, correlated())).points
    applied = [one.method for one in at.alternatives if one.reference]
    assert applied == ["weighted-mean", "monte-carlo-median", "cutoff-weighted-mean"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (correlated(r=1), "fully correlated"),
        ("[reference]\nexclude = ['C']\n" + correlated("BC", 1), "B and C are fully correlated"),
        (correlated("AB", 0.9) + correlated("AC", 0.9), "cannot all hold"),
        (correlated("AB", 0.1) + correlated("ABC", 0.2), "already have another"),
        ('[reference]\nexclude = ["Z"]', "selects no result"),
        ('[reference]\noverride = [{ at = { p = 1 }, method = "mean" }]', "selects no point"),
        ('[reference]\noverride = [{ at = {}, method = "given" }]', "all points or for none"),
        ("[reference]\ncontributors = []", "too few results"),
    ],
)
def test_refusals(settings, message):
    assert message in refusal(THREE, settings)
