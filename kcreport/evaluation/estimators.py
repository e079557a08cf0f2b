"""The reference value in closed form, and the variance of each result's difference from it."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from kcreport.evaluation.arithmetic import difference, mean, median, tidy
from kcreport.evaluation.consistency import best_weights, combination
from kcreport.evaluation.sample import Floats, Sample, block, propagated
from kcreport.settings.method import MULLER_FACTOR, Method


@dataclass(frozen=True)
class Consensus:
    value: Decimal
    u: float
    # u²(d) of every result of the sample, without the transfer standard.
    variances: Floats
    tau: float | None = None
    cutoff: float | None = None
    # For every result, the ends of the shortest interval less d, with the transfer standard.
    reaches: Floats | None = None


def linear(sample: Sample, members: Sequence[int], weights: Floats, tau2: float = 0.0) -> Consensus:
    """x_R = Σ w x. u²(d) = u² + u_R² − 2 cov(x, x_R) is summed as a quadratic form, in which nothing cancels."""
    covariance = sample.covariance + tau2 * np.eye(len(sample.values))
    spread = np.zeros(len(sample.values))
    spread[list(members)] = weights
    contrasts = np.eye(len(spread)) - spread
    variances = ((contrasts @ covariance) * contrasts).sum(axis=1)
    return Consensus(combination(sample, members, weights), propagated(spread, covariance), variances)


def _weighted_mean(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    return linear(sample, members, best_weights(block(sample.covariance, members)))


def _median(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    """J. W. Müller, Rapport BIPM-95/2."""
    value = median([sample.values[index] for index in members])
    mad = statistics.median(abs(difference(sample.values[index], value)) for index in members)
    u = MULLER_FACTOR * mad / math.sqrt(len(members) - 1)
    return Consensus(value, u, sample.u**2 + u**2)


def _mean(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    n = len(members)
    value = mean([sample.values[index] for index in members])
    if method.mean_uncertainty == "propagated":
        return replace(linear(sample, members, np.full(n, 1 / n)), value=value)
    u = math.hypot(*(difference(sample.values[index], value) for index in members)) / math.sqrt(n * (n - 1))
    return Consensus(value, u, sample.u**2 + u**2)


def _cutoff_weighted_mean(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    u = [tidy(one) for one in sample.u[list(members)]]
    middle = statistics.median(u)
    cutoff = float(method.cutoff) if method.cutoff else tidy(statistics.fmean(one for one in u if one <= middle))
    adjusted = np.maximum(u, cutoff)
    return replace(linear(sample, members, _normalised((adjusted.min() / adjusted) ** 2)), cutoff=cutoff)


def _dersimonian_laird(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    x, variances = _members(sample, members)
    weights = _normalised(1 / variances)
    # Σa − Σa²/Σa, without the cancellation that one dominant weight would cause.
    others = np.array([math.fsum(np.delete(weights, index)) for index in range(len(x))])
    tau2 = max(0.0, (_chi2(x, variances) - len(x) + 1) / math.fsum(others / variances))
    return _random_effects(sample, members, method, tau2)


def _mandel_paule(sample: Sample, members: Sequence[int], method: Method) -> Consensus:
    return _random_effects(sample, members, method, _mandel_paule_tau2(*_members(sample, members)))


def _power_moderated_mean(sample: Sample, members: Sequence[int], _: Method) -> Consensus:
    x, variances = _members(sample, members)
    n = len(x)
    tau2 = _mandel_paule_tau2(x, variances)
    typical = max(float(x.var(ddof=1)), n / math.fsum(1 / (variances + tau2)))
    # g S², with α = 2 − 3/n.
    g = (typical / (variances + tau2)) ** (1 - 1.5 / n)
    return _widened(linear(sample, members, _normalised(g)), math.sqrt(typical / math.fsum(g)), tau2)


def _random_effects(sample: Sample, members: Sequence[int], method: Method, tau2: float) -> Consensus:
    weights = _normalised(1 / (sample.u[list(members)] ** 2 + tau2))
    full = replace(linear(sample, members, weights, tau2), tau=tidy(math.sqrt(tau2)))
    return full if method.tau_in_doe else _widened(linear(sample, members, weights), full.u, tau2)


def _widened(narrow: Consensus, u: float, tau2: float) -> Consensus:
    """With a u_R that is not the propagated one, and the same cov(x, x_R)."""
    excess = u**2 - narrow.u**2
    return replace(narrow, u=u, variances=narrow.variances + excess, tau=tidy(math.sqrt(tau2)))


def _mandel_paule_tau2(x: Floats, variances: Floats) -> float:
    """By bisection: χ² falls as τ² grows, and is below n − 1 once τ² is the variance of the values."""
    low, high = 0.0, float(x.var(ddof=1))
    if _chi2(x, variances) <= len(x) - 1:
        return 0.0
    while high - low > 2e-16 * (high + variances.min()) and low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if _chi2(x, variances + middle) > len(x) - 1 else (low, middle)
    return (low + high) / 2


def _members(sample: Sample, members: Sequence[int]) -> tuple[Floats, Floats]:
    return sample.about(members)[1][list(members)], sample.covariance.diagonal()[list(members)]


def _chi2(x: Floats, variances: Floats) -> float:
    return float(((x - _normalised(1 / variances) @ x) ** 2 / variances).sum())


def _normalised(weights: Floats) -> Floats:
    return weights / math.fsum(weights)


ESTIMATORS: Mapping[str, Callable[[Sample, Sequence[int], Method], Consensus]] = {
    "weighted-mean": _weighted_mean,
    "median": _median,
    "mean": _mean,
    "dersimonian-laird": _dersimonian_laird,
    "mandel-paule": _mandel_paule,
    "power-moderated-mean": _power_moderated_mean,
    "cutoff-weighted-mean": _cutoff_weighted_mean,
}
