"""The numerics of the consensus methods, against calculations that share nothing with them."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from kcreport.evaluation.consensus import posterior
from kcreport.evaluation.consensus.bootstrap import DerSimonianLairdFit
from kcreport.evaluation.consensus.hierarchical import HierarchicalFit
from kcreport.evaluation.consensus.likelihood import likeliest_tau
from kcreport.evaluation.consensus.mixtures import student
from kcreport.evaluation.consensus.pool import LinearPool
from kcreport.evaluation.consensus.results import IndependentResults
from kcreport.evaluation.consensus.robust import WeightedMedian, algorithm_a
from kcreport.evaluation.consensus.tree_tests import normal_shape, symmetry
from kcreport.evaluation.errors import Inapplicable


def results(x, u, dof=math.inf):
    return IndependentResults(*(np.broadcast_to(np.array(one, float), len(x)) for one in (x, u, dof)))


def by_tau_alone(x, u):
    """With normal effects, known σ and a flat prior, μ given τ is normal. So a fine sum over ln τ is exact."""
    scale = 1.4826 * np.median(abs(x - np.median(x))) or np.median(u)
    tau = np.exp(np.arange(math.log(min(scale, u.min())) - 20, math.log(max(np.ptp(x), u.max())) + 25, 0.02))
    w = 1 / (u[:, None] ** 2 + tau**2)
    mean = x @ w / w.sum(0)
    log = np.log(tau / (1 + (tau / scale) ** 2)) + (np.log(w).sum(0) - np.log(w.sum(0))) / 2
    log -= (w * (x[:, None] - mean) ** 2).sum(0) / 2
    p = np.exp(log - log.max()) / np.exp(log - log.max()).sum()

    def width(sd, centre=mean - p @ mean):
        def excess(log):
            return p @ (stats.norm.cdf(math.exp(log), centre, sd) - stats.norm.cdf(-math.exp(log), centre, sd)) - 0.95

        return math.exp(optimize.brentq(excess, -80, 90))

    added = (0, tau**2 + u[0] ** 2, u[0] ** 2)
    widths = [width(np.sqrt(variance + 1 / w.sum(0))) for variance in added]
    pair = width(np.sqrt(2 * tau**2 + u[0] ** 2 + u[1] ** 2), 0)
    return p @ mean, [math.sqrt(p @ ((mean - p @ mean) ** 2 + 1 / w.sum(0))), *widths, pair]


@pytest.mark.parametrize(
    ("x", "u"),
    [
        pytest.param([0, 3, 1], [1, 1, 2], id="three results"),
        pytest.param([0, 0, 0, 0], [1, 1, 2, 1], id="equal results"),
        pytest.param([0, 0, 0, 0, 9], 1, id="no median deviation"),
        pytest.param([0, 1, -1, 0.5, 1e6], 1, id="far outlier"),
        pytest.param([0, 1, -1, 0.5, 2], [1e-6, 1, 1, 1e6, 1], id="unequal uncertainties"),
        pytest.param([0, 1e5, 3e5, 7e5], 1, id="scatter far beyond the uncertainties"),
        pytest.param([0, 1e-9, 2e-9, 5], 1, id="tight cluster"),
        pytest.param(3 * np.sin(np.arange(200)), 1 + np.arange(200) % 3, id="many laboratories"),
    ],
)
def test_the_quadrature_agrees_with_the_closed_form(x, u):
    given = results(x, u)
    fit = HierarchicalFit(given, range(len(x)))
    value, spreads = by_tau_alone(given.x, given.u)
    assert fit.value == approx(value, abs=1e-4 * spreads[0])
    differences = [fit.difference(0, with_tau=with_tau).U for with_tau in (True, False)]
    assert [*fit.location[1:3], *differences, fit.pair(0, 1, with_tau=True).U] == approx(spreads, rel=1e-4)


@pytest.mark.parametrize("laplace", [False, True])
def test_few_degrees_of_freedom_agree_with_importance_sampling(laplace):
    """The effects and each σ are drawn here, where the quadrature integrates them."""
    given, random, count = results([0, 2.5, 1, -0.5], [0.8, 1, 1.5, 1], [1, 2, 5, 30]), np.random.default_rng(1), 10**6
    x, u, dof = given.x[:, None], given.u[:, None], given.dof[:, None]
    mu = x.mean() + x.std(ddof=1) / math.sqrt(3) * random.standard_t(3, count)
    tau = 1.4826 * 0.75 * abs(random.standard_cauchy(count))
    effects = random.laplace(0, 0.5**0.5, (4, count)) if laplace else random.standard_normal((4, count))
    sigma = u * np.sqrt(dof / random.chisquare(dof, (4, count)))
    # σ times its prior, as σ was drawn in proportion to its likelihood over σ; and 1/σ from the normal density.
    weights = (np.exp(-(((x - mu - tau * effects) / sigma) ** 2) / 2) / (1 + sigma**2)).prod(axis=0)
    mean = np.average(mu, weights=weights)

    def width(errors):
        return np.quantile(abs(errors), 0.95, weights=weights, method="inverted_cdf")

    z = random.standard_normal(count)
    fit = HierarchicalFit(given, range(4), laplace=laplace, student_prior=True)
    assert fit.value == approx(mean, abs=0.005)
    assert fit.location.u == approx(math.sqrt(np.average((mu - mean) ** 2, weights=weights)), rel=0.01)
    assert approx(width(mu - mean + np.hypot(tau, sigma[0]) * z), rel=0.01) == fit.difference(0, with_tau=True).U
    assert approx(width(np.hypot(sigma[0], sigma[1]) * z), rel=0.01) == fit.pair(0, 1, with_tau=False).U


def test_a_posterior_that_the_finer_grid_does_not_confirm_is_refused(monkeypatch):
    monkeypatch.setattr(posterior, "AGREEMENT", 1e-17)
    with pytest.raises(Inapplicable, match="when its grid is refined"):
        HierarchicalFit(results([0, 3, 1], 1), range(3))


@pytest.mark.parametrize("dof", [3, 4.5, 13, 60, 1e6])
def test_student_as_a_mixture(dof):
    assert student(2, dof).half_width() == approx(stats.t.ppf(0.975, dof) * 2 * math.sqrt(1 - 2 / dof), rel=1e-5)


def test_student_does_not_collapse_just_above_two_degrees_of_freedom():
    assert student(1, 2.001).half_width() == approx(student(1, 2).half_width(), rel=1e-3)


def test_the_pool_against_its_distribution_function():
    x, u, dof = np.array([0, 3, 1.0]), np.array([1, 0.2, 2]), np.array([3, 8, 50])
    parts = stats.t(dof, x, u * np.sqrt(1 - 2 / dof))
    found = LinearPool(results(x, u, dof), range(3)).location
    assert (found.value, found.u**2) == approx((4 / 3, 5.04 / 3 + 14 / 9))
    assert [parts.cdf(end).mean() for end in (found.low, found.high)] == approx([0.025, 0.975], abs=1e-6)
    assert (parts.cdf(4 / 3 + found.U) - parts.cdf(4 / 3 - found.U)).mean() == approx(0.95, abs=1e-6)


@pytest.mark.parametrize("restricted", [False, True])
def test_the_likeliest_tau_is_the_global_optimum(restricted):
    random, scan = np.random.default_rng(2), np.append(0, np.geomspace(1e-3, 1e3, 3000))

    def deviance(x, u, tau):
        w = 1 / (u[:, None] ** 2 + tau**2)
        return (w * (x[:, None] - x @ w / w.sum(0)) ** 2 - np.log(w)).sum(0) + restricted * np.log(w.sum(0))

    for n in [2, 3, 4, 6] * 20:
        u = 10 ** random.uniform(-1.5, 1, n)
        x = random.normal(0, 2 * u)
        tau = likeliest_tau(x, u, restricted=restricted)
        assert deviance(x, u, np.array([tau]))[0] <= deviance(x, u, scan).min() + 1e-10


def test_pairs_and_left_out_results_of_the_bootstrap_against_draws():
    given, random, count = results([0, 3, 1, 6, 2], [1, 0.5, 2, 1, 1], 8), np.random.default_rng(3), 500_000
    a, x = given.u[:4] ** -2, given.x[:4]
    s1, s2, s3, q = a.sum(), (a**2).sum(), (a**3).sum(), a @ (x - a @ x / a.sum()) ** 2
    c = s1 - s2 / s1
    variance = 6 + 4 * (q - 3) + 2 * (s2 - 2 * s3 / s1 + s2**2 / s1**2) * ((q - 3) / c) ** 2
    tau2 = np.maximum(random.gamma(q**2 / variance, variance / q, count) - 3, 0) / c
    fit = DerSimonianLairdFit(given, range(4))
    pair = np.sqrt(1.25 + 2 * tau2) * random.standard_normal(count)
    left_out = np.sqrt((1 + tau2) * 6 / 8) * random.standard_t(8, count)
    left_out -= fit.knapp_hartung.u * random.standard_t(3, count) / math.sqrt(3)
    assert approx(np.quantile(abs(pair), 0.95), rel=0.006) == fit.pair(0, 1, with_tau=True).U
    assert approx(np.quantile(abs(left_out), 0.95), rel=0.006) == fit.left_out(4, with_tau=True).U


def test_the_weighted_median_draws_each_result_with_its_own_standard_deviation():
    """The median is always the second result, so its trials have that result's Laplace distribution."""
    found = WeightedMedian(results([-100, 0, 100], 1), range(3), 200_000, [1]).location
    assert (found.value, found.U) == approx((0, math.log(20) / math.sqrt(2)), rel=0.01)


def test_algorithm_a_ends_at_its_fixed_point():
    x = np.array([9.8, 10.1, 10.0, 10.4, 9.9, 10.2, 14.0, 3.0])
    mean, deviation = algorithm_a(x)
    clipped = np.clip(x, mean - 1.5 * deviation, mean + 1.5 * deviation)
    assert (mean, deviation) == approx((clipped.mean(), 1.133393 * clipped.std(ddof=1)), rel=1e-6)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 40, 200])
def test_shapiro_wilk_agrees_with_scipy(n):
    for seed in range(5):
        x, u = np.random.default_rng(seed).gamma(3, size=(2, n))
        assert normal_shape(x, u) == approx(tuple(stats.shapiro((x - np.median(x)) / u)), abs=1e-6)


def test_the_test_of_symmetry_counts_every_pattern_of_signs():
    def t(x):
        spread = math.sqrt(math.pi / 2) * np.mean(abs(x - np.median(x)))
        return math.sqrt(len(x)) * (x.mean() - np.median(x)) / (spread * math.sqrt(math.pi / 2 - 1))

    x = np.array([0.3, 1.1, 0.2, 4.0, 0.9, 0.5, 2.3])
    others = [t(signs * (x - x.mean())) for signs in product((-1, 1), repeat=7)]
    assert symmetry(x) == approx((t(x), np.mean(np.abs(others) >= t(x) - 1e-12)))
