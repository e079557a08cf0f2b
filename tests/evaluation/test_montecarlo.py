"""The Monte Carlo median, against cases with a known distribution."""

import math
import os

import numpy as np
import pytest
from pytest import approx

from kcreport.evaluation import evaluate
from tests.support.evaluating import comparison_of, doe, listed, point_of, refusal


def settings(options="", trials=200_000):
    return f'[reference]\nmethod = "monte-carlo-median"\nsensitivity = false\ntrials = {trials}\n{options}\n'


def test_the_median_of_two_is_their_mean():
    at = point_of(listed([1, 3], [3, 4]), settings())
    assert (float(at.reference.value), at.reference.u) == approx((2, 2.5), rel=0.005)
    assert [one.u for one in at.doe] == approx([2.5, 2.5], rel=0.005)


@pytest.mark.parametrize(("middle", "sign"), [("upper", 1), ("lower", -1)])
def test_the_greater_of_two_standard_normals(middle, sign):
    at = point_of(listed([0, 0], [1, 1]), settings(f'middle = "{middle}"'))
    expected = (sign / math.sqrt(math.pi), math.sqrt(1 - 1 / math.pi))
    assert (float(at.reference.value), at.reference.u) == approx(expected, abs=0.006)


def test_the_median_of_three_standard_normals():
    """Its variance is 1 − √3/π, and its covariance with each of them is a third."""
    at = point_of(listed([0, 0, 0], [1, 1, 1]), settings())
    variance = 1 - math.sqrt(3) / math.pi
    assert at.reference.u**2 == approx(variance, rel=0.01)
    assert [one.u**2 for one in at.doe] == approx([1 + variance - 2 / 3] * 3, rel=0.01)


@pytest.mark.parametrize("interval", ["symmetric", "shortest"])
def test_a_result_that_is_always_the_median_agrees(interval):
    at = point_of(listed([0, "100.1", 200], [1, 1, 1]), settings(f'interval = "{interval}"', 10_000))
    assert (doe(at)["B"].d, doe(at)["B"].U, doe(at)["B"].agrees) == (0, 0, True)


def test_correlated_draws():
    correlation = '[[correlation]]\nlabs = ["A", "B", "C"]\nr = 0.5'
    at = point_of(listed([1, 3, 9], [3, 4, 2]), settings('exclude = ["C"]') + correlation)
    of_mean = (9 + 16 + 2 * 6) / 4
    assert at.reference.u**2 == approx(of_mean, rel=0.01)
    assert [one.u**2 for one in at.doe] == approx([13 / 4, 13 / 4, 4 + of_mean - (3 + 4)], rel=0.01)


def test_fully_correlated_results_are_drawn_but_not_tested():
    at = point_of(listed([1, 3], [3, 4]), settings() + '[[correlation]]\nlabs = ["A", "B"]\nr = 1')
    assert (at.reference.u, at.doe[0].u, at.rounds) == (approx(3.5, rel=0.01), approx(0.5, rel=0.01), ())


def test_the_shortest_interval_of_a_normal_distribution():
    more = 'interval = "shortest"\nexclude = ["C"]\n[stability]\nu = 6'
    at = point_of(listed([1, 3, 20], [3, 4, 2]), settings(more))
    for one, u in zip(at.doe, (6.5, 6.5, math.sqrt(4 + 6.5**2)), strict=True):
        low, high = one.interval
        assert high - low == approx(2 * 1.96 * u, rel=0.01)
        assert (low + high) / 2 == approx(one.d, abs=0.08 * u)
    assert [one.agrees for one in at.doe] == [True, True, False]
    assert doe(at)["C"].En == approx(18 / (18 - doe(at)["C"].interval[0]), rel=1e-6)


def test_an_asymmetric_interval_against_a_plain_simulation():
    values, us = [0, 0.5, 6], [0.2, 3, 0.2]
    draws = np.random.default_rng(5).normal(values, us, (200_000, 3))
    d = np.sort(draws[:, 0] - np.median(draws, axis=1))
    best = np.argmin(d[190_000:] - d[:10_000])
    found = point_of(listed(values, us), settings('interval = "shortest"')).doe[0]
    assert found.interval == approx((d[best], d[best + 190_000]), abs=0.08)
    assert (found.d - found.interval[0]) > 2 * (found.interval[1] - found.d)
    assert found.agrees and abs(found.En) <= 1


POINTS = [
    "A,1,0.1,0.2",
    "B,1,0.3,0.1",
    "C,1,0.1,0.2",
    "D,1,0.6,0.3",
    "A,2,0.1,0.2",
    "B,2,0.3,0.1",
    "C,2,0.1,0.2",
    "D,2,0.6,0.3",
]


def _points(lines, options=""):
    evaluation = evaluate(comparison_of("\n".join(["lab,p,value,u", *lines]), settings(options, 5001)))
    return {at.point: (at.reference, doe(at)) for at in evaluation.points}


@pytest.mark.parametrize("options", ["", 'interval = "shortest"'])
def test_neither_threads_other_points_nor_the_order_of_rows_matter(monkeypatch, options):
    full = _points(POINTS, options)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    assert _points(POINTS[::-1], options) == full
    assert _points(POINTS[4:], options)["2",] == full["2",]


def test_names_do_not_matter():
    renamed = _points([line.translate(str.maketrans("ABCD", "ZYXW")) for line in POINTS])
    for point, (reference, found) in _points(POINTS).items():
        assert renamed[point][0] == reference
        assert [(one.d, one.U) for one in renamed[point][1].values()] == [(one.d, one.U) for one in found.values()]


def test_a_result_that_does_not_contribute_moves_nothing():
    with_guest = _points([*POINTS, "E,1,0.2,0.1"], 'exclude = ["E"]\ninterval = "shortest"')
    assert with_guest["1",][0] == _points(POINTS)["1",][0]


def test_each_point_and_seed_has_its_own_draws():
    first, second = _points(POINTS), _points(POINTS, "seed = 2")
    assert len({first["1",][0], first["2",][0], second["1",][0]}) == 3


def test_brief_evaluations_share_their_noise():
    """Even where a small change makes two results swap places."""
    found = [
        evaluate(comparison_of(listed([x, 0, 1], [1, 2, 3]), settings()), brief=True, trials=500).points[0].reference
        for x in ("-0.0001", "0.0001")
    ]
    assert 0 < found[1].value - found[0].value < 0.0002


def test_too_many_trials_for_shortest_intervals():
    assert "limit" in refusal(listed(range(30), [1] * 30), settings('interval = "shortest"', 10_000_000))
