"""Results that are taken out when χ² fails."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import chdtri

from kcreport.evaluation import evaluate
from tests.support.evaluating import comparison_of, doe, listed, names, point_of

DROP = '[reference]\noutliers = "drop-largest"\n'
SUBSET = '[reference]\noutliers = "largest-consistent-subset"\n'


def test_the_largest_term_is_dropped_round_by_round():
    at = point_of(listed([0, 1, -1, 30, -10], [1] * 5), DROP)
    assert [(names(test.dropped), test.passed) for test in at.rounds] == [(["D"], False), (["E"], False), ([], True)]
    assert [float(test.mean.value) for test in at.rounds] == [4, -2.5, 0]
    assert (at.reference.value, names(at.contributors)) == (0, ["A", "B", "C"])
    assert (doe(at)["D"].in_reference, doe(at)["D"].u ** 2) == (False, approx(1 + 1 / 3))


@pytest.mark.parametrize(("settings", "remaining"), [(DROP, 2), (DROP + "fewest = 3", 3), (SUBSET, 3)])
def test_a_test_that_cannot_be_passed_is_a_finding(settings, remaining):
    evaluation = evaluate(comparison_of(listed([0, 100, 300], [1] * 3), settings))
    (at,) = evaluation.points
    assert (len(at.contributors), at.rounds[-1].passed, evaluation.warnings) == (remaining, False, ())


@pytest.mark.parametrize("settings", [DROP, SUBSET])
def test_a_tie_does_not_depend_on_the_order(settings):
    values = ["-0.23", "0", "0.23"]
    first, second = (point_of(listed(order, ["0.1"] * 3), settings) for order in (values, values[::-1]))
    assert first.reference == second.reference
    assert len(first.contributors) == 2


def test_dropping_in_turn_can_miss_the_largest_subset():
    results = listed([0, 10, 10.5, 11, 9.5], [0.01, 1, 1, 1, 1])
    assert "A" in names(point_of(results, DROP).contributors)
    assert names(point_of(results, SUBSET).contributors) == ["B", "C", "D", "E"]


def test_the_level_of_the_test():
    results = listed([0, 3], [1, 1])
    assert [point_of(results, f"[reference]\nsignificance = {p}").rounds[0].passed for p in (0.05, 0.01)] == [
        False,
        True,
    ]


def _chi2(results):
    mean = sum(x / u**2 for x, u in results) / sum(1 / u**2 for _, u in results)
    return sum(((x - mean) / u) ** 2 for x, u in results)


@given(st.lists(st.tuples(st.integers(-40, 40) | st.just(10**9), st.integers(1, 15)), min_size=3, max_size=8))
def test_the_largest_consistent_subset_is_that_of_an_enumeration(results):
    last = point_of(listed(*zip(*results, strict=True)), SUBSET).rounds[-1]
    for size in range(len(results), 1, -1):
        least = min(map(_chi2, combinations(results, size)))
        if least <= chdtri(size - 1, 0.05):
            assert (len(last.terms), last.chi2) == (size, approx(least, abs=1e-6))
            return
    assert (len(last.terms), last.passed) == (len(results), False)


def test_sixty_laboratories():
    random = np.random.default_rng(1)
    us = random.uniform(1, 3, 60).round(3)
    values = (us * random.uniform(-1, 1, 60) + np.where(np.arange(60) < 35, 0, 40 * np.arange(60))).round(3)
    at = point_of(listed(values, us), SUBSET)
    assert at.contributors == tuple(one.entry for one in at.observations[:35])
