"""Every uncertainty against the scatter of simulated comparisons, for every allowed pair of features."""

import math
from collections import defaultdict
from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

from kcreport.evaluation import evaluate
from tests.support.evaluating import comparison_of, doe, pairs
from tests.support.simulation import DRIFTS, ESTIMATORS, FEATURES, LINKS, LOOPS, PILOT, STATED, Petals, World

NOT_TOGETHER = [
    *(pair for choice in (ESTIMATORS | STATED, PILOT, LOOPS | DRIFTS) for pair in combinations(choice, 2)),
    *product(ESTIMATORS | STATED, LINKS),
    *product(STATED, [*LOOPS, "sole reference"]),
    ("traceable", "traceable by file"),
    # The simulated errors persist from the parent only.
    ("persisting errors", "through an earlier"),
    *product(LOOPS, ["each run", "one run"]),
    *product(["finished here"], [*LOOPS, *DRIFTS, "slope", "zero", "cycles"]),
]
# How much of a single run's error is in a rate from the residuals is estimated too, so that is not linear.
NOT_LINEAR = [("each run", "residuals"), ("one run", "residuals")]
PAIRS = [pair for pair in combinations(FEATURES, 2) if set(pair) not in map(set, NOT_TOGETHER + NOT_LINEAR)]


def simulated(*features, change=lambda world: None):
    """For each degree of equivalence and pair, and for the reference value: its scatter and its uncertainty."""
    world = World()
    for name in features:
        FEATURES[name](world)
    change(world)
    repeats = []
    for at in evaluate(world.comparison(), brief=True).points:
        if at.point[1] == "load":
            found = {name: (one.d, one.U / 2) for name, one in (doe(at) | pairs(at)).items()}
            value = at.reference or at.observations[0].reference or at.link.link
            repeats.append(found | {"reference": (float(value.value), value.u)})
    return {name: tuple(np.sqrt(np.mean([np.square(one[name]) for one in repeats], axis=0))) for name in repeats[0]}


@pytest.mark.parametrize("features", PAIRS, ids=" + ".join)
def test_uncertainties_equal_the_scatter(features):
    found = simulated(*features)
    if set(features) & LOOPS.keys():
        # It is counted from the pilot's mean, error and all.
        del found["reference"]
    if features == ("finished here", "mean of runs"):
        # The simulated table states its u(d) for independent runs.
        del found["reference"]
    if "visits" in features:
        # The departure for u(d) has a test of its own.
        found = {name: one for name, one in found.items() if isinstance(name, tuple) and "CC" not in "".join(name)}
    assert len(found) > 10
    scatter, u = ({name: one[part] for name, one in found.items()} for part in (0, 1))
    assert u == approx(scatter, rel=1e-7, abs=1e-7)


def test_three_features_of_a_link_together():
    for scatter, u in simulated("persisting errors", "parent's doe.csv", "traceable", "two runs", "slope").values():
        assert u == approx(scatter, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("model", ["artefacts", "laboratories"])
@pytest.mark.parametrize(
    "features",
    [
        {"r": 0.5},
        {"r": 0.5, "excluded": "A"},
        {"r": 0.3, "shared": 0.3},
        {"drift": "stated", "excluded": "C"},
        {"drift": "fitted", "shared": 0.3},
        {"r": 0.5, "u_visit": 0.6},
    ],
    ids=str,
)
def test_least_squares_against_the_scatter(model, features):
    found, tests = defaultdict(list), []
    for at in evaluate(Petals(model, **features).comparison(), brief=True).points:
        own = {name: (one.d, one.U / 2) for name, one in pairs(at).items()}
        # The stability enters a degree of equivalence by convention.
        if "u_visit" not in features:
            own |= {name: (one.d, one.u) for name, one in doe(at).items()}
            own |= {("residual", one.entry): (one.d, one.u) for one in at.residuals}
            own |= {"reference": (float(at.reference.value), at.reference.u)} if at.reference else {}
            tests += (test.chi2 / test.dof for test in at.rounds)
        for name, numbers in own.items():
            found[at.point[1], name].append(numbers)
    assert len(found) > 10
    for repeats in found.values():
        scatter, u = np.sqrt(np.mean(np.square(repeats), axis=0))
        assert u == approx(scatter, rel=1e-7, abs=1e-7)
    assert np.mean(tests or [1]) == approx(1, rel=1e-7)


def errs(found, name):
    scatter, u = found[name]
    return "right" if u == approx(scatter, rel=1e-7) else "large" if u > scatter else "small"


def test_which_way_the_published_convention_errs():
    found = simulated("link of differences", change=lambda world: world.settings["link"].pop("own_covariance"))
    assert [errs(found, name) for name in ("A", "C", ("C", "CC:A"), ("C", "CC:X"))] == ["large", "right"] * 2


def test_which_way_a_parent_without_u_x_errs(monkeypatch):
    monkeypatch.setattr("kcreport.evaluation.readings.Result.u_x", property(lambda _: None, lambda *_: None))
    found = simulated("parent's doe.csv")
    assert [errs(found, name) for name in ("C", ("CC:X", "CC:Y"), ("C", "D"))] == ["large", "small", "right"]


def test_which_way_the_stability_term_errs():
    found = simulated("visits", "excluded")
    assert [errs(found, name) for name in ("D", "B", ("A", "B"))] == ["large", "small", "right"]
    once = simulated("visits", change=lambda world: world.settings["stability"].pop("in_pairs"))
    assert errs(once, ("A", "B")) == "small"


@pytest.mark.parametrize("features", NOT_LINEAR, ids=" + ".join)
def test_a_rate_from_the_residuals_with_single_runs_is_nearly_right(features):
    for name, (scatter, u) in simulated(*features).items():
        between_runs = name[0].startswith("P ") and name[1].startswith("P ")
        assert 0.9 * scatter < u < (math.inf if between_runs else 1.5 * scatter)


def test_student_covers_what_k_2_does_not():
    """D's uncertainty comes from three readings. The share that agrees has the standard deviation 0.007 or 0.012."""
    random, repeats = np.random.default_rng(1), 1000
    x, s = random.normal(0, [0.1, 0.1, 1], (repeats, 3)), np.sqrt(random.chisquare(2, repeats) / 2)
    lines = (f"A,{p},{a},0.1,\nB,{p},{b},0.1,\nD,{p},{d},{s[p]},2" for p, (a, b, d) in enumerate(x))
    results = "\n".join(["lab,p,value,u,dof", *lines])
    evaluation = evaluate(comparison_of(results, 'coverage = "student"\n[reference]\nexclude = ["D"]'), brief=True)
    found = [doe(at)["D"] for at in evaluation.points]
    assert np.mean([one.agrees for one in found]) == approx(math.erf(math.sqrt(2)), abs=0.025)
    # Student's t with two degrees of freedom holds 2/√6 within ±2.
    assert np.mean([abs(one.d) <= 2 * one.u for one in found]) == approx(2 / math.sqrt(6), abs=0.04)
